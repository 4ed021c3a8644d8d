package sql_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/internal/bracket"
	"github.com/pindown-opt/pindown/dataset/sql"
	"github.com/pindown-opt/pindown/dataset/sql/postgres"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// integers is a relation of the thousands of integers i from one number on.
func (s server) integers(from, thousands int) string {
	if s.isTrino {
		return fmt.Sprintf("(SELECT %d + 1000 * a + b AS i FROM UNNEST(sequence(0, %d)) AS t(a), UNNEST(sequence(0, 999)) AS u(b)) AS integers", from, thousands-1)
	}
	return fmt.Sprintf("generate_series(%d::int8, %d) AS integers(i)", from, from+1000*thousands-1)
}

func exprs(texts ...string) (list []expr.Expr) {
	for _, text := range texts {
		list = append(list, expr.FromText(text))
	}
	return list
}

// requireSame compares an answer with the sorted values.
func requireSame(t *testing.T, query dataset.Query, values []value.Value, got dataset.Answer, name string) {
	t.Helper()
	values = slices.DeleteFunc(values, value.Value.IsNull)
	slices.SortFunc(values, value.Value.Compare)
	require.True(t, got.Resolved && got.Counted, name)
	require.Equal(t, int64(len(values)), got.Values, name)
	var ranks []int64
	if len(values) > 0 && !query.CDFOnly {
		ranks, _ = query.Target.Ranks(got.Values)
	}
	require.Len(t, got.Windows, len(ranks), name)
	for i, w := range got.Windows {
		want := values[ranks[i]-1]
		assert.True(t, w.IsPoint() && w.Low.Compare(want) == 0 && w.Low.Kind() == want.Kind(), "%s: rank %d is %v, not %v", name, ranks[i], want, w.Range)
	}
	require.Len(t, got.CDF, len(query.CDF), name)
	for _, count := range got.CDF {
		atMost := len(slices.DeleteFunc(slices.Clone(values), func(v value.Value) bool { return v.Compare(count.At) > 0 }))
		assert.Equal(t, dataset.Count{At: count.At, Low: int64(atMost), High: int64(atMost)}, count, name)
	}
}

// largeColumns are functions of a shuffled integer h, in SQL and in Go.
var largeColumns = []struct {
	name, sql string
	of        func(h int64) value.Value
}{
	{"ties", "h % 3", func(h int64) value.Value { return value.FromInt(h % 3) }},
	{"long", "9007199254740993000 + h", func(h int64) value.Value { return value.FromInt(9007199254740993000 + h) }},
	{"fine", "CAST('12345678901234567890.5' AS decimal(31,10)) + h * 0.0000000001", func(h int64) value.Value {
		return value.FromDecimal(1234567890123456789, 1).Add(value.FromDecimal(5e9+h, -10))
	}},
	{"single", "CAST(h AS real) / CAST(10 AS real)", func(h int64) value.Value { return value.FromDecimal(h, -1) }},
	{"wild", "CAST(CASE h % 10 WHEN 0 THEN NULL WHEN 1 THEN 'NaN' WHEN 2 THEN 'Infinity' WHEN 3 THEN '-Infinity' WHEN 4 THEN '-0' ELSE CAST(h - 9000 AS varchar) END AS double precision)",
		func(h int64) value.Value {
			return []value.Value{value.None(), value.None(), value.Inf(1), value.Inf(-1), {}, value.FromInt(h - 9000)}[min(h%10, 5)]
		}},
	{"skewed", "CAST(CASE WHEN h % 100 > 1 THEN '0' ELSE '1e' || CAST(h % 601 - 300 AS varchar) END AS double precision)", func(h int64) value.Value {
		return value.FromDecimal(1-min(h%100/2, 1), int(h%601-300))
	}},
	{"at", "TIMESTAMP '2026-03-01 00:00:00' + h * INTERVAL '7' SECOND", func(h int64) value.Value {
		return value.FromTime(time.Date(2026, 3, 1, 0, 0, 7*int(h), 0, time.UTC)).As(value.LocalTime)
	}},
}

func TestQuantilesOfEveryTypeAreExact(t *testing.T) {
	const thousands = 60 // so that the two large groups get brackets
	target := model.Together(model.Min(), model.Quantile(0.125), model.Interpolated(model.Quantile(1.0/3)), model.Median(), model.Quantile(0.99), model.Max(), model.Rank(7))
	onEachEngine(t, func(t *testing.T, s server) {
		fields := "CASE WHEN i < 50 THEN 'few' WHEN i % 2 = 0 THEN 'o''hare' END AS site"
		for _, c := range largeColumns {
			fields += fmt.Sprintf(", %s AS %s", c.sql, c.name)
		}
		s.exec(fmt.Sprintf("CREATE TABLE t AS SELECT %s FROM (SELECT i, i * 7919 %% 20011 AS h FROM %s) AS shuffled", fields, s.integers(0, thousands)))
		data := s.open(t, "SELECT * FROM t -- all of it\n;")
		query := dataset.Query{Target: target, By: exprs("site")}
		for _, c := range largeColumns {
			query.Of = append(query.Of, expr.Column(c.name))
		}
		report, err := dataset.Run(t.Context(), data, query)
		require.NoError(t, err)
		valuesOf := func(column int, keeps func(i int64) bool) (values []value.Value) {
			for i := range int64(1000 * thousands) {
				if keeps(i) {
					values = append(values, largeColumns[column].of(i*7919%20011))
				}
			}
			return values
		}
		for column, c := range report.Columns {
			require.Len(t, c.Groups, 3)
			for i, key := range []value.Value{value.FromText("few"), value.FromText("o'hare"), value.None()} {
				assert.Equal(t, []value.Value{key}, c.Groups[i].Keys)
				isMember := func(row int64) bool { return (row < 50 && i == 0) || (row >= 50 && int64(i) == 1+row%2) }
				requireSame(t, query, valuesOf(column, isMember), c.Groups[i].Answer, c.Name)
			}
		}
		assert.Less(t, report.Rows, int64(5000))

		query = dataset.Query{Of: exprs("wild"), Target: target, CDF: []value.Value{value.FromInt(0), value.Inf(-1), value.FromText("7.00000000000000000001")}}
		for _, query.CDFOnly = range []bool{false, true} {
			report, err = dataset.Run(t.Context(), data, query)
			require.NoError(t, err)
			requireSame(t, query, valuesOf(4, func(int64) bool { return true }), report.Columns[0].Groups[0].Answer, "wild")
		}
		assert.Equal(t, 1, report.Rounds)
	})
}

func TestTheAnswerIsOfTheLastSnapshot(t *testing.T) {
	for name, changes := range map[string]func(statements int) bool{
		"a bracket misses": func(statements int) bool { return statements == 1 },
		"every one misses": func(statements int) bool { return statements%2 == 1 },
	} {
		t.Run(name, func(t *testing.T) {
			onEachEngine(t, func(t *testing.T, s server) {
				thousands := 40
				s.exec("CREATE TABLE t AS SELECT i FROM " + s.integers(1, thousands))
				report, err := dataset.Run(t.Context(), s.open(t, "SELECT * FROM t"), dataset.Query{Of: exprs("i"), Progress: func(r *dataset.Report) {
					if changes(r.Rounds) { // between a sample and the count that rests on it
						s.exec("INSERT INTO t SELECT i FROM " + s.integers(1000*thousands+1, 40))
						thousands += 40
					}
				}})
				require.NoError(t, err)
				answer, median := report.Columns[0].Groups[0], value.FromInt(int64(500*thousands))
				assert.Equal(t, int64(1000*thousands), answer.Values)
				assert.Equal(t, value.Range{Low: median, High: median}, answer.Statistics[0].Range)
				assert.GreaterOrEqual(t, report.Rounds, 4)
			})
		})
	}
}

// cutShort is the counter of a table so large that the first sample fills up.
type cutShort struct {
	bracket.Counter
	passes []bracket.Pass
}

func (c *cutShort) Sample(ctx context.Context, pass bracket.Pass, chance float64, visit func(bracket.Cell) error) (bool, error) {
	_, err := c.Counter.Sample(ctx, pass, chance, visit)
	return true, err
}

func (c *cutShort) Count(ctx context.Context, pass bracket.Pass, wanted bracket.Wanted, visit func(bracket.Cell) error) error {
	c.passes = append(c.passes, pass)
	return c.Counter.Count(ctx, pass, wanted, visit)
}

func TestBracketsThatHoldTooMuchAreNarrowedFirst(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s server) {
		data := s.open(t, "SELECT i FROM "+s.integers(1, 200))
		inner, err := data.Select([]*expr.Term{{Minus: -1}}, nil, new(expr.Filter))
		require.NoError(t, err)
		counter := &cutShort{Counter: inner}
		search := bracket.Search{
			Counter: counter, Wanted: bracket.Wanted{Quantiles: []float64{0.5}, CDF: make([][]value.Value, 1)}, ListLimit: 1000,
			RanksAmong: model.Median().Ranks, Progress: func() {},
			Settles: func(t *bracket.Tally) bool { return t.Holders[0].Window(t.Ranks[0]).IsPoint() },
		}
		require.NoError(t, search.Run(t.Context()))
		assert.Equal(t, value.FromInt(100_000), search.Tallies[0].Holders[0].Window(100_000).Low)
		assert.Equal(t, bracket.Pass{}, counter.passes[0])
		assert.True(t, len(counter.passes[1].Series) == 1 && !counter.passes[1].Lists)
	})
}

func TestGroupsWithoutValuesAreListed(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s server) {
		data := s.open(t, "SELECT CAST(k AS double precision) AS k, x FROM (VALUES ('0', 1.50), ('-0', 2.25), ('NaN', 7), (NULL, 8), ('3', NULL)) AS t(k, x)")
		report, err := dataset.Run(t.Context(), data, dataset.Query{Of: exprs("x"), By: exprs("k")})
		require.NoError(t, err)
		var got []string
		for _, g := range report.Columns[0].Groups {
			got = append(got, fmt.Sprint(g.Keys, g.Values, len(g.Statistics)))
		}
		assert.Equal(t, []string{"[0] 2 1", "[3] 0 0", "[] 2 1"}, got)
		assert.Equal(t, "1.50", report.Columns[0].Groups[0].Statistics[0].Low.String())
	})
}

func TestMistakesAreBadInput(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s server) {
		for _, query := range []string{"SELECT * FROM absent", "CREATE TABLE t (i int)", "SELECT 1; SELECT 2"} {
			_, err := s.opener(t.Context(), s.address, query)
			assert.ErrorIs(t, err, model.ErrInvalid, query)
		}
		data := s.open(t, "SELECT i, CAST(i AS varchar) AS name FROM "+s.integers(0, 101))
		i := exprs("i")
		for message, query := range map[string]dataset.Query{
			`these columns would do: "i"`: {Of: exprs("name")},
			"cast it in the query":        {Of: i, Where: expr.FromText("name < 5")},
			"holds a NUL":                 {Of: i, Where: expr.Column("name").Equal("a\x00")},
			"a budget or a plan":          {Of: i, Budget: new(int64(1))},
			"keeps no row":                {Of: i, Where: expr.FromText("i = 0.5")},
			"the limit on groups":         {Of: i, By: i, CDFOnly: true, CDF: []value.Value{{}}},
		} {
			_, err := dataset.Run(t.Context(), data, query)
			assert.ErrorIs(t, err, model.ErrInvalid, message)
			assert.ErrorContains(t, err, message)
		}
	})
}

func TestStoppingCancelsTheStatement(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s server) {
		endless, running := "SELECT 1 AS endless FROM pg_sleep(600)", "pg_stat_activity WHERE state = 'active'"
		if s.isTrino {
			endless = "SELECT count(*) AS endless FROM UNNEST(sequence(1, 9999)) a(x), UNNEST(sequence(1, 9999)) b(y), UNNEST(sequence(1, 9999)) c(z) WHERE x + y + z = 0"
			running = "system.runtime.queries WHERE state = 'RUNNING'"
		}
		data := s.open(t, endless)
		awaitRunning := func(want int) {
			for got := -1; got != want; time.Sleep(50 * time.Millisecond) {
				require.NoError(t, data.Each(t.Context(), "SELECT count(*) FROM "+running+" AND query LIKE '%AS end' || 'less%'", func(cells [][]byte) (err error) {
					got, err = strconv.Atoi(string(cells[0]))
					return err
				}))
			}
		}
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		ended := make(chan error, 1)
		go func() {
			_, err := dataset.Run(ctx, data, dataset.Query{Of: exprs("endless")})
			ended <- err
		}()
		awaitRunning(1)
		stop()
		require.ErrorIs(t, <-ended, context.Canceled)
		awaitRunning(0)
	})
}

// canned is an engine that gives the same rows for each statement, or for each count.
type canned struct {
	postgres.Dialect
	rows      []string
	forSample bool
}

func (c canned) Each(_ context.Context, statement string, visit func([][]byte) error) (err error) {
	for _, row := range c.rows {
		if err == nil && strings.Contains(statement, "random()") == c.forSample {
			err = visit(bytes.Fields([]byte(row)))
		}
	}
	return err
}

func (canned) Close() {}

func TestCountsThatDoNotFixTheRankAreRejected(t *testing.T) {
	// A row has the column, the values below the cell, in it and in all, and its low and high.
	run := func(e canned) (*dataset.Report, error) {
		data := &sql.Dataset{Engine: e, Columns: []sql.Column{{Name: "x", Operand: sql.Integer("c0", value.Number)}}}
		return dataset.Run(t.Context(), data, dataset.Query{Of: exprs("x")})
	}
	report, err := run(canned{rows: []string{"0 0 3 9 1 2", "0 3 4 9 6 6"}})
	require.NoError(t, err)
	assert.Equal(t, "6", report.Columns[0].Groups[0].Statistics[0].Low.String())
	for name, e := range map[string]canned{
		"no cell has the rank": {rows: []string{"0 0 3 9 1 2", "0 5 4 9 6 6"}},
		"values overlap":       {rows: []string{"0 0 3 9 1 7", "0 3 4 9 6 6"}},
		"totals differ":        {rows: []string{"0 0 3 9 1 2", "0 3 4 8 6 6"}},
		"it is never listed":   {rows: []string{"0 0 9 9 1 9"}},
		"another column":       {rows: []string{"1 0 9 9 1 1"}},
		"too few fields":       {rows: []string{"7"}, forSample: true},
	} {
		_, err := run(e)
		assert.ErrorIs(t, err, dataset.ErrSource, name)
	}
}
