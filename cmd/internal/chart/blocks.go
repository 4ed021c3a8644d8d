package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// maxBars is the most blocks that get a bar each. Beyond it, neighbours share one.
const maxBars = 400

// Blocks is a picture of a column's blocks in the order in which they are
// stored: their bounds, which of them were read, and where the answer lies.
type Blocks struct {
	Heading
	Column  string
	Blocks  []Block
	Answers []value.Range
}

// Block is a part of a column that is read whole or not at all.
type Block struct {
	value.Range
	Size int64
	Read bool
}

// bar stands for the blocks from first up to end.
type bar struct {
	first, end     int
	read, unread   model.Range // the least that hold those blocks; Low > High if there are none
	size, sizeRead int64
}

func (b Blocks) figure() *figure {
	const height = 260
	f := &figure{Heading: b.Heading, x: axis{label: "block, in the order of the files", min: 0.5, max: float64(max(len(b.Blocks), 1)) + 0.5}}
	f.x.ticks = roundTicks(f.x.min, f.x.max, 10)
	f.x = f.x.counting()
	f.addLine("bounds of blocks that were read", stroke(vermilion, 4))
	f.addLine("not read", stroke(grey, 4))
	f.addLine("answer", stroke(blue, 1.2))

	s := newScale(b.Goal, b.Answers[0])
	bars, y := b.bars(s), s.axis(fit(textStyle(labelSize, ink), b.Column, height), b.view(s), 0.04, 7)
	for _, answer := range b.Answers {
		y.bands = append(y.bands, s.placeRange(answer))
	}
	f.panels = []panel{
		{height: height, y: y, paint: func(f frame) {
			for _, bar := range bars {
				f.column(bar, bar.unread, grey)
				f.column(bar, bar.read, vermilion)
			}
		}},
		// The bounds of a block can be too close to see, and those of many share a bar.
		{height: 45, y: fromZero("% read", 100, 3), paint: func(f frame) {
			for _, bar := range bars {
				if bar.sizeRead > 0 {
					f.column(bar, model.Range{High: 100 * float64(bar.sizeRead) / float64(bar.size)}, vermilion)
				}
			}
		}},
	}
	return f
}

func (b Blocks) bars(s scale) (bars []bar) {
	perBar := (len(b.Blocks) + maxBars - 1) / maxBars
	for first := 0; first < len(b.Blocks); first += perBar {
		next := bar{first: first, end: min(first+perBar, len(b.Blocks)), read: emptyExtent().Range, unread: emptyExtent().Range}
		for _, block := range b.Blocks[first:next.end] {
			hull := &next.unread
			if block.Read {
				hull = &next.read
				next.sizeRead += block.Size
			}
			hull.Low, hull.High = min(hull.Low, s.place(block.Low)), max(hull.High, s.place(block.High))
			next.size += block.Size
		}
		bars = append(bars, next)
	}
	return bars
}

// view holds the answers and the bounds, but for outliers that would flatten the rest.
func (b Blocks) view(s scale) extent {
	const outlierShare, reachPerWidth = 0.02, 3
	view := emptyExtent()
	for _, answer := range b.Answers {
		view.add(s.place(answer.Low), s.place(answer.High))
	}
	ends := sortedEnds(len(b.Blocks), func(i int) model.Range { return s.placeRange(b.Blocks[i].Range) })
	if len(ends) > 0 {
		outliers := int(outlierShare * float64(len(ends)))
		view.add(ends[outliers], ends[len(ends)-1-outliers])
		view.addNear(ends, view.Range, reachPerWidth*(view.High-view.Low))
	}
	return view
}

// column draws a range above a bar's blocks, at least tall enough to see. A range
// that goes beyond the frame runs into its edge.
func (f frame) column(b bar, r model.Range, paint color.Color) {
	const leastHeight, gapShare, widestGap, leastForGap = 1.2, 0.2, 12, 3 // points, but for the share
	if r.Low > r.High {
		return
	}
	left, right := f.atX(float64(b.first)+0.5), f.atX(float64(b.end)+0.5)
	if width := right - left; width >= leastForGap {
		gap := min(gapShare*width, widestGap)
		left, right = left+gap/2, right-gap/2
	}
	bottom, top := f.atY(r.Low), f.atY(r.High)
	missing := max(leastHeight-(top-bottom), vg.Length(0))
	fill(f.Canvas, paint, rectangle(left, bottom-missing/2, right, top+missing/2))
}
