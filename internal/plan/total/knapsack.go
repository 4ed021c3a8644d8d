package total

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

// Knapsack is the choice of queries for a sum or a mean, as a weighted interval
// problem. Each column has a size, and the sizes of the columns that are left at
// 0 have to fit in a given capacity. One row says so. Columns that exceed it
// by themselves are in a second row, which demands them all. A row that would
// demand nothing is left out, with its columns.
//
// The sizes are scaled to integers exactly where they fit in [model.MaxCount].
// Otherwise they are rounded, and the true problem lies between
// [Knapsack.Restricted] and [Knapsack.Relaxed].
type Knapsack struct {
	// Problem is exact, or a restriction: its solutions are feasible for the true problem.
	Problem *model.Interval

	// Items has the index of each column's item.
	Items []int32

	// Narrowest is the width that querying every item guarantees. If that is
	// too wide, Problem is infeasible.
	Narrowest float64

	// If a column stands for not querying its item, allQueries has the queries
	// when every column is 0. Otherwise it is nil.
	allQueries []int

	rounding *rounding // nil if Problem is exact
}

// Knapsack returns the problem of the cheapest queries that guarantee the width
// delta. A column stands for querying its item, and its size is the width that
// the query is sure to remove.
func (t *Total) Knapsack(ctx context.Context, delta, answerWidth float64) (*Knapsack, error) {
	if err := notNegative("delta", delta); err != nil {
		return nil, err
	}
	k, irreducible, err := t.emptyKnapsack(ctx, answerWidth)
	if err != nil || math.IsInf(delta, 1) {
		return k, err
	}
	if k.Narrowest > delta {
		k.Problem.Demand = []int64{1}
		return k, nil
	}
	allowed := decimal.Rat(delta) // the removable width that may stay
	allowed.Mul(allowed, t.divisor)
	allowed.Sub(allowed, irreducible)

	grid, err := t.grid(ctx, func(g *decimal.Grid, it *model.Item) {
		g.Refine(it.Low)
		g.Refine(it.High)
		g.Refine(answerWidth)
	})
	if err != nil {
		return nil, err
	}
	capacity := grid.Floor(allowed)
	gains := func() sizeFunc {
		grid := decimal.Finest(grid) // a copy for this goroutine
		gain, term, product := new(big.Int), new(big.Int), new(big.Int)
		return func(j int) *big.Int {
			it := &t.items[j]
			switch {
			case !decimal.Wider(it.Low, it.High, answerWidth):
				return gain.SetInt64(0)
			case !finite(it.Low) || !finite(it.High):
				return gain.Add(capacity, term.SetInt64(1)) // it never fits
			}
			gain.Sub(grid.Units(gain, it.High), grid.Units(term, it.Low))
			if answerWidth > 0 {
				gain.Sub(gain, grid.Units(term, answerWidth))
			}
			return product.Mul(gain, term.SetInt64(it.Size()))
		}
	}
	if err := k.pack(ctx, len(t.items), gains, capacity, func(j int) float64 { return t.items[j].Cost }); err != nil {
		return nil, err
	}
	return k, nil
}

// KnapsackWithin returns the problem of the narrowest width that queries can
// guarantee at a cost of at most budget. A column stands for not querying its
// item: its size is the item's cost, and its cost the width that stays.
func (t *Total) KnapsackWithin(ctx context.Context, budget, answerWidth float64) (*Knapsack, error) {
	if budget < 0 || math.IsNaN(budget) {
		return nil, fmt.Errorf("%w: the budget is %v; it must be zero or more", model.ErrCost, budget)
	}
	k, _, err := t.emptyKnapsack(ctx, answerWidth)
	if err != nil {
		return nil, err
	}
	gains := make([]float64, len(t.items))
	err = parallel.Blocks(ctx, len(gains), func(from, to int) {
		for j := from; j < to; j++ {
			gains[j] = guaranteedGain(&t.items[j], answerWidth)
		}
	})
	if err != nil {
		return nil, err
	}
	var unbounded decimal.Sum // the cost of the unbounded items, without which no query helps
	for j, gain := range gains {
		switch {
		case math.IsInf(gain, 1):
			unbounded.Add(t.items[j].Cost, 1)
		case gain > model.MaxCost:
			reason := fmt.Sprintf("its width times its count is above %v, the limit for a budget", model.MaxCost)
			return nil, &model.ItemError{Index: j, Field: "high", Reason: reason, Err: model.ErrBounds}
		}
		if gain > 0 {
			k.allQueries = append(k.allQueries, j)
		}
	}
	remaining := decimal.Rat(min(budget, math.MaxFloat64))
	remaining.Sub(remaining, unbounded.Rat())
	if remaining.Sign() < 0 {
		k.allQueries = nil
		return k, nil
	}
	grid, err := t.grid(ctx, func(g *decimal.Grid, it *model.Item) { g.Refine(it.Cost) })
	if err != nil {
		return nil, err
	}
	costs := func() sizeFunc {
		grid, cost := decimal.Finest(grid), new(big.Int)
		return func(j int) *big.Int {
			if gains[j] == 0 || math.IsInf(gains[j], 1) {
				return cost.SetInt64(0)
			}
			return grid.Units(cost, t.items[j].Cost)
		}
	}
	if err := k.pack(ctx, len(gains), costs, grid.Floor(remaining), func(j int) float64 { return gains[j] }); err != nil {
		return nil, err
	}
	return k, nil
}

// guaranteedGain returns the width that querying the item is sure to take off the sum.
// It is infinite only for an unbounded item.
func guaranteedGain(it *model.Item, answerWidth float64) float64 {
	switch {
	case !decimal.Wider(it.Low, it.High, answerWidth):
		return 0
	case !finite(it.Low) || !finite(it.High):
		return math.Inf(1)
	}
	var gain decimal.Sum
	gain.Add(it.High, it.Size())
	gain.Add(-it.Low, it.Size())
	gain.Add(-answerWidth, it.Size())
	return max(math.SmallestNonzeroFloat64, min(gain.Float(), math.MaxFloat64))
}

// emptyKnapsack returns a knapsack with no columns yet, and the width of the sum
// that no queries remove.
func (t *Total) emptyKnapsack(ctx context.Context, answerWidth float64) (k *Knapsack, irreducible *big.Rat, err error) {
	if err := notNegative("the answer width", answerWidth); err != nil {
		return nil, nil, err
	}
	irreducible, err = t.widthAfter(ctx, func(int) bool { return true }, answerWidth)
	if err != nil {
		return nil, nil, err
	}
	return &Knapsack{Problem: new(model.Interval), Narrowest: t.roundUp(irreducible)}, irreducible, nil
}

// grid returns a grid that has been refined for every item.
func (t *Total) grid(ctx context.Context, refine func(*decimal.Grid, *model.Item)) (decimal.Grid, error) {
	grids, err := parallel.Map(ctx, len(t.items), func(from, to int) (g decimal.Grid) {
		for j := from; j < to; j++ {
			refine(&g, &t.items[j])
		}
		return g
	})
	return decimal.Finest(grids...), err
}

// Queries returns, in increasing order, the items that a solution queries.
func (k *Knapsack) Queries(x []float64) []int {
	chosen := []int{}
	for column, item := range k.Items {
		if isChosen(x, column) {
			chosen = append(chosen, int(item))
		}
	}
	if k.allQueries == nil {
		return chosen
	}
	// Both lists are in increasing order.
	return slices.DeleteFunc(slices.Clone(k.allQueries), func(item int) bool {
		if len(chosen) == 0 || chosen[0] != item {
			return false
		}
		chosen = chosen[1:]
		return true
	})
}

// isChosen reports whether a column is 1. A nil x has all columns at 1.
func isChosen(x []float64, column int) bool { return column >= len(x) || x[column] > 0.5 }
