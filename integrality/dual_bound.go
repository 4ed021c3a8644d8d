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
	noBound := math.Inf(-1) * sense(p)
	if len(x) != len(p.Vars) || len(duals) != len(p.Rows) {
		return noBound, nil
	}
	var total roundedSum
	total.add(sense(p), p.Offset)
	columns := make([]roundedSum, len(p.Vars))
	for i, r := range p.Rows {
		y := sense(p) * duals[i]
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
		column.add(sense(p), v.Cost)
		least, greatest := column.bounds()
		lower, upper := v.Lower, v.Upper
		if math.Abs(column.value()) <= dualTolerance*column.magnitude {
			lower, upper = finiteOr(lower, min(2*x[j], 0, upper)), finiteOr(upper, max(2*x[j], 0, lower))
		}
		total.add(leastProduct(least, greatest, lower, upper))
		reduced[j] = sense(p) * (max(least, 0) + min(greatest, 0))
	}
	bound, _ = total.bounds()
	if !isFinite(bound) {
		return noBound, nil
	}
	return sense(p) * bound, reduced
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

// roundedSum is a sum of products in floating point that bounds its own error.
type roundedSum struct {
	dot
	magnitude float64 // Σ |term|
	inexact   bool    // a factor is no integer, and so may differ from its decimal
}

func (s *roundedSum) add(a, b float64) {
	s.dot.add(a, b)
	s.magnitude += math.Abs(a * b)
	s.inexact = s.inexact || a != 0 && b != 0 && !(isInteger(a) && isInteger(b))
}

// bounds encloses the sum of the products of the decimals.
func (s *roundedSum) bounds() (least, greatest float64) {
	if !s.inexact && isInteger(s.magnitude) {
		return s.value(), s.value()
	}
	return s.value() - roundoff*s.magnitude, s.value() + roundoff*s.magnitude
}
