package datatype

import (
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

const (
	secondsPerDay = 24 * 60 * 60
	clockLayout   = "15:04:05.999999999"
)

// Float returns the float64 that has the shortest decimal of a float's key. So a
// float's 0.1 is 0.1, and not 0.10000000149.
func (t Type) Float(key Key) float64 {
	x := keyFloat(key.Uint)
	if t.bits == 32 {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(float64(float32(x)), 'e', -1, 32), 64)
	}
	return x
}

// Rat returns the number of a key, in seconds for dates and times, or nil if it is infinite.
func (t Type) Rat(key Key) *big.Rat {
	if t.Kind != Float {
		x := new(big.Rat).SetInt(t.integer(key))
		return x.Mul(x, t.unit())
	}
	if x := t.Float(key); !math.IsInf(x, 0) {
		return decimal.Rat(x)
	}
	return nil
}

// unit returns the number that the stored integer 1 stands for.
func (t Type) unit() *big.Rat {
	if t.Kind == Date {
		return big.NewRat(secondsPerDay, 1)
	}
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(t.scale)), nil)
	return new(big.Rat).SetFrac(big.NewInt(1), power)
}

// keyRange returns how many keys an integer type has, and the key of 0.
func (t Type) keyRange() (keys, zero *big.Int) {
	if size := t.wideSize(); size > 0 {
		keys = new(big.Int).Lsh(big.NewInt(1), uint(8*size))
		return keys, new(big.Int).Rsh(keys, 1)
	}
	return new(big.Int).Lsh(big.NewInt(1), 64), new(big.Int).SetUint64(t.zeroKey())
}

func (t Type) integer(key Key) *big.Int {
	i := new(big.Int).SetUint64(key.Uint)
	if t.wideSize() > 0 {
		i.SetBytes([]byte(key.String))
	}
	_, zero := t.keyRange()
	return i.Sub(i, zero)
}

// Format writes a key's value with every digit, and dates and times as RFC 3339 does.
func (t Type) Format(key Key) string {
	switch t.Kind {
	case Text:
		return key.String
	case UUID:
		s := key.String
		return fmt.Sprintf("%x-%x-%x-%x-%x", s[:4], s[4:6], s[6:8], s[8:10], s[10:])
	case Boolean:
		return strconv.FormatBool(key.Uint != 0)
	case Float:
		return decimal.Format(t.Float(key))
	case Signed:
		return strconv.FormatInt(int64(key.Uint^signBit), 10)
	case Unsigned:
		return strconv.FormatUint(key.Uint, 10)
	}
	return t.FormatRat(t.Rat(key))
}

// FormatRat writes a number that has a finite decimal as a value of the type,
// with more digits than the type has if it needs them.
func (t Type) FormatRat(x *big.Rat) string {
	if !t.Temporal() {
		digits, _ := x.FloatPrec()
		return x.FloatString(max(digits, t.scale))
	}
	instant := Instant(x)
	switch {
	case t.Kind == Time && instant.Unix() >= 0 && instant.Unix() < secondsPerDay:
		return instant.Format(clockLayout)
	case t.Kind == Time && instant.Equal(time.Unix(secondsPerDay, 0)):
		return "24:00:00"
	case t.Kind == Date && x.IsInt() && instant.Unix()%secondsPerDay == 0:
		return instant.Format(time.DateOnly)
	}
	return instant.Format(time.RFC3339Nano)
}

// Instant returns the time so many seconds after 1970, rounded down to a nanosecond.
func Instant(seconds *big.Rat) time.Time {
	billion := big.NewInt(1e9)
	nanoseconds := new(big.Int).Mul(seconds.Num(), billion)
	nanoseconds.Div(nanoseconds, seconds.Denom())
	quotient, remainder := new(big.Int).DivMod(nanoseconds, billion, new(big.Int))
	return time.Unix(quotient.Int64(), remainder.Int64()).UTC()
}

// Parse reads text as a value of the type. It returns the key of that value and
// 0, or, if the type cannot hold it, the key of a neighbour and the sign of the
// value less that neighbour.
func (t Type) Parse(text string) (key Key, excess int, err error) {
	switch t.Kind {
	case Text:
		return Key{String: text}, 0, nil
	case UUID:
		raw, err := hex.DecodeString(strings.ReplaceAll(text, "-", ""))
		if err != nil || len(raw) != t.Size {
			return key, 0, fmt.Errorf("%q is not a UUID", text)
		}
		return Key{String: string(raw)}, 0, nil
	case Boolean:
		truth, err := strconv.ParseBool(text)
		if err != nil {
			return key, 0, fmt.Errorf("%q is neither true nor false", text)
		}
		if truth {
			key.Uint = 1
		}
		return key, 0, nil
	case Float:
		x, err := strconv.ParseFloat(text, max(t.bits, 32))
		if err != nil || math.IsNaN(x) {
			return key, 0, fmt.Errorf("%q is not a number in the range of a %v", text, t)
		}
		return Key{Uint: floatKey(x)}, 0, nil
	}
	x, err := t.ParseRat(text)
	if err != nil {
		return key, 0, err
	}
	key, excess = t.floor(x)
	return key, excess, nil
}

// ParseRat reads a finite number exactly, or a date or time as its seconds.
func (t Type) ParseRat(text string) (*big.Rat, error) {
	if t.Temporal() {
		return t.parseSeconds(text)
	}
	// ParseFloat refuses fractions and huge exponents, which SetString would take.
	rounded, err := strconv.ParseFloat(text, 64)
	if err == nil && rounded == 0 {
		return new(big.Rat), nil
	}
	if err == nil {
		if x, ok := new(big.Rat).SetString(text); ok {
			return x, nil
		}
	}
	return nil, fmt.Errorf("%q is not a number", text)
}

func (t Type) parseSeconds(text string) (*big.Rat, error) {
	prefix, example := "", "an ISO 8601 date or time, such as 2026-01-31 or 2026-01-31T09:30:00Z"
	if t.Kind == Time {
		prefix, example = "1970-01-01T", "a time of day, such as 09:30:00"
	}
	iso := prefix + strings.Replace(text, " ", "T", 1)
	for _, clock := range []string{"", "T15:04", "T15:04:05"} {
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07"} {
			if instant, err := time.Parse(time.DateOnly+clock+zone, iso); err == nil {
				fraction := big.NewRat(int64(instant.Nanosecond()), 1e9)
				return fraction.Add(fraction, big.NewRat(instant.Unix(), 1)), nil
			}
		}
	}
	if strings.Count(text, "/") == 2 {
		return nil, fmt.Errorf("%q is ambiguous, since the day or the month may come first: write %s", text, example)
	}
	return nil, fmt.Errorf("%q is not %s", text, example)
}

// floor rounds x down to an integer type, or up to its least key.
func (t Type) floor(x *big.Rat) (key Key, excess int) {
	units := new(big.Rat).Quo(x, t.unit())
	keys, zero := t.keyRange()
	i := new(big.Int).Div(units.Num(), units.Denom())
	i.Add(i, zero)
	least, greatest := t.Extremes()
	switch {
	case i.Sign() < 0:
		return least, -1
	case i.Cmp(keys) >= 0:
		return greatest, 1
	case !units.IsInt():
		excess = 1
	}
	if size := t.wideSize(); size > 0 {
		return Key{String: string(i.FillBytes(make([]byte, size)))}, excess
	}
	return Key{Uint: i.Uint64()}, excess
}
