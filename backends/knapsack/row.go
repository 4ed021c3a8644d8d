package knapsack

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

const (
	// maxProfit bounds the total profit, so that the cardinality bound, which
	// adds a few such totals, cannot overflow.
	maxProfit = 1 << 60

	// minRoundedCost is the least cost of a solution, in units of rounded
	// profit, beside which the rounding is negligible.
	minRoundedCost = maxProfit >> 10

	// refineBatch is how many costs are read between two tests that they fit.
	refineBatch = 64
)

// row translates between a row of the problem and its knapsack. An item is
// packed if its column is 0, and its profit is the cost that this saves.
type row struct {
	items    []item
	capacity int64

	unit   *big.Rat // the cost that a profit of 1 stands for
	solver *solver
}

func splitRows(p *model.Interval) []row {
	sizes := make([]int, len(p.Demand))
	for _, c := range p.Columns {
		if c.From < c.To {
			sizes[c.From]++
		}
	}
	rows := make([]row, len(p.Demand))
	for i, demand := range p.Demand {
		rows[i] = row{items: make([]item, 0, sizes[i]), capacity: -demand}
	}
	for j, c := range p.Columns {
		if c.From < c.To {
			r := &rows[c.From]
			r.items = append(r.items, item{weight: p.WeightOf(j), column: int32(j)})
			r.capacity += p.WeightOf(j)
		}
	}
	return rows
}

// start gives the row a solver that has the greedy packing. If the context ends
// first, it has the empty packing and has stopped.
func (r *row) start(ctx context.Context, p *model.Interval, maxStates int) {
	exact := r.setProfits(ctx, p)
	r.solver = newSolver(ctx, r.items, r.capacity, maxStates, exact)
}

// solve finishes a started row, to within gap, and sets x for its columns, which
// must all be 1. It calls onProgress when r.estimate() has improved.
func (r *row) solve(ctx context.Context, p *model.Interval, x []float64, gap float64, onProgress func()) backends.Status {
	for {
		status := r.solver.run(r.profitWithin(gap), onProgress)
		for _, it := range r.solver.packing(r.capacity) {
			x[it.column] = 0
		}
		if r.solver.exact || status == backends.Limit || !r.packCostliest(p, x) {
			return status
		}
		r.start(ctx, p, r.solver.maxStates)
		if r.solver.stopped {
			return backends.Limit // with x as it is
		}
		for _, it := range r.items {
			x[it.column] = 1
		}
	}
}

// packCostliest removes the items that each cost more than the whole solution x, and
// reports whether there were any. No better solution can query such an item, so it stays
// in the knapsack and only takes up capacity.
//
// This matters when costs are rounded, since they are scaled so that their total fits 60
// bits: beside a cost of 1e30, costs of 3 and 4 both become 0. Solving again without the
// huge ones tells them apart. If x is costly enough for the scale, nothing is removed.
func (r *row) packCostliest(p *model.Interval, x []float64) bool {
	cost := 0.0
	for _, it := range r.items {
		cost += x[it.column] * p.Columns[it.column].Cost
	}
	if cost > r.costOf(minRoundedCost) {
		return false
	}
	before := len(r.items)
	r.items = slices.DeleteFunc(r.items, func(it item) bool {
		packed := p.Columns[it.column].Cost > cost
		if packed {
			r.capacity -= it.weight
		}
		return packed
	})
	return len(r.items) < before
}

// estimate returns the cost of the incumbent, or slightly more, and the bound.
func (r *row) estimate() estimate {
	s := r.solver
	return estimate{
		incumbent: r.costOf(s.totalProfit - s.incumbent.profit + r.roundingError()),
		bound:     r.costOf(s.totalProfit - s.bound),
	}
}

// dual returns the row's dual in the linear relaxation.
func (r *row) dual(p *model.Interval) float64 {
	critical := r.solver.critical
	if critical.weight == 0 {
		return 0
	}
	return p.Columns[critical.column].Cost / float64(critical.weight)
}

// roundingError bounds the profit that rounding has taken from any set of items.
func (r *row) roundingError() int64 {
	if r.solver.exact {
		return 0
	}
	return int64(len(r.items))
}

func (r *row) costOf(profit int64) float64 {
	cost, _ := new(big.Rat).Mul(r.unit, big.NewRat(profit, 1)).Float64()
	return cost
}

// profitWithin returns the greatest profit that is sure to stand for at most cost.
func (r *row) profitWithin(cost float64) int64 {
	profit, _ := new(big.Rat).Quo(decimal.Rat(min(cost, math.MaxFloat64)), r.unit).Float64()
	return max(0, int64(min(profit, maxProfit))-r.roundingError())
}

// setProfits counts the costs in their finest decimal place, which is exact, if
// their total then fits in maxProfit. Otherwise it scales them by a power of two
// so that it does, and rounds down. If the context ends, the profits are useless.
func (r *row) setProfits(ctx context.Context, p *model.Interval) (exact bool) {
	cost := func(i int) float64 { return p.Columns[r.items[i].column].Cost }
	total := 0.0
	for i := range r.items {
		total += cost(i)
	}
	fits := func(g *decimal.Grid) bool { return g.Approximate(total) <= maxProfit }
	grids, _ := parallel.Map(ctx, len(r.items), func(from, to int) (g decimal.Grid) {
		// Long decimals are slow to read, so stop once the grid is too fine.
		for first := from; first < to && fits(&g); first += refineBatch {
			for i := first; i < min(first+refineBatch, to); i++ {
				g.Refine(cost(i))
			}
		}
		return g
	})
	finest := decimal.Finest(grids...)
	if fits(&finest) {
		r.unit = finest.Unit()
		_ = parallel.Blocks(ctx, len(r.items), func(from, to int) {
			grid, units := decimal.Finest(finest), new(big.Int) // a Grid is for one goroutine
			for i := from; i < to; i++ {
				r.items[i].profit = grid.Units(units, cost(i)).Int64()
			}
		})
		return true
	}

	// The scale itself may be beyond the range of a float64.
	exponent := math.Ilogb(maxProfit) - 1 - math.Ilogb(total)
	r.unit, _ = new(big.Float).SetMantExp(big.NewFloat(1), -exponent).Rat(nil)
	_ = parallel.Blocks(ctx, len(r.items), func(from, to int) {
		for i := from; i < to; i++ {
			r.items[i].profit = int64(math.Ldexp(cost(i), exponent))
		}
	})
	return false
}
