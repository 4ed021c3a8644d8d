// Package mip solves mixed-integer programs by branch and bound, with a backend
// for the linear program of each node.
package mip

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// Solve solves the valid program p. The status is Limit if the context ended or
// the tree outgrew its memory, and Feasible if lp failed on a node that may hold
// a better solution.
func Solve(ctx context.Context, lp backends.Backend, p *model.Linear) (*backends.Result, error) {
	root, err := solveChecked(ctx, lp, p.Relaxed())
	switch {
	case err != nil:
		return nil, err
	case root.Status == backends.Limit:
		return &backends.Result{Status: backends.Limit}, nil
	case root.Status == backends.Infeasible:
		return root, nil
	case root.Status == backends.Unbounded:
		return solveUnbounded(ctx, lp, p)
	}

	sense := 1.0
	if p.Maximize {
		sense = -1
	}
	s := newSearch(lp, newProgram(p, sense))
	result, err := s.run(ctx, s.objective(root.X))
	if err != nil || result.Status == backends.Infeasible {
		return result, err
	}
	result.Duals = root.Duals
	result.Bound = new(sense**result.Bound + p.Offset)
	return result, nil
}

// solveUnbounded settles a program whose relaxation is unbounded. Its data are
// rational, so it is unbounded too if it has any solution at all.
func solveUnbounded(ctx context.Context, lp backends.Backend, p *model.Linear) (*backends.Result, error) {
	result, err := newSearch(lp, newProgram(p, 0)).run(ctx, 0)
	switch {
	case err != nil:
		return nil, err
	case result.X != nil:
		return &backends.Result{Status: backends.Unbounded}, nil
	}
	return &backends.Result{Status: result.Status}, nil
}

// solveChecked makes an error of any result that a search cannot rely on.
func solveChecked(ctx context.Context, lp backends.Backend, p *model.Linear) (*backends.Result, error) {
	result, err := lp.SolveLinear(ctx, p)
	if err != nil {
		return nil, err
	}
	switch result.Status {
	case backends.Infeasible, backends.Unbounded, backends.Limit:
		return result, nil
	case backends.Optimal:
		notFinite := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
		if len(result.X) == len(p.Vars) && !slices.ContainsFunc(result.X, notFinite) {
			return result, nil
		}
	}
	return nil, fmt.Errorf("%w: %s gave no optimum for a relaxation", backends.ErrFailed, lp.Info().Name)
}
