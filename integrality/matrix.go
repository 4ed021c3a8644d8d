package integrality

import (
	"iter"

	"github.com/pindown-opt/pindown/model"
)

// axis tells rows from columns. Total unimodularity treats them alike.
type axis int

const (
	rowAxis axis = iota
	columnAxis
)

var bothAxes = [2]axis{rowAxis, columnAxis}

func (a axis) other() axis { return 1 - a }

// line is a row or a column.
type line struct {
	axis  axis
	index int32
}

// signed is a nonzero of a line: where it crosses the other axis, and ±1.
type signed struct {
	index int32
	sign  int8
}

// signMatrix is a matrix of 0 and ±1, stored by rows and by columns.
type signMatrix struct {
	lines    [2][][]signed
	ids      [2][]int // each line's index in the program
	nonzeros int

	// Once this is closed, passes over the matrix end early and their results
	// mean nothing.
	done <-chan struct{}
}

// stopped looks, on some of the steps of a pass, whether it is to end.
func (m *signMatrix) stopped(step int) bool { return step%256 == 255 && closed(m.done) }

func (m *signMatrix) at(l line) []signed { return m.lines[l.axis][l.index] }

// all yields the rows and then the columns.
func (m *signMatrix) all() iter.Seq[line] {
	return func(yield func(line) bool) {
		for _, a := range bothAxes {
			for index := range int32(len(m.lines[a])) {
				if m.stopped(int(index)) || !yield(line{a, index}) {
					return
				}
			}
		}
	}
}

// perLine holds a value for each row and each column.
type perLine[T any] [2][]T

func newPerLine[T any](m *signMatrix) perLine[T] {
	return perLine[T]{make([]T, len(m.lines[rowAxis])), make([]T, len(m.lines[columnAxis]))}
}

func (v perLine[T]) of(l line) *T { return &v[l.axis][l.index] }

// newSignMatrix returns the signs of a program's coefficients.
func newSignMatrix(done <-chan struct{}, p *model.Linear) *signMatrix {
	m := &signMatrix{ids: [2][]int{counting(len(p.Rows)), counting(len(p.Vars))}, done: done}
	lengths := make([]int32, len(p.Vars))
	for i, r := range p.Rows {
		if m.stopped(i) {
			return m
		}
		for _, t := range r.Terms {
			lengths[t.Var]++
		}
	}
	columns := withRoom(lengths)
	for i, r := range p.Rows {
		if m.stopped(i) {
			return m
		}
		for _, t := range r.Terms {
			if t.Coef != 0 {
				columns[t.Var] = append(columns[t.Var], signed{int32(i), int8(t.Coef)})
				m.nonzeros++
			}
		}
	}
	m.lines = [2][][]signed{m.transposed(columns, len(p.Rows)), columns}
	return m
}

func counting(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// withRoom returns empty lines of these capacities, in one allocation.
func withRoom(lengths []int32) [][]signed {
	var total int
	for _, length := range lengths {
		total += int(length)
	}
	lines, store := make([][]signed, len(lengths)), make([]signed, total)
	for k, length := range lengths {
		lines[k], store = store[:0:length], store[length:]
	}
	return lines
}

// transposed returns the n crossing lines, each in order of index.
func (m *signMatrix) transposed(lines [][]signed, n int) [][]signed {
	lengths := make([]int32, n)
	for k, entries := range lines {
		if m.stopped(k) {
			return nil
		}
		for _, e := range entries {
			lengths[e.index]++
		}
	}
	crossing := withRoom(lengths)
	for k, entries := range lines {
		if m.stopped(k) {
			return nil
		}
		for _, e := range entries {
			crossing[e.index] = append(crossing[e.index], signed{int32(k), e.sign})
		}
	}
	return crossing
}

// submatrix keeps the given lines. It needs a zero for each row as scratch.
func (m *signMatrix) submatrix(kept []line, place []int32) *signMatrix {
	sub := &signMatrix{done: m.done}
	for _, l := range kept {
		sub.ids[l.axis] = append(sub.ids[l.axis], m.ids[l.axis][l.index])
		if l.axis == rowAxis {
			place[l.index] = int32(len(sub.ids[rowAxis]))
		}
	}
	var columns [][]signed
	for k, l := range kept {
		if m.stopped(k) {
			return sub
		}
		if l.axis == columnAxis {
			column := make([]signed, 0, len(m.at(l)))
			for _, e := range m.at(l) {
				if place[e.index] > 0 {
					column = append(column, signed{place[e.index] - 1, e.sign})
				}
			}
			columns = append(columns, column)
			sub.nonzeros += len(column)
		}
	}
	for _, l := range kept {
		if l.axis == rowAxis {
			place[l.index] = 0
		}
	}
	rows := m.transposed(columns, len(sub.ids[rowAxis]))
	sub.lines = [2][][]signed{rows, m.transposed(rows, len(columns))}
	return sub
}

// connected returns, breadth first, the lines that nonzeros join to start
// without passing through a seen one, and marks them as seen.
func (m *signMatrix) connected(start line, seen perLine[bool]) []line {
	found := []line{start}
	*seen.of(start) = true
	for k := 0; k < len(found) && !m.stopped(k); k++ {
		for _, e := range m.at(found[k]) {
			if next := (line{found[k].axis.other(), e.index}); !*seen.of(next) {
				*seen.of(next) = true
				found = append(found, next)
			}
		}
	}
	return found
}
