package model

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
)

// OnlineCost returns V, the least worst-case cost of pinning the rank to a precision
// when each answer may guide the next query [3.1, 5.1]. It is the largest, over
// the obstructions, of the cost of the cheapest items that clear it. V is
// defined for one rank without counts, and is NaN otherwise.
func (s *Selection) OnlineCost(ctx context.Context, p Precision) (float64, error) {
	if err := p.Validate(); err != nil || len(s.windows) > 1 || s.countsMatter() {
		return math.NaN(), err
	}
	if w := s.windows[0]; !p.TooWide(w.Low, w.High) {
		return 0, nil
	}
	classes, err := s.classesByCost(ctx)
	if err != nil {
		return math.NaN(), err
	}
	spans, err := s.minimalSpans(ctx, p) // which a concurrent call of Obstructions has by now
	if err != nil {
		return math.NaN(), err
	}

	// The items that contain the obstruction are kept in a pool as it moves right.
	pool := newPool(classes.cost, classes.initial)
	var at, costliest span
	most := -1.0
	for i, c := range spans {
		if i%parallel.Block == 0 && ctx.Err() != nil {
			return math.NaN(), ctx.Err()
		}
		pool.move(classes, at, c)
		cost := pool.cheapest(s.demand(c))
		if cost > most {
			most, costliest = cost, c
		}
		at = c
	}

	// The sweep adds in floating point. Add up its costliest row again, in decimals.
	pool = newPool(classes.cost, classes.initial)
	pool.move(classes, span{}, costliest)
	var total decimal.Sum
	for class, need := 0, s.demand(costliest); need > 0; class++ {
		if taken := min(need, int64(pool.size[class])); taken > 0 {
			total.Add(classes.cost[class], taken)
			need -= taken
		}
	}
	return total.Float(), nil
}

// countsMatter reports whether an item with a count meets the window.
func (s *Selection) countsMatter() bool {
	if !s.counted() {
		return false
	}
	for _, c := range s.candidates {
		if it := &s.items[c.item]; it.Size() > 1 && it.High >= s.windows[0].Low && it.Low <= s.windows[0].High {
			return true
		}
	}
	return false
}
