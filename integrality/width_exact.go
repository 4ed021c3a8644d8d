package integrality

import (
	"math"
	"math/big"
	"strconv"
)

// A float64 stands for the shortest decimal that rounds to it. The model decides
// which ranges are too wide with package decimal. This file decides it again
// without that package, so that one fault cannot both make a plan and pass it.

// exceeds reports whether high − low > width, for low < high and width ≥ 0.
func exceeds(low, high, width float64) bool {
	// Each number is within 2^-53 of its decimal, relatively, and so is each
	// difference of its exact value. Subnormal numbers err absolutely.
	excess := (high - low) - width
	errorBound := roundoff*(math.Abs(low)+math.Abs(high)+width) + subnormalError
	switch {
	case math.Abs(excess) > errorBound:
		return excess > 0
	case math.IsInf(width, 1):
		return false
	case math.IsInf(low, 0) || math.IsInf(high, 0):
		return true
	}
	scale := decimalScale(max(math.Abs(low), math.Abs(high), width))
	l, lowFits := scaled(low, scale)
	h, highFits := scaled(high, scale)
	w, widthFits := scaled(width, scale)
	if lowFits && highFits && widthFits {
		return h-l > w
	}
	return exactWidth(low, high).Cmp(exactDecimal(width)) > 0
}

// widthOf returns the least float64 that high − low does not exceed, for low < high.
func widthOf(low, high float64) float64 {
	if math.IsInf(low, 0) || math.IsInf(high, 0) {
		return math.Inf(1)
	}
	scale := decimalScale(max(math.Abs(low), math.Abs(high)))
	l, lowFits := scaled(low, scale)
	h, highFits := scaled(high, scale)
	nearest := (h - l) / scale
	if !lowFits || !highFits {
		nearest, _ = exactWidth(low, high).Float64()
	}
	if exceeds(low, high, nearest) {
		return math.Nextafter(nearest, math.Inf(1))
	}
	return nearest
}

// decimalScale returns the greatest power of ten that leaves numbers up to this
// magnitude within 15 digits, or 1. Data with few digits tie at nearly every
// comparison, and scaling them to integers spares them the rational arithmetic.
func decimalScale(magnitude float64) float64 {
	places := 0
	for places < maxExactPlaces && magnitude*math.Pow10(places+1) < maxShortDecimal {
		places++
	}
	return math.Pow10(places)
}

// scaled returns x·scale as an integer, and whether that is x's decimal exactly.
func scaled(x, scale float64) (float64, bool) {
	digits := math.RoundToEven(x * scale)
	return digits, math.Abs(digits) < maxShortDecimal && digits/scale == x
}

func exactWidth(low, high float64) *big.Rat {
	return new(big.Rat).Sub(exactDecimal(high), exactDecimal(low))
}

// exactDecimal returns the decimal that the finite x stands for.
func exactDecimal(x float64) *big.Rat {
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return decimal
}
