// Package network recognises network matrices, under any order and signs of
// their rows and columns.
//
// A network matrix has a row for each arc of a directed tree, and a column for
// each of some further arcs between the tree's nodes. The column of the arc s→t
// is the tree's path from s to t: +1 for each arc that it passes forwards, and −1
// for each that it passes backwards. Such a matrix is totally unimodular, and a
// linear program over it is a min-cost flow.
//
// The tree is found for the matrix's support, by the graph realisation of Bixby
// and Wagner ("An Almost Linear-Time Algorithm for Graph Realization",
// Mathematics of Operations Research, 1988), and is then directed to fit the
// signs. The time is nearly linear in the nonzeros.
package network

import (
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// none stands for no row, edge, member or node.
const none = -1

// stepsPerNonzero is what a nonzero costs, in steps of an [effort.Limit].
const stepsPerNonzero = 8

// Arc leads from one node to another.
type Arc struct{ Tail, Head int32 }

// Graph realises a network matrix A of m rows, on the nodes 0 to m.
//
// For any x, a flow of x[j] along Columns[j] and of (Ax)[i] against Rows[i] is a
// circulation, and every circulation is of that form.
type Graph struct {
	// Rows is a spanning tree. If node 0 is its root, each node has a greater
	// number than its parent.
	Rows []Arc

	// Columns has the ends of each column's path. An empty column is a loop.
	Columns []Arc
}

// Realize returns the graph of a network matrix. For any other matrix it returns
// columns that do not form a network matrix, in the order in which it took them:
// the last is the one that did not fit. It returns neither if the limit is exceeded.
func Realize(limit *effort.Limit, m *ternary.Matrix) (g *Graph, obstruction []int32) {
	return realize(limit, m, newDecomposition(m.Count(ternary.Row), m.Count(ternary.Column)))
}

// RealizeOnPath returns a graph whose tree is the path 0, 1, 2, …, or nil if
// there is none or the limit is exceeded. There is one exactly if, after some
// lines are negated, some order of the rows gives each column consecutive ones.
func RealizeOnPath(limit *effort.Limit, m *ternary.Matrix) *Graph {
	// A column that holds every row forces the tree to be a path.
	everyRow := make([]ternary.Entry, m.Count(ternary.Row))
	for i := range everyRow {
		everyRow[i].Index = int32(i)
	}
	d := newDecomposition(len(everyRow), m.Count(ternary.Column))
	d.addColumn(everyRow)
	g, _ := realize(limit, m, d)
	return g
}

func realize(limit *effort.Limit, m *ternary.Matrix, d *decomposition) (*Graph, []int32) {
	if !limit.Spend(m.Size()) {
		return nil, nil
	}
	order := connectedOrder(m)
	for k, j := range order {
		column := m.Lines[ternary.Column][j]
		if !limit.Spend(stepsPerNonzero * len(column)) {
			return nil, nil
		}
		if !d.addColumn(column) {
			return nil, order[:k+1]
		}
	}
	return newRootedTree(d.rowEnds()).direct(m, order)
}

// connectedOrder lists the columns breadth first. Each then shares a row with an
// earlier one, or else starts a new connected component.
func connectedOrder(m *ternary.Matrix) []int32 {
	rows, columns := m.Lines[ternary.Row], m.Lines[ternary.Column]
	rowSeen, columnSeen := make([]bool, len(rows)), make([]bool, len(columns))
	order := make([]int32, 0, len(columns))
	for start := range int32(len(columns)) {
		if columnSeen[start] {
			continue
		}
		columnSeen[start] = true
		order = append(order, start)
		for k := len(order) - 1; k < len(order) && len(order) < len(columns); k++ {
			for _, row := range columns[order[k]] {
				if rowSeen[row.Index] {
					continue
				}
				rowSeen[row.Index] = true
				for _, column := range rows[row.Index] {
					if !columnSeen[column.Index] {
						columnSeen[column.Index] = true
						order = append(order, column.Index)
					}
				}
			}
		}
	}
	return order
}
