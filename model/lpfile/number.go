package lpfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// exactDigits is how many decimal digits a float64 always holds exactly.
const exactDigits = 15

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// scanNumber reads the unsigned decimal that text starts with, and returns its
// length, or 0. A number beyond the range of a float64 is infinite.
func scanNumber(text string) (value float64, length int) {
	var digits uint64
	skipDigits := func() (count int) {
		for ; length < len(text) && isDigit(text[length]); length++ {
			digits = 10*digits + uint64(text[length]-'0')
			count++
		}
		return count
	}
	integral, fraction := skipDigits(), 0
	if length < len(text) && text[length] == '.' {
		length++
		fraction = skipDigits()
	}
	if integral+fraction == 0 {
		return 0, 0
	}
	mantissa := length
	if length < len(text) && toLower(text[length]) == 'e' {
		length++
		if length < len(text) && (text[length] == '+' || text[length] == '-') {
			length++
		}
		if skipDigits() == 0 {
			length = mantissa // the e starts a name
		}
	}
	if length == mantissa && integral+fraction <= exactDigits {
		return float64(digits) / math.Pow10(fraction), length // both operands are exact, so the quotient is correctly rounded
	}
	value, _ = strconv.ParseFloat(text[:length], 64) // the one error left is overflow
	return value, length
}

// saturate makes a limit infinite if it is large enough to stand for that.
func saturate(x float64) float64 {
	if math.Abs(x) >= infinity {
		return math.Inf(int(math.Copysign(1, x)))
	}
	return x
}

// checkDigits looks at the text of a number that was read as value, and at its place.
// The 17 digits that programs print of a float64 are one way to spell that float64.
func (b *builder) checkDigits(text string, value float64, at int) {
	const smallestNormal = 0x1p-1022
	size := math.Abs(value)
	if len(text) <= exactDigits && size >= smallestNormal || text == "0" || size >= infinity {
		return
	}
	written := significantDigits(text)
	spell := func(places int) string { return significantDigits(strconv.FormatFloat(size, 'e', places, 64)) }
	if written == spell(-1) {
		return
	}
	if b.isShortened = true; size >= 1<<53 || written != spell(min(len(written)-1, maxLookahead)) {
		b.rounded(value, at)
	}
}

// significantDigits returns those of a number, without the zeros at either end.
func significantDigits(text string) string {
	if exponent := strings.IndexAny(text, "eEdD"); exponent >= 0 {
		text = text[:exponent]
	}
	return strings.Trim(strings.Replace(text, ".", "", 1), "+-0 ")
}

// rounded deals with a number that a float64 holds only as value. Among amounts and
// counts that changes the answer, and is refused. Smaller numbers err by less than
// 10⁻⁷, and larger ones stand for "no limit", so there only the proofs are lost.
func (b *builder) rounded(value float64, at int) {
	const leastRefused, leastUnlimited = 1e9, 1e18
	if size := math.Abs(value); leastRefused <= size && size < leastUnlimited {
		b.fail(at, fmt.Sprintf("a number that a float64 holds, as it does any of %d digits; the nearest here is %s", exactDigits, decimal.Format(value)))
	}
	b.isRounded = true
	b.note(at, "a number has more digits than a float64, and is rounded to %s; so nothing is proved about this model", decimal.Format(value))
}

// add returns x + y as decimals. It may round the sum of numbers that were
// themselves cut off.
func (b *builder) add(x, y float64, at int) float64 {
	sum, exact := addExactly(x, y)
	if !exact && math.Abs(sum) < infinity && decimal.Doubt(x)+decimal.Doubt(y) == 0 {
		b.rounded(sum, at)
	}
	b.isShortened = b.isShortened || !exact && math.Abs(sum) < infinity
	return sum
}

// addExactly returns x + y as decimals, and whether no digit was lost.
func addExactly(x, y float64) (sum float64, exact bool) {
	sum = decimal.Add(x, y)
	if x == 0 || y == 0 || !isFinite(sum) || decimal.IsSmallInteger(x) && decimal.IsSmallInteger(y) {
		return sum, true
	}
	var lost decimal.Sum
	lost.Add(x, 1)
	lost.Add(y, 1)
	lost.Add(sum, -1)
	return sum, lost.Sign() == 0
}

// divide returns the float64s below and above x / y as decimals. They are the same if
// it is one, so that "0.1 x <= 0.3" allows x = 3 and no more.
func divide(x, y float64) (below, above float64) {
	quotient := withoutNegativeZero(x / y)
	if math.Abs(y) == 1 || !isFinite(quotient) {
		return quotient, quotient
	}
	exact := decimal.Rat(x)
	exact.Quo(exact, decimal.Rat(y))
	return decimal.Below(exact), decimal.Above(exact)
}

// withoutNegativeZero turns -0 into 0, as adding 0 does.
func withoutNegativeZero(x float64) float64 { return x + 0 }

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
