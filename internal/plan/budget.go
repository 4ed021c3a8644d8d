package plan

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/solve"
)

// bisection finds the least tolerance, an absolute or relative width, whose plan is
// within a budget. A probe solves the plan for one tolerance. The cost is a step
// function of the tolerance, so moving each probe to the end of its step makes
// the two ends of the search meet exactly.
type bisection struct {
	*rankPlanner
	budget float64

	// The answer lies from lower to upper. The incumbent is a plan for upper.
	lower, upper float64
	incumbent    *Plan

	timings solve.Timings
}

// errGaveUp means that a search reached its own limit of time or memory.
var errGaveUp = errors.New("the search gave up")

func (p *rankPlanner) within(ctx context.Context, budget float64) (*Plan, error) {
	if err := p.checkToleranceCarriesOver(); err != nil {
		return nil, err
	}
	b := &bisection{rankPlanner: p, budget: budget, lower: p.finestTolerance(), upper: p.freeTolerance()}
	if plan, err := b.start(ctx); err != nil {
		return plan, err
	}
	var err error
	if p.hasCounts() {
		err = b.narrowInStages(ctx)
	} else {
		err = b.narrow(ctx, 0, 0)
	}

	plan := b.incumbent
	switch {
	case err != nil && ctx.Err() == nil:
		return nil, err
	case err != nil:
		plan.withdrawOptimality(backends.Limit)
	case b.lower < b.upper:
		plan.withdrawOptimality(backends.Feasible)
	}
	precision := p.at(b.upper)
	plan.Delta, plan.Relative, plan.Timings = precision.Delta, precision.Relative, b.timings
	p.qualify(plan)
	onlineCost, _ := p.selection.OnlineCost(ctx, precision) // NaN if time runs out
	return p.complete(ctx, plan, onlineCost, err)
}

// start finds the first incumbent, which has to settle only the thresholds.
// With an error, it returns the plan that explains an infeasible question.
func (b *bisection) start(ctx context.Context) (*Plan, error) {
	plan, err := b.probe(ctx, b.upper, anyIncumbent)
	if err == nil && !b.affords(plan.Queries, b.budget) && !plan.rulesOut(b.budget) {
		plan, err = b.probe(ctx, b.upper, 0)
	}
	switch {
	case errors.Is(err, solve.ErrInfeasible):
		return plan, err
	case plan != nil && b.affords(plan.Queries, b.budget):
		b.incumbent = plan
		return nil, nil
	case err != nil:
		return nil, err
	}
	explanation := &Plan{
		Status: backends.Infeasible, Values: plan.Values, Windows: plan.Windows, Obstructions: plan.Obstructions,
		Delta: plan.Delta, Relative: plan.Relative, OnlineCost: math.NaN(),
	}
	return explanation, fmt.Errorf("%w: the cheapest plan found to settle the thresholds costs %s, and the budget is %s",
		solve.ErrInfeasible, decimal.Format(plan.Cost), decimal.Format(b.budget))
}

// probe solves the plan for a tolerance, to the caller's gap or to this relative one.
func (b *bisection) probe(ctx context.Context, tolerance, gap float64) (*Plan, error) {
	plan, err := b.solve(ctx, b.at(tolerance), loosened(b.Solver.Settings, gap))
	if plan != nil {
		b.timings = addTimings(b.timings, plan.Timings)
	}
	return plan, err
}

// narrowInStages makes the bisection an anytime algorithm where every probe is
// NP-hard. The first stage goes by the relaxation: a bound above the budget rules
// a tolerance out, and a rounded plan within the budget shows it feasible. Later
// stages search, with ever smaller gaps, only between the two.
func (b *bisection) narrowInStages(ctx context.Context) error {
	const coarsestResolution = 1e-3
	for _, gap := range stageGaps {
		err := b.narrow(ctx, gap, min(gap, coarsestResolution))
		if errors.Is(err, errGaveUp) {
			return nil // the probes that remain are harder still
		}
		if err != nil {
			return err
		}
	}
	if b.incumbent.Status == backends.Optimal {
		return nil
	}
	cheapest, err := b.probe(ctx, b.upper, 0)
	if cheapest != nil && cheapest.Cost <= b.incumbent.Cost && b.affords(cheapest.Queries, b.budget) {
		b.incumbent = cheapest
	}
	return err
}

// narrow bisects until the two ends are within a relative resolution. A probe that
// is neither affordable nor ruled out counts as too costly for this call only.
func (b *bisection) narrow(ctx context.Context, gap, resolution float64) error {
	for low := b.lower; low+resolution*low < b.upper; {
		middle := low + (b.upper-low)/2
		tolerance := min(middle, math.Nextafter(b.upper, 0))
		plan, err := b.probe(ctx, tolerance, gap)
		if plan == nil {
			return err
		}
		step := b.selection.Plateau(b.at(tolerance))
		switch {
		case b.affords(plan.Queries, b.budget):
			b.incumbent, b.upper = plan, max(b.lower, min(step.Low, tolerance))
		case plan.rulesOut(b.budget):
			low, b.lower = step.High, step.High
		default:
			low = step.High
		}
		if err != nil {
			return err
		}
		if b.hasCounts() && gaveUp(loosened(b.Solver.Settings, gap), plan) {
			return errGaveUp
		}
	}
	return nil
}
