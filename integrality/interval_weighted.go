package integrality

import (
	"math"
	"math/big"
)

// boundWeighted proves what bound the duals give a weighted problem:
//
//	Σ demand[i]·y[i] − Σ upper[j]·max(0, weight[j]·(π[To] − π[From]) − cost[j])
//
// Such duals are fractions, so the sum is taken in floating point, less all
// that rounding can have added. Where every solution costs a whole number of
// units, the bound is rounded up to one.
func (p *intervalPoint) boundWeighted(duals []float64, certificate *Certificate) error {
	potential := make([]float64, len(p.Demand)+1)
	for i, y := range duals {
		if math.IsNaN(y) || math.IsInf(y, 0) {
			return reject(Duality, i, none, "row %d has the dual %v", i, y)
		}
		if potential[i+1] = potential[i]; y > 0 || p.IsEqual(i) {
			potential[i+1] += y
		}
	}
	// The duals are taken to be the exact differences of these potentials, so
	// the rounding above does no harm.
	var bound boundedSum
	for i, demand := range p.Demand {
		term := float64(demand) * (potential[i+1] - potential[i])
		bound.add(term, math.Abs(term))
	}
	for j, c := range p.Columns {
		price := float64(float64(p.WeightOf(j)) * (potential[c.To] - potential[c.From]))
		size, upper := math.Abs(price)+math.Abs(c.Cost), float64(p.UpperOf(j))
		if price-c.Cost > -termError*size {
			bound.add(-upper*max(price-c.Cost, 0), upper*size)
		}
	}
	certificate.Bound = bound.atLeast()

	if grid := newCostGrid(p.Interval, p.cost); grid.exact && math.IsInf(grid.ceiling, 1) {
		step := float64(p.costDivisor(&grid))
		if units := certificate.Bound * grid.perUnit; math.Abs(units) < 1e15 {
			certificate.Bound = grid.value(step * math.Ceil((units-termError*math.Abs(units))/step))
			certificate.Exact = certificate.Bound >= p.cost
		}
	} else {
		certificate.Optimal = p.cost-certificate.Bound <= roundedGap*p.magnitude()
	}
	certificate.Optimal = certificate.Optimal || certificate.Exact
	certificate.Bound = min(certificate.Bound+0, p.cost)
	return nil
}

// costDivisor returns the greatest common divisor of the costs, at least 1.
func (p *intervalPoint) costDivisor(grid *costGrid) int64 {
	var divisor, cost big.Int
	for _, c := range p.Columns {
		if divisor.GCD(nil, nil, &divisor, cost.SetInt64(grid.cost(c))).Int64() == 1 {
			break
		}
	}
	return max(divisor.Int64(), 1)
}

// termError bounds the relative error of a term that took a few operations.
const termError = 0x1p-50

// boundedSum is a compensated sum that knows how wrong it can be.
type boundedSum struct {
	sum, lost, size float64
}

// add adds a term that was computed from numbers of the given size.
func (s *boundedSum) add(term, size float64) {
	sum := s.sum + term
	kept := sum - s.sum
	s.lost += (s.sum - (sum - kept)) + (term - kept)
	s.sum, s.size = sum, s.size+size
}

func (s *boundedSum) atLeast() float64 {
	if least := s.sum + s.lost - 2*termError*s.size; !math.IsNaN(least) {
		return least
	}
	return math.Inf(-1)
}
