package mincost

import (
	"math"

	"github.com/pindown-opt/pindown/internal/base/integer"
)

// Scale turns costs or amounts into integers: x becomes the one nearest to
// x·2^shift·factor. The zero Scale is not valid.
type Scale struct {
	factor float64
	shift  int
	exact  bool
}

// NewScale returns a scale for so many finite values, under which a finite total
// stays within the limit. It is the least power of ten that makes every value an
// integer or, failing that, the greatest power of two.
func NewScale(count int, value func(int) float64, total, limit float64) Scale {
	const (
		maxFactor  = 1e22   // the last power of ten that is a float64
		maxInteger = 0x1p53 // above it, a float64 is an integer whatever decimal it stands for
	)
	factor, fits := 1.0, total <= limit
	for k := 0; fits && k < count; {
		x := value(k)
		units := integer.Round(x * factor)
		if units/factor == x && math.Abs(units) <= maxInteger {
			k++
			continue
		}
		factor, k = 10*factor, 0 // and check every value again
		fits = factor <= maxFactor && total*factor <= limit
	}
	if fits {
		return Scale{factor: factor, exact: true}
	}
	return Scale{factor: 1, shift: math.Ilogb(limit) - math.Ilogb(total) - 1}
}

// Exact reports whether no value is rounded.
func (s Scale) Exact() bool { return s.exact }

// Integral reports whether the values are integers as they stand.
func (s Scale) Integral() bool { return s.exact && s.factor == 1 }

// Apply returns x in units.
func (s Scale) Apply(x float64) int64 {
	if s.shift != 0 {
		x = math.Ldexp(x, s.shift)
	}
	return int64(math.RoundToEven(x * s.factor))
}

// Undo returns the value of so many units.
func (s Scale) Undo(units int64) float64 {
	x := float64(units) / s.factor
	if s.shift != 0 {
		x = math.Ldexp(x, -s.shift)
	}
	return x
}
