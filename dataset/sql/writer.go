package sql

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// Dialect writes the parts of SQL that differ between engines.
type Dialect interface {
	// Quote writes a text, which is UTF-8 with no NUL, as a literal.
	Quote(text string) string

	// Array writes numbers as an array of the given type.
	Array(elementType string, numbers []string) string

	// Widen returns a number in a type that compares with any other that it returns.
	Widen(x Operand) Operand

	// Subtract returns a − b, of widened numbers.
	Subtract(a, b Operand) Operand

	// Floor returns the greatest y ≤ x for which y + shift is a multiple of the width.
	// x is widened, and the shift, which is whole seconds, is "0" unless x is a time.
	Floor(x Operand, shift string, width value.Value) Operand

	// Truncate returns the first second of the month or the year that holds a second, in UTC.
	Truncate(unit, seconds string) string

	// Fence returns a SELECT of so many fields in a form that computes each just once.
	Fence(selection string, fields int) string
}

// Column is a column of the user's query. In SQL it goes by its place: c0, c1, ….
type Column struct {
	Name     string
	Stored   string // the engine's name for the type
	Unusable string // as in node.Column

	// Operand is null for a NaN, and compares text by its bytes.
	Operand

	// Bare, unless its SQL is empty, is the column as it is stored. An index or a
	// partition can serve a condition on that, and not on an expression.
	Bare Operand
}

// Writer writes bound expressions as SQL.
type Writer struct {
	Dialect
	Columns []Column

	// ReadText, if not nil, writes a term that reads text as numbers or times.
	ReadText func(t *expr.Term) Operand

	// Err is the first fault in what was to be written.
	Err error
}

func (w *Writer) fail(format string, args ...any) {
	if w.Err == nil {
		w.Err = files.Invalid(format, args...)
	}
}

// Constant writes a value of an operand's type.
func (w *Writer) Constant(o Operand, v value.Value) string {
	text := o.spell(v)
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		w.fail("the text %s cannot be sent to a database: it is not UTF-8, or holds a NUL", phrase.Quote(text))
	}
	return fmt.Sprintf("CAST(%s AS %s)", w.Quote(text), o.Type)
}

// Term writes a term.
func (w *Writer) Term(t *expr.Term) Operand {
	x := w.Columns[t.Column].Operand
	switch {
	case t.FromText && w.ReadText != nil:
		return w.ReadText(t)
	case t.FromText:
		w.fail("%s holds text, and is ordered against %v; cast it in the query, or quote the value to compare characters", phrase.Quote(t.Name), t.Type.Kind)
		return x
	case t.Minus >= 0:
		x = w.Subtract(w.Widen(x), w.Widen(w.Columns[t.Minus].Operand))
	}
	if t.Bucket != nil {
		x = w.bucket(w.Widen(x), t)
	}
	x.Kind = t.Type.Kind
	return x
}

// lastZoneYear is the year until which the engine is told when a zone sets its clocks.
const lastZoneYear = 2200

// bucket follows [expr.Bucket.Start]. The zone's rules are pindown's, and not the
// engine's: they go into the statement as a table of the times at which they change.
func (w *Writer) bucket(x Operand, t *expr.Term) Operand {
	b := t.Bucket
	var changes, offsets, starts []string
	for at := (time.Time{}).In(b.Zone()); at.Year() < lastZoneYear; {
		_, offset := at.Zone()
		changes, offsets = append(changes, strconv.FormatInt(at.Unix(), 10)), append(offsets, strconv.Itoa(offset))
		starts = append(starts, b.Start(value.FromTime(at)).Positional())
		_, end := at.ZoneBounds()
		if end.IsZero() {
			break
		}
		if !end.After(at) { // on the last day of a leap year, Go can give an end that has passed
			end = at.Add(24 * time.Hour)
		}
		at = end
	}
	if len(changes) == 1 {
		return w.floor(x, offsets[0], t)
	}
	changes[0] = "-100000000000000000" // so that every time has an era
	era := fmt.Sprintf("width_bucket(CAST(floor(%s) AS %s), %s)", x.SQL, double, w.Array(double, changes))
	ofEra := func(sqlType string, list []string) string {
		return fmt.Sprintf("(%s)[%s]", w.Array(sqlType, list), era)
	}
	start := w.floor(x, ofEra("bigint", offsets), t)
	// A bucket that reaches back to a change is the one that holds the change.
	start.SQL = fmt.Sprintf("CASE WHEN %s <= %s THEN %s ELSE coalesce(%[1]s, %[4]s) END", start.SQL, ofEra("bigint", changes), ofEra(start.Type, starts), x.SQL)
	return start
}

// floor returns the start of a bucket on a clock that has this offset.
func (w *Writer) floor(x Operand, offset string, t *expr.Term) Operand {
	b := t.Bucket
	if b.Width.Sign() == 0 {
		x.SQL = fmt.Sprintf("(%s - (%s))", w.Truncate(b.Unit, fmt.Sprintf("floor(%s + %s)", x.SQL, offset)), offset)
		return x
	}
	if origin := b.Origin(t.Type.Kind); origin.Sign() != 0 {
		offset = fmt.Sprintf("(%s - %s)", offset, origin.Positional())
	}
	return w.Floor(x, offset, b.Width)
}

// Condition writes a filter.
func (w *Writer) Condition(f *expr.Filter) string {
	c := condition{w, make(map[*expr.Term]Operand)}
	return c.restate(f).SQL(c)
}

// condition is the [expr.Dialect] of a filter whose terms stand for operands.
type condition struct {
	*Writer
	operands map[*expr.Term]Operand
}

func (c condition) Term(t *expr.Term) string { return c.operands[t].SQL }

func (c condition) Constant(t *expr.Term, v value.Value) string {
	return c.Writer.Constant(c.operands[t], v)
}

func (c condition) standIn(o Operand) *expr.Term {
	t := new(expr.Term)
	c.operands[t] = o
	return t
}

// restate returns a filter that compares only values of one type.
func (c condition) restate(f *expr.Filter) *expr.Filter {
	restated := *f
	switch f.Op {
	case expr.All, expr.Any:
		restated.Parts = nil
		for _, part := range f.Parts {
			restated.Parts = append(restated.Parts, c.restate(part))
		}
	case expr.In:
		return c.membership(f)
	case expr.Compares:
		a, b := c.Writer.Term(f.Term), c.Writer.Term(f.Other)
		if a.Type != b.Type {
			a, b = c.Widen(a), c.Widen(b)
		}
		restated.Term, restated.Other = c.standIn(a), c.standIn(b)
	default:
		restated.Term = c.standIn(c.Writer.Term(f.Term))
	}
	return &restated
}

// membership puts a condition on the bare column first, if the filter implies one.
func (c condition) membership(f *expr.Filter) *expr.Filter {
	in := func(o Operand) *expr.Filter {
		return &expr.Filter{Op: expr.In, Term: c.standIn(o), Set: o.restate(f.Set)}
	}
	exact, bare := in(c.Writer.Term(f.Term)), c.Columns[f.Term.Column].Bare
	isBeyond := func(cut expr.Cut) bool { return bare.side(cut.Value) != 0 }
	switch {
	case !f.Term.IsColumn() || bare.SQL == "" || slices.ContainsFunc(f.Set.Cuts, isBeyond):
		return exact
	case bare.Kind == value.Text && (f.Set.StartsIn || f.Set.Points() == nil):
		return exact // whatever the collation, texts with equal bytes are equal; but their order may differ
	case bare.Kind.OnCalendar():
		return in(bare)
	}
	return &expr.Filter{Op: expr.All, Parts: []*expr.Filter{in(bare), exact}}
}
