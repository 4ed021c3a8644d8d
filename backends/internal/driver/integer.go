package driver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/backends"
)

// solveInteger starts from the relaxation, which decides the cases that the
// solvers' searches misreport, and gives duals and a first bound.
func (b *backend) solveInteger(ctx context.Context, p *Problem, settings backends.Settings) (*backends.Result, error) {
	relaxation, err := b.solve(ctx, p.relaxed())
	if err != nil || relaxation.Status == backends.Infeasible || relaxation.Status == backends.Limit {
		return relaxation, err
	}
	if relaxation.Status == backends.Unbounded {
		// With rational data, the program is then unbounded if it is feasible.
		result, err := b.solveInteger(ctx, p.withoutCosts(), backends.Settings{})
		if err != nil {
			return nil, err
		}
		return withoutOptimum(result), nil
	}

	bound, _ := p.Objective(relaxation.X)
	result := &backends.Result{Status: backends.Optimal, X: slices.Clone(relaxation.X)}
	if !p.RoundAndCheck(result.X) || !p.attains(result.X, bound) {
		result, err = b.firstConfirmed(ctx, func(engine Engine) (*backends.Result, error) {
			return b.search(ctx, engine, p, newMonitor(settings, bound))
		})
		if err != nil || result.Status == backends.Infeasible {
			return result, err
		}
	}
	if result.Bound != nil {
		bound = max(bound, *result.Bound)
	}
	if result.X != nil {
		if objective, _ := p.Objective(result.X); result.Status == backends.Optimal || objective < bound {
			bound = objective
		}
	}
	result.Duals, result.Bound = relaxation.Duals, &bound
	return result, nil
}

// search runs an engine's branch and bound, and checks what can be checked: that
// its solution is as good as claimed once the integers are rounded.
func (b *backend) search(ctx context.Context, engine Engine, p *Problem, monitor *Monitor) (*backends.Result, error) {
	monitored := *p
	monitored.Monitor = monitor
	claim, err := engine(ctx, &monitored)
	if err != nil {
		return nil, err
	}
	solved := claim.Status == backends.Optimal || claim.Status == backends.Feasible
	switch {
	case ctx.Err() != nil: // the solver's status then means nothing
		stopped := &backends.Result{Status: backends.Limit, Bound: claim.Bound}
		if p.RoundAndCheck(claim.X) {
			stopped.X = claim.X
		}
		return stopped, nil
	case claim.Status == backends.Infeasible:
		return &backends.Result{Status: backends.Infeasible}, nil
	case !solved || len(claim.X) != len(p.Cost):
		return nil, fmt.Errorf("its search ended as %s, although the relaxation has an optimum", claim.Status)
	}

	x := claim.X
	claimed, _ := p.Objective(x)
	if p.RoundAndCheck(x) {
		x = b.reoptimise(ctx, p, x)
	} else {
		continuous, err := b.solve(ctx, p.Fixed(x))
		if err != nil {
			return nil, err
		}
		x = continuous.X
	}
	if x == nil || !p.attains(x, claimed) {
		return nil, errors.New("its solution does not survive the rounding of its integers")
	}
	return &backends.Result{Status: claim.Status, X: x, Bound: new(monitored.Monitor.bound)}, nil
}

// reoptimise returns the solution x, or a better one with the same integers. Beside
// a large coefficient, a search may leave its continuous variables short of their optimum.
func (b *backend) reoptimise(ctx context.Context, p *Problem, x []float64) []float64 {
	if !p.hasContinuousCost() {
		return x
	}
	continuous, err := b.solve(ctx, p.Fixed(x))
	if err != nil || continuous.Status != backends.Optimal {
		return x
	}
	before, _ := p.Objective(x)
	after, _ := p.Objective(continuous.X)
	if after < before && p.RoundAndCheck(continuous.X) {
		return continuous.X
	}
	return x
}

// withoutOptimum turns a result on feasibility into one for a program whose
// objective is known to have no bound.
func withoutOptimum(result *backends.Result) *backends.Result {
	switch result.Status {
	case backends.Optimal:
		return &backends.Result{Status: backends.Unbounded}
	case backends.Limit:
		return &backends.Result{Status: backends.Limit}
	}
	return result
}
