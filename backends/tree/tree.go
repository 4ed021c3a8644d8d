// Package tree approximates the optimum of a problem with k rows to within a
// factor of max(1, 2·log₂k) (Theorem 6.2 of Feder et al., "Computing the Median
// with Uncertainty").
//
// The rows are the leaves of a balanced binary tree. Each column is cut into at
// most that many pieces, each of which is a node and has the column's full
// cost. A dynamic program chooses pieces optimally, and a column is taken if any
// of its pieces is. The program's tables are convex, so it keeps only their
// slopes and takes O(n log²k) time.
package tree

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/cover"
	"github.com/pindown-opt/pindown/internal/base/radix"
	"github.com/pindown-opt/pindown/model"
)

const name = "tree"

// New returns the backend. Its status is Feasible, and its Bound is the cost of
// the pieces divided by the most that any column has. It refuses negative costs,
// weights, equations and upper bounds other than 1.
func New() backends.Backend { return solver{} }

type solver struct{ backends.IntervalOnly }

func (solver) Info() backends.Info {
	return backends.Info{Name: name, Summary: "the paper's approximation, within 2·log₂k of the optimum", Special: true}
}

func (solver) SolveInterval(ctx context.Context, p *model.Interval, _ backends.Settings) (*backends.Result, error) {
	return cover.Solve(ctx, name, p, solve)
}

func solve(ctx context.Context, p *model.Interval, _ []int64) (*backends.Result, error) {
	cheapest := make([]radix.Entry, 0, len(p.Columns))
	for j, c := range p.Columns {
		if c.From < c.To {
			cheapest = append(cheapest, radix.Entry{Key: c.Cost, Ref: int32(j)})
		}
	}
	if err := radix.Sort(ctx, cheapest); err != nil {
		return nil, err
	}
	t := &program{ctx: ctx, demand: p.Demand, pieces: make([]uint8, len(p.Columns))}
	for _, e := range cheapest {
		t.stack = append(t.stack, column{p.Columns[e.Ref], e.Ref})
	}
	taken, bound := make([]bool, len(p.Columns)), 0.0
	if len(cheapest) > 0 {
		root, _ := t.build(0, int32(len(p.Demand)), t.stack)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		root.choose(0, func(j int32) {
			taken[j] = true
			bound += p.Columns[j].Cost
		})
		bound /= float64(slices.Max(t.pieces))
	}

	// A column also meets rows for which its pieces were not chosen, so that
	// some of the columns are not needed.
	x, err := cover.Sweep(ctx, p, func(j int) (float64, bool) {
		c := p.Columns[j]
		return c.Cost / float64(c.To-c.From), taken[j]
	})
	if err != nil {
		return nil, err
	}
	return &backends.Result{Status: backends.Feasible, X: x, Bound: &bound}, nil
}
