package chart

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// extent is the least range that holds some finite numbers.
type extent struct{ model.Range }

func emptyExtent() extent { return extent{model.Range{Low: math.Inf(1), High: math.Inf(-1)}} }

func (h *extent) add(numbers ...float64) {
	for _, x := range numbers {
		if !math.IsInf(x, 0) && !math.IsNaN(x) {
			x = clamp(x, -maxMagnitude, maxMagnitude)
			h.Low, h.High = min(h.Low, x), max(h.High, x)
		}
	}
}

// addNear adds those of the ends that lie within reach of a core, or all if the reach is 0.
func (h *extent) addNear(ends []float64, core model.Range, reach float64) {
	for _, x := range ends {
		if reach == 0 || (x >= core.Low-reach && x <= core.High+reach) {
			h.add(x)
		}
	}
}

// sortedEnds returns the finite ends of an even sample of n ranges.
func sortedEnds(n int, at func(int) model.Range) (ends []float64) {
	const sampleSize = 4000
	for i := 0; i < n; i += 1 + n/sampleSize {
		ends = append(ends, at(i).Low, at(i).High)
	}
	ends = slices.DeleteFunc(ends, func(x float64) bool { return math.Abs(x) > maxMagnitude })
	slices.Sort(ends)
	return ends
}

// evenlySpaced returns at most n elements, with the first and the last among them.
func evenlySpaced[T any](all []T, n int) []T {
	if len(all) <= n {
		return all
	}
	some := make([]T, n)
	for i := range some {
		some[i] = all[i*(len(all)-1)/(n-1)]
	}
	return some
}

// How far the view reaches on each side of its core, in widths of the core.
const (
	reachWithNames = 6   // few items, each with its name
	reachWithAll   = 3   // every item is drawn
	reachWithSome  = 0.6 // a sample is drawn
	reachUnbounded = 3   // the core is not the windows
)

// view chooses the values to show: the windows, and the items around them as
// far as that leaves the windows wide enough to read. Outliers do not stretch it.
func (p Plan) view(windows []model.Range) extent {
	view, bounded := emptyExtent(), true
	for _, w := range windows {
		view.add(w.Low, w.High)
		bounded = bounded && !math.IsInf(w.High-w.Low, 0)
	}
	ends := sortedEnds(len(p.Items), p.bounds)
	switch span := view.High - view.Low; {
	case len(ends) == 0:
	case span <= 0 || !bounded: // the core is the middle three fifths of the ends
		core := model.Range{Low: ends[len(ends)/5], High: ends[len(ends)-1-len(ends)/5]}
		view.addNear(ends, core, reachUnbounded*(core.High-core.Low))
	case len(p.Items) <= maxNamedRows:
		view.addNear(ends, view.Range, reachWithNames*span)
	case len(p.Items) <= maxRows:
		view.addNear(ends, view.Range, reachWithAll*span)
	default:
		view.addNear(ends, view.Range, reachWithSome*span)
	}
	return view
}
