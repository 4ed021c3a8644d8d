package table

import (
	"errors"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

const (
	sampleRows   = 2000 // decide the header, the decimal mark and the types of columns
	evidenceRows = 200  // of those, decide the delimiter and the roles of columns
)

// sampleRow is a row near the start of a table.
type sampleRow struct {
	delimited.Row
	line      int
	remaining int // bytes of the head from this row on
	err       error
}

// takeSample splits up to n rows, and appends one without cells for the rest.
func takeSample(s delimited.Scanner, delimiter byte, n int) (sample []sampleRow) {
	s.Delimiter = delimiter
	for s.Text != "" && len(sample) < n {
		row := sampleRow{remaining: len(s.Text)}
		row.line, row.err = s.Next()
		row.Row = slices.Clone(s.Row)
		sample = append(sample, row)
	}
	return append(sample, sampleRow{line: s.Line, remaining: len(s.Text)})
}

func (r sampleRow) hasText() bool { return r.Extent() > 0 || r.err != nil }

// texts returns the cells up to the last that is not empty.
func (r sampleRow) texts() []string {
	texts := make([]string, r.Extent())
	for i := range texts {
		texts[i] = strings.TrimSpace(r.Row[i].Value())
	}
	return texts
}

// numbers counts the cells that are plain numbers.
func (r sampleRow) numbers() (n int) {
	for _, c := range r.Row {
		if numeral.IsNumber(c.Trimmed()) {
			n++
		}
	}
	return n
}

func (r sampleRow) hasFigure() bool {
	isNumber := func(c delimited.Cell) bool { return numeral.IsNumber(c.Trimmed()) } // far quicker to tell
	return slices.ContainsFunc(r.Row, isNumber) ||
		slices.ContainsFunc(r.Row, func(c delimited.Cell) bool { return classify(c.Trimmed()).isFigure() })
}

// isComment reports whether the row starts as a comment does in a data file. "#1" is an id.
func (r sampleRow) isComment() bool {
	first := r.At(0)
	return !first.Quoted && (isCommentSign(first.Text) || strings.HasPrefix(first.Text, "# ") || strings.HasPrefix(first.Text, "##"))
}

func isCommentSign(text string) bool { return slices.Contains([]string{"#", "##", "%", "//"}, text) }

// rowsWithFigures returns the first n rows that hold data.
func rowsWithFigures(sample []sampleRow, n int) (rows []sampleRow) {
	for _, row := range sample {
		if len(rows) < n && row.err == nil && row.hasFigure() {
			rows = append(rows, row)
		}
	}
	return rows
}

// class is what a cell looks like, before its column has a role.
type class uint8

const (
	textCell class = iota
	missingCell
	numberCell
	percentCell
	dateCell // even an invalid or ambiguous one
	intervalCell
)

// isFigure reports whether the cell could give a bound.
func (c class) isFigure() bool { return c >= numberCell }

func classify(text string) class {
	if numeral.IsMissing(text) {
		return missingCell
	}
	if numeral.IsNumber(text) {
		return numberCell
	}
	if !numeral.HasDigit(text) {
		return textCell
	}
	unsigned, _ := numeral.CutPlusMinus(text)
	bare, annotation := numeral.CutAnnotation(unsigned)
	switch {
	case annotation.Percent && numeral.IsNumber(bare):
		return percentCell
	case numeral.IsNumber(bare):
		return numberCell
	case isDateLike(bare):
		return dateCell
	}
	if _, ok := numeral.SplitInterval(text, isIntervalEnd); ok {
		return intervalCell
	}
	return textCell
}

func isDateLike(text string) bool {
	_, err := value.ParseTime(text)
	return !errors.Is(err, value.ErrNotTime)
}

func isDate(text string) bool {
	_, err := value.ParseTime(text)
	return err == nil
}

// isIntervalEnd reports whether text could be one end of an interval in a cell.
func isIntervalEnd(text string) bool {
	bare, _ := numeral.CutAnnotation(text)
	return numeral.IsNumber(bare) || isDate(bare)
}
