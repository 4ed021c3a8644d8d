package table

import (
	"bytes"
	"encoding/csv"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/model/value"
)

var fuzzSeeds = []string{
	"id,low,high,cost,count,value\na,1.5,\"2,000\",3,2,1;2\n=b,,inf,0,1,\n",
	"sep=;\r\nTitle\r\nName;Min;Max;\r\n\"a\"\"\";−1,5;1.234,5 €;\r\n",
	"\xff\xfe1\x00\t\x002\x00\n\x00",
	"estimate|margin\n0.3|±1e-1\n1|±\n",
	`{"rows":[{"id":"a","low":1,"high":null},{"id":2,"r":{"x":[1]},"high":"2"}]}`,
	`{"low":[1],"high":[2]}`,
	`[["low","high"],[1,2]]`,
	"Title\n,2020,,2021,\nsite,low,high,a,b\nNorth,,,,\nP,<1,2 p,:,..\n\nSource: x\n",
	"id,value,error (%)\na,200,5\nb,\"2,500-\",***\nc,1,*****\n",
	"k,rate\na,12.3 [10.1-14.9]\nb,10 ± 2%\na,<0.5\n",
	"A -1-0",
	"k,from,to\na,2024-01-05,2024-02-01T10:00:00.000000001Z\nb,,2024-01-01\n",
	"k,low,high\n1,9007199254740993,9007199254740995\n2,NA,1e-3\n",
	"w_bucket{k=\"a\",le=\"0.5\"} 4\nw_bucket{k=\"a\",le=\"+Inf\"} 6\n",
	"\"fit\" \"lwr\" \"upr\"\n\"1\" 2 1 3\n",
}

func FuzzRead(f *testing.F) {
	for _, seed := range fuzzSeeds {
		f.Add(seed)
	}
	f.Fuzz(checkRoundTrip)
}

// checkRoundTrip checks that nothing panics, and that whatever is read can be
// written as standard CSV and read again to the same bounds.
func checkRoundTrip(t *testing.T, text string) {
	if values, err := ReadValues(t.Context(), "-", strings.NewReader(text), "", Options{}); err == nil {
		for _, id := range []string{"a", "1"} {
			found, _ := values.Lookup(id, 2)
			for _, x := range found {
				require.False(t, math.IsNaN(x) || math.IsInf(x, 0))
			}
		}
	}
	readInGroups(t, text)
	table, err := read(t, text, Options{KeepRows: true})
	if err != nil || table.Layout().Form == columns.Buckets { // whose rows depend on each other
		return
	}
	all := make([]int, len(table.Items))
	for i := range all {
		all[i] = i
	}
	var out bytes.Buffer
	require.NoError(t, table.WriteRows(t.Context(), &out, all))
	records, err := csv.NewReader(bytes.NewReader(out.Bytes())).ReadAll()
	require.NoError(t, err)
	require.Len(t, records, len(all)+1)

	for column, name := range records[0] {
		number, _ := strconv.Atoi(strings.TrimSpace(name))
		isPosition := number >= 1 && number <= len(records[0])
		if isPosition && number != column+1 {
			return // this name would be taken before the position that it spells
		}
	}
	again, err := read(t, out.String(), optionsToReread(table))
	require.NoError(t, err, out.String())
	require.Len(t, again.Items, len(all), out.String())
	for i, it := range table.Items {
		it.ID = again.Items[i].ID
		require.Equal(t, it, again.Items[i], out.String())
	}
}

// readInGroups checks that the groups hold every item, whatever the axis.
func readInGroups(t *testing.T, text string) {
	options := where("1!=b")
	options.By, options.Dates, options.Mapping = expressions("1"), true, value.Places
	table, err := Read(t.Context(), "-", strings.NewReader(text), options)
	if err != nil {
		return
	}
	items := 0
	for _, group := range table.Groups() {
		require.NotEmpty(t, describe(table, group.Items))
		items += len(group.Items)
	}
	require.Len(t, table.Items, items)
}

// optionsToReread names the columns of a table's written rows, so that nothing is left to guess.
func optionsToReread(table *Table) Options {
	l, first := table.Layout(), 1
	if l.ID < 0 {
		first++ // after the row numbers
	}
	number := func(column int, absent string) string {
		if column < 0 {
			return absent
		}
		return strconv.Itoa(first + column)
	}
	names := Names{ID: "none", Cost: number(l.Cost, "none"), Count: number(l.Count, "none"), MarginUnit: l.MarginUnit}
	switch l.Form {
	case columns.OneCell:
		names.Interval = number(l.Low, "")
	case columns.Offsets:
		names.Estimate, names.Minus, names.Plus = number(l.Estimate, ""), number(l.Margin, ""), number(l.Plus, "")
	default:
		names.Low, names.High = number(l.Low, ""), number(l.High, "")
		names.Estimate, names.Margin = number(l.Estimate, ""), number(l.Margin, "")
	}
	return Options{
		Names: names, Delimiter: ',', Decimal: '.', HeaderRows: 1, LabelRows: Yes,
		Totals: Yes, Qualifiers: No, IgnoreUnits: true, IgnoreFlags: true, TrailingMinus: Yes, Missing: []string{noSentinels},
	}
}
