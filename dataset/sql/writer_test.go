package sql_test

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/sql"
	"github.com/pindown-opt/pindown/dataset/sql/postgres"
	"github.com/pindown-opt/pindown/dataset/sql/trino"
	"github.com/pindown-opt/pindown/internal/testutil/postgrestest"
	"github.com/pindown-opt/pindown/internal/testutil/trinotest"
	"github.com/pindown-opt/pindown/model/value"
)

// server is an empty schema in one of the engines.
type server struct {
	isTrino bool
	address string
	exec    func(statement string)
	opener  func(ctx context.Context, address, query string) (*sql.Dataset, error)
}

func onEachEngine(t *testing.T, test func(*testing.T, server)) {
	t.Parallel()
	t.Run("PostgreSQL", func(t *testing.T) {
		schema := postgrestest.New(t)
		test(t, server{false, schema.Address + "&timezone=Asia/Tokyo", func(statement string) { schema.Exec(statement) }, postgres.Open})
	})
	t.Run("Trino", func(t *testing.T) {
		address, exec := trinotest.New(t)
		test(t, server{true, address, exec, trino.Open})
	})
}

func (s server) open(t *testing.T, query string) *sql.Dataset {
	t.Helper()
	data, err := s.opener(t.Context(), s.address, query)
	require.NoError(t, err)
	t.Cleanup(data.Close)
	return data
}

// awkwardColumns are those of a random table. Berlin's clocks go back at 01:00Z on 27
// October 2024, and forward at 01:00Z on 31 March.
var awkwardColumns = []struct {
	name, sqlType string
	kind          value.Kind
	cells         []string
}{
	{"n", "bigint", value.Number, []string{"-7", "0", "3", "9007199254740993", "-9223372036854775807"}},
	{"price", "decimal(30,10)", value.Number, []string{"0.1", "-2.5", "3", "12345678901234567890.0000000001"}},
	{"x", "real", value.Number, []string{"0.1", "-2.5", "3", "1234.5677", "NaN", "Infinity"}},
	{"y", "double precision", value.Number, []string{"0.1", "0.3", "-12", "-0", "NaN", "Infinity", "-Infinity"}},
	{"day", "date", value.Date, []string{"2024-10-27", "2024-10-28", "1969-12-31", "9999-12-31"}},
	{"at", "timestamp(6) with time zone", value.Time, []string{
		"2024-10-26 21:59:59.999999 UTC", "2024-10-26 22:00:00 UTC", "2024-10-27 00:30:00 UTC", "2024-10-27 01:00:00 UTC", "2024-10-27 01:30:00.000001 UTC",
		"2024-10-31 23:30:00 UTC", "2024-03-31 01:10:00 UTC", "1969-12-31 23:59:59.5 UTC", "9999-12-30 12:00:00.123457 UTC",
	}},
	{"clock", "timestamp(3)", value.LocalTime, []string{"2024-10-27 02:30:00", "2024-10-28 00:00:00", "1960-02-29 23:59:59.999"}},
	{"opens", "time(6)", value.TimeOfDay, []string{"00:00:00", "09:30:00.000001"}},
	{"remark", "varchar", value.Text, []string{"a", "A", "a ", "é", "", `b"\,{%`, "NULL", `\'); DROP TABLE t; --`}},
	{"ok", "boolean", value.Boolean, []string{"true", "false"}},
}

var (
	awkwardConditions = []string{
		"n > 2.5", "n != 3", "n = 9007199254740993", "n = 9007199254740992", "n in (0, 3.0, 3.5)", "n < 1e30", "n <= -inf", "n = price",
		"price > 12345678901234567890", "price <= 0.09999999999999", "price < 1e25", "price - n >= 0",
		"x = 0.1", "x > 0.10000000001", "x < 1e300", "x = inf", "x = y", "x is null", "y - x = 0.2", "y <= 0.3", "y = 0", "y > 0",
		"y = 0.30000000000000001", "y < 0.30000000000000001", "day > 2024-10-27T12:00", "day = clock", "day < inf",
		"at >= 2024-10-27", "at < 2024-10-26T21:59:59.9999995Z", "at >= now() - 1d", "day(at) = 2024-10-27", "month(day) = month(clock)",
		"clock between 2024-10-27 and '2024-10-27 02:30'", "clock - day > 1h", "opens > 09:30", "not (n > 0 or remark = a)",
		"remark = a", "remark != a", "remark < a", "remark in ('a', '')", "remark like 'a_'", `remark like '%\%'`, "remark is null",
		`remark = '\''); DROP TABLE t; --'`, "ok", "ok = FALSE",
	}
	awkwardTerms = []string{
		"n", "price", "x", "y", "day", "at", "clock", "opens", "remark", "ok", "y - x", "price - n", "clock - day",
		"bucket(n, 2.5)", "bucket(price, 7)", "bucket(y, 0.1)", "bucket(x, 0.25)", "week(day)", "year(day)", "bucket(clock, 7h)", "month(clock)",
		"hour(at)", "day(at)", "week(at)", "month(at)", "bucket(at, 45m)", "bucket(opens, 1h)",
	}
)

// storeAwkwardRows fills the table t, and returns its rows by their ids.
func storeAwkwardRows(t *testing.T, s server) (rows [][]value.Value) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	var tuples, casts []string
	for id := range 60 {
		var row []value.Value
		var literals string
		for _, column := range awkwardColumns {
			v, literal := value.None(), "NULL"
			if i := random.IntN(len(column.cells) + 1); i < len(column.cells) {
				literal = "'" + strings.ReplaceAll(column.cells[i], "'", "''") + "'"
				if column.cells[i] != "NaN" {
					var err error
					v, err = value.Type{Kind: column.kind}.Parse(column.cells[i])
					require.NoError(t, err)
				}
			}
			row, literals = append(row, v), literals+literal+", "
		}
		rows, tuples = append(rows, row), append(tuples, fmt.Sprintf("(%s%d)", literals, id))
	}
	var names string
	for _, column := range awkwardColumns {
		names, casts = names+column.name+", ", append(casts, fmt.Sprintf("CAST(%s AS %s) AS %[1]s", column.name, column.sqlType))
	}
	s.exec(fmt.Sprintf("CREATE TABLE t AS SELECT %s, id FROM (VALUES %s) AS texts(%sid)", strings.Join(casts, ", "), strings.Join(tuples, ", "), names))
	return rows
}

func TestTheEngineComputesWhatExpressionsDo(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s server) {
		rows := storeAwkwardRows(t, s)
		data := s.open(t, "SELECT * FROM t")
		berlin, err := time.LoadLocation("Europe/Berlin")
		require.NoError(t, err)
		schema := &expr.Schema{
			Zone: berlin, Now: time.Date(2024, 10, 28, 1, 0, 0, 1, time.UTC),
			Type: func(column int) (value.Type, error) { return value.Type{Kind: data.Columns[column].Kind}, nil },
		}
		var names string
		for i, column := range awkwardColumns {
			require.Equal(t, column.kind, data.Columns[i].Kind, column.name)
			schema.Names, names = append(schema.Names, column.name), names+fmt.Sprintf("c%d, ", i)
		}
		w := sql.Writer{Dialect: data.Engine, Columns: data.Columns}
		var fields []string
		var checks []func(row expr.Row, cell []byte)
		for _, text := range awkwardConditions {
			filter, err := schema.Filter(expr.FromText(text))
			require.NoError(t, err, text)
			fields = append(fields, "CASE WHEN "+w.Condition(filter)+" THEN 1 END")
			checks = append(checks, func(row expr.Row, cell []byte) {
				holds, _ := filter.Holds(row)
				assert.Equal(t, holds, cell != nil, "%s, of %v", text, row(filter.Columns()[0]))
			})
		}
		for _, text := range awkwardTerms {
			term, err := schema.Term(expr.FromText(text))
			require.NoError(t, err, text)
			operand := w.Term(term)
			fields = append(fields, operand.SQL)
			checks = append(checks, func(row expr.Row, cell []byte) {
				want, _ := term.Of(row)
				got, err := value.None(), error(nil)
				if cell != nil {
					got, err = operand.Parse(string(cell))
				}
				assert.True(t, err == nil && want.Compare(got) == 0 && want.Kind() == got.Kind(), "%s of %v is %v, not %s", text, row(term.Column), want, cell)
			})
		}
		seen := 0
		err = data.Each(t.Context(), fmt.Sprintf("SELECT %s, id FROM t AS given(%sid)", strings.Join(fields, ", "), names), func(cells [][]byte) error {
			id, err := strconv.Atoi(string(cells[len(checks)]))
			for i, check := range checks {
				check(func(column int) value.Value { return rows[id][column] }, cells[i])
			}
			seen++
			return err
		})
		require.NoError(t, cmp.Or(w.Err, err))
		assert.Equal(t, len(rows), seen)
	})
}
