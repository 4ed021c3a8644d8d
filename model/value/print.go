package value

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"
)

// String writes a number with every digit, a date or a time as RFC 3339 does, an
// instant in UTC, and a duration as [ParseDuration] reads it. Null is empty.
func (v Value) String() string {
	switch {
	case v.kind == Text || v.kind == Null || (v.text != "" && !v.isLong):
		return v.text
	case v.kind == Boolean:
		return strconv.FormatBool(v.coefficient != 0)
	case v.kind == Number || v.IsInf():
		return v.formatNumber()
	case v.kind == Duration:
		return v.formatDuration()
	}
	return v.formatTime()
}

// MarshalJSON writes a number with every digit, a duration as its seconds, an
// infinity as "Infinity" or "-Infinity", and a date or a time as a string.
func (v Value) MarshalJSON() ([]byte, error) {
	switch {
	case v.kind == Null:
		return []byte("null"), nil
	case v.kind == Boolean:
		return json.Marshal(v.coefficient != 0)
	case v.IsInf() && v.Sign() < 0:
		return json.Marshal("-Infinity")
	case v.IsInf():
		return json.Marshal("Infinity")
	case v.kind == Number || v.kind == Duration:
		return []byte(v.formatNumber()), nil
	}
	return json.Marshal(v.String())
}

// formatNumber uses an exponent only for a very large or small float64, as Go's %v does.
func (v Value) formatNumber() string {
	magnitude := len(strings.TrimPrefix(v.digits(), "-")) + int(v.exponent)
	if v.places == 0 && !v.IsInf() && (magnitude > 21 || magnitude < -5) {
		if x, exact := v.Float(); exact {
			return strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	return v.Positional()
}

// Positional writes a decimal of any kind as a number with no exponent.
func (v Value) Positional() string {
	if v.IsInf() {
		return strings.TrimSuffix(v.digits(), "1") + "inf"
	}
	digits, isNegative := strings.CutPrefix(v.digits(), "-")
	places := max(-int(v.exponent), int(v.places))
	digits += strings.Repeat("0", int(v.exponent)+places)
	if places > 0 {
		digits = strings.Repeat("0", max(places+1-len(digits), 0)) + digits
		digits = digits[:len(digits)-places] + "." + digits[len(digits)-places:]
	}
	if isNegative {
		return "-" + digits
	}
	return digits
}

// maxSeconds bounds the times that package time can hold: three billion years.
const maxSeconds = 1e17

func (v Value) formatTime() string {
	seconds := v.Float64()
	if math.Abs(seconds) > maxSeconds {
		return v.formatNumber() + "s"
	}
	t := v.Time()
	switch {
	case v.kind == TimeOfDay && seconds == secondsPerDay:
		return "24:00:00"
	case v.kind == TimeOfDay && (seconds < 0 || seconds > secondsPerDay):
		return v.formatDuration()
	case v.kind == TimeOfDay:
		return t.Format(clockLayout)
	case v.kind == LocalTime:
		return t.Format(time.DateOnly + "T" + clockLayout)
	case v.kind == Date && v.Floor(FromInt(secondsPerDay)).Compare(v) == 0:
		return t.Format(time.DateOnly)
	}
	return t.Format(time.RFC3339Nano)
}

const clockLayout = "15:04:05.999999999"
