// Package outside is a backend that lives in a module of its own.
package outside

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// maxPoints bounds the work of one call.
const maxPoints = 1 << 20

// Exhaustive tries every solution of a small interval problem.
type Exhaustive struct{ backends.IntervalOnly }

// Info marks the backend as special, since it refuses large problems.
func (Exhaustive) Info() backends.Info {
	return backends.Info{Name: "exhaustive", Summary: "tries every solution", Integer: true, Special: true}
}

// SolveInterval searches within the time limit of the settings.
func (Exhaustive) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	points := 1.0
	for j := range p.Columns {
		points *= float64(p.UpperOf(j) + 1)
	}
	if points > maxPoints {
		return nil, fmt.Errorf("%w: %g solutions are too many to try", backends.ErrUnsupported, points)
	}
	return settings.Search(ctx, "exhaustive", func(ctx context.Context) (*backends.Result, error) {
		return tryAll(ctx, p, settings), nil
	})
}

// tryAll counts through all values of the columns, like an odometer. It knows no bound,
// and so has no use for a gap.
func tryAll(ctx context.Context, p *model.Interval, settings backends.Settings) *backends.Result {
	best, least := &backends.Result{Status: backends.Infeasible}, 0.0
	for x := make([]float64, len(p.Columns)); ctx.Err() == nil; {
		if cost, ok := evaluate(p, x); ok && (best.X == nil || cost < least) {
			best, least = &backends.Result{Status: backends.Optimal, X: append([]float64{}, x...)}, cost
			settings.Report(cost, math.Inf(-1))
		}
		j := 0
		for ; j < len(x) && x[j] == float64(p.UpperOf(j)); j++ {
			x[j] = 0
		}
		if j == len(x) {
			return best
		}
		x[j]++
	}
	return &backends.Result{Status: backends.Limit, X: best.X}
}

func evaluate(p *model.Interval, x []float64) (cost float64, feasible bool) {
	cover := make([]int64, len(p.Demand))
	for j, c := range p.Columns {
		cost += c.Cost * x[j]
		for i := c.From; i < c.To; i++ {
			cover[i] += int64(x[j]) * p.WeightOf(j)
		}
	}
	for i, demand := range p.Demand {
		if cover[i] < demand || p.IsEqual(i) && cover[i] > demand {
			return 0, false
		}
	}
	return cost, true
}
