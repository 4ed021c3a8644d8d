package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

const (
	// plainNumber matches the text that the server and a file's reader take alike.
	plainNumber = `^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]{1,2})?$`

	// maxSpellings is the most different texts, other than plain numbers, in one column.
	maxSpellings = 100_000
)

// reading is how a column gives numbers.
type reading struct {
	sql  string // of the type numeric, and NULL for a missing number
	kind value.Kind
}

// readColumn returns the reading of a column.
func (s *snapshot) readColumn(ctx context.Context, column int) (reading, error) {
	switch kind := s.kindOf(column); {
	case kind == value.Number:
		return reading{sql: s.withoutMissing(s.decimal(column))}, nil
	case kind.OnCalendar():
		return reading{s.decimal(column), min(kind, value.Time)}, nil // a time with no zone is UTC
	case kind.InSeconds():
		return reading{sql: s.decimal(column)}, nil
	}
	return s.readText(ctx, column)
}

// withoutMissing makes NULL of the numbers that were given to --missing, such as -999.
func (s *snapshot) withoutMissing(number string) string {
	for _, mark := range s.request.Missing {
		if value, ok := value.ParseDecimal(mark); ok {
			number = fmt.Sprintf("nullif(%s, %s::numeric)", number, s.sql.bind(value.String()))
		}
	}
	return number
}

func (s *snapshot) trimmed(column int) string { return "btrim(" + s.text(column) + `, E' \t\r\n')` }

func (s *snapshot) isPlainNumber(column int) string {
	return s.trimmed(column) + " ~ '" + plainNumber + "'"
}

// scanSpellings visits the different texts of a column in a relation, with the place
// of the first of each. It leaves out the empty one, and those that are plain.
func (s *snapshot) scanSpellings(ctx context.Context, with statement, from string, column int, plain string, visit func(text string, place int64) error) error {
	spellings := with.and(`SELECT %[1]s, min(place) FROM %[2]s WHERE %[1]s <> '' AND NOT %[3]s GROUP BY 1 ORDER BY 2 LIMIT %[4]d`,
		s.trimmed(column), from, plain, maxSpellings+1)
	seen := 0
	return s.scan(ctx, spellings, func(cells [][]byte) error {
		seen++
		if seen > maxSpellings {
			return fmt.Errorf("column %s has more than %d different texts that are not plain numbers; cast it in the query",
				phrase.Quote(s.Header[column]), maxSpellings)
		}
		return visit(string(cells[0]), integer(cells[1]))
	})
}

// lookUp returns a column of text as numbers. The server converts those that are
// plain. Every other spelling has been read here, once, and is in the dictionary.
func (s *snapshot) lookUp(column int, plain string, numbers map[string]string) string {
	return fmt.Sprintf("(CASE WHEN %[1]s THEN %[2]s ELSE %[3]s ->> %[2]s END)::numeric", plain, s.trimmed(column), s.sql.bindDictionary(numbers))
}

// readText reads a column of text as a file's would be read.
func (s *snapshot) readText(ctx context.Context, column int) (reading, error) {
	d, plain := dictionary{numbers: make(map[string]string), missingMarks: s.request.Missing}, s.isPlainNumber(column)
	err := s.scanSpellings(ctx, s.kept, "kept", column, plain, func(text string, place int64) error {
		if err := d.add(text); err != nil {
			return s.blame(place, column, err.Error())
		}
		return nil
	})
	if err != nil {
		return reading{}, err
	}
	if len(d.missing) > 0 {
		s.note("in column %s, a missing number is written %s", phrase.Quote(s.Header[column]), phrase.List(d.missing))
	}
	if d.example != "" {
		s.note("in column %s, %s is read as %s", phrase.Quote(s.Header[column]), phrase.Quote(d.example), d.numbers[d.example])
	}
	if d.kind != value.Number {
		return reading{s.lookUp(column, plain, d.numbers), d.kind}, s.refuseNumbers(ctx, column)
	}
	return reading{sql: s.withoutMissing(s.lookUp(column, plain, d.numbers))}, nil
}

// refuseNumbers finds a plain number in a column of dates.
func (s *snapshot) refuseNumbers(ctx context.Context, column int) error {
	numbers := s.kept.and("SELECT %s, place FROM kept WHERE %s LIMIT 1", s.trimmed(column), s.isPlainNumber(column))
	return s.scan(ctx, numbers, func(cells [][]byte) error {
		return s.blame(integer(cells[1]), column, phrase.Quote(string(cells[0]))+" is a number among dates")
	})
}

// dictionary holds the spellings of one column.
type dictionary struct {
	numbers      map[string]string // without those that stand for no number
	missingMarks []string

	kind    value.Kind
	missing []string // the marks that were met
	example string   // the first number that was not a date
}

func (d *dictionary) add(text string) error {
	cell, notNumber := table.ReadCell(text, d.missingMarks)
	if notNumber == nil && cell.Missing {
		d.missing = append(d.missing, text)
		return nil
	}
	if notNumber == nil && d.kind == value.Number {
		d.numbers[text] = strconv.FormatFloat(cell.Value, 'g', -1, 64)
		d.example = cmp.Or(d.example, text)
		return nil
	}
	seconds, err := value.ParseTime(text)
	kind := min(seconds.Kind(), value.Time) // a time with no zone is UTC
	switch {
	case errors.Is(err, value.ErrNotTime) && d.kind == value.Number:
		return notNumber
	case err != nil:
		return err
	case d.example != "":
		return fmt.Errorf("%s is a date among numbers", phrase.Quote(text))
	}
	d.numbers[text] = seconds.Positional()
	d.kind = max(d.kind, kind)
	return nil
}
