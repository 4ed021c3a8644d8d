package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

const (
	maxNamedRows = 48  // up to here, each item is shown with its id and cost
	maxRows      = 150 // beyond this, a sample is shown, and a count of all

	maxObstructions = 40
)

// Plan is a picture of the items' intervals with the queried ones marked, the
// windows, and the obstructions.
type Plan struct {
	Heading
	Axis         *value.Axis // of all coordinates
	Items        []model.Item
	Windows      []model.Window
	Obstructions []model.Range
	Queries      []int // indices of items
	Cost         float64

	place func(model.Range) model.Range
}

func (p Plan) bounds(item int) model.Range {
	return p.place(model.Range{Low: p.Items[item].Low, High: p.Items[item].High})
}

func (p Plan) figure() *figure {
	f := &figure{Heading: p.Heading}
	purpose := "to settle " + report.NameThresholds(p.Goal.Thresholds)
	if p.Goal.HasWidth() {
		purpose = "for a width of at most " + allowedWidth(p.Goal)
	}
	f.Subtitle = fmt.Sprintf("Query %s of %s, at a cost of %s, %s",
		formatGrouped(float64(len(p.Queries))), counted(len(p.Items), "item"), formatBrief(p.Cost), purpose)
	f.addLine("queried", stroke(vermilion, 4))
	f.addLine("not queried", stroke(grey, 2.5))

	var s scale
	s, p.place = onAxis(p.Goal, p.Axis, p.Windows)
	var windows []model.Range
	if len(p.Windows) > 0 && p.Windows[0].Rank > 0 { // the window of a sum is not on the scale of the items
		f.addBand("window before any query", blue)
		for _, w := range p.Windows {
			windows = append(windows, p.place(w.Range))
		}
	}
	f.x = s.axis("value", p.view(windows), 0.03, 10)
	f.x.bands = windows
	f.panels = p.itemPanels(f.x)
	if len(p.Obstructions) > 0 {
		label := counted(len(p.Obstructions), "obstruction") + " to clear"
		if len(p.Obstructions) > maxObstructions {
			label += fmt.Sprintf(", %d shown", maxObstructions)
		}
		f.addLine(label, stroke(ink, 1.5))
		f.panels = append(f.panels, p.obstructions())
	}
	return f
}

// itemPanels shows every item or, of many, a sample above a count of all.
func (p Plan) itemPanels(x axis) []panel {
	queried := make([]bool, len(p.Items))
	for _, i := range p.Queries {
		queried[i] = true
	}
	if len(p.Items) <= maxRows {
		rows := make([]int, len(p.Items))
		for i := range rows {
			rows[i] = i
		}
		return []panel{p.intervals(x, rows, queried, "items")}
	}
	histogram := newHistogram(p.bounds, queried, x)
	rows := histogram.sample(p.bounds, queried, x)
	label := fmt.Sprintf("%d of the %s in this range", len(rows), counted(histogram.total(), "item"))
	return []panel{p.intervals(x, rows, queried, label), histogram.panel()}
}

// nameWindows writes the ranks above their windows, where they do not overlap.
func (p Plan) nameWindows(f frame) {
	style, leftmost := textStyle(tickSize, blue), f.Min.X
	for i, w := range f.x.bands {
		label := "rank " + formatGrouped(float64(p.Windows[i].Rank))
		width := style.Width(label)
		centred := (f.atX(w.Low) + f.atX(w.High) - width) / 2
		if x := min(max(centred, f.Min.X), f.Max.X-width); x >= leftmost {
			f.FillText(style, vg.Point{X: x, Y: f.Max.Y + 6}, label)
			leftmost = x + width + 6
		}
	}
}

// intervals gives each of the items a row, in the order of their middles.
func (p Plan) intervals(x axis, rows []int, queried []bool, label string) panel {
	slices.SortStableFunc(rows, func(i, j int) int {
		a, b := p.bounds(i), p.bounds(j)
		return cmp.Or(cmp.Compare(x.share(a.Low)+x.share(a.High), x.share(b.Low)+x.share(b.High)), cmp.Compare(a.Low, b.Low))
	})
	const minHeight, usualHeight, tightRow, looseRow, maxLabelWidth = 60, 250, 10.5, 17, 130 // points
	out := panel{height: usualHeight, rows: true, y: axis{label: label, min: -0.8, max: float64(len(rows)) - 0.2}}
	named := len(p.Items) <= maxNamedRows
	priced := named && slices.ContainsFunc(p.Items, func(it model.Item) bool { return it.Cost != 1 })
	small := textStyle(tickSize, faintInk)
	if named {
		n := vg.Length(len(rows))
		out.height = max(minHeight, min(looseRow*n, max(usualHeight, tightRow*n)))
		for row, i := range rows {
			out.y.ticks = append(out.y.ticks, plot.Tick{Value: float64(row), Label: fit(small, cmp.Or(p.Items[i].ID, " "), maxLabelWidth)})
			if priced {
				out.right = max(out.right, 26, small.Width(formatBrief(p.Items[i].Cost))+8)
			}
		}
	}
	small.XAlign = text.XRight
	thickness := min(0.62*out.height/vg.Length(len(rows)+1), 6)
	out.paint = func(f frame) {
		p.nameWindows(f)
		for row, i := range rows {
			it, y, style := &p.Items[i], f.atY(float64(row)), small
			if queried[i] {
				f.interval(p.bounds(i), y, vermilion, thickness)
				style.Color = vermilion
			} else {
				f.interval(p.bounds(i), y, grey, max(0.6*thickness, 0.8))
			}
			if priced {
				f.FillText(style, vg.Point{X: f.Max.X + out.right, Y: y}, formatBrief(it.Cost))
			}
		}
		if priced {
			f.FillText(small, vg.Point{X: f.Max.X + out.right, Y: f.Max.Y + 6}, "cost")
		}
	}
	return out
}

// obstructions draws them as a staircase: none contains another, so both their
// ends rise together.
func (p Plan) obstructions() panel {
	const height = 64
	sorted := p.Obstructions
	if byLow := func(a, b model.Range) int { return cmp.Compare(a.Low, b.Low) }; !slices.IsSortedFunc(sorted, byLow) {
		sorted = slices.SortedFunc(slices.Values(sorted), byLow)
	}
	shown := evenlySpaced(sorted, maxObstructions)
	rows := len(shown)
	return panel{
		height: height,
		rows:   true,
		y:      axis{label: "obstructions", min: -1, max: float64(rows)},
		paint: func(f frame) {
			for row, r := range shown {
				f.interval(p.place(r), f.atY(float64(row)), ink, min(0.45*height/vg.Length(rows), 2))
			}
		},
	}
}

// interval draws a bar, or a dot if that would be too short to see. An end that
// lies beyond the frame gets an arrowhead.
func (f frame) interval(r model.Range, y vg.Length, paint color.Color, thickness vg.Length) {
	from, to, head := f.atX(r.Low), f.atX(r.High), max(0.9*thickness, 1.8)
	arrow := func(tip, base vg.Length) vg.Length {
		f.FillPolygon(paint, []vg.Point{{X: tip, Y: y}, {X: base, Y: y + head}, {X: base, Y: y - head}})
		return (tip + 9*base) / 10
	}
	if r.Low < f.x.min {
		from = arrow(f.Min.X, f.Min.X+1.6*head)
	}
	if r.High > f.x.max {
		to = arrow(f.Max.X, f.Max.X-1.6*head)
	}
	switch {
	case to-from > thickness:
		f.StrokeLine2(draw.LineStyle{Color: paint, Width: thickness}, from, y, to, y)
	case r.Low >= f.x.min && r.High <= f.x.max:
		dot(f.Canvas, paint, max(0.65*thickness, 0.9), vg.Point{X: (from + to) / 2, Y: y})
	}
}
