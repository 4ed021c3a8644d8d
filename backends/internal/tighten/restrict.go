package tighten

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// NearlyHolds reports whether x meets the rows as well as a solver's point should.
func NearlyHolds(rows []model.Row, x []float64) bool {
	const relativeTolerance = 1e-10
	return !slices.ContainsFunc(rows, func(r model.Row) bool {
		activity, magnitude := r.Activity(x)
		tolerance := RowTolerance + relativeTolerance*magnitude
		return activity < r.Lower-tolerance || activity > r.Upper+tolerance
	})
}

// Restrict returns the linear relaxation of a program within the bounds, without
// its fixed variables and redundant rows, and the variables that are left in it.
// It reports false if the fixed variables violate a row on their own.
func Restrict(vars []model.Var, rows []model.Row, b Bounds) (lp *model.Linear, unfixed []int, feasible bool) {
	lp = new(model.Linear)
	position := make([]int, len(vars))
	for j, v := range vars {
		if !b.Fixed(j) {
			position[j] = len(unfixed)
			unfixed = append(unfixed, j)
			lp.Vars = append(lp.Vars, model.Var{Cost: v.Cost, Lower: b.Lower[j], Upper: b.Upper[j]})
		}
	}
	for _, r := range rows {
		if b.redundant(r) {
			continue
		}
		terms := make([]model.Term, 0, len(r.Terms))
		var fixed decimal.Sum // the negative of what the fixed variables add
		for _, t := range r.Terms {
			if b.Fixed(t.Var) {
				fixed.AddProduct(-t.Coef, b.Lower[t.Var])
			} else if t.Coef != 0 {
				terms = append(terms, model.Term{Var: position[t.Var], Coef: t.Coef})
			}
		}
		lower, _ := plus(&fixed, r.Lower)
		_, upper := plus(&fixed, r.Upper)
		if len(terms) > 0 {
			lp.Rows = append(lp.Rows, model.Row{Lower: lower, Upper: upper, Terms: terms})
		} else if miss := max(lower, -upper); miss > 0 && miss > doubtOf(r, b.Lower) {
			return nil, nil, false
		}
	}
	return lp, unfixed, true
}

// doubtOf returns by how much x may miss a row because its numbers were cut off.
func doubtOf(r model.Row, x []float64) float64 {
	doubt := max(decimal.Doubt(r.Lower), decimal.Doubt(r.Upper))
	for _, t := range r.Terms {
		doubt += decimal.Doubt(t.Coef)*math.Abs(x[t.Var]) + math.Abs(t.Coef)*decimal.Doubt(x[t.Var])
	}
	return doubt
}

// plus encloses a sum plus a bound, which may be infinite.
func plus(sum *decimal.Sum, bound float64) (below, above float64) {
	if math.IsInf(bound, 0) {
		return bound, bound
	}
	sum.Add(bound, 1)
	defer sum.Add(bound, -1)
	return sum.Bounds()
}
