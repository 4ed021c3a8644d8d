package pindown

import (
	"context"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// floatingBits is the precision of the weights for a solver that works in
// floating point. With much more, lp_solve and CBC stall near ties, call feasible
// knapsacks infeasible and miss optima.
const floatingBits = 20

// settleRounding takes a solution of a rounded knapsack, which is valid but
// whose bounds hold only for the restriction. It replaces them by those of the
// relaxation, and improves the solution where the two problems disagree.
func (p *sumPlanner) settleRounding(ctx context.Context, k *model.Knapsack, best *Solution, valid func([]int) bool) (*Solution, error) {
	relaxed := k.Relaxed(best.X)
	proof, err := integrality.CheckInterval(context.WithoutCancel(ctx), relaxed, integrality.Claim{X: best.X, Duals: best.Duals})
	if err != nil {
		return nil, err
	}
	best.Certificate, best.Bound = proof, nil
	switch {
	case proof.Optimal:
		best.Status = backends.Optimal
		return best, nil
	case ctx.Err() != nil:
		best.Status = backends.Limit
		return best, ctx.Err()
	}

	lower, err := p.timedSolve(ctx, relaxed)
	if lower == nil {
		return nil, err
	}
	if lower.Certificate.Objective < best.Certificate.Objective {
		if valid(k.Queries(lower.X)) {
			return lower, err
		}
		var nearby *Solution
		if nearby, err = p.timedSolve(ctx, k.Restricted(lower.X)); nearby == nil {
			return nil, err
		}
		if nearby.Certificate.Objective < best.Certificate.Objective {
			best = nearby
		}
	}

	reached := best.Certificate.Objective <= lower.Certificate.Objective
	best.Bound, best.Certificate.Bound = lower.Bound, max(proof.Bound, lower.Certificate.Bound)
	best.Certificate.Optimal, best.Certificate.Exact = reached && lower.Certificate.Optimal, reached && lower.Certificate.Exact
	switch {
	case reached && lower.Status == backends.Optimal:
		best.Status = backends.Optimal
		return best, nil
	case err != nil:
		best.Status = backends.Limit
	default:
		best.Status = backends.Feasible
	}
	return best, err
}
