package online

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/plan"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// List is a Picker that follows a list of items, as far as the budget goes.
type List struct {
	Queries []int
}

// Pick implements [Picker].
func (l *List) Pick(ledger *Ledger, limit int, round []int) []int {
	for ; len(l.Queries) > 0 && len(round) < limit; l.Queries = l.Queries[1:] {
		if item := l.Queries[0]; ledger.tryBook(item) {
			round = append(round, item)
		}
	}
	return round
}

// Picker returns the strategy for the rest of a run, and the timings of its plan
// if it has one. It is called once. The function current returns the items as
// they are now known: those that are answered have the answer as their bounds,
// and any further values follow as items at the end.
func (e *Engine) Picker(ctx context.Context, offline bool, current func() []model.Item) (Picker, solve.Timings, error) {
	q, selection := e.question, e.selection
	e.selection = nil
	switch {
	case e.Resolved():
		return new(List), solve.Timings{}, nil
	case !offline && !q.IsTotal():
		windows, _ := e.Windows()
		return e.Tracker.(greedyTracker), solve.Timings{}, plan.CheckAnswerWidth(windows, q.Precision, q.AnswerWidth)
	case !offline:
		q.Items = current()
		return e.pickByYield(ctx, q)
	case !q.IsTotal():
		var err error
		q, err = q.OnRanks(selection)
		if err != nil {
			return nil, solve.Timings{}, err
		}
	}
	q.Items = current()
	return e.followPlan(ctx, q)
}

func (e *Engine) followPlan(ctx context.Context, q plan.Question) (*List, solve.Timings, error) {
	p, short, err := q.ForRun(ctx, e.Ledger.remaining())
	if err != nil {
		return nil, solve.Timings{}, err
	}
	e.Ledger.short = short
	isExtraValue := func(item int) bool { return item >= len(e.question.Items) }
	return &List{slices.DeleteFunc(p.Queries, isExtraValue)}, p.Timings, nil
}

// pickByYield is the online strategy for a sum or a mean. An exact answer takes
// the same width off a sum whatever it is, so for an absolute width the cheapest
// plan is also the best strategy. Whether a threshold or a relative width is met
// depends on the answers; there the greedy order by yield is a heuristic.
func (e *Engine) pickByYield(ctx context.Context, q plan.Question) (Picker, solve.Timings, error) {
	asked := q.Precision
	list, timings := new(List), solve.Timings{}
	if asked.Relative == 0 && !math.IsInf(asked.Delta, 1) {
		q.Precision, q.InRelativeTerms = model.Precision{Delta: asked.Delta, Value: asked.Value}, false
		var err error
		list, timings, err = e.followPlan(ctx, q)
		if err != nil {
			return nil, timings, err
		}
		sortByYield(q.Items, asked, list.Queries)
	}
	if asked.Relative > 0 || len(asked.Thresholds) > 0 {
		var narrowable []int
		answered := model.Precision{Delta: q.AnswerWidth, Value: asked.Value}
		for i, it := range e.question.Items {
			if answered.TooWide(it.Low, it.High) {
				narrowable = append(narrowable, i)
			}
		}
		sortByYield(e.question.Items, asked, narrowable)
		list.Queries = append(list.Queries, narrowable...)
	}
	return list, timings, nil
}

// sortByYield puts first the queries that take the most width off a sum for
// their cost. Answers that are narrower than promised may then spare the last.
func sortByYield(items []model.Item, p model.Precision, queries []int) {
	costPerWidth := make([]float64, len(items))
	for _, item := range queries {
		it := &items[item]
		width := it.High - it.Low
		if p.Value != nil {
			width = p.Width(it.Low, it.High)
		}
		costPerWidth[item] = it.Cost / (width * float64(it.Size()))
	}
	slices.SortFunc(queries, func(a, b int) int { return cmp.Or(cmp.Compare(costPerWidth[a], costPerWidth[b]), a-b) })
}
