package integrality

import (
	"math"

	"github.com/pindown-opt/pindown/model"
)

// DualBound returns a value that no solution of p beats, from any duals at all:
// false ones only give a weak or infinite bound. It is meant for the nodes of a
// search, and takes one pass in floating point, with all rounding charged against
// the bound (Neumaier and Shcherbina, 2004). p must be valid, and x is the solution
// that came with the duals.
//
// The reduced costs are rounded towards zero, so that they can fix variables: a
// solution is worse than the bound by at least |reduced[j]| times the distance of
// variable j from the bound that the sign points to. They are nil if the bound is
// infinite.
//
// Towards an infinite bound no rounding can be charged. There a reduced cost within
// 10⁻¹⁰ of its terms is charged as if the variable could only double.
func DualBound(p *model.Linear, x, duals []float64) (bound float64, reduced []float64) {
	noBound := math.Inf(-1) * p.Sense()
	if len(x) != len(p.Vars) || len(duals) != len(p.Rows) {
		return noBound, nil
	}
	var total roundedSum
	total.add(p.Sense(), p.Offset)
	columns := make([]roundedSum, len(p.Vars))
	for i, r := range p.Rows {
		y := p.Sense() * duals[i]
		side, _ := complementaryBound(y, r.Lower, r.Upper)
		if y == 0 || math.IsInf(side, 0) {
			continue
		}
		total.add(y, side)
		for _, t := range r.Terms {
			columns[t.Var].add(-y, t.Coef)
		}
	}
	reduced = make([]float64, len(p.Vars))
	for j, v := range p.Vars {
		column := &columns[j]
		column.add(p.Sense(), v.Cost)
		least, greatest := column.bounds()
		lower, upper := v.Lower, v.Upper
		if math.Abs(column.value()) <= column.noise() {
			lower, upper = finiteOr(lower, min(2*x[j], 0, upper)), finiteOr(upper, max(2*x[j], 0, lower))
		}
		total.add(leastProduct(least, greatest, lower, upper))
		reduced[j] = p.Sense() * (max(least, 0) + min(greatest, 0))
	}
	bound, _ = total.bounds()
	if !isFinite(bound) {
		return noBound, nil
	}
	return p.Sense() * bound, reduced
}

func finiteOr(x, fallback float64) float64 {
	if math.IsInf(x, 0) {
		return fallback
	}
	return x
}

// leastProduct returns the factors of the least product d·x, for d from least to
// greatest and x from lower to upper.
func leastProduct(least, greatest, lower, upper float64) (d, x float64) {
	smallest := math.Inf(1)
	for _, factor := range [...]float64{least, greatest} {
		side, _ := complementaryBound(factor, lower, upper)
		if factor == 0 {
			side = 0
		}
		if !(factor*side >= smallest) { // NaN is passed on
			d, x, smallest = factor, side, factor*side
		}
	}
	return d, x
}
