package flowlp

import (
	"context"
	"math"
	"slices"
)

// outlierRatio is how many times the smallest of its kind a bound or a cost has to
// be to count as a stand-in for infinity.
const outlierRatio = 1e9

// arc carries a flow within bounds, which may be negative or infinite.
type arc struct {
	tail, head         int32
	lower, upper, cost float64
}

// circulation is the problem of the cheapest flow that is balanced at every node.
type circulation struct {
	nodes int
	arcs  []arc

	basicPotentials bool // the potentials, and not only the flows, have to be a vertex
}

// outcome is what [mincost.Solution] is to a network.
type outcome struct {
	flow    []float64
	tension func(tail, head int32) float64 // π[head] − π[tail]
	cut     []bool
	cycle   []int32
}

// solve returns an optimum, a violated cut or a cycle of negative cost.
//
// A capacity or a penalty such as 1e20 leaves no digits for the other numbers. If
// those have to be rounded, a relaxation without the outliers is tried first.
func (c *circulation) solve(ctx context.Context) (*outcome, error) {
	g, err := c.inIntegers()
	if err != nil || !g.amounts.Exact() || !g.costs.Exact() {
		if found := c.solveWithoutOutliers(ctx); found != nil {
			return found, nil
		}
	}
	if err != nil {
		return nil, err
	}
	return g.solve(ctx)
}

// solveWithoutOutliers returns nil unless there are outliers, and the outcome
// without them holds with them too.
func (c *circulation) solveWithoutOutliers(ctx context.Context) *outcome {
	relaxed := c.withoutOutliers()
	if slices.Equal(relaxed.arcs, c.arcs) {
		return nil
	}
	g, err := relaxed.inIntegers()
	if err != nil {
		return nil
	}
	found, err := g.solve(ctx)
	if err != nil || !c.confirms(relaxed, found) {
		return nil
	}
	return found
}

// withoutOutliers returns a copy without the huge bounds that permit a flow, as
// opposed to forcing one, and with the huge costs capped.
func (c *circulation) withoutOutliers() *circulation {
	leastAmount, leastCost := math.Inf(1), math.Inf(1)
	lessen := func(least *float64, x float64) {
		if x != 0 {
			*least = min(*least, math.Abs(x))
		}
	}
	for _, a := range c.arcs {
		lessen(&leastAmount, a.lower)
		lessen(&leastAmount, a.upper)
		lessen(&leastCost, a.cost)
	}
	// Powers of ten need no more decimal places than the other numbers.
	ceiling := func(least float64) float64 { return math.Pow(10, math.Ceil(math.Log10(outlierRatio*least))) }
	maxAmount, maxCost := ceiling(leastAmount), ceiling(leastCost)

	relaxed := *c
	relaxed.arcs = slices.Clone(c.arcs)
	for k := range relaxed.arcs {
		a := &relaxed.arcs[k]
		if a.lower < -maxAmount {
			a.lower = math.Inf(-1)
		}
		if a.upper > maxAmount {
			a.upper = math.Inf(1)
		}
		a.cost = max(-maxCost, min(a.cost, maxCost))
	}
	return &relaxed
}

// confirms reports whether an outcome of the relaxed circulation is one of c. An
// optimum is if it keeps the bounds, and has each arc whose cost was capped at its
// cheaper bound.
func (c *circulation) confirms(relaxed *circulation, found *outcome) bool {
	if found.cut != nil {
		return true
	}
	if found.cycle != nil {
		return !slices.ContainsFunc(found.cycle, func(k int32) bool { return c.arcs[k] != relaxed.arcs[k] })
	}
	for k, a := range c.arcs {
		lower, upper := a.lower, a.upper
		if a.cost > relaxed.arcs[k].cost {
			upper = lower
		}
		if a.cost < relaxed.arcs[k].cost {
			lower = upper
		}
		if found.flow[k] < lower || found.flow[k] > upper {
			return false
		}
	}
	return true
}
