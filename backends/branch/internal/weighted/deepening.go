package weighted

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/backends/branch/internal/propagate"
	"github.com/pindown-opt/pindown/model"
)

const (
	// Deepening is tried on at most so many rows and columns together, and only
	// if more than this percentage of the rows must hold exactly.
	maxDeepeningSize = 100_000
	minExactPercent  = 90

	// maxDeepeningSteps is how far above the relaxation's bound deepening goes.
	// The ways to spend the difference multiply with each step.
	maxDeepeningSteps = 4

	// costingWork is the work for each column of finding a solution's exact cost.
	costingWork = 20

	// budgetMargin covers the roundoff of adding up reduced costs.
	budgetMargin = 1 + 0x1p-30
)

// suitsDeepening reports whether a solution that meets the bound can have no
// surplus in most rows, either because they are equations or because one unit of
// it would cost more than the bound allows. Propagation is strong there.
func (s *solver) suitsDeepening() bool {
	rows := len(s.p.Demand)
	if s.step == nil || s.bound == nil || len(s.p.Columns)+rows > maxDeepeningSize {
		return false
	}
	gap, exact := s.aboveRelaxation(s.bound), 0
	for i := range rows {
		if s.p.IsEqual(i) || s.reduced.dual(i) > gap {
			exact++
		}
	}
	return 100*exact > minExactPercent*rows
}

// deepen is iterative deepening on the cost. It looks by propagation for a
// solution that meets the bound, and each time that there is none, raises the
// bound by a step.
func (s *solver) deepen(ctx context.Context, work int64) {
	lastBound := new(big.Rat).Mul(s.step, big.NewRat(maxDeepeningSteps, 1))
	lastBound.Add(lastBound, s.relaxedBound)
	for work > 0 && s.bound.Cmp(lastBound) <= 0 && !s.shouldStop(ctx) {
		network, lower, columns := s.networkWithin(s.aboveRelaxation(s.bound))
		exhausted := propagate.Search(ctx, network, &work, func(values []int64) (accepted bool) {
			x := slices.Clone(lower)
			for k, j := range columns {
				x[j] += values[k]
			}
			work -= int64(costingWork * len(x))
			if s.costOf(x).Cmp(s.bound) > 0 {
				return false
			}
			s.setIncumbent(x)
			return true
		})
		if !exhausted {
			return
		}
		s.raiseBound(new(big.Rat).Add(s.bound, s.step))
	}
}

// networkWithin returns the network form of the solutions that are within gap of
// the relaxation's bound. Its arc k is how far columns[k] is above its value in
// lower, and the remaining arcs are the rows' surpluses.
func (s *solver) networkWithin(gap float64) (network propagate.Problem, lower []int64, columns []int32) {
	p := s.p
	network.Budget = gap * budgetMargin
	lower, upper := make([]int64, len(p.Columns)), make([]int64, len(p.Columns))
	for j, c := range p.Columns {
		d := s.reduced.domainWithin(p, int32(j), gap)
		lower[j], upper[j] = d.lower, d.upper
		switch empty := c.From == c.To; {
		case empty && c.Cost < 0:
			lower[j] = d.upper
		case !empty && !d.isFixed():
			columns = append(columns, d.column)
			network.Arcs = append(network.Arcs, propagate.Arc{
				From: c.From, To: c.To, Weight: p.Weight[j], Upper: d.upper - d.lower,
				ReducedCost: math.Copysign(s.reduced.minAbs(d.column), s.reduced.value[j]),
			})
		}
	}
	network.Supply = make([]int64, len(p.Demand)+1)
	for i, minSurplus := range model.Surplus(p, lower) {
		network.Supply[i] -= minSurplus
		network.Supply[i+1] += minSurplus
	}
	for i, maxSurplus := range model.Surplus(p, upper) {
		dual := s.reduced.dual(i)
		if affordable := network.Budget / dual; dual > 0 && affordable < float64(maxSurplus) {
			maxSurplus = int64(affordable)
		}
		if maxSurplus > 0 && !p.IsEqual(i) {
			network.Arcs = append(network.Arcs, propagate.Arc{
				From: int32(i + 1), To: int32(i), Weight: 1, Upper: maxSurplus, ReducedCost: dual,
			})
		}
	}
	return network, lower, columns
}
