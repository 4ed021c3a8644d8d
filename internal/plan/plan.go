// Package plan finds the cheapest queries for a precision, the best precision
// for a budget, and the curve between the two. It builds each problem with
// package model, has package solve solve it, and checks the resulting plan against
// the items' raw bounds.
package plan

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// Question is what is wanted of a set of items.
type Question struct {
	Items  []model.Item
	Target model.Target

	// Precision is what [Question.Cheapest] plans for, and the finest that
	// [Question.Within] and [Question.Curve] try.
	Precision model.Precision

	// InRelativeTerms makes those two vary Precision.Relative instead of
	// Precision.Delta. Whichever varies is called the tolerance.
	InRelativeTerms bool

	AnswerWidth float64
	Solver      solve.Options
}

// Plan has the fields of pindown.Result, which documents them.
type Plan struct {
	Status       backends.Status
	Backend      string
	Values       int64
	Windows      []model.Window
	ExactWindow  *model.ExactRange
	Obstructions []model.Range
	Queries      []int
	Cost         float64

	Delta, Width            float64
	Relative, RelativeWidth float64

	OnlineCost  float64
	Bound       *float64
	Certificate integrality.Certificate
	Timings     solve.Timings
}

// Problem is the integer program behind a plan.
type Problem struct {
	*model.Interval
	Items []int32 // the index of each column's item

	// Exact is set if the program's optimum is the cheapest plan. Otherwise its
	// solutions are valid plans, and cheaper ones may exist.
	Exact bool
}

// planner serves one question about ranks, or about a sum or a mean.
type planner interface {
	problem(ctx context.Context) (*Problem, error)
	cheapest(ctx context.Context) (*Plan, error)
	within(ctx context.Context, budget float64) (*Plan, error)
	tracer(ctx context.Context) (*tracer, error)
	worstCase(ctx context.Context, queries []int) (integrality.WorstCase, error)
}

func (q Question) planner(ctx context.Context) (planner, error) {
	if err := q.Validate(); err != nil {
		return nil, err
	}
	if q.IsTotal() {
		return newSumPlanner(ctx, q)
	}
	return newRankPlanner(ctx, q)
}

// IsTotal reports whether the target is the sum or the mean.
func (q Question) IsTotal() bool { return q.Target.IsSum() || q.Target.IsMean() }

// Validate checks all of the question but its items and their ranks.
func (q Question) Validate() error {
	if math.IsNaN(q.AnswerWidth) || q.AnswerWidth < 0 {
		return fmt.Errorf("%w: the answer width is %v; it must be 0 or more", model.ErrDelta, q.AnswerWidth)
	}
	return q.Precision.Validate()
}

// Problem returns the program that [Question.Cheapest] solves. If answers are too
// wide for any plan, the error matches [solve.ErrInfeasible].
func (q Question) Problem(ctx context.Context) (*Problem, error) {
	p, err := q.planner(ctx)
	if err != nil {
		return nil, err
	}
	return p.problem(ctx)
}

// Cheapest returns the cheapest plan that guarantees the precision.
func (q Question) Cheapest(ctx context.Context) (*Plan, error) {
	p, err := q.planner(ctx)
	if err != nil {
		return nil, err
	}
	return p.cheapest(ctx)
}

// Within returns the cheapest plan for the least tolerance that the budget buys.
func (q Question) Within(ctx context.Context, budget float64) (*Plan, error) {
	if err := ValidateBudget(budget); err != nil {
		return nil, err
	}
	p, err := q.planner(ctx)
	if err != nil {
		return nil, err
	}
	return p.within(ctx, budget)
}

// WorstCase returns the worst that any answers to these queries can leave. Its
// relative width is measured only in relative terms.
func (q Question) WorstCase(ctx context.Context, queries []int) (integrality.WorstCase, error) {
	p, err := q.planner(ctx)
	if err != nil {
		return integrality.WorstCase{}, err
	}
	return p.worstCase(ctx, queries)
}

// ValidateBudget rejects a budget that is negative or NaN.
func ValidateBudget(budget float64) error {
	if math.IsNaN(budget) || budget < 0 {
		return budgetError(budget)
	}
	return nil
}

// budgetError matches model.ErrDelta, on which callers may rely, without that
// error's text, which speaks of a width.
type budgetError float64

func (e budgetError) Error() string {
	return fmt.Sprintf("pindown: invalid budget: it is %v, and must be 0 or more", float64(e))
}

func (budgetError) Unwrap() error { return model.ErrDelta }

// adopt takes over a verified solution.
func (p *Plan) adopt(solution *solve.Solution) {
	p.Status, p.Backend, p.Bound = solution.Status, solution.Backend, solution.Bound
	p.Cost, p.Certificate, p.Timings = solution.Certificate.Objective, solution.Certificate, solution.Timings
	p.Certificate.Bound = max(p.Certificate.Bound, 0) // no cost is negative
}

// withdrawOptimality gives the plan another status, and no proof of optimality.
func (p *Plan) withdrawOptimality(status backends.Status) {
	p.Status = status
	p.Certificate.Optimal, p.Certificate.Exact = false, false
}

// lowerBound returns the better of the checker's bound and the search's.
func lowerBound(proved integrality.Certificate, claimed *float64) float64 {
	if claimed == nil {
		return proved.Bound
	}
	return max(proved.Bound, *claimed)
}

// solveInterval returns a solution only if it has values.
func (q Question) solveInterval(ctx context.Context, problem *model.Interval, settings backends.Settings) (*solve.Solution, error) {
	q.Solver.Settings = settings
	solution, err := solve.Interval(ctx, problem, q.Solver)
	if solution != nil && solution.X == nil && len(problem.Columns) > 0 {
		return nil, err
	}
	return solution, err
}

func addTimings(t, u solve.Timings) solve.Timings {
	return solve.Timings{Model: t.Model + u.Model, Solve: t.Solve + u.Solve, Verify: t.Verify + u.Verify}
}

func (q Question) costOf(queries []int) *decimal.Sum {
	cost := new(decimal.Sum)
	for _, i := range queries {
		cost.Add(q.Items[i].Cost, 1)
	}
	return cost
}

// affords compares in decimals.
func (q Question) affords(queries []int, budget float64) bool {
	return decimal.Above(q.costOf(queries).Rat()) <= budget
}
