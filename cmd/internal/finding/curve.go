package finding

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// NewCurve returns the group that has a curve, which a limit may have stopped.
func NewCurve(s Subject, points []pindown.Point, isStopped, hasGap bool) *Group {
	status := backends.Optimal
	switch {
	case isStopped:
		status = backends.Limit
	case slices.ContainsFunc(points, func(p pindown.Point) bool { return p.Status != backends.Optimal }):
		status = backends.Feasible
	}
	return &Group{new(dataset.Group), string(status), math.NaN(), curveDetail{s, points, isStopped || hasGap}}
}

// curveDetail is the curve of one group.
type curveDetail struct {
	Subject
	points   []pindown.Point
	showGaps bool
}

func pointGap(p pindown.Point) float64 {
	if p.Status == backends.Optimal {
		return 0
	}
	_, share := gap(p.Cost, p.Certificate.Bound, p.Bound)
	return share
}

func (r curveDetail) Members(j *report.JSON) {
	r.PutBounds(j)
	report.List(j, "points", r.points, func(p pindown.Point) {
		j.Put("delta", p.Delta)
		j.PutIf(r.Goal.IsRelative, "relative", p.Relative)
		j.Put("cost", p.Cost)
		j.PutIf(!math.IsNaN(p.OnlineCost), "online_cost", p.OnlineCost)
		j.Put("status", p.Status)
		j.PutIf(p.Bound != nil, "search_bound", (*report.Number)(p.Bound))
		j.Put("gap", pointGap(p))
		j.Put("certificate", report.NewCertificate(p.Certificate, false))
	})
}

func (r curveDetail) Rows() []report.Row {
	showOnline := slices.ContainsFunc(r.points, func(p pindown.Point) bool { return !math.IsNaN(p.OnlineCost) })
	return report.Map(r.points, func(p pindown.Point) report.Row {
		fields := report.Row{r.Goal.Field("delta", p.Delta, "relative", p.Relative), report.Figure("cost", p.Cost)}
		if showOnline {
			fields = append(fields, report.Figure("online_cost", p.OnlineCost))
		}
		fields = append(fields, report.Figure("lower_bound", p.Certificate.Bound), report.Plain("status", string(p.Status)))
		if r.showGaps {
			fields = append(fields, report.Field{Name: "gap", Text: decimal.Format(pointGap(p)), Shown: report.Percent(pointGap(p))})
		}
		return fields
	})
}

func (r curveDetail) Line(name string) chart.Line {
	return chart.Line{Name: name, Points: report.Map(r.points, func(p pindown.Point) chart.Point {
		if r.Goal.IsRelative {
			p.Delta = p.Relative
		}
		return chart.Point{Delta: p.Delta, Cost: p.Cost, Online: p.OnlineCost}
	})}
}
