package model

import (
	"math"
	"math/bits"
)

// Column is a variable of an interval problem. It occurs in the rows From to
// To−1 and in no other; the run may be empty.
type Column struct {
	From, To int32
	Cost     float64
}

// Interval is an interval problem [7.1]:
//
//	minimise    Σ Cost[j]·x[j]
//	subject to  Σ Weight[j]·x[j] ≥ Demand[i], over the columns j that hold row i
//	            x[j] ∈ {0, …, Upper[j]}
//
// Without weights the matrix has consecutive ones, so it is totally unimodular
// and every vertex of the linear relaxation is integral [6.1]. With weights the
// problem is NP-hard [7.4].
type Interval struct {
	Demand  []int64
	Columns []Column

	// Equal marks the rows that must hold with equality. Nil means none.
	Equal []bool

	// Upper bounds each column. Nil means 1 for all.
	Upper []int64

	// Weight is each column's coefficient, at least 1. Nil means 1 for all.
	Weight []int64
}

// IsEqual reports whether row i must hold with equality.
func (p *Interval) IsEqual(i int) bool { return p.Equal != nil && p.Equal[i] }

// UpperOf returns the upper bound of column j.
func (p *Interval) UpperOf(j int) int64 {
	if p.Upper == nil {
		return 1
	}
	return p.Upper[j]
}

// WeightOf returns the coefficient of column j.
func (p *Interval) WeightOf(j int) int64 {
	if p.Weight == nil {
		return 1
	}
	return p.Weight[j]
}

// Weighted reports whether any coefficient differs from 1.
func (p *Interval) Weighted() bool {
	for _, w := range p.Weight {
		if w != 1 {
			return true
		}
	}
	return false
}

// Validate reports a malformed problem with an error that matches [ErrProblem].
// A problem that is merely infeasible is valid.
func (p *Interval) Validate() error {
	if p == nil {
		return problemErrorf("the problem is nil")
	}
	rows, columns := len(p.Demand), len(p.Columns)
	switch {
	case rows > MaxItems || columns > MaxItems:
		return problemErrorf("%d rows and %d columns, and the limit is %d", rows, columns, MaxItems)
	case p.Equal != nil && len(p.Equal) != rows:
		return problemErrorf("Equal has %d entries for %d rows", len(p.Equal), rows)
	case p.Upper != nil && len(p.Upper) != columns:
		return problemErrorf("Upper has %d entries for %d columns", len(p.Upper), columns)
	case p.Weight != nil && len(p.Weight) != columns:
		return problemErrorf("Weight has %d entries for %d columns", len(p.Weight), columns)
	}
	for i, d := range p.Demand {
		if d < -MaxCount || d > MaxCount {
			return problemErrorf("row %d demands %d, beyond ±%d", i, d, int64(MaxCount))
		}
	}
	for j, c := range p.Columns {
		if c.From < 0 || c.From > c.To || int(c.To) > rows {
			return problemErrorf("column %d has the run [%d, %d) in a problem of %d rows", j, c.From, c.To, rows)
		}
		if math.IsNaN(c.Cost) || math.Abs(c.Cost) > MaxCost {
			return problemErrorf("column %d costs %v; a cost is a number within ±%v", j, c.Cost, MaxCost)
		}
	}
	return p.validateSizes()
}

func (p *Interval) validateSizes() error {
	if p.Upper == nil && p.Weight == nil {
		return nil
	}
	var total uint64
	for j := range p.Columns {
		upper, weight := p.UpperOf(j), p.WeightOf(j)
		if upper < 0 || weight < 1 {
			return problemErrorf("column %d has upper bound %d and weight %d; the least are 0 and 1", j, upper, weight)
		}
		carry, size := bits.Mul64(uint64(upper), uint64(weight))
		total += size
		if carry != 0 || size > MaxCount || total > MaxCount {
			return problemErrorf("weights times upper bounds add up to more than %d at column %d", int64(MaxCount), j)
		}
	}
	return nil
}
