package table

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/model"
)

var inf = math.Inf(1)

func item(id string, low, high, cost float64) model.Item {
	return model.Item{ID: id, Low: low, High: high, Cost: cost}
}

// read reads and validates a table, as the command does.
func read(t testing.TB, text string, options Options) (*Table, error) {
	t.Helper()
	table, err := Read(t.Context(), "-", strings.NewReader(text), options)
	if err != nil {
		return nil, err
	}
	_, err = model.Validate(t.Context(), table.Items)
	return table, table.Locate(err)
}

func saved(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.csv")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

var clean = []model.Item{item("a", -1.5, 1234.5, 2), item("b", 3, 4, 1000)}

func TestEveryDialectGivesTheCleanItems(t *testing.T) {
	for name, text := range map[string]string{
		"clean":           "id,low,high,cost\na,-1.5,1234.5,2\nb,3,4,1000\n",
		"no last newline": "id,low,high,cost\r\na,-1.5,1234.5,2\r\nb,3,4,1000",
		"quoted":          `"id","low","high","cost"` + "\n" + `"a","-1.5","1,234.5","2"` + "\n" + `"b", "3" ,"4","1,000"`,
		"semicolons":      "id;low;high;cost\na;-1,5;1.234,5;2\nb;3;4;1.000\n",
		"quoted commas":   "id,low,high,cost\na,\"-1,5\",\"1 234,5\",2\nb,3,4,1000\n",
		"tabs":            "id\tlow\thigh\tcost\na\t−1.5\t1'234.5\t$2\nb\t+3\t4.\t1e3\n",
		"pipes":           "id | low | high | cost\na | (1.5) | 1234.5 | 2 €\nb | 3 | 4 | €1,000.00\n",
		"spaces":          "id  low   high cost\na  -1.5 1234.5    2\nb     3      4 1000\n",
		"sep line":        "sep=:\nid:low:high:cost\na:-1.5:1234.5:2\nb:3:4:1000\n",
		"titles":          "Report: min, max\n\"made 2024\n\nid;low;high;cost\n\na;-1.5;1234.5;2\n;;;\nb;3;4;1000\n\n",
		"trailing":        "Title,,,,\nid,low,high,cost,\na,-1.5,1234.5,2,\nb,3,4,1000,,\n",
		"other names":     "Query Cost,Upper Bound,x,lowerBound,Name\n2,1234.5,\"p\nq\",-1.5,a\n1000,4,5\" disk,3,b\n",
		"units":           "sensor_id,Min (°C),Max (°C),Cost (USD)\na,-1.5,1234.5,2\nb,3,4,1000\n",
		"no header":       "a,-1.5,1234.5,2\nb,3,4,1000\n",
		"no header, ;":    "Title\na;-1,5;1234,5;2\nb;3;4;1000\n",
		"margins":         "id,estimate,margin,cost\na,616.5,±618,2\nb,3.5,0.5,1000\n",
		"JSON":            `[{"id":"a","low":-1.5,"high":"1,234.5","cost":2},{"Cost":1e3,"id":"\u0062","low":3,"high":4,"x":[1,{}]}]`,
		"JSON Lines":      `{"id":"a","r":{"low":-1.5,"high":1234.5},"cost":2}` + "\n\n" + `{"id":"b","r":{"low":3,"high":4},"cost":1000}`,
		"JSON wrapped":    `{"n":2,"data":[{"id":"a","low":"-1,5","high":1234.5,"cost":2},{"id":"b","low":3.000,"high":4,"cost":1000}]}`,
		"JSON arrays":     `{"columns":["id","low","high","cost"],"data":[["a",-1.5,1234.5,2],["b",3,4,1000]]}`,
		"JSON columns":    `{"id":["a","b"],"low":[-1.5,3],"high":[1234.5,4],"cost":[2,1000]}`,
		"JSON by column":  `{"id":{"0":"a","1":"b"},"low":{"0":-1.5,"1":3},"high":{"0":1234.5,"1":4},"cost":{"0":2,"1":1000}}`,
		"JSON by id":      `{"a":{"low":-1.5,"high":1234.5,"cost":2},"b":{"low":3,"high":4,"cost":1000}}`,
	} {
		t.Run(name, func(t *testing.T) {
			table, err := read(t, text, Options{KeepRows: true})
			require.NoError(t, err)
			assert.Equal(t, clean, table.Items)

			var out bytes.Buffer
			require.NoError(t, table.WriteRows(t.Context(), &out, []int{1, 0}))
			again, err := read(t, out.String(), Options{})
			require.NoError(t, err, out.String())
			assert.Equal(t, clean, again.Items, out.String())
		})
	}
}

func TestWhatIsChosenIsNoted(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		last    model.Item
		note    string // empty for none
	}{
		{text: "id,low,high,cost,value\na,1.234,2.345,0,2", last: item("a", 1.234, 2.345, 0)},
		{text: "low,high\n1,2\n\n3,4\n,\n", last: item("3", -inf, inf, 1), note: "1 row is unbounded"},
		{text: "id,low,high\na,NA,null\nb,-inf,2", last: item("b", -inf, 2, 1), note: "2 rows are unbounded"},
		{text: "id,low,high\na,1,2\n,,\n", last: item("a", 1, 2, 1), note: "only empty cells"},
		{text: `[{"low":1,"high":2},{}]`, last: item("2", -inf, inf, 1), note: "on record 2"},
		{text: `{"id":"Infinity","low":-Infinity,"high":2}`, last: item("Infinity", -inf, 2, 1), note: "unbounded"},
		{text: "low,high,cost center,unitcost\n1,2,3,4", last: item("1", 1, 2, 1), note: "every query costs 1"},
		{text: "estimate,margin\n0.3,0.1\n", last: item("1", 0.2, 0.4, 1)},
		{text: "estimate,margin\n0.3,\n", last: item("1", -inf, inf, 1), note: "unbounded"},
		{text: "low,high,x\n\"1,234\",\"2,345\",0.5", last: item("1", 1234, 2345, 1)},
		{text: "low,high,x\n1.234,2.345,\"1,2\"", last: item("1", 1.234, 2.345, 1)},
		{text: "low\thigh\n1.234\t2.345", last: item("1", 1.234, 2.345, 1)},
		{text: "low;high\n0,5;2.345", last: item("1", 0.5, 2345, 1)},
		{text: "low;high\n1,234;2,345", options: Options{Decimal: ','}, last: item("1", 1.234, 2.345, 1)},
		{text: "low,high\n1,9007199254740993", last: item("1", 1, 1<<53, 1), note: "1 number is rounded"},
		{text: "min,max,low,high\n1,2,3,4", last: item("1", 3, 4, 1), note: `not "min", "max"`},
		{text: "temp_max,temp_min\n2,1", last: item("1", 1, 2, 1), note: `bounds are columns "temp_min" and "temp_max"`},
		{text: "low,high,price\n1,2,3", last: item("1", 1, 2, 3), note: `the cost is column "price"`},
		{text: "price_min,price_max,price\n1,3,2", last: item("1", 1, 3, 1), note: "every query costs 1"},
		{text: "low,high,weight\n1,2,3", last: item("1", 1, 2, 1), note: `--cost would take the cost from "weight"`},
		{text: "id,low,high,cost\na,1,2,3", options: Options{Names: Names{ID: "none", Cost: "none"}}, last: item("1", 1, 2, 1)},
		{text: "x,2019,2020\na,1,2", options: Options{Names: Names{Low: "2019", High: "2020"}}, last: item("1", 1, 2, 1)},
		{text: "x,2,3\na,5,6", options: Options{Names: Names{Low: "2", High: "3"}}, last: item("2", 5, 6, 1), note: "no header"},
		{text: "x,p,q\na,5,6", options: Options{Names: Names{Low: "2", High: "3"}}, last: item("1", 5, 6, 1)},
		{text: "0,1\n5,6", options: Options{Header: Yes, Names: Names{Low: "0", High: "1"}}, last: item("1", 5, 6, 1), note: "--high 1 is taken as the name of column 2"},
		{text: "x,y\n5,6", options: Options{Names: Names{Low: "Y", High: "y"}}, last: item("1", 6, 6, 1)},
		{text: "1,2\n3,4", last: item("2", 3, 4, 1), note: "taken as low, high"},
		{text: ",\n1,2\n3,4", last: item("3", 3, 4, 1), note: "unbounded"},
		{text: "a,,\nb,1,2\nc,3,4", options: Options{Names: Names{Low: "2", High: "3"}}, last: item("3", 3, 4, 1), note: "unbounded"},
	} {
		t.Run(c.text, func(t *testing.T) {
			table, err := read(t, c.text, c.options)
			require.NoError(t, err)
			assert.Equal(t, c.last, table.Items[len(table.Items)-1])
			if c.note == "" {
				assert.Empty(t, table.Notes)
			}
			assert.Contains(t, strings.Join(table.Notes, "\n"), c.note)
		})
	}
}

func TestFaultsAreLocated(t *testing.T) {
	const header = "id,low,high,cost\n"
	for text, want := range map[string]string{
		"":                                                 "no rows",
		header:                                             "no rows",
		header + "\na,3,2,1":                               "standard input: line 3, column 2 (low): low 3 is above high 2",
		header + "a,1,NaN,1":                               `line 2, column 3 (high): "NaN" is not a number`,
		header + "a,1,2,-1":                                "line 2, column 4 (cost): cost -1 is negative",
		header + "a,1,2,inf":                               "line 2, column 4 (cost)",
		header + "a,1,2,":                                  "line 2, column 4 (cost): the cost is empty",
		header + "a,1,1e999,1":                             "beyond the limit",
		header + "a,1,5%,1":                                "--units ignore",
		header + "a,0x1,2,1":                               "not a number",
		header + ",1,2,1":                                  "the id is empty",
		header + "a,1,2":                                   "line 2, column 4 (cost): the row ends here",
		header + "a,1,234,500,1":                           "line 2, column 5: the row has 5 cells for 4 columns",
		header + "a,1,2,1\n" + header:                      "line 3, column 2 (low): the header is repeated",
		header + "\"a,1,2,1\nb,1,2,1":                      "line 2, column 1 (id): a quote opens here",
		header + "\"a\"b,1,2,1":                            "text follows the closing quote",
		header + "\"\n\",1,2,1\na,1,2,1\na,,,1":            `line 5, column 1 (id): id "a" is used twice, first on line 4`,
		"low,high,x\n1,2,\n1,234,500,":                     "line 3, column 4: the row has 4 cells",
		"low,high,count\n1,2,-1":                           "column 3 (count): the count -1 is not",
		"low,high,count\n1,2,1.5":                          "the count 1.5 is not",
		"estimate,margin\n1,-2":                            "line 2, column 2 (margin): the margin -2 is negative",
		"low;high\n1,234;2,345":                            `"1,234" could be 1234 or 1.234; give --decimal`,
		"low;high\n1.234;2.345":                            "give --decimal",
		"low\thigh\n1,234\t2,345":                          "give --decimal",
		"low;high\n0.5;1.5\n2,5;3":                         `line 3, column 1 (low): "2,5" is not a number with a decimal point`,
		"id,low,top\na,1,2":                                `no column for the high bound; the columns are "id", "low", "top"`,
		"Title\nx;y;z\na;1,5;2,5":                          `the columns are "x", "y", "z"`,
		"name,2019,2020\na,1,2":                            `the columns are "name", "2019", "2020"`,
		"low,low,high\n1,2,3":                              "choose with --low",
		"a_min,a_max,b_min,b_max\n1,2,3,4":                 "choose with --low",
		"low,high,cost a,cost b\n1,2,3,4":                  "choose with --cost",
		"1,2,3\n4,5,6":                                     "give numbers",
		"[{\"low\":1,\n\"high\":}]":                        "line 2, column 8: invalid JSON",
		`{"low":1,"high":2,"low":0}`:                       `has "low" twice`,
		`[{"low":1,"high":2},7]`:                           "record 2",
		`[{"id":null,"low":1,"high":2}]`:                   "the id is empty",
		`[{"low":true,"high":2}]`:                          `"true" is not a number`,
		`[{"low":"1,234","high":2000}]`:                    "give --decimal",
		"{\"low\":1,\"high\":2}\n\n{\"low\":3,\"high\":2}": "line 3, column 1 (low): low 3 is above",
		"low,high" + strings.Repeat(",x", delimited.MaxColumns):  "limit of 16384 columns",
		"low,high\n" + strings.Repeat("1", delimited.MaxRowSize): "line 2: the row is longer than the limit",
	} {
		_, err := read(t, text, Options{})
		assert.ErrorContains(t, err, want, "%.80q", text)
	}
	_, err := read(t, header+"a,3,2,1", Options{})
	assert.ErrorIs(t, err, model.ErrBounds)
}

// long returns a table of many chunks, with blank lines and cells of two lines.
func long(rows int) (text string, items []model.Item, lines []int) {
	var b strings.Builder
	b.WriteString("id,low,high,remark\n")
	for i, line := 0, 2; i < rows; i++ {
		remark := []string{"", `5" disk`, "\"two\n\"\"lines\"\",\"", "\"\n\"", "x\n"}[i%5]
		fmt.Fprintf(&b, "r%d,%d.5,%d,%s\n", i, i, i+1, remark)
		items, lines = append(items, item(fmt.Sprint("r", i), float64(i)+0.5, float64(i+1), 1)), append(lines, line)
		line += 1 + strings.Count(remark, "\n")
	}
	return b.String(), items, lines
}

func TestManyChunksOnAnyNumberOfCores(t *testing.T) {
	text, items, lines := long(40_000)
	path := saved(t, text)
	faulty := strings.NewReplacer("r20000,", "r20000,x", "r30000,", "r30000,y").Replace(text)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for cores, path := range map[int]string{1: path, 3: "-", 8: path} {
		runtime.GOMAXPROCS(cores)
		table, err := Read(t.Context(), path, strings.NewReader(text), Options{KeepRows: true})
		require.NoError(t, err)
		require.Equal(t, items, table.Items)
		for i, line := range lines {
			require.Equal(t, line, table.places.of(i).line)
		}
		var out bytes.Buffer
		require.NoError(t, table.WriteRows(t.Context(), &out, []int{39_997, 1}))
		assert.Equal(t, "id,low,high,remark\nr1,1.5,2,\"5\"\" disk\"\nr39997,39997.5,39998,\"two\n\"\"lines\"\",\"\n", out.String())

		_, err = read(t, faulty, Options{})
		assert.ErrorContains(t, err, fmt.Sprintf("line %d, column 2", lines[20_000]))
	}
}

func TestLaterRowContradictsTheSample(t *testing.T) {
	whole := "low;high\n" + strings.Repeat("1;2\n", 2*sampleRows)
	_, err := read(t, whole+"1;1,234\n", Options{})
	assert.ErrorContains(t, err, "line 4002, column 2 (high): \"1,234\" could be")
	_, err = read(t, whole+"1;1.5\n", Options{})
	assert.ErrorContains(t, err, "--decimal point reads it")
}

func TestReadStopsWithItsContext(t *testing.T) {
	text, _, _ := long(40_000)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Read(ctx, saved(t, text), nil, Options{Progress: func(done, _ int64) {
		if done > 2*delimited.ChunkSize {
			cancel()
		}
	}})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestFormulasStayText(t *testing.T) {
	table, err := read(t, "id;low;high;=x\n=1+1;-1,5;;@a\n-b;-2;$3;-7\n", Options{KeepRows: true})
	require.NoError(t, err)
	var out bytes.Buffer
	require.NoError(t, table.WriteRows(t.Context(), &out, []int{0, 1}))
	assert.Equal(t, "id,low,high,'=x\n'=1+1,-1.5,,'@a\n'-b,-2,3,-7\n", out.String())
	again, err := read(t, out.String(), Options{})
	require.NoError(t, err)
	assert.Equal(t, table.Items, again.Items)
}

func TestRowNumbersAreWrittenAsIDs(t *testing.T) {
	table, err := read(t, "1,2\n3,4\n", Options{KeepRows: true})
	require.NoError(t, err)
	var out bytes.Buffer
	require.NoError(t, table.WriteRows(t.Context(), &out, []int{1}))
	assert.Equal(t, "id,low,high\n2,3,4\n", out.String())
}
