package backendtest

import (
	"context"
	"fmt"
	"testing"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// counter is the simplest right backend: it counts through all solutions.
type counter struct{ backends.IntervalOnly }

func (counter) Info() backends.Info {
	return backends.Info{Name: "counter", Summary: "tries everything"}
}

func (counter) SolveInterval(ctx context.Context, p *model.Interval) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Weighted() {
		return nil, fmt.Errorf("%w: weights", backends.ErrUnsupported)
	}
	if ctx.Err() != nil {
		return &backends.Result{Status: backends.Limit}, nil
	}
	rows, best, least := spelledOut(p), &backends.Result{Status: backends.Infeasible}, inf
	for x := make([]float64, len(p.Columns)); ; {
		if cost, _ := objectiveOf(rows, x); cost < least && verifyFeasible(rows, x) == nil {
			best, least = &backends.Result{Status: backends.Optimal, X: append([]float64{}, x...)}, cost
		}
		j := 0
		for ; j < len(x) && x[j] == rows.Vars[j].Upper; j++ {
			x[j] = 0
		}
		if j == len(x) {
			return best, nil
		}
		x[j]++
	}
}

func TestRightBackendPasses(t *testing.T) { Run(t, counter{}) }
