package mip

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// coldWork is the work of a backend's call, for each term.
const coldWork = 2000

// errNoResult is a fault that no other node would mend.
var errNoResult = errors.New("gave no result")

// cold is the relaxation that hands each node to a backend, as a program of its own.
type cold struct {
	*goal
	*program
	backend backends.Backend
}

func (c *cold) solve(ctx context.Context, b tighten.Bounds, e effort) (outcome, error) {
	var settings backends.Settings
	if e != careful {
		settings.RelativeGap = objectiveTolerance // any gap spares a backend the exact proof of its optimum
	}
	r, err := c.solveWithin(ctx, c.expandBounds(b), settings)
	r.x, r.reducedCosts = c.shrink(r.x), c.shrink(r.reducedCosts)
	return r, err
}

// solveWithin works in the source's variables.
func (c *cold) solveWithin(ctx context.Context, b tighten.Bounds, settings backends.Settings) (outcome, error) {
	c.work += coldWork * int64(c.terms)
	rows := c.full.Rows
	if !slices.ContainsFunc(c.integers, func(k int) bool { return !b.Fixed(c.kept[k]) }) {
		rows = c.source.Rows // tightening has no more to give, and may have rounded
	}
	lp, unfixed, feasible := tighten.Restrict(c.full.Vars, rows, b)
	if !feasible {
		return infeasible, nil
	}
	result := &backends.Result{Status: backends.Optimal}
	if len(unfixed) > 0 {
		var err error
		result, err = solveLP(ctx, c.backend, lp, settings)
		if err != nil {
			return outcome{}, err
		}
	}
	switch result.Status {
	case backends.Unbounded:
		return outcome{}, fmt.Errorf("%w: %s called part of a bounded program unbounded", backends.ErrFailed, c.backend.Info().Name)
	case backends.Infeasible:
		return infeasible, nil
	case backends.Limit:
		return outcome{}, errStopped
	}

	r := outcome{x: slices.Clone(b.Lower)}
	for k, j := range unfixed {
		r.x[j] = max(b.Lower[j], min(result.X[k], b.Upper[j]))
	}
	r.objective, _ = c.objective(r.x)
	lp.Offset = fixedCost(c.full.Vars, b)

	var reduced []float64
	r.bound, reduced = c.safeBound(ctx, lp, result, r.objective, settings)
	if reduced != nil {
		r.reducedCosts = make([]float64, len(r.x))
		for k, j := range unfixed {
			r.reducedCosts[j] = reduced[k]
		}
	}
	return r, nil
}

// complete solves for the continuous variables of a source's point. If the backend finds
// none, they may do as they are: the checker allows for digits that were cut off.
func (c *cold) complete(ctx context.Context, x []float64) []float64 {
	b := tighten.BoundsOf(c.full.Vars)
	for j, v := range c.full.Vars {
		if v.Integer {
			b.Lower[j], b.Upper[j] = x[j], x[j]
		}
	}
	r, err := c.solveWithin(ctx, b, backends.Settings{})
	if err != nil || r.x == nil {
		return x
	}
	return r.x
}

// safeBound returns the bound and the reduced costs that the checker gets from the backend's
// duals. If the objective promises more, since those are absent or false or since roundoff
// keeps the node from being pruned, the checker has to prove that in fractions.
func (c *cold) safeBound(ctx context.Context, lp *model.Linear, result *backends.Result, objective float64, settings backends.Settings) (float64, []float64) {
	const looseBound = 1e-7 // relative to the objective; roundoff mostly accounts for far less
	bound, reduced := integrality.DualBound(lp, result.X, result.Duals)
	isLoose := objective-bound > looseBound*(1+math.Abs(objective))
	if c.prunes(bound) || !isLoose && !c.seemsPruned(objective) {
		return bound, reduced
	}
	claim := integrality.Claim{X: result.X}
	if len(result.Duals) == len(lp.Rows) {
		claim.Duals = result.Duals
	}
	proved, _ := integrality.CheckLinear(ctx, lp, claim)
	switch {
	case (proved.Optimal || proved.NearlyOptimal) && !settings.AllowsGap():
		return objective, nil // which is the optimum, but for the rounding of its values
	case proved.Bound > bound:
		return proved.Bound, nil
	}
	return bound, reduced
}

// solveLP solves a linear program, and makes an error of any result that a
// search cannot use.
func solveLP(ctx context.Context, lp backends.Backend, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	result, err := lp.SolveLinear(ctx, p, settings)
	if err != nil {
		return nil, err
	}
	switch {
	case result == nil:
		return nil, fmt.Errorf("%w: %s %w", backends.ErrFailed, lp.Info().Name, errNoResult)
	case result.Status == backends.Unbounded, result.Status == backends.Limit,
		result.Status == backends.Infeasible && isProvedInfeasible(ctx, lp, p, result),
		(result.Status == backends.Optimal || result.Status == backends.Feasible) && len(result.X) == len(p.Vars) && !slices.ContainsFunc(result.X, isNotFinite):
		return result, nil
	}
	return nil, fmt.Errorf("%w: %s gave neither an optimum of a relaxation nor a proof that it has none", backends.ErrFailed, lp.Info().Name)
}

// isProvedInfeasible has the checker verify the result's ray or, failing that, the duals
// of phase one, which then become its ray.
func isProvedInfeasible(ctx context.Context, lp backends.Backend, p *model.Linear, result *backends.Result) bool {
	if _, err := integrality.CheckInfeasible(p, result.Ray); integrality.Stands(err) {
		return true
	}
	elastic := p.Elastic()
	phaseOne, err := lp.SolveLinear(ctx, elastic, backends.Settings{})
	if err != nil || phaseOne == nil {
		return false
	}
	proof, err := integrality.CheckDuals(ctx, elastic, integrality.Claim{X: phaseOne.X, Duals: phaseOne.Duals})
	if err == nil {
		result.Ray = proof.Duals
		_, err = integrality.CheckInfeasible(p, result.Ray)
	}
	return integrality.Stands(err)
}
