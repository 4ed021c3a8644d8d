// Package integer rounds a solver's floating-point values to integers, and finds
// common divisors.
package integer

import "math"

// Round returns the integer nearest to x, with ties to even. It never returns
// −0, which would print as "-0".
func Round(x float64) float64 {
	return math.RoundToEven(x) + 0 // −0 + 0 is 0
}

// Is reports whether x has no fraction, which is true of the infinities too.
func Is(x float64) bool { return x == math.Trunc(x) }

// Bit returns 1 for true and 0 for false. It compiles to no branch, so it serves
// loops in which a comparison would be mispredicted.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Distance returns how far x is from the nearest integer.
func Distance(x float64) float64 { return math.Abs(x - math.RoundToEven(x)) }

// GCD returns the greatest common divisor, which is 0 only for two zeros.
func GCD(a, b int64) int64 {
	if a == 1 || b == 1 {
		return 1 // the divisor of a long list soon is, and division is slow
	}
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}
