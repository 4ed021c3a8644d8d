package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// number returns the text and the kind of a stored number.
func (f numberFormat) number(stored string, date1904 bool) (string, Kind) {
	exact, isDecimal := value.ParseDecimal(stored)
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil || !isDecimal:
		return stored, Text
	case f.kind == Date:
		return f.serialDate(x, date1904), Date
	case f.kind == Percent:
		return decimal.Format(numeral.Share(1, math.Abs(x), 2)*float64(exact.Sign())) + "%", Percent // 100 * 0.07 is not 7 in binary
	case f.inSeconds:
		return decimal.Format(math.Round(x*millisecondsPerDay*1000) / 1e6), Number
	case f.digitMask != "" && x >= 0 && x == math.Trunc(x) && x < 1<<53:
		if strings.Contains(f.digitMask, "-") {
			return masked(x, f.digitMask), Text
		}
		return masked(x, f.digitMask), Number
	case hasNeedlessDigits(stored):
		stored = decimal.Format(x)
	}
	return f.sign + stored, f.kind
}

// hasNeedlessDigits reports whether a number may be a float64 printed at more
// length than it needs, such as 7.0, or 1.1000000000000001 for 1.1. Integers, and
// numbers with more digits than a float64 has, are left for the caller to round.
func hasNeedlessDigits(number string) bool {
	const exactDigits, mostDigits = 15, 17 // that a float64 keeps, and that it may need
	if len(number) <= exactDigits {
		return strings.HasSuffix(number, ".0")
	}
	number, _, _ = strings.Cut(strings.ToLower(number), "e")
	digits := strings.Replace(strings.TrimLeft(number, "+-0."), ".", "", 1)
	return strings.Contains(number, ".") && len(digits) <= mostDigits
}

// masked writes the digits of x over the zeros of a mask, from the right.
func masked(x float64, mask string) string {
	digits, text := strconv.FormatInt(int64(x), 10), []byte(mask)
	for at := len(text) - 1; at >= 0 && digits != ""; at-- {
		if text[at] == '0' {
			last := len(digits) - 1
			text[at], digits = digits[last], digits[:last]
		}
	}
	return digits + string(text)
}

const (
	millisecondsPerDay = 24 * 60 * 60 * 1000
	timeLayout         = "15:04:05.999"

	// The serial numbers of the years 1 to 9999 in either date system.
	firstSerial, lastSerial = -693593, 2958465

	// Excel counts a 29 February 1900 that never was, as this day.
	falseLeapDay = 60
)

// serialDate returns the date that is so many days after the epoch. Times
// are rounded to milliseconds, the finest that spreadsheets show.
func (f numberFormat) serialDate(days float64, date1904 bool) string {
	if days < firstSerial || days >= lastSerial+1 {
		return "########" // as spreadsheets show it
	}
	milliseconds := int64(math.Round(days * millisecondsPerDay))
	if f.elapsed || !f.hasDate && milliseconds < millisecondsPerDay {
		return clock(milliseconds)
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case date1904:
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	case days >= 1 && days < falseLeapDay:
		epoch = epoch.AddDate(0, 0, 1)
	}
	return f.date(time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC())
}

func clock(milliseconds int64) string {
	const perHour = millisecondsPerDay / 24
	if milliseconds < 0 {
		return "-" + clock(-milliseconds)
	}
	return fmt.Sprintf("%02d", milliseconds/perHour) + time.UnixMilli(milliseconds%perHour).UTC().Format(strings.TrimPrefix(timeLayout, "15"))
}

// isoDate returns a date that is stored as text, in the form of the others.
func (f numberFormat) isoDate(stored string) string {
	date, err := time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(stored, "Z"))
	if err != nil {
		return stored // a date alone, a time alone, or one with a zone
	}
	return f.date(date.Round(time.Millisecond))
}

// date leaves out the time only if it is midnight and the format has none.
func (f numberFormat) date(date time.Time) string {
	if !f.hasTime && date.UnixMilli()%millisecondsPerDay == 0 {
		return date.Format(time.DateOnly)
	}
	return date.Format(time.DateOnly + " " + timeLayout)
}
