package postgres

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/model/value"
)

// kinds has the types that are not read as text.
var kinds = map[uint32]value.Kind{
	pgtype.Int2OID: value.Number, pgtype.Int4OID: value.Number, pgtype.Int8OID: value.Number,
	pgtype.Float4OID: value.Number, pgtype.Float8OID: value.Number, pgtype.NumericOID: value.Number, pgpool.MoneyOID: value.Number,
	pgtype.DateOID: value.Date, pgtype.TimestampOID: value.LocalTime, pgtype.TimestamptzOID: value.Time,
	pgtype.TimeOID: value.TimeOfDay, pgtype.IntervalOID: value.Duration, pgtype.BoolOID: value.Boolean,
}

func (s *snapshot) kindOf(column int) value.Kind {
	if kind, ok := kinds[s.types[column]]; ok {
		return kind
	}
	return value.Text
}

func (s *snapshot) schema() *expr.Schema {
	return &expr.Schema{
		Names: s.Header, Zone: s.request.Zone, Now: s.request.Now,
		Type: func(column int) (value.Type, error) { return value.Type{Kind: s.kindOf(column)}, nil },
		Find: func(name string) (int, error) { return columns.Find(columns.Table{Header: s.Header}, name) },
	}
}

// decimal returns a column that is not text as a numeric, in seconds for a time. A
// float means the digits that the server prints: a cast would turn the real 0.1
// into 0.10000000149.
func (s *snapshot) decimal(column int) string {
	switch oid := s.types[column]; {
	case s.kindOf(column).InSeconds():
		return fmt.Sprintf("extract(epoch FROM c%d)::numeric", column)
	case oid == pgtype.Float4OID || oid == pgtype.Float8OID:
		return fmt.Sprintf("c%d::text::numeric", column)
	case oid == pgtype.BoolOID:
		return fmt.Sprintf("c%d::int", column)
	}
	return fmt.Sprintf("c%d::numeric", column)
}

// text returns a column as text that compares by its bytes, or NULL for −1. A cast
// would add a mask to an inet that is printed without one.
func (s *snapshot) text(column int) string {
	switch {
	case column < 0:
		return "NULL::text"
	case s.types[column] == pgtype.InetOID:
		return fmt.Sprintf(`(abbrev(c%d) COLLATE "C")`, column)
	}
	return fmt.Sprintf(`(c%d::text COLLATE "C")`, column)
}

// cell returns a column as expressions see it. As in a file, NaN and the empty text are null.
func (s *snapshot) cell(column int) string {
	switch s.kindOf(column) {
	case value.Text:
		return "nullif(" + s.text(column) + ", '')"
	case value.Number:
		return "nullif(" + s.decimal(column) + ", 'NaN')"
	}
	return s.decimal(column)
}

// valueOf reads what the server printed for a cell or a term.
func valueOf(kind value.Kind, printed string) value.Value {
	switch {
	case printed == "":
		return value.None()
	case kind == value.Text:
		return value.FromText(printed)
	case kind == value.Boolean:
		return value.FromBool(printed != "0")
	}
	v, ok := parseValue(printed)
	if !ok { // past the limits of a value
		return value.FromText(printed)
	}
	if kind == value.Number && !v.IsInf() {
		return v.Spelled(printed)
	}
	return v.As(kind)
}

// dialect is the [expr.Dialect] of the rows in one relation. All that it compares
// is text or a numeric. What only pindown can work out, such as the start of a day
// in a zone, the server gets as a dictionary.
type dialect struct {
	*snapshot
	ctx context.Context

	with statement // defines the relation, if it needs that
	from string

	unreadable map[int][]string // by column, the texts that are ordered against a number or a time, and are none
	err        error            // the first
}

// Constant binds a value.
func (d *dialect) Constant(_ *expr.Term, v value.Value) string {
	switch v.Kind() {
	case value.Text:
		return d.sql.bind(v.String()) + "::text"
	case value.Boolean:
		return strconv.Itoa(v.Sign())
	}
	return d.sql.bind(v.Positional()) + "::numeric"
}

// Term writes a term.
func (d *dialect) Term(t *expr.Term) string {
	if t.FromText {
		return d.readAs(t.Type, t.Column)
	}
	term := d.cell(t.Column)
	if t.Minus >= 0 {
		term = fmt.Sprintf("trim_scale(nullif(%s - %s, 'NaN'))", term, d.cell(t.Minus))
	}
	if t.Bucket != nil {
		term = d.bucket(t, term)
	}
	return term
}

func (d *dialect) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// readAs reads a column of text as numbers or as times.
func (d *dialect) readAs(t value.Type, column int) string {
	known, plain := make(map[string]string), "false"
	if t.Kind == value.Number {
		plain = d.isPlainNumber(column)
	}
	d.fail(d.scanSpellings(d.ctx, d.with, d.from, column, plain, func(text string, _ int64) error {
		switch v, err := t.Cell(text); {
		case err != nil:
			d.unreadable[column] = append(d.unreadable[column], text)
		case !v.IsNull():
			known[text] = v.Positional()
		}
		return nil
	}))
	return d.lookUp(column, plain, known)
}

// bucket returns the start of the bucket of x. The server cuts the values into
// slices about as wide as a bucket, and is told which buckets meet each.
func (d *dialect) bucket(t *expr.Term, x string) string {
	const (
		shortestMonth = 28 * 24 * 60 * 60
		maxSlices     = 15 * dataset.MaxGroups // a year has fewer than 15
	)
	width := t.Bucket.Width
	if width.Sign() == 0 {
		width = value.FromInt(shortestMonth)
	}
	slice := fmt.Sprintf("floor(%s / %s)::text", x, width.Positional())
	ends := d.with.and("SELECT %[1]s, min(%[2]s), max(%[2]s) FROM %[3]s WHERE %[2]s IS NOT NULL GROUP BY 1", slice, x, d.from)
	starts := make(map[string]string)
	d.fail(d.scan(d.ctx, ends, func(cells [][]byte) error {
		least, isLeast := parseValue(string(cells[1]))
		greatest, isGreatest := parseValue(string(cells[2]))
		switch {
		case !isLeast || !isGreatest:
			return fmt.Errorf("%s: a value has too many digits", t.Name)
		case len(starts) == maxSlices:
			return table.ErrGroups
		}
		start, last := t.Bucket.Start(least.As(t.Type.Kind)), t.Bucket.Start(greatest.As(t.Type.Kind))
		list := []string{start.Positional()}
		for start.Compare(last) < 0 {
			start = t.Bucket.End(start)
			list = append(list, start.Positional())
		}
		starts[string(cells[0])] = "{" + strings.Join(list, ",") + "}"
		return nil
	}))
	return fmt.Sprintf("(SELECT max(start) FROM unnest((%s ->> %s)::numeric[]) AS start WHERE start <= %s)", d.sql.bindDictionary(starts), slice, x)
}
