package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// repairTolerance is how much of the objective a search's solution may lose when
// its integers are rounded and the other variables solved for again.
const repairTolerance = 1e-6

// verifier puts one backend's result before the checker, and gathers whatever
// evidence the result lacks. The evidence is no more trusted than the result.
type verifier struct {
	*linearJob
	backend  backends.Backend
	solution *Solution // filled in as the checker accepts its parts
}

// verify returns the solution that a result of b amounts to, or nil if the
// result is false or of no use.
func (job *linearJob) verify(ctx context.Context, b backends.Backend, result *backends.Result) (*Solution, error) {
	start := time.Now()
	defer func() { job.timings.Verify += time.Since(start) }()
	s := newSolution(b, result, -worstObjective(job.p))
	v := &verifier{linearJob: job, backend: b, solution: s}

	var err error
	switch result.Status {
	case backends.Infeasible:
		err = v.infeasible(ctx, result.Ray)
	case backends.Unbounded:
		err = v.unbounded(ctx)
	case backends.Limit:
		err = v.unfinished(ctx, result)
	case backends.Optimal, backends.Feasible:
		err = v.solved(ctx, result)
	default:
		err = fmt.Errorf("%w: %s gave the status %q", backends.ErrFailed, s.Backend, result.Status)
	}
	switch {
	case invalidates(err):
		return nil, err
	case err != nil && errors.Is(err, ctx.Err()):
		s.Status, s.Proved = backends.Limit, false
	case s.X == nil:
		s.Certificate.Unimodular = integrality.QuickUnimodularity(ctx, job.p)
	}
	return s, err
}

// worstObjective is the objective of a program that has no solution.
func worstObjective(p *model.Linear) float64 { return p.Sense() * math.Inf(1) }

// solveAuxiliary solves a program that may give evidence, with flow if that
// suits it and otherwise with b. The result is empty if that fails.
func (v *verifier) solveAuxiliary(ctx context.Context, b backends.Backend, p *model.Linear) *backends.Result {
	r := model.Recognize(p)
	if r != nil && !r.Problem.Weighted() {
		b = flow.New()
	}
	result, err := v.options.auxiliary().call(ctx, b, p, r)
	if err != nil {
		return new(backends.Result)
	}
	return result
}

// unfinished keeps what is valid of a stopped backend's result.
func (v *verifier) unfinished(ctx context.Context, result *backends.Result) error {
	v.solution.Bound = result.Bound
	if result.X != nil && errors.Is(v.solved(ctx, result), integrality.ErrRejected) {
		v.note("the solution that %s had reached failed the checker, and is left out", v.solution.Backend)
	}
	if ctx.Err() == nil {
		return stoppedUnasked(v.solution)
	}
	return ctx.Err()
}

func stoppedUnasked(s *Solution) error {
	return fmt.Errorf("%w: %s stopped although no limit was reached", backends.ErrFailed, s.Backend)
}

// solved fills in values that pass the checker, or returns why they do not.
func (v *verifier) solved(ctx context.Context, result *backends.Result) error {
	mixed := v.p.IsMIP()
	claim := integrality.Claim{X: result.X, Duals: result.Duals, Optimal: result.Status == backends.Optimal}
	if claim.Duals == nil && (mixed || v.recognized != nil) {
		claim.Duals = v.solveAuxiliary(ctx, v.backend, v.p.Relaxed()).Duals
	}
	x, certificate, err := checkCleaned(ctx, v.p, claim)
	if fault, rejected := errors.AsType[*integrality.Error](err); rejected {
		switch {
		case fault.Property == integrality.Duality && certificate.Optimal:
			claim.Duals, err = nil, nil // the checker found true ones
		case fault.Property == integrality.Feasibility && mixed:
			claim.X = v.repair(ctx, result.X)
			if claim.X != nil {
				x, certificate, err = checkCleaned(ctx, v.p, claim)
			}
		}
	}
	if errors.Is(err, integrality.ErrRejected) {
		return err
	}

	s := v.solution
	s.X, s.Duals, s.Bound, s.Certificate = x, claim.Duals, result.Bound, certificate
	switch {
	case s.Status == backends.Limit:
	case certificate.Optimal:
		s.Status, s.Proved = backends.Optimal, true
	case s.Status == backends.Feasible || !mixed: // only a search's "optimal" stands unproved
		s.Status, s.Proved = backends.Feasible, certificate.Feasible
	}
	return err
}

// repair rounds the integers of x and solves for the other variables. It returns
// nil unless the objective stays what the search believed it to be.
func (v *verifier) repair(ctx context.Context, x []float64) []float64 {
	fixed := v.p.Relaxed()
	for j, variable := range v.p.Vars {
		if variable.Integer {
			value := integer.Round(x[j])
			fixed.Vars[j].Lower, fixed.Vars[j].Upper = value, value
		}
	}
	repaired := v.solveAuxiliary(ctx, v.backend, fixed).X
	if len(repaired) != len(x) {
		return nil
	}
	var change, magnitude float64
	for j, variable := range v.p.Vars {
		change += variable.Cost * (repaired[j] - x[j])
		magnitude += math.Abs(variable.Cost * x[j])
	}
	if math.Abs(change) > repairTolerance*magnitude {
		return nil
	}
	return repaired
}
