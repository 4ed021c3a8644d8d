package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/knapsack"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/plan/total"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// sumPlanner plans for a sum or a mean. The widths that are left unqueried add
// up, so each problem is a 0/1 knapsack. It adds up its timings, and so is not
// safe for concurrent use.
type sumPlanner struct {
	Question
	total   *total.Total
	timings solve.Timings
}

func newSumPlanner(ctx context.Context, q Question) (*sumPlanner, error) {
	// Both depend on where the total ends up, which the widths alone do not tell.
	const refusal = "%w: there is no exact method to plan for %s of the %v; run online instead"
	if len(q.Precision.Thresholds) > 0 {
		return nil, fmt.Errorf(refusal, model.ErrTarget, "a threshold", q.Target)
	}
	if q.InRelativeTerms || q.Precision.Relative > 0 {
		return nil, fmt.Errorf(refusal, model.ErrTarget, "a relative width", q.Target)
	}
	start := time.Now()
	sum, err := total.New(ctx, q.Items, q.Target, q.Precision.Value)
	if err != nil {
		return nil, err
	}
	q.Items = sum.Widths()
	if q.Solver.Backend == nil {
		q.Solver.Backend = knapsack.New()
	}
	return &sumPlanner{q, sum, solve.Timings{Model: time.Since(start)}}, nil
}

// knapsack builds the problem of one width.
func (p *sumPlanner) knapsack(ctx context.Context, delta float64) (*total.Knapsack, error) {
	start := time.Now()
	k, err := p.total.Knapsack(ctx, delta, p.AnswerWidth)
	if err != nil {
		return nil, err
	}
	p.timings.Model += time.Since(start)
	if k.Narrowest > delta {
		tooWide := answersTooWide("the width "+decimal.Format(delta), p.AnswerWidth)
		return nil, fmt.Errorf("%w; querying everything guarantees %s", tooWide, decimal.Format(k.Narrowest))
	}
	return k, nil
}

func (p *sumPlanner) problem(ctx context.Context) (*Problem, error) {
	k, err := p.knapsack(ctx, p.Precision.Delta)
	if err != nil {
		return nil, err
	}
	return &Problem{k.Problem, k.Items, k.Exact()}, nil
}

func (p *sumPlanner) cheapest(ctx context.Context) (*Plan, error) {
	return p.cheapestFor(ctx, p.Precision.Delta)
}

func (p *sumPlanner) cheapestFor(ctx context.Context, delta float64) (*Plan, error) {
	k, err := p.knapsack(ctx, delta)
	if errors.Is(err, solve.ErrInfeasible) {
		plan := p.newPlan()
		plan.Status, plan.Delta = backends.Infeasible, delta
		return plan, err
	}
	if err != nil {
		return nil, err
	}
	plan, err := p.solve(ctx, k, func(queries []int) bool {
		width, err := p.total.Width(ctx, queries, p.AnswerWidth)
		return err == nil && width <= delta
	})
	if plan == nil {
		return nil, err
	}
	if plan.Width > delta {
		return nil, fmt.Errorf("%w: the queries guarantee the width %v, not %v", integrality.ErrRejected, plan.Width, delta)
	}
	plan.Delta = delta
	return plan, err
}

// within solves two knapsacks: for the least width that the budget buys, and then
// for the cheapest plan of that width.
func (p *sumPlanner) within(ctx context.Context, budget float64) (*Plan, error) {
	narrowest, err := p.narrowest(ctx, budget)
	if err != nil {
		return narrowest, err
	}
	plan, err := p.cheapestFor(ctx, max(narrowest.Width, p.Precision.Delta))
	switch {
	case err != nil && ctx.Err() == nil:
		return nil, err
	case plan == nil:
		plan = narrowest
		plan.Status = backends.Limit
	case plan.Cost > narrowest.Cost || !p.affords(plan.Queries, budget):
		// The second search fell short of the first. Its bounds still hold.
		narrowest.Bound, narrowest.Certificate.Bound = plan.Bound, plan.Certificate.Bound
		plan = narrowest
		plan.Status = unprovedStatus(err)
	case plan.Status == backends.Optimal:
		plan.Status = narrowest.Status
	}
	plan.Delta, plan.Timings = plan.Width, p.timings
	return plan, err
}

// unprovedStatus is the status of a plan that is not known to be optimal, given
// the error of its search.
func unprovedStatus(err error) backends.Status {
	if err != nil {
		return backends.Limit
	}
	return backends.Feasible
}

// narrowest finds queries that leave the least width within the budget. They
// need not be the cheapest that do.
func (p *sumPlanner) narrowest(ctx context.Context, budget float64) (*Plan, error) {
	start := time.Now()
	k, err := p.total.KnapsackWithin(ctx, budget, p.AnswerWidth)
	if err != nil {
		return nil, err
	}
	p.timings.Model += time.Since(start)

	// The objective is a width here, and an absolute gap and progress are in costs.
	inWidths := *p
	inWidths.Solver.Settings = loosened(p.Solver.Settings.Auxiliary(), p.Solver.Settings.RelativeGap)
	plan, err := inWidths.solve(ctx, k, func(queries []int) bool { return p.affords(queries, budget) })
	p.timings = inWidths.timings
	if plan == nil {
		return nil, err
	}
	if !p.affords(plan.Queries, budget) {
		return nil, fmt.Errorf("%w: the queries cost more than the budget of %v", integrality.ErrRejected, budget)
	}
	// What was proved is about the width, and says nothing of the cost.
	plan.Cost, plan.Delta, plan.Bound = p.costOf(plan.Queries).Float(), plan.Width, nil
	plan.Certificate = integrality.Certificate{Unimodular: integrality.Unknown, Integral: true, Feasible: true, Objective: plan.Cost}
	return plan, err
}

func (p *sumPlanner) worstCase(ctx context.Context, queries []int) (integrality.WorstCase, error) {
	width, err := p.total.Width(ctx, queries, p.AnswerWidth)
	return integrality.WorstCase{Width: width}, err
}

func (p *sumPlanner) tracer(ctx context.Context) (*tracer, error) {
	var all, unbounded []int
	for i, it := range p.Items {
		all = append(all, i)
		if math.IsInf(it.High-it.Low, 1) {
			unbounded = append(unbounded, i)
		}
	}
	finest, err := p.total.Width(ctx, all, p.AnswerWidth)
	if err != nil {
		return nil, err
	}
	lastFinite, err := p.total.Width(ctx, unbounded, p.AnswerWidth)
	if err != nil {
		return nil, err
	}
	free, err := p.total.Width(ctx, nil, p.AnswerWidth)
	if err != nil {
		return nil, err
	}
	finest = min(max(finest, p.Precision.Delta), free)
	t := &tracer{finest: finest, lastFinite: max(finest, lastFinite), free: free, gaps: []float64{0}}
	if _, limited := ctx.Deadline(); limited {
		// Building a knapsack mostly takes longer than solving it, so a rough
		// first stage pays only where time may run out.
		t.gaps = []float64{anyIncumbent, 0}
	}
	t.at = func(delta float64) model.Precision { return model.Precision{Delta: delta} }
	t.solve = func(ctx context.Context, precision model.Precision, settings backends.Settings) (*Plan, error) {
		own := *p
		own.Solver.Settings = settings
		return own.cheapestFor(ctx, precision.Delta)
	}
	return t, nil
}

func (p *sumPlanner) newPlan() *Plan {
	before := p.total.Range()
	return &Plan{Values: p.total.Values(), Windows: []model.Window{{Range: before.Rounded()}}, ExactWindow: &before, OnlineCost: math.NaN()}
}

// solve takes a knapsack through the backend and the checker. The function valid
// tells whether queries solve the problem before rounding.
func (p *sumPlanner) solve(ctx context.Context, k *total.Knapsack, valid func(queries []int) bool) (*Plan, error) {
	if p.Solver.Backend.Info().Linear {
		k = k.Coarse(floatingBits)
	}
	solution, solveErr := p.timedSolve(ctx, k.Problem)
	if solution != nil && !k.Exact() {
		solution, solveErr = p.correctForRounding(ctx, k, solution, valid)
	}
	if solution == nil {
		return nil, solveErr
	}
	start := time.Now()
	plan := p.newPlan()
	plan.adopt(solution)
	plan.Queries = k.Queries(solution.X)

	// Even a plan that was cut short is never handed out unchecked.
	width, err := p.total.Width(context.WithoutCancel(ctx), plan.Queries, p.AnswerWidth)
	if err != nil {
		return nil, err
	}
	p.timings.Verify += time.Since(start)
	plan.Width, plan.Timings = width, p.timings
	return plan, solveErr
}

func (p *sumPlanner) timedSolve(ctx context.Context, problem *model.Interval) (*solve.Solution, error) {
	solution, err := p.solveInterval(ctx, problem, p.Solver.Settings)
	if solution != nil {
		p.timings = addTimings(p.timings, solution.Timings)
	}
	return solution, err
}
