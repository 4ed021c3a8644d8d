package model

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/internal/decimal"
	"github.com/pindown-opt/pindown/internal/parallel"
	"github.com/pindown-opt/pindown/internal/radix"
)

// OnlineCost returns V, the least worst-case cost of pinning the rank to delta
// when each answer may guide the next query [3.1, 5.1]. It is the largest, over
// the obstructions, of the cost of the cheapest items that clear it. V is
// defined for one rank without counts, and is NaN otherwise.
func (s *Selection) OnlineCost(ctx context.Context, delta float64) (float64, error) {
	cuts, err := s.cuts(ctx, delta)
	switch {
	case err != nil || len(s.windows) > 1 || s.countsMatter():
		return math.NaN(), err
	case len(cuts) == 0:
		return 0, nil
	}
	classes, err := s.classesByCost(ctx)
	if err != nil {
		return math.NaN(), err
	}

	// The items that contain the obstruction are kept in a pool as it moves right.
	pool := newPool(classes.cost, classes.initial)
	var at, dearest cut
	most := -1.0
	for i, c := range cuts {
		if i%parallel.Block == 0 && ctx.Err() != nil {
			return math.NaN(), ctx.Err()
		}
		classes.move(pool, at, c)
		if cost := pool.cheapest(s.demand(c)); cost > most {
			most, dearest = cost, c
		}
		at = c
	}

	pool = newPool(classes.cost, classes.initial)
	classes.move(pool, cut{}, dearest)
	var total decimal.Sum
	for class, need := 0, s.demand(dearest); need > 0; class++ {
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

// costClasses numbers the candidates' distinct costs in increasing order.
type costClasses struct {
	cost        []float64
	initial     []int32 // by class, the candidates whose low is below the bracket
	lows, highs []classedEnd
}

// classedEnd is a sorted end's class, and the place of its item's other end.
type classedEnd struct {
	class, other int32
}

// classesByCost is computed on first use, and serves every width.
func (s *Selection) classesByCost(ctx context.Context) (*costClasses, error) {
	s.costOrder.Lock()
	defer s.costOrder.Unlock()
	if s.costOrder.costClasses != nil {
		return s.costOrder.costClasses, nil
	}
	byCost := make([]radix.Entry, len(s.candidates))
	for n, c := range s.candidates {
		byCost[n] = radix.Entry{Key: s.items[c.item].Cost, Ref: int32(n)}
	}
	if err := radix.Sort(ctx, byCost); err != nil {
		return nil, err
	}
	classes := &costClasses{lows: make([]classedEnd, len(s.lows.sorted)), highs: make([]classedEnd, len(s.highs.sorted))}
	classOf := make([]int32, len(s.candidates))
	for n, e := range byCost {
		if n == 0 || e.Key != byCost[n-1].Key {
			classes.cost = append(classes.cost, e.Key)
		}
		classOf[e.Ref] = int32(len(classes.cost) - 1)
	}
	classes.initial = make([]int32, len(classes.cost))
	for n, c := range s.candidates {
		classes.initial[classOf[n]] += bit(c.low == 0)
	}
	for i, e := range s.lows.sorted {
		classes.lows[i] = classedEnd{classOf[e.Ref], s.candidates[e.Ref].high}
	}
	for i, e := range s.highs.sorted {
		classes.highs[i] = classedEnd{classOf[e.Ref], s.candidates[e.Ref].low}
	}
	s.costOrder.costClasses = classes
	return classes, nil
}

// move changes the pool from the items that contain one obstruction to those
// that contain a later one. An item whose high is passed before its low lies
// inside an obstruction, and never counts.
func (c *costClasses) move(p *pool, from, to cut) {
	for _, e := range c.lows[from.lows:to.lows] {
		p.add(e.class, bit(e.other >= from.highs))
	}
	for _, e := range c.highs[from.highs:to.highs] {
		p.add(e.class, -bit(e.other <= to.lows))
	}
}
