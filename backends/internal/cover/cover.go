// Package cover has what the backends greedy, enumerate and tree share. They
// all take covering problems: interval problems with ≥ rows, 0/1 columns, no
// weights and no negative cost.
package cover

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/internal/base/pqueue"
	"github.com/pindown-opt/pindown/model"
)

// Algorithm solves a feasible covering problem. The slack of a row is how many
// of its columns can be left out. When the context ends, it returns its error.
type Algorithm func(ctx context.Context, p *model.Interval, slack []int64) (*backends.Result, error)

// Solve runs the named algorithm as a backend must: it refuses other problems,
// answers infeasible ones itself, and turns the context's end into a status.
func Solve(ctx context.Context, name string, p *model.Interval, solve Algorithm) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if reason := unsupported(p); reason != "" {
		return nil, fmt.Errorf("%w: %s takes no %s", backends.ErrUnsupported, name, reason)
	}
	if ctx.Err() != nil {
		return &backends.Result{Status: backends.Limit}, nil
	}
	slack := p.MaxSurplus()
	if row := model.FirstViolated(slack); row >= 0 {
		ray := make([]float64, len(p.Demand))
		ray[row] = 1
		return &backends.Result{Status: backends.Infeasible, Ray: ray}, nil
	}
	for i, demand := range p.Demand {
		slack[i] += min(demand, 0) // no more can be left out than there are
	}
	result, err := solve(ctx, p, slack)
	if err != nil && err == ctx.Err() { //nolint:errorlint // a refusal stays one, even if it is late
		return &backends.Result{Status: backends.Limit}, nil
	}
	return result, err
}

// unsupported names what makes p no covering problem, or returns "".
func unsupported(p *model.Interval) string {
	if p.Weighted() {
		return "weights, which counts and sums need; the default backend does"
	}
	for i := range p.Equal {
		if p.Equal[i] {
			return fmt.Sprintf("equations, and row %d is one", i)
		}
	}
	for j, c := range p.Columns {
		if c.Cost < 0 {
			return fmt.Sprintf("negative costs, and column %d has one", j)
		}
		if p.UpperOf(j) != 1 {
			return fmt.Sprintf("upper bound but 1, and column %d has %d", j, p.UpperOf(j))
		}
	}
	return ""
}

// Sweep meets the rows from left to right. Where one is violated, it takes the
// candidates of least key among those that hold it. The candidates, which key
// marks with true, must be able to meet every row.
func Sweep(ctx context.Context, p *model.Interval, key func(column int) (float64, bool)) ([]float64, error) {
	// The columns that start in each row form a linked list. A link is a column's
	// index plus 1, and 0 ends the list.
	first, next := make([]int32, len(p.Demand)+1), make([]int32, len(p.Columns))
	for j, c := range p.Columns {
		first[c.From], next[j] = int32(j+1), first[c.From]
	}
	type candidate struct {
		key        float64
		column, to int32
	}
	started := pqueue.New(func(a, b candidate) bool { return a.key < b.key })
	x := make([]float64, len(p.Columns))
	ending := make([]int64, len(p.Demand)+1) // how many taken columns end before each row
	var activity, steps int64
	running := func() bool {
		steps++
		return steps%parallel.Block != 0 || ctx.Err() == nil
	}
	for i, demand := range p.Demand {
		for j := first[i] - 1; j >= 0; j = next[j] - 1 {
			if !running() {
				return nil, ctx.Err()
			}
			if k, ok := key(int(j)); ok {
				started.Push(candidate{k, j, p.Columns[j].To})
			}
		}
		activity -= ending[i]
		for activity < demand {
			if !running() {
				return nil, ctx.Err()
			}
			c := started.Pop()
			if int(c.to) > i {
				x[c.column] = 1
				activity++
				ending[c.to]++
			}
		}
	}
	return x, nil
}
