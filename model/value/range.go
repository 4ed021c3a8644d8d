package value

import (
	"math"
	"math/big"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// Range is the closed range from Low to High.
type Range struct{ Low, High Value }

// Everything returns the range that says nothing of a decimal.
func Everything() Range { return Range{Inf(-1), Inf(1)} }

// IsPoint reports whether the range holds one value.
func (r Range) IsPoint() bool { return r.Low.Compare(r.High) == 0 }

// Against returns how the range stands to a threshold.
func (r Range) Against(threshold Value) model.Relation {
	switch {
	case r.Low.Compare(threshold) > 0:
		return model.Above
	case r.High.Compare(threshold) <= 0:
		return model.AtMost
	}
	return model.Open
}

// Width returns the least delta that allows the range, in seconds for times.
func (r Range) Width() float64 {
	if r.IsPoint() {
		return 0
	}
	width := r.High.Sub(r.Low)
	if x, exact := width.Float(); exact {
		return x
	}
	return decimal.Above(width.Rat())
}

// RelativeWidth returns the least relative width that, with the floor delta, allows the range.
func (r Range) RelativeWidth(delta float64) float64 {
	if r.Width() <= delta {
		return 0
	}
	width, magnitude := r.High.Sub(r.Low), r.Low
	if r.High.Sign() < 0 {
		magnitude = r.High.Negated()
	}
	if width.IsInf() || magnitude.Sign() <= 0 {
		return math.Inf(1)
	}
	return decimal.Above(new(big.Rat).Quo(width.Rat(), magnitude.Rat()))
}

// Toward returns the range that lies a fraction of the way from r to next. It is
// exact, since the fraction of an interpolated quantile is a decimal.
func (r Range) Toward(next Range, fraction *big.Rat) Range {
	between := func(from, to Value) Value {
		step := to.Sub(from)
		if from.IsInf() || to.IsInf() {
			return from.Add(to)
		}
		return from.Add(FromRat(new(big.Rat).Mul(step.Rat(), fraction))).WithPlaces(int(from.places))
	}
	return Range{between(r.Low, next.Low), between(r.High, next.High)}
}
