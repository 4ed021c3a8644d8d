package expr

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// sample has a name, a kind and the cell of one row for each column.
var sample = []struct {
	name string
	kind value.Kind
	cell string
}{
	{"a", value.Number, "1"}, {"b", value.Number, "2"}, {"missing", value.Number, ""},
	{"ok", value.Boolean, "true"}, {"size", value.Text, "100"}, {"2020", value.Number, "5"},
	{"place", value.Text, "Trinidad and Tobago"}, {"Area name", value.Text, "O'Brien"},
	{"age<5", value.Text, "<5"}, {"Estimate!!Total", value.Number, "3"}, {"Health and Safety (in $)", value.Number, "7"},
	{"path", value.Text, "/api/v1?x=1"}, {"region", value.Text, "a-east-1"}, {"country", value.Text, "Korea (South)"},
	{"ts", value.Time, "2026-02-02T09:30:00Z"}, {"done", value.Time, "2026-02-02T09:36:00Z"}, {"day", value.Date, "2026-02-02"},
}

func sampleSchema() (*Schema, Row) {
	s := &Schema{
		Type: func(column int) (value.Type, error) { return value.Type{Kind: sample[column].kind}, nil },
		Now:  time.Date(2026, 2, 9, 0, 0, 0, 0, time.UTC),
	}
	for _, column := range sample {
		s.Names = append(s.Names, column.name)
	}
	return s, func(column int) value.Value {
		v, _ := value.Type{Kind: sample[column].kind}.Cell(sample[column].cell)
		return v
	}
}

func TestConditionsAsPeopleWriteThem(t *testing.T) {
	schema, row := sampleSchema()
	for want, texts := range map[bool][]string{
		true: {
			"a=1", " A == 1.0 ", "a>-5", "a != b", "b - a = 1", "b-a=1", "(b - a) > 0", "0 < a", "a < 2020", `"2020" = 5`, "2020 = 5",
			"a = 2 or b = 2 and ok", "not (a = 2 OR b = 3)", "a = 1 && b = 2", "ok", "ok = TRUE", "a = 1 and ok", "NOT a = 2",
			"a in (3, 1)", "a not in(2)", "a between 1 and 2 and b = 2", "a not between 2 and 3", "missing is null", "a IS NOT NULL",
			"place = Trinidad and Tobago", "place = Trinidad and Tobago and a = 1", "place != 'a and b=c'", `place = "Trinidad and Tobago"`,
			"place like 'T_in%go'", "place not like 'T.%'", "place in (Chad, Trinidad and Tobago)", "place != 'a'",
			"Area name = O'Brien", "'Area name' = 'O''Brien'", `"age<5" = <5`, "Estimate!!Total<=3", "Health and Safety (in $) > 6",
			"path = /api/v1?x=1", "region = a-east-1", "(country = Korea (South))", "size > 50", "size < '50'", "size = 100",
			"ts >= now() - 7d", "ts < now() - interval '6 days' + 1h", "ts < 2026/02/03", "ts > 2 Feb 2026", "ts > 2026-02-02 10:00:00 +01:00",
			"day(ts) = 2026-02-02", "day(ts) = day", "hour(ts) < 2026-02-02 09:10", "day < 2026-02-02 00:00:01", "bucket(b, 0.75) = 1.5",
			"done - ts > 5m", "done - ts = 360",
		},
		false: {
			"missing = 1", "missing != 1", "not missing = 1", "missing not in (1)", "not (missing < a)", "(a = 2 or b = 2) and not ok",
			"size = 100.0", "size < 50", "day(ts) = 2026-02-02 09:30", "day(ts) > 2026-02-02", "ts > now()", "place > 5 and a = 2",
		},
	} {
		for _, text := range texts {
			f, err := schema.Filter(FromText(text))
			if !assert.NoError(t, err, text) {
				continue
			}
			holds, err := f.Holds(row)
			assert.NoError(t, err, text)
			assert.Equal(t, want, holds, text)
		}
	}
}

func TestErrorsPointAtThePlace(t *testing.T) {
	schema, row := sampleSchema()
	for marked, want := range map[string]string{
		"a = 1 and ‸c = 2":          `there is no column "c"; the columns are "a", "b"`,
		"‸c = a":                    `there is no column "c"`,
		"a = 1 or ‸lower(size) = x": `there is no function or column "lower"`,
		"size = ‸upper(place)":      `there is no function or column "upper"`,
		"a < ‸last":                 `"a" holds numbers, and "last" is not a number`,
		"a < ‸place":                `the column "place" holds text`,
		"a > ‸now()":                "holds numbers",
		"ts < ‸03/04/2024":          "3 April or 4 March",
		"ts < ‸5":                   "is not a date",
		"ts > now() - ‸1y":          "the units are",
		"‸day(a) = 1":               "needs dates or times",
		"bucket(a, ‸0) = 1":         "must be positive",
		"bucket(ts, ‸10) = 1":       "not a duration",
		"‸ts - a > 1":               "a difference needs",
		"‸a like '1%'":              "like needs text",
		"‸a":                        "this is no condition",
		"‸=5":                       "a column is expected",
		"a‸=>5":                     "no operator",
		"a=‸":                       "the value is missing",
		"a = 1 and‸":                "a column is expected",
		"a = ‸null":                 "is null",
		"(a = 1‸":                   `")" is expected`,
		"a = 1‸)":                   "should end here",
		"size = ‸'x":                "not closed",
		"size = ‸x, a = 2":          "join conditions",
		"size = ‸x a != 2":          "join conditions",
		"a between 1‸":              `"and" is expected`,

		strings.Repeat("(", maxDepth+1) + "‸a = 1": "nested at most 100 deep",
	} {
		_, err := schema.Filter(FromText(strings.Replace(marked, "‸", "", 1)))
		var fault *Error
		if assert.ErrorAs(t, err, &fault, marked) {
			assert.ErrorIs(t, err, model.ErrInvalid)
			assert.ErrorContains(t, err, want, marked)
			assert.Equal(t, marked, fault.Text[:fault.Offset]+"‸"+fault.Text[fault.Offset:])
		}
	}

	f, err := schema.Filter(FromText("place > 5"))
	require.NoError(t, err)
	_, err = f.Holds(row)
	assert.ErrorContains(t, err, `"Trinidad and Tobago" is not a number`)
}

func TestANameWinsOverWhatItSpells(t *testing.T) {
	schema := &Schema{
		Names: []string{"a", "b", "b - a", "day(x)"},
		Type:  func(int) (value.Type, error) { return value.Type{}, nil },
	}
	for text, want := range map[string][]int{"b - a": {2}, "a - b": {0, 1}, "day(x)": {3}, `"b" - "a"`: {1, 0}} {
		term, err := schema.Term(FromText(text))
		require.NoError(t, err)
		assert.Equal(t, want, term.Columns(), text)
	}
}

// Truth values in SQL's order, so that "and" is min, "or" is max and "not" is negation.
const (
	no = iota - 1
	unknown
	yes
)

// null stands for a null among small integers.
const null = -100

// randomCondition returns one on three columns, and its meaning in plain Go.
func randomCondition(random *rand.Rand, depth int) (Expr, func(row [3]int) int) {
	if choice := random.IntN(5); depth > 0 && choice < 3 {
		a, meansA := randomCondition(random, depth-1)
		b, meansB := randomCondition(random, depth-1)
		return []Expr{And(a, b), Or(a, b), Not(a)}[choice], func(row [3]int) int {
			return []int{min(meansA(row), meansB(row)), max(meansA(row), meansB(row)), -meansA(row)}[choice]
		}
	}
	i, j, c, d := random.IntN(3), random.IntN(3), random.IntN(12)-3, random.IntN(12)-3
	x, y := Column(fmt.Sprint("c", i)), Column(fmt.Sprint("c", j))
	symbol := []string{"=", "!=", "<", "<=", ">", ">="}[random.IntN(6)]
	relation := ParseRelation(symbol)
	stands := func(a, b int) bool {
		return map[string]bool{"=": a == b, "!=": a != b, "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b}[symbol]
	}
	leaves := []struct {
		Expr
		usesY bool
		holds func(x, y int) bool
	}{
		{x.Compare(relation, c), false, func(x, _ int) bool { return stands(x, c) }},
		{x.Compare(relation, y), true, stands},
		{x.Minus(y).Compare(relation, c), true, func(x, y int) bool { return stands(x-y, c) }},
		{x.Bucket(3).Compare(relation, c), false, func(x, _ int) bool { return stands((x+30)/3*3-30, c) }},
		{x.Bucket(2).In(c, d), false, func(x, _ int) bool { return x&^1 == c || x&^1 == d }},
		{x.In(c, d), false, func(x, _ int) bool { return x == c || x == d }},
		{x.Between(c, d), false, func(x, _ int) bool { return c <= x && x <= d }},
		{Expr: x.IsNull()},
	}
	leaf := leaves[random.IntN(len(leaves))]
	return leaf.Expr, func(row [3]int) int {
		isNull := row[i] == null || (leaf.usesY && row[j] == null)
		switch {
		case leaf.holds == nil && isNull:
			return yes
		case isNull:
			return unknown
		case leaf.holds != nil && leaf.holds(row[i], row[j]):
			return yes
		}
		return no
	}
}

func TestFiltersAgreeWithThreeValuedLogic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	schema := &Schema{Names: []string{"c0", "c1", "c2"}, Type: func(int) (value.Type, error) { return value.Type{}, nil }}
	var settled int
	for range 1500 {
		e, means := randomCondition(random, 3)
		if random.IntN(2) == 0 {
			e = FromText(e.String())
		}
		f, err := schema.Filter(e)
		require.NoError(t, err)

		rows := make([][3]int, 1+random.IntN(4))
		for r := range rows {
			for c := range rows[r] {
				rows[r][c] = []int{null, c, c + 1, c + 2, random.IntN(12) - 3}[random.IntN(5)]
			}
		}
		verdict := f.Judge(func(column int) Bounds { return boundsOf(rows, column) })
		for _, row := range rows {
			holds, err := f.Holds(func(column int) value.Value {
				if row[column] == null {
					return value.None()
				}
				return value.FromInt(int64(row[column]))
			})
			require.NoError(t, err)
			require.Equal(t, means(row) == yes, holds, "%v on %v", e, row)
			require.True(t, (holds && verdict.MayPass) || (!holds && verdict.MayFail), "%v on %v", e, rows)
		}
		if len(rows) == 1 {
			require.NotEqual(t, verdict.MayPass, verdict.MayFail, "bounds that are points settle %v", e)
		} else if verdict.MayPass != verdict.MayFail {
			settled++
		}
	}
	assert.Greater(t, settled, 200)
}

func boundsOf(rows [][3]int, column int) Bounds {
	var values []int
	for _, row := range rows {
		if row[column] != null {
			values = append(values, row[column])
		}
	}
	if len(values) == 0 {
		return Bounds{NoValues: true}
	}
	low, high := value.FromInt(int64(slices.Min(values))), value.FromInt(int64(slices.Max(values)))
	return Bounds{Range: value.Range{Low: low, High: high}, Bounded: true, NoNulls: len(values) == len(rows)}
}

// Each instant's bucket is held against the clocks that package time shows.
func TestBucketsFollowTheClocks(t *testing.T) {
	labels := map[string]func(time.Time) string{
		"hour(t)":        func(t time.Time) string { return t.Format("2006-01-02 15") },
		"bucket(t, 15m)": func(t time.Time) string { return fmt.Sprint(t.Format("2006-01-02 15 Z07:00"), t.Minute()/15) },
		"bucket(t, 6h)":  func(t time.Time) string { return fmt.Sprint(t.Format(time.DateOnly), t.Hour()/6) },
		"day(t)":         func(t time.Time) string { return t.Format(time.DateOnly) },
		"week(t)":        func(t time.Time) string { return fmt.Sprint(t.ISOWeek()) },
		"month(t)":       func(t time.Time) string { return t.Format("2006-01") },
		"year(t)":        func(t time.Time) string { return t.Format("2006") },
	}
	for name, dates := range map[string][]string{
		"America/New_York":    {"2026-03-08", "2026-11-01", "2040-12-31"},
		"America/Sao_Paulo":   {"2018-02-18", "2018-11-04"}, // at midnight
		"America/Havana":      {"2026-11-01"},               // midnight comes twice
		"Australia/Lord_Howe": {"2026-04-05", "2026-10-04"}, // by half an hour
		"Pacific/Apia":        {"2011-12-30"},               // a day is skipped
		"Asia/Kathmandu":      {"1969-12-31"},
	} {
		zone, err := time.LoadLocation(name)
		require.NoError(t, err)
		schema := &Schema{Names: []string{"t"}, Zone: zone, Type: func(int) (value.Type, error) { return value.Type{Kind: value.Time}, nil }}
		for key, label := range labels {
			term, err := schema.Term(FromText(key))
			require.NoError(t, err)
			for _, date := range dates {
				first, err := time.Parse(time.DateOnly, date)
				require.NoError(t, err)
				for step := -150; step < 200; step++ {
					now := first.Add(time.Duration(step) * 15 * time.Minute).In(zone)
					before := now.Add(-time.Nanosecond)
					isRepeatedHour := key == "hour(t)" && now.Minute() == 0
					startsBucket := label(now) != label(before) || isRepeatedHour
					start := term.Bucket.Start(value.FromTime(now))
					require.Equal(t, startsBucket, start.Time().Equal(now), "%s of %v", key, now)
					require.Equal(t, startsBucket, term.Bucket.End(value.FromTime(before)).Time().Equal(now), "%s of %v", key, now)
					require.Equal(t, label(now), label(start.Time().In(zone)))
					require.Equal(t, start.Time().In(zone).Format(time.RFC3339), term.Key(start).String())
				}
			}
		}
	}
}

type plainSQL struct{}

func (plainSQL) Term(t *Term) string                    { return t.Name }
func (plainSQL) Constant(_ *Term, v value.Value) string { return "$" + v.String() }

func TestSQL(t *testing.T) {
	schema, _ := sampleSchema()
	for text, want := range map[string]string{
		"not (a in (2, 1) or a < b)": "(a NOT IN ($1, $2) AND a >= b)",
		"a <= 1":                     "a <= $1",
		"bucket(a, 10) != 10":        "(a < $10 OR a >= $20)",
		"bucket(a, 10) = 15":         "FALSE",
		"bucket(a, 10) != 15":        "a IS NOT NULL",
		"place not like 'a!%'":       "place NOT LIKE $a!!% ESCAPE '!'",
	} {
		f, err := schema.Filter(FromText(text))
		require.NoError(t, err)
		assert.Equal(t, want, f.SQL(plainSQL{}))
	}
}

func FuzzExpression(f *testing.F) {
	f.Add("not (a in (1, 2) or place like 'T%') and bucket(ts, 15m) between 2026-01-01 and now() - 7d")
	f.Add(`done - ts > 5m or "age<5" is not null and size < 5e3`)
	schema, row := sampleSchema()
	f.Fuzz(func(t *testing.T, text string) {
		if term, err := schema.Term(FromText(text)); err == nil {
			v, _ := term.Of(row)
			require.Zero(t, v.Compare(term.Key(v)))
		}
		filter, err := schema.Filter(FromText(text))
		if err != nil {
			require.ErrorIs(t, err, model.ErrInvalid)
			require.NotEmpty(t, err.Error())
			return
		}
		holds, err := filter.Holds(row)
		verdict := filter.Judge(func(column int) Bounds {
			v := row(column)
			return Bounds{Range: value.Range{Low: v, High: v}, Bounded: !v.IsNull(), NoNulls: !v.IsNull(), NoValues: v.IsNull()}
		})
		require.True(t, err != nil || (holds && verdict.MayPass) || (!holds && verdict.MayFail))
		require.NotEmpty(t, filter.SQL(plainSQL{}))
	})
}
