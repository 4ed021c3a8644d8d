package table

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// These tests are about what a file leaves open: each question is asked, and each answer is heeded.

// ordinaryRows returns more plain rows than the sample has, of id, low and high, and the given cells.
func ordinaryRows(more string) string {
	var text strings.Builder
	for i := range 3 * sampleRows {
		fmt.Fprintf(&text, "r%d,%d,%d%s\n", i, 10+i%7, 20+i%5, more)
	}
	return text.String()
}

const lateLine = "line 6002"

func TestTotals(t *testing.T) {
	const head, parts, items = "region,low,high\n", "North,10,12\nSouth,20,23\nEast,31,32\n", "10..12 20..23 31..32"
	const ask = "is the sum of other rows; give --totals skip"
	const blocks = head + "a,1,2\nb,4,6\nWest,5,8\nc,7,9\nOld,7,9\nd,2,3\ne,9,9\nEast,11,12\nLand,23,29\n"
	const years = "region,year,low,high\nN,1,1,2\nN,2,7,9\nS,1,4,8\nS,2,3,5\nBoth,1,5,10\nBoth,2,10,14\n"
	skip, keep := Options{Totals: No}, Options{Totals: Yes}
	checkReadings(t, map[string]reading{
		"named and summed": {text: head + parts + "Total,61,67\n", items: items, note: `skipped as a total ("Total" on line 5)`},
		"named and kept":   {text: head + parts + "Total,61,67\n", options: keep, items: items + " 61..67"},
		"only named":       {text: head + parts + "Average,20,22\n", fault: `line 5: the row "Average" is named like a total`},
		"any name":         {text: head + parts + "Yhteensä,61,67\n", fault: `line 5: the row "Yhteensä" ` + ask},
		"any name, skip":   {text: head + parts + "Yhteensä,61,67\n", options: skip, items: items},
		"any name, keep":   {text: head + parts + "West,61,67\n", options: keep, items: items + " 61..67", hasNoRemarks: true},
		"no name":          {text: "low,high\n10,12\n20,23\n31,32\n61,67\n", fault: ask},
		"no id":            {text: "id,low,high\n" + parts + ",61,67\n", options: skip, items: items},
		"beside an id":     {text: "id,region,low,high\n1,North,10,12\n2,South,20,22\n3,TOTAL,14,17\n", fault: `line 4: the row "3" is named like a total`},
		"in every row":     {text: "id,age,sex,low,high\n1,Total,f,1,2\n2,Total,m,$7,9\n3,Total,Total,4,5\n", options: skip, items: "1..2 7..9"},
		"on top":           {text: head + "Land,61,67\n" + parts, options: skip, items: items},
		"in the middle":    {text: head + "East,31,32\nLand,61,67\nNorth,10,12\nSouth,20,23\n", fault: "line 3"},
		"of two":           {text: head + "North,10,12\nSouth,20,23\nBoth,30,35\n", fault: ask},
		"gains and losses": {text: head + "North,-50,-48\nSouth,70,73\nEast,-9,-8\nNet,11,17\n", fault: ask},
		"rounded":          {text: head + "North,1234,1240\nSouth,2345,2350\nEast,3456,3460\nLand,7036,7049\n", fault: ask},
		"of estimates":     {text: "region,estimate,margin\nNorth,100,3\nSouth,250,4\nEast,70,12\nLand,420,13\n", fault: ask},
		"of counts":        {text: "band,low,high,count\nsmall,0,10,5\nlarge,10,20,7\nany,0,20,12\n", fault: ask},
		"nested":           {text: blocks, options: skip, items: "1..2 4..6 7..9 2..3 9..9"},
		"above their rows": {text: "code,low,high\n100,5,8\n101,1,2\n102,4,6\n200,11,12\n201,2,3\n202,9,9\n", options: skip, items: "1..2 4..6 2..3 9..9"},
		"chance inside":    {text: head + "a,1,2\nb,2,3\nc,3,5\nWest,6,10\nd,4,9\ne,3,3\nEast,7,12\n", options: skip, items: "1..2 2..3 3..5 4..9 3..3"},
		"late":             {text: "id,low,high\n" + ordinaryRows("") + "r6000,100,200\nr6001,300,500\nBoth,400,700\nr6002,1,2\n", fault: "line 6004"},

		"of rows left out": {text: head + parts + "Land,61,67\n", options: where("region != South"), fault: ask},
		"left out":         {text: head + parts + "Land,61,67\n", options: where("region != Land"), items: items},
		"chosen alone":     {text: head + parts + "Total,61,67\n", options: where("region = Total"), items: "61..67"},
		"in each group":    {text: years, options: Options{By: expressions("year"), Totals: No}, items: "1..2 7..9 4..8 3..5"},
		"in a chosen year": {text: years, options: where("year = 2"), fault: "line 7"},
		"its own group":    {text: head + parts + "Total,61,67\n", options: Options{By: expressions("region")}, items: items + " 61..67"},

		"serial ids":    {text: "id,low,high\na,1,2\nb,2,3\nc,3,5\n", items: "1..2 2..3 3..5"},
		"1, 2 and 3":    {text: head + "North,1,1\nSouth,2,2\nEast,3,3\n", items: "1..1 2..2 3..3"},
		"all are named": {text: head + "Total A,1,2\nTotal B,5,7\n", items: "1..2 5..7"},
	})
}

func TestSubtotalsOfALongTable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{3, 20, 100, 700} {
		for _, isAbove := range []bool{false, true} {
			const rows = 2100
			text := "place,low,high\n"
			for block := range rows / size {
				var parts strings.Builder
				low, high := 0, 0
				for i := range size {
					x, width := 100+random.IntN(900), random.IntN(50)
					fmt.Fprintf(&parts, "%s,%d,%d\n", nameOf(block*size+i), x, x+width)
					low, high = low+x, high+x+width
				}
				lines := []string{parts.String(), fmt.Sprintf("Z%s,%d,%d\n", nameOf(block), low, high)}
				if isAbove {
					slices.Reverse(lines)
				}
				text += strings.Join(lines, "")
			}
			table, err := read(t, text, Options{Totals: No})
			require.NoError(t, err)
			assert.Equal(t, rows, len(table.Items), "blocks of %d", size)
		}
	}
}

// nameOf returns a label that belongs to no series.
func nameOf(n int) string {
	return strings.Map(func(r rune) rune { return r + 'a' - '0' }, fmt.Sprint(100+n))
}

func TestChanceSumsInALongTableAreNoTotals(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, rows := range []int{30, 300, 30_000} {
		for _, namesPerRow := range []int{1, 10} {
			var text strings.Builder
			text.WriteString("place,low,high\n")
			for i := range rows {
				low := random.IntN(10)
				fmt.Fprintf(&text, "%s,%d,%d\n", nameOf(i/namesPerRow), low, low+random.IntN(4))
			}
			table, err := read(t, text.String(), Options{})
			require.NoError(t, err)
			assert.Len(t, table.Items, rows)
		}
	}
}

func TestSentinels(t *testing.T) {
	const head = "id,low,high\na,10,12\n"
	missing := func(marks ...string) Options { return Options{Missing: marks} }
	readings := map[string]reading{
		"unknown":         {text: head + "b,-999,-999.0\n", options: missing("-999"), items: "10..12 .."},
		"a number":        {text: head + "b,-999,-999\n", options: missing("none"), items: "10..12 -999..-999"},
		"one of each":     {text: head + "b,-999,9999\n", options: missing("9999", "none"), items: "10..12 -999.."},
		"late":            {text: "id,low,high\n" + ordinaryRows("") + "z,-999,5\n", fault: lateLine + `, column 2 (low): "-999" may stand for`},
		"an estimate":     {text: "estimate,margin\n5,1\n-9999,0.5\n", fault: "--missing=-9999"},
		"a margin":        {text: "estimate,margin\n5,-999\n", fault: "--missing=-999"},
		"among its like":  {text: "low,high\n-1010,-999\n-950,-900\n", items: "-1010..-999 -950..-900"},
		"twice in a row":  {text: "low,high\n-1010,-990\n-999,-999\n", fault: "--missing none"},
		"ends of ranges":  {text: "low,high\n-1,20\n0,999\n", items: "-1..20 0..999"},
		"the top of many": {text: "low,high\n5000,9999\n", items: "5000..9999"},
		"left out":        {text: head + "b,-999,-999\n", options: where("id = a"), items: "10..12"},
	}
	for _, x := range strings.Fields("-999 -9999.0 -99.99 -99 -888 -1 999 9999 99999 999.9 -32768 65535 9.96921e36") {
		readings[x] = reading{text: head + "b," + x + "," + x + "\n", fault: "line 3, column 2 (low): \"" + x + "\" may stand for a missing number; give --missing="}
	}
	checkReadings(t, readings)

	values, err := ReadValues(t.Context(), "-", strings.NewReader("id,value\na,5\nb,-999\n"), "", Options{})
	require.NoError(t, err)
	_, err = values.Lookup("b", 1)
	assert.ErrorContains(t, err, "--missing=-999")
}

func TestUnits(t *testing.T) {
	const money = "id,kind,low,high\na,x,$1,$2\nb,y,¥300,¥400\n"
	const column = "id,low,high,unit\na,1,2,kg\nb,300,400,g\n"
	ignore := Options{IgnoreUnits: true}
	checkReadings(t, map[string]reading{
		"currencies":     {text: money, fault: `line 3, column 3 (low): this cell has "¥", but line 2 has "$"`},
		"as they stand":  {text: money, options: ignore, items: "1..2 300..400"},
		"chosen":         {text: money, options: where("kind = y"), items: "300..400"},
		"separated":      {text: money, options: Options{By: expressions("kind")}, items: "1..2 300..400"},
		"one currency":   {text: "low,high,cost\n€1,2 EUR,$1\n3,4,2\n", items: "1..2 3..4"},
		"costs":          {text: "low,high,cost\n1,2,$1\n3,4,£2\n", fault: "line 3, column 3 (cost)"},
		"a margin":       {text: "estimate,margin\n$5,€1\n", fault: "--units ignore"},
		"percentages":    {text: "id,low,high\n" + ordinaryRows("") + "z,5%,7%\n", fault: lateLine},
		"only those":     {text: "id,range\na,5%\nb,10-20%\nc,0\n", items: "5..5 10..20 0..0"},
		"a column":       {text: column, fault: `line 3, column 4 (unit): this cell has "g", but line 2 has "kg"`},
		"column, ignore": {text: column, options: ignore, items: "1..2 300..400"},
		"column, late":   {text: "id,low,high,Currency\n" + ordinaryRows(",USD") + "z,1,2,JPY\n", fault: lateLine},
		"a ward":         {text: "id,unit,low,high\na,Surgery,1,2\nb,Trauma,3,4\n", items: "1..2 3..4"},
		"rare units":     {text: "low,high,unit\n1,2,knots\n3,4,furlongs\n", fault: "--units ignore"},
		"the header":     {text: "low (kg),high (g)\n1,2000\n", options: lowHigh("1", "2"), fault: `"low (kg)" is in "kg", but "high (g)" is in "g"`},

		"billions":      {text: "id,low,high\nb,$1.2 bn,$1.5 bn\n", fault: `"$1.2 bn" ends in "bn", which may be a unit`},
		"pence":         {text: "low,high\n50p,60p\n", fault: "--flags ignore"},
		"days":          {text: "id,interval\na,1-2 d\n", fault: "--flags ignore"},
		"a power":       {text: "low,high\n1,10³\n", fault: "--flags ignore"},
		"flags for all": {text: "low,high\n1.5 p,2 be\n", options: Options{IgnoreFlags: true}, items: "1.5..2"},
	})
}

func TestQualifiers(t *testing.T) {
	const signs = "id,flag,low,high\na,<,5,5\nb,,7,7\nc,≥,9,9\n"
	const words = "id,low,high,Qualifier\na,5,5,LT\nb,7,7,=\n"
	apply := Options{Qualifiers: Yes}
	checkReadings(t, map[string]reading{
		"asked":     {text: signs, fault: `line 2, column 2 (flag): "<" may make this row's bounds open-ended`},
		"applied":   {text: signs, options: apply, items: "..5 7..7 9.."},
		"ignored":   {text: signs, options: Options{Qualifiers: No}, items: "5..5 7..7 9..9"},
		"late":      {text: "id,low,high,x\n" + ordinaryRows(",") + "z,5,5,>\n", fault: lateLine},
		"words":     {text: words, options: apply, items: "..5 7..7"},
		"censored":  {text: "low,high,censored\n5,5,FALSE\n7,7,TRUE\n", fault: "line 3, column 3"},
		"a country": {text: "id,low,high,country\na,5,5,LT\n", items: "5..5"},
	})
}

func TestDecimalMarkIsNotGuessed(t *testing.T) {
	const german = "Ort,Untergrenze,Obergrenze\na,950,990\nb,1.200,1.400\n"
	thousandths := "id,low,high\n" + strings.ReplaceAll(ordinaryRows(".125"), ",2", ".375,2")
	checkReadings(t, map[string]reading{
		"beside whole numbers": {text: german, fault: `line 3, column 2 (Untergrenze): "1.200" could be 1.2 or 1200; give --decimal`},
		"comma":                {text: german, options: Options{Decimal: ','}, items: "950..990 1200..1400"},
		"point":                {text: german, options: Options{Decimal: '.'}, items: "950..990 1.2..1.4"},
		"shown by another":     {text: german + "c,0.5,1\n", items: "950..990 1.2..1.4 0.5..1"},
		"three decimals":       {text: "low,high,cost\n1.234,2.340,7\n", items: "1.234..2.34"},
		"thousands":            {text: "low,high\n950,\"1,234\"\n", items: "950..1234"},
		"only commas":          {text: "low,high\n\"1,234\",\"2,345\"\n", fault: "give --decimal"},
		"late":                 {text: "id,low,high\n" + ordinaryRows("") + "z,1.234,1.456\n", fault: lateLine},
		"late whole numbers":   {text: thousandths + "z,950,990\n", fault: "give --decimal"},
	})
	table, err := read(t, "id,low,high\n"+ordinaryRows("")+"y,1.234,1.456\nz,0.125,1\n", Options{})
	require.NoError(t, err)
	assert.Equal(t, item("y", 1.234, 1.456, 1), table.Items[3*sampleRows])
}

func TestFrequencies(t *testing.T) {
	const bins = "\n0,10,1000\n10,20,1\n20,30,1\n"
	count := func(name string) Options { return Options{Names: Names{Count: name}} }
	checkReadings(t, map[string]reading{
		"asked":          {text: "low,high,frequency" + bins, fault: `give --count "frequency" if it does, or --count none`},
		"taken":          {text: "low,high,frequency" + bins, options: count("frequency"), items: "0..10x1000 10..20x1 20..30x1"},
		"left":           {text: "low,high,frequency" + bins, options: count("none"), items: "0..10 10..20 20..30"},
		"after bins":     {text: "low,high,households" + bins, fault: "--count"},
		"by its name":    {text: "id,n,low,high\na,7,1,5\nb,2,2,4\n", fault: "--count"},
		"in hertz":       {text: "low,high,frequency\n1,2,49.9\n", items: "1..2"},
		"behind a limit": {text: "lcl,ucl,n\n1,2,30\n", items: "1..2"},
	})
}

func TestOneMarginForEveryRow(t *testing.T) {
	const text = "id,last,age\na,10,0.1\nb,$20,0.1\n"
	checkReadings(t, map[string]reading{
		"absolute":        {text: text, options: margins("last", "±3"), items: "7..13 17..23"},
		"typed in ASCII":  {text: text, options: margins("2", "+-0,5"), items: "9.5..10.5 19.5..20.5"},
		"relative":        {text: text, options: margins("last", "±10%"), items: "9..11 18..22"},
		"of a date":       {text: "value\n2024-01-05\n", options: Options{Names: Names{Margin: "±2d"}, Dates: true}, items: "2024-01-03..2024-01-07"},
		"of a rate":       {text: "rate\n20\n", options: margins("rate", "±5%"), fault: "--margin-unit"},
		"mixed":           {text: text, options: margins("last", "3"), fault: `give --margin ±3 for one margin on every row, or --margin "age"`},
		"both by number":  {text: text, options: margins("2", "3"), items: "9.9..10.1 19.9..20.1"},
		"no such column":  {text: text, options: margins("last", "0.5"), fault: "--margin ±0.5"},
		"not a margin":    {text: text, options: margins("last", "±-3"), fault: "is not a margin"},
		"without a value": {text: text, options: margins("last", "±"), fault: "is not a margin"},
	})
}

func TestBoundsMayBeOptional(t *testing.T) {
	optional := Options{Names: Names{BoundsOptional: true}}
	checkReadings(t, map[string]reading{
		"only ids":   {text: "id\na\nb\n", options: optional, items: ".. ..", hasNoRemarks: true},
		"with costs": {text: "A title\nid,cost,value\na,2,7\n", options: optional, items: ".."},
		"one bound":  {text: "id,low\na,2\nb,\n", options: optional, items: "2.. .."},
		"both":       {text: "id,min,max\na,2,3\n", options: optional, items: "2..3"},
		"no ids":     {text: "x,y\na,b\n", options: optional, fault: "--id"},
		"no header":  {text: "a,1,2\nb,3,4\n", options: optional, fault: "--id"},
	})
}
