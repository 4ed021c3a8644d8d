// Package ternary stores sparse matrices whose entries are 0, +1 and −1.
package ternary

import "github.com/pindown-opt/pindown/model"

// Axis tells rows from columns. A line is either.
type Axis int

// The axes.
const (
	Row Axis = iota
	Column
)

// Axes lists both axes.
var Axes = [2]Axis{Row, Column}

// Other returns the axis of the lines that cross those of a.
func (a Axis) Other() Axis { return 1 - a }

// Entry is a nonzero of a line.
type Entry struct {
	Index int32 // of the line that crosses here
	Sign  int8
}

// Matrix is stored both by rows and by columns. It is not changed once built.
type Matrix struct {
	Lines    [2][][]Entry // by axis; the entries of a line are in no particular order
	Nonzeros int
}

// New returns the matrix with these rows, which it keeps.
func New(rows [][]Entry, columns int) *Matrix {
	lengths := make([]int32, columns)
	nonzeros := 0
	for _, row := range rows {
		nonzeros += len(row)
		for _, e := range row {
			lengths[e.Index]++
		}
	}
	crossing := make([][]Entry, columns)
	store := make([]Entry, nonzeros)
	for j, length := range lengths {
		crossing[j], store = store[:0:length], store[length:]
	}
	for i, row := range rows {
		for _, e := range row {
			crossing[e.Index] = append(crossing[e.Index], Entry{Index: int32(i), Sign: e.Sign})
		}
	}
	return &Matrix{Lines: [2][][]Entry{rows, crossing}, Nonzeros: nonzeros}
}

// FromLinear returns the matrix of a valid program's rows, or nil if a
// coefficient is other than 0 or ±1.
func FromLinear(p *model.Linear) *Matrix {
	terms := 0
	for _, r := range p.Rows {
		terms += len(r.Terms)
	}
	rows := make([][]Entry, len(p.Rows))
	store := make([]Entry, 0, terms)
	for i, r := range p.Rows {
		start := len(store)
		for _, t := range r.Terms {
			switch t.Coef {
			case 0:
			case 1, -1:
				store = append(store, Entry{Index: int32(t.Var), Sign: int8(t.Coef)})
			default:
				return nil
			}
		}
		rows[i] = store[start:len(store):len(store)]
	}
	return New(rows, len(p.Vars))
}

// Count returns the number of lines along an axis.
func (m *Matrix) Count(a Axis) int { return len(m.Lines[a]) }

// Size returns the number of lines and nonzeros, which is the cost of one pass.
func (m *Matrix) Size() int { return m.Count(Row) + m.Count(Column) + m.Nonzeros }

// Transpose returns the transpose, in constant time.
func (m *Matrix) Transpose() *Matrix {
	return &Matrix{Lines: [2][][]Entry{m.Lines[Column], m.Lines[Row]}, Nonzeros: m.Nonzeros}
}
