package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/filter"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// selection is the conditions that a row must meet.
type selection []comparison

// comparison is a condition on one column, with its value read in that column's type.
type comparison struct {
	filter.Condition
	column   int
	holds    class // textCell, numberCell or dateCell
	notation notation
	value    quantity // unless the column holds text
}

func newSelection(f *format, options Options, conditions []filter.Condition) (selection, error) {
	var s selection
	for _, condition := range conditions {
		column, err := f.findColumn(condition.Column)
		switch {
		case err != nil:
			return nil, condition.Errorf("%w", err)
		case column < 0:
			return nil, condition.UnknownColumn(f.header)
		}
		c := comparison{Condition: condition, column: column, notation: newNotation(f, options)}
		if err := c.readValue(f); err != nil {
			return nil, err
		}
		s = append(s, c)
	}
	return s, nil
}

func (c *comparison) isEquality() bool { return c.Op == filter.Equal || c.Op == filter.NotEqual }

// readValue finds the column's type from the sample, and reads the value in it.
func (c *comparison) readValue(f *format) error {
	var counts [intervalCell + 1]int
	isPresent := false // whether some cell is the value, letter for letter
	for _, row := range rowsWithFigures(f.sample, sampleRows) {
		text := row.At(c.column).Trimmed()
		counts[classify(text)]++
		isPresent = isPresent || text == c.Value
	}
	numbers, dates := counts[numberCell]+counts[percentCell], counts[dateCell]
	texts := counts[textCell] + counts[intervalCell]
	var err error
	switch valueClass := classify(c.Value); {
	case dates > numbers+texts, numbers+texts == 0 && valueClass == dateCell:
		c.holds, c.notation.isTime = dateCell, true
		_, err = c.Time() // for its error, which names the condition
		if err == nil {
			c.value, err = c.notation.readTime(delimited.Cell{Text: c.Value})
		}
	case numbers > texts, texts == 0 && valueClass == numberCell:
		c.holds = numberCell
		err = c.readNumber(f)
	case !c.isEquality():
		f.notef("column %s holds text, which --where compares character by character", phrase.Quote(f.header[c.column]))
	}
	if err != nil && c.isEquality() && (texts > 0 || isPresent) {
		c.holds = textCell // such as "Total" among years
		return nil
	}
	return err
}

// readNumber takes the value with either decimal mark. If that is ambiguous, the column's decides.
func (c *comparison) readNumber(f *format) error {
	f.note(c.notation.chooseMark(f, []int{c.column}, false))
	mark := byte('.')
	reading := numeral.Classify(c.Value)
	switch {
	case reading == numeral.NotNumber:
		return c.Errorf("the column holds numbers, and %s is not one", phrase.Quote(c.Value))
	case reading == numeral.WithComma, reading == numeral.Ambiguous && c.notation.mark == ',':
		mark = ','
	}
	c.value = quantity{digits: c.Value, mark: mark}
	c.value.Number, _ = numeral.Parse(c.Value, mark)
	if reading == numeral.Ambiguous && (mark == ',' || strings.Contains(c.Value, ",")) {
		f.notef("%s in --where is read as %v", phrase.Quote(c.Value), c.value.Value)
	}
	return nil
}

// keeps reports whether a row meets every condition. A cell that cannot be
// compared is an error only in a row that no other condition excludes.
func (s selection) keeps(f *format, row delimited.Row, line int) (bool, error) {
	var fault error
	for i := range s {
		c := &s[i]
		holds, err := c.test(f, row.At(c.column))
		switch {
		case err != nil:
			fault = cmp.Or(fault, f.errorf(line, c.column, "--where cannot compare this cell: %v", err))
		case !holds:
			return false, nil
		}
	}
	return fault == nil, fault
}

func (c *comparison) test(f *format, cell delimited.Cell) (bool, error) {
	if c.holds == textCell {
		text := f.groupName(cell)
		isNull := text == "" || slices.Contains(c.notation.missing, text)
		return !isNull && c.Op.Holds(strings.Compare(text, c.Value)), nil
	}
	q, err := c.notation.readValue(cell)
	switch {
	case err != nil && c.isEquality() && c.isOtherText(cell, err):
		return c.Op == filter.NotEqual, nil
	case err != nil:
		return false, err
	case q.isMissing():
		return false, nil
	case q.Open == numeral.Closed:
		return c.Op.Holds(c.order(&q)), nil
	case c.isEquality():
		return c.Op == filter.NotEqual, nil
	}
	// An open-ended cell, such as the age 85+, passes if all of its range does.
	farEnd := 1
	if q.Open == numeral.AtMost {
		farEnd = -1
	}
	if holds := c.Op.Holds(farEnd); holds == c.Op.Holds(c.order(&q)) {
		return holds, nil
	}
	return false, fmt.Errorf("%s may lie on either side of %s", phrase.Quote(q.cell), c.Value)
}

// isOtherText reports whether a cell that failed to be read is surely not the value.
func (c *comparison) isOtherText(cell delimited.Cell, err error) bool {
	if c.holds == dateCell {
		return errors.Is(err, value.ErrNotTime)
	}
	text := cell.Trimmed()
	return !numeral.IsAnnotatedNumber(text) && !strings.HasPrefix(text, "=")
}

// order returns the sign of q − value. Numbers that round to the same float64
// are told apart by their digits.
func (c *comparison) order(q *quantity) int {
	areExact := !q.Rounded && !c.value.Rounded
	if q.Value != c.value.Value || areExact || math.IsInf(q.Value, 0) {
		return cmp.Compare(q.Value, c.value.Value)
	}
	cell, _ := q.exact()
	value, _ := c.value.exact()
	return cell.Compare(value)
}

// sample returns the sample's rows that meet the conditions, or all if none does.
func (s selection) sample(f *format) []sampleRow {
	var kept []sampleRow
	for _, row := range f.sample {
		if isKept, _ := s.keeps(f, row.Row, row.line); isKept && len(s) > 0 {
			kept = append(kept, row)
		}
	}
	if len(kept) == 0 {
		return f.sample
	}
	return kept
}
