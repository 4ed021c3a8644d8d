package statistic

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model/value"
)

// Goal is the precision that is asked for, as in [model.Precision].
type Goal struct {
	// Delta is the width, or the floor of a relative one. It is +Inf if only
	// thresholds are asked about.
	Delta float64

	// Relative is a share of the value. With IsRelative, widths are measured in
	// those terms even if it is 0.
	Relative   float64
	IsRelative bool

	Thresholds []Value // distinct, in increasing order

	// IsTime says that the values are dates or times, and widths are seconds.
	IsTime bool
}

// HasWidth reports whether anything but the thresholds is asked.
func (g Goal) HasWidth() bool { return len(g.Thresholds) == 0 || !math.IsInf(g.Delta, 1) }

// IsExact reports whether no width is allowed at all.
func (g Goal) IsExact() bool { return g.Delta == 0 && g.Relative == 0 }

// FormatWidth writes an absolute width as --delta takes it.
func (g Goal) FormatWidth(width float64) string {
	if g.IsTime && !math.IsInf(width, 0) {
		return value.Duration.FormatWidth(width)
	}
	return decimal.Format(width)
}

// Width words the width that is allowed, such as "2" or "1% of the value".
func (g Goal) Width() string {
	if !g.IsRelative {
		return g.FormatWidth(g.Delta)
	}
	return g.ofTheValue(Percentage(g.Relative))
}

// Measured words a width that was worked out, in the goal's terms.
func (g Goal) Measured(width, relative float64) string {
	if !g.IsRelative {
		return g.FormatWidth(width)
	}
	return g.ofTheValue(RoundedPercentage(relative))
}

func (g Goal) ofTheValue(percentage string) string {
	if g.Delta == 0 {
		return percentage + " of the value"
	}
	return percentage + " of the value, or " + g.FormatWidth(g.Delta) + " if that is more"
}

// NameThresholds returns "the threshold 5" or "the thresholds 5, 7".
func NameThresholds(thresholds []Value) string {
	texts := make([]string, len(thresholds))
	for i, threshold := range thresholds {
		texts[i] = threshold.String()
	}
	if len(texts) == 1 {
		return "the threshold " + texts[0]
	}
	return "the thresholds " + strings.Join(texts, ", ")
}

// Percentage writes a share as --delta takes it: 0.01 is 1%.
func Percentage(share float64) string {
	if math.IsInf(share, 0) {
		return decimal.Format(share)
	}
	exact := decimal.Rat(share)
	return decimal.Format(decimal.Above(exact.Mul(exact, big.NewRat(100, 1)))) + "%"
}

// RoundedPercentage is [Percentage] rounded up to four digits, so that a
// guarantee stays true.
func RoundedPercentage(share float64) string {
	const tooManyDigits = 10_000
	if math.IsInf(share, 0) {
		return decimal.Format(share)
	}
	digits, exponent := decimal.Split(share)
	for digits >= tooManyDigits {
		digits, exponent = (digits+9)/10, exponent+1
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatInt(digits, 10)+"e"+strconv.Itoa(exponent), 64)
	return Percentage(rounded)
}
