package value

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// Type is what a column holds.
type Type struct {
	Kind Kind

	// Zone is that of times which are written without one, and in which days begin.
	// Nil is UTC.
	Zone *time.Location
}

// Location returns the zone, which is never nil.
func (t Type) Location() *time.Location {
	if t.Zone == nil {
		return time.UTC
	}
	return t.Zone
}

// Parse reads text as a value of the type. Among dates, it may have a time of day.
func (t Type) Parse(text string) (Value, error) {
	if t.Kind == Text || t.Kind == Null {
		return FromText(text), nil
	}
	text = strings.TrimSpace(text)
	switch unsigned := strings.TrimPrefix(strings.TrimPrefix(text, "+"), "-"); {
	case t.Kind == Boolean:
		truth, err := strconv.ParseBool(strings.ToLower(text))
		if err != nil {
			return Value{}, fmt.Errorf("%s is neither true nor false", phrase.Quote(text))
		}
		return FromBool(truth), nil
	case strings.EqualFold(unsigned, "inf") || strings.EqualFold(unsigned, "infinity"):
		if text[0] == '-' {
			return Inf(-1).As(t.Kind), nil
		}
		return Inf(1).As(t.Kind), nil
	case t.Kind == Number:
		return parseNumber(text)
	case t.Kind == TimeOfDay:
		return parseTimeOfDay(text)
	case t.Kind == Duration && strings.HasPrefix(text, "-"):
		v, err := ParseDuration(unsigned)
		return v.Negated(), err
	case t.Kind == Duration:
		return ParseDuration(text)
	}
	v, err := ParseTime(text)
	if err != nil {
		return Value{}, err
	}
	return t.Convert(v)
}

// Convert returns v as a value of the type, so that the two can be compared. Text
// is parsed, and the zone relates instants to dates and to times that have none.
func (t Type) Convert(v Value) (Value, error) {
	switch {
	case v.kind == t.Kind || t.Kind == Null:
		return v, nil
	case v.kind == Text:
		return t.Parse(v.text)
	case v.IsInf() && t.Kind.HasQuantiles(), v == Value{} && t.Kind == Duration:
		return v.As(t.Kind), nil
	case !v.kind.OnCalendar() || !t.Kind.OnCalendar():
		return Value{}, fmt.Errorf("%s is not one of them", phrase.Quote(v.String()))
	case t.Zone == nil:
	case v.kind == Time:
		_, offset := v.Time().In(t.Zone).Zone()
		v = v.Add(FromInt(int64(offset)))
	case t.Kind == Time:
		v = firstInstant(v, t.Zone)
	}
	return v.As(t.Kind), nil
}

// firstInstant returns when the clocks of a zone first reach a time. That settles
// the times which daylight saving repeats or skips, as time.Date does not.
func firstInstant(clock Value, zone *time.Location) Value {
	dayBefore := clock.Time().Add(-24 * time.Hour).In(zone)
	_, offset := dayBefore.Zone()
	instant := clock.Sub(FromInt(int64(offset)))
	then := instant.Time().In(zone)
	_, laterOffset := then.Zone()
	if laterOffset == offset {
		return instant
	}
	change, _ := then.ZoneBounds()
	instant = clock.Sub(FromInt(int64(laterOffset)))
	if instant.Time().Before(change) {
		return FromTime(change)
	}
	return instant
}

// Limits of a number that is read. They hold any float64 and any decimal of
// Parquet, and keep hostile input from asking for huge integers.
const (
	maxDigits    = 100
	maxMagnitude = 309 // digits before the point
	minMagnitude = -330
)

// ErrNotNumber is matched by the error for a text that is no decimal at all.
var ErrNotNumber = errors.New("is not a number")

var errOutOfRange = fmt.Errorf("is past the limit of %d digits, or the range of a float64", maxDigits)

func parseNumber(text string) (Value, error) {
	v, err := scanDecimal(text)
	if err != nil {
		return Value{}, fmt.Errorf("%s %w", phrase.Quote(text), err)
	}
	return v, nil
}

// ParseDecimal reads a plain decimal such as -12.5 or 1.7e18. It fails for any other
// text, beyond 100 digits, and beyond the range of a float64.
func ParseDecimal(text string) (v Value, ok bool) {
	v, err := scanDecimal(text)
	return v, err == nil
}

func scanDecimal(text string) (Value, error) {
	exponent := 0
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		parsed, err := strconv.ParseInt(text[at+1:], 10, 16)
		if errors.Is(err, strconv.ErrSyntax) {
			return Value{}, ErrNotNumber
		}
		text, exponent = text[:at], int(parsed)
	}
	isNegative := strings.HasPrefix(text, "-")
	if isNegative || strings.HasPrefix(text, "+") {
		text = text[1:]
	}
	integer, fraction, _ := strings.Cut(text, ".")
	if !isDigits(integer) || !isDigits(fraction) || len(integer)+len(fraction) == 0 {
		return Value{}, ErrNotNumber
	}
	all := strings.TrimLeft(integer+fraction, "0")
	digits := strings.TrimRight(all, "0")
	exponent += len(all) - len(digits) - len(fraction)
	magnitude := len(digits) + exponent
	switch {
	case digits == "":
		return Value{}, nil
	case len(digits) > maxDigits || magnitude > maxMagnitude || magnitude < minMagnitude:
		return Value{}, errOutOfRange
	}
	v := fromDigits(digits, exponent)
	if isNegative {
		v = v.Negated()
	}
	return v, nil
}

func fromDigits(digits string, exponent int) Value {
	var coefficient uint64
	for i := range len(digits) {
		coefficient = 10*coefficient + uint64(digits[i]-'0')
	}
	if len(digits) <= len(powersOfTen) && int64(coefficient) > 0 { // 19 digits fit a uint64
		return FromDecimal(int64(coefficient), exponent)
	}
	long, _ := new(big.Int).SetString(strings.Clone(digits), 10) // the clone keeps short digits off the heap
	return FromBig(long, exponent)
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return true
}
