package unimodular

import (
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// separationKind describes a k-separation: a split of the lines into two sides,
// such that the nonzeros between the sides have rank k−1 over GF(2).
type separationKind struct {
	rank int

	// The least numbers of lines on the near side, which the search grows, and on
	// the far side.
	leastNear, leastFar int
}

var (
	twoSeparation = separationKind{rank: 1, leastNear: 2, leastFar: 2}

	// With four lines on each side, both parts of the sum are smaller than the matrix.
	// Where Seymour's theorem needs a 3-separation, it gives one with six on each
	// side. Requiring six on the far side therefore skips many useless separations.
	threeSeparation = separationKind{rank: 2, leastNear: 4, leastFar: 6}
)

// stepsPerRow is the cost of a row of the adjacency matrix, apart from its words.
const stepsPerRow = 4

// fundamentalGraph has a vertex for each line of a connected matrix, and an edge
// for each nonzero. The rank of a separation is that of the adjacency matrix
// between its sides.
//
// The search grows the near side from a few seeds. It also keeps a basis: vertices
// of the far side whose neighbourhoods in the near side are independent. A vertex
// whose neighbourhood there is outside their span must join either the basis or
// the near side. Both are tried while the basis is smaller than the rank. After
// that each step is forced, as in Truemper's partitioning algorithm. Among n
// vertices an exhaustive search thus makes O(n^rank) passes over the graph.
//
// It takes far fewer if some vertices are pinned to the far side: the next vertex
// of the basis can then be chosen from a shortest path to those.
type fundamentalGraph struct {
	*search
	m          *ternary.Matrix
	lineOf     []line
	neighbours []sparseSet

	// The current search.
	kind   separationKind
	pinned bitSet
	levels [3]*growth // by the size of the basis
	sum    bitSet     // scratch; empty between uses
	row    sparseSet  // scratch
}

// growth is the state of the search with a basis of one size.
type growth struct {
	queue  []int32 // the near side, and then the vertices that are outside the span
	source []int32 // for each of the latter, the vertex before it that shows this; none for the former
	seen   bitSet  // the queue and the basis

	// The newest vertex of the basis, its neighbours, and its row in the Gaussian
	// elimination of the near side's rows of the adjacency matrix.
	basisVertex int32
	adjacent    bitSet
	pivotRow    sparseSet
}

func (s *search) newFundamentalGraph(m *ternary.Matrix) *fundamentalGraph {
	s.limit.Spend(2 * m.Size())
	g := &fundamentalGraph{search: s, m: m}

	// Breadth first, neighbours get close numbers, and so share words of a set.
	vertexOf := newPerLine[int32](m)
	for axis, indices := range breadthFirst(m, line{ternary.Row, 0}, newPerLine[bool](m)) {
		for _, index := range indices {
			vertexOf[axis][index] = int32(len(g.lineOf))
			g.lineOf = append(g.lineOf, line{ternary.Axis(axis), index})
		}
	}
	vertices := len(g.lineOf)
	g.pinned, g.sum = newBitSet(vertices), newBitSet(vertices)
	g.neighbours = make([]sparseSet, vertices)
	for v, l := range g.lineOf {
		g.neighbours[v] = make(sparseSet, 0, min(len(g.sum), len(m.Lines[l.axis][l.index])))
	}
	for v, l := range g.lineOf {
		for _, e := range m.Lines[l.axis][l.index] {
			g.neighbours[*vertexOf.of(l.crossing(e))].addGreatest(int32(v))
		}
	}
	for size := range g.levels {
		g.levels[size] = &growth{seen: newBitSet(vertices), adjacent: newBitSet(vertices), source: make([]int32, vertices)}
	}
	return g
}

// hasRoomFor reports whether there are enough lines for both sides.
func (g *fundamentalGraph) hasRoomFor(kind separationKind) bool {
	return len(g.lineOf) >= kind.leastNear+kind.leastFar
}

// exhaustiveSteps estimates the steps of an exhaustive search that finds nothing.
func (g *fundamentalGraph) exhaustiveSteps(kind separationKind) float64 {
	vertices := float64(len(g.lineOf))
	steps := stepsPerRow * vertices
	for range kind.rank {
		steps *= vertices / 2
	}
	return steps
}

// guess looks for a separation between two random places, in a matrix that has none
// of a lower rank. It returns the near side, or nil. The larger the sides of a
// separation, the sooner it is guessed.
func (g *fundamentalGraph) guess(kind separationKind) []int32 {
	g.kind = kind
	near, far := g.connectedVertices(kind.leastFar), g.connectedVertices(kind.rank)
	clear(g.pinned)
	for _, v := range far {
		g.pinned.add(v)
	}
	if slices.ContainsFunc(near, g.pinned.has) {
		return nil
	}
	return g.grow(near, 0)
}

// exhaust is like guess, but finds a separation if there is one with leastFar
// lines on each side.
func (g *fundamentalGraph) exhaust(kind separationKind) []int32 {
	g.kind = kind

	// One side has the majority of the seeds: call it near, and try each majority.
	// The seeds are connected, so a pinned one joins the basis at once, and all
	// cases but the first are cheap.
	seeds := g.connectedVertices(2*kind.leastNear - 1)
	for majority := uint(1)<<len(seeds) - 1; majority > 0; majority-- {
		if bits.OnesCount(majority) < kind.leastNear {
			continue
		}
		var near []int32
		clear(g.pinned)
		for k, v := range seeds {
			if majority>>k&1 == 1 {
				near = append(near, v)
			} else {
				g.pinned.add(v)
			}
		}
		grown := g.grow(near, 0)
		if grown != nil {
			return grown
		}
	}
	return nil
}

// sides returns 1 for the lines of the near side, and 0 for the others.
func (g *fundamentalGraph) sides(near []int32) perLine[int] {
	sides := newPerLine[int](g.m)
	for _, v := range near {
		*sides.of(g.lineOf[v]) = 1
	}
	return sides
}

// connectedVertices returns a connected set of count vertices, grown from a random one.
func (g *fundamentalGraph) connectedVertices(count int) []int32 {
	found := []int32{g.random.Int32N(int32(len(g.lineOf)))}
	for len(found) < count {
		g.limit.Spend(stepsPerRow)
		around := g.neighbours[found[g.random.IntN(len(found))]]
		w := around[g.random.IntN(len(around))]
		rest := w.bits
		for range g.random.IntN(bits.OnesCount64(rest)) {
			rest &= rest - 1
		}
		if v := w.least(rest); !slices.Contains(found, v) {
			found = append(found, v)
		}
	}
	return found
}

// grow extends a near side to that of a separation, or returns nil. The first
// vertices of the basis are fixed, in levels[1] to levels[basis].
func (g *fundamentalGraph) grow(near []int32, basis int) []int32 {
	level := g.levels[basis]
	mostNear := len(g.lineOf) - g.kind.leastFar
	pinned := g.spread(near, basis)
	if g.limit.Exceeded() {
		return nil
	}
	if basis == g.kind.rank {
		if pinned != none || len(level.queue) > mostNear {
			return nil
		}
		return level.queue
	}

	// The first far vertex of the queue can join the basis, and so can the first
	// of a path to a pinned one. Try each place for it.
	if pinned != none {
		level.queue = level.queue[:len(near)]
		for v := pinned; level.source[v] != none; v = level.source[v] {
			level.queue = append(level.queue, v)
		}
		slices.Reverse(level.queue[len(near):])
	}
	next := g.levels[basis+1]
	for k := len(near); k < len(level.queue) && k <= mostNear; k++ {
		v := level.queue[k]
		next.basisVertex = v
		next.pivotRow = append(next.pivotRow[:0], g.reducedRow(level.source[v], basis)...)
		clear(next.adjacent)
		next.adjacent.toggle(g.neighbours[v])
		grown := g.grow(level.queue[:k], basis+1)
		if grown != nil || g.limit.Exceeded() {
			return grown
		}
	}
	return nil
}

// spread fills a level's queue, breadth first, as if each vertex outside the span
// joined the near side. If it meets a pinned one it stops and returns that, and
// otherwise none.
func (g *fundamentalGraph) spread(near []int32, basis int) (pinned int32) {
	level := g.levels[basis]
	level.queue = append(level.queue[:0], near...)
	clear(level.seen)
	for _, v := range near {
		level.seen.add(v)
		level.source[v] = none
	}
	for _, fixed := range g.levels[1 : basis+1] {
		level.seen.add(fixed.basisVertex)
	}
	longest := len(g.lineOf)
	if basis == g.kind.rank {
		longest -= g.kind.leastFar
	}

	steps := len(near) + len(level.seen)
	defer func() { g.limit.Spend(steps) }()
	for k := 0; k < len(level.queue) && len(level.queue) <= longest; k++ {
		v := level.queue[k]
		row := g.reducedRow(v, basis)
		steps += stepsPerRow + len(row)
		for _, w := range row {
			unseen := w.bits &^ level.seen[w.index]
			level.seen[w.index] |= unseen
			for ; unseen != 0; unseen &= unseen - 1 {
				outside := w.least(unseen)
				level.source[outside] = v
				if g.pinned.has(outside) {
					return outside
				}
				level.queue = append(level.queue, outside)
			}
		}
	}
	return none
}

// reducedRow returns a near vertex's row of the adjacency matrix, after the basis
// is eliminated from it. Its ones are at vertices outside the span. It is valid
// until the next call.
func (g *fundamentalGraph) reducedRow(v int32, basis int) sparseSet {
	fixed := g.levels[1 : basis+1]
	if !slices.ContainsFunc(fixed, func(level *growth) bool { return level.adjacent.has(v) }) {
		return g.neighbours[v]
	}
	terms := append(make([]sparseSet, 0, len(g.levels)), g.neighbours[v])
	g.sum.toggle(g.neighbours[v])
	for _, level := range fixed {
		if g.sum.has(level.basisVertex) {
			g.sum.toggle(level.pivotRow)
			terms = append(terms, level.pivotRow)
		}
	}
	g.row = g.row[:0]
	for _, term := range terms {
		g.row = g.sum.moveTo(g.row, term)
	}
	return g.row
}
