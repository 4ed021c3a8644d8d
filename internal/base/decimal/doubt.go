package decimal

import "math"

// Doubt returns 0 for a number of a model as a person would type it. For one
// that has been cut off, such as 0.333333333333 or 0.30000000000000004, it returns
// how far off it may be. That never proves a row to hold. It only keeps a solution
// from being rejected, and the model from being called infeasible, for that digit.
func Doubt(x float64) float64 {
	if x == math.Trunc(x) {
		return 0
	}
	const twelveDigits, seventeenDigits, manyPlaces = 1e11, 1e16, 9
	digits, exponent := Split(math.Abs(x))
	if digits >= seventeenDigits || digits >= twelveDigits && -exponent >= manyPlaces {
		return math.Pow10(exponent)/2 + relativeError*max(math.Abs(x), 1)
	}
	return 0
}
