package mip

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/branch/internal/grid"
	"github.com/pindown-opt/pindown/model"
)

const (
	// wholeTolerance is how far from a whole number a value is still worth
	// rounding. The rounded point must then satisfy the rows in its own right.
	wholeTolerance = 1e-6

	// rowTolerance is how far a row may be missed. It grows with the size of
	// the row's terms only by roundoff, lest a large coefficient hide a unit.
	rowTolerance = 1e-7
	roundoff     = 1e-13

	// gapTolerance is the share of the objective below which two solutions
	// count as equally good.
	gapTolerance = 1e-9
)

// program is a mixed-integer program in the form that the search works on: it
// is minimised, and has no constant term.
type program struct {
	vars     []model.Var
	rows     []model.Row
	integers []int   // the integer variables
	rowsOf   [][]int // for each variable, the rows that hold it
	leaning  []int   // see leanings
	step     float64 // every solution's objective is a multiple of it, unless it is 0
}

// newProgram multiplies the costs by sense, and rounds inwards the bounds of
// whatever can take only whole steps.
func newProgram(p *model.Linear, sense float64) *program {
	q := &program{vars: slices.Clone(p.Vars), rows: slices.Clone(p.Rows), rowsOf: make([][]int, len(p.Vars))}
	var objective []model.Term
	for j := range q.vars {
		v := &q.vars[j]
		v.Cost *= sense
		objective = append(objective, model.Term{Var: j, Coef: v.Cost})
		if v.Integer {
			q.integers = append(q.integers, j)
			v.Lower, v.Upper = roundInwards(v.Lower, v.Upper, 1)
		}
	}
	q.step = q.stepOf(objective)
	for i := range q.rows {
		r := &q.rows[i]
		r.Terms = slices.DeleteFunc(slices.Clone(r.Terms), func(t model.Term) bool { return t.Coef == 0 })
		for _, t := range r.Terms {
			q.rowsOf[t.Var] = append(q.rowsOf[t.Var], i)
		}
		if step := q.stepOf(r.Terms); step > rowTolerance {
			r.Lower, r.Upper = roundInwards(r.Lower, r.Upper, step)
		}
	}
	q.strengthen()
	q.leaning = q.leanings()
	return q
}

// stepOf returns the step in which a sum moves, or 0 if it has none.
func (p *program) stepOf(terms []model.Term) float64 {
	coefs := make([]float64, len(terms))
	for k, t := range terms {
		if t.Coef != 0 && !p.vars[t.Var].Integer {
			return 0
		}
		coefs[k] = t.Coef
	}
	return grid.Step(coefs)
}

// roundInwards narrows a range to multiples of step. An end that is one but for
// roundoff stays as good as unchanged.
func roundInwards(lower, upper, step float64) (float64, float64) {
	up := func(x float64) float64 {
		steps := x / step
		if !(math.Abs(steps) < 1e12) {
			return x
		}
		return step * math.Ceil(steps-1e-9-roundoff*math.Abs(steps))
	}
	return up(lower), -up(-upper)
}

func (p *program) objective(x []float64) float64 {
	total := 0.0
	for j, v := range p.vars {
		total += v.Cost * x[j]
	}
	return total
}

// rounded returns x with whole values for the integer variables.
func (p *program) rounded(x []float64) []float64 {
	x = slices.Clone(x)
	for _, j := range p.integers {
		x[j] = math.Round(x[j]) + 0 // never −0
	}
	return x
}

// satisfies reports whether x meets every row.
func (p *program) satisfies(x []float64) bool {
	for _, r := range p.rows {
		activity, size := 0.0, 0.0
		for _, t := range r.Terms {
			activity += t.Coef * x[t.Var]
			size += math.Abs(t.Coef * x[t.Var])
		}
		if margin := rowTolerance + roundoff*size; activity < r.Lower-margin || activity > r.Upper+margin {
			return false
		}
	}
	return true
}
