package pindown

import (
	"context"

	"github.com/pindown-opt/pindown/model"
)

// Guarantee returns the widest that any answers to these queries can leave the
// target. The queries are indices of items. It works from the raw bounds alone,
// with no model and no solver.
func Guarantee(ctx context.Context, items []Item, target Target, queries []int, options ...Option) (float64, error) {
	s := newSettings(options)
	if err := checkAmount("the answer width", s.answerWidth); err != nil {
		return 0, err
	}
	if target.IsSum() || target.IsMean() {
		total, err := model.NewTotal(ctx, items, target)
		if err != nil {
			return 0, err
		}
		return total.Width(ctx, queries, s.answerWidth)
	}
	p, err := newRankPlanner(ctx, items, target, s)
	if err != nil {
		return 0, err
	}
	return p.guarantee(ctx, queries)
}
