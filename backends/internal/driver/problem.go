package driver

import (
	"math"
	"slices"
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

	// Integers lists the columns that must be whole. Their bounds are whole.
	Integers []int32
}

// Dims returns the numbers of rows and columns.
func (p *Problem) Dims() (rows, columns int) { return len(p.RowLower), len(p.Cost) }

// Column returns the rows and values of the nonzeros in column j.
func (p *Problem) Column(j int) ([]int32, []float64) {
	from, to := p.Start[j], p.Start[j+1]
	return p.Index[from:to], p.Value[from:to]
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
	q.Integers = nil
	return &q
}

// costless returns p with every solution optimal.
func (p *Problem) costless() *Problem {
	q := *p
	q.Cost = make([]float64, len(p.Cost))
	return &q
}

// fixed returns the linear program left when the integers take their values in x.
func (p *Problem) fixed(x []float64) *Problem {
	q := p.relaxed()
	q.Lower, q.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	for _, j := range p.Integers {
		q.Lower[j], q.Upper[j] = x[j], x[j]
	}
	return q
}

// elastic returns the program of violating the rows of p least. It always has
// an optimum, and if that is positive, its duals are a ray of p.
func (p *Problem) elastic() *Problem {
	q := p.costless()
	q.Lower, q.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	q.Start, q.Index, q.Value = slices.Clone(p.Start), slices.Clone(p.Index), slices.Clone(p.Value)
	relieve := func(row int, side, direction float64) {
		if !math.IsInf(side, 0) {
			q.Cost, q.Lower, q.Upper = append(q.Cost, 1), append(q.Lower, 0), append(q.Upper, math.Inf(1))
			q.Index, q.Value = append(q.Index, int32(row)), append(q.Value, direction)
			q.Start = append(q.Start, int32(len(q.Index)))
		}
	}
	for i := range p.RowLower {
		relieve(i, p.RowLower[i], 1)
		relieve(i, p.RowUpper[i], -1)
	}
	return q
}

// directions returns the program of the steepest direction, within the unit
// cube, in which a solution of p can move for ever. It always has an optimum.
func (p *Problem) directions() *Problem {
	open := func(bounds []float64, reach float64) []float64 {
		out := make([]float64, len(bounds))
		for i, b := range bounds {
			if math.IsInf(b, 0) {
				out[i] = reach
			}
		}
		return out
	}
	q := *p
	q.Lower, q.Upper = open(p.Lower, -1), open(p.Upper, 1)
	q.RowLower, q.RowUpper = open(p.RowLower, math.Inf(-1)), open(p.RowUpper, math.Inf(1))
	return &q
}
