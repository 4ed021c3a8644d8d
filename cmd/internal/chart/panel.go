package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pindown-opt/pindown/model"
)

// maxMagnitude keeps the arithmetic on an axis finite.
const maxMagnitude = 1e300

// axis is a labelled range of positive, finite length.
type axis struct {
	label    string
	min, max float64
	ticks    []plot.Tick

	// These are drawn across each panel.
	marks []float64     // thresholds
	bands []model.Range // where the target lies
}

// newAxis covers the range, and a fraction of its length beyond either end.
func newAxis(label string, low, high, padding float64, ticks int) axis {
	const resolution = 1e-14 // relative; float64 can place ticks this far apart
	if low > high {          // an empty extent
		low, high = 0, 1
	}
	low, high = clamp(low, -maxMagnitude, maxMagnitude), clamp(high, -maxMagnitude, maxMagnitude)
	pad := max(padding*(high-low), resolution*math.Abs(low), 1/maxMagnitude)
	if low == high {
		pad = max(1, math.Abs(low)/100)
	}
	a := axis{label: label, min: low - pad, max: high + pad}
	a.ticks = roundTicks(a.min, a.max, ticks)
	return a
}

// fromZero is an axis for amounts.
func fromZero(label string, high float64, ticks int) axis {
	const headroom = 1.04
	high = min(high*headroom, maxMagnitude)
	if math.IsNaN(high) || high <= 1/maxMagnitude {
		high = 1
	}
	return axis{label: label, max: high, ticks: roundTicks(0, high, ticks)}
}

// counting returns the axis without its ticks at fractions.
func (a axis) counting() axis {
	a.ticks = slices.DeleteFunc(a.ticks, func(t plot.Tick) bool { return t.Value != math.Trunc(t.Value) })
	return a
}

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

// share returns where x lies along the axis, from 0 to 1.
func (a axis) share(x float64) float64 { return (clamp(x, a.min, a.max) - a.min) / (a.max - a.min) }

// roundTicks returns at most about n ticks, 1, 2 or 5 times a power of ten
// apart. Long labels get fewer.
func roundTicks(low, high float64, n int) (ticks []plot.Tick) {
	exponent := int(math.Floor(math.Log10((high - low) / float64(n))))
	multiple := 1.0
	for _, next := range []float64{2, 5, 10} {
		if (high-low)/(multiple*math.Pow10(exponent)) > float64(n) {
			multiple = next
		}
	}
	step, characters := multiple*math.Pow10(exponent), 0
	for i := range n + 1 {
		// Parsed from text, since 3 × 0.1 is not 0.3 in float64.
		x, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", (math.Ceil(low/step)+float64(i))*multiple, exponent), 64)
		if x >= low && x <= high {
			ticks = append(ticks, plot.Tick{Value: x, Label: formatGrouped(x)})
			characters += len(formatGrouped(x))
		}
	}
	const maxCharacters, minTicks = 80, 3 // along one axis
	if characters > maxCharacters && n > minTicks {
		return roundTicks(low, high, n/2)
	}
	return ticks
}

// panel is one plot of a figure.
type panel struct {
	height vg.Length
	y      axis
	rows   bool      // it has rows of bars, and so no horizontal grid
	right  vg.Length // space for what paint writes beside the panel
	paint  func(frame)
}

// frame is a panel's canvas with its scales. Values beyond them land on the edge.
type frame struct {
	draw.Canvas
	x, y axis
}

func (f frame) atX(x float64) vg.Length { return f.X(f.x.share(x)) }
func (f frame) atY(y float64) vg.Length { return f.Y(f.y.share(y)) }

func (f frame) at(x, y float64) vg.Point { return vg.Point{X: f.atX(x), Y: f.atY(y)} }

// plotter adapts a panel to gonum/plot.
type plotter struct {
	panel
	x axis
}

func (p plotter) Plot(c draw.Canvas, _ *plot.Plot) {
	f := frame{c, p.x, p.y}
	vertical := func(from, to float64) vg.Rectangle { return rectangle(f.atX(from), c.Min.Y, f.atX(to), c.Max.Y) }
	horizontal := func(from, to float64) vg.Rectangle { return rectangle(c.Min.X, f.atY(from), c.Max.X, f.atY(to)) }
	p.x.drawBehind(c, vertical)
	if !p.rows {
		p.y.drawBehind(c, horizontal)
	}
	p.paint(f)
	p.x.drawOver(c, vertical)
	p.y.drawOver(c, horizontal)
}

// strip returns the part of a panel between two values of an axis.
type strip func(from, to float64) vg.Rectangle

func (a axis) drawBehind(c draw.Canvas, across strip) {
	for _, tick := range a.ticks {
		a.rule(c, across, tick.Value, stroke(gridGrey, 0.6))
	}
	for _, band := range a.bands {
		fill(c, tint(blue), across(band.Low, band.High))
	}
}

func (a axis) drawOver(c draw.Canvas, across strip) {
	for _, band := range a.bands {
		a.rule(c, across, band.Low, stroke(blue, 0.8))
		a.rule(c, across, band.High, stroke(blue, 0.8))
	}
	for _, mark := range a.marks {
		a.rule(c, across, mark, thresholdStroke)
	}
}

// rule draws a line across a panel at a value, if that is in view.
func (a axis) rule(c draw.Canvas, across strip, at float64, style draw.LineStyle) {
	if at >= a.min && at <= a.max {
		line := across(at, at)
		c.StrokeLine2(style, line.Min.X, line.Min.Y, line.Max.X, line.Max.Y)
	}
}

func (a axis) applyTo(to *plot.Axis) {
	to.Min, to.Max, to.Padding = a.min, a.max, 0
	to.Label.Text, to.Label.Padding = a.label, 6
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = textStyle(labelSize, ink).Font, ink
	to.Tick.Label.Font, to.Tick.Label.Color = textStyle(tickSize, ink).Font, faintInk
	to.Tick.Marker, to.Tick.Length = plot.ConstantTicks(a.ticks), 3
	to.LineStyle, to.Tick.LineStyle = stroke(grey, 0.6), stroke(grey, 0.6)
}

// drawPanels stacks the panels with their data exactly above one another.
func drawPanels(c draw.Canvas, x axis, panels []panel) {
	plots := make([]*plot.Plot, len(panels))
	left, right := c.Min.X, c.Max.X
	for i, panel := range panels {
		p := plot.New()
		p.BackgroundColor = nil
		p.Add(plotter{panel, x})
		panel.y.applyTo(&p.Y)
		p.Y.Tick.Label.YAlign = -0.6 // level with the tick
		if i == len(panels)-1 {
			x.applyTo(&p.X)
			p.X.Label.Padding, p.X.Tick.Length = 2, 4
		} else {
			axis{min: x.min, max: x.max}.applyTo(&p.X)
		}
		data := p.DataCanvas(c)
		plots[i], left, right = p, max(left, data.Min.X), min(right, data.Max.X, c.Max.X-panel.right)
	}
	top := c.Max.Y
	for i, p := range plots {
		want, area := rectangle(left, top-panels[i].height, right, top), c
		// A plot's labels take space inside its canvas, and how much depends a
		// little on that canvas, so the canvas is found by fixed-point iteration.
		for range 3 {
			got := p.DataCanvas(area)
			area.Min, area.Max = area.Min.Add(want.Min.Sub(got.Min)), area.Max.Add(want.Max.Sub(got.Max))
		}
		p.Draw(area)
		top = want.Min.Y - panelGap
	}
}
