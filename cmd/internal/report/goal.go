package report

import (
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model/value"
)

// Goal is the precision that is asked for, with the words for it.
type Goal struct {
	value.Type // of the values; the widths of dates and times are seconds

	dataset.Precision

	// IsRelative says that widths are measured as a share of the value, even if Relative is 0.
	IsRelative bool
}

// HasWidth reports whether anything but the thresholds is asked.
func (g Goal) HasWidth() bool { return len(g.Thresholds) == 0 || !math.IsInf(g.Delta, 1) }

// String words all that is wanted.
func (g Goal) String() string {
	var wanted []string
	switch {
	case g.IsExact():
		wanted = append(wanted, "the exact value")
	case g.IsRelative:
		wanted = append(wanted, "a width of at most "+g.Width())
	case g.HasWidth():
		wanted = append(wanted, "width "+g.Width()+" or less")
	}
	if len(g.Thresholds) > 0 {
		wanted = append(wanted, "to settle "+NameThresholds(g.Thresholds))
	}
	return strings.Join(wanted, ", and ")
}

// Width words the width that is allowed, such as "2" or "1% of the value".
func (g Goal) Width() string { return g.inItsTerms(g.Delta, Percentage(g.Relative)) }

// Measured words a width that was worked out, in the goal's terms.
func (g Goal) Measured(width, relative float64) string {
	return g.inItsTerms(width, RoundedPercentage(relative))
}

func (g Goal) inItsTerms(width float64, percentage string) string {
	switch {
	case !g.IsRelative:
		return g.Kind.FormatWidth(width)
	case g.Delta == 0:
		return percentage + " of the value"
	}
	return percentage + " of the value, or " + g.Kind.FormatWidth(g.Delta) + " if that is more"
}

// Guarantee words the worst width that queries can leave.
func (g Goal) Guarantee(width, relative float64) string {
	switch {
	case math.IsInf(width, 1):
		return "none: some answers leave the target unbounded"
	case width == 0:
		return "any answers leave the target known exactly"
	case g.IsRelative && relative == 0:
		return "no answers can leave a width above " + g.Kind.FormatWidth(width)
	case g.IsRelative && math.IsInf(relative, 1):
		return "none in relative terms: some answers leave a window that holds 0, and up to " + g.Kind.FormatWidth(width) + " wide"
	}
	return "no answers can leave a width above " + g.Measured(width, relative)
}

// Field is a width in a table, under one of two names by the goal's terms. On the
// screen it is a duration or a percentage; in a file, seconds or a fraction.
func (g Goal) Field(name string, width float64, relativeName string, share float64) Field {
	if g.IsRelative {
		return Field{Name: relativeName, Text: decimal.Format(share), Shown: RoundedPercentage(share)}
	}
	return Field{Name: name, Text: decimal.Format(width), Shown: g.Kind.FormatWidth(width)}
}

// Range words where a statistic lies. The ends of a mean are rounded outward, so
// its true width can be less than theirs.
func (g Goal) Range(r value.Range, trueWidth float64) string {
	if r.IsPoint() {
		return "exactly " + r.Low.String()
	}
	text := Span(r)
	if trueWidth < r.Width() {
		text += " (rounded outward)"
	}
	text += ", width " + g.Kind.FormatWidth(min(trueWidth, r.Width()))
	if share := r.RelativeWidth(0); g.IsRelative && !math.IsInf(share, 1) {
		text += " or " + RoundedPercentage(share)
	}
	return text
}

// Round returns the ends of a sum or a mean. A decimal stays exact. An end such as 1/3
// is rounded outward, or to the nearest if the two are equal: to its float64 in rounded,
// unless that loses the fraction or crosses a threshold.
func (g Goal) Round(exact model.ExactRange, rounded model.Range) value.Range {
	const largestFloat, nanoseconds = 1e12, 9
	isPoint := exact.Low != nil && exact.High != nil && exact.Low.Cmp(exact.High) == 0
	round := func(x *big.Rat, float float64, outward int64) value.Value {
		v := value.FromFloat(float)
		if x == nil {
			return v
		}
		if _, isDecimal := x.FloatPrec(); isDecimal {
			return value.FromRat(x)
		}
		crosses := func(threshold value.Value) bool { return v.Compare(threshold) != x.Cmp(threshold.Rat()) }
		isCoarse := g.Kind.InSeconds() || math.Abs(float) > largestFloat
		for places := nanoseconds; isCoarse || slices.ContainsFunc(g.Thresholds, crosses); places, isCoarse = places+1, false {
			nearest, _ := new(big.Rat).SetString(x.FloatString(places))
			v = value.FromRat(nearest)
			if !isPoint && nearest.Cmp(x) != int(outward) {
				v = v.Add(value.FromDecimal(outward, -places))
			}
		}
		return v
	}
	return value.Range{Low: round(exact.Low, rounded.Low, -1).As(g.Kind), High: round(exact.High, rounded.High, 1).As(g.Kind)}
}

// Span writes a range as "3 to 5", or as its one value.
func Span(r value.Range) string {
	if r.IsPoint() {
		return r.Low.String()
	}
	return r.Low.String() + " to " + r.High.String()
}

// NameThresholds returns "the threshold 5" or "the thresholds 5, 7".
func NameThresholds(thresholds []value.Value) string {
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
	digits, exponent := decimal.Split(share)
	return value.FromDecimal(digits, exponent+2).String() + "%"
}

// RoundedPercentage writes a share rounded up to four digits, so that a guarantee stays true.
func RoundedPercentage(share float64) string {
	const tooManyDigits = 10_000
	if math.IsInf(share, 0) {
		return decimal.Format(share)
	}
	digits, exponent := decimal.Split(share)
	for digits >= tooManyDigits {
		digits, exponent = (digits+9)/10, exponent+1
	}
	return Percentage(value.FromDecimal(digits, exponent).Float64())
}
