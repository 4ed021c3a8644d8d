package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// maxNamedGroups is the most groups that are shown with their names.
const maxNamedGroups = 64

// Groups is a picture of where each group's statistics lie.
type Groups struct {
	Heading
	Statistics []string // their names
	Groups     []Group  // at least one
}

// Group has a range for each report.
type Group struct {
	Name   string
	Ranges []value.Range
}

// figure sorts the groups by their first report. Of more than maxRows, it shows
// the first, the last, and evenly spaced ones between.
func (g Groups) figure() *figure {
	const minHeight, unnamedHeight, rowHeight, seriesHeight, maxLabelWidth = 60, 330, 7, 5, 150 // points
	s := newScale(g.Goal, g.Groups[0].Ranges[0])
	shown := evenlySpaced(slices.SortedStableFunc(slices.Values(g.Groups), func(a, b Group) int {
		return cmp.Compare(middle(s.placeRange(a.Ranges[0])), middle(s.placeRange(b.Ranges[0])))
	}), maxRows)
	series := min(len(g.Statistics), len(palette))
	f := &figure{Heading: g.Heading}
	for i, name := range g.Statistics[:series] {
		f.addLine(name, stroke(palette[i], 4))
	}
	values := emptyExtent()
	values.add(s.thresholds()...)
	for _, group := range shown {
		for _, r := range group.Ranges[:series] {
			values.add(s.place(r.Low), s.place(r.High))
		}
	}
	f.x = s.axis("value", values, 0.04, 10)

	rows := panel{height: unnamedHeight, y: axis{min: -0.7, max: float64(len(shown)) - 0.3}}
	switch {
	case len(g.Groups) <= maxNamedGroups:
		rows.height = max(minHeight, vg.Length(len(shown)*(rowHeight+series*seriesHeight)+rowHeight*min(len(shown), 12)))
		for row, group := range shown {
			label := fit(textStyle(tickSize, faintInk), group.Name, maxLabelWidth)
			rows.y.ticks = append(rows.y.ticks, plot.Tick{Value: float64(row), Label: label})
		}
	case len(shown) < len(g.Groups):
		rows.y.label = fmt.Sprintf("%d of the %s, evenly spaced in order", len(shown), counted(len(g.Groups), "group"))
	default:
		rows.y.label = counted(len(g.Groups), "group") + ", in order"
	}
	thickness := min(0.62*rows.height/vg.Length(len(shown)*series+1), 5)
	rows.paint = func(f frame) {
		for row, group := range shown {
			for i, r := range group.Ranges[:series] {
				belowMiddle := (vg.Length(i) - vg.Length(series-1)/2) * thickness
				f.interval(s.placeRange(r), f.atY(float64(row))-belowMiddle, palette[i], thickness)
			}
		}
	}
	f.panels = []panel{rows}
	return f
}

// middle returns the middle of a range, or its one finite end.
func middle(r model.Range) float64 {
	switch {
	case math.IsInf(r.Low, 0):
		return r.High
	case math.IsInf(r.High, 0):
		return r.Low
	}
	return r.Low/2 + r.High/2
}
