package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/pindown-opt/pindown/model"
)

// bins is the number of places at which items are counted, about one to a point.
const bins = 400

// The kinds of item, as indices.
const (
	unqueriedKind = iota
	queriedKind
	kinds
)

// histogram counts the items of each kind along an axis.
type histogram struct {
	inView [kinds]int
	across [kinds][bins + 1]int // how many meet each bin
}

func (c *histogram) total() int { return c.inView[unqueriedKind] + c.inView[queriedKind] }

func kindOf(queried bool) int {
	if queried {
		return queriedKind
	}
	return unqueriedKind
}

func (a axis) meets(r model.Range) bool { return r.High >= a.min && r.Low <= a.max }

// newHistogram marks where each item starts and ends in a difference array, and
// takes its prefix sums.
func newHistogram(bounds func(item int) model.Range, queried []bool, x axis) *histogram {
	bin := func(value float64) int { return min(int(x.share(value)*bins), bins-1) }
	c := new(histogram)
	for i := range queried {
		if r, kind := bounds(i), kindOf(queried[i]); x.meets(r) {
			c.inView[kind]++
			c.across[kind][bin(r.Low)]++
			c.across[kind][bin(r.High)+1]--
		}
	}
	for kind := range kinds {
		for b := range bins {
			c.across[kind][b+1] += c.across[kind][b]
		}
	}
	return c
}

// sample picks items in view at even steps. Both kinds are in proportion,
// except that a rare kind is not left out.
func (c *histogram) sample(bounds func(item int) model.Range, queried []bool, x axis) (rows []int) {
	const size, fewest = 110, 5
	var wanted, progress [kinds]int
	for kind, n := range c.inView {
		wanted[kind] = min(n, max(fewest, int(math.Round(size*float64(n)/float64(c.total()+1)))))
	}
	for i := range queried {
		if !x.meets(bounds(i)) {
			continue
		}
		kind := kindOf(queried[i])
		progress[kind] += wanted[kind]
		if progress[kind] >= c.inView[kind] {
			progress[kind] -= c.inView[kind]
			rows = append(rows, i)
		}
	}
	return rows
}

// panel stacks the count of items not queried on that of the queried.
func (c *histogram) panel() panel {
	all := c.across[unqueriedKind]
	for b, n := range c.across[queriedKind] {
		all[b] += n
	}
	y := fromZero("items that reach the value", float64(slices.Max(all[:])), 4).counting()
	outline := func(f frame, counts []int) []vg.Point {
		points := []vg.Point{f.Min}
		for b, n := range counts {
			points = append(points, vg.Point{X: f.X(float64(b) / (bins - 1)), Y: f.atY(float64(n))})
		}
		return append(points, vg.Point{X: f.Max.X, Y: f.Min.Y})
	}
	return panel{height: 120, y: y, paint: func(f frame) {
		f.FillPolygon(grey, outline(f, all[:bins]))
		f.FillPolygon(vermilion, outline(f, c.across[queriedKind][:bins]))
	}}
}
