package pindown

import (
	"cmp"
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/plan"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// Result is a plan: a set of queries, and what is known about it.
type Result struct {
	// Status is Optimal if no plan is cheaper. With counts, and for sums, that
	// may rest on the backend's search: Certificate says how much of it the checker
	// proved, which is all for a small plan or with [WithExact].
	Status  backends.Status
	Backend string

	Values       int64          // how many values the items stand for
	Windows      []model.Window // where each rank lies before any query
	Obstructions []model.Range  // the ranges that the queries have to clear

	// ExactWindow is where a sum or a mean lies before any query. Windows has it
	// rounded. It is nil for ranks.
	ExactWindow *model.ExactRange

	Queries []int   // indices of the items to query, in increasing order
	Cost    float64 // of those queries

	// Delta is the width that the plan was made for, or the floor of its relative
	// width. Width is the widest that any answers can leave a window, worked out
	// afresh from the items; or a bound on that, if the context ends and leaves no
	// time for it.
	Delta, Width float64

	// Relative and RelativeWidth are the same in relative terms, where a window no
	// wider than Delta counts as 0. Both are 0 without [WithRelative].
	Relative, RelativeWidth float64

	// OnlineCost is the most that asking one item at a time can cost, when
	// each answer guides the next query. It is NaN for several ranks, for
	// counts and for sums.
	OnlineCost float64

	// Bound is nil, or the lower bound on Cost that the backend's search claims.
	Bound *float64

	Certificate integrality.Certificate
	Timings     Timings
}

// Plan returns the cheapest set of queries after which the target is known to
// within delta, whatever the answers are. [WithRelative] and [WithThresholds] ask
// for other kinds of precision.
//
// For the best plan that a budget buys, use [PlanWithin].
//
// Bad input gives an error that matches [model.ErrInvalid]. If answers are too
// wide for any plan to succeed, the error matches [ErrInfeasible].
func Plan(ctx context.Context, items []Item, target Target, delta float64, options ...Option) (*Result, error) {
	s := newSettings(options)
	q, err := s.question(items, target, delta)
	if err != nil {
		return nil, err
	}
	q.Solver = s.proving(solve.PlanProofSteps)
	p, err := q.Cheapest(ctx)
	return exportPlan(p), err
}

// PlanWithin returns the cheapest plan for the narrowest width that queries
// costing at most the budget can guarantee. That width is the result's Delta or,
// with [WithRelative], its Relative. Thresholds are paid for first, and if the
// budget does not cover them the error matches [ErrInfeasible].
//
// With counts the search can be long. It has a good plan almost at once, and
// returns its best if the context ends.
func PlanWithin(ctx context.Context, items []Item, target Target, budget float64, options ...Option) (*Result, error) {
	q, err := newSettings(options).question(items, target, 0)
	if err != nil {
		return nil, err
	}
	if q.Solver.Exact {
		return nil, errUseless("WithExact", "it proves the plan for one width, and a budget tries many")
	}
	p, err := q.Within(ctx, budget)
	return exportPlan(p), err
}

// Point is the price of one width. Its fields are those of a [Result].
type Point struct {
	Delta, Cost, OnlineCost float64
	Status                  backends.Status
	Certificate             integrality.Certificate
	Relative                float64
	Bound                   *float64
}

// Curve returns the cost of the cheapest plan at up to n evenly spaced widths,
// from the narrowest that can be had to the one that needs no query. If the
// latter is infinite, the points before the last span the finite widths at
// which the cost can change. With [WithRelative] the widths are relative ones.
// Each cost includes that of any thresholds.
//
// If the context ends after the first point, every point has the cost of the best
// plan so far, and those that are unfinished have the status Limit.
func Curve(ctx context.Context, items []Item, target Target, n int, options ...Option) ([]Point, error) {
	q, err := newSettings(options).question(items, target, 0)
	if err != nil {
		return nil, err
	}
	if q.Solver.Settings.Progress != nil {
		return nil, errUseless("WithSearchProgress", "the searches of a curve overlap")
	}
	if q.Solver.Exact {
		return nil, errUseless("WithExact", "it proves the plan for one width, and a curve has many")
	}
	curve, err := q.Curve(ctx, n)
	var points []Point
	for _, p := range curve {
		points = append(points, Point(p))
	}
	return points, err
}

// Guarantee returns the widest that any answers to these queries can leave the
// target, in relative terms with [WithRelative]. The queries are indices of items.
// It works from the raw bounds alone, with no model and no solver. For an
// interpolated quantile it returns an upper bound, that of the two ranks.
//
// If the answers can leave one of [WithThresholds] open, the width comes with an
// error that matches [ErrOpen].
func Guarantee(ctx context.Context, items []Item, target Target, queries []int, options ...Option) (float64, error) {
	s := newSettings(options)
	q, err := s.question(items, target, 0)
	if err := cmp.Or(err, s.refuseSolver("Guarantee solves no problem")); err != nil {
		return 0, err
	}
	worst, err := q.WorstCase(ctx, queries)
	if len(worst.Open) > 0 {
		err = fmt.Errorf("%w: %v", ErrOpen, worst.Open)
	}
	if q.InRelativeTerms {
		return worst.RelativeWidth, err
	}
	return worst.Width, err
}

func exportPlan(p *plan.Plan) *Result {
	if p == nil {
		return nil
	}
	return &Result{
		Status: p.Status, Backend: p.Backend,
		Values: p.Values, Windows: p.Windows, ExactWindow: p.ExactWindow, Obstructions: p.Obstructions,
		Queries: p.Queries, Cost: p.Cost,
		Delta: p.Delta, Width: p.Width, Relative: p.Relative, RelativeWidth: p.RelativeWidth,
		OnlineCost: p.OnlineCost, Bound: p.Bound, Certificate: p.Certificate, Timings: Timings(p.Timings),
	}
}
