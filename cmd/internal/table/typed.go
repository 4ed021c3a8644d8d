package table

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// typedColumn is a column that --where or --by uses. Its type is that of
// [value.Infer], once numbers are spelled plainly and marks for missing ones are null.
type typedColumn struct {
	value.Type
	notation
	format *format
}

// survey is what the cells of a column show so far.
type survey struct {
	kind    value.Kind
	marks   dialect.Marks
	hasText bool // even if only marks for missing numbers

	// Plain numbers with equally many decimals, or with no trailing zero, cannot be
	// two spellings of one value. That spares most columns a set of their texts.
	decimals           uint64 // a set of counts
	isPadded, isOrnate bool
}

// typeColumn loads the table until a text decides the type, or else to its end.
func (f *format) typeColumn(ctx context.Context, column int) (*typedColumn, error) {
	c, all := &typedColumn{notation: newNotation(f), format: f}, survey{kind: value.Null}
	for n := 0; all.kind != value.Text; n++ {
		if err := f.load(ctx, n+1); err != nil {
			return c, err
		}
		if n == len(f.chunks) {
			break
		}
		c.survey(&all, f.chunks[n], column)
	}
	c.Kind = all.kind
	c.refusesAmbiguous = !c.chooseMark(f, all.marks, []int{column}) && all.marks.IsOpen(f.delimiter)
	switch differInDecimals := all.decimals&(all.decimals-1) != 0; {
	case c.Kind == value.Null && all.hasText:
		c.Kind = value.Text
	case c.Kind == value.Number && (all.isOrnate || all.isPadded && differInDecimals):
		c.Type = value.Infer(c.spellings(column))
	}
	c.Zone = f.options.Zone
	return c, nil
}

func (c *typedColumn) survey(s *survey, chunk delimited.Chunk, column int) {
	for rows := c.format.scan(chunk); rows.Text != "" && s.kind != value.Text; {
		line, err := rows.Next()
		cell := rows.Row.At(column)
		text := cell.Trimmed()
		decimals, isPlain := countDecimals(text)
		kind := value.Number
		switch {
		case err != nil || c.isNamedMissing(text):
			continue
		case isPlain:
		case numeral.IsMissing(text) || value.IsNullWord(text):
			s.hasText = s.hasText || c.format.text(cell) != ""
			continue
		default:
			kind = kindOf(text, s.kind)
		}
		if kind != s.kind && value.Common(s.kind, kind) == value.Text && !c.format.mayBeItem(rows.Row, line) {
			continue
		}
		s.kind, s.decimals = value.Common(s.kind, kind), s.decimals|1<<decimals
		s.isOrnate, s.isPadded = s.isOrnate || !isPlain, s.isPadded || decimals > 0 && text[len(text)-1] == '0'
		if kind == value.Number && !s.marks.IsShown() {
			c.addMark(&s.marks, cell, line, column)
		}
	}
}

// countDecimals reports whether text is a number such as -12.50, with no needless sign or leading zero.
func countDecimals(text string) (decimals int, isPlain bool) {
	const maxLength = 40
	digits, point := strings.TrimPrefix(text, "-"), -1
	for i := range len(digits) {
		if digits[i] == '.' && point < 0 && i > 0 && i < len(digits)-1 {
			point, decimals = i, len(digits)-i-1
		} else if digits[i]-'0' > 9 {
			return 0, false
		}
	}
	if digits == "" || len(digits) > maxLength {
		return 0, false
	}
	return decimals, digits[0] != '0' || text == "0" || point == 1 && (text[0] != '-' || strings.Trim(digits, "0.") != "")
}

// kindOf returns the kind of a cell, and tries the likely one first.
func kindOf(text string, likely value.Kind) value.Kind {
	if !likely.OnCalendar() && numeral.IsAnnotatedNumber(text) {
		return value.Number
	}
	if v, err := value.ParseTime(text); err == nil {
		return v.Kind()
	}
	return value.Infer([]string{text}).Kind
}

// mayBeItem keeps footnotes and sub-headings from deciding a column's type.
func (f *format) mayBeItem(row delimited.Row, line int) bool {
	filled, first := row.Filled()
	isLikeNote := filled < min(2, len(f.header)) || dialect.StartsAsNote(row.At(first).Trimmed()) && !(dialect.Row{Row: row}).HasFigure()
	return f.hasRecords() || !isLikeNote && f.checkWidth(row, line, true) == nil
}

// spellings returns the different numbers of a column, written plainly.
func (c *typedColumn) spellings(column int) []string {
	texts := map[string]bool{}
	for _, chunk := range c.format.chunks {
		for rows := c.format.scan(chunk); rows.Text != ""; {
			_, _ = rows.Next() // a fault is reported when the row is read
			if q, err := c.readNumber(rows.Row.At(column)); err == nil && numeral.HasDigit(q.digits) {
				texts[numeral.Plain(q.digits, q.mark)] = true
			}
		}
	}
	return slices.Collect(maps.Keys(texts))
}

// read returns a cell's value, which prints as the cell is written. It is null after an error.
func (c *typedColumn) read(cell delimited.Cell) (value.Value, numeral.Openness, error) {
	text := c.format.keyText(cell)
	switch {
	case text == "" || c.Kind == value.Null || c.isNamedMissing(text):
		return value.None(), numeral.Closed, nil
	case c.Kind == value.Text:
		return value.FromText(text), numeral.Closed, nil
	case c.Kind == value.Number && c.mark == '.' && !c.refusesAmbiguous && c.missingNumbers == nil:
		if v, isPlain := value.ParseDecimal(text); isPlain {
			return v.Spelled(text), numeral.Closed, nil
		}
	}
	if numeral.IsMissing(text) || value.IsNullWord(text) {
		return value.None(), numeral.Closed, nil
	}
	if c.Kind != value.Number {
		v, err := c.Parse(text)
		if err != nil {
			v = value.None()
		}
		return v.Spelled(text), numeral.Closed, err
	}
	q, err := c.readNumber(cell)
	if err != nil || q.isMissing() {
		return value.None(), numeral.Closed, err
	}
	v, _ := q.exact()
	return v.Spelled(text), q.Open, nil
}

// bounds returns all that a cell may stand for.
func (c *typedColumn) bounds(cell delimited.Cell) expr.Bounds {
	v, open, err := c.read(cell)
	if err != nil || v.IsNull() {
		return expr.Bounds{NoValues: err == nil}
	}
	b := expr.Bounds{Range: value.Range{Low: v, High: v}, Bounded: true, NoNulls: true}
	switch open {
	case numeral.AtMost:
		b.Low = value.Inf(-1)
	case numeral.AtLeast:
		b.High = value.Inf(1)
	case numeral.Closed:
	}
	return b
}

// keyText returns a cell as it names a group.
func (f *format) keyText(c delimited.Cell) string { return Unguard(strings.TrimSpace(f.text(c))) }
