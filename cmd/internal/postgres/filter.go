package postgres

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/model/value"
)

// given returns the user's query as a relation with the columns c0, c1, ….
func (s *snapshot) given() string {
	return fmt.Sprintf("(%s) AS given(%s)", pgpool.AsSubquery(s.request.Query), s.cells())
}

func (s *snapshot) cells() string { return strings.Join(pgpool.ColumnNames(len(s.types)), ", ") }

// numbered returns the rows of the query that meet a condition, each with its number among those as "place".
func (s *snapshot) numbered(condition string) string {
	return fmt.Sprintf("(SELECT row_number() OVER () AS place, * FROM %s WHERE %s) AS numbered", s.given(), condition)
}

// filtersFirst reports whether rows are numbered after the filter, which can
// then use an index. Numbers that serve as ids must not depend on the filter.
func (s *snapshot) filtersFirst() bool { return s.Layout.ID >= 0 && !s.request.Where.IsZero() }

// defineKept defines the relation "kept": the rows that pass the filter, each with its "place".
func (s *snapshot) defineKept(ctx context.Context) error {
	filter, err := s.schema().Filter(s.request.Where)
	if err != nil {
		return err
	}
	d := &dialect{snapshot: s, ctx: ctx, from: s.numbered("true"), unreadable: make(map[int][]string)}
	before, after := "true", filter.SQL(d)
	if d.err != nil {
		return d.err
	}
	if s.filtersFirst() {
		before, after = s.indexHints(filter)+after, before
	}
	s.sql = s.sql.and("WITH kept AS (SELECT * FROM %s WHERE %s)", s.numbered(before), after)
	s.kept = s.sql
	return s.refuseUndecided(ctx, filter, d.unreadable)
}

// refuseUndecided fails if a row's fate hangs on a text that is no number or time.
// The filter itself judges the rows that have such a text.
func (s *snapshot) refuseUndecided(ctx context.Context, filter *expr.Filter, unreadable map[int][]string) error {
	var cells []string
	for _, column := range filter.Columns() {
		cells = append(cells, s.cell(column))
	}
	for _, column := range filter.Columns() {
		if unreadable[column] == nil {
			continue
		}
		var st statement
		texts := st.bindArray(unreadable[column], "text")
		st = st.and("SELECT DISTINCT %s FROM %s WHERE %s = ANY(%s)", tuple(cells), s.given(), s.trimmed(column), texts)
		err := s.scan(ctx, st, func(row [][]byte) error {
			values := make(map[int]value.Value)
			for i, printed := range parseTuple(row[0], len(cells)) {
				column := filter.Columns()[i]
				values[column] = valueOf(s.kindOf(column), printed)
			}
			_, err := filter.Holds(func(column int) value.Value { return values[column] })
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// tuple joins cells or terms into one text that keeps them apart. Only a null is empty.
func tuple(expressions []string) string {
	switch len(expressions) {
	case 0:
		return "''"
	case 1: // which is far quicker
		return "coalesce((" + expressions[0] + ")::text, '')"
	}
	return "to_json(ARRAY[(" + strings.Join(expressions, ")::text, (") + ")::text])::text"
}

func parseTuple(text []byte, length int) []string {
	elements := []string{string(text)}
	if length > 1 {
		elements = nil
		_ = json.Unmarshal(text, &elements) // the server wrote it
	}
	return elements[:length]
}

// indexHints returns conditions on bare columns, each followed by AND. The filter
// implies them, and an index can serve them, which it cannot the filter's own.
func (s *snapshot) indexHints(filter *expr.Filter) (hints string) {
	if filter.Op == expr.All {
		for _, part := range filter.Parts {
			hints += s.indexHints(part)
		}
		return hints
	}
	if filter.Op != expr.In || !filter.Term.IsColumn() {
		return ""
	}
	cuts := filter.Set.Cuts
	for i, cut := range cuts {
		// Whatever the collation, texts with equal bytes are equal. Their order may differ.
		isPoint := !filter.Set.StartsIn && i^1 < len(cuts) && cuts[i^1].Value == cut.Value
		if _, cast := s.native(filter.Term.Column, cut.Value); cast == "" || (cast == "text" && !isPoint) {
			return ""
		}
	}
	return filter.SQL(bareDialect{s}) + " AND "
}

// bareDialect compares columns in their own types.
type bareDialect struct{ *snapshot }

func (d bareDialect) Term(t *expr.Term) string { return fmt.Sprintf("c%d", t.Column) }

func (d bareDialect) Constant(t *expr.Term, v value.Value) string {
	text, cast := d.native(t.Column, v)
	return d.sql.bind(text) + "::" + cast
}

// native spells a value in a type that an index on the column takes. The type is
// empty if there is none that holds the value exactly.
func (s *snapshot) native(column int, v value.Value) (text, cast string) {
	_, exponent, isShort := v.Decimal()
	const microsecond = -6
	switch oid := s.types[column]; {
	case oid == pgtype.TextOID || oid == pgtype.VarcharOID:
		return v.String(), "text"
	case !isShort:
	case (oid == pgtype.Int2OID || oid == pgtype.Int4OID || oid == pgtype.Int8OID) && exponent >= 0 && len(v.Positional()) <= 18:
		return v.WithPlaces(0).Positional(), "int8"
	case oid == pgtype.NumericOID:
		return v.Positional(), "numeric"
	case oid == pgtype.Float8OID && value.FromFloat(v.Float64()).Compare(v) == 0:
		return v.Positional(), "float8"
	case s.kindOf(column).OnCalendar() && exponent >= microsecond && v.Time().Year() > 0:
		if oid == pgtype.TimestamptzOID {
			return v.Time().Format(time.RFC3339Nano), "timestamptz"
		}
		return v.Time().Format(time.RFC3339Nano), "timestamp" // which drops the zone
	}
	return "", ""
}
