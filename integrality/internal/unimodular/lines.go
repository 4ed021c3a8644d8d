package unimodular

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// Lines selects a submatrix. It lists rows and columns, by axis.
type Lines [2][]int32

// IsEmpty reports whether there are no lines.
func (l Lines) IsEmpty() bool { return l.count() == 0 }

func (l Lines) count() int { return len(l[ternary.Row]) + len(l[ternary.Column]) }

func (l Lines) transpose() Lines { return Lines{l[ternary.Column], l[ternary.Row]} }

// pick returns the lines at some positions of l. So it turns lines of a submatrix
// into lines of the matrix.
func (l Lines) pick(positions Lines) (picked Lines) {
	for axis := range l {
		picked[axis] = slices.Clone(positions[axis])
		for k, position := range positions[axis] {
			picked[axis][k] = l[axis][position]
		}
	}
	return picked
}

// union returns the lines that are in any of the sets, in increasing order.
func union(sets ...Lines) (all Lines) {
	for axis := range all {
		for _, set := range sets {
			all[axis] = append(all[axis], set[axis]...)
		}
		slices.Sort(all[axis])
		all[axis] = slices.Compact(all[axis])
	}
	return all
}

func allLines(m *ternary.Matrix) (all Lines) {
	for _, axis := range ternary.Axes {
		all[axis] = make([]int32, m.Count(axis))
		for index := range all[axis] {
			all[axis][index] = int32(index)
		}
	}
	return all
}

// line is one row or column.
type line struct {
	axis  ternary.Axis
	index int32
}

// crossing returns the line that crosses l at one of its entries.
func (l line) crossing(e ternary.Entry) line { return line{l.axis.Other(), e.Index} }

// perLine holds a value for each row and each column.
type perLine[T any] [2][]T

func newPerLine[T any](m *ternary.Matrix) perLine[T] {
	return perLine[T]{make([]T, m.Count(ternary.Row)), make([]T, m.Count(ternary.Column))}
}

func (p perLine[T]) of(l line) *T { return &p[l.axis][l.index] }

// submatrix returns the given lines of m, in the order given.
func (s *search) submatrix(m *ternary.Matrix, lines Lines) *ternary.Matrix {
	var lengths [2]int
	for axis, indices := range lines {
		for _, index := range indices {
			lengths[axis] += len(m.Lines[axis][index])
		}
	}
	if lengths[ternary.Column] < lengths[ternary.Row] {
		return s.submatrixByRows(m.Transpose(), lines.transpose(), lengths[ternary.Column]).Transpose()
	}
	return s.submatrixByRows(m, lines, lengths[ternary.Row])
}

// submatrixByRows builds the submatrix by scanning the chosen rows. nonzeros is
// their total length.
func (s *search) submatrixByRows(m *ternary.Matrix, lines Lines, nonzeros int) *ternary.Matrix {
	const passes = 3 // to select, to count and to transpose
	s.limit.Spend(passes * (nonzeros + lines.count()))
	if len(s.position) < m.Count(ternary.Column) {
		s.position = make([]int32, m.Count(ternary.Column))
	}
	// Positions count from 1, so that 0 marks a column that is not chosen.
	for k, j := range lines[ternary.Column] {
		s.position[j] = int32(k + 1)
	}
	rows := make([][]ternary.Entry, len(lines[ternary.Row]))
	store := make([]ternary.Entry, 0, nonzeros)
	for k, i := range lines[ternary.Row] {
		start := len(store)
		for _, e := range m.Lines[ternary.Row][i] {
			if position := s.position[e.Index]; position != 0 {
				store = append(store, ternary.Entry{Index: position - 1, Sign: e.Sign})
			}
		}
		rows[k] = store[start:]
	}
	for _, j := range lines[ternary.Column] {
		s.position[j] = 0
	}
	return ternary.New(rows, len(lines[ternary.Column]))
}

// breadthFirst returns the lines that nonzeros connect to start without passing
// through a seen one, and marks them as seen.
func breadthFirst(m *ternary.Matrix, start line, seen perLine[bool]) (found Lines) {
	queue := []line{start}
	*seen.of(start) = true
	for k := 0; k < len(queue); k++ {
		l := queue[k]
		found[l.axis] = append(found[l.axis], l.index)
		for _, e := range m.Lines[l.axis][l.index] {
			if next := l.crossing(e); !*seen.of(next) {
				*seen.of(next) = true
				queue = append(queue, next)
			}
		}
	}
	return found
}

// components returns the connected blocks of the lines that are not removed, each
// in increasing order. No such line may be empty. It marks them all as removed.
func components(m *ternary.Matrix, removed perLine[bool]) (blocks []Lines) {
	for i := range int32(m.Count(ternary.Row)) {
		if row := (line{ternary.Row, i}); !*removed.of(row) {
			blocks = append(blocks, union(breadthFirst(m, row, removed)))
		}
	}
	return blocks
}
