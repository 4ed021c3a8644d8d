package model

import (
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Domain returns the least and the greatest value that the variable can take. For an
// integer, a bound such as 2.9999999999999996 is the 3 that some program meant to compute.
func (v Var) Domain() (lower, upper float64) {
	if v.Integer {
		return math.Ceil(v.Lower-decimal.Doubt(v.Lower)) + 0, math.Floor(v.Upper + decimal.Doubt(v.Upper)) // −0 + 0 is 0
	}
	return v.Lower, v.Upper
}

// RoundedInwards returns a program with the same solutions, in which each bound on
// integers, or on a row of them, is a value that they can reach. It reports whether any
// bound has moved. The arithmetic is exact, on the decimals. The terms are shared.
func (p *Linear) RoundedInwards() (rounded *Linear, moved bool) {
	q := *p
	q.Vars, q.Rows = slices.Clone(p.Vars), slices.Clone(p.Rows)
	for j, v := range p.Vars {
		q.Vars[j].Lower, q.Vars[j].Upper = v.Domain()
		moved = moved || q.Vars[j] != v
	}
	for i, r := range p.Rows {
		if step := p.StepOf(r.Terms); step != nil {
			lower, upper := raiseToStep(r.Lower, step), 0-raiseToStep(-r.Upper, step)
			q.Rows[i].Lower, q.Rows[i].Upper = lower, upper
			moved = moved || lower != r.Lower || upper != r.Upper
		}
	}
	return &q, moved
}

// StepOf returns a step of which the sum of the terms is a multiple in every solution,
// or nil if it knows none. A coefficient whose digits were cut off gives none.
func (p *Linear) StepOf(terms []Term) *big.Rat {
	coefs := make([]float64, len(terms))
	for k, t := range terms {
		if t.Coef != 0 && !p.Vars[t.Var].Integer || decimal.Doubt(t.Coef) > 0 {
			return nil
		}
		coefs[k] = t.Coef
	}
	step, _ := decimal.Step(coefs)
	return step
}

// raiseToStep raises a lower bound as near to the next multiple of step as a float64 gets.
func raiseToStep(bound float64, step *big.Rat) float64 {
	if !finite(bound) {
		return bound
	}
	return decimal.Below(decimal.CeilTo(decimal.Rat(bound-decimal.Doubt(bound)), step))
}
