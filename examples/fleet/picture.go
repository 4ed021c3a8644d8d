package main

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// draw saves the windows as a band round the true median.
func draw(path string, rounds []round) error {
	var lows, highs, truths plotter.XYs
	requests := 0
	for minute, r := range rounds {
		x := float64(minute)
		lows, highs, truths = append(lows, plotter.XY{X: x, Y: r.low}), append(highs, plotter.XY{X: x, Y: r.high}), append(truths, plotter.XY{X: x, Y: r.truth})
		if minute > 0 {
			requests += r.requests
		}
	}
	slices.Reverse(highs)
	band, err := plotter.NewPolygon(append(lows, highs...))
	if err != nil {
		return err
	}
	band.Color, band.Width = color.RGBA{R: 190, G: 215, B: 240, A: 255}, 0
	line, err := plotter.NewLine(truths)
	if err != nil {
		return err
	}
	line.Color, line.Width = color.RGBA{R: 20, G: 60, B: 120, A: 255}, vg.Points(1.5)

	plot.DefaultFont.Variant = "Sans"
	p := plot.New()
	p.Title.Text = fmt.Sprintf("The median of 501 sensors to within %v, for %d requests a minute", delta, requests/max(len(rounds)-1, 1))
	p.X.Label.Text, p.Y.Label.Text = "minutes", "°C"
	p.Add(band, line)
	p.Legend.Add("the window that pindown gives", band)
	p.Legend.Add("the true median", line)
	p.Legend.Top, p.Legend.Padding, p.Title.Padding = true, vg.Points(3), vg.Points(8)
	p.Y.Max += delta // room for the legend
	return p.Save(18*vg.Centimeter, 8*vg.Centimeter, path)
}
