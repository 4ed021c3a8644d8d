package network

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// rootedTree is a spanning tree whose edges are the rows. Its root is node 0, and
// each node has a greater number than its parent.
type rootedTree struct {
	parent, rowAbove []int32 // of each node
	nodeBelow        []int32 // of each row
}

// newRootedTree numbers the nodes of a forest breadth first, from a leaf of each
// of its trees. Those leaves become the one node 0.
func newRootedTree(ends [][2]int32, nodes int) *rootedTree {
	// End 2i and end 2i+1 are those of row i. Each node has a list of its ends.
	first := slices.Repeat([]int32{none}, nodes)
	next := make([]int32, 2*len(ends))
	for end := range int32(len(next)) {
		node := ends[end/2][end%2]
		next[end] = first[node]
		first[node] = end
	}

	t := &rootedTree{parent: []int32{none}, rowAbove: []int32{none}, nodeBelow: make([]int32, len(ends))}
	original := []int32{none} // each node's number in the forest
	addChildren := func(parent, node int32) {
		for end := first[node]; end != none; end = next[end] {
			if row := end / 2; t.nodeBelow[row] == 0 {
				t.nodeBelow[row] = int32(len(t.parent))
				t.parent = append(t.parent, parent)
				t.rowAbove = append(t.rowAbove, row)
				original = append(original, ends[row][1-end%2])
			}
		}
	}
	for node, end := range first {
		if isLeaf := end != none && next[end] == none; !isLeaf {
			continue
		}
		child := len(t.parent)
		addChildren(0, int32(node))
		for ; child < len(t.parent); child++ {
			addChildren(int32(child), original[child])
		}
	}
	return t
}

// Directions along an edge of a rooted tree.
const (
	down int8 = 1
	up   int8 = -1
)

// direct gives the rows and columns directions that fit the signs, and returns
// what [Realize] does. Each column must be a path of the tree. In a connected
// order only the first column of a component has a choice, and it does not matter.
func (t *rootedTree) direct(m *ternary.Matrix, order []int32) (*Graph, []int32) {
	rows := m.Count(ternary.Row)
	g := &Graph{Rows: make([]Arc, rows), Columns: make([]Arc, len(order))}
	direction := make([]int8, rows) // of each row's arc, or 0 if still free
	passed := make([]int8, rows)    // the direction in which the current path passes each row
	isOdd := make([]bool, rows+1)
	for k, j := range order {
		column := m.Lines[ternary.Column][j]
		arc := t.pathEnds(column, isOdd)
		t.walk(arc, passed)

		sense := int8(1) // −1 if the column runs against the walk
		for _, e := range column {
			if direction[e.Index] != 0 {
				sense = e.Sign * direction[e.Index] * passed[e.Index]
				break
			}
		}
		for _, e := range column {
			needed := e.Sign * sense * passed[e.Index]
			if direction[e.Index] == -needed {
				return nil, order[:k+1]
			}
			direction[e.Index] = needed
		}
		if sense < 0 {
			arc = arc.reversed()
		}
		g.Columns[j] = arc
	}
	for row, node := range t.nodeBelow {
		g.Rows[row] = Arc{Tail: t.parent[node], Head: node}
		if direction[row] == up {
			g.Rows[row] = g.Rows[row].reversed()
		}
	}
	return g, nil
}

func (a Arc) reversed() Arc { return Arc{Tail: a.Head, Head: a.Tail} }

// pathEnds returns the ends of a path, the lesser first. It needs a false for each
// node as scratch.
func (t *rootedTree) pathEnds(path []ternary.Entry, isOdd []bool) Arc {
	for _, e := range path {
		node := t.nodeBelow[e.Index]
		isOdd[node] = !isOdd[node]
		isOdd[t.parent[node]] = !isOdd[t.parent[node]]
	}
	var a, b int32
	for _, e := range path {
		below := t.nodeBelow[e.Index]
		for _, node := range [2]int32{below, t.parent[below]} {
			if isOdd[node] {
				isOdd[node] = false
				a, b = b, node
			}
		}
	}
	return Arc{Tail: min(a, b), Head: max(a, b)}
}

// walk records the direction in which the path from the arc's tail to its head
// passes each of its rows.
func (t *rootedTree) walk(arc Arc, passed []int8) {
	for arc.Tail != arc.Head {
		if arc.Tail > arc.Head {
			passed[t.rowAbove[arc.Tail]] = up
			arc.Tail = t.parent[arc.Tail]
		} else {
			passed[t.rowAbove[arc.Head]] = down
			arc.Head = t.parent[arc.Head]
		}
	}
}
