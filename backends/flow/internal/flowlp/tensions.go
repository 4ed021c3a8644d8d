package flowlp

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/matrix/network"
)

// tensions is a program over the transpose of a network matrix, as in scheduling
// with precedences. Each variable is the tension π[head] − π[tail] of an arc of the
// tree, and each row's activity that of another arc.
//
// Its dual is a circulation. An upper bound u on a tension is an unlimited arc of
// cost u, a lower bound l is a reverse arc of cost −l, and a variable's cost is a
// fixed flow along its arc. The optimal potentials are π, and the flows are the
// bounds' multipliers.
type tensions struct {
	scaled
	graph *network.Graph // of the transpose: its Rows are the variables
}

// rowBound is the bound of a row that an arc stands for.
type rowBound struct {
	row  int
	sign float64 // of its multiplier: 1 for a lower bound, −1 for an upper
}

func (t tensions) circulation() *circulation {
	c, _ := t.dual()
	return c
}

// dual returns the circulation, and the bounds that its first arcs stand for.
func (t tensions) dual() (*circulation, []rowBound) {
	c := &circulation{nodes: len(t.graph.Rows) + 1, basicPotentials: true}
	addUpperBound := func(tail, head int32, bound float64) (added bool) {
		if math.IsInf(bound, 1) {
			return false
		}
		c.arcs = append(c.arcs, arc{tail: tail, head: head, upper: math.Inf(1), cost: bound})
		return true
	}
	var bounds []rowBound
	for i, a := range t.graph.Columns {
		lower, upper := t.rowBounds(i)
		if addUpperBound(a.Head, a.Tail, -lower) {
			bounds = append(bounds, rowBound{i, 1})
		}
		if addUpperBound(a.Tail, a.Head, upper) {
			bounds = append(bounds, rowBound{i, -1})
		}
	}
	for j, a := range t.graph.Rows {
		lower, upper := t.variableBounds(j)
		addUpperBound(a.Head, a.Tail, -lower)
		addUpperBound(a.Tail, a.Head, upper)
		c.arcs = append(c.arcs, arc{tail: a.Tail, head: a.Head, lower: t.cost(j), upper: t.cost(j)})
	}
	return c, bounds
}

func (t tensions) solve(ctx context.Context) (*backends.Result, error) {
	c, bounds := t.dual()
	found, err := c.solve(ctx)
	if err != nil {
		return nil, err
	}
	if found.cut != nil {
		return t.unboundedIfFeasible(ctx, c, bounds)
	}
	if found.cycle != nil {
		return t.infeasible(found.cycle, bounds), nil
	}
	result := &backends.Result{Status: backends.Optimal, X: make([]float64, len(t.p.Vars)), Duals: make([]float64, len(t.p.Rows))}
	for j, a := range t.graph.Rows {
		result.X[j] = found.tension(a.Tail, a.Head)
	}
	for k, b := range bounds {
		result.Duals[b.row] += b.sign * found.flow[k]
	}
	return result, nil
}

// unboundedIfFeasible decides a program whose dual is infeasible.
func (t tensions) unboundedIfFeasible(ctx context.Context, c *circulation, bounds []rowBound) (*backends.Result, error) {
	for k, a := range c.arcs {
		if isCost := a.lower == a.upper; isCost {
			c.arcs[k].lower, c.arcs[k].upper = 0, 0
		}
	}
	found, err := c.solve(ctx)
	switch {
	case err != nil:
		return nil, err
	case found.cycle != nil:
		return t.infeasible(found.cycle, bounds), nil
	}
	return &backends.Result{Status: backends.Unbounded}, nil
}

// infeasible returns a ray with the rows on a cycle of negative cost.
func (t tensions) infeasible(cycle []int32, bounds []rowBound) *backends.Result {
	ray := make([]float64, len(t.p.Rows))
	for _, k := range cycle {
		if int(k) < len(bounds) {
			ray[bounds[k].row] += bounds[k].sign
		}
	}
	return &backends.Result{Status: backends.Infeasible, Ray: ray}
}
