package integrality

import (
	"context"
	"slices"
)

// residualArc is a way to change a solution by one unit. Potentials prove the
// solution optimal exactly if π[head] ≤ π[tail] + length on every such arc.
type residualArc struct {
	tail, head int32
	length     int64
	column     int32 // none for the surplus of a row
	step       int8  // the change of the column
}

// residualNetwork has the arcs in the order of their tails. A row with a
// surplus has the dual zero, and so the nodes on its two sides are one.
type residualNetwork struct {
	node  []int32 // of each boundary between rows
	first []int32 // each node's first arc
	arcs  []residualArc
}

func newResidualNetwork(p *intervalPoint, grid *costGrid) *residualNetwork {
	r := &residualNetwork{node: make([]int32, len(p.Demand)+1)}
	for i, surplus := range p.surplus {
		if r.node[i+1] = r.node[i]; surplus == 0 {
			r.node[i+1]++
		}
	}
	visit := func(emit func(residualArc)) {
		for i, surplus := range p.surplus {
			if surplus == 0 && !p.IsEqual(i) {
				emit(residualArc{tail: r.node[i+1], head: r.node[i], column: none})
			}
		}
		for j, c := range p.Columns {
			from, to, cost := r.node[c.From], r.node[c.To], grid.cost(c)
			// On a rounded grid the arcs are a little longer than they should
			// be, so that a negative cycle is never a trick of rounding.
			var margin int64
			if !grid.exact {
				margin = 2 + max(cost, -cost)>>34
			}
			if p.at(j) < p.UpperOf(j) && (from != to || cost+margin < 0) {
				emit(residualArc{from, to, cost + margin, int32(j), 1})
			}
			if p.at(j) > 0 && (from != to || margin-cost < 0) {
				emit(residualArc{to, from, margin - cost, int32(j), -1})
			}
		}
	}
	nodes := r.node[len(p.Demand)] + 1
	r.first = make([]int32, nodes+1)
	visit(func(a residualArc) { r.first[a.tail+1]++ })
	for v := range nodes {
		r.first[v+1] += r.first[v]
	}
	r.arcs = make([]residualArc, r.first[nodes])
	next := slices.Clone(r.first)
	visit(func(a residualArc) {
		r.arcs[next[a.tail]] = a
		next[a.tail]++
	})
	return r
}

// shortestPaths sets potential so that no arc is violated, or else returns a
// cycle of negative length. It is the Bellman–Ford method, sweeping left and
// right by turns, as paths along a line mostly keep their direction.
func (r *residualNetwork) shortestPaths(ctx context.Context, potential []int64) ([]residualArc, error) {
	nodes := len(r.first) - 1
	distance, reachedBy := make([]int64, nodes), slices.Repeat([]int32{none}, nodes)
	changed := slices.Repeat([]bool{true}, nodes)
	for sweep, settled := 0, false; !settled; sweep++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		settled = true
		for n := range nodes {
			v := n
			if sweep%2 == 0 {
				v = nodes - 1 - n
			}
			if !changed[v] {
				continue
			}
			changed[v] = false
			for a := r.first[v]; a < r.first[v+1]; a++ {
				arc := &r.arcs[a]
				if d := distance[v] + arc.length; d < distance[arc.head] {
					distance[arc.head], reachedBy[arc.head] = d, a
					changed[arc.head], settled = true, false
					if d < -gridSpan { // below any simple path, and so on or after a cycle
						return r.cycle(reachedBy), nil
					}
				}
			}
		}
		if cycle := r.cycle(reachedBy); cycle != nil {
			return cycle, nil
		}
	}
	for i, v := range r.node {
		potential[i] = distance[v]
	}
	return nil, nil
}

// cycle returns a cycle among the arcs by which nodes were last reached, if
// there is one. Any such cycle is negative.
func (r *residualNetwork) cycle(reachedBy []int32) []residualArc {
	walk := make([]int32, len(reachedBy)) // which walk came by, from 1
	for start := range int32(len(reachedBy)) {
		v := start
		for walk[v] == 0 && reachedBy[v] != none {
			walk[v] = start + 1
			v = r.arcs[reachedBy[v]].tail
		}
		if walk[v] != start+1 {
			continue
		}
		cycle := []residualArc{r.arcs[reachedBy[v]]}
		for u := cycle[0].tail; u != v; u = cycle[len(cycle)-1].tail {
			cycle = append(cycle, r.arcs[reachedBy[u]])
		}
		return cycle
	}
	return nil
}
