package branchcut

import (
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

const (
	// optimalityTolerance is the share of its cost by which a solution may miss
	// the optimum if the costs have too many digits to be added up exactly.
	optimalityTolerance = 1e-11

	// maxExactInteger bounds the integers that a float64 holds exactly.
	maxExactInteger = 1 << 53

	// Such costs are divided by a power of two, which is exact, so that the
	// largest is near 2^targetExponent. The limits on that power keep the
	// smallest costs from underflowing, and the unit itself a normal number.
	targetExponent   = 30
	maxScaleExponent = 100
	minScaleExponent = -1000
)

// problem is an interval problem with scaled costs. All objective values in
// this package are scaled, unless they are a big.Rat.
type problem struct {
	*model.Interval
	cost []float64
	unit *big.Rat // what a scaled cost of 1 stands for

	integralObjective bool // every objective value is an integer, free of roundoff
	hasEquations      bool
}

func newProblem(p *model.Interval) problem {
	q := problem{Interval: p, cost: make([]float64, len(p.Columns)), hasEquations: slices.Contains(p.Equal, true)}
	largest := 0.0
	for j, c := range p.Columns {
		q.cost[j] = c.Cost
		largest = max(largest, math.Abs(c.Cost))
	}
	step, multiples := decimal.Step(q.cost)
	if step != nil && q.magnitude(multiples) < maxExactInteger {
		q.cost, q.unit, q.integralObjective = multiples, step, true
		return q
	}
	_, exponent := math.Frexp(largest)
	exponent = max(minScaleExponent, min(exponent-targetExponent, maxScaleExponent))
	for j := range q.cost {
		q.cost[j] = math.Ldexp(q.cost[j], -exponent)
	}
	q.unit = new(big.Rat).SetFloat64(math.Ldexp(1, exponent))
	return q
}

// magnitude returns the most that Σ |coef·x| can be.
func (p *problem) magnitude(coef []float64) float64 {
	total := 0.0
	for j, a := range coef {
		total += math.Abs(a) * float64(p.UpperOf(j))
	}
	return total
}

// scale converts a cost in the caller's units, keeping clear of overflow. An
// integral objective is rounded up.
func (p *problem) scale(cost *big.Rat) float64 {
	const largest = math.MaxFloat64 / 2
	units := new(big.Rat).Quo(cost, p.unit)
	if p.integralObjective {
		units = decimal.CeilTo(units, big.NewRat(1, 1))
	}
	value, _ := units.Float64()
	return max(-largest, min(value, largest))
}

// unscale converts an objective value, or a lower bound on it, to the caller's units.
func (p *problem) unscale(value float64) *big.Rat {
	if p.integralObjective {
		value = math.Ceil(value)
	}
	cost := new(big.Rat).SetFloat64(max(value, -math.MaxFloat64))
	return cost.Mul(cost, p.unit)
}

// scaleGap converts a gap in the caller's units. For an integral objective it is
// rounded down.
func (p *problem) scaleGap(gap float64) float64 {
	return -p.scale(new(big.Rat).SetFloat64(-min(gap, math.MaxFloat64)))
}

// nextBetter returns the greatest objective value that counts as better than value.
func (p *problem) nextBetter(value float64) float64 {
	if p.integralObjective {
		return value - 1
	}
	return math.Nextafter(value-optimalityTolerance*math.Abs(value), math.Inf(-1))
}

// dominates reports whether a unit of column a can always replace a unit of
// column b at no more cost. Ties go to the earlier column, so this is a strict
// order, and some optimum uses b only if it uses all of a.
func (p *problem) dominates(a, b int) bool {
	ca, cb := p.Columns[a], p.Columns[b]
	weightA, weightB := p.WeightOf(a), p.WeightOf(b)
	if ca.From == cb.From && ca.To == cb.To && weightA == weightB {
		return ca.Cost < cb.Cost || (ca.Cost == cb.Cost && a < b)
	}
	if p.hasEquations {
		return false // a larger supply could break one
	}
	suppliesAsMuch := weightA >= weightB && ca.From <= cb.From && ca.To >= cb.To
	return suppliesAsMuch && ca.Cost <= cb.Cost
}
