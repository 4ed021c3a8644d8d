package flowlp

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
	"github.com/pindown-opt/pindown/model"
)

// scalingRoundoff is the relative error allowed in a product of two factors, each
// of which comes from a chain of divisions.
const scalingRoundoff = 1e-14

// scaling has positive factors such that each coefficient of a program is
// ±row[i]·column[j].
type scaling struct{ row, column []float64 }

// signsOf returns the signs of a program's coefficients.
func signsOf(p *model.Linear) *ternary.Matrix {
	terms := 0
	for _, r := range p.Rows {
		terms += len(r.Terms)
	}
	rows := make([][]ternary.Entry, len(p.Rows))
	store := make([]ternary.Entry, 0, terms)
	for i, r := range p.Rows {
		start := len(store)
		for _, t := range r.Terms {
			if t.Coef != 0 {
				store = append(store, ternary.Entry{Index: int32(t.Var), Sign: int8(math.Copysign(1, t.Coef))})
			}
		}
		rows[i] = slices.Clip(store[start:])
	}
	return ternary.New(rows, len(p.Vars))
}

// findScaling searches the matrix breadth first. The first column of each connected
// component has the factor 1, and that fixes all others.
func findScaling(p *model.Linear, signs *ternary.Matrix) (s scaling, ok bool) {
	s = scaling{row: make([]float64, len(p.Rows)), column: make([]float64, len(p.Vars))}
	queue := make([]int, 0, len(p.Vars)) // of columns whose factor is known
	for start := range p.Vars {
		if s.column[start] != 0 {
			continue
		}
		s.column[start] = 1
		queue = append(queue[:0], start)
		for k := 0; k < len(queue); k++ {
			for _, e := range signs.Lines[ternary.Column][queue[k]] {
				if s.row[e.Index] != 0 {
					continue
				}
				queue, ok = s.addRow(int(e.Index), p.Rows[e.Index].Terms, queue[k], queue)
				if !ok {
					return scaling{}, false
				}
			}
		}
	}
	for i, factor := range s.row {
		if factor == 0 { // the row is empty
			s.row[i] = 1
		}
	}
	return s, true
}

// addRow derives a row's factor from that of one of its columns, and then those of
// the other columns. It appends to the queue the columns that are new, and reports
// whether the old ones agree.
func (s scaling) addRow(i int, terms []model.Term, known int, queue []int) ([]int, bool) {
	at := slices.IndexFunc(terms, func(t model.Term) bool { return t.Var == known })
	s.row[i] = math.Abs(terms[at].Coef) / s.column[known]
	for _, t := range terms {
		if t.Coef == 0 {
			continue
		}
		factor := math.Abs(t.Coef) / s.row[i]
		switch old := s.column[t.Var]; {
		case factor == 0 || math.IsInf(factor, 0):
			return nil, false
		case old == 0:
			s.column[t.Var] = factor
			queue = append(queue, t.Var)
		case math.Abs(factor-old) > scalingRoundoff*old:
			return nil, false
		}
	}
	return queue, true
}

// scaled is a view of a program as a minimisation with coefficients of 0 and ±1.
type scaled struct {
	p *model.Linear
	scaling
}

func (s scaled) cost(j int) float64 { return s.p.Sense() * s.p.Vars[j].Cost / s.column[j] }

func (s scaled) variableBounds(j int) (lower, upper float64) {
	return s.p.Vars[j].Lower * s.column[j], s.p.Vars[j].Upper * s.column[j]
}

func (s scaled) rowBounds(i int) (lower, upper float64) {
	return s.p.Rows[i].Lower / s.row[i], s.p.Rows[i].Upper / s.row[i]
}

// restore turns a result of the view into one of the program.
func (s scaled) restore(result *backends.Result) {
	for j := range result.X {
		result.X[j] /= s.column[j]
	}
	for i, y := range result.Duals {
		if y != 0 { // which is not to become −0
			result.Duals[i] = s.p.Sense() * y / s.row[i]
		}
	}
	for i := range result.Ray {
		result.Ray[i] /= s.row[i]
	}
}
