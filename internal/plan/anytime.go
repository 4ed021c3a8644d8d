package plan

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// anyIncumbent is a relative gap that every plan meets, since no cost is negative.
// With it, a search returns the relaxation's bound and its rounded plan.
const anyIncumbent = 1.0

// stageGaps are the relative gaps to which NP-hard problems are solved in turn,
// when one call has many. A hard one then cannot keep the others from their first
// plans. The last stage leaves the gap to the caller.
var stageGaps = []float64{anyIncumbent, 1e-3, 1e-4, 0}

// loosened returns settings that allow at least this relative gap.
func loosened(settings backends.Settings, gap float64) backends.Settings {
	settings.RelativeGap = max(settings.RelativeGap, gap)
	return settings
}

// roughly returns the question with searches that stop at their first plan.
func (q Question) roughly() Question {
	q.Solver.Settings = loosened(q.Solver.Settings, anyIncumbent)
	return q
}

// gaveUp reports whether a search ended well short of the gap that it was allowed.
func gaveUp(settings backends.Settings, plan *Plan) bool {
	allowed := settings.Gap(plan.Cost)
	return plan.Status == backends.Feasible && plan.Cost-lowerBound(plan.Certificate, plan.Bound) > 2*allowed
}

// rulesOut reports whether a plan that exceeds the budget shows that all plans for
// its precision do.
func (p *Plan) rulesOut(budget float64) bool {
	const solverError = 1e-9 // in a search's bound, relatively
	claimed := p.Bound != nil && *p.Bound > budget*(1+solverError)
	return p.Status == backends.Optimal || p.Certificate.Bound > budget || claimed
}

// ForRun returns the plan to carry out within a budget, which may be infinite:
// the cheapest for the precision or, if the budget is short, the most precise
// that it buys. Searches leave time for the queries, and yield their incumbents.
func (q Question) ForRun(ctx context.Context, budget float64) (plan *Plan, short bool, err error) {
	if !math.IsInf(budget, 1) {
		// The relaxation mostly shows that a budget is short, and spares a search.
		plan, err = q.roughly().Cheapest(ctx)
		if err != nil {
			return nil, false, err
		}
	}
	if plan == nil || !plan.rulesOut(budget) {
		plan, err = q.inTime(ctx, func(ctx context.Context, q Question) (*Plan, error) { return q.Cheapest(ctx) })
	}
	if err != nil || q.affords(plan.Queries, budget) {
		return plan, false, err
	}

	within := func(ctx context.Context, q Question) (*Plan, error) { return q.Within(ctx, budget) }
	plan, err = q.inTime(ctx, within)
	if errors.Is(err, solve.ErrInfeasible) {
		// The thresholds alone cost too much, so narrow the windows instead.
		q.Precision, q.InRelativeTerms = model.Precision{Value: q.Precision.Value}, false
		plan, err = q.inTime(ctx, within)
	}
	return plan, true, err
}

// inTime gives an NP-hard question the time limit of one search, or half of the time
// that the context has left if that is less, and accepts the plan that it has by then.
func (q Question) inTime(ctx context.Context, find func(context.Context, Question) (*Plan, error)) (*Plan, error) {
	hasCount := func(it model.Item) bool { return it.Count > 1 }
	if !q.IsTotal() && !slices.ContainsFunc(q.Items, hasCount) {
		return find(ctx, q)
	}
	limit := cmp.Or(q.Solver.Settings.TimeLimit, backends.DefaultTimeLimit)
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(limit, time.Until(deadline)/2)
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	plan, err := find(limited, q)
	switch {
	case ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded):
		return plan, err
	case plan == nil || plan.Certificate.Bound == 0:
		// Not even the relaxation was solved, and a plan made without it is poor.
		return find(ctx, q.roughly())
	}
	plan.Status = backends.Feasible
	return plan, nil
}
