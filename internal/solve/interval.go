package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/backends/sift"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// Interval takes a valid problem through the backend and the checker.
func Interval(ctx context.Context, p *model.Interval, options Options) (*Solution, error) {
	b := cmp.Or(options.Backend, flow.New())
	if info := b.Info(); info.Missing != "" {
		return nil, unavailable(info)
	}
	start := time.Now()
	result, err := options.callInterval(ctx, b, p)
	if err != nil {
		return nil, err
	}
	s := newSolution(b, result, math.Inf(-1))
	s.X, s.Duals, s.Bound = result.X, result.Duals, result.Bound
	if s.Status == backends.Limit && s.X == nil {
		s.X = allAtUpper(p)
	}
	if len(s.X) == len(p.Columns) {
		dropUnneeded(ctx, p, s.X)
	}
	s.Timings.Solve = time.Since(start)

	start = time.Now()
	switch s.Status {
	case backends.Optimal, backends.Feasible, backends.Limit:
		err = s.verifyInterval(ctx, p)
	case backends.Infeasible:
		err = s.verifyConflict(ctx, p, result.Ray)
	default:
		err = fmt.Errorf("%w: %s calls a bounded problem %q", backends.ErrFailed, s.Backend, s.Status)
	}
	if invalidates(err) {
		return nil, err
	}
	if err == nil {
		err = s.proveInterval(ctx, p, options)
	}
	s.Timings.Verify = time.Since(start)
	return s, err
}

// allAtUpper returns every column at its upper bound, or nil if that is infeasible.
func allAtUpper(p *model.Interval) []float64 {
	x := make([]float64, len(p.Columns))
	for j := range x {
		x[j] = float64(p.UpperOf(j))
	}
	if !model.Meets(p, x) {
		return nil
	}
	return x
}

// Relaxation solves the linear relaxation of a valid problem. The result has
// not passed the checker.
func Relaxation(ctx context.Context, p *model.Interval) (*backends.Result, error) {
	if p.Weighted() {
		p = p.Relaxed()
	}
	return sift.New(flow.New()).SolveInterval(ctx, p, backends.Settings{})
}

// verifyInterval checks the values, and sets the status to what was shown.
func (s *Solution) verifyInterval(ctx context.Context, p *model.Interval) error {
	stopped := s.Status == backends.Limit
	if stopped && ctx.Err() == nil {
		return stoppedUnasked(s)
	}
	if stopped && s.X == nil {
		return ctx.Err()
	}
	// The checker finds the duals of an unweighted optimum itself.
	needsDuals := p.Weighted() || s.Status != backends.Optimal
	if needsDuals && s.Duals == nil && ctx.Err() == nil {
		relaxation, err := Relaxation(ctx, p)
		if err != nil {
			return err
		}
		s.Duals = relaxation.Duals
	}

	var err error
	s.Certificate, err = integrality.CheckInterval(ctx, p, integrality.Claim{X: s.X, Duals: s.Duals, Optimal: s.Status == backends.Optimal})
	if errors.Is(err, integrality.ErrRejected) {
		return fmt.Errorf("the answer of %s did not pass the checker: %w", s.Backend, err)
	}
	for j, x := range s.X {
		s.X[j] = integer.Round(x)
	}
	switch {
	case s.Certificate.Optimal:
		s.Status = backends.Optimal
	case stopped || err != nil:
		s.Status = backends.Limit
		return ctx.Err()
	case !p.Weighted(): // only a search's "optimal" stands unproved
		s.Status = backends.Feasible
	}
	s.Proved = s.Certificate.Optimal || s.Status == backends.Feasible
	return nil
}

// verifyConflict confirms that the problem is infeasible, and says where.
func (s *Solution) verifyConflict(ctx context.Context, p *model.Interval, ray []float64) error {
	s.X, s.Duals = nil, nil
	if integrality.CheckIntervalRay(p, ray) != nil {
		relaxation, err := Relaxation(ctx, p)
		switch {
		case err != nil:
			return err
		case relaxation.Status == backends.Limit:
			s.Status = backends.Limit
			return ctx.Err()
		case relaxation.Status != backends.Infeasible && p.Weighted() && allAtUpper(p) == nil:
			return fmt.Errorf("%w: %s finds no integers that meet the equality rows", ErrInfeasible, s.ClaimedBy)
		case relaxation.Status != backends.Infeasible:
			return fmt.Errorf("%w: %s calls a feasible problem infeasible", backends.ErrFailed, s.Backend)
		}
		ray = relaxation.Ray
		if err := integrality.CheckIntervalRay(p, ray); err != nil {
			return err
		}
	}
	s.Proved, s.Certificate.Bound = true, math.Inf(1)
	s.Conflict = support(ray)
	others, row := s.Conflict[:len(s.Conflict)-1], s.Conflict[len(s.Conflict)-1]
	const shown = 8
	switch {
	case len(others) == 0:
		return fmt.Errorf("%w: row %d cannot meet its demand of %d", ErrInfeasible, row, p.Demand[row])
	case len(others) > shown:
		return fmt.Errorf("%w: row %d cannot hold together with %d earlier rows", ErrInfeasible, row, len(others))
	}
	return fmt.Errorf("%w: row %d cannot hold together with the rows %v", ErrInfeasible, row, others)
}

// dropUnneeded leaves out the columns of cost zero that x can do without,
// shortest first. A solver has no reason to, but a user has to make each query.
func dropUnneeded(ctx context.Context, p *model.Interval, x []float64) {
	model.DropRedundant(ctx, p, x, func(j int) (float64, bool) {
		c := p.Columns[j]
		return float64(c.To - c.From), c.Cost == 0
	})
}
