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
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// rough are the settings of a relaxation that only has to steer the search. Any gap
// spares a backend the exact proof of its optimum.
var rough = backends.Settings{RelativeGap: objectiveTolerance}

// errNoResult is a fault that no other node would mend.
var errNoResult = errors.New("gave no result")

// relaxation is the outcome of a node's linear program.
type relaxation struct {
	status    backends.Status // Optimal, Infeasible or Limit
	x         []float64       // within the node's bounds
	objective float64

	// No solution of the node is better than bound, which may be −Inf. One that moves a
	// variable off its bound is worse than that by at least its reduced cost for each unit.
	bound        float64
	reducedCosts []float64 // nil if there are none
}

// relax solves the linear relaxation within a node's bounds.
func (s *solver) relax(ctx context.Context, b tighten.Bounds, settings backends.Settings) (relaxation, error) {
	rows := s.rows
	if !slices.ContainsFunc(s.integers, func(j int) bool { return !b.Fixed(j) }) {
		rows = s.source.Rows // tightening has no more to give, and may have rounded
	}
	lp, unfixed, feasible := tighten.Restrict(s.vars, rows, b)
	if !feasible {
		return relaxation{status: backends.Infeasible}, nil
	}
	result := &backends.Result{Status: backends.Optimal}
	if len(unfixed) > 0 {
		var err error
		result, err = solveLP(ctx, s.lp, lp, settings)
		if err != nil {
			return relaxation{}, err
		}
	}
	switch result.Status {
	case backends.Unbounded:
		return relaxation{}, fmt.Errorf("%w: %s called part of a bounded program unbounded", backends.ErrFailed, s.lp.Info().Name)
	case backends.Infeasible, backends.Limit:
		return relaxation{status: result.Status}, nil
	}

	r := relaxation{status: backends.Optimal, x: slices.Clone(b.Lower)}
	for k, j := range unfixed {
		r.x[j] = max(b.Lower[j], min(result.X[k], b.Upper[j]))
	}
	r.objective, _ = s.objective(r.x)
	var fixedCost decimal.Sum
	for j, v := range s.vars {
		if b.Fixed(j) {
			fixedCost.AddProduct(v.Cost, b.Lower[j])
		}
	}
	lp.Offset, _ = fixedCost.Bounds()

	var reduced []float64
	r.bound, reduced = s.safeBound(ctx, lp, result, r.objective, settings)
	if reduced != nil {
		r.reducedCosts = make([]float64, len(s.vars))
		for k, j := range unfixed {
			r.reducedCosts[j] = reduced[k]
		}
	}
	return r, nil
}

// safeBound returns the bound and the reduced costs that the checker gets from the backend's
// duals. If the objective promises more, since those are absent or false or since roundoff
// keeps the node from being pruned, the checker has to prove that in fractions.
func (s *solver) safeBound(ctx context.Context, lp *model.Linear, result *backends.Result, objective float64, settings backends.Settings) (float64, []float64) {
	const looseBound = 1e-7 // relative to the objective; roundoff mostly accounts for far less
	bound, reduced := integrality.DualBound(lp, result.X, result.Duals)
	isLoose := objective-bound > looseBound*(1+math.Abs(objective))
	if s.prunes(bound) || !isLoose && !s.prunes(objective) {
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
	notFinite := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
	switch {
	case result == nil:
		return nil, fmt.Errorf("%w: %s %w", backends.ErrFailed, lp.Info().Name, errNoResult)
	case result.Status == backends.Unbounded, result.Status == backends.Limit,
		result.Status == backends.Infeasible && isProvedInfeasible(ctx, lp, p, result),
		(result.Status == backends.Optimal || result.Status == backends.Feasible) && len(result.X) == len(p.Vars) && !slices.ContainsFunc(result.X, notFinite):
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
