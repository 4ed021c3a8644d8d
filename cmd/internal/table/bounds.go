package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// bounds are a row's low and high. An unknown one is infinite.
type bounds struct {
	low, high float64
	ends      *[2]value.Value // the same with all their digits, where those are kept
}

var unknownBounds = bounds{low: math.Inf(-1), high: math.Inf(1)}

// readBounds reads a row's bounds in whichever form the table has them.
func (p *rowParser) readBounds(row delimited.Row, line int) (bounds, error) {
	l := &p.layout
	if len(p.boundColumns) > 1 && p.hasMissingLetters(row) {
		p.found.add(markedMissing, line, row.At(p.boundColumns[0]).Trimmed())
		return unknownBounds, nil
	}
	switch l.Form {
	case columns.Margins, columns.Offsets:
		return p.readAround(row.At(l.Estimate), row.At(l.Margin), row.At(l.Plus), line)
	case columns.OneCell:
		return p.readInterval(row.At(l.Low), line)
	case columns.Buckets:
		return p.readBucket(row, line)
	default:
		return p.readBetween(row.At(l.Low), row.At(l.High), line, l.Low == l.High)
	}
}

// hasMissingLetters reports whether all the bounds' cells hold the same letter, such as x.
func (p *rowParser) hasMissingLetters(row delimited.Row) bool {
	letter := row.At(p.boundColumns[0]).Trimmed()
	return len(letter) == 1 && numeral.IsMissingLetter(letter) &&
		all(p.boundColumns, func(column int) bool { return row.At(column).Trimmed() == letter })
}

// readBetween reads the bounds from one number to another. A low of <5, like a
// missing one, leaves the item unbounded below.
func (p *rowParser) readBetween(from, to delimited.Cell, line int, isSameCell bool) (bounds, error) {
	low, err := p.readValue(from)
	if err != nil {
		return bounds{}, p.cellError(p.layout.Low, line, err)
	}
	high, err := p.readValue(to)
	if err != nil {
		return bounds{}, p.cellError(p.layout.High, line, err)
	}
	switch {
	case p.hasIntervals:
		low.Percent = low.Percent || high.Percent // as in 10-20%
	case low.Sign == numeral.TrailingMinus:
		p.found.provesMinus = p.found.provesMinus || -low.Value > math.Abs(high.Value)
		if high.Sign != numeral.TrailingMinus {
			p.found.dashedLows++
		}
	}
	p.noteBound(&low, low.Value == high.Value, line, p.layout.Low)
	if !isSameCell {
		p.noteBound(&high, low.Value == high.Value, line, p.layout.High)
	}
	if low.isMissing() || low.Open == numeral.AtMost {
		low = plainQuantity(math.Inf(-1))
	}
	if high.isMissing() || high.Open == numeral.AtLeast {
		high = plainQuantity(math.Inf(1))
	}
	b := bounds{low: low.Value, high: high.Value}
	isRounded := low.Rounded || high.Rounded
	if p.isPrecise || (p.keepsDigits && isRounded) {
		b.ends = &[2]value.Value{p.exact(&low, line), p.exact(&high, line)}
	}
	return b, nil
}

func plainQuantity(x float64) quantity { return quantity{Number: numeral.Number{Value: x}} }

// noteBound records how a bound or an estimate was written, given whether it is all that its row has.
func (p *rowParser) noteBound(q *quantity, isAlone bool, line, column int) {
	p.found.addQuantity(q, line, true)
	p.noteUnit(ofBounds, q.unit(), line, column)
	if p.seeksSentinels && q.Open == numeral.Closed && mayBeSentinel(q.Value, isAlone) {
		p.found.addSentinel(q.Value, dialect.Tally{Count: 1, Line: line, Column: column, Text: strings.Clone(q.cell)})
	}
}

// exact returns all the digits of a quantity, or records that there are too many.
func (p *rowParser) exact(q *quantity, line int) value.Value {
	v, ok := q.exact()
	if !ok {
		p.found.add(rounded, line, q.cell)
	}
	return v
}

// The Census Bureau's marks in a column of margins, in downloads and in its API.
const (
	censusOpenEnded  = "***"   // the estimate, such as 2,500- or 250,000+, is open-ended
	censusControlled = "*****" // the estimate has no sampling error

	censusControlledNumber = -555555555
)

// isCensusSentinel recognises the numbers that the Census Bureau's API gives in place of marks.
func isCensusSentinel(x float64) bool {
	const largest = -222222222
	return x <= largest && slices.Contains([]float64{largest, -333333333, -666666666, -888888888, -999999999}, x)
}

// readEstimate reads the estimate of a row, whose margin may say how.
func (r *reader) readEstimate(c, margin delimited.Cell) (quantity, error) {
	q, err := r.readValue(c)
	switch {
	case err != nil:
	case isCensusSentinel(q.Value):
		q = missingQuantity(q.cell)
	case math.IsInf(q.Value, 0):
		err = errors.New("the estimate is infinite")
	case q.Sign == numeral.TrailingMinus && margin.Trimmed() == censusOpenEnded:
		q.Value, q.Sign, q.Open = -q.Value, numeral.Unsigned, numeral.AtMost
		q.digits = q.digits[:len(q.digits)-len("-")]
	}
	return q, err
}

// readAround reads an estimate and its margin, or its distances to the bounds.
func (p *rowParser) readAround(centre, margin, plus delimited.Cell, line int) (bounds, error) {
	l := &p.layout
	estimate, err := p.readEstimate(centre, margin)
	if err != nil {
		return bounds{}, p.cellError(max(l.Estimate, l.Low), line, err)
	}
	below, err := p.distance(margin, &estimate, line, l.Form == columns.Offsets)
	if err != nil {
		return bounds{}, p.cellError(max(l.Margin, l.Low), line, err)
	}
	above := below
	if l.Form == columns.Offsets {
		above, err = p.distance(plus, &estimate, line, false)
		if err != nil {
			return bounds{}, p.cellError(l.Plus, line, err)
		}
	}
	return p.around(&estimate, &below, &above, line), nil
}

// distance reads a margin, and brings it to the estimate's unit. A distance
// below the estimate may be written with a minus.
func (p *rowParser) distance(c delimited.Cell, estimate *quantity, line int, mayBeNegative bool) (quantity, error) {
	margin, isControlled, err := p.readMargin(c)
	if p.layout.FixedMargin != "" {
		margin = p.fixedMargin
	}
	found := p.found
	switch {
	case err != nil:
		return margin, err
	case isControlled:
		found.add(zeroMargin, line, margin.cell)
		return margin, nil
	case margin.isMissing() && estimate.Open != numeral.Closed:
		return quantity{}, nil // the open end is all that there is to know
	case margin.Value < 0 && p.seeksSentinels && mayBeSentinel(margin.Value, false):
		return margin, fmt.Errorf("the margin %v is negative; give --missing=%[1]v if it stands for an unknown one", margin.Value)
	case margin.Value < 0 && !mayBeNegative:
		return margin, fmt.Errorf("the margin %v is negative", margin.Value)
	}
	if p.layout.FixedMargin == "" {
		found.addQuantity(&margin, line, true)
	}
	p.noteUnit(ofBounds, margin.Currency, line, max(p.layout.Margin, p.layout.Low))
	if margin.isMissing() || estimate.isMissing() {
		return plainQuantity(math.Inf(1)), nil
	}
	size := math.Abs(margin.Value)
	written := size // the number before any percent sign
	if margin.isFraction {
		written = numeral.Share(1, size, 2)
	}
	switch unit := p.layout.MarginUnit; {
	case unit == columns.ByCell && margin.Percent && !estimate.Percent:
		found.add(relativeMargin, line, margin.cell)
		size = numeral.Share(estimate.Value, written, -2)
	case unit == columns.Percent, unit == columns.Fraction && margin.Percent:
		size = numeral.Share(estimate.Value, written, -2)
	case unit == columns.Fraction:
		size = numeral.Share(estimate.Value, size, 0)
	case estimate.isFraction && (unit == columns.Points || margin.Percent):
		size = numeral.Share(1, written, -2)
	case unit == columns.Points:
		size = written
	}
	if size != margin.Value {
		margin = quantity{Number: numeral.Number{Value: size}, cell: margin.cell}
	}
	return margin, nil
}

// isTinyMargin reports whether rounding estimate ∓ margin to a float64 could
// change the width in its seventh digit, or more.
func isTinyMargin(estimate, margin float64) bool {
	return margin > 0 && margin < 1e-9*math.Abs(estimate)
}

// around returns the bounds at two distances from an estimate.
func (p *rowParser) around(estimate, below, above *quantity, line int) bounds {
	p.noteBound(estimate, estimate.Value < 0, line, max(p.layout.Estimate, p.layout.Low))
	if estimate.isMissing() {
		return unknownBounds
	}
	switch estimate.Open {
	case numeral.AtMost:
		*below = plainQuantity(math.Inf(1))
	case numeral.AtLeast:
		*above = plainQuantity(math.Inf(1))
	case numeral.Closed:
	}
	var b bounds
	b.low, b.high = numeral.Spread(estimate.Value, below.Value)
	if above.Value != below.Value {
		_, b.high = numeral.Spread(estimate.Value, above.Value)
	}
	isRounded := estimate.Rounded || below.Rounded || above.Rounded
	isTiny := isTinyMargin(estimate.Value, below.Value) || isTinyMargin(estimate.Value, above.Value)
	if !isRounded && !isTiny && !p.isPrecise {
		return b
	}
	centre := p.exact(estimate, line)
	ends := [2]value.Value{centre.Sub(p.exact(below, line)), centre.Add(p.exact(above, line))}
	if !isRounded && !(isHeldExactly(ends[0], b.low) && isHeldExactly(ends[1], b.high)) {
		p.found.add(roundedBound, line, estimate.cell+" ± "+below.cell)
	}
	if p.keepsDigits {
		b.ends = &ends
	}
	return b
}

func isHeldExactly(v value.Value, x float64) bool {
	return value.FromFloat(x).Compare(v) == 0
}

// readInterval reads both bounds from one cell.
func (p *rowParser) readInterval(c delimited.Cell, line int) (bounds, error) {
	text := Unguard(c.Trimmed())
	v, ok := numeral.SplitInterval(text, func(end string) bool {
		mayBeDate := p.isTime && len(end) <= len("03/04/2024") // whose error says more
		return dialect.IsIntervalEnd(end) || mayBeDate && dialect.Classify(end) == dialect.Date
	})
	if p.isMissing(text) {
		v, ok = numeral.Interval{Low: text, High: text}, true
	}
	err := p.checkFlag(text, v.Flag)
	if !ok {
		err = fmt.Errorf("%s is not an interval such as 12.3 [10.1-14.9], 10 ± 2, 50000-70000 or <0.5%s", phrase.Quote(text), missingAdvice(text))
	}
	piece := func(text string) delimited.Cell { return delimited.Cell{Text: text, Quoted: c.Quoted} }
	switch {
	case err != nil:
		return bounds{}, p.cellError(p.layout.Low, line, err)
	case v.Estimate != "":
		return p.readAround(piece(v.Estimate), piece(v.Margin), delimited.Cell{}, line)
	}
	return p.readBetween(piece(v.Low), piece(v.High), line, !v.IsRange())
}
