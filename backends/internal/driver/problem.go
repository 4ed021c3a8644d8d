package driver

import (
	"math"

	"github.com/pindown-opt/pindown/model"
)

// Problem is a program that is safe to hand to a solver:
//
//	minimise    Cost·x
//	subject to  RowLower ≤ Ax ≤ RowUpper,  Lower ≤ x ≤ Upper
//
// It has at least one row, and no empty row, empty column or crossed bounds. Its
// numbers are moderate, but for the infinities that stand for absent bounds.
type Problem struct {
	Cost, Lower, Upper []float64
	RowLower, RowUpper []float64

	// Column j of A has Value[k] in row Index[k], for Start[j] ≤ k < Start[j+1].
	Start, Index []int32
	Value        []float64

	// Integers lists the columns that must be integral. So are their bounds.
	Integers []int32

	// CostShift says that the costs are the caller's times ±2^CostShift.
	CostShift int

	// Monitor is to be told of a search's progress. It is nil without integers.
	Monitor *Monitor
}

// Dims returns the numbers of rows and columns.
func (p *Problem) Dims() (rows, columns int) { return len(p.RowLower), len(p.Cost) }

// Column returns the rows and values of the nonzeros in column j.
func (p *Problem) Column(j int) ([]int32, []float64) {
	from, to := p.Start[j], p.Start[j+1]
	return p.Index[from:to], p.Value[from:to]
}

// Objective returns the cost of x, and the total magnitude of its terms.
func (p *Problem) Objective(x []float64) (value, magnitude float64) {
	for j, c := range p.Cost {
		value += c * x[j]
		magnitude += math.Abs(c * x[j])
	}
	return value, magnitude
}

// isBadlyScaled reports whether the coefficients and 1 span a range that magnifies a
// solver's tolerances.
func (p *Problem) isBadlyScaled() bool {
	const maxRatio = 1e3
	sizes := costRange{1, 1}
	for _, value := range p.Value {
		sizes.add(value)
	}
	return sizes.largest >= maxRatio*sizes.smallest
}

// activities returns Ax, and for each row the total magnitude of its terms.
func (p *Problem) activities(x []float64) (activities, magnitudes []float64) {
	activities, magnitudes = make([]float64, len(p.RowLower)), make([]float64, len(p.RowLower))
	for j := range p.Cost {
		rows, values := p.Column(j)
		for k, i := range rows {
			activities[i] += values[k] * x[j]
			magnitudes[i] += math.Abs(values[k] * x[j])
		}
	}
	return activities, magnitudes
}

// price returns y times column j, and the total magnitude of its terms.
func (p *Problem) price(j int, y []float64) (price, magnitude float64) {
	rows, values := p.Column(j)
	for k, i := range rows {
		price += values[k] * y[i]
		magnitude += math.Abs(values[k] * y[i])
	}
	return price, magnitude
}

// Finite returns a copy of bounds with each infinity replaced by ±limit.
func Finite(bounds []float64, limit float64) []float64 {
	out := make([]float64, len(bounds))
	for i, b := range bounds {
		out[i] = max(-limit, min(b, limit))
	}
	return out
}

// relaxed returns p without its integrality.
func (p *Problem) relaxed() *Problem {
	q := *p
	q.Integers, q.Monitor = nil, nil
	return &q
}

// withoutCosts returns p with every solution optimal.
func (p *Problem) withoutCosts() *Problem {
	q := *p
	q.Cost = make([]float64, len(p.Cost))
	return &q
}

// linear returns the relaxation of p by rows, as the checker takes it.
func (p *Problem) linear() *model.Linear {
	rows, columns := p.Dims()
	q := &model.Linear{Vars: make([]model.Var, columns), Rows: make([]model.Row, rows)}
	lengths := make([]int, rows)
	for _, i := range p.Index {
		lengths[i]++
	}
	terms := make([]model.Term, len(p.Index))
	for i, length := range lengths {
		q.Rows[i] = model.Row{Lower: p.RowLower[i], Upper: p.RowUpper[i], Terms: terms[:0:length]}
		terms = terms[length:]
	}
	for j := range q.Vars {
		q.Vars[j] = model.Var{Cost: p.Cost[j], Lower: p.Lower[j], Upper: p.Upper[j]}
		indices, values := p.Column(j)
		for k, i := range indices {
			q.Rows[i].Terms = append(q.Rows[i].Terms, model.Term{Var: j, Coef: values[k]})
		}
	}
	return q
}
