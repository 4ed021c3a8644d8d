package bigm

import (
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

const (
	// maxRatio is the largest coefficient of an integer variable, relative to
	// the resolution of its row, that a solver's search is trusted with. The
	// integrality tolerances are 1e-8 or less, so a value that passes for an
	// integer then moves the row by at most a hundredth of its resolution.
	maxRatio = 1e6

	// fewVariables are so few that pindown's own search is quick. In such a program every
	// digit of every row counts, which a solver's tolerances would not ensure.
	fewVariables = 12

	// maxInteger is the size from which a value's roundoff, after a few operations, is a
	// sizeable part of a unit.
	maxInteger = 1e12
)

// find describes the first coefficient of p that is too large for a search's
// tolerances. It returns "" if there is none.
func find(p *model.Linear) string {
	isFew := len(p.Vars) <= fewVariables
	for i, r := range p.Rows {
		var largest model.Term
		for _, t := range r.Terms {
			if (isFew || p.Vars[t.Var].Integer) && math.Abs(t.Coef) > math.Abs(largest.Coef) {
				largest = t
			}
		}
		if largest.Coef != 0 && math.Abs(largest.Coef) > maxRatio*resolution(r, isFew) {
			return fmt.Sprintf("the coefficient %v of %s in %s", largest.Coef, p.VarName(largest.Var), p.RowName(i))
		}
	}
	if _, derived := tighten.Unchain(p); len(derived) > 0 {
		r := derived[0]
		last := r.Terms[len(r.Terms)-1]
		return fmt.Sprintf("the coefficient %v that other rows give %s in %s", math.Abs(last.Coef), p.VarName(last.Var), r.Name)
	}
	return ""
}

// resolution returns the least change in a row's activity that has to be told from none.
// That is the step of its numbers, if they are integers or every digit is to count.
// Otherwise it is the smallest coefficient, and at most 1.
func resolution(r model.Row, everyDigit bool) float64 {
	smallest := 1.0
	numbers := slices.DeleteFunc([]float64{r.Lower, r.Upper}, func(bound float64) bool { return math.IsInf(bound, 0) })
	for _, t := range r.Terms {
		if math.Abs(t.Coef) > tighten.Negligible {
			smallest, numbers = min(smallest, math.Abs(t.Coef)), append(numbers, t.Coef)
		}
	}
	if !everyDigit && slices.ContainsFunc(numbers, func(x float64) bool { return x != math.Trunc(x) }) {
		return smallest
	}
	step, _ := decimal.Step(numbers)
	if step == nil {
		return 0
	}
	nearest, _ := step.Float64()
	return nearest
}

// hasHugeInteger reports whether x, which may be nil, has an integer that a solver cannot
// tell from its neighbours.
func hasHugeInteger(p *model.Linear, x []float64) bool {
	for j, value := range x {
		if p.Vars[j].Integer && math.Abs(value) >= maxInteger {
			return true
		}
	}
	return false
}

// hasLargeWeight is [find] for an interval problem, whose rows count units.
func hasLargeWeight(p *model.Interval) bool {
	return slices.ContainsFunc(p.Weight, func(weight int64) bool { return weight > maxRatio })
}
