package pindown

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// Check judges a solution of p that comes from elsewhere. claim.X[j] may be up to
// radius[j] from the value that was meant, and radius may be nil. The duals are only
// a help: false ones are replaced. Where the checker alone cannot decide on
// optimality, Check solves p, as [Solve] does with the options.
//
// The status is optimal, feasible (neither proved optimal nor beaten), or limit.
// A solution that is infeasible, fractional or beaten comes back with what was
// proved of it, and an [*integrality.Error].
func Check(ctx context.Context, p *model.Linear, claim integrality.Claim, radius []float64, options ...SolveOption) (*Solution, error) {
	if err := errors.Join(p.Validate(), p.ValidateLiteral()); err != nil {
		return nil, err
	}
	s := &Solution{X: claim.X, problem: p}
	claim.Optimal = true
	err := s.certify(ctx, claim, radius)
	if err == nil && s.Status == backends.Feasible && claim.Duals != nil {
		// Duals with few digits can come near enough to keep the checker from deriving its own.
		err = s.certify(ctx, integrality.Claim{X: claim.X, Optimal: true}, radius)
	}
	if err == nil && s.Status == backends.Feasible {
		err = s.compareWithSolver(ctx, radius, options)
	}
	switch {
	case errors.Is(err, integrality.ErrRejected):
		s.Proved = false
	case err != nil && errors.Is(err, ctx.Err()):
		s.Status, s.Proved = backends.Limit, false
	case err != nil:
		return nil, err
	default:
		s.withholdProofs()
	}
	return s, err
}

// certify records what the checker proves of a claim.
func (s *Solution) certify(ctx context.Context, claim integrality.Claim, radius []float64) error {
	c, err := integrality.CheckRounded(ctx, s.problem, claim, radius)
	if fault, rejected := errors.AsType[*integrality.Error](err); rejected && fault.Property == integrality.Duality {
		err = nil
	}
	s.Certificate, s.Proved = c, c.Feasible
	switch {
	case c.Optimal:
		s.Status = backends.Optimal
	case c.Feasible || !errors.Is(err, integrality.ErrRejected):
		s.Status = backends.Feasible
	default:
		s.Status = backends.Infeasible
	}
	return err
}

// compareWithSolver solves the program, for duals that prove s optimal or a solution
// that beats it.
func (s *Solution) compareWithSolver(ctx context.Context, radius []float64, options []SolveOption) error {
	reject := func(property integrality.Property, format string, args ...any) error {
		return &integrality.Error{Property: property, Row: -1, Column: -1, Reason: fmt.Sprintf(format, args...)}
	}
	best, err := Solve(ctx, s.problem, options...)
	switch {
	case best == nil && ctx.Err() == nil:
		s.Notes = append(s.Notes, "optimality is left open, since the model could not be solved: "+withoutPackage(err))
		return nil
	case best == nil:
		return ctx.Err()
	case best.Proved && best.Status == backends.Unbounded:
		return reject(integrality.Optimality, "the model is %s", withoutPackage(err))
	case best.Proved && best.Status == backends.Infeasible:
		s.Status, s.Certificate.Feasible = backends.Infeasible, false
		return reject(integrality.Feasibility, "the model is %s", withoutPackage(err))
	case best.X == nil:
		return ctx.Err()
	}

	// What a search found before a limit still counts.
	err = s.certify(context.WithoutCancel(ctx), integrality.Claim{X: s.X, Duals: best.Duals}, radius)
	if err != nil || s.Certificate.Optimal {
		return err
	}
	switch order, err := integrality.Compare(s.problem, s.X, radius, best.X); {
	case err != nil:
		return err
	case order > 0:
		return reject(integrality.Optimality, "its objective is %s, and %s finds a solution of %s",
			decimal.Format(s.Objective()), best.Backend, decimal.Format(best.Objective()))
	case order == 0 && best.Exact != nil && s.Certificate.Feasible:
		c := &s.Certificate
		c.Optimal, c.Bound, c.Derivations = true, best.Certificate.Bound, best.Certificate.Derivations
		c.Tolerance.Objective = math.Abs(c.Objective - best.Objective())
		c.Tolerance.Unconfirmed = c.Tolerance.Unconfirmed || c.Tolerance.Objective > 0
		c.Exact = c.Tolerance == integrality.Tolerance{}
		s.Status = backends.Optimal
		return nil
	case order == 0 && best.Status == backends.Optimal && (!best.Proved || best.Exact != nil):
		s.Status, s.Proved, s.ClaimedBy = backends.Optimal, false, best.ClaimedBy
		return nil
	}
	return ctx.Err()
}

// withoutPackage returns the text of an error that goes inside another.
func withoutPackage(err error) string {
	return strings.TrimPrefix(strings.TrimPrefix(err.Error(), "pindown: "), "backends: ")
}

// withholdProofs turns into claims what was proved of a program that is only an
// approximation of the one that was meant.
func (s *Solution) withholdProofs() {
	if s == nil || !s.problem.Rounded {
		return
	}
	if s.Proved {
		s.Proved, s.ClaimedBy = false, "a check of the rounded model"
	}
	c := &s.Certificate
	c.NearlyOptimal = c.NearlyOptimal || c.Optimal
	c.Feasible, c.Vertex, c.Optimal, c.Exact, c.Bound = false, false, false, false, math.Inf(-1)*s.problem.Sense()
}
