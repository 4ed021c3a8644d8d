package sift

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// integralityTolerance is how far a backend's value may be from the integer that
// it stands for.
const integralityTolerance = 1e-6

// solveDirectly has the wrapped backend solve a problem that is known to be
// feasible. The guess at its duals may be nil.
func (s sifter) solveDirectly(ctx context.Context, p *model.Interval, guess []float64) (optimum, error) {
	if len(p.Demand) == 0 {
		return optimum{x: make([]float64, len(p.Columns)), y: []float64{}}, nil
	}
	result, err := solveWith(ctx, s.Backend, p, guess)
	if err != nil {
		return optimum{}, err
	}
	if result.Duals == nil {
		// Optimal duals suit every optimal solution, whoever found it.
		withDuals, err := solveWith(ctx, flow.New(), p, guess)
		if err != nil {
			return optimum{}, err
		}
		result.Duals = withDuals.Duals
	}
	return optimum{result.X, result.Duals}, nil
}

// solveWith accepts from b only what sifting can build on: an integral optimum,
// with finite duals or none. It rounds the values, and clips the duals at 0.
func solveWith(ctx context.Context, b backends.Backend, p *model.Interval, guess []float64) (*backends.Result, error) {
	fail := func(format string, args ...any) (*backends.Result, error) {
		return nil, fmt.Errorf("%w: on a part of the problem, %s %s", backends.ErrFailed, b.Info().Name, fmt.Sprintf(format, args...))
	}
	result, err := b.SolveInterval(ctx, p, backends.Settings{StartDuals: guess})
	switch {
	case err != nil:
		return nil, err
	case result == nil:
		return fail("gave no result")
	case result.Status == backends.Limit:
		return nil, errStopped
	case result.Status != backends.Optimal:
		return fail("answered %q where there is an optimum", result.Status)
	case len(result.X) != len(p.Columns), result.Duals != nil && len(result.Duals) != len(p.Demand):
		return fail("gave %d values and %d duals for %d columns and %d rows", len(result.X), len(result.Duals), len(p.Columns), len(p.Demand))
	}
	for j, x := range result.X {
		rounded := integer.Round(x)
		inBounds := rounded >= 0 && rounded <= float64(p.UpperOf(j))
		if !inBounds || integer.Distance(x) > integralityTolerance {
			return fail("gave column %d the value %v", j, x)
		}
		result.X[j] = rounded
	}
	for i, y := range result.Duals {
		if math.IsNaN(y) || math.IsInf(y, 0) {
			return fail("gave row %d the dual %v", i, y)
		}
		result.Duals[i] = max(y, 0)
	}
	return result, nil
}
