package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// defineItems defines the relation "listed", which has the fields of an item for
// each kept row, and "item", which leaves out the rows that stand for no value.
func (s *snapshot) defineItems(ctx context.Context) error {
	l := s.Layout
	if l.Form == columns.OneCell || l.Form == columns.Buckets {
		return errors.New("in a database, intervals in one cell and cumulative buckets are not read; compute a low and a high in the query")
	}
	readings := map[int]reading{-1: {sql: "1::numeric"}} // an absent cost or count is 1
	for _, column := range l.Numeric() {
		r, err := s.readColumn(ctx, column)
		if err != nil {
			return err
		}
		readings[column] = r
	}
	if err := s.findKind(readings); err != nil {
		return err
	}

	low, high, margin := s.ends(readings)
	s.sql = s.sql.and(`, listed AS (
		SELECT kept.*, coalesce(%s, '') AS grp, %s AS id, coalesce(%s, '-Infinity') AS low, coalesce(%s, 'Infinity') AS high,
			%s AS cost, %s AS size, %s AS margin FROM kept
	), item AS (SELECT * FROM listed WHERE size IS DISTINCT FROM 0)`,
		s.text(s.by), s.text(l.ID), low, high, readings[l.Cost].sql, readings[l.Count].sql, margin)
	return nil
}

// findKind decides whether the bounds are numbers or dates.
func (s *snapshot) findKind(readings map[int]reading) error {
	l := s.Layout
	for _, column := range []int{l.Margin, l.Plus, l.Cost, l.Count} {
		if readings[column].kind != value.Number {
			return fmt.Errorf("column %s holds dates, where numbers are needed", phrase.Quote(s.Header[column]))
		}
	}
	first, second := max(l.Low, l.Estimate), max(l.High, l.Estimate)
	s.kind = max(readings[first].kind, readings[second].kind)
	switch {
	case s.kind == value.Number:
		return nil
	case readings[first].kind == value.Number || readings[second].kind == value.Number:
		return fmt.Errorf("of the columns %s, one holds dates and the other does not", phrase.List([]string{s.Header[first], s.Header[second]}))
	case !s.request.Dates:
		return fmt.Errorf("column %s holds dates, where numbers are needed", phrase.Quote(s.Header[first]))
	}
	for _, column := range []int{l.Margin, l.Plus} {
		if column >= 0 && s.types[column] != pgtype.IntervalOID {
			return fmt.Errorf("column %s is the margin of a date, so it must have the type interval", phrase.Quote(s.Header[column]))
		}
	}
	return nil
}

// ends returns the SQL of a row's bounds, and of the least of its margins.
func (s *snapshot) ends(readings map[int]reading) (low, high, margin string) {
	l := s.Layout
	if s.endType() == "float8" {
		return fmt.Sprintf("c%d::float8", l.Low), fmt.Sprintf("c%d::float8", l.High), "0"
	}
	if l.Form == columns.LowHigh {
		return readings[l.Low].sql, readings[l.High].sql, "0"
	}
	estimate, minus, plus := readings[l.Estimate].sql, readings[l.Margin].sql, readings[l.Margin].sql
	if l.Form == columns.Offsets {
		minus, plus = "abs("+minus+")", readings[l.Plus].sql // a distance downwards may be written with its sign
	}
	unit := "1"
	switch l.MarginUnit {
	case columns.Percent:
		unit = "abs(" + estimate + ") * 0.01"
	case columns.Fraction:
		unit = "abs(" + estimate + ")"
	}
	low = fmt.Sprintf("%s - %s * %s", estimate, minus, unit)
	high = fmt.Sprintf("%s + %s * %s", estimate, plus, unit)
	return low, high, plus
}

// endType is the type of the bounds: float8, which sorts faster, where that is exact.
func (s *snapshot) endType() string {
	if s.Layout.Form != columns.LowHigh || len(s.request.Missing) > 0 {
		return "numeric"
	}
	for _, column := range s.Layout.Bounds() {
		oid := s.types[column]
		if oid != pgtype.Float8OID && oid != pgtype.Int2OID && oid != pgtype.Int4OID {
			return "numeric"
		}
	}
	return "float8"
}

// text returns a column as text, or NULL for −1. A cast would add a mask to an
// inet that is printed without one.
func (s *snapshot) text(column int) string {
	switch {
	case column < 0:
		return "NULL::text"
	case s.types[column] == pgtype.InetOID:
		return fmt.Sprintf("abbrev(c%d)", column)
	}
	return fmt.Sprintf("c%d::text", column)
}
