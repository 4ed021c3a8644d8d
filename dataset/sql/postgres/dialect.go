package postgres

import (
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/dataset/sql"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/model/value"
)

// inSeconds has the types that are read as a number of seconds.
var inSeconds = map[uint32]value.Kind{
	pgtype.DateOID: value.Date, pgtype.TimestampOID: value.LocalTime, pgtype.TimestamptzOID: value.Time,
	pgtype.TimeOID: value.TimeOfDay, pgtype.IntervalOID: value.Duration,
}

// Columns returns those of a query's result. A type that is no number, time or boolean is text.
func Columns(fields []pgconn.FieldDescription) (columns []sql.Column) {
	const microsecondPlaces = 6
	types := pgtype.NewMap()
	for i, field := range fields {
		c, name := sql.Column{Name: field.Name, Stored: "text"}, fmt.Sprint("c", i)
		if known, ok := types.TypeForOID(field.DataTypeOID); ok {
			c.Stored = known.Name
		}
		switch oid := field.DataTypeOID; oid {
		case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID:
			c.Operand = sql.Integer(name, value.Number)
		case pgtype.BoolOID:
			c.Operand = sql.Integer(name+"::int", value.Boolean)
		case pgtype.Float4OID, pgtype.Float8OID, pgtype.NumericOID:
			c.Bare = sql.Operand{SQL: name, Type: c.Stored, Bits: map[uint32]int{pgtype.Float4OID: 32, pgtype.Float8OID: 64}[oid]}
			c.Operand = c.Bare
			c.SQL = "nullif(" + name + ", 'NaN')"
		case pgpool.MoneyOID:
			c.Operand, c.Stored = numeric(name+"::numeric"), "money"
		case pgtype.DateOID, pgtype.TimestampOID, pgtype.TimestamptzOID:
			c.Bare = sql.Calendar(name, c.Stored, inSeconds[oid], microsecondPlaces)
			fallthrough
		case pgtype.TimeOID, pgtype.IntervalOID:
			c.Operand = numeric("extract(epoch FROM " + name + ")::numeric")
			c.Kind = inSeconds[oid]
		case pgtype.TextOID, pgtype.VarcharOID:
			c.Bare = sql.Operand{SQL: name, Type: "text", Kind: value.Text}
			fallthrough
		default:
			c.Operand = sql.Operand{SQL: Text(name, oid), Type: "text", Kind: value.Text}
		}
		columns = append(columns, c)
	}
	return columns
}

// Text returns a column of any type as text that compares by its bytes.
func Text(name string, oid uint32) string {
	if oid == pgtype.InetOID { // a cast would add a mask to one that is printed without
		return fmt.Sprintf(`(abbrev(%s) COLLATE "C")`, name)
	}
	return fmt.Sprintf(`(%s::text COLLATE "C")`, name)
}

func numeric(expression string) sql.Operand { return sql.Operand{SQL: expression, Type: "numeric"} }

// Dialect is the [sql.Dialect] of PostgreSQL 14 and later. All its arithmetic is in numerics.
type Dialect struct{}

// Quote writes an escape string, which no setting changes the meaning of.
func (Dialect) Quote(text string) string {
	return "E'" + strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(text) + "'"
}

// Array writes a constant.
func (Dialect) Array(elementType string, numbers []string) string {
	return fmt.Sprintf("'{%s}'::%s[]", strings.Join(numbers, ","), elementType)
}

// Widen takes a float for the digits that the server prints: a cast would round it to 15.
func (Dialect) Widen(x sql.Operand) sql.Operand {
	if x.Bits > 0 {
		return numeric(x.SQL + "::text::numeric")
	}
	return numeric(x.SQL + "::numeric")
}

// Subtract gives null for two equal infinities.
func (Dialect) Subtract(a, b sql.Operand) sql.Operand {
	return numeric(fmt.Sprintf("trim_scale(nullif(%s - %s, 'NaN'))", a.SQL, b.SQL))
}

// Floor leaves an infinity as it is, whose remainder is NaN.
func (Dialect) Floor(x sql.Operand, shift string, width value.Value) sql.Operand {
	return numeric(fmt.Sprintf("trim_scale(%s - coalesce(nullif(mod(mod(%[1]s + %s, %s) + %[3]s, %[3]s), 'NaN'), 0))", x.SQL, shift, width.Positional()))
}

// Truncate does not depend on the session's zone.
func (Dialect) Truncate(unit, seconds string) string {
	return fmt.Sprintf("trim_scale(extract(epoch FROM date_trunc('%s', to_timestamp(%s) AT TIME ZONE 'UTC'))::numeric)", unit, seconds)
}

// Fence adds an empty branch of a union. That also hides the column's statistics, by
// which the planner would expect a cell for each value, and sort all rows on one core.
// The branch has a FROM, since without one the plan cannot be parallel.
func (Dialect) Fence(selection string, fields int) string {
	return selection + " UNION ALL SELECT NULL" + strings.Repeat(", NULL", fields-1) + " FROM (VALUES (1), (2)) AS none WHERE FALSE"
}
