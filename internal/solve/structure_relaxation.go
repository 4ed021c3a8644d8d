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

const (
	// vertexNoise is the relative error of a solver's value at an integral vertex. It
	// is only roundoff, since beside a big M even 10⁻¹² is a true fraction.
	vertexNoise = 0x1p-48

	// boundRoundoff is the relative error within which a bound, such as
	// 2.9999999999999996, is the integer that some program meant to compute.
	boundRoundoff = 0x1p-50
)

var errFractional = fmt.Errorf("%w: the optimum of the relaxation is fractional", backends.ErrUnsupported)

// solveRelaxed has a backend solve a program as a linear one. It refuses with
// errFractional if that leaves an integer variable fractional.
func solveRelaxed(ctx context.Context, b backends.Backend, p *model.Linear) (*backends.Result, error) {
	if !p.IsMIP() {
		result, err := b.SolveLinear(ctx, p, backends.Settings{})
		return requireResult(b, result, err)
	}
	relaxed, tightened := roundedRelaxation(p)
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

// roundedRelaxation returns the relaxation of p, with each bound rounded inward to a
// value that integers can reach, and whether any was. That loses no solution of p.
func roundedRelaxation(p *model.Linear) (relaxed *model.Linear, tightened bool) {
	round := func(lower, upper *float64, step float64) {
		least, greatest := -roundDown(-*lower, step), roundDown(*upper, step)
		if least != *lower || greatest != *upper {
			*lower, *upper, tightened = least, greatest, true
		}
	}
	relaxed = p.Relaxed()
	relaxed.Rows = slices.Clone(p.Rows)
	for j, v := range p.Vars {
		if v.Integer {
			round(&relaxed.Vars[j].Lower, &relaxed.Vars[j].Upper, 1)
		}
	}
	for i, row := range p.Rows {
		if step := activityStep(p, row); step > 0 {
			round(&relaxed.Rows[i].Lower, &relaxed.Rows[i].Upper, step)
		}
	}
	return relaxed, tightened
}

// roundDown returns the greatest multiple of an integer step that an upper bound allows.
func roundDown(bound, step float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	rounded := math.Floor(bound)
	if integer.Distance(bound) <= boundRoundoff*max(math.Abs(bound), 1) {
		rounded = integer.Round(bound)
	}
	remainder := math.Mod(rounded, step)
	if remainder < 0 {
		remainder += step
	}
	return rounded - remainder
}

// activityStep returns an integer that divides the row's activity in every solution,
// or 0 if it knows none.
func activityStep(p *model.Linear, row model.Row) float64 {
	var step int64
	for _, t := range row.Terms {
		isSmallInteger := t.Coef == math.Trunc(t.Coef) && math.Abs(t.Coef) <= model.MaxCount
		if !p.Vars[t.Var].Integer || !isSmallInteger {
			return 0
		}
		step = integer.GCD(step, int64(t.Coef))
	}
	return float64(step)
}
