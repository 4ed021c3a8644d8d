package decimal

import (
	"math"
	"math/big"

	"github.com/pindown-opt/pindown/internal/base/integer"
)

// maxSteps keeps every count of steps exact as a float64.
const maxSteps = 1 << 53

// Step returns the greatest step of which every value, read as a decimal, is an
// integer multiple, and those multiples. The step is nil if the values have too
// many digits between them, and 1 if they are all zero.
//
// A linear form in integer variables moves in the step of its coefficients.
func Step(values []float64) (step *big.Rat, multiples []float64) {
	// Value j is digits[j]·10^exponents[j].
	digits, exponents := make([]int64, len(values)), make([]int, len(values))
	finest := math.MaxInt
	for j, v := range values {
		if v == 0 {
			continue
		}
		digits[j], exponents[j] = Split(v)
		for digits[j]%10 == 0 {
			digits[j] /= 10
			exponents[j]++
		}
		finest = min(finest, exponents[j])
	}
	var divisor int64
	for j := range digits {
		if digits[j] == 0 {
			continue
		}
		for e := exponents[j]; e > finest && isExactCount(digits[j]); e-- {
			digits[j] *= 10
		}
		if !isExactCount(digits[j]) {
			return nil, nil
		}
		divisor = integer.GCD(divisor, digits[j])
	}
	multiples = make([]float64, len(values))
	if divisor == 0 {
		return big.NewRat(1, 1), multiples
	}
	for j, d := range digits {
		multiples[j] = float64(d / divisor)
	}
	return Join(divisor, finest), multiples
}

func isExactCount(steps int64) bool { return -maxSteps < steps && steps < maxSteps }

// CeilTo returns the least multiple of a positive step that is not below x.
func CeilTo(x, step *big.Rat) *big.Rat {
	// ⌈q⌉ = −⌊−q⌋, and Div rounds down for a positive divisor.
	q := new(big.Rat).Quo(x, step)
	n := new(big.Int).Neg(q.Num())
	n.Div(n, q.Denom())
	return q.Mul(q.SetInt(n.Neg(n)), step)
}
