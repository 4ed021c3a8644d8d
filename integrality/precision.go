package integrality

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// WorstCase is the worst that any answers to a set of queries can leave a
// window, by each measure of a [model.Precision].
type WorstCase struct {
	// Width is the greatest width.
	Width float64

	// RelativeWidth is the greatest ratio of width to least magnitude among the
	// windows that are wider than the precision's Delta, or 0 if none can be.
	RelativeWidth float64

	// Open has the precision's thresholds that can stay open.
	Open []float64
}

// Meets reports whether no window can be too wide for the precision that the
// worst case was measured with.
func (w WorstCase) Meets(p model.Precision) bool {
	return len(w.Open) == 0 && w.RelativeWidth <= p.Relative
}

// Worst returns the worst that any of the windows can be once the queried items
// have been answered with points. Widths are rounded up. It works from the items'
// raw bounds and the precision's fields, and knows nothing of obstructions or of the
// precision's own test, so it also checks those. The items must be valid. A window
// that is not that of its rank is rejected.
//
// It takes linear time in the items, however many windows there are.
func Worst(ctx context.Context, items []model.Item, windows []model.Window, queries []int, p model.Precision) (WorstCase, error) {
	if err := p.Validate(); err != nil {
		return WorstCase{}, err
	}
	m := &worstMeter{precision: p, openings: make([]int, len(p.Thresholds)+1)}
	if err := visitSurvivors(ctx, items, windows, queries, m.visit); err != nil {
		return WorstCase{}, err
	}
	return m.result(), nil
}

// worstMeter finds the worst case of the ranges that it visits.
type worstMeter struct {
	WorstCase
	precision model.Precision
	openings  []int // differences of how many ranges leave each threshold open

	widest, relativelyWidest contenders
}

// contenders keeps the ranges whose measure may be the greatest, judging by
// floating point. Only they have to be measured exactly.
type contenders struct {
	ranges   []model.Range
	from, to float64 // bounds on the greatest measure
}

func (c *contenders) add(r model.Range, measure, errorBound float64) {
	if measure+errorBound < c.from {
		return
	}
	if measure-errorBound > c.to {
		c.ranges = c.ranges[:0]
	}
	c.ranges = append(c.ranges, r)
	c.from, c.to = max(c.from, measure-errorBound), max(c.to, measure+errorBound)
}

// visit takes a range with low < high.
func (m *worstMeter) visit(low, high float64) {
	if thresholds := m.precision.Thresholds; len(thresholds) > 0 {
		first, _ := slices.BinarySearch(thresholds, low)
		end, _ := slices.BinarySearch(thresholds, high)
		m.openings[first]++
		m.openings[end]--
	}
	if m.precision.Value != nil {
		m.measureExactly(low, high, m.precision.Value)
		return
	}
	r, width := model.Range{Low: low, High: high}, high-low
	widthError := roundoff*(math.Abs(low)+math.Abs(high)) + subnormalError
	if math.IsInf(widthError, 1) {
		m.measureExactly(low, high, exactDecimal)
		return
	}
	m.widest.add(r, width, widthError)

	delta := m.precision.Delta
	if width+widthError < delta || math.IsInf(m.RelativeWidth, 1) || !exceeds(low, high, delta) {
		return
	}
	magnitude := max(low, -high, 0)
	ratio := width / magnitude
	ratioError := 2*(widthError+ratio*subnormalError)/magnitude + roundoff*ratio
	if math.IsInf(ratioError, 1) { // as it is for a range that holds 0
		m.measureExactly(low, high, exactDecimal)
		return
	}
	m.relativelyWidest.add(r, ratio, ratioError)
}

func (m *worstMeter) result() WorstCase {
	for _, r := range m.widest.ranges {
		if exceeds(r.Low, r.High, m.Width) {
			m.Width = widthOf(r.Low, r.High)
		}
	}
	for _, r := range m.relativelyWidest.ranges {
		m.measureExactly(r.Low, r.High, exactDecimal)
	}
	ranges := 0
	for i, threshold := range m.precision.Thresholds {
		ranges += m.openings[i]
		if ranges > 0 {
			m.Open = append(m.Open, threshold)
		}
	}
	return m.WorstCase
}

// measureExactly measures the range between the values of low and high.
func (m *worstMeter) measureExactly(low, high float64, value func(float64) *big.Rat) {
	var l, r *big.Rat
	if !math.IsInf(low, 0) && !math.IsInf(high, 0) {
		l, r = value(low), value(high)
	}
	width, ratio := math.Inf(1), math.Inf(1)
	if l != nil && r != nil {
		difference := new(big.Rat).Sub(r, l)
		width = roundUp(difference)
		switch {
		case l.Sign() > 0:
			ratio = roundUp(difference.Quo(difference, l))
		case r.Sign() < 0:
			ratio = roundUp(difference.Neg(difference.Quo(difference, r)))
		}
	}
	m.Width = max(m.Width, width)
	if width > m.precision.Delta {
		m.RelativeWidth = max(m.RelativeWidth, ratio)
	}
}

// roundUp returns the least float64 whose decimal is at least x, for x ≥ 0.
func roundUp(x *big.Rat) float64 {
	nearest, _ := x.Float64()
	if !math.IsInf(nearest, 1) && exactDecimal(nearest).Cmp(x) < 0 {
		return math.Nextafter(nearest, math.Inf(1))
	}
	return nearest
}
