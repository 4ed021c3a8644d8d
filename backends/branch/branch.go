// Package branch gives branch and bound to a solver of linear programs.
//
// A mixed-integer program has every node solved by the wrapped backend. With the backend
// simplex each starts from its parent's basis, and the search adds cuts and heuristics.
// A weighted interval problem has its relaxation solved by the wrapped backend, and the
// duals then leave a small core of columns to that same search.
package branch

import (
	"context"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch/internal/mip"
	"github.com/pindown-opt/pindown/backends/branch/internal/weighted"
	"github.com/pindown-opt/pindown/model"
)

// claimant is the ClaimedBy of a search's results.
const claimant = "pindown's branch and bound"

// ownSolver is the backend whose method the search can run itself, from a kept basis.
const ownSolver = "simplex"

// New returns b, under its own name, with the ability to solve mixed-integer
// programs and weighted interval problems. Other problems go straight to b.
//
// These problems are NP-hard. If a search has to give up before the context ends, or
// is within the gap of its settings, it returns its incumbent with the status
// [backends.Feasible]. Without an incumbent it returns an error that matches
// [backends.ErrFailed].
func New(b backends.Backend) backends.Backend { return brancher{b} }

type brancher struct{ inner backends.Backend }

func (b brancher) Info() backends.Info {
	info := b.inner.Info()
	info.Integer = true
	return info
}

func (b brancher) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	if p == nil || !p.IsMIP() {
		return b.inner.SolveLinear(ctx, p, settings)
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return b.search(ctx, settings, func(ctx context.Context) (*backends.Result, error) {
		return mip.Solve(ctx, b.inner, b.inner.Info().Name == ownSolver, p, settings)
	})
}

func (b brancher) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if p == nil || !p.Weighted() {
		return b.inner.SolveInterval(ctx, p, settings)
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return b.search(ctx, settings, func(ctx context.Context) (*backends.Result, error) {
		return weighted.Solve(ctx, b.inner, p, settings)
	})
}

func (b brancher) search(
	ctx context.Context, settings backends.Settings, solve func(context.Context) (*backends.Result, error),
) (*backends.Result, error) {
	result, err := settings.Search(ctx, "branch and bound on "+b.inner.Info().Name, solve)
	if err != nil {
		return nil, err
	}
	result.ClaimedBy = claimant
	return result, nil
}
