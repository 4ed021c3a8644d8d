package finding

import (
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// Subject is what is asked, and of which items: a table's rows, a column's blocks, or
// one group of either.
type Subject struct {
	*input.Bounds               // nil for a run on a column
	Column        *input.Column // nil for a table
	Query         *dataset.Query
	Goal          report.Goal
}

// Answer returns what the windows of a plan or a run say of the target, in the input's
// own values. total is the window of a sum or a mean.
func (s Subject) Answer(values int64, windows []model.Window, total *model.ExactRange) (dataset.Answer, error) {
	exact := report.Map(windows, func(w model.Window) dataset.Window {
		if total != nil {
			return dataset.Window{Range: s.Goal.Round(*total, w.Range)}
		}
		return dataset.Window{Rank: w.Rank, Range: s.Axis.Range(w.Range)}
	})
	return dataset.NewAnswer(s.Query.Target, values, !s.Uncounted, exact)
}

// DescribeRange words where a statistic lies. width is that of the widest, before any rounding.
func (s Subject) DescribeRange(of dataset.Statistic, width float64) string {
	if of.Rank > 0 {
		width = of.Width()
	}
	return s.Goal.Range(of.Range, width)
}

// PutBounds writes what a group's object says of its items.
func (s Subject) PutBounds(j *report.JSON) {
	j.PutIf(s.CountColumn() != "", "count_column", s.CountColumn())
	if s.Column != nil {
		putValues(j, dataset.Answer{Values: s.Values, Counted: !s.Uncounted})
	}
	if len(s.Query.By) > 0 {
		s.Members(j)
	}
}

// Count says "5 items", or "5 blocks".
func (s Subject) Count(n int) string {
	switch {
	case s.Column == nil:
		return report.Plural(n, "item")
	case s.Query.Where.IsZero():
		return report.Plural(n, "block")
	}
	return report.Plural(n, "selected block") // the others are not among the items
}

// FormatCost writes that of blocks as a size.
func (s Subject) FormatCost(cost float64) string {
	if s.Column != nil {
		return report.Size(cost)
	}
	return decimal.Format(cost)
}
