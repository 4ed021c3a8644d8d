package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Run is a picture of the windows closing as money is spent.
type Run struct {
	Heading
	Axis  *value.Axis // of the windows
	Steps []Step      // in order, the first before any query
	Width float64     // of the widest window at the end
}

// Step is what was known once some amount had been spent. Every step has the
// same ranks in the same order.
type Step struct {
	Spent   float64
	Windows []model.Window
}

func (r Run) figure() *figure {
	last := r.Steps[len(r.Steps)-1]
	s, place := onAxis(r.Goal, r.Axis, last.Windows)
	allowed, measure := r.Goal.Delta, func(w model.Window) float64 { return r.Axis.Range(w.Range).Width() }
	if r.Goal.IsRelative {
		allowed, measure = r.Goal.Relative, func(w model.Window) float64 { return r.Axis.Range(w.Range).RelativeWidth(0) }
	}
	values, widths := emptyExtent(), emptyExtent()
	values.add(s.thresholds()...)
	widths.add(allowed)
	for _, step := range r.Steps {
		for _, w := range step.Windows {
			values.add(place(w.Range).Low, place(w.Range).High)
			widths.add(measure(w))
		}
	}
	unit, inUnits := widthUnit(r.Goal, widths.High)

	f := &figure{Heading: r.Heading, x: fromZero("cost spent", last.Spent, 10)}
	f.Subtitle = fmt.Sprintf("Spending %s left a width of %s", formatBrief(last.Spent), briefWidth(r.Goal, r.Width))
	for i, w := range last.Windows[:min(len(last.Windows), len(palette))] {
		label := "window"
		if len(last.Windows) > 1 {
			label = "rank " + formatGrouped(float64(w.Rank))
		}
		f.addBand(label, palette[i])
	}
	dotted := stroke(ink, 1, 1.5, 2.5)
	if r.Goal.HasWidth() {
		f.addLine("width allowed, "+allowedWidth(r.Goal), dotted)
	}
	f.panels = []panel{
		{height: 220, y: s.axis("value", values, 0.08, 7), paint: func(f frame) {
			for i := range last.Windows {
				paint := palette[i%len(palette)]
				lows := r.stairs(f, func(s Step) float64 { return place(s.Windows[i].Range).Low })
				highs := r.stairs(f, func(s Step) float64 { return place(s.Windows[i].Range).High })
				slices.Reverse(highs)
				f.FillPolygon(tint(paint), slices.Concat(lows, highs))
				f.strokeFinite(paint, lows, f.Min.Y)
				f.strokeFinite(paint, highs, f.Max.Y)
			}
		}},
		{height: 100, y: fromZero("width"+inUnits, widths.High/unit, 4), paint: func(f frame) {
			for i := range last.Windows {
				line := r.stairs(f, func(s Step) float64 { return measure(s.Windows[i]) / unit })
				f.strokeFinite(palette[i%len(palette)], line, f.Max.Y)
			}
			if !math.IsInf(allowed, 0) {
				f.StrokeLine2(dotted, f.Min.X, f.atY(allowed/unit), f.Max.X, f.atY(allowed/unit))
			}
		}},
	}
	return f
}

// stairs holds each step's value until the next has been paid for, and the last
// to the edge of the frame.
func (r Run) stairs(f frame, value func(Step) float64) (line []vg.Point) {
	y := f.atY(value(r.Steps[0]))
	for _, s := range r.Steps {
		at := f.at(s.Spent, value(s))
		line = extend(line, vg.Point{X: at.X, Y: y})
		line = extend(line, at)
		y = at.Y
	}
	return append(line, vg.Point{X: f.Max.X, Y: y})
}

// strokeFinite leaves out where a line runs along an edge, as an infinite one does.
func (f frame) strokeFinite(paint color.Color, line []vg.Point, edge vg.Length) {
	const roundoff = 1e-6 // in points
	onEdge := func(p vg.Point) bool { return math.Abs(float64(p.Y-edge)) < roundoff }
	for len(line) > 1 && onEdge(line[0]) && onEdge(line[1]) {
		line = line[1:]
	}
	for n := len(line); n > 1 && onEdge(line[n-1]) && onEdge(line[n-2]); n-- {
		line = line[:n-1]
	}
	f.StrokeLines(stroke(paint, 1.4), line)
}
