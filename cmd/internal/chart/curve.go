package chart

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Curve is a picture of cost against precision, for one table or for its groups.
type Curve struct {
	Heading
	Lines []Line
}

// Line is the curve of one group, or of a table without groups.
type Line struct {
	Name   string
	Points []Point
}

// Point is what a width costs.
type Point struct {
	Delta  float64 // the width, in the goal's terms
	Cost   float64 // of the cheapest plan
	Online float64 // at worst, when answers guide the queries; NaN if unknown
}

// figure shows several lines without their online costs.
func (c Curve) figure() *figure {
	lines := evenlySpaced(c.Lines, maxRows)
	widths, costs := emptyExtent(), emptyExtent()
	for _, line := range lines {
		for _, p := range line.Points {
			widths.add(p.Delta)
			costs.add(p.Cost, p.Online)
		}
	}
	unit, inUnits := widthUnit(c.Goal, widths.High)
	f := &figure{Heading: c.Heading, x: newAxis("width allowed (δ)"+inUnits, widths.Low/unit, widths.High/unit, 0.02, 10)}
	f.Subtitle = "What it costs to guarantee each width"

	var traces []trace
	add := func(line Line, style draw.LineStyle, cost func(Point) float64) {
		t := trace{style: style}
		for _, p := range line.Points {
			if !math.IsInf(p.Delta, 0) && !math.IsNaN(cost(p)) {
				t.points = append(t.points, xy{p.Delta / unit, cost(p)})
			}
		}
		if line.Name != "" && t.points != nil {
			f.addLine(line.Name, style)
		}
		traces = append(traces, t)
	}
	planned := func(p Point) float64 { return p.Cost }
	for i, line := range lines {
		switch {
		case len(lines) == 1:
			add(Line{"cheapest plan, fixed in advance", line.Points}, stroke(vermilion, 2), planned)
			add(Line{"asking one at a time, at worst", line.Points}, stroke(blue, 1.5, 5, 3), func(p Point) float64 { return p.Online })
		case len(lines) <= len(palette):
			add(line, stroke(palette[i], 1.5), planned)
		default:
			add(Line{Points: line.Points}, stroke(blue, hairline), planned)
		}
	}
	if len(lines) > len(palette) {
		f.addLine(fmt.Sprintf("cheapest plan, for %d of %s", len(lines), counted(len(c.Lines), "group")), stroke(blue, hairline))
	}
	f.panels = []panel{{height: 280, y: fromZero("cost", costs.High, 7), paint: paintTraces(traces)}}
	return f
}

// hairline is the width of a line among many, which has no dots.
const hairline = 0.5

// trace is one stroke through some points.
type trace struct {
	points []xy
	style  draw.LineStyle
}

type xy struct{ x, y float64 }

func paintTraces(traces []trace) func(frame) {
	const maxDots = 62 // two months of days
	return func(f frame) {
		for _, t := range traces {
			var line []vg.Point
			for _, p := range t.points {
				line = extend(line, f.at(p.x, p.y))
			}
			f.StrokeLines(t.style, line)
			if len(line) == 1 || (len(t.points) <= maxDots && t.style.Width > hairline) {
				for _, at := range line {
					dot(f.Canvas, t.style.Color, t.style.Width+0.5, at)
				}
			}
		}
	}
}

// extend adds a point to a line. One too close to see replaces the last, so a
// line has a bounded number of points and still ends where it should.
func extend(line []vg.Point, p vg.Point) []vg.Point {
	n := len(line)
	if n >= 2 && tooClose(line[n-2], line[n-1]) && tooClose(line[n-1], p) {
		line = line[:n-1]
	}
	return append(line, p)
}

func tooClose(a, b vg.Point) bool {
	const visible = 0.5 // points
	step := b.Sub(a)
	return step.Dot(step) < visible*visible
}
