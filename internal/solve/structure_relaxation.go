package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// vertexNoise is the relative error of a solver's value at an integral vertex. It
// is only roundoff, since beside a big M even 10⁻¹² is a true fraction.
const vertexNoise = 0x1p-48

var errFractional = fmt.Errorf("%w: the optimum of the relaxation is fractional", backends.ErrUnsupported)

// solveRelaxed has a backend solve a program as a linear one. It refuses with
// errFractional if that leaves an integer variable fractional.
func solveRelaxed(ctx context.Context, b backends.Backend, p *model.Linear) (*backends.Result, error) {
	if !p.IsMIP() {
		result, err := b.SolveLinear(ctx, p, backends.Settings{})
		return requireResult(b, result, err)
	}
	rounded, tightened := p.RoundedInwards()
	relaxed := rounded.Relaxed()
	result, err := solveRelaxed(ctx, b, relaxed)
	if err != nil {
		return nil, err
	}
	switch result.Status {
	case backends.Limit:
		return &backends.Result{Status: backends.Limit}, nil
	case backends.Unbounded:
		return unboundedIfFeasible(ctx, b, p)
	case backends.Optimal, backends.Feasible:
		if !isIntegral(p, result.X) {
			return nil, fmt.Errorf("%w, and %s does not search this model for integers", errFractional, b.Info().Name)
		}
		// The duals are to prove the optimum. Only where they are not those of p
		// is there anything to claim.
		result.Status = backends.Feasible
		if tightened {
			if provesOptimal(ctx, relaxed, result) {
				result.Status = backends.Optimal
			}
			result.Duals = nil
		}
	}
	return result, nil
}

// unboundedIfFeasible decides an integer program whose relaxation is unbounded.
func unboundedIfFeasible(ctx context.Context, b backends.Backend, p *model.Linear) (*backends.Result, error) {
	if !slices.ContainsFunc(p.Vars, func(v model.Var) bool { return v.Cost != 0 }) {
		return nil, fmt.Errorf("%w: %s calls a model without an objective unbounded", backends.ErrFailed, b.Info().Name)
	}
	result, err := solveRelaxed(ctx, b, p.Feasibility())
	if err != nil || result.X == nil {
		return result, err
	}
	return &backends.Result{Status: backends.Unbounded}, nil
}

func provesOptimal(ctx context.Context, p *model.Linear, result *backends.Result) bool {
	certificate, _ := integrality.CheckLinear(ctx, p, integrality.Claim{X: result.X, Duals: result.Duals})
	return certificate.Optimal
}

// isIntegral reports whether x has an integer for each integer variable.
func isIntegral(p *model.Linear, x []float64) bool {
	if len(x) != len(p.Vars) {
		return false
	}
	for j, v := range p.Vars {
		if v.Integer && integer.Distance(x[j]) > vertexNoise*max(math.Abs(x[j]), 1) {
			return false
		}
	}
	return true
}
