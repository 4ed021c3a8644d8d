package plan

import (
	"context"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/plan/total"
	"github.com/pindown-opt/pindown/internal/solve"
)

// floatingBits is the precision of the weights for a solver that works in
// floating point. With much more, lp_solve and CBC stall near ties, call feasible
// knapsacks infeasible and miss optima.
const floatingBits = 20

// correctForRounding takes a solution of a knapsack whose weights were rounded to
// a restriction of the true problem. It is valid, but its bounds hold only for the
// restriction. They are replaced by those of the weights rounded the other way, a
// relaxation, and the incumbent is improved where the two problems disagree.
func (p *sumPlanner) correctForRounding(
	ctx context.Context, k *total.Knapsack, incumbent *solve.Solution, valid func(queries []int) bool,
) (*solve.Solution, error) {
	relaxed := k.Relaxed(incumbent.X)
	claim := integrality.Claim{X: incumbent.X, Duals: incumbent.Duals}
	proof, err := integrality.CheckInterval(context.WithoutCancel(ctx), relaxed, claim)
	if err != nil {
		return nil, err
	}
	incumbent.Certificate, incumbent.Bound = proof, nil
	switch {
	case proof.Optimal:
		incumbent.Status = backends.Optimal
		return incumbent, nil
	case ctx.Err() != nil:
		incumbent.Status = backends.Limit
		return incumbent, ctx.Err()
	}

	lower, err := p.timedSolve(ctx, relaxed)
	if lower == nil {
		return nil, err
	}
	if lower.Certificate.Objective < incumbent.Certificate.Objective {
		if valid(k.Queries(lower.X)) {
			return lower, err
		}
		var nearby *solve.Solution
		nearby, err = p.timedSolve(ctx, k.Restricted(lower.X))
		if nearby == nil {
			return nil, err
		}
		if nearby.Certificate.Objective < incumbent.Certificate.Objective {
			incumbent = nearby
		}
	}

	meetsLower := incumbent.Certificate.Objective <= lower.Certificate.Objective
	incumbent.Bound = lower.Bound
	incumbent.Certificate.Bound = max(proof.Bound, lower.Certificate.Bound)
	incumbent.Certificate.Optimal = meetsLower && lower.Certificate.Optimal
	incumbent.Certificate.Exact = meetsLower && lower.Certificate.Exact
	if meetsLower && lower.Status == backends.Optimal {
		incumbent.Status = backends.Optimal
		return incumbent, nil
	}
	incumbent.Status = unprovedStatus(err)
	return incumbent, err
}
