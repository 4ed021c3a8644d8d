package model

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Precision says when a range is too wide to be an answer. The range [l, r] is
// too wide if
//
//	r − l > max(Delta, Relative·m), where m is the least magnitude in [l, r],
//
// or if l ≤ T < r for one of the Thresholds T. The zero Precision asks for a point.
//
// The test is monotone: no point is too wide, and a range that contains one that
// is too wide is itself too wide. Obstructions, plans and the online algorithm
// rely on nothing else.
type Precision struct {
	// Delta is the width that is always narrow enough. With +Inf, only the
	// thresholds matter.
	Delta float64

	// Relative is a fraction of the value: 0.01 is 1%. A range that holds 0 has
	// only Delta to go by. With +Inf, only the thresholds matter.
	Relative float64

	// Thresholds are finite and in increasing order.
	Thresholds []float64

	// Value, if not nil, says that bounds and thresholds are only places in the
	// order of values that a float64 cannot hold. It returns the value at a finite
	// place, or nil for an infinite value, and widths are those of the values. It
	// must increase with the place and be safe for concurrent use. Its results
	// are not modified.
	Value func(place float64) *big.Rat
}

// Validate reports a malformed precision with an error that matches [ErrDelta].
func (p Precision) Validate() error {
	if math.IsNaN(p.Delta) || p.Delta < 0 {
		return fmt.Errorf("%w: δ is %v; it must be 0 or more", ErrDelta, p.Delta)
	}
	if math.IsNaN(p.Relative) || p.Relative < 0 {
		return fmt.Errorf("%w: the relative width is %v; it must be 0 or more", ErrDelta, p.Relative)
	}
	for _, threshold := range p.Thresholds {
		if !finite(threshold) {
			return fmt.Errorf("%w: a threshold is %v; it must be a finite number", ErrDelta, threshold)
		}
	}
	if !slices.IsSorted(p.Thresholds) {
		return fmt.Errorf("%w: the thresholds are not in increasing order", ErrDelta)
	}
	return nil
}

// TooWide reports whether the range from low to high is too wide. It is exact.
func (p Precision) TooWide(low, high float64) bool {
	if p.isAbsolute() {
		return decimal.Wider(low, high, p.Delta)
	}
	return low < high && (p.leavesThresholdOpen(low, high) || p.exceedsWidth(low, high))
}

// Width returns the least Delta that allows the range from low to high.
func (p Precision) Width(low, high float64) float64 {
	if p.Value == nil {
		return decimal.Width(low, high)
	}
	if low == high {
		return 0
	}
	width, _ := p.ValuesAt(low, high).Measure()
	if width == nil {
		return math.Inf(1)
	}
	return decimal.Above(width)
}

// RelativeWidth returns the least Relative that, with p's Delta, allows the range
// from low to high.
func (p Precision) RelativeWidth(low, high float64) float64 {
	absolute := Precision{Delta: p.Delta, Value: p.Value}
	if !absolute.TooWide(low, high) {
		return 0
	}
	width, magnitude := p.ValuesAt(low, high).Measure()
	if width == nil || magnitude.Sign() == 0 {
		return math.Inf(1)
	}
	return decimal.Above(width.Quo(width, magnitude))
}

// isAbsolute reports whether the test is just high − low > Delta.
func (p *Precision) isAbsolute() bool {
	return p.Relative == 0 && len(p.Thresholds) == 0 && p.Value == nil
}

func (p *Precision) allowsAnyWidth() bool {
	return math.IsInf(p.Delta, 1) || math.IsInf(p.Relative, 1)
}

func (p *Precision) leavesThresholdOpen(low, high float64) bool {
	next, _ := slices.BinarySearch(p.Thresholds, low)
	return next < len(p.Thresholds) && p.Thresholds[next] < high
}

// Floating point decides a comparison only outside these margins: 32 times the
// rounding error of one operation, and more than any subnormal number.
const (
	relativeMargin = 0x1p-48
	absoluteMargin = 0x1p-1000
)

// exceedsWidth is TooWide without the thresholds, for low < high.
func (p *Precision) exceedsWidth(low, high float64) bool {
	switch {
	case p.allowsAnyWidth():
		return false
	case p.Value != nil:
		return p.exactlyExceedsWidth(p.ValuesAt(low, high))
	case !decimal.Wider(low, high, p.Delta):
		return false
	case p.Relative == 0:
		return true
	case low <= 0 && high >= 0: // a range that holds 0 has only Delta to go by
		return true
	}
	width, allowed := high-low, p.Relative*max(low, -high)
	margin := relativeMargin*math.Abs(low+high) + absoluteMargin*(1+p.Relative)
	switch {
	case width-margin > allowed*(1+relativeMargin):
		return true
	case width+margin < allowed*(1-relativeMargin):
		return false
	}
	return p.exactlyExceedsWidth(p.ValuesAt(low, high))
}

func (p *Precision) exactlyExceedsWidth(r ExactRange) bool {
	width, magnitude := r.Measure()
	if width == nil {
		return true
	}
	if width.Cmp(decimal.Rat(p.Delta)) <= 0 {
		return false
	}
	return p.Relative == 0 || width.Cmp(magnitude.Mul(magnitude, decimal.Rat(p.Relative))) > 0
}

// ValuesAt returns the range of values that two bounds stand for.
func (p Precision) ValuesAt(low, high float64) ExactRange {
	return ExactRange{p.ValueAt(low), p.ValueAt(high)}
}

// lowFilter tells in floating point, for nearly every low, whether the range
// from it to a given high is too wide.
type lowFilter struct {
	Precision
	growth, shrinkage float64 // 1 + Relative, and its reciprocal
}

func newLowFilter(p Precision) *lowFilter {
	return &lowFilter{Precision: p, growth: 1 + p.Relative, shrinkage: 1 / (1 + p.Relative)}
}

// around returns two limits: [low, high] is too wide for every low < below, and
// for no low > above. A limit that is NaN says nothing.
func (f *lowFilter) around(high float64) (below, above float64) {
	switch {
	case f.allowsAnyWidth():
		below, above = math.Inf(-1), math.Inf(-1)
	case f.Value != nil:
		return math.NaN(), math.NaN()
	default:
		below, above = f.aroundWidth(high)
	}
	if len(f.Thresholds) == 0 {
		return below, above
	}
	passed, _ := slices.BinarySearch(f.Thresholds, high)
	if passed == 0 {
		return below, above
	}
	return max(below, f.Thresholds[passed-1]), max(above, f.Thresholds[passed-1])
}

// aroundWidth is around without the thresholds. The width exceeds ρ·m for
// low < high/(1+ρ) if high is positive, and otherwise for low < high·(1+ρ).
func (f *lowFilter) aroundWidth(high float64) (below, above float64) {
	below, above = decimal.Around(high, f.Delta)
	limit := high * f.growth
	if high > 0 {
		limit = high * f.shrinkage
	}
	margin := relativeMargin*math.Abs(limit) + absoluteMargin*f.growth
	return min(below, limit-margin), min(above, limit+margin)
}

// Relation says how a range stands to a threshold.
type Relation string

// The relations.
const (
	Above  Relation = "above"   // every value in the range is above the threshold
	AtMost Relation = "at most" // none is
	Open   Relation = "open"    // some are
)

// Against returns how the range stands to the threshold.
func (r Range) Against(threshold float64) Relation {
	switch {
	case r.Low > threshold:
		return Above
	case r.High <= threshold:
		return AtMost
	}
	return Open
}
