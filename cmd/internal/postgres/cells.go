package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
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

// readColumn returns the reading of a column. A number means the digits that the
// server prints: a cast would turn the real 0.1 into 0.10000000149.
func (s *snapshot) readColumn(ctx context.Context, column int) (reading, error) {
	cell := fmt.Sprintf("c%d", column)
	seconds := "extract(epoch FROM " + cell + ")::numeric"
	switch oid := s.types[column]; {
	case oid == pgtype.DateOID:
		return reading{seconds, value.Date}, nil
	case isTime(oid):
		return reading{seconds, value.Time}, nil
	case oid == pgtype.IntervalOID || oid == pgtype.TimeOID:
		s.note("column %s is read as a number of seconds", phrase.Quote(s.Header[column]))
		return reading{sql: seconds}, nil
	case isInteger(oid) || oid == pgtype.NumericOID || oid == pgpool.MoneyOID:
		return reading{sql: s.withoutMissing(cell + "::numeric")}, nil
	case oid == pgtype.Float4OID || oid == pgtype.Float8OID:
		return reading{sql: s.withoutMissing(cell + "::text::numeric")}, nil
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

// readText reads a column of text as a file's would be read. The server converts
// plain numbers. Every other spelling is read here, once, and the server gets a
// dictionary of them.
func (s *snapshot) readText(ctx context.Context, column int) (reading, error) {
	text := fmt.Sprintf(`btrim(c%d::text, E' \t\r\n')`, column)
	spellings := s.kept.and(`SELECT %[1]s, min(place) FROM kept WHERE %[1]s <> '' AND %[1]s !~ '%[2]s' GROUP BY 1 ORDER BY 2 LIMIT %[3]d`,
		text, plainNumber, maxSpellings+1)
	d := dictionary{numbers: make(map[string]string), missingMarks: s.request.Missing}
	seen := 0
	err := s.scan(ctx, spellings, func(cells [][]byte) error {
		seen++
		if seen > maxSpellings {
			return fmt.Errorf("column %s has more than %d different texts that are not plain numbers; cast it in the query",
				phrase.Quote(s.Header[column]), maxSpellings)
		}
		if err := d.add(string(cells[0])); err != nil {
			return s.blame(integer(cells[1]), column, err.Error())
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
		return reading{fmt.Sprintf("(%s ->> %s)::numeric", s.sql.bindDictionary(d.numbers), text), d.kind}, s.refuseNumbers(ctx, column, text)
	}
	number := fmt.Sprintf("(CASE WHEN %[1]s ~ '%[2]s' THEN %[1]s ELSE %[3]s ->> %[1]s END)::numeric", text, plainNumber, s.sql.bindDictionary(d.numbers))
	return reading{sql: s.withoutMissing(number)}, nil
}

// refuseNumbers finds a plain number in a column of dates.
func (s *snapshot) refuseNumbers(ctx context.Context, column int, text string) error {
	numbers := s.kept.and(`SELECT %[1]s, place FROM kept WHERE %[1]s ~ '%[2]s' LIMIT 1`, text, plainNumber)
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
