package postgres

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/cmd/internal/filter"
	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
)

// given returns the user's query as a relation with the columns c0, c1, ….
func (s *snapshot) given() string {
	return fmt.Sprintf("(%s) AS given(%s)", pgpool.AsSubquery(s.request.Query), s.cells())
}

func (s *snapshot) cells() string { return strings.Join(pgpool.ColumnNames(len(s.types)), ", ") }

// filtersFirst reports whether rows are numbered after the filter, which can
// then use an index. Numbers that serve as ids must not depend on the filter.
func (s *snapshot) filtersFirst() bool { return s.Layout.ID >= 0 && len(s.request.Where) > 0 }

// defineKept defines the relation "kept": the rows that meet the conditions,
// each with its number as "place".
func (s *snapshot) defineKept(context.Context) error {
	comparisons := []string{"true"}
	for _, condition := range s.request.Where {
		comparison, err := s.comparison(condition)
		if err != nil {
			return err
		}
		comparisons = append(comparisons, comparison)
	}
	before, after := "true", strings.Join(comparisons, " AND ")
	if s.filtersFirst() {
		before, after = after, before
	}
	s.sql = s.sql.and(`WITH kept AS (
		SELECT * FROM (SELECT row_number() OVER () AS place, * FROM %s WHERE %s) AS numbered WHERE %s)`, s.given(), before, after)
	s.kept = s.sql
	return nil
}

// comparison returns a condition in SQL, with its value read in the column's type.
func (s *snapshot) comparison(c filter.Condition) (string, error) {
	column, err := columns.Find(columns.Table{Header: s.Header}, c.Column)
	switch {
	case err != nil:
		return "", c.Errorf("%v", err)
	case column < 0:
		return "", c.UnknownColumn(s.Header)
	}
	cell := fmt.Sprintf("c%d", column)
	compare := func(cell, value, cast string) string {
		return fmt.Sprintf("%s %s %s%s", cell, c.Op, s.sql.bind(value), cast)
	}
	notNaN := " AND " + cell + " <> 'NaN'" // to PostgreSQL, NaN is above every number

	switch oid := s.types[column]; {
	case isInteger(oid):
		value, err := c.Decimal()
		if _, notInt64 := strconv.ParseInt(value.String(), 10, 64); notInt64 == nil {
			return compare(cell, value.String(), "::int8"), err // an index serves only this form
		}
		return compare(cell, value.String(), "::numeric"), err
	case oid == pgtype.NumericOID:
		value, err := c.Decimal()
		return compare(cell, value.String(), "::numeric") + notNaN, err
	case oid == pgpool.MoneyOID:
		value, err := c.Decimal()
		return compare(cell+"::numeric", value.String(), "::numeric"), err
	case oid == pgtype.Float4OID || oid == pgtype.Float8OID:
		value, err := c.Float()
		if oid == pgtype.Float4OID && math.Abs(value) <= math.MaxFloat32 {
			value = float64(float32(value)) // the real 0.1 equals 0.1
		}
		return compare(cell, strconv.FormatFloat(value, 'g', -1, 64), "::float8") + notNaN, err
	case isTime(oid):
		value, err := c.Time()
		cast := "::timestamp" // drops the zone, which is UTC
		if oid == pgtype.TimestamptzOID {
			cast = "::timestamptz"
		}
		return compare(cell, value.Time().Format(time.RFC3339Nano), cast), err
	case isText(oid) && c.Op != filter.Equal:
		return compare(cell+`::text COLLATE "C"`, c.Value, "::text"), nil // by bytes, as in a file
	}
	return compare(cell, c.Value, ""), nil // the server reads the value in the column's type
}

func isInteger(oid uint32) bool {
	return oid == pgtype.Int2OID || oid == pgtype.Int4OID || oid == pgtype.Int8OID
}

func isTime(oid uint32) bool {
	return oid == pgtype.DateOID || oid == pgtype.TimestampOID || oid == pgtype.TimestamptzOID
}

func isText(oid uint32) bool {
	return oid == pgtype.TextOID || oid == pgtype.VarcharOID || oid == pgtype.BPCharOID
}
