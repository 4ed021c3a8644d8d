package chart

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model/value"
)

const (
	maxPanels     = 4
	maxNamedLines = 12 // each colour, solid and then dashed
	maxCrowd      = 60 // of the lines that have no name
)

// Trend is a picture of statistics over time: a panel for each statistic, with a
// line for each group. A single group has all its statistics in one panel.
type Trend struct {
	Heading
	Zone       *time.Location // of the dates on the axis
	Statistics []string       // their names
	Series     []Series       // at least one
}

// Series is one group's buckets, in the order of time. It has at least one.
type Series struct {
	Name    string
	Buckets []Bucket
}

// Bucket has a range for each statistic.
type Bucket struct {
	Start  value.Value
	Ranges []value.Range
}

// trendLine is one statistic of one series.
type trendLine struct {
	Series
	statistic int
	style     draw.LineStyle
}

func (t Trend) figure() *figure {
	const leastHeight, allHeights = 105, 300 // points
	first := t.Series[0].Buckets[0]
	clock := scale{report.Goal{Type: value.Type{Kind: first.Start.Kind()}}, first.Start.As(value.Number), t.Zone}
	f := &figure{Heading: t.Heading}
	span, step := t.span(clock)
	f.x = clock.axis("", span, 0.03, int(min(10, (span.High-span.Low)/step+1))) // no tick between two buckets

	var statistics []int
	for i := range t.Statistics {
		statistics = append(statistics, i)
	}
	if len(t.Series) == 1 {
		var lines []trendLine
		for n, i := range evenlySpaced(statistics, maxNamedLines) {
			lines = append(lines, trendLine{t.Series[0], i, namedStroke(n)})
			f.addLine(t.Statistics[i], namedStroke(n))
		}
		f.panels = []panel{t.panel("value", lines, clock, step, allHeights)}
		return f
	}
	lines, statistics := t.chooseLines(f), evenlySpaced(statistics, maxPanels)
	for _, i := range statistics {
		for n := range lines {
			lines[n].statistic = i
		}
		f.panels = append(f.panels, t.panel(t.Statistics[i], lines, clock, step, max(leastHeight, allHeights/vg.Length(len(statistics)))))
	}
	return f
}

// span returns the times that the buckets cover, and the shortest step between two.
func (t Trend) span(clock scale) (span extent, step float64) {
	var starts []float64
	for _, series := range t.Series {
		for _, b := range series.Buckets {
			starts = append(starts, clock.place(b.Start))
		}
	}
	slices.Sort(starts)
	starts = slices.Compact(starts)
	span, step = emptyExtent(), math.Inf(1)
	span.add(starts...)
	for i := 1; i < len(starts); i++ {
		step = min(step, starts[i]-starts[i-1])
	}
	return span, step
}

func namedStroke(n int) draw.LineStyle {
	if n < len(palette) {
		return stroke(palette[n], 1.4)
	}
	return stroke(palette[n%len(palette)], 1.4, 4, 2)
}

// chooseLines returns the lines in the order of drawing, and gives them their keys.
// Of many groups it names those that reach highest, over a sample of the others.
func (t Trend) chooseLines(f *figure) (lines []trendLine) {
	named := t.Series
	if len(named) > maxNamedLines {
		named = slices.SortedStableFunc(slices.Values(named), func(a, b Series) int { return b.peak().Compare(a.peak()) })
		others := named[len(palette):]
		named = named[:len(palette)]
		for _, series := range evenlySpaced(others, maxCrowd) {
			lines = append(lines, trendLine{Series: series, style: stroke(grey, hairline)})
		}
	}
	crowd := len(lines)
	for n, series := range named {
		lines = append(lines, trendLine{Series: series, style: namedStroke(n)})
		f.addLine(series.Name, namedStroke(n))
	}
	if crowd > 0 {
		f.addLine(fmt.Sprintf("%d of the %s that peak lower", crowd, counted(len(t.Series)-len(named), "group")), stroke(grey, hairline))
	}
	return lines
}

// peak returns the most that the last statistic is known to reach.
func (s Series) peak() value.Value {
	last := func(b Bucket) value.Value { return b.Ranges[len(b.Ranges)-1].Low }
	return last(slices.MaxFunc(s.Buckets, func(a, b Bucket) int { return last(a).Compare(last(b)) }))
}

// panel runs each line through the middles of its ranges, with a bar for one that
// is no point. A line breaks where a bucket is missing.
func (t Trend) panel(label string, lines []trendLine, clock scale, step float64, height vg.Length) panel {
	const gapInSteps = 1.5 // months and days differ in length, but by less
	s, values := newScale(t.Goal, t.Series[0].Buckets[0].Ranges[0]), emptyExtent()
	var bars, traces []trace
	for _, line := range lines {
		previous := math.Inf(-1)
		for _, b := range line.Buckets {
			x, r := clock.place(b.Start), s.placeRange(b.Ranges[line.statistic])
			values.add(r.Low, r.High)
			if r.Low < r.High {
				bars = append(bars, trace{[]xy{{x, r.Low}, {x, r.High}}, stroke(line.style.Color, hairline)})
			}
			if math.IsInf(middle(r), 0) {
				continue
			}
			if x-previous >= gapInSteps*step {
				traces = append(traces, trace{style: line.style})
			}
			current := &traces[len(traces)-1]
			current.points, previous = append(current.points, xy{x, middle(r)}), x
		}
	}
	values.addNear(s.thresholds(), values.Range, 2*(values.High-values.Low)) // one far away would flatten the lines
	y := s.axis(fit(textStyle(labelSize, ink), label, height), values, 0.08, int(height)/30+1)
	return panel{height: height, y: y, paint: paintTraces(append(bars, traces...))}
}
