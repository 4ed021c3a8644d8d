package table

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// WriteRows writes the rows of the given items as CSV, in the table's order,
// with all their columns. Row numbers that serve as ids become a first column.
// The table must have been read with KeepRows.
func (t *Table) WriteRows(ctx context.Context, w io.Writer, items []int) error {
	if t.chunks == nil {
		return errors.New("table: the rows were not kept")
	}
	out := csv.NewWriter(w)
	var record []string
	if t.layout.ID < 0 {
		record = append(record, unusedName(t.header, "id", "row_id", "row"))
	}
	for _, name := range t.header {
		record = append(record, Guard(name))
	}
	if err := out.Write(record); err != nil {
		return err
	}
	numeric := t.layout.Numeric()
	s := delimited.Scanner{Delimiter: t.delimiter}
	for _, item := range slices.Compact(slices.Sorted(slices.Values(items))) {
		t.seek(&s, t.places.of(item).line)
		_, err := s.Next()
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		record = record[:0]
		if t.layout.ID < 0 {
			record = append(record, t.Items[item].ID)
		}
		for column := range t.header {
			if slices.Contains(numeric, column) {
				record = append(record, t.portable(s.Row, column, item))
			} else {
				record = append(record, Guard(t.text(s.Row.At(column))))
			}
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// seek moves a scanner forward to a line of the kept text.
func (t *Table) seek(s *delimited.Scanner, line int) {
	firstAfter := sort.Search(len(t.chunks), func(c int) bool { return t.chunks[c].Line > line })
	chunk := t.chunks[firstAfter-1]
	if s.Line <= chunk.Line {
		s.Text, s.Line = chunk.Text, chunk.Line
	}
	for ; s.Line < line; s.Line++ {
		s.Text = s.Text[strings.IndexByte(s.Text, '\n')+1:]
	}
}

// portable returns a numeric cell as it should stand in a comma-separated file:
// without local separators and currencies, so that a few rows are not ambiguous.
func (t *Table) portable(row delimited.Row, column, item int) string {
	l, c := &t.layout, row.At(column)
	isMargin := column == l.Margin || column == l.Plus
	var q quantity
	var err error
	switch {
	case t.mark == '.' && t.missingNumbers == nil && isFloat(c.Text):
		return c.Text
	case l.Form == columns.OneCell && column == l.Low && t.mark == '.':
		return Guard(t.text(c))
	case l.Form == columns.OneCell && column == l.Low:
		return "[" + t.Axis.Format(t.Items[item].Low) + ", " + t.Axis.Format(t.Items[item].High) + "]"
	case column == l.Estimate:
		q, err = t.readEstimate(c, row.At(l.Margin))
	case isMargin && !t.isTime:
		q, _, err = t.readMargin(c)
		if q.isFraction && !strings.HasSuffix(row.At(l.Estimate).Text, "%") {
			return q.cell // relative to its estimate
		}
	default:
		q, err = t.readNumber(c)
	}
	if err != nil {
		return Guard(t.text(c)) // a date, a duration, or a letter for a missing number
	}
	return q.plainText()
}

func (q *quantity) plainText() string {
	if q.isMissing() {
		return ""
	}
	text := decimal.Format(q.Value)
	if !math.IsInf(q.Value, 0) && len(q.digits) > maxExactLength && !q.isFraction {
		text = numeral.Plain(q.digits, q.mark)
	}
	if q.Percent && !q.isFraction {
		text += "%"
	}
	switch q.Open {
	case numeral.AtMost:
		return "<=" + text
	case numeral.AtLeast:
		return ">=" + text
	default:
		return text
	}
}

func isFloat(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

func unusedName(header []string, names ...string) string {
	for _, name := range names {
		if !slices.ContainsFunc(header, func(used string) bool { return dialect.Key(used) == dialect.Key(name) }) {
			return name
		}
	}
	return ""
}

// Guard puts an apostrophe before text that a spreadsheet would run as a formula.
func Guard(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// Unguard undoes Guard, so that an id is the same when it is read back.
func Unguard(text string) string {
	if text != "" && text[0] == '\'' && isFormula(text[1:]) {
		return text[1:]
	}
	return text
}

func isFormula(text string) bool {
	if strings.HasPrefix(text, "\t") || strings.HasPrefix(text, "\r") {
		return true
	}
	text = strings.TrimSpace(text)
	return text != "" && strings.IndexByte("=+-@", text[0]) >= 0 && !numeral.IsNumber(text)
}
