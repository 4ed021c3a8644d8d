package numeral

import (
	"math"
	"math/bits"
	"strconv"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Spread returns a finite estimate ∓ a margin ≥ 0, worked out in decimal and
// rounded once, so that 0.3 ∓ 0.1 is 0.2 and 0.4.
func Spread(estimate, margin float64) (low, high float64) {
	if math.IsInf(margin, 1) {
		return -margin, margin
	}
	// If both scale to integers of at most 15 digits, one division rounds each result.
	for _, scale := range [...]float64{1e6, 1e2} {
		e, m := math.RoundToEven(estimate*scale), math.RoundToEven(margin*scale)
		if math.Abs(e)+m < 1e15 && e/scale == estimate && m/scale == margin {
			return (e - m) / scale, (e + m) / scale
		}
	}
	size := math.Abs(estimate)
	e, eExponent := decimal.Split(size)
	m, mExponent := decimal.Split(margin)
	exponent := min(eExponent, mExponent)
	if max(eExponent, mExponent)-exponent > maxDigits {
		return exactSum(estimate, -margin), exactSum(estimate, margin)
	}
	// Otherwise 128 bits hold both, in units of 10^exponent.
	larger := product(uint64(e), powersOfTen[eExponent-exponent])
	smaller := product(uint64(m), powersOfTen[mExponent-exponent])
	if size < margin {
		larger, smaller = smaller, larger
	}
	low = math.Copysign(larger.minus(smaller).scaled(exponent), size-margin)
	high = larger.plus(smaller).scaled(exponent)
	if estimate < 0 {
		return -high, -low
	}
	return low, high
}

// Share returns |x|·share·10^exponent for a finite x and a share ≥ 0, worked out
// in decimal. A percentage has the exponent −2.
func Share(x, share float64, exponent int) float64 {
	if math.IsInf(share, 1) {
		return share
	}
	a, aExponent := decimal.Split(math.Abs(x))
	b, bExponent := decimal.Split(share)
	return product(uint64(a), uint64(b)).scaled(aExponent + bExponent + exponent)
}

func exactSum(a, b float64) float64 {
	var sum decimal.Sum
	sum.Add(a, 1)
	sum.Add(b, 1)
	return sum.Float()
}

type uint128 struct{ high, low uint64 }

func product(a, b uint64) uint128 {
	high, low := bits.Mul64(a, b)
	return uint128{high, low}
}

func (a uint128) plus(b uint128) uint128 {
	low, carry := bits.Add64(a.low, b.low, 0)
	return uint128{a.high + b.high + carry, low}
}

func (a uint128) minus(b uint128) uint128 {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	return uint128{a.high - b.high - borrow, low}
}

// scaled returns the float64 nearest to a·10^exponent, for a < 10^37, by way of its text.
func (a uint128) scaled(exponent int) float64 {
	const split = 1e18
	var buffer [64]byte
	upper, lower := bits.Div64(a.high, a.low, split)
	text := strconv.AppendUint(buffer[:0], upper, 10)
	at := len(text)
	text = strconv.AppendUint(text, split+lower, 10) // a leading 1 keeps the zeros
	text = append(text[:at], text[at+1:]...)         // and is removed
	text = strconv.AppendInt(append(text, 'e'), int64(exponent), 10)
	x, _ := strconv.ParseFloat(view(text), 64) // infinite if too large
	return x
}
