// Package flow solves min-cost flows exactly, by the network simplex method in pure
// Go. It takes every unweighted interval problem. It also takes every linear program
// whose matrix, once scaled, is a network matrix or the transpose of one, and
// refuses the others; that is why its Info does not have Linear set.
//
// In an interval problem, subtracting from each row the row before it leaves a
// network with a node before each row and one after the last. A column with the
// rows s to t−1 is an arc s→t, and the surplus of row i is a free arc i+1→i. The
// node potentials π give the duals: row i has π[i+1] − π[i].
//
// All arithmetic is in 64-bit integers. Costs are scaled by a power of ten
// where that makes them integers and the potentials fit; otherwise they are
// rounded to about 2⁻⁵⁸ of the largest possible potential, and the checker
// shows what gap that leaves.
package flow

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow/internal/flowlp"
	"github.com/pindown-opt/pindown/backends/internal/exact"
	"github.com/pindown-opt/pindown/model"
)

// minCappingGain is how many times the optimum a column has to cost for a second
// solve, with finer rounding, to be worthwhile.
const minCappingGain = 16

// New returns the backend.
func New() backends.Backend { return solver{} }

type solver struct{}

func (solver) Info() backends.Info {
	return backends.Info{Name: "flow", Summary: "min-cost flow in pure Go, in exact integers", Duals: true}
}

func (solver) SolveLinear(ctx context.Context, p *model.Linear, _ backends.Settings) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.IsMIP() {
		return nil, fmt.Errorf("%w: flow takes no integer variables", backends.ErrUnsupported)
	}
	problem := flowlp.Recognize(ctx, p)
	switch {
	case problem != nil:
		result, err := problem.Solve(ctx)
		if err == nil && exact.IsSmall(p) { // scaling the matrix to ±1 may have rounded its numbers
			result = exact.Finish(ctx, p, result)
		}
		return result, err
	case ctx.Err() != nil:
		return &backends.Result{Status: backends.Limit}, nil
	}
	return nil, fmt.Errorf("%w: flow solves min-cost flows only, and this model's matrix is neither a network matrix nor the transpose of one",
		backends.ErrUnsupported)
}

func (solver) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Weighted() {
		return nil, fmt.Errorf("%w: flow takes weighted columns only through branch and bound", backends.ErrUnsupported)
	}
	guess := settings.StartDuals
	if len(guess) != len(p.Demand) {
		guess = nil
	}
	ceiling := math.Inf(1)
	for {
		g := newNetwork(p)
		if row := model.FirstViolated(g.surplus()); row >= 0 {
			ray := make([]float64, g.rows)
			ray[row] = 1
			return &backends.Result{Status: backends.Infeasible, Ray: ray}, nil
		}
		scale := g.setCosts(p, ceiling)
		if g.solve(ctx, p, guess) != nil {
			return &backends.Result{Status: backends.Limit}, nil
		}
		if g.violatesEquation(p) {
			return proveInfeasible(ctx, p), nil
		}
		result := &backends.Result{Status: backends.Optimal, X: g.values(), Duals: g.duals(scale.Undo)}

		// A column that costs more than an entire solution is never chosen, but
		// it coarsens the rounding. Capping it changes neither optimum nor duals.
		objective, costliest := objectiveAndCostliest(p, result.X)
		worthCapping := objective > 0 && min(costliest, ceiling) > minCappingGain*objective
		if scale.Exact() || !worthCapping {
			return result, nil
		}
		ceiling = 2 * objective
	}
}

// objectiveAndCostliest returns the cost of x and of the costliest column. Both are
// zero if a cost is negative, as no column can then be ruled out by its cost alone.
func objectiveAndCostliest(p *model.Interval, x []float64) (objective, costliest float64) {
	for j, c := range p.Columns {
		if c.Cost < 0 {
			return 0, 0
		}
		objective += c.Cost * x[j]
		costliest = max(costliest, c.Cost)
	}
	return objective, costliest
}

// proveInfeasible proves that the equality rows cannot hold. The duals of minimising
// their surplus alone are multipliers that add up to a contradiction.
func proveInfeasible(ctx context.Context, p *model.Interval) *backends.Result {
	g := newNetwork(p)
	g.penalise(p, 1)
	if g.solve(ctx, p, nil) != nil {
		return &backends.Result{Status: backends.Limit}
	}
	return &backends.Result{Status: backends.Infeasible, Ray: g.duals(func(units int64) float64 { return float64(units) })}
}
