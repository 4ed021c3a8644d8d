package model

import (
	"math/big"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// ExactRange is the range of a sum or a mean, which may have more digits than a
// float64 holds. A nil end is infinite.
type ExactRange struct{ Low, High *big.Rat }

// Rounded returns the range in float64s. An end is rounded outward, unless the
// range is a single point, which is rounded to the nearest.
func (r ExactRange) Rounded() Range {
	low, high := decimal.Enclose(r.Low, r.High)
	return Range{low, high}
}

// Against returns how the range stands to the threshold.
func (r ExactRange) Against(threshold *big.Rat) Relation {
	switch {
	case r.Low != nil && r.Low.Cmp(threshold) > 0:
		return Above
	case r.High != nil && r.High.Cmp(threshold) <= 0:
		return AtMost
	}
	return Open
}

// Measure returns the width and the least magnitude, or nil if the range is unbounded.
func (r ExactRange) Measure() (width, magnitude *big.Rat) {
	if r.Low == nil || r.High == nil {
		return nil, nil
	}
	magnitude = new(big.Rat)
	if r.Low.Sign() > 0 {
		magnitude.Set(r.Low)
	} else if r.High.Sign() < 0 {
		magnitude.Neg(r.High)
	}
	return new(big.Rat).Sub(r.High, r.Low), magnitude
}

// ValueAt returns the value that a bound or a threshold stands for, or nil if it is infinite.
func (p Precision) ValueAt(place float64) *big.Rat {
	switch {
	case !finite(place):
		return nil
	case p.Value != nil:
		return p.Value(place)
	}
	return decimal.Rat(place)
}

// Allows reports whether a range of values is narrow enough.
func (p Precision) Allows(r ExactRange) bool {
	for _, place := range p.Thresholds {
		if threshold := p.ValueAt(place); threshold != nil && r.Against(threshold) == Open {
			return false
		}
	}
	return p.allowsAnyWidth() || !p.exactlyExceedsWidth(r)
}
