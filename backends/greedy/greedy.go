// Package greedy solves problems in which all costs are equal, in O(n log n)
// time. It goes through the rows from left to right, and where one is violated
// takes the columns that reach farthest to the right (Theorem 4.1 of Feder et
// al., "Computing the Median with Uncertainty").
package greedy

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/cover"
	"github.com/pindown-opt/pindown/model"
)

const name = "greedy"

// New returns the backend. It refuses unequal or negative costs, weights,
// equations and upper bounds other than 1.
func New() backends.Backend { return solver{} }

type solver struct{ backends.IntervalOnly }

func (solver) Info() backends.Info {
	return backends.Info{Name: name, Summary: "the paper's greedy algorithm; equal costs only", Special: true}
}

func (solver) SolveInterval(ctx context.Context, p *model.Interval, _ backends.Settings) (*backends.Result, error) {
	return cover.Solve(ctx, name, p, solve)
}

func solve(ctx context.Context, p *model.Interval, _ []int64) (*backends.Result, error) {
	for _, c := range p.Columns {
		if first := p.Columns[0].Cost; c.Cost != first {
			return nil, fmt.Errorf("%w: %s needs equal costs, and here are both %v and %v; flow takes any costs",
				backends.ErrUnsupported, name, first, c.Cost)
		}
	}
	x, err := cover.Sweep(ctx, p, func(j int) (float64, bool) { return -float64(p.Columns[j].To), true })
	if err != nil {
		return nil, err
	}
	return &backends.Result{Status: backends.Optimal, X: x}, nil
}
