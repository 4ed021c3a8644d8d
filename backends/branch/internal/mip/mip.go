// Package mip solves mixed-integer programs by LP-based branch and bound, with a
// backend for the relaxation of each node.
//
// It selects the node of best bound and dives from it, branches by pseudo-costs
// that start from strong branching, and at each node propagates bounds and fixes
// variables by their reduced costs.
//
// Two rules make it safe against large coefficients. A point becomes the
// incumbent only if it satisfies the rows after its integers are rounded, and a
// node is discarded only for its bound or for being infeasible: never because
// its solution is nearly integral, or because the backend failed on it.
package mip

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// Solve solves the valid program p. The status is Limit if the context ended or
// the tree outgrew its memory. It is Feasible if the search stopped within the
// gap that the settings allow, or if lp failed on a node that may hold a better
// solution.
func Solve(ctx context.Context, lp backends.Backend, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	root, err := solveLP(ctx, lp, p.Relaxed())
	switch {
	case errors.Is(err, backends.ErrFailed):
		root = new(backends.Result) // the backend may do better on the presolved program, or on parts of it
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
	s := newSolver(lp, newProgram(p, sense), settings.Affine(sense, p.Offset))
	if len(settings.Start) == len(p.Vars) {
		s.updateIncumbent(s.rounded(settings.Start))
	}
	rootBound := math.Inf(-1)
	if root.X != nil && !s.badlyScaled {
		rootBound = s.objective(root.X)
	}
	result, err := s.run(ctx, rootBound)
	if err != nil || result.Status == backends.Infeasible {
		return result, err
	}
	result.Duals = root.Duals
	result.Bound = new(sense*(*result.Bound) + p.Offset)
	return result, nil
}

// solveUnbounded decides a program whose relaxation is unbounded. Its data are
// rational, so it is unbounded too if it has any solution at all.
func solveUnbounded(ctx context.Context, lp backends.Backend, p *model.Linear) (*backends.Result, error) {
	result, err := newSolver(lp, newProgram(p, 0), backends.Settings{}).run(ctx, 0)
	switch {
	case err != nil:
		return nil, err
	case result.X != nil:
		return &backends.Result{Status: backends.Unbounded}, nil
	}
	return &backends.Result{Status: result.Status}, nil
}

// solveLP solves a linear program, and makes an error of any result that a
// search cannot use.
func solveLP(ctx context.Context, lp backends.Backend, p *model.Linear) (*backends.Result, error) {
	result, err := lp.SolveLinear(ctx, p, backends.Settings{})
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
