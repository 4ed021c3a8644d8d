package unimodular

import "github.com/pindown-opt/pindown/internal/matrix/ternary"

// A hole is a square submatrix whose nonzeros form one cycle, with two in each
// line. Its determinant is 0 if they add up to a multiple of 4. Otherwise the hole
// is odd, its determinant is ±2, and it is a minimal violator.

// oddHole is Camion's signing algorithm, as a test. It returns an odd hole of a
// connected matrix, or nothing.
//
// It adds the rows one by one to a connected submatrix. Shortest paths between the
// new row's columns close holes with that row, enough of them to determine its
// signs. So if none is odd, and any signs make the matrix totally unimodular,
// its own signs do. If no signs do, whether it meets an odd hole depends on the row
// that it starts from, which is a random one.
func (s *search) oddHole(m *ternary.Matrix) Lines {
	if m.Count(ternary.Row) > m.Count(ternary.Column) {
		return s.oddHole(m.Transpose()).transpose()
	}
	s.limit.Spend(2 * m.Size())
	c := &camion{search: s, m: m, visits: newPerLine[visit](m), newRow: make([]int8, m.Count(ternary.Column))}
	first := line{ternary.Row, s.random.Int32N(int32(m.Count(ternary.Row)))}
	order := breadthFirst(m, first, newPerLine[bool](m))
	for _, i := range order[ternary.Row] {
		hole := c.checkRow(i)
		if !hole.IsEmpty() || s.limit.Exceeded() {
			return hole
		}
		c.visits[ternary.Row][i].added = true
		for _, e := range m.Lines[ternary.Row][i] {
			c.visits[ternary.Column][e.Index].added = true
			c.newRow[e.Index] = 0
		}
	}
	return Lines{}
}

type camion struct {
	*search
	m      *ternary.Matrix
	newRow []int8 // its entries in the added columns
	visits perLine[visit]
	round  int32
	queue  []line
}

// visit is a line's state in a breadth-first search.
type visit struct {
	round, from int32
	added       bool

	// sum is that of the entries, modulo 4, on the way from the new row to this
	// line, by the last of the new row's columns on the search's path.
	sum int8
}

// checkRow searches the added lines from one of a row's columns, until it has
// reached them all. It returns the first odd hole that it closes.
func (c *camion) checkRow(i int32) Lines {
	c.round++
	c.queue = c.queue[:0]
	unreached := 0
	for _, e := range c.m.Lines[ternary.Row][i] {
		v := &c.visits[ternary.Column][e.Index]
		if !v.added {
			continue
		}
		c.newRow[e.Index] = e.Sign
		if len(c.queue) > 0 {
			unreached++
			continue
		}
		v.round, v.sum = c.round, e.Sign
		c.queue = append(c.queue, line{ternary.Column, e.Index})
	}

	for k := 0; unreached > 0; k++ {
		from := c.queue[k]
		entries := c.m.Lines[from.axis][from.index]
		if !c.limit.Spend(len(entries)) {
			break
		}
		for _, e := range entries {
			to := from.crossing(e)
			v := c.visits.of(to)
			if !v.added || v.round == c.round {
				continue
			}
			v.round, v.from = c.round, from.index
			v.sum = (c.visits.of(from).sum + e.Sign) % 4
			c.queue = append(c.queue, to)
			if !c.crossesNewRow(to) {
				continue
			}
			if (v.sum+c.newRow[to.index])%4 != 0 {
				return c.holeEndingAt(i, to)
			}
			v.sum = c.newRow[to.index]
			unreached--
		}
	}
	return Lines{}
}

func (c *camion) crossesNewRow(l line) bool {
	return l.axis == ternary.Column && c.newRow[l.index] != 0
}

// holeEndingAt follows the search back from one of row i's columns to the next.
func (c *camion) holeEndingAt(i int32, l line) Lines {
	hole := Lines{{i}, {l.index}}
	for {
		l = line{l.axis.Other(), c.visits.of(l).from}
		hole[l.axis] = append(hole[l.axis], l.index)
		if c.crossesNewRow(l) {
			return hole
		}
	}
}

// isHole reports whether a whole matrix is a hole.
func isHole(m *ternary.Matrix) bool {
	for _, lines := range m.Lines {
		for _, entries := range lines {
			if len(entries) != 2 {
				return false
			}
		}
	}
	connected := breadthFirst(m, line{ternary.Row, 0}, newPerLine[bool](m))
	return len(connected[ternary.Row]) == m.Count(ternary.Row)
}
