package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// The colours are Okabe and Ito's, which stay apart under every common kind of
// colour blindness.
var (
	vermilion = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	blue      = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	green     = color.NRGBA{0x00, 0x9e, 0x73, 0xff}
	purple    = color.NRGBA{0xcc, 0x79, 0xa7, 0xff}
	orange    = color.NRGBA{0xe6, 0x9f, 0x00, 0xff}
	sky       = color.NRGBA{0x56, 0xb4, 0xe9, 0xff}

	ink      = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	faintInk = color.NRGBA{0x5c, 0x5c, 0x5c, 0xff}
	grey     = color.NRGBA{0x9a, 0x9e, 0xa3, 0xff}
	gridGrey = color.NRGBA{0xec, 0xec, 0xec, 0xff}
)

var (
	palette         = []color.NRGBA{blue, vermilion, green, purple, orange, sky}
	thresholdStroke = stroke(ink, 1, 6, 2)
)

func tint(c color.NRGBA) color.NRGBA {
	c.A = 0x28
	return c
}

const (
	labelSize = 10
	tickSize  = 9
)

// textStyle is text that starts at its point, and is centred on it vertically.
func textStyle(size vg.Length, c color.Color) text.Style {
	return text.Style{
		Color: c, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign: -0.4, Handler: plot.DefaultTextHandler,
	}
}

// fit makes a user's text one printable line of at most the given width. It
// keeps both ends, where ids tend to differ.
func fit(style text.Style, label string, width vg.Length) string {
	const maxRunes = 200 // more than any line holds; spares measuring a huge label
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, label))
	label = string(runes)
	tooWide := func() bool { return len(label) > utf8.UTFMax*maxRunes || style.Width(label) > width }
	for keep := min(len(runes), maxRunes) / 2; keep > 0 && tooWide(); keep-- {
		label = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
	}
	return label
}

func rectangle(x0, y0, x1, y1 vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: x0, Y: y0}, Max: vg.Point{X: x1, Y: y1}}
}

func fill(c draw.Canvas, paint color.Color, r vg.Rectangle) {
	c.SetColor(paint)
	c.Fill(r.Path())
}

func stroke(paint color.Color, width vg.Length, dashes ...vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: paint, Width: width, Dashes: dashes}
}

func dot(c draw.Canvas, paint color.Color, radius vg.Length, at vg.Point) {
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: paint, Radius: radius, Shape: draw.CircleGlyph{}}, at)
}

// formatBrief writes a number for reading: with thousands grouped, and rounded to
// six significant digits or to an integer, whichever keeps more.
func formatBrief(x float64) string {
	if math.Abs(x) >= 1e5 && math.Abs(x) < 1e15 {
		return formatGrouped(math.Round(x))
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	return formatGrouped(x)
}

func formatGrouped(x float64) string {
	if math.Abs(x) >= 1e15 && !math.IsInf(x, 0) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	label := decimal.Format(math.Abs(x))
	integer, _, _ := strings.Cut(label, ".")
	for at := len(integer) - 3; at > 0 && math.Abs(x) >= 1e3; at -= 3 {
		label = label[:at] + "," + label[at:]
	}
	if x < 0 {
		return "−" + label
	}
	return label
}

// counted says "1 item" or "2,000 items".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return formatGrouped(float64(n)) + " " + noun + "s"
}
