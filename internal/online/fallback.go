package online

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/model"
)

// Fallback returns the strategy for a run whose first has no query left, because
// items have failed or answers were wider than planned. It goes on until no
// query that is left can narrow an open window.
func (e *Engine) Fallback(ctx context.Context) (Picker, error) {
	items := e.question.Items
	switch t := e.Tracker.(type) {
	case *fewRanks:
		return newEndPicker(ctx, items, t.goal, t)
	case *manyRanks:
		return newEndPicker(ctx, items, t.goal, t)
	}
	list := new(List)
	for i := range items {
		if items[i].Low < items[i].High {
			list.Queries = append(list.Queries, i)
		}
	}
	sortByYield(items, e.question.Precision, list.Queries)
	return list, nil
}

// endPicker narrows windows that no item left to ask contains. The low end L of a
// window rises only by an answer from an item with low ≤ L < high, and likewise the
// high end. So once all such items are asked, the window is the narrowest there is.
type endPicker struct {
	goal    *goal
	windows windowSet
	unasked *itemTree
}

func newEndPicker(ctx context.Context, items []model.Item, g *goal, windows windowSet) (Picker, error) {
	hull := g.hull()
	byCost, err := sortItems(ctx, items, func(it *model.Item) (float64, bool) {
		return it.Cost, it.Low < it.High && it.High > hull.Low && it.Low < hull.High
	})
	if err != nil {
		return nil, err
	}
	unasked, err := newItemTree(ctx, items, byCost)
	return &endPicker{g, windows, unasked}, err
}

// Pick implements [Picker].
func (p *endPicker) Pick(ledger *Ledger, limit int, round []int) []int {
	var open []model.Range
	for i := range p.goal.start {
		if p.goal.isOpen(p.windows, i) {
			open = append(open, p.windows.window(i))
		}
	}
	return takeTurns(open, limit, round, func(w model.Range) (int, bool) { return p.book(w, ledger) })
}

// book prefers items that reach far into the window, as those can move an end the furthest.
func (p *endPicker) book(w model.Range, ledger *Ledger) (item int, booked bool) {
	for _, share := range [...]float64{1, 1.0 / 2, 1.0 / 4, 1.0 / 8, 0} {
		above, below := math.Nextafter(w.Low, w.High), math.Nextafter(w.High, w.Low)
		if reach := share * (w.High - w.Low); reach <= math.MaxFloat64 { // else the window is unbounded
			above, below = max(above, w.Low+reach), min(below, w.High-reach)
		}
		for _, end := range [...]model.Range{{Low: w.Low, High: above}, {Low: below, High: w.High}} {
			if item, booked = p.unasked.bookCheapest(end, ledger); booked {
				return item, true
			}
		}
	}
	return 0, false
}
