// Package value has pindown's one exact value, with its parser and its printer: a
// number with every digit, a date or a time to the nanosecond, a duration, or one
// of the things that only filters and keys need: text, a boolean, null.
//
// The planner works with float64s. An [Axis] maps values to those, and back.
package value

import (
	"cmp"
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Kind says what a value is.
type Kind uint8

// The kinds. All before Text are decimals, and those after Number count seconds.
const (
	Number    Kind = iota
	Date           // its midnight, since 1970
	Time           // an instant, since 1970-01-01T00:00:00Z
	LocalTime      // a date and a time with no zone, counted as if in UTC
	TimeOfDay      // since midnight
	Duration
	Text
	Boolean
	Null
)

// String names the kind's values, as in "the column holds numbers".
func (k Kind) String() string {
	return [...]string{"numbers", "dates", "times", "times", "times of day", "durations", "text", "booleans", "nulls"}[k]
}

// HasQuantiles reports whether the values are decimals.
func (k Kind) HasQuantiles() bool { return k < Text }

// InSeconds reports whether the values count seconds, so that a width is a duration.
func (k Kind) InSeconds() bool { return k > Number && k < Text }

// OnCalendar reports whether the values are dates, with or without a time.
func (k Kind) OnCalendar() bool { return k >= Date && k <= LocalTime }

// Value is one exact value. The zero Value is the number 0. Two values are == if
// they are equal and also print alike; [Value.Compare] goes by the value alone.
type Value struct {
	// A decimal is coefficient·10^exponent, with no trailing zero in the
	// coefficient. If isLong, text has the coefficient, and that field its sign.
	coefficient int64
	text        string // of a Text, of a long coefficient, or a spelling to print
	exponent    int16
	kind        Kind
	places      uint8 // the fewest digits to print after the point
	isLong      bool
}

const infiniteExponent = math.MaxInt16

// Inf returns the infinity with the given sign.
func Inf(sign int) Value {
	if sign < 0 {
		return Value{coefficient: -1, exponent: infiniteExponent}
	}
	return Value{coefficient: 1, exponent: infiniteExponent}
}

// None returns null.
func None() Value { return Value{kind: Null} }

// FromInt returns the number n.
func FromInt(n int64) Value { return FromDecimal(n, 0) }

// FromDecimal returns the number coefficient·10^exponent, for an exponent within ±10,000.
func FromDecimal(coefficient int64, exponent int) Value {
	if coefficient == 0 {
		return Value{}
	}
	for coefficient%10 == 0 {
		coefficient, exponent = coefficient/10, exponent+1
	}
	if coefficient == math.MinInt64 { // it has no negative
		return Value{coefficient: -1, text: "-9223372036854775808", exponent: int16(exponent), isLong: true}
	}
	return Value{coefficient: coefficient, exponent: int16(exponent)}
}

// FromBig is [FromDecimal] for a coefficient of any length.
func FromBig(coefficient *big.Int, exponent int) Value {
	if coefficient.IsInt64() {
		return FromDecimal(coefficient.Int64(), exponent)
	}
	digits := coefficient.String()
	trimmed := strings.TrimRight(digits, "0")
	if zeros := len(digits) - len(trimmed); zeros > 0 {
		shorter, _ := new(big.Int).SetString(trimmed, 10)
		return FromBig(shorter, exponent+zeros)
	}
	return Value{coefficient: int64(coefficient.Sign()), text: digits, exponent: int16(exponent), isLong: true}
}

// FromFloat returns the shortest decimal that rounds to x, which is how pindown
// reads a float64. A NaN is null.
func FromFloat(x float64) Value {
	switch {
	case math.IsNaN(x):
		return None()
	case math.IsInf(x, 0):
		return Inf(cmp.Compare(x, 0))
	}
	return FromDecimal(decimal.Split(x))
}

// FromRat returns x exactly if it is a decimal, and otherwise rounded to 18 places.
func FromRat(x *big.Rat) Value {
	places, isDecimal := x.FloatPrec()
	if !isDecimal {
		places = 18
	}
	coefficient, _ := new(big.Int).SetString(strings.Replace(x.FloatString(places), ".", "", 1), 10)
	return FromBig(coefficient, -places)
}

// FromTime returns an instant.
func FromTime(t time.Time) Value {
	return FromInt(t.Unix()).Add(FromDecimal(int64(t.Nanosecond()), -nanoDigits)).As(Time)
}

// FromDuration returns a duration.
func FromDuration(d time.Duration) Value { return FromDecimal(int64(d), -nanoDigits).As(Duration) }

// FromText returns a text, which may hold any bytes.
func FromText(text string) Value { return Value{text: text, kind: Text} }

// FromBool returns true or false, of which false is the less.
func FromBool(truth bool) Value {
	if truth {
		return Value{coefficient: 1, kind: Boolean}
	}
	return Value{kind: Boolean}
}

// As returns the same decimal as another kind that has quantiles.
func (v Value) As(kind Kind) Value {
	if v.kind != kind && v.kind.HasQuantiles() {
		v = v.Spelled("")
		v.kind = kind
	}
	return v
}

// WithPlaces returns a number that prints at least so many digits after the point.
func (v Value) WithPlaces(places int) Value {
	v.places = uint8(min(max(places, 0), math.MaxUint8))
	return v
}

// Spelled returns the value with the text that it prints as, so that the key 007
// stays 007. Text, and numbers of more than 18 digits, keep their own.
func (v Value) Spelled(text string) Value {
	if !v.isLong && v.kind != Text {
		v.text = text
	}
	return v
}

// Kind returns what v is.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is null.
func (v Value) IsNull() bool { return v.kind == Null }

// IsInf reports whether v is either infinity.
func (v Value) IsInf() bool { return v.exponent == infiniteExponent }

// Sign returns −1, 0 or 1 as a decimal is negative, zero or positive; and 1 for true.
func (v Value) Sign() int { return cmp.Compare(v.coefficient, 0) }

// Decimal returns a finite v as coefficient·10^exponent, if an int64 holds its digits.
func (v Value) Decimal() (coefficient int64, exponent int, ok bool) {
	return v.coefficient, int(v.exponent), !v.isLong && !v.IsInf()
}

// Rat returns the decimal as a fraction, or nil if it is infinite.
func (v Value) Rat() *big.Rat {
	switch {
	case v.IsInf():
		return nil
	case v.exponent >= 0:
		return new(big.Rat).SetInt(v.scaledTo(0))
	}
	return new(big.Rat).SetFrac(v.scaledTo(v.exponent), bigPowerOfTen(-int(v.exponent)))
}

// Time returns a date or a time in UTC, rounded down to a nanosecond. For an
// infinity it returns the zero Time.
func (v Value) Time() time.Time {
	if v.IsInf() {
		return time.Time{}
	}
	if v.exponent >= -nanoDigits {
		if nanoseconds, fits := v.shortScaledTo(-nanoDigits); fits {
			return time.Unix(0, nanoseconds).UTC()
		}
	}
	seconds := v.Floor(FromInt(1))
	nanoseconds := v.Sub(seconds).Floor(FromDecimal(1, -nanoDigits))
	return time.Unix(seconds.scaledTo(0).Int64(), nanoseconds.scaledTo(-nanoDigits).Int64()).UTC()
}
