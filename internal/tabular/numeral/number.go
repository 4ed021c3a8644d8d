// Package numeral reads numbers as people write them in tables: with either
// decimal mark, grouped thousands, currencies, annotations such as "<" or "%",
// marks for missing values, and as whole intervals in one cell.
//
// Every function takes text whose surrounding spaces have been trimmed. A mark
// is the decimal mark, '.' or ','.
package numeral

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/width"
)

// Number is what a cell says.
type Number struct {
	Value    float64
	Sign     Sign
	Rounded  bool // it has digits that a float64 does not hold
	Currency string
}

// Sign says how a number's sign was written.
type Sign uint8

// The ways to write a sign. Accountants use the last two for negative numbers.
const (
	Unsigned Sign = iota
	Plus
	Minus
	TrailingMinus
	Parentheses
)

// Parse reads a number.
func Parse(text string, mark byte) (n Number, ok bool) {
	text, n.Sign, n.Currency = cutAffixes(text)
	if isInfinity(text) {
		n.Value = math.Inf(1)
	} else {
		var buffer [40]byte
		plain, ok := appendPlain(buffer[:0], text, mark)
		if !ok {
			return Number{}, false
		}
		n.Value, n.Rounded, ok = parsePlain(plain)
		if !ok {
			return Number{}, false
		}
	}
	if n.Sign >= Minus {
		n.Value = -n.Value
	}
	return n, true
}

// parsePlain reads the result of appendPlain.
func parsePlain(plain []byte) (x float64, rounded, ok bool) {
	if len(plain) == 0 {
		return 0, false, false
	}
	x, end, ok := Scan(view(append(plain, '\n')), 0, '.')
	if ok && end == len(plain) {
		return x, false, true
	}
	x, err := strconv.ParseFloat(view(plain), 64)
	return x, err == nil && isRounded(view(plain), x), err == nil
}

// Plain rewrites a finite number that [Parse] accepts as a program would write
// it, with all its digits: "(1.234,5 €)" becomes "-1234.5".
func Plain(text string, mark byte) string {
	text, sign, _ := cutAffixes(text)
	plain, _ := appendPlain(nil, text, mark)
	if sign >= Minus {
		return "-" + string(plain)
	}
	return string(plain)
}

// Reading says under which decimal marks a text is a number.
type Reading uint8

// The readings.
const (
	NotNumber Reading = iota
	WithPoint         // 1.5 or 1,234.5
	WithComma         // 1,5 or 1.234,5
	EitherWay         // 15
	Ambiguous         // 1,234 or 1.234
)

// Classify tries both decimal marks.
func Classify(text string) Reading {
	a, point := Parse(text, '.')
	b, comma := Parse(text, ',')
	switch {
	case point && comma && a.Value == b.Value:
		return EitherWay
	case point && comma:
		return Ambiguous
	case point:
		return WithPoint
	case comma:
		return WithComma
	}
	return NotNumber
}

// IsNumber reports whether text is a number under either decimal mark.
func IsNumber(text string) bool {
	_, ok := Parse(text, '.')
	if !ok {
		_, ok = Parse(text, ',')
	}
	return ok
}

// view reads bytes as a string without a copy, which keeps a buffer on the stack.
func view(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func isDigit(b byte) bool { return b-'0' <= 9 }

// HasDigit reports whether text has one of the digits 0 to 9.
func HasDigit(text string) bool {
	for at := len(text) - 1; at >= 0; at-- {
		if isDigit(text[at]) {
			return true
		}
	}
	return false
}

func endsInDigit(text string) bool { return text != "" && isDigit(text[len(text)-1]) }

func leadingDigits(text string) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

func isInfinity(text string) bool {
	return text != "" && !isDigit(text[0]) && oneOf(text, "inf", "infinity", "∞")
}

// oneOf compares without regard to case.
func oneOf(text string, words ...string) bool {
	for _, word := range words {
		if len(text) == len(word) && strings.EqualFold(text, word) {
			return true
		}
	}
	return false
}

const (
	dashes          = "-−–‒‐"
	groupSeparators = ".,' \u00a0\u202f\u2009’"
	fullWidthPrefix = "\xef\xbc" // of the UTF-8 of full-width digits and signs
)

// cutAffixes takes one sign and one currency off a number, in either order.
func cutAffixes(text string) (bare string, sign Sign, currency string) {
	if strings.Contains(text, fullWidthPrefix) {
		text = width.Fold.String(text)
	}
	for text != "" && (!isDigit(text[0]) || !isDigit(text[len(text)-1])) {
		rest := text
		if sign == Unsigned {
			rest, sign = cutSign(text)
		}
		if len(rest) == len(text) && currency == "" {
			rest, currency = cutCurrency(text)
		}
		if len(rest) == len(text) {
			break
		}
		text = strings.TrimSpace(rest)
	}
	return text, sign, currency
}

func cutSign(text string) (rest string, sign Sign) {
	first, size := utf8.DecodeRuneInString(text)
	last := text[len(text)-1]
	switch {
	case first == '+':
		return text[size:], Plus
	case strings.ContainsRune(dashes, first):
		return text[size:], Minus
	case first == '(' && last == ')':
		return text[1 : len(text)-1], Parentheses
	case last == '-' && isDigit(text[0]):
		return text[:len(text)-1], TrailingMinus
	}
	return text, Unsigned
}

// currencyNames are the currencies that are not written as one sign.
var currencyNames = strings.Fields("US$ CA$ AU$ NZ$ HK$ R$ A$ C$ USD EUR GBP JPY CHF CAD AUD NZD CNY INR BRL MXN SEK NOK DKK PLN CZK kr zł Kč")

func cutCurrency(text string) (rest, currency string) {
	if r, size := utf8.DecodeRuneInString(text); isCurrencySign(r) {
		return text[size:], text[:size]
	}
	isInName := func(r rune) bool { return r == '$' || unicode.IsLetter(r) }
	if rest := strings.TrimLeftFunc(text, isInName); isCurrencyName(text[:len(text)-len(rest)]) {
		return rest, text[:len(text)-len(rest)]
	}
	if rest := strings.TrimRightFunc(text, isInName); isCurrencyName(text[len(rest):]) {
		return rest, text[len(rest):]
	}
	if r, size := utf8.DecodeLastRuneInString(text); isCurrencySign(r) {
		return text[:len(text)-size], text[len(text)-size:]
	}
	return text, ""
}

func isCurrencySign(r rune) bool { return r == '$' || r >= utf8.RuneSelf && unicode.Is(unicode.Sc, r) }

func isCurrencyName(text string) bool {
	const shortest, longest = 2, 3 // bytes
	return len(text) >= shortest && len(text) <= longest && slices.Contains(currencyNames, text)
}

// appendPlain appends an unsigned decimal without its group separators, and with
// a point as its mark. It is left to strconv to judge the exponent.
func appendPlain(plain []byte, text string, mark byte) (_ []byte, ok bool) {
	plain, text, ok = appendInteger(plain, text, mark)
	if !ok {
		return plain, false
	}
	if text != "" && text[0] == mark {
		end := 1 + leadingDigits(text[1:])
		plain = append(append(plain, '.'), text[1:end]...)
		text = text[end:]
	}
	if text == "" {
		return plain, true
	}
	isExponent := (text[0] == 'e' || text[0] == 'E') && !strings.Contains(text, "_")
	if !isExponent {
		return plain, false
	}
	return append(plain, strings.Replace(text, "−", "-", 1)...), true
}

// appendInteger moves the digits before the decimal mark from text to plain.
// Groups have three digits, or two as in India's 12,34,567, and all one separator.
func appendInteger(plain []byte, text string, mark byte) (_ []byte, rest string, ok bool) {
	size := leadingDigits(text)
	plain, text = append(plain, text[:size]...), text[size:]
	first, length := utf8.DecodeRuneInString(text)
	if first == rune(mark) || !strings.ContainsRune(groupSeparators, first) {
		return plain, text, true
	}
	if size == 0 || size > 3 || plain[0] == '0' {
		return plain, text, false
	}
	separator := text[:length]
	for strings.HasPrefix(text, separator) {
		text = text[length:]
		previous := size
		size = leadingDigits(text)
		isIndianGroup := size == 2 && separator == "," && previous <= 2
		if size != 3 && !isIndianGroup {
			return plain, text, false
		}
		plain, text = append(plain, text[:size]...), text[size:]
	}
	return plain, text, size == 3
}

const (
	safeDigits  = 15 // significant digits that survive in any float64
	moneyPlaces = 4  // the most decimals that an amount has
)

// isRounded reports whether x has lost digits of the plain decimal that gave it.
// Nothing is lost if the decimal is just x, printed by a program to that many
// digits, as 0.10000000000000001 is. An integer or an amount of money must come
// back as it was written.
func isRounded(plain string, x float64) bool {
	if len(plain) <= safeDigits && x != 0 {
		return false
	}
	var written, printed [40]byte
	digits := appendSignificant(written[:0], plain)
	if x == 0 || len(digits) <= safeDigits {
		return x == 0 && len(digits) > 0
	}
	printsAs := func(precision int) bool {
		text := strconv.AppendFloat(printed[:0], x, 'e', precision, 64)
		return view(appendSignificant(text[:0], view(text))) == view(digits)
	}
	const shortest = -1
	isAmount := len(plain)-leadingDigits(plain) <= len(".")+moneyPlaces
	return !printsAs(shortest) && (isAmount || !printsAs(len(digits)-1))
}

// appendSignificant appends a plain decimal's digits, from the first to the last that is not 0.
func appendSignificant(digits []byte, plain string) []byte {
	if end := strings.IndexAny(plain, "eE"); end >= 0 {
		plain = plain[:end]
	}
	for _, b := range []byte(strings.Trim(plain, "0.")) {
		if b != '.' {
			digits = append(digits, b)
		}
	}
	return digits
}

// OtherMark returns the comma for the point, and the point for the comma.
func OtherMark(mark byte) byte {
	if mark == '.' {
		return ','
	}
	return '.'
}
