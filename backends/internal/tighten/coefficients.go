package tighten

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// minCoefficient keeps new coefficients clear of the solvers' tolerances.
const minCoefficient = 1e-3

// Coefficients returns a copy of p, without zero terms, in which no integer
// variable has a larger coefficient in an inequality than it takes to make the
// inequality redundant. This shrinks a big M to what the bounds require. The
// integer solutions stay the same, and the relaxation gets tighter. Bounds on
// integers are rounded inwards, and rows of small coefficients are scaled up.
//
// The assumed rows, such as a limit on the objective, only serve to derive
// bounds. Solutions that violate them may be lost; none is ever added.
func Coefficients(p *model.Linear, assumed ...model.Row) *model.Linear {
	q, _ := p.RoundedInwards()
	rows := slices.Concat(q.Rows, assumed)
	for i := range rows {
		rows[i].Terms = slices.DeleteFunc(slices.Clone(rows[i].Terms), func(t model.Term) bool { return t.Coef == 0 })
		scaleUp(q.Vars, &rows[i])
	}
	q.Rows = slices.Clip(rows[:len(p.Rows)])

	domain := NewDomain(q.Vars, rows)
	domain.shrinkage, domain.reach = 0, slices.Repeat([]float64{math.Inf(1)}, len(rows)) // every digit of a big M counts
	if !domain.Propagate() {
		return q // a search will find that there is no solution
	}
	implied := domain.Bounds
	for i := range q.Rows {
		r := &q.Rows[i]
		switch hasLower, hasUpper := !math.IsInf(r.Lower, 0), !math.IsInf(r.Upper, 0); {
		case hasUpper && !hasLower:
			r.Upper = tightenInequality(q.Vars, implied, r.Terms, 1, r.Upper)
		case hasLower && !hasUpper:
			r.Lower = -tightenInequality(q.Vars, implied, r.Terms, -1, -r.Lower)
		}
		scaleUp(q.Vars, r)
	}
	return q
}

// tightenInequality changes the terms of sign·Σ terms ≤ rhs in place, and
// returns the new right-hand side.
//
// Let e be the most by which the inequality can be violated within the bounds,
// and let an integer x ≤ u have the coefficient a > e. The inequality is then
// redundant for x < u, and stays so if a becomes e and the right-hand side falls
// by (a − e)·u; at x = u nothing changes. A negative coefficient is symmetric.
func tightenInequality(vars []model.Var, implied Bounds, terms []model.Term, sign, rhs float64) float64 {
	negatedMax := implied.minActivity(terms, -sign)
	if negatedMax.infinite > 0 {
		return rhs
	}
	exceeds := func(limit float64) func(model.Term) bool {
		return func(t model.Term) bool { return vars[t.Var].Integer && math.Abs(t.Coef) > limit }
	}
	if !slices.ContainsFunc(terms, exceeds(-negatedMax.finite-rhs-negatedMax.roundoff)) {
		return rhs // as for most rows, with no exact arithmetic
	}
	var violation decimal.Sum
	violation.Add(-rhs, 1)
	for _, t := range terms {
		violation.AddProduct(sign*t.Coef, implied.maximiser(t.Var, sign*t.Coef))
	}
	_, excess := violation.Bounds()
	hasNoStep := func(t model.Term) bool { return !vars[t.Var].Integer || decimal.Doubt(t.Coef) > 0 }
	if excess <= 0 || excess < minCoefficient && slices.ContainsFunc(terms, hasNoStep) {
		excess = 1 // any larger excess is valid too
	}

	var tightened decimal.Sum
	tightened.Add(rhs, 1)
	for k, t := range terms {
		if !exceeds(excess)(t) {
			continue
		}
		// The new inequality is weaker beyond the bound, so that has to be stated.
		v, coef := &vars[t.Var], sign*t.Coef
		bound := implied.maximiser(t.Var, coef)
		if coef > 0 {
			v.Upper = bound
		} else {
			v.Lower = bound
		}
		tightened.AddProduct(-coef, bound)
		tightened.AddProduct(math.Copysign(excess, coef), bound)
		terms[k].Coef = math.Copysign(excess, t.Coef)
	}
	_, rhs = tightened.Bounds()
	return rhs
}
