package postgres

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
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
	for _, column := range l.Numeric() {
		isMarginOfDates := s.kind != value.Number && (column == l.Margin || column == l.Plus)
		if kind := s.kindOf(column); (kind == value.Duration || kind == value.TimeOfDay) && !isMarginOfDates {
			s.note("column %s is read as a number of seconds", phrase.Quote(s.Header[column]))
		}
	}

	low, high, margin, err := s.ends(readings)
	if err != nil {
		return err
	}
	terms := make([]string, len(s.keys))
	for i, key := range s.keys {
		terms[i] = s.printable(key)
	}
	s.sql = s.sql.and(`, listed AS (
		SELECT kept.*, %s COLLATE "C" AS grp, %s AS id, coalesce(%s, '-Infinity') AS low, coalesce(%s, 'Infinity') AS high,
			%s AS cost, %s AS size, %s AS margin FROM kept
	), item AS (SELECT * FROM listed WHERE size IS DISTINCT FROM 0)`,
		tuple(terms), s.text(l.ID), low, high, readings[l.Cost].sql, readings[l.Count].sql, margin)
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
func (s *snapshot) ends(readings map[int]reading) (low, high, margin string, err error) {
	l := s.Layout
	if s.endType() == "float8" {
		return fmt.Sprintf("c%d::float8", l.Low), fmt.Sprintf("c%d::float8", l.High), "0", nil
	}
	if l.Form == columns.LowHigh {
		return readings[l.Low].sql, readings[l.High].sql, "0", nil
	}
	if s.kind != value.Number && l.FixedMargin == "" {
		low, high, margin = s.endsOfDates(readings)
		return low, high, margin, nil
	}
	estimate, minus, plus := readings[l.Estimate].sql, readings[l.Margin].sql, readings[l.Margin].sql
	if l.FixedMargin != "" {
		minus, err = s.fixedMargin()
		plus = minus
	}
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
	return low, high, plus, err
}

// fixedMargin binds the margin that the user gave for every row, in seconds for dates.
func (s *snapshot) fixedMargin() (string, error) {
	text, _ := numeral.CutPlusMinus(s.Layout.FixedMargin)
	if s.kind != value.Number {
		seconds, err := value.ParseDuration(text)
		if err != nil {
			return "", fmt.Errorf("--margin %s: %w", s.Layout.FixedMargin, err)
		}
		return s.sql.bind(seconds.Positional()) + "::numeric", nil
	}
	if text = strings.TrimSpace(strings.TrimSuffix(text, "%")); numeral.Classify(text) == numeral.WithComma {
		text = numeral.Plain(text, ',')
	}
	size, ok := value.ParseDecimal(text)
	if !ok || size.Sign() < 0 {
		return "", fmt.Errorf("--margin %s is not a margin such as ±3 or ±5%%", s.Layout.FixedMargin)
	}
	return s.sql.bind(size.Positional()) + "::numeric", nil
}

// endsOfDates leaves it to the server to move a date by an interval, since a month
// has no fixed length, and nor has a day in a zone.
func (s *snapshot) endsOfDates(readings map[int]reading) (low, high, margin string) {
	l := s.Layout
	minus, plusColumn := fmt.Sprintf("c%d", l.Margin), l.Margin
	if l.Form == columns.Offsets {
		minus, plusColumn = fmt.Sprintf("greatest(%[1]s, -%[1]s)", minus), l.Plus
	}
	date, fraction := fmt.Sprintf("c%d", l.Estimate), "0"
	if seconds := readings[l.Estimate].sql; s.kindOf(l.Estimate) == value.Text {
		date, fraction = "(to_timestamp(floor("+seconds+")) AT TIME ZONE 'UTC')", seconds+" - floor("+seconds+")"
	}
	low = fmt.Sprintf("extract(epoch FROM %s - %s)::numeric + %s", date, minus, fraction)
	high = fmt.Sprintf("extract(epoch FROM %s + c%d)::numeric + %s", date, plusColumn, fraction)
	return low, high, readings[plusColumn].sql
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
