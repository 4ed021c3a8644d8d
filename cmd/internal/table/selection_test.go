package table

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

func expressions(texts ...string) (list []expr.Expr) {
	for _, text := range texts {
		list = append(list, expr.FromText(text))
	}
	return list
}

func where(texts ...string) Options { return Options{Where: expr.And(expressions(texts...)...)} }

func TestWhere(t *testing.T) {
	const text = `low,high,state,size,day,age,serial
1,1,New York,9,2024-01-05,20,9007199254740992
2,2,Ohio,10.0,2024-02-01T12:00:00Z,85+,9007199254740993
3,3,,,,,
4,4,"a'; --","1,200",2023-12-31,40,1
`
	readings := map[string]reading{}
	for condition, items := range map[string]string{
		"state = New York":                "1..1",
		"State!=Ohio":                     "1..1 4..4",
		`state="a'; --"`:                  "4..4",
		"size>9":                          "2..2 4..4",
		"size=10":                         "2..2",
		"size!=10":                        "1..1 4..4",
		"day>=2024-01-05":                 "1..1 2..2",
		"day<2024-02-01T13:00+02":         "1..1 4..4",
		"age>=65":                         "2..2",
		"serial=9007199254740993":         "2..2",
		"age=85+":                         "2..2",
		"size = 1,200":                    "4..4",
		"size in (9, 10) and not low = 1": "2..2",
		"state like 'O%' or size is null": "2..2 3..3",
		"low < size and day between 2024-01-01 and 2024/01/31": "1..1",
		"low<=2": "1..1 2..2",
	} {
		readings[condition] = reading{text: text, options: where(condition), items: items}
	}
	for condition, fault := range map[string]string{
		"county=x":       `the columns are "low", "high", "state"`,
		"size>big":       `"size" holds numbers, and "big" is not a number`,
		"day>03/04/2024": "03/04/2024",
		"day>5":          "is not a date",
		"age>90":         `line 3, column 6 (age): --where cannot compare this cell: "85+" may lie on either side`,
		"state=Iowa":     "--where keeps no row",
	} {
		readings[condition] = reading{text: text, options: where(condition), fault: fault}
	}
	readings["all must hold"] = reading{text: text, options: where("size>=9", "size<100"), items: "1..1 2..2"}
	readings["faults left out"] = reading{text: "k,low,high\na,1,2\nb,9,oops\n", options: where("k=a"), items: "1..2"}
	checkReadings(t, readings)
}

func TestTypeOfAColumnIsDecidedByAllItsRows(t *testing.T) {
	const rows = 3 * sampleRows
	long := "code,low,high\n1.1,1,1\n" + strings.Repeat("2,0,0\n", rows)
	checkReadings(t, map[string]reading{
		"versions":           {text: long + "1.10,3,3\n", options: where("code = 1.1"), items: "1..1"},
		"leading zeros":      {text: "code,low,high\n7,1,1\n007,2,2\n", options: where("code = 007"), items: "2..2"},
		"one spelling":       {text: long + "1.20,3,3\n", options: where("code = 1.2"), items: "3..3"},
		"versions in order":  {text: long + "1.10,3,3\n", options: where("code < 2"), items: "1..1 3..3"},
		"a late text":        {text: long + "x,3,3\n", options: where("code = x"), items: "3..3"},
		"text is not sorted": {text: long + "x,3,3\n", options: where("code < 10"), fault: fmt.Sprintf("line %d: --where cannot compare", rows+3)},
		"a footnote":         {text: "year,low,high\n2020,1,1\n2021,2,2\nSource: a survey,,\n", options: where("year > 2020"), items: "2..2"},
		"a mark":             {text: "size,low,high\n5,1,1\n..,2,2\n", options: where("size < 9"), items: "1..1"},
		"decimal commas":     {text: "size;low;high\n1,5;1;1\n1.200;2;2\n", options: where("size > 1,5"), items: "2..2"},
		"an open mark":       {text: "size,low,high\n950,1,1\n1.200,2,2\n", options: where("size > 5"), fault: "give --decimal"},
	})
}

func TestSeveralKeysAndBuckets(t *testing.T) {
	const text = "day,shop,size,low,high\n2024-02-01,007,15,1,1\n2024/01/31,7,9,2,2\n2024-01-31,7,19,3,3\n,x,11,4,4\n"
	for by, want := range map[string]string{
		"day;shop":              "2024-01-31,7: 2..2 3..3; 2024-02-01,007: 1..1; ,x: 4..4",
		"month(day)":            "2024-01-01: 2..2 3..3; 2024-02-01: 1..1; : 4..4",
		"bucket(size, 10);shop": "0,7: 2..2; 10,007: 1..1; 10,7: 3..3; 10,x: 4..4",
	} {
		table, err := read(t, text, Options{By: expressions(strings.Split(by, ";")...)})
		require.NoError(t, err)
		var groups []string
		for _, g := range table.Groups() {
			var keys []string
			for _, key := range g.Keys {
				keys = append(keys, key.String())
			}
			groups = append(groups, strings.Join(keys, ",")+": "+describe(table, g.Items))
		}
		assert.Equal(t, want, strings.Join(groups, "; "), by)
	}
}

func TestRowNumbersSurviveAFilter(t *testing.T) {
	options := where("k=b")
	options.KeepRows = true
	table, err := read(t, "k,low,high\na,1,2\nb,3,4\na,5,6\nb,7,8\n", options)
	require.NoError(t, err)
	assert.Equal(t, 4, table.Rows())
	var out bytes.Buffer
	require.NoError(t, table.WriteRows(t.Context(), &out, []int{0, 1}))
	assert.Equal(t, "id,k,low,high\n2,b,3,4\n4,b,7,8\n", out.String())
}

func TestGroupsAndFiltersEqualTheSplitInput(t *testing.T) {
	const header, groups = "id,shop,day,low,high\n", 12
	random := rand.New(rand.NewPCG(5, 6))
	whole, split := []string{header}, make([][]string, groups)
	for range 30_000 {
		shop, day := random.IntN(groups), random.IntN(30)
		format := []string{"r%d,%d,%d,%d,100\n", "r%d,\"%d\",%d,$%d,\n"}[random.IntN(2)] // the fast path, and the other
		row := fmt.Sprintf(format, len(split[shop]), shop, day, random.IntN(100))
		whole = append(whole, row)
		if day < 20 {
			split[shop] = append(split[shop], row)
		}
	}
	options := where("day<20")
	options.By = expressions("shop")
	table, err := Read(t.Context(), saved(t, strings.Join(whole, "")), nil, options)
	require.NoError(t, err)
	require.Len(t, table.Groups(), groups)
	for shop, group := range table.Groups() {
		alone, err := read(t, header+strings.Join(split[shop], ""), Options{})
		require.NoError(t, err)
		assert.Equal(t, fmt.Sprint(shop), group.Keys[0].String(), "names that are numbers sort as numbers")
		assert.Equal(t, alone.Items, group.Items)
		assert.Equal(t, group.Items[7], table.Items[group.Indexes[7]])
	}
}

func TestGroupsLocateTheirFaults(t *testing.T) {
	const text = "id,k,low,high\na,x,1,2\na,,1,2\na,x,1,2\nSource: a survey,,,\n"
	table, err := Read(t.Context(), "-", strings.NewReader(text), Options{By: expressions("k")})
	require.NoError(t, err)
	groups := table.Groups()
	require.Len(t, groups, 2)
	assert.Equal(t, []value.Value{value.None()}, groups[1].Keys)
	_, err = model.Validate(t.Context(), groups[0].Items)
	assert.ErrorContains(t, groups[0].Locate(err), `line 4, column 1 (id): id "a" is used twice, first on line 2`)

	_, err = read(t, text, Options{By: expressions("kind")})
	assert.ErrorContains(t, err, `--by "kind": there is no column`)
}

func TestLimitOnGroups(t *testing.T) {
	withGroups := func(n int) (*Table, error) {
		text := []byte("k,low,high\n")
		for g := range n {
			text = fmt.Appendf(text, "%d,1,2\n", g)
		}
		return Read(t.Context(), "-", bytes.NewReader(text), Options{By: expressions("k")})
	}
	table, err := withGroups(dataset.MaxGroups)
	require.NoError(t, err)
	assert.Len(t, table.Groups(), dataset.MaxGroups)
	for _, n := range []int{dataset.MaxGroups + 1, 2 * dataset.MaxGroups} {
		_, err = withGroups(n)
		assert.ErrorContains(t, err, "more than the limit of 100000 groups")
	}
}

func TestDatesAndLongNumbers(t *testing.T) {
	exact := Options{Dates: true, Mapping: value.Places}
	const epochs = "low,high\n1700000000000000001,1700000000000000099\n"
	checkReadings(t, map[string]reading{
		"dates": {text: "id,from,to\na,2024-01-05,2024-03-01\nb,1969-12-31,\n", options: exact, items: "2024-01-05..2024-03-01 1969-12-31.."},
		"zones": {
			text: "low,high\n2024-01-05 10:00,2024-01-05T14:30:00+02:00\n", options: exact,
			items: "2024-01-05T10:00:00Z..2024-01-05T12:30:00Z",
		},
		"nanoseconds": {
			text: "low,high\n2024-01-05T10:00:00.000000001Z,2024-01-05T10:00:00.000000009Z\n", options: exact,
			items: "2024-01-05T10:00:00.000000001Z..2024-01-05T10:00:00.000000009Z", hasNoRemarks: true,
		},
		"duration as margin": {text: "estimate,margin\n2024-01-05,2d\n", options: exact, items: "2024-01-03..2024-01-07"},
		"in one cell":        {text: "id,interval\na,2024-01-05/2024-01-09\n", options: exact, items: "2024-01-05..2024-01-09"},
		"day or month":       {text: "low,high\n03/04/2024,05/04/2024\n", options: exact, fault: "it could be 3 April or 4 March"},
		"no such day":        {text: "low,high\n2024-01-01,2024-02-30\n", options: exact, fault: "line 2, column 2 (high)"},
		"number among dates": {text: "low,high\n2024-01-01,2024-02-01\n2024-01-01,45000\n", options: exact, fault: "line 3, column 2 (high)"},
		"reversed":           {text: "low,high\n2024-02-01,2024-01-01\n", options: exact, fault: "low 2024-02-01 is above high 2024-01-01"},
		"dates not admitted": {text: "low,high\n2024-01-01,2024-02-01\n", fault: "is not a number, but a date"},

		"epochs":         {text: epochs, options: exact, items: "1700000000000000001..1700000000000000099", hasNoRemarks: true},
		"far apart":      {text: epochs + "1,2\n", options: exact, items: "1700000000000000001..1700000000000000099 1..2"},
		"cents":          {text: "low,high\n80071992547409.91,90071992547409.91\n", options: exact, items: "80071992547409.91..90071992547409.91", hasNoRemarks: true},
		"tiny margin":    {text: "estimate,margin\n1700000000,1e-9\n", options: exact, items: "1699999999.999999999..1700000000.000000001"},
		"rounding noted": {text: "low,high\n0,1700000000.000000001\n", items: "0..1700000000", note: "1 number is rounded"},
		"printed floats": {text: "low,high\n0.10000000000000001,0.30000000000000004\n", items: "0.1..0.30000000000000004", hasNoRemarks: true},
	})
}

func TestLongNumberBeyondTheSample(t *testing.T) {
	text := "low,high\n" + strings.Repeat("9007199254740000,9007199254740002\n", 10*sampleRows) + "9007199254740993,9007199254740995\n"
	table, err := read(t, text, Options{Mapping: value.Origin})
	require.NoError(t, err)
	ends := []model.Item{table.Items[0], table.Items[10*sampleRows]}
	assert.Equal(t, "9007199254740000..9007199254740002 9007199254740993..9007199254740995", describe(table, ends))
}

func TestValuesFollowGroupsFiltersAndAxis(t *testing.T) {
	options := where("year=2024 and elsewhere=1")
	options.By, options.Axis = expressions("absent", "k"), value.NewAxis(value.Date)
	const text = "id,k,year,value\na,x,2023,1970-01-09\na,x,2024,1970-01-02\na,y,2024,1970-01-03\n"
	values, err := ReadValues(t.Context(), "-", strings.NewReader(text), "", options)
	require.NoError(t, err)
	for group, days := range map[string]float64{"x": 1, "y": 2} {
		found, err := values.In([]value.Value{value.FromInt(1), value.FromText(group)}).Lookup("a", 1)
		require.NoError(t, err)
		assert.Equal(t, []float64{days * 86400}, found)
	}
}

func TestRecalledVerdictsAreThoseOfTheCell(t *testing.T) {
	var text strings.Builder
	text.WriteString("k,low,high\n")
	for i := range 10_000 {
		fmt.Fprintf(&text, "%d,1,2\n", i%5000)
	}
	table, err := read(t, text.String(), where("k < 10 or k >= 4990"))
	require.NoError(t, err)
	assert.Len(t, table.Items, 40)

	const records = `[{"k":null,"low":1,"high":1},{"k":"null","low":2,"high":2},{"k":"x","low":4,"high":4}]`
	checkReadings(t, map[string]reading{"null and its name": {text: records, options: where("k is null"), items: "1..1"}})
}
