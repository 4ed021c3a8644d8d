package weighted

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch/internal/core"
	"github.com/pindown-opt/pindown/backends/branch/internal/grid"
	"github.com/pindown-opt/pindown/internal/decimal"
	"github.com/pindown-opt/pindown/internal/radix"
	"github.com/pindown-opt/pindown/model"
)

// point is a value for every column, and the surplus that goes with it.
type point struct{ x, surplus []int64 }

// search narrows the gap between the best solution and the bound.
type search struct {
	p      *model.Interval
	prices prices
	random *rand.Rand

	floor      point  // the relaxation's solution, rounded down
	fractional []bool // where that made a difference

	best        []int64 // nil until there is a solution
	bestSurplus []int64
	untrimmed   bool
	cost        *big.Rat // of best
	gap         float64  // at least cost less the relaxation's bound
	bound       *big.Rat // nil until there is one
	step        *big.Rat // of all costs, or nil

	// open lists the columns that may differ from floor in a better solution,
	// those that are cheapest to change first.
	open []int32
}

func newSearch(p *model.Interval, root *backends.Result) *search {
	s := &search{p: p, prices: newPrices(p, root.Duals), random: rand.New(rand.NewPCG(1, 1)), gap: math.Inf(1)}
	s.floor.x, s.fractional = make([]int64, len(p.Columns)), make([]bool, len(p.Columns))
	for j, amount := range root.X {
		s.floor.x[j], s.fractional[j] = floorOf(p, j, amount)
	}
	s.floor.surplus = surplusOf(p, s.floor.x)
	return s
}

func (s *search) roundedUp() []int64 {
	x := slices.Clone(s.floor.x)
	for j, fractional := range s.fractional {
		if fractional {
			x[j]++
		}
	}
	return x
}

// difference returns the cost of x less that of y, exactly. A nil y is 0.
func (s *search) difference(x, y []int64) *big.Rat {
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

// adopt trims x and, if it is a solution, makes it the best.
func (s *search) adopt(ctx context.Context, x []int64) {
	if x = slices.Clone(x); trim(ctx, s.p, x) {
		s.improve(x)
		s.untrimmed = false
	}
}

func (s *search) improve(x []int64) {
	cost := s.difference(x, s.best)
	if s.best != nil {
		cost.Add(cost, s.cost)
	}
	s.best, s.bestSurplus, s.cost, s.untrimmed = x, surplusOf(s.p, x), cost, true
	s.gap = s.prices.gap(s.p, x, s.bestSurplus)
	if !math.IsInf(s.gap, 0) {
		s.raiseBound(new(big.Rat).Sub(cost, new(big.Rat).SetFloat64(s.gap)))
	}
}

// raiseBound notes that no solution better than the best costs less than bound.
func (s *search) raiseBound(bound *big.Rat) {
	if s.step != nil {
		steps := grid.Ceil(new(big.Rat).Quo(bound, s.step))
		bound = steps.Mul(steps, s.step)
	}
	if s.bound == nil || bound.Cmp(s.bound) > 0 {
		s.bound = bound
	}
}

func (s *search) isProven() bool {
	return s.best != nil && s.bound != nil && s.bound.Cmp(s.cost) >= 0
}

// rank fills s.open. Among equal prices the light columns come first, since
// they are what fills a row exactly.
func (s *search) rank(ctx context.Context) error {
	var entries []radix.Entry
	for j := range int32(len(s.p.Columns)) {
		if s.isOpen(j) {
			entries = append(entries, radix.Entry{Key: float64(s.p.Weight[j]) + s.random.Float64(), Ref: j})
		}
	}
	if err := radix.Sort(ctx, entries); err != nil {
		return err
	}
	for k, e := range entries {
		entries[k].Key = s.reluctance(e.Ref)
	}
	if err := radix.Sort(ctx, entries); err != nil {
		return err
	}
	for _, e := range entries {
		s.open = append(s.open, e.Ref)
	}
	return nil
}

// reluctance is the price of changing a column from floor, without the noise
// of the backend's tolerances.
func (s *search) reluctance(j int32) float64 {
	price := s.prices.sure(j)
	switch {
	case s.fractional[j]:
		return -1
	case price < 1e-8*math.Abs(s.p.Columns[j].Cost):
		return 0
	}
	return price
}

func (s *search) choiceOf(j int32) choice { return s.prices.within(s.p, j, s.gap) }

func (s *search) isOpen(j int32) bool {
	c := s.choiceOf(j)
	return c.least < c.most || c.least != s.floor.x[j]
}

// run reports whether it has proved the best solution optimal, or that there is
// none. Each round gets a multiple of the last one's work, so that starting the
// full search afresh, with the fewer columns that a smaller gap leaves, wastes little.
func (s *search) run(ctx context.Context) bool {
	if ctx.Err() != nil {
		return false
	}
	costs := make([]float64, len(s.p.Columns))
	for j, c := range s.p.Columns {
		costs[j] = c.Cost
	}
	if s.step, _ = grid.Fit(costs); s.bound != nil {
		s.raiseBound(s.bound)
	}
	if s.rank(ctx) != nil {
		return false
	}
	size := 32
	for work := int64(4) << 20; ctx.Err() == nil && !s.isProven(); work = min(int64(4)*work, math.MaxInt64/16) {
		// A size that has been searched to its end is not searched again.
		for ; s.best != nil && 3*size < 2*len(s.open) && !s.isProven(); size *= 2 {
			finished, _ := s.explore(ctx, s.floor, s.open[:size], work)
			if !finished {
				break
			}
		}
		if work > int64(4)<<20 {
			s.wander(ctx, work*int64(4)/8)
		}
		if s.isProven() || s.exploreAll(ctx, work) {
			return true
		}
	}
	return s.isProven()
}

// exploreAll searches every open column, and reports whether it got to the end.
func (s *search) exploreAll(ctx context.Context, work int64) bool {
	finished, outcome := s.explore(ctx, s.floor, s.open, work)
	if outcome.Bound != nil {
		s.raiseBound(outcome.Bound)
	}
	return finished
}

// explore looks for a better solution that differs from base only in the given
// columns. The outcome's Bound is on the cost of such solutions.
func (s *search) explore(ctx context.Context, base point, columns []int32, work int64) (finished bool, outcome core.Outcome) {
	if ctx.Err() != nil {
		return false, outcome
	}
	choices := make([]choice, len(columns))
	for k, j := range columns {
		choices[k] = s.choiceOf(j)
	}
	q := newPart(s.p, base.x, base.surplus, choices)
	if q == nil {
		return true, outcome
	}
	x := q.leastOf(base.x)
	offset := s.difference(x, s.best)
	var below *big.Rat
	if s.best != nil {
		below = new(big.Rat).Neg(offset)
		offset.Add(offset, s.cost)
	}

	outcome = core.Solve(ctx, &q.Interval, below, work)
	if outcome.Bound != nil {
		outcome.Bound.Add(outcome.Bound, offset)
	}
	if outcome.X != nil {
		for k, c := range q.choices {
			x[c.column] += outcome.X[k]
		}
		if s.best == nil || s.difference(x, s.best).Sign() < 0 {
			s.improve(x)
			s.open = slices.DeleteFunc(slices.Clone(s.open), func(j int32) bool { return !s.isOpen(j) })
		}
	}
	return outcome.Bound == nil, outcome
}

// wander spends work on random neighbourhoods of the best solution.
func (s *search) wander(ctx context.Context, work int64) {
	size := 40.0
	for s.best != nil && work > 0 && ctx.Err() == nil && !s.isProven() && float64(len(s.open)) > size {
		finished, outcome := s.explore(ctx, point{s.best, s.bestSurplus}, s.neighbourhood(int(size)), int64(8)<<20)
		work -= outcome.Work + int64(4*len(s.p.Columns)+40*len(s.p.Demand)+40*len(s.open)+100_000)
		if finished {
			size *= 1.05
		} else {
			size = max(16, size/1.2)
		}
	}
}

// neighbourhood draws open columns that start or end near a random row,
// favouring those that are cheap to change or are changed already.
func (s *search) neighbourhood(size int) []int32 {
	centre := s.p.Columns[s.open[s.random.IntN(len(s.open))]].From
	radius := int32(min(8*math.Pow(float64(len(s.p.Demand)), s.random.Float64()), model.MaxItems))
	near := func(row int32) bool { return max(row-centre, centre-row) <= radius }
	var drawn []radix.Entry
	seen := 0.0
	for _, j := range s.open {
		if c := s.p.Columns[j]; !near(c.From) && !near(c.To) {
			continue
		}
		seen++
		key := max(seen, float64(size))
		if s.best[j] != s.floor.x[j] {
			key = float64(size) / 2
		} else if key > float64(16*size) {
			continue
		}
		drawn = append(drawn, radix.Entry{Key: key * s.random.ExpFloat64(), Ref: j})
	}
	slices.SortFunc(drawn, func(a, b radix.Entry) int { return cmp.Compare(a.Key, b.Key) })
	columns := make([]int32, min(size, len(drawn)))
	for k := range columns {
		columns[k] = drawn[k].Ref
	}
	return columns
}
