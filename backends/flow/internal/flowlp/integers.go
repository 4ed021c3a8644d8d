package flowlp

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow/internal/mincost"
)

// noise is the relative size of a violation that is put down to how fractions are
// written: three supplies of 0.333333333333 meet a demand of 1. The checker takes
// so small a violation for no proof. Integers have no noise.
const noise = 1e-10

var errTooLarge = fmt.Errorf("%w: the model's numbers add up to more than a float64 holds", backends.ErrUnsupported)

// integerNetwork is a circulation in the form that package mincost takes.
//
// Each flow is measured from a finite bound, its anchor, and what the anchors bring
// to a node is its supply. An arc with only an upper bound is thereby reversed, one
// with no bound becomes two opposite arcs, and a fixed one is left out.
type integerNetwork struct {
	mincost.Network
	source         *circulation
	amounts, costs mincost.Scale
	parts          []part // of each of the network's arcs
}

// part says which arc of the circulation an arc adds its flow to, and with what sign.
type part struct {
	arc  int32
	sign int8
}

func finiteOrZero(x float64) float64 {
	if math.IsInf(x, 0) {
		return 0
	}
	return x
}

// anchor returns the bound that the arc's flow is measured from, or 0.
func (a *arc) anchor() float64 {
	if math.IsInf(a.lower, -1) {
		return finiteOrZero(a.upper)
	}
	return a.lower
}

// scales returns the scales of the bounds and of the costs.
func (c *circulation) scales() (amounts, costs mincost.Scale, err error) {
	var totalAmount, totalCost, costliest float64
	for _, a := range c.arcs {
		totalAmount += math.Abs(a.anchor()) + finiteOrZero(math.Abs(a.upper))
		totalCost += math.Abs(a.cost)
		costliest = max(costliest, math.Abs(a.cost))
	}
	maxPath := min(totalCost, costliest*float64(c.nodes))
	if math.IsInf(totalAmount, 1) || math.IsInf(maxPath, 1) {
		return amounts, costs, errTooLarge
	}
	bound := func(k int) float64 {
		if k%2 == 0 {
			return finiteOrZero(c.arcs[k/2].lower)
		}
		return finiteOrZero(c.arcs[k/2].upper)
	}
	cost := func(k int) float64 { return c.arcs[k].cost }

	// An anchor counts twice, in a supply and in a capacity. A further factor of
	// two leaves room for rounding.
	amounts = mincost.NewScale(2*len(c.arcs), bound, totalAmount, mincost.MaxFlow/4)
	costs = mincost.NewScale(len(c.arcs), cost, maxPath, mincost.MaxPathCost/2)
	return amounts, costs, nil
}

func (c *circulation) inIntegers() (*integerNetwork, error) {
	amounts, costs, err := c.scales()
	if err != nil {
		return nil, err
	}
	g := &integerNetwork{source: c, amounts: amounts, costs: costs, parts: make([]part, 0, len(c.arcs))}
	g.Supply, g.Arcs = make([]int64, c.nodes), make([]mincost.Arc, 0, len(c.arcs))
	for k, a := range c.arcs {
		anchor, cost := amounts.Apply(a.anchor()), costs.Apply(a.cost)
		g.Supply[a.tail] -= anchor
		g.Supply[a.head] += anchor

		capacity := int64(mincost.Unlimited)
		if !math.IsInf(a.upper, 1) {
			capacity = amounts.Apply(a.upper) - anchor
		}
		if capacity > 0 {
			g.Arcs = append(g.Arcs, mincost.Arc{Tail: a.tail, Head: a.head, Cost: cost, Capacity: capacity})
			g.parts = append(g.parts, part{int32(k), 1})
		}
		if math.IsInf(a.lower, -1) {
			g.Arcs = append(g.Arcs, mincost.Arc{Tail: a.head, Head: a.tail, Cost: -cost, Capacity: mincost.Unlimited})
			g.parts = append(g.parts, part{int32(k), -1})
		}
	}
	return g, nil
}

// solve solves the network. If it lacks an optimum only by noise, the noise is
// removed and it is solved again: at most once for a cycle, and once for a cut.
func (g *integerNetwork) solve(ctx context.Context) (*outcome, error) {
	solution, err := mincost.Solve(ctx, &g.Network)
	if err == nil && solution.Cycle != nil && g.isNoisyCycle(solution.Cycle) {
		g.raiseCosts()
		solution, err = mincost.Solve(ctx, &g.Network)
	}
	if err == nil && solution.Cut != nil && g.isNoisyCut(solution.Cut) {
		for v, imbalance := range g.Imbalances(solution.Flow) {
			g.Supply[v] -= imbalance
		}
		solution, err = mincost.Solve(ctx, &g.Network)
	}
	switch {
	case err != nil:
		return nil, err
	case solution.Cut != nil:
		return &outcome{cut: solution.Cut}, nil
	case solution.Cycle != nil:
		for k, a := range solution.Cycle {
			solution.Cycle[k] = g.parts[a].arc
		}
		return &outcome{cycle: solution.Cycle}, nil
	}
	if g.source.basicPotentials {
		g.MakeBasic(solution)
	}
	tension := func(tail, head int32) float64 {
		return g.costs.Undo(solution.Potential[head] - solution.Potential[tail])
	}
	return &outcome{flow: g.circulationFlow(solution.Flow), tension: tension}, nil
}

// isNoisyCycle reports whether the cost of a cycle is negative only by noise.
func (g *integerNetwork) isNoisyCycle(cycle []int32) bool {
	var total, magnitude float64
	for _, a := range cycle {
		cost := float64(g.parts[a].sign) * g.source.arcs[g.parts[a].arc].cost
		total += cost
		magnitude += math.Abs(cost)
	}
	return !g.costs.Integral() && -total <= noise*magnitude
}

// raiseCosts adds to the cost of each unlimited arc what rounding may have taken.
func (g *integerNetwork) raiseCosts() {
	const writtenError = 1e-11 // of a number with 12 digits
	for k, a := range g.Arcs {
		if a.Capacity == mincost.Unlimited && a.Cost != 0 {
			g.Arcs[k].Cost += 1 + int64(writtenError*math.Abs(float64(a.Cost)))
		}
	}
}

// isNoisyCut reports whether what must leave a set of nodes exceeds what can enter
// it only by noise.
func (g *integerNetwork) isNoisyCut(cut []bool) bool {
	var shortfall, magnitude float64
	for _, a := range g.source.arcs {
		switch {
		case cut[a.tail] && !cut[a.head]:
			shortfall += a.lower
			magnitude += math.Abs(a.lower)
		case cut[a.head] && !cut[a.tail]:
			shortfall -= a.upper
			magnitude += math.Abs(a.upper)
		}
	}
	return !g.amounts.Integral() && shortfall <= noise*magnitude
}

// circulationFlow returns the flow on each arc of the circulation. One at a bound
// has that very number, even if the bound was rounded.
func (g *integerNetwork) circulationFlow(flow []int64) []float64 {
	fromAnchor := make([]int64, len(g.source.arcs))
	for a, p := range g.parts {
		fromAnchor[p.arc] += int64(p.sign) * flow[a]
	}
	values := make([]float64, len(fromAnchor))
	for k, a := range g.source.arcs {
		if fromAnchor[k] == 0 {
			values[k] = a.anchor()
			continue
		}
		units := g.amounts.Apply(a.anchor()) + fromAnchor[k]
		values[k] = g.amounts.Undo(units)
		if !math.IsInf(a.upper, 1) && units == g.amounts.Apply(a.upper) {
			values[k] = a.upper
		}
	}
	return values
}
