package driver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/internal/base/grace"
)

// A search may improve on a solution only by violating rows within its tolerance.
// Completing its point may lose that much again: at most completionLoss of the
// objective's magnitude, and at most completionLossInCosts times the least cost.
const (
	completionLoss        = 1e-6
	completionLossInCosts = 1e-3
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
	result := &backends.Result{Status: backends.Optimal}
	if x := slices.Clone(relaxation.X); p.RoundAndCheck(x) && p.attains(x, bound) {
		result.X = b.complete(ctx, p, x)
	}
	if result.X == nil || !p.attains(result.X, bound) {
		result, err = b.firstConfirmed(ctx, func(engine Engine) (*backends.Result, error) {
			return b.search(ctx, engine, p, newMonitor(settings, bound))
		})
		if err != nil || result.Status == backends.Infeasible {
			return result, err
		}
	}
	if ctx.Err() != nil { // the continuous variables may not be at their optimum
		result.Status = backends.Limit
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
		ctx, cancel := grace.After(ctx)
		defer cancel()
		if !p.RoundAndCheck(claim.X) {
			claim.X = b.complete(ctx, p, claim.X)
		}
		return &backends.Result{Status: backends.Limit, X: claim.X, Bound: claim.Bound}, nil
	case claim.Status == backends.Infeasible:
		return &backends.Result{Status: backends.Infeasible}, nil
	case !solved || len(claim.X) != len(p.Cost):
		return nil, fmt.Errorf("its search ended as %s, although the relaxation has an optimum", claim.Status)
	}

	claimed, magnitude := p.Objective(claim.X)
	x := b.complete(ctx, p, claim.X)
	if x == nil || !p.attains(x, claimed+min(completionLoss*magnitude, completionLossInCosts)) {
		return nil, errors.New("its solution does not survive the rounding of its integers")
	}
	return &backends.Result{Status: claim.Status, X: x, Bound: new(monitor.bound)}, nil
}

// complete rounds the integers of a search's point, and solves for the other variables
// again: the search may have left them short of their optimum, or have gained by its
// tolerances. It returns nil if those integers belong to no solution.
func (b *backend) complete(ctx context.Context, p *Problem, x []float64) []float64 {
	if len(x) != len(p.Cost) {
		return nil
	}
	nearly := p.RoundAndCheck(x)
	q := p.linear()
	bounds := tighten.BoundsOf(q.Vars)
	for _, j := range p.Integers {
		bounds.Lower[j], bounds.Upper[j] = x[j], x[j]
	}
	lp, unfixed, feasible := tighten.Restrict(q.Vars, q.Rows, bounds)
	if !feasible {
		return nil
	}
	switch result, err := b.SolveLinear(ctx, lp, backends.Settings{}); {
	case err == nil && result.Status == backends.Optimal:
		for k, j := range unfixed {
			x[j] = result.X[k]
		}
	case err == nil && result.Status == backends.Infeasible, !nearly:
		return nil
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
