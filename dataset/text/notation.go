package text

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// notation is how one file writes one column.
type notation struct {
	mark    byte
	unclear string // the marks with which a number such as 1.234 or 1,234 is an error
	missing []string
}

// reading is what a cell says.
type reading struct {
	value.Value
	text string

	// Of a number:
	plain    string  // as a program would write it, with all its digits
	nearest  float64 // which stands for it, unless it is rounded
	rounded  bool
	currency string

	whyText error
}

// read takes a cell for the first of null, number, boolean, time and text that suits it.
func (n notation) read(text string) (reading, error) {
	text = strings.TrimSpace(text)
	r := reading{Value: value.None(), text: text}
	if value.IsNullWord(text) || numeral.IsNull(text) || slices.Contains(n.missing, text) {
		return r, nil
	}
	mark := n.mark
	if strings.ContainsAny(text, n.unclear) {
		switch numeral.Classify(text) {
		case numeral.Ambiguous:
			return r, dialect.AmbiguousError(text)
		case numeral.WithComma:
			mark = ','
		default:
			mark = '.'
		}
	}
	if number, ok := numeral.Parse(text, mark); ok && number.Sign != numeral.TrailingMinus {
		return n.readNumber(r, number, mark), nil
	}
	if strings.EqualFold(text, "true") || strings.EqualFold(text, "false") {
		r.Value = value.FromBool(len(text) == len("true"))
		return r, nil
	}
	if r.Value, r.whyText = value.ParseTime(text); r.whyText != nil {
		r.Value = value.FromText(text)
	}
	if errors.Is(r.whyText, value.ErrNotTime) {
		r.whyText = fmt.Errorf("%s is not a number or a time", phrase.Quote(text))
	}
	return r, nil
}

func (n notation) readNumber(r reading, number numeral.Number, mark byte) reading {
	r.nearest, r.rounded, r.currency = number.Value, number.Rounded, number.Currency
	if r.Value = value.FromFloat(number.Value); r.IsInf() {
		return r
	}
	r.plain = numeral.Plain(r.text, mark)
	exact, err := value.Type{Kind: value.Number}.Parse(r.plain)
	if r.Value = exact; err != nil {
		r.Value, r.whyText = value.FromText(r.text), err
	}
	if slices.ContainsFunc(n.missing, func(mark string) bool { v, ok := value.ParseDecimal(mark); return ok && v == exact }) {
		r.Value = value.None()
	}
	return r
}

// scanDecimal is the fast path for a number of up to 19 digits, such as −12.5: units·10^−places.
func scanDecimal(text string, mark byte) (units int64, places int, ok bool) {
	const maxLength = 19
	digits, isNegative := strings.CutPrefix(text, "-")
	var magnitude uint64
	point := -1
	for at := range len(digits) {
		switch b := digits[at]; {
		case isDigit(b):
			magnitude = 10*magnitude + uint64(b-'0')
		case b == mark && point < 0 && at > 0:
			point, places = at, len(digits)-1-at
		default:
			return 0, 0, false
		}
	}
	units = int64(magnitude)
	ok = digits != "" && len(digits) <= maxLength+min(places, 1) && units >= 0
	if isNegative {
		units = -units
	}
	return units, places, ok
}

// minuteCache reads times that differ from the last only in their seconds, as those of a log do.
type minuteCache struct {
	minute, zone string // the text before the seconds, and after them
	start        int64  // in nanoseconds
}

const minuteLength = len("2006-01-02T15:04:")

// cutSeconds returns the seconds of a time such as 2024-03-04T12:30:07.25Z, in nanoseconds.
func cutSeconds(text string) (seconds int64, zone string, ok bool) {
	if len(text) < minuteLength+2 || text[minuteLength-1] != ':' || text[minuteLength-4] != ':' {
		return 0, "", false
	}
	end := skipDigits(text, minuteLength)
	if end != minuteLength+2 || text[minuteLength] > '5' {
		return 0, "", false
	}
	if end+1 < len(text) && text[end] == '.' && isDigit(text[end+1]) {
		end = skipDigits(text, end+1)
	}
	units, places, ok := scanDecimal(text[minuteLength:end], '.')
	if !ok || places > nanoseconds.Scale {
		return 0, "", false
	}
	return units * powersOfTen[nanoseconds.Scale-places], text[end:], true
}

func (m *minuteCache) read(text string) (int64, bool) {
	seconds, zone, ok := cutSeconds(text)
	return m.start + seconds, ok && text[:minuteLength] == m.minute && zone == m.zone
}

// remember takes a time that has been read in full.
func (m *minuteCache) remember(text string, time int64) {
	const lastSafe = math.MaxInt64 - 61e9
	seconds, zone, ok := cutSeconds(text)
	if ok && -lastSafe < time && time < lastSafe && !strings.Contains(text, "24:00:") {
		*m = minuteCache{strings.Clone(text[:minuteLength]), strings.Clone(zone), time - seconds}
	}
}

var powersOfTen = func() (powers [19]int64) {
	for i := range powers {
		powers[i] = int64(math.Pow10(i))
	}
	return powers
}()
