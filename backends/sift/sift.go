// Package sift wraps a backend so that it sees only the part of an interval
// problem that matters.
//
// In the problems that come from items, a few dozen rows bind out of hundreds
// of thousands, and the duals of a sample of the columns already decide most of
// the others. So after a presolve the backend solves a sequence of small
// problems, each on a working set of rows and columns, until no row outside it
// is short and no column outside it has a reduced cost of the wrong sign. Where
// many rows bind, the backend gets the presolved problem whole.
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

// These were chosen by experiment. They change the time taken, and which of
// several optima is found, but never the cost.
const (
	tinyProblem      = 48   // columns that are not worth sifting
	sampleFrom       = 2000 // columns from which a sample pays
	screenFactor     = 8    // times n^(2/3) columns are left open by a sample
	openPerRow       = 400  // or so many for each row that binds in it
	freeFactor       = 2    // times n^0.6 columns are free in a round, at least
	freePerShortfall = 16   // free columns for each unit by which a row has to change
	firstRows        = 8    // a gap between kept rows is cut at this share of all rows
	bandedRuns       = 64   // mean runs end to end that make a problem a band
)

// errStopped unwinds a search whose context has ended.
var errStopped = errors.New("sift: stopped")

func (s sifter) SolveInterval(ctx context.Context, p *model.Interval) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Weighted() || slices.Contains(p.Equal, true) || s.Info().Missing != "" {
		return s.Backend.SolveInterval(ctx, p)
	}
	slack := slacks(p)
	if row := shortRow(slack); row >= 0 {
		ray := make([]float64, len(slack))
		ray[row] = 1
		return &backends.Result{Status: backends.Infeasible, Ray: ray}, nil
	}
	best, err := s.solve(ctx, p, slack)
	switch {
	case errors.Is(err, errStopped):
		return &backends.Result{Status: backends.Limit}, nil
	case err != nil:
		return nil, err
	}
	return &backends.Result{Status: backends.Optimal, X: best.x, Duals: best.y}, nil
}

// optimum is an integral solution and the duals that prove it.
type optimum struct {
	x, y []float64
}

// solve takes a feasible problem and the slack of its rows.
func (s sifter) solve(ctx context.Context, p *model.Interval, slack []int64) (optimum, error) {
	if ctx.Err() != nil {
		return optimum{}, errStopped
	}
	pre := presolve(p, slack)
	core, err := s.solvePresolved(ctx, pre.core, pre.slack)
	if err != nil {
		return optimum{}, err
	}
	return pre.restore(core), nil
}

func (s sifter) solvePresolved(ctx context.Context, p *model.Interval, slack []int64) (optimum, error) {
	if len(p.Columns) <= tinyProblem || isBanded(p) {
		return s.askBackend(ctx, p, nil)
	}
	if len(p.Columns) < sampleFrom {
		return s.iterate(ctx, p, nil)
	}
	sample := sampleOf(p, slack)
	rough, err := s.solve(ctx, sample.problem, sample.slack)
	if err != nil {
		return optimum{}, err
	}
	return s.screen(ctx, p, sample.spread(rough.y, len(p.Demand)))
}

// isBanded reports whether the runs are so short that rows must bind all along.
func isBanded(p *model.Interval) bool {
	var length int64
	for _, c := range p.Columns {
		length += int64(c.To - c.From)
	}
	return length < int64(len(p.Columns))*int64(len(p.Demand))/bandedRuns
}
