package integrality

import (
	"math"
)

// The tolerances for general programs. They say how near a claim must be to the
// truth, and the search in fractions then decides what the truth is. Each is
// relative to the numbers in one row or one column, never to the largest number in
// the program, and integers get none.
const (
	// integerTolerance is how far from an integer an integer variable may lie.
	// It is rounded before anything else is checked, in interval problems too.
	integerTolerance = 1e-6

	// valueTolerance is the relative noise allowed in a value that is not an integer.
	valueTolerance = 1e-8

	// maxNoise caps the noise in a row or the objective, however large its terms.
	maxNoise = 1e-5

	// leastScale is the magnitude that noise is measured against in a solution
	// whose values are all smaller.
	leastScale = 1e-6

	// dualTolerance is the size, relative to the terms that make it up, below
	// which a reduced cost counts as zero.
	dualTolerance = 1e-10

	// falseDualTolerance separates duals that are inaccurate, which the checker
	// replaces, from duals that are wrong, which it rejects. It is relative to
	// the largest cost.
	falseDualTolerance = 1e-5

	// roundoff bounds the relative error of up to eight floating-point operations.
	roundoff = 0x1p-50

	// lastBit bounds the relative error in the decimal of the float64 nearest to a number.
	lastBit = 0x1p-52

	// subnormalError is a size whose roundoff covers the absolute error of subnormal numbers.
	subnormalError = 0x1p-1000
)

const (
	// maxShortDecimal bounds the integers of at most 15 digits. A decimal that
	// short is the shortest one for the float64 nearest to it.
	maxShortDecimal = 1e15

	// maxExactPlaces is the exponent of the greatest power of ten that is a float64.
	maxExactPlaces = 22
)

// isInteger reports whether x is an integer small enough for its neighbours to
// be float64s too.
func isInteger(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < 1<<53 }

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// isWithin reports whether lower ≤ x ≤ upper, which is false if x is NaN.
func isWithin(x, lower, upper float64) bool { return lower <= x && x <= upper }
