// Package sift wraps a backend so that it sees only the part of an interval
// problem that matters.
//
// The method is sifting (Bixby, Gregory, Lustig, Marsten and Shanno, "Very
// large-scale linear programming: a case study in combining interior point and
// simplex methods", 1992), applied to rows as well as columns. The backend solves
// a sequence of small problems, each restricted to a working set, until no row
// outside it is violated and no column outside it has a reduced cost of the wrong
// sign.
//
// That pays because in the problems that come from items only a few dozen rows
// are active out of hundreds of thousands, and the duals of a sample of the
// columns already decide most of the others. Where many rows are active, the
// backend gets the entire problem after a presolve.
//
// Weighted problems, equality rows and general programs are passed on as they are.
package sift

import (
	"context"
	"errors"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// New wraps b, which must take any unweighted interval problem. It need not give duals.
func New(b backends.Backend) backends.Backend { return sifter{b} }

type sifter struct{ backends.Backend }

// The tuning constants of this package change the time taken, and which of
// several optima is found, but never the cost.
const (
	maxDirectColumns  = 48   // so few are not worth sifting
	minSampledColumns = 2000 // from so many on, a sample pays

	// A problem is banded if it takes more than so many runs of mean length,
	// end to end, to span its rows.
	bandedRuns = 64
)

// errStopped unwinds a solve whose context has ended.
var errStopped = errors.New("sift: stopped")

func (s sifter) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Weighted() || slices.Contains(p.Equal, true) || s.Info().Missing != "" {
		return s.Backend.SolveInterval(ctx, p, settings)
	}
	slack := p.MaxSurplus()
	if row := model.FirstViolated(slack); row >= 0 {
		ray := make([]float64, len(slack))
		ray[row] = 1
		return &backends.Result{Status: backends.Infeasible, Ray: ray}, nil
	}
	solution, err := s.solve(ctx, p, slack)
	switch {
	case errors.Is(err, errStopped):
		return &backends.Result{Status: backends.Limit}, nil
	case err != nil:
		return nil, err
	}
	return &backends.Result{Status: backends.Optimal, X: solution.x, Duals: solution.y}, nil
}

// optimum is an integral solution x and the duals y that prove it.
type optimum struct {
	x, y []float64
}

// solve takes a feasible problem and the slack of its rows, which here always
// means a row's surplus with every column at its upper bound.
func (s sifter) solve(ctx context.Context, p *model.Interval, slack []int64) (optimum, error) {
	if ctx.Err() != nil {
		return optimum{}, errStopped
	}
	pre := presolve(p, slack)
	solution, err := s.solvePresolved(ctx, pre.reduced, pre.slack)
	if err != nil {
		return optimum{}, err
	}
	return pre.postsolve(solution), nil
}

func (s sifter) solvePresolved(ctx context.Context, p *model.Interval, slack []int64) (optimum, error) {
	if len(p.Columns) <= maxDirectColumns || isBanded(p) {
		return s.solveDirectly(ctx, p, nil)
	}
	if len(p.Columns) < minSampledColumns {
		return s.sift(ctx, p, nil)
	}
	sample := sampleOf(p, slack)
	rough, err := s.solve(ctx, sample.problem, sample.slack)
	if err != nil {
		return optimum{}, err
	}
	return s.fixAndSift(ctx, p, sample.expandDuals(rough.y, len(p.Demand)))
}

// isBanded reports whether the runs are so short that rows must be active all along.
func isBanded(p *model.Interval) bool {
	var length int64
	for _, c := range p.Columns {
		length += int64(c.To - c.From)
	}
	return length < int64(len(p.Columns))*int64(len(p.Demand))/bandedRuns
}
