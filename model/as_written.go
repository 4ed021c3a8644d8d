package model

import (
	"math"
	"slices"
)

// Quotient is a bound that no decimal holds, as that of "3 x >= 1". The variable has it
// rounded outwards.
type Quotient struct {
	Var         int
	Coef, Limit float64 // the bound is Limit/Coef, and Coef is positive
	IsUpper     bool
	Rounded     float64
}

// AsWritten returns the program whose decimals are exactly the numbers that were written,
// in which each of the Quotients is a last row. It fails if p is not valid, or there is none.
func (p *Linear) AsWritten() (*Linear, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Rounded || p.Shortened {
		return nil, problemErrorf("a number has more digits than a float64 keeps, so no exact proof would be about the model as written; round it to 15 digits")
	}
	if len(p.Quotients) == 0 {
		return p, nil
	}
	q := *p
	q.Vars, q.Rows, q.Quotients = slices.Clone(p.Vars), slices.Clone(p.Rows), nil
	for _, bound := range p.Quotients {
		row := Row{Lower: math.Inf(-1), Upper: math.Inf(1), Terms: []Term{{bound.Var, bound.Coef}}}
		switch j := bound.Var; {
		case j < 0 || j >= len(p.Vars):
			return nil, problemErrorf("a quotient names variable %d of %d", j, len(p.Vars))
		case bound.IsUpper && p.Vars[j].Upper == bound.Rounded:
			q.Vars[j].Upper, row.Upper = row.Upper, bound.Limit
		case !bound.IsUpper && p.Vars[j].Lower == bound.Rounded:
			q.Vars[j].Lower, row.Lower = row.Lower, bound.Limit
		default:
			continue // another bound has replaced it
		}
		row.Name = p.VarName(bound.Var)
		q.Rows = append(q.Rows, row)
	}
	return &q, q.Validate()
}
