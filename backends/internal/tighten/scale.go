package tighten

import (
	"math"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

const (
	// Negligible is the size below which a coefficient is taken for a zero that
	// some program computed.
	Negligible = 5e-13

	// minUnit is the smallest unit of a row beside which RowTolerance is harmless.
	minUnit = 0x1p-7

	// maxScaled is the largest coefficient that scaling may produce.
	maxScaled = 1e13
)

// scaleUp multiplies a row of small coefficients by a power of ten, so that an
// absolute tolerance cannot hide a violation: 10⁻⁹·x ≤ z becomes x ≤ 10⁹·z.
// The row's unit, which becomes about 1, is its largest coefficient of a
// continuous variable or, if it has none, its smallest coefficient. A row stays as it
// is if one of its decimals would change.
func scaleUp(vars []model.Var, r *model.Row) {
	smallest, largest, continuous := math.Inf(1), 0.0, 0.0
	for _, t := range r.Terms {
		size := math.Abs(t.Coef)
		if size <= Negligible {
			continue
		}
		smallest, largest = min(smallest, size), max(largest, size)
		if !vars[t.Var].Integer {
			continuous = max(continuous, size)
		}
	}
	unit := max(continuous, smallest)
	if unit >= minUnit {
		return
	}
	places := int(min(math.Ceil(-math.Log10(unit)), math.Log10(maxScaled/largest)))
	if places <= 0 || largest == 0 {
		return
	}
	exact := true
	shift := func(x float64) float64 {
		if math.IsInf(x, 0) {
			return x
		}
		digits, exponent := decimal.Split(x)
		shifted := decimal.Join(digits, exponent+places)
		exact = exact && decimal.Below(shifted) == decimal.Above(shifted)
		return decimal.Below(shifted)
	}
	scaled := model.Row{Name: r.Name, Lower: shift(r.Lower), Upper: shift(r.Upper)}
	for _, t := range r.Terms {
		scaled.Terms = append(scaled.Terms, model.Term{Var: t.Var, Coef: shift(t.Coef)})
	}
	if exact {
		*r = scaled
	}
}
