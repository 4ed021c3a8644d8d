package finding

import (
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model/value"
)

// widthDetail is a set of queries in one group, and the width that it guarantees.
type widthDetail struct {
	Subject
	integrality.WorstCase
	queries []int
	cost    float64

	// These are the thresholds that any answers settle, and those that some leave open.
	settled, open []value.Value
}

// NewWidth returns the group that has these queries, with their worst case.
func NewWidth(s Subject, queries []int, worst integrality.WorstCase) *Group {
	var cost decimal.Sum
	for _, i := range queries {
		cost.Add(s.Items[i].Cost, 1)
	}
	r := widthDetail{s, worst, queries, cost.Float(), []value.Value{}, []value.Value{}}
	for _, threshold := range s.Goal.Thresholds {
		if slices.Contains(worst.Open, s.Axis.Threshold(threshold)) {
			r.open = append(r.open, threshold)
		} else {
			r.settled = append(r.settled, threshold)
		}
	}
	return &Group{Group: new(dataset.Group), Cost: r.cost, Detail: r}
}

func (r widthDetail) Members(j *report.JSON) {
	j.Put("width", r.Width)
	j.PutIf(r.Goal.IsRelative, "relative_width", r.RelativeWidth)
	j.PutIf(len(r.Goal.Thresholds) > 0, "settled", r.settled)
	j.PutIf(len(r.Goal.Thresholds) > 0, "open", r.open)
	j.Put("cost", r.cost)
	j.Put("queries", r.IDs(r.queries))
	r.PutBounds(j)
}

func (r widthDetail) Rows() []report.Row {
	fields := report.Row{
		report.Count("items", r.Total), report.Count("queries", len(r.queries)), report.Figure("cost", r.cost),
		r.Goal.Field("width", r.Width, "relative_width", r.RelativeWidth),
	}
	for _, threshold := range r.Goal.Thresholds {
		verdict := "settled"
		if slices.Contains(r.open, threshold) {
			verdict = "open"
		}
		fields = append(fields, report.Plain("threshold "+threshold.String(), verdict))
	}
	return []report.Row{fields}
}

func (r widthDetail) Summarize(out *report.Summary) {
	r.Describe(out)
	out.Add("Queries", "%d of %s, at a cost of %s", len(r.queries), r.Count(r.Total), r.FormatCost(r.cost))
	out.Add("Guarantee", "%s", r.Goal.Guarantee(r.Width, r.RelativeWidth))
	if len(r.settled) > 0 {
		out.Add("Settled", "any answers settle %s", report.NameThresholds(r.settled))
	}
	if len(r.open) > 0 {
		out.Add("Open", "some answers leave %s open", report.NameThresholds(r.open))
	}
}
