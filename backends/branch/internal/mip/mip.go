// Package mip solves mixed-integer programs by LP-based branch and bound, with a
// backend for the relaxation of each node.
//
// It selects the node of best bound and dives from it, branches by pseudo-costs
// that start from strong branching, and at each node propagates bounds and fixes
// variables by their reduced costs.
//
// The backend only steers the search. A point becomes the incumbent only if the checker
// accepts it on the rows as given. A node is discarded only for a bound or a ray that the
// checker has computed from the backend's duals, rounding outwards: never because its
// solution is nearly integral, or because the backend failed on it.
package mip

import (
	"context"
	"errors"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// Solve solves the valid program p. The status is Limit if the context ended or
// the tree outgrew its memory. It is Feasible if the search stopped within the
// gap that the settings allow, or if lp failed on a node that may hold a better
// solution.
func Solve(ctx context.Context, lp backends.Backend, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	root, err := solveLP(ctx, lp, p.Relaxed(), backends.Settings{})
	switch {
	case errors.Is(err, backends.ErrFailed) && !errors.Is(err, errNoResult):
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

	s := newSolver(lp, newProgram(p), settings)
	if len(settings.Start) == len(p.Vars) {
		s.offer(ctx, s.rounded(settings.Start))
	}
	result, err := s.run(ctx)
	if err != nil || result.Status == backends.Infeasible {
		return result, err
	}
	bound := s.sourceBound(*result.Bound)
	if rootBound, _ := integrality.DualBound(p, root.X, root.Duals); p.Sense()*rootBound > p.Sense()*bound {
		bound = rootBound // the search was stopped before its first node
	}
	result.Duals, result.Bound = root.Duals, &bound
	return result, nil
}

// solveUnbounded decides a program whose relaxation is unbounded. Its data are
// rational, so it is unbounded too if it has any solution at all.
func solveUnbounded(ctx context.Context, lp backends.Backend, p *model.Linear) (*backends.Result, error) {
	result, err := newSolver(lp, newProgram(p.Feasibility()), backends.Settings{}).run(ctx)
	switch {
	case err != nil:
		return nil, err
	case result.X != nil:
		return &backends.Result{Status: backends.Unbounded}, nil
	}
	return &backends.Result{Status: result.Status}, nil
}
