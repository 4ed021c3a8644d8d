package driver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/backends"
)

// solve returns the first answer of an engine that holds up.
func (b *backend) solve(ctx context.Context, p *Problem) (*backends.Result, error) {
	switch {
	case len(p.Cost) == 0:
		return &backends.Result{Status: backends.Optimal, X: []float64{}, Duals: []float64{}}, nil
	case len(p.Integers) > 0:
		return b.solveInteger(ctx, p)
	}
	var verdict *backends.Result // on a program without an optimum; sought at most once
	return b.try(ctx, p, func(claim *backends.Result) (_ *backends.Result, err error) {
		switch {
		case claim.Status == backends.Optimal:
			return p.confirmOptimal(claim)
		case claim.Status == backends.Infeasible && p.provesInfeasible(claim.Ray):
			return &backends.Result{Status: backends.Infeasible, Ray: claim.Ray}, nil
		case verdict == nil:
			if verdict, err = b.diagnose(ctx, p); err != nil {
				return nil, err
			}
		}
		if verdict.Status == backends.Feasible {
			return nil, fmt.Errorf("it called the problem %s, which could not be confirmed", claim.Status)
		}
		return verdict, nil
	})
}

// try runs the engines until judge makes a result of a claim. Once ctx has
// ended a solver's status means nothing, and the result is a Limit.
func (b *backend) try(ctx context.Context, p *Problem, judge func(claim *backends.Result) (*backends.Result, error)) (*backends.Result, error) {
	stopped := &backends.Result{Status: backends.Limit}
	var fault error
	for _, engine := range b.engines {
		if ctx.Err() != nil {
			return stopped, nil
		}
		claim, err := engine.call(ctx, p)
		if err == nil && ctx.Err() == nil {
			var result *backends.Result
			if result, err = judge(claim); err == nil && result.Status != backends.Limit {
				return result, nil
			}
		}
		if ctx.Err() != nil {
			if claim != nil && len(p.Integers) > 0 {
				if stopped.Bound = claim.Bound; p.snap(claim.X) {
					stopped.X = claim.X
				}
			}
			return stopped, nil
		}
		if errors.Is(err, backends.ErrUnsupported) {
			return nil, err
		}
		if fault == nil {
			fault = err
		}
	}
	if errors.Is(fault, backends.ErrFailed) {
		return nil, fault
	}
	return nil, fmt.Errorf("%w: %s: %w", backends.ErrFailed, b.info.Name, fault)
}

func (p *Problem) confirmOptimal(claim *backends.Result) (*backends.Result, error) {
	switch {
	case claim.Status != backends.Optimal:
		return nil, fmt.Errorf("it called a problem %s that has an optimum", claim.Status)
	case !p.snap(claim.X):
		return nil, errors.New("its solution violates a row")
	case !p.provesOptimal(claim.X, claim.Duals):
		return nil, errors.New("its duals do not prove its solution optimal")
	}
	return &backends.Result{Status: backends.Optimal, X: claim.X, Duals: claim.Duals}, nil
}

// diagnose finds out whether a linear program is Infeasible, Unbounded or just
// Feasible, from two programs that always have an optimum.
func (b *backend) diagnose(ctx context.Context, p *Problem) (*backends.Result, error) {
	elastic := p.elastic()
	least, err := b.try(ctx, elastic, elastic.confirmOptimal)
	switch {
	case err != nil || least.Status == backends.Limit:
		return least, err
	case p.provesInfeasible(least.Duals) || p.provesInfeasible(denoised(least.Duals)):
		return &backends.Result{Status: backends.Infeasible, Ray: least.Duals}, nil
	case !p.snap(least.X[:len(p.Cost)]):
		return nil, errors.New("it found neither a solution nor a proof that there is none")
	}
	directions := p.directions()
	steepest, err := b.try(ctx, directions, directions.confirmOptimal)
	if err != nil || steepest.Status == backends.Limit {
		return steepest, err
	}
	if p.provesUnbounded(steepest.X) || p.provesUnbounded(denoised(steepest.X)) {
		return &backends.Result{Status: backends.Unbounded}, nil
	}
	return &backends.Result{Status: backends.Feasible}, nil
}

// solveInteger starts from the relaxation, which settles the cases that the
// solvers' searches misreport, and gives duals and a first bound.
func (b *backend) solveInteger(ctx context.Context, p *Problem) (*backends.Result, error) {
	relaxation, err := b.solve(ctx, p.relaxed())
	if err != nil || relaxation.Status == backends.Infeasible || relaxation.Status == backends.Limit {
		return relaxation, err
	}
	if relaxation.Status == backends.Unbounded {
		// With rational data, the program is then unbounded if it is feasible.
		result, err := b.solveInteger(ctx, p.costless())
		if err != nil {
			return nil, err
		}
		return withoutOptimum(result), nil
	}

	bound, _ := p.Objective(relaxation.X)
	result := &backends.Result{Status: backends.Optimal, X: slices.Clone(relaxation.X)}
	if !p.snap(result.X) || !p.reaches(result.X, bound) {
		result, err = b.try(ctx, p, func(claim *backends.Result) (*backends.Result, error) {
			return b.confirmInteger(ctx, p, claim)
		})
		if err != nil || result.Status == backends.Infeasible {
			return result, err
		}
	}
	if result.Bound != nil {
		bound = max(bound, *result.Bound)
	}
	if result.X != nil {
		if objective, _ := p.Objective(result.X); result.Status == backends.Optimal || objective < bound {
			bound = objective
		}
	}
	result.Duals, result.Bound = relaxation.Duals, &bound
	return result, nil
}

// confirmInteger checks what can be checked of a search: that its solution is
// as good as claimed once the integers are whole.
func (b *backend) confirmInteger(ctx context.Context, p *Problem, claim *backends.Result) (*backends.Result, error) {
	if claim.Status == backends.Infeasible {
		return &backends.Result{Status: backends.Infeasible}, nil
	}
	if claim.Status != backends.Optimal || len(claim.X) != len(p.Cost) {
		return nil, fmt.Errorf("its search ended as %s, although the relaxation has an optimum", claim.Status)
	}
	x := claim.X
	claimed, _ := p.Objective(x)
	if !p.snap(x) {
		rest, err := b.solve(ctx, p.fixed(x))
		if err != nil {
			return nil, err
		}
		x = rest.X
	}
	if x == nil || !p.reaches(x, claimed) {
		return nil, errors.New("its solution does not survive the rounding of its integers")
	}
	return &backends.Result{Status: backends.Optimal, X: x}, nil
}

// withoutOptimum turns a result on feasibility into one for a program whose
// objective is known to have no bound.
func withoutOptimum(result *backends.Result) *backends.Result {
	switch result.Status {
	case backends.Optimal:
		return &backends.Result{Status: backends.Unbounded}
	case backends.Limit:
		return &backends.Result{Status: backends.Limit}
	}
	return result
}
