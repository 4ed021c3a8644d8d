package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/grace"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

// rankPlanner plans for one selection at any number of precisions.
type rankPlanner struct {
	Question
	selection    *model.Selection
	windows      []model.Window
	interpolated []model.Range // for each quantile between two ranks, the hull of their windows
	setup        time.Duration
}

func newRankPlanner(ctx context.Context, q Question) (*rankPlanner, error) {
	start := time.Now()
	selection, err := model.NewSelection(ctx, q.Items, q.Target)
	if err != nil {
		return nil, err
	}
	p := &rankPlanner{Question: q, selection: selection, windows: selection.Windows()}
	p.interpolated, err = interpolatedHulls(q.Target, selection.Values(), p.windows)
	p.setup = time.Since(start)
	return p, err
}

// hasCounts reports whether the problems are weighted, and so NP-hard.
func (p *rankPlanner) hasCounts() bool { return p.selection.Values() != int64(len(p.Items)) }

// at returns the question's precision with another tolerance.
func (p *rankPlanner) at(tolerance float64) model.Precision {
	precision := p.Precision
	if p.InRelativeTerms {
		precision.Relative = tolerance
	} else {
		precision.Delta = tolerance
	}
	return precision
}

// freeTolerance returns the least tolerance that needs no query.
func (p *rankPlanner) freeTolerance() float64 {
	if !p.InRelativeTerms {
		return p.widestWindow()
	}
	free := 0.0
	for _, w := range p.windows {
		free = max(free, p.Precision.RelativeWidth(w.Low, w.High))
	}
	return free
}

func (p *rankPlanner) widestWindow() (width float64) {
	for _, w := range p.windows {
		width = max(width, p.Precision.Width(w.Low, w.High))
	}
	return width
}

// finestTolerance returns the least tolerance that is wanted and that answers allow.
func (p *rankPlanner) finestTolerance() float64 {
	kept := keptByAnswers(p.windows, p.Precision, p.AnswerWidth)
	finest := max(p.Precision.Delta, kept.Width)
	if p.InRelativeTerms {
		finest = max(p.Precision.Relative, kept.RelativeWidth)
	}
	return min(finest, p.freeTolerance())
}

func (p *rankPlanner) problem(ctx context.Context) (*Problem, error) {
	precision, err := p.rankPrecision()
	if err != nil {
		return nil, err
	}
	if err := CheckAnswerWidth(p.windows, precision, p.AnswerWidth); err != nil {
		return nil, err
	}
	obstructions, err := p.selection.Obstructions(ctx, precision)
	if err != nil {
		return nil, err
	}
	return &Problem{obstructions.Problem, obstructions.Items, p.ranksSuffice(p.Precision)}, nil
}

func (p *rankPlanner) cheapest(ctx context.Context) (*Plan, error) {
	precision, err := p.rankPrecision()
	if err != nil {
		return nil, err
	}
	var plan *Plan
	var obstructions *model.Obstructions
	onlineCost := math.NaN()
	err = parallel.Both(len(p.Items), func() (err error) {
		plan, obstructions, err = p.build(ctx, precision)
		return err
	}, func() error {
		onlineCost, _ = p.selection.OnlineCost(ctx, precision) // NaN if time runs out
		return nil
	})
	if err != nil {
		return plan, err
	}
	p.releaseSelection()
	plan, err = p.solveBuilt(ctx, plan, obstructions, p.Solver.Settings)
	plan, err = p.complete(ctx, plan, onlineCost, err)
	if plan != nil && !sameTolerances(precision, p.Precision) {
		plan.Delta, plan.Relative, plan.RelativeWidth = p.Precision.Delta, p.Precision.Relative, p.Precision.Relative
	}
	if plan != nil && plan.Cost > 0 {
		p.qualify(plan)
	}
	return plan, err
}

// releaseSelection lets the solver and the checker reuse a third of the memory. With many
// items that is collected at once, or the heap would first grow by the collector's margin.
func (p *rankPlanner) releaseSelection() {
	const manyItems = 1 << 22
	p.selection = nil
	if len(p.Items) >= manyItems {
		runtime.GC()
	}
}

// solve builds, solves and certifies the problem of one precision.
func (p *rankPlanner) solve(ctx context.Context, precision model.Precision, settings backends.Settings) (*Plan, error) {
	plan, obstructions, err := p.build(ctx, precision)
	if err != nil {
		return plan, err
	}
	return p.solveBuilt(ctx, plan, obstructions, settings)
}

// build returns the problem of one precision, and a plan that has no queries yet. With an
// error, the plan is nil or explains an infeasible question.
func (p *rankPlanner) build(ctx context.Context, precision model.Precision) (*Plan, *model.Obstructions, error) {
	start := time.Now()
	obstructions, err := p.selection.Obstructions(ctx, precision)
	if err != nil {
		return nil, nil, err
	}
	plan := &Plan{
		Values: p.selection.Values(), Windows: p.windows, Obstructions: obstructions.Ranges,
		Delta: precision.Delta, Relative: precision.Relative, OnlineCost: math.NaN(),
	}
	if err := CheckAnswerWidth(p.windows, precision, p.AnswerWidth); err != nil {
		plan.Status = backends.Infeasible
		return plan, nil, err
	}
	plan.Timings.Model = time.Since(start)
	return plan, obstructions, nil
}

func (p *rankPlanner) solveBuilt(ctx context.Context, plan *Plan, obstructions *model.Obstructions, settings backends.Settings) (*Plan, error) {
	built, items := plan.Timings.Model, obstructions.Items
	solution, err := p.solveInterval(ctx, obstructions.Problem, settings)
	if solution == nil {
		return nil, err
	}
	plan.adopt(solution)
	plan.Queries = chosenItems(solution.X, items)
	plan.Timings.Model = built
	return plan, err
}

// chosenItems returns the items of the columns that a 0/1 solution takes.
func chosenItems(x []float64, items []int32) []int {
	count := 0
	for _, taken := range x {
		count += int(taken)
	}
	chosen := make([]int, count)
	for j, n := 0, 0; n < count; j++ {
		chosen[n] = int(items[j]) // overwritten unless it is taken, which spares a branch
		n += int(x[j])
	}
	return chosen
}

// complete adds the online cost to a plan, and checks the plan against the raw
// bounds. It passes on the error that came with the plan.
func (p *rankPlanner) complete(ctx context.Context, plan *Plan, onlineCost float64, planErr error) (*Plan, error) {
	if plan == nil || plan.Status == backends.Infeasible {
		return plan, planErr
	}
	start := time.Now()
	precision := p.Precision
	precision.Delta, precision.Relative = plan.Delta, plan.Relative
	if err := p.checkAgainstBounds(ctx, plan, precision); err != nil {
		return nil, err
	}
	plan.OnlineCost = onlineCost
	plan.Timings.Model += p.setup
	plan.Timings.Verify += time.Since(start)
	return plan, planErr
}

// checkAgainstBounds sets the widths that the plan guarantees. The grace period
// lets all but a huge plan be checked in full even if it was cut short.
func (p *rankPlanner) checkAgainstBounds(ctx context.Context, plan *Plan, precision model.Precision) error {
	ctx, cancel := grace.After(ctx)
	defer cancel()
	worst, err := p.worstAt(ctx, plan.Queries, precision)
	switch {
	case errors.Is(err, context.Canceled):
		// The checker has still verified the precision, on the obstructions.
		plan.Width, plan.RelativeWidth = p.widestWindow(), plan.Relative
		if plan.Relative == 0 {
			plan.Width = min(plan.Width, plan.Delta)
		}
		return nil
	case err != nil:
		return err
	case !worst.Meets(precision):
		return fmt.Errorf("%w: the queries do not guarantee %s", integrality.ErrRejected, describeMiss(worst, precision))
	}
	plan.Width, plan.RelativeWidth = worst.Width, worst.RelativeWidth
	return nil
}

func (p *rankPlanner) worstCase(ctx context.Context, queries []int) (integrality.WorstCase, error) {
	if err := p.checkToleranceCarriesOver(); err != nil {
		return integrality.WorstCase{}, err
	}
	precision := p.Precision
	if !p.InRelativeTerms {
		precision.Delta = math.Inf(1)
	}
	return p.worstAt(ctx, queries, precision)
}

func (p *rankPlanner) worstAt(ctx context.Context, queries []int, precision model.Precision) (integrality.WorstCase, error) {
	worst, err := integrality.Worst(ctx, p.Items, p.windows, queries, precision)
	if err != nil || p.AnswerWidth == 0 {
		return worst, err
	}
	kept := keptByAnswers(p.windows, precision, p.AnswerWidth)
	kept.Width = max(kept.Width, worst.Width)
	kept.RelativeWidth = max(kept.RelativeWidth, worst.RelativeWidth)
	return kept, nil // kept.Open has every threshold that is open at all
}

// describeMiss names the part of the precision that the worst case fails.
func describeMiss(worst integrality.WorstCase, p model.Precision) string {
	switch {
	case len(worst.Open) > 0:
		return "to settle the threshold " + formatPlace(p, worst.Open[0])
	case p.Relative > 0:
		return "the relative width " + decimal.Format(p.Relative)
	}
	return "the width " + decimal.Format(p.Delta)
}

// formatPlace writes the value that a bound or a threshold stands for.
func formatPlace(p model.Precision, place float64) string {
	value := p.ValueAt(place)
	if p.Value == nil || value == nil {
		return decimal.Format(place)
	}
	digits, _ := value.FloatPrec()
	return value.FloatString(digits)
}
