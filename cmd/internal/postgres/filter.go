package postgres

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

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
	before := "true"
	after, unreadable, err := s.condition(ctx, filter)
	if err != nil {
		return err
	}
	if s.filtersFirst() {
		before, after = after, before
	}
	s.sql = s.sql.and("WITH kept AS (SELECT * FROM %s WHERE %s)", s.numbered(before), after)
	s.kept = s.sql
	return s.refuseUndecided(ctx, filter, unreadable)
}

// refuseUndecided fails if a row's fate hangs on a text that is no number or time.
// The filter itself judges the rows that have such a text.
func (s *snapshot) refuseUndecided(ctx context.Context, filter *expr.Filter, unreadable map[int][]string) error {
	var cells []string
	for _, column := range filter.Columns() {
		cells = append(cells, s.printable(&expr.Term{Column: column, Minus: -1}))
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
