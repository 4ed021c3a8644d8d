package weighted

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// optimalityTolerance is the relative gap that counts as closed if the costs
// have no step. A bound meets such a cost only up to its roundoff, and among
// many ties no search would close what is left.
const optimalityTolerance = 1e-9

// point is a value for every column, and the surplus of every row.
type point struct{ x, surplus []int64 }

// solver holds the incumbent and the bound. Both are exact decimals.
type solver struct {
	p         *model.Interval
	settings  backends.Settings
	reduced   reducedCosts
	step      *big.Rat // every solution's cost is a multiple of it; nil if there is none
	hasNoStep bool     // one was looked for in vain
	random    *rand.Rand

	roundedDown point  // the relaxation's solution
	fractional  []bool // where rounding changed it

	incumbent point    // its x is nil until there is one
	cost      *big.Rat // of the incumbent
	isMinimal bool     // the incumbent has been through makeMinimal

	// No solution costs less than bound, which starts as the relaxation's. Both
	// are nil only if the duals overflow.
	bound, relaxedBound *big.Rat

	// The search has been completed: there is no solution, or none that beats
	// the incumbent by more than the caller's gap.
	infeasible, complete bool

	// fixingGap is the most by which a solution that beats the incumbent can
	// cost more than relaxedBound.
	fixingGap float64

	// free lists the columns in which the incumbent, or a better solution, may
	// differ from roundedDown, by increasing absolute reduced cost.
	free []int32
}

// newSolver takes the optimum of p.Relaxed(), whose values are in units of weight.
func newSolver(p *model.Interval, root *backends.Result, settings backends.Settings) *solver {
	s := &solver{
		p:          p,
		settings:   settings,
		reduced:    newReducedCosts(p, root.Duals),
		random:     rand.New(rand.NewPCG(1, 1)),
		fractional: make([]bool, len(p.Columns)),
		fixingGap:  math.Inf(1),
	}
	x := make([]int64, len(p.Columns))
	for j, value := range root.X {
		if value > 0 {
			supply := int64(min(integer.Round(value), float64(p.Weight[j]*p.UpperOf(j))))
			x[j] = supply / p.Weight[j]
			s.fractional[j] = supply%p.Weight[j] != 0
		}
	}
	s.roundedDown = point{x, model.Surplus(p, x)}
	return s
}

func (s *solver) roundedUp() []int64 {
	x := slices.Clone(s.roundedDown.x)
	for j, fractional := range s.fractional {
		if fractional {
			x[j]++
		}
	}
	return x
}

// costDifference returns the cost of x less that of y, exactly. A nil y is 0.
func (s *solver) costDifference(x, y []int64) *big.Rat {
	var total decimal.Sum
	for j, units := range x {
		if y != nil {
			units -= y[j]
		}
		if units != 0 {
			total.Add(s.p.Columns[j].Cost, units)
		}
	}
	return total.Rat()
}

// costOf returns the cost of x. It starts from the incumbent's, since exact sums
// are slow and few columns differ.
func (s *solver) costOf(x []int64) *big.Rat {
	cost := s.costDifference(x, s.incumbent.x)
	if s.hasIncumbent() {
		cost.Add(cost, s.cost)
	}
	return cost
}

func (s *solver) hasIncumbent() bool { return s.incumbent.x != nil }

// adoptMinimal makes a minimal copy of x the incumbent, if x is feasible.
func (s *solver) adoptMinimal(ctx context.Context, x []int64) {
	x = slices.Clone(x)
	if makeMinimal(ctx, s.p, x) {
		s.setIncumbent(x)
		s.isMinimal = true
	}
}

func (s *solver) setIncumbent(x []int64) {
	s.cost = s.costOf(x)
	s.incumbent = point{x, model.Surplus(s.p, x)}
	s.isMinimal = false
	s.updateBounds()
	s.report(s.cost)
}

// updateBounds recomputes the relaxation's bound and the fixing gap. The bound
// is measured down from the incumbent, or for want of one from roundedDown: the
// nearer the point, the smaller the margin for roundoff.
func (s *solver) updateBounds() {
	from, cost := s.incumbent, s.cost
	if !s.hasIncumbent() {
		from, cost = s.roundedDown, s.costOf(s.roundedDown.x)
	}
	gap := s.reduced.dualityGap(s.p, from)
	if math.IsInf(gap, 0) {
		return
	}
	s.relaxedBound = subtract(cost, gap)
	s.raiseBound(s.relaxedBound)
	if !s.hasIncumbent() {
		return
	}
	s.fixingGap = gap
	if s.step != nil {
		s.fixingGap = max(0, s.aboveRelaxation(new(big.Rat).Sub(cost, s.step)))
	}
}

// aboveRelaxation returns cost less the relaxation's bound, rounded up.
func (s *solver) aboveRelaxation(cost *big.Rat) float64 {
	gap := toFloat(new(big.Rat).Sub(cost, s.relaxedBound))
	return math.Nextafter(gap, math.Inf(1))
}

// raiseBound notes that no solution costs less than bound.
func (s *solver) raiseBound(bound *big.Rat) {
	if s.step != nil {
		bound = decimal.CeilTo(bound, s.step)
	}
	if s.bound == nil || bound.Cmp(s.bound) > 0 {
		s.bound = bound
		s.report(s.cost)
	}
}

// report tells the caller the bound and the cost of an incumbent, which may be nil.
func (s *solver) report(cost *big.Rat) {
	incumbent := math.Inf(1)
	if cost != nil {
		incumbent = toFloat(cost)
	}
	s.settings.Report(incumbent, min(s.floatBound(), incumbent))
}

func (s *solver) floatBound() float64 {
	if s.bound == nil {
		return math.Inf(-1)
	}
	return toFloat(s.bound)
}

// allowedGap returns by how much the caller lets the incumbent miss the optimum.
// It does not fall as the search goes on.
func (s *solver) allowedGap() float64 {
	incumbent := math.Inf(1)
	if s.hasIncumbent() {
		incumbent = toFloat(s.cost)
	}
	return min(s.settings.LeastGap(s.floatBound(), incumbent), math.MaxFloat64)
}

func (s *solver) isOptimal() bool {
	return s.hasIncumbent() && s.bound != nil && s.bound.Cmp(s.cost) >= 0
}

func (s *solver) isWithinGap() bool {
	return s.hasIncumbent() && (s.complete || s.settings.MayStop(toFloat(s.cost), s.floatBound()))
}

func (s *solver) isWithinTolerance() bool {
	return s.hasIncumbent() && s.hasNoStep && toFloat(s.cost)-s.floatBound() <= optimalityTolerance*math.Abs(toFloat(s.cost))
}

func (s *solver) shouldStop(ctx context.Context) bool {
	return ctx.Err() != nil || s.infeasible || s.isOptimal() || s.isWithinGap()
}

func toFloat(x *big.Rat) float64 {
	nearest, _ := x.Float64()
	return nearest
}

// subtract returns x − y for a finite y, which is read in binary.
func subtract(x *big.Rat, y float64) *big.Rat {
	return new(big.Rat).Sub(x, new(big.Rat).SetFloat64(y))
}
