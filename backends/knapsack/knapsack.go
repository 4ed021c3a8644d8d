// Package knapsack solves the interval problems of sums and means: those in
// which no column is in more than one row.
//
// Each row is a 0/1 knapsack, packed with the columns that are left at 0. The
// method is dynamic programming on an expanding core (Pisinger, "An
// expanding-core algorithm for the exact 0-1 knapsack problem", 1995; Martello,
// Pisinger and Toth, "Dynamic programming and strong bounds for the 0-1 knapsack
// problem", 1999). It starts from the greedy packing and considers the items in
// the order of their ratio's distance from that of the critical item, the first
// that does not fit. It keeps only the packings that are neither dominated nor
// pruned by their linear bound. Three additions serve the hard instances:
//
//   - pairing the packings with single items outside the core finds exact fits early;
//   - a cardinality bound closes the gap where costs are correlated with weights;
//   - at a fixed number of packings the list stops growing, and becomes a table
//     in which a depth-first search over the other items looks up completions.
//
// The problem is NP-hard, so some instances still need a gap or a time limit.
package knapsack

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// New returns the backend. It refuses a column that is in several rows, negative
// costs, equations and upper bounds other than 1.
func New() backends.Backend {
	return backend{maxStates: 1 << 20}
}

type backend struct {
	backends.IntervalOnly
	maxStates int // bounds the memory, at about 200 bytes each
}

func (backend) Info() backends.Info {
	return backends.Info{Name: "knapsack", Summary: "dynamic programming; sums and means only", Integer: true, Special: true}
}

func (b backend) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if reason := unsupported(p); reason != "" {
		return nil, fmt.Errorf("%w: knapsack is for sums and means, and here %s; flow takes any such problem", backends.ErrUnsupported, reason)
	}
	rows := splitRows(p)
	for i, r := range rows {
		if r.capacity < 0 {
			ray := make([]float64, len(rows))
			ray[i] = 1
			return &backends.Result{Status: backends.Infeasible, Ray: ray}, nil
		}
	}
	return settings.Search(ctx, "knapsack", func(ctx context.Context) (*backends.Result, error) {
		return b.solveRows(ctx, p, rows, settings), nil
	})
}

// unsupported says what makes p more than a set of knapsacks, or returns "".
func unsupported(p *model.Interval) string {
	for i, equal := range p.Equal {
		if equal {
			return fmt.Sprintf("row %d is an equation", i)
		}
	}
	for j, c := range p.Columns {
		switch {
		case c.To-c.From > 1:
			return fmt.Sprintf("column %d is in %d rows, not one, as is usual for a rank", j, c.To-c.From)
		case c.Cost < 0:
			return fmt.Sprintf("column %d has a negative cost", j)
		case p.UpperOf(j) != 1:
			return fmt.Sprintf("column %d has the upper bound %d, not 1", j, p.UpperOf(j))
		}
	}
	return ""
}

// solveRows solves feasible rows one after another. The caller's gap and progress
// are about the total, so all rows get a greedy solution and a bound first.
func (b backend) solveRows(ctx context.Context, p *model.Interval, rows []row, settings backends.Settings) *backends.Result {
	var total estimate
	for i := range rows {
		rows[i].start(ctx, p, b.maxStates)
		total = total.plus(rows[i].estimate())
	}
	if ctx.Err() == nil { // or else a row may lack its profits
		settings.Report(total.incumbent, total.bound)
	}
	gap := settings.LeastGap(total.bound, total.incumbent)

	result := &backends.Result{
		Status: backends.Optimal,
		X:      make([]float64, len(p.Columns)),
		Duals:  make([]float64, len(rows)),
		Bound:  new(float64),
	}
	for j, c := range p.Columns {
		if c.From < c.To {
			result.X[j] = 1
		}
	}
	for i := range rows {
		r := &rows[i]
		others := total.minus(r.estimate())
		status := r.solve(ctx, p, result.X, gap, func() {
			if settings.Progress != nil && ctx.Err() == nil {
				now := others.plus(r.estimate())
				settings.Report(now.incumbent, now.bound)
			}
		})
		if status != backends.Optimal && result.Status != backends.Limit {
			result.Status = status
		}
		final := r.estimate()
		total = others.plus(final)
		gap = max(0, gap-(final.incumbent-final.bound))
		result.Duals[i] = r.dual(p)
		*result.Bound += final.bound
	}
	return result
}

// estimate brackets an optimal cost.
type estimate struct{ incumbent, bound float64 }

func (e estimate) plus(other estimate) estimate {
	return estimate{e.incumbent + other.incumbent, e.bound + other.bound}
}

func (e estimate) minus(other estimate) estimate {
	return estimate{e.incumbent - other.incumbent, e.bound - other.bound}
}
