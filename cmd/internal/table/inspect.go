package table

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// This file has what the sample's bounds show, once their columns are known.

// eachValue visits the cells of the bounds, or of the estimates, and the ends of intervals.
func (r *reader) eachValue(rows []sampleRow, visit func(c delimited.Cell, line int)) {
	for _, row := range rows {
		for _, column := range []int{r.layout.Low, r.layout.High, r.layout.Estimate} {
			if column < 0 {
				continue
			}
			c := row.At(column)
			if r.layout.Form == columns.OneCell {
				v, _ := numeral.SplitInterval(c.Trimmed(), isIntervalEnd)
				c.Text = v.Low + v.Estimate
			}
			visit(c, row.line)
		}
	}
}

// holdsDates reports whether the bounds have more dates than finite numbers.
func (r *reader) holdsDates(rows []sampleRow) bool {
	lead := 0
	r.eachValue(rows, func(c delimited.Cell, _ int) {
		q, err := r.readNumber(c)
		switch {
		case err != nil && classify(c.Trimmed()) == dateCell:
			lead++
		case err == nil && !q.isMissing() && !math.IsInf(q.Value, 0):
			lead--
		}
	})
	return lead > 0
}

// hasRoundedBounds reports whether some bound has more digits than a float64.
// Then the others are exact decimals too, even those that look like a float64's.
func (r *reader) hasRoundedBounds(rows []sampleRow) (found bool) {
	r.eachValue(rows, func(c delimited.Cell, _ int) {
		q, _ := r.readValue(c)
		found = found || q.Rounded
	})
	return found
}

// sentinels are numbers that instruments and agencies write for "no data".
var sentinels = []float64{-99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999}

// noteSentinels points out a bound that may stand for a missing number.
func (r *reader) noteSentinels(rows []sampleRow) {
	isNoted := false
	r.eachValue(rows, func(c delimited.Cell, line int) {
		q, err := r.readValue(c)
		if !isNoted && err == nil && slices.Contains(sentinels, q.Value) {
			isNoted = true
			r.notef("%s on %s is read as a number; give --missing=%v if it stands for an unknown one", phrase.Quote(q.cell), r.place(line), q.Value)
		}
	})
}

// noteQualifiers points out a sign that has a column of its own beside a bound,
// as in laboratory results. Which of its neighbours it qualifies is not known.
func (r *reader) noteQualifiers(rows []sampleRow) {
	for _, row := range rows {
		for _, bound := range r.layout.Bounds() {
			for _, column := range []int{max(bound-1, 0), bound + 1} {
				sign := row.At(column).Trimmed()
				if column < len(r.header) && oneOf(sign, "<", "<=", "≤", ">", ">=", "≥") {
					r.notef("%s in column %s on %s is not applied to the bounds; in a bound's own cell, as in <5, it makes that open-ended",
						phrase.Quote(sign), phrase.Quote(r.header[column]), r.place(row.line))
					return
				}
			}
		}
	}
}

// checkTrailingMinus refuses lower bounds such as 10.1- that may be what is left
// of a range, 10.1-14.9, which was cut in two. Negative numbers would show
// themselves: by a high bound with the same sign, or one below the low's digits.
func (r *reader) checkTrailingMinus(rows []sampleRow) error {
	if r.layout.Form != columns.LowHigh || r.layout.Low == r.layout.High || r.trailingMinus != Detect {
		return nil
	}
	var dashed tally
	lows := 0
	for _, row := range rows {
		low, err := r.readNumber(row.At(r.layout.Low))
		if err != nil || low.isMissing() {
			continue
		}
		lows++
		if low.Sign != numeral.TrailingMinus {
			continue
		}
		high, err := r.readNumber(row.At(r.layout.High))
		if err == nil && -low.Value > high.Value {
			return nil
		}
		dashed.add(row.line, low.cell)
	}
	if 2*dashed.count <= lows {
		return nil
	}
	return r.errorf(dashed.line, r.layout.Low,
		"%s could be a negative number, or the start of a range; give --trailing-minus negative or --trailing-minus ignore", phrase.Quote(dashed.text))
}
