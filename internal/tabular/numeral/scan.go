package numeral

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"
)

const (
	maxDigits     = 19 // that fit a uint64
	maxExactPower = 22 // of ten, in a float64

	// Up to maxSafe, a float64 is finer than the last digit of a decimal.
	maxSafe = 1 << 52
)

var powersOfTen, floatPowersOfTen = func() (integers [maxDigits + 1]uint64, floats [maxExactPower + 1]float64) {
	for i := range floats {
		floats[i] = math.Pow10(i)
	}
	for i := range integers {
		integers[i] = uint64(floats[i])
	}
	return integers, floats
}()

// Scan is the fast path for a number such as -12.5 or 1.25e+3 at text[at:], which
// must not run to the end of text. It declines what it cannot round correctly,
// and what [Parse] might call rounded.
func Scan(text string, at int, mark byte) (x float64, end int, ok bool) {
	var sign uint64 // kept out of branches, since signs are unpredictable
	if text[at] == '-' {
		sign = 1
	}
	at += int(sign)
	start, places := at, 0
	digits, at := scanDigits(text, at, 0)
	count := at - start
	if text[at] == mark {
		start = at + 1
		digits, at = scanDigits(text, start, digits)
		places = at - start
	}
	count += places
	if count == 0 || count > maxDigits {
		return 0, at, false
	}
	if text[at] == 'e' || text[at] == 'E' {
		var exponent int
		exponent, at, ok = scanExponent(text, at+1)
		if !ok {
			return 0, at, false
		}
		places -= exponent
	}
	// The number is digits/10^places. With both exact as float64s, one
	// operation rounds it correctly.
	switch isSafe := digits <= maxSafe; {
	case isSafe && places >= 0 && places <= maxExactPower:
		x = float64(int64(digits)) / floatPowersOfTen[places]
	case isSafe && places < 0 && -places <= maxExactPower:
		x = float64(int64(digits)) * floatPowersOfTen[-places]
	case !isSafe && places > moneyPlaces && places <= maxDigits:
		x = quotient(digits, powersOfTen[places])
		if !printsAsDigits(x, digits, places) {
			return 0, at, false
		}
	default:
		return 0, at, false
	}
	return math.Float64frombits(math.Float64bits(x) | sign<<63), at, true
}

func scanExponent(text string, at int) (exponent, end int, ok bool) {
	const maxLength = 3
	sign := 1
	if text[at] == '-' {
		sign = -1
	}
	if text[at] == '-' || text[at] == '+' {
		at++
	}
	digits, end := scanDigits(text, at, 0)
	return sign * int(digits), end, end > at && end <= at+maxLength
}

// scanDigits appends the digits at text[at:] to a number. It treats eight bytes
// as one word (SWAR), which avoids a mispredicted branch where the digits end.
func scanDigits(text string, at int, number uint64) (_ uint64, end int) {
	const ones = 0x0101010101010101
	bytes := unsafe.Slice(unsafe.StringData(text), len(text))
	for at+8 <= len(bytes) {
		word := binary.LittleEndian.Uint64(bytes[at:]) ^ '0'*ones // a digit's byte becomes its value
		aboveNine := (word | (word + 6*ones)) & (0xf0 * ones)
		n := bits.TrailingZeros64(aboveNine) / 8
		word <<= 64 - 8*n                                        // keep the n digits
		word = (word * (1 + 10<<8) >> 8) & 0x00ff00ff00ff00ff    // join them in pairs
		word = (word * (1 + 100<<16) >> 16) & 0x0000ffff0000ffff // and in fours
		number = number*powersOfTen[n] + word*(1+10000<<32)>>32
		at += n
		if n < 8 {
			return number, at
		}
	}
	for ; isDigit(text[at]); at++ {
		number = 10*number + uint64(text[at]-'0')
	}
	return number, at
}

// quotient returns the float64 nearest to a/b. It divides to 62 bits or more,
// and a remainder sets the last of them (a sticky bit) so that it breaks a tie.
func quotient(a, b uint64) float64 {
	const precision, exponentBias, fractionBits = 62, 1023, 52
	up, down := bits.LeadingZeros64(a), bits.LeadingZeros64(b)
	a, b = a<<up, b<<down
	q, remainder := bits.Div64(a>>(64-precision), a<<precision, b)
	powerOfTwo := math.Float64frombits(uint64(exponentBias-precision-up+down) << fractionBits)
	return float64(int64(q|min(remainder, 1))) * powerOfTwo
}

// printsAsDigits reports whether x·10^places is within ½ of digits ≥ 2^52. The
// rounded product is an integer, and a fused multiply-add gives its error.
func printsAsDigits(x float64, digits uint64, places int) bool {
	product := float64(x * floatPowersOfTen[places])
	residual := math.FMA(x, floatPowersOfTen[places], -product)
	return math.Abs(float64(int64(uint64(product)-digits))+residual) < 0.5
}
