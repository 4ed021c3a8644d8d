package flowlp

import (
	"context"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/matrix/network"
)

// flows is a program over a network matrix. Each variable is the flow along its
// column's arc, and each row's activity the flow against its arc of the tree. A
// row's dual is the rise in potential along that arc.
type flows struct {
	scaled
	graph *network.Graph
}

// circulation has the variables' arcs, and then the rows'.
func (f flows) circulation() *circulation {
	c := &circulation{nodes: len(f.graph.Rows) + 1, arcs: make([]arc, 0, len(f.p.Vars)+len(f.p.Rows))}
	for j, a := range f.graph.Columns {
		lower, upper := f.variableBounds(j)
		c.arcs = append(c.arcs, arc{tail: a.Tail, head: a.Head, lower: lower, upper: upper, cost: f.cost(j)})
	}
	for i, a := range f.graph.Rows {
		lower, upper := f.rowBounds(i)
		c.arcs = append(c.arcs, arc{tail: a.Head, head: a.Tail, lower: lower, upper: upper})
	}
	return c
}

func (f flows) solve(ctx context.Context) (*backends.Result, error) {
	c := f.circulation()
	found, err := c.solve(ctx)
	if err != nil {
		return nil, err
	}
	if found.cycle != nil {
		return f.unboundedIfFeasible(ctx, c)
	}
	if found.cut != nil {
		return f.infeasible(found.cut), nil
	}
	result := &backends.Result{Status: backends.Optimal, X: found.flow[:len(f.p.Vars)], Duals: make([]float64, len(f.p.Rows))}
	for i, a := range f.graph.Rows {
		result.Duals[i] = found.tension(a.Tail, a.Head)
	}
	return result, nil
}

func (f flows) unboundedIfFeasible(ctx context.Context, c *circulation) (*backends.Result, error) {
	for k := range c.arcs {
		c.arcs[k].cost = 0
	}
	found, err := c.solve(ctx)
	switch {
	case err != nil:
		return nil, err
	case found.cut != nil:
		return f.infeasible(found.cut), nil
	}
	return &backends.Result{Status: backends.Unbounded}, nil
}

// infeasible returns a ray with the rows that cross a violated cut.
func (f flows) infeasible(cut []bool) *backends.Result {
	ray := make([]float64, len(f.p.Rows))
	for i, a := range f.graph.Rows {
		if cut[a.Head] {
			ray[i]++
		}
		if cut[a.Tail] {
			ray[i]--
		}
	}
	return &backends.Result{Status: backends.Infeasible, Ray: ray}
}
