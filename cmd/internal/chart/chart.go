// Package chart draws plans, cost curves, runs and the statistics of groups, as SVG
// or PNG. The size of a picture, and the time to draw it, hardly grow with the data.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/pindown-opt/pindown/cmd/internal/report"
)

// Format is a kind of image file.
type Format uint8

// The formats.
const (
	SVG Format = iota
	PNG
)

// FormatOf returns the format that a file's extension asks for. Standard
// output, "-", gets SVG.
func FormatOf(path string) (Format, error) {
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".svg" || path == "-":
		return SVG, nil
	case extension == ".png":
		return PNG, nil
	}
	return 0, fmt.Errorf("the name of a picture ends in .svg or .png, and %q does not", path)
}

// Lengths, in points.
const (
	figureWidth = 640
	margin      = 14
	titleHeight = 46
	keyHeight   = 17
	sampleWidth = 18 // of the line or band that a key shows
	sampleGap   = 5  // between that and its label
	keyGap      = 16
	legendGap   = 6 // below the legend
	panelGap    = 14
	footHeight  = 40 // of the bottom axis
)

const pngDPI = 180

// Picture is what can be drawn.
type Picture interface {
	figure() *figure
}

// Heading is what every picture has.
type Heading struct {
	Title, Subtitle string
	Goal            report.Goal
}

// figure is a heading, a legend, and panels that share their horizontal axis.
type figure struct {
	Heading
	legend []key
	x      axis
	panels []panel
}

// key is one entry of a legend.
type key struct {
	label  string
	sample func(c draw.Canvas) // fills a small canvas
}

// Write draws a picture.
func Write(w io.Writer, picture Picture, format Format) error {
	f := picture.figure()
	if f.x.marks != nil || f.panels[0].y.marks != nil {
		f.addLine(report.NameThresholds(f.Goal.Thresholds), thresholdStroke)
	}
	keys := f.placeKeys()
	head := vg.Length(titleHeight)
	if len(keys) > 0 {
		head += keys[len(keys)-1].Y + keyHeight + legendGap
	}
	height := margin + head + footHeight - panelGap
	for _, p := range f.panels {
		height += p.height + panelGap
	}
	if format == PNG {
		canvas := vgimg.NewWith(vgimg.UseWH(figureWidth, height), vgimg.UseDPI(pngDPI))
		f.draw(draw.New(canvas), keys, head)
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
		return err
	}
	canvas := vgsvg.New(figureWidth, height)
	f.draw(draw.New(canvas), keys, head)
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Most viewers lack Liberation Sans; these have the same widths.
	const family = `style="font-family:Liberation Sans`
	_, err := strings.NewReplacer(family, family+",Arial,Helvetica,sans-serif").WriteString(w, svg.String())
	return err
}

func (f *figure) addLine(label string, style draw.LineStyle) {
	const maxLabelWidth = 200 // points
	f.legend = append(f.legend, key{fit(textStyle(labelSize, ink), label, maxLabelWidth), func(c draw.Canvas) {
		c.StrokeLine2(style, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}})
}

func (f *figure) addBand(label string, paint color.NRGBA) {
	f.legend = append(f.legend, key{label, func(c draw.Canvas) {
		fill(c, tint(paint), c.Rectangle)
		c.SetLineStyle(stroke(paint, 0.6))
		c.Stroke(c.Path())
	}})
}

// placeKeys flows the legend into lines, and returns each key's offset to the
// right and down.
func (f *figure) placeKeys() []vg.Point {
	var places []vg.Point
	var at vg.Point
	for _, k := range f.legend {
		width := sampleWidth + sampleGap + textStyle(labelSize, ink).Width(k.label)
		if at.X > 0 && at.X+width > figureWidth-2*margin {
			at = vg.Point{Y: at.Y + keyHeight}
		}
		places = append(places, at)
		at.X += width + keyGap
	}
	return places
}

func (f *figure) draw(c draw.Canvas, keys []vg.Point, head vg.Length) {
	fill(c, color.White, c.Rectangle)
	c = draw.Crop(c, margin, -margin, 0, -margin)
	title, subtitle := textStyle(14, ink), textStyle(labelSize, faintInk)
	c.FillText(title, vg.Point{X: c.Min.X, Y: c.Max.Y - 6}, fit(title, f.Title, c.Size().X))
	c.FillText(subtitle, vg.Point{X: c.Min.X, Y: c.Max.Y - 23}, fit(subtitle, f.Subtitle, c.Size().X))
	for i, k := range f.legend {
		at := vg.Point{X: c.Min.X + keys[i].X, Y: c.Max.Y - titleHeight + 3 - keys[i].Y}
		k.sample(draw.Canvas{Canvas: c.Canvas, Rectangle: rectangle(at.X, at.Y-5, at.X+sampleWidth, at.Y+5)})
		c.FillText(textStyle(labelSize, ink), at.Add(vg.Point{X: sampleWidth + sampleGap}), k.label)
	}
	drawPanels(draw.Crop(c, 0, 0, 0, -head), f.x, f.panels)
}
