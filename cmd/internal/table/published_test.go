package table

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/model"
)

// describe writes the items as "1..3 2..4x5 ..7", with an unbounded side left empty.
func describe(table *Table, items []model.Item) string {
	end := func(x float64) string {
		if x == inf || x == -inf {
			return ""
		}
		return table.Axis.Format(x)
	}
	var texts []string
	for _, it := range items {
		text := end(it.Low) + ".." + end(it.High)
		if it.Count > 0 {
			text += fmt.Sprint("x", it.Count)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, " ")
}

// reading is a table, and either its items and one of its notes, or its error.
type reading struct {
	text         string
	options      Options
	items, note  string
	fault        string
	hasNoRemarks bool
}

func (r reading) check(t *testing.T, table *Table, err error) {
	t.Helper()
	if r.fault != "" {
		assert.ErrorContains(t, err, r.fault)
		return
	}
	require.NoError(t, err)
	assert.Equal(t, r.items, describe(table, table.Items))
	assert.Contains(t, strings.Join(table.Notes, "\n"), r.note)
	if r.hasNoRemarks {
		assert.Empty(t, table.Notes)
	}
}

func checkReadings(t *testing.T, readings map[string]reading) {
	t.Helper()
	for name, r := range readings {
		t.Run(name, func(t *testing.T) {
			table, err := read(t, r.text, r.options)
			r.check(t, table, err)
		})
	}
}

func lowHigh(low, high string) Options { return Options{Names: Names{Low: low, High: high}} }

func margins(estimate, margin string) Options {
	return Options{Names: Names{Estimate: estimate, Margin: margin}}
}

func TestLayoutsOfStatisticsOffices(t *testing.T) {
	for file, r := range map[string]reading{
		"acs-table-view.csv":  {options: Options{LabelRows: No}, items: "4909..5331 13565..16175 4133..4507 .. 885..1075", note: "skipped as a total"},
		"acs-profile.csv":     {options: margins("DP09_0001PE", "DP09_0001PM"), items: "3.8..8.4 .. 10.2..18.2 ..", note: "percentage points"},
		"acs-api.json":        {items: "49100..53300 .. .. .. 60400..60400", note: "no sampling error"},
		"wonder.txt":          {options: Options{Totals: No}, items: "179.1..257.2 .. 85..261 .. 166.3..208.7"},
		"cancer-profiles.csv": {options: lowHigh("4", "5"), items: "490.2..551.3 .. .. 410..471.5 ..", note: "skipped as notes"},
		"places.csv":          {items: "8.9..11.4 .. 8.2..10.9", note: "the ids are row numbers"},
		"saipe.csv":           {options: Options{Names: Names{Low: "8", High: "9"}, Decimal: '.'}, items: "62750..77546 .. 36571..45731", note: "the header has 2 rows"},
		"eurostat.tsv":        {options: lowHigh("2020", "2021"), items: "12.3..12.9 .. 8.1..9.4 0..1.5 ..22 ..4", note: "flags"},
		"ons.csv":             {options: Options{Names: Names{Count: "none"}}, items: "59.8..62.6 .. 62.9..65.1 55..61.8 ..0.4"},
		"nomis.csv":           {options: margins("percent", "conf"), items: "2.7..6.9 .. .. .."},
		"who-gho.csv":         {options: Options{Qualifiers: Yes}, items: "900..1500 ..200 .. 28000..41000"},
		"who-crosstab.csv":    {options: Options{Names: Names{Interval: "3"}}, items: "800..1400 ..200 .. 27000..40000 0..0"},
		"worldbank.csv":       {options: lowHigh("2019", "2020"), items: "12.5..13.25 .. 40.1234567890123..41"},
		"databank.csv":        {items: "45.4..58.9 .. 7.729468822479248..17.39130401611328"},
		"statcan.csv":         {items: "17.1..19.4 8.1..17.5 .. .. ..", note: "the header has"},
		"abs.csv":             {options: Options{Names: Names{Estimate: "2", Margin: "3"}, LabelRows: No, Totals: No}, items: "9.3..11.1 3.5..24.7 3.6..12.4 .."},
		"insee.csv":           {items: "11.1..13.7 .. .. ..", note: "Borne inférieure"},
		"genesis.csv":         {options: Options{Encoding: "windows-1252"}, items: "3120.5..3340 .. 2870..3150.5 3400..3610"},
	} {
		t.Run(file, func(t *testing.T) {
			table, err := Read(t.Context(), filepath.Join("testdata", file), nil, r.options)
			r.check(t, table, err)
		})
	}
}

func TestPublishedTable(t *testing.T) {
	table, err := Read(t.Context(), reference.Path(t, "intervals/county-income.csv"), nil, lowHigh("CI90LBINC_2018", "CI90UBINC_2018"))
	require.NoError(t, err)
	assert.Equal(t, item("1", 61843, 62031, 1), table.Items[0])
	assert.Empty(t, table.Notes)
}

func TestCountWeighsOnlyWhereItIsAWeight(t *testing.T) {
	const cases = "place,lower,upper,count,people\np,4,6,50,1000\nq,18,22,40,200\nr,45,55,30,60\n"
	checkReadings(t, map[string]reading{
		"plain":            {text: "id,low,high,count\na,1,2,30\nb,3,4,5\n", items: "1..2x30 3..4x5", hasNoRemarks: true},
		"plain, inside":    {text: "id,low,high,count\na,1,3,2\nb,5,9,7\n", items: "1..3x2 5..9x7"},
		"zero":             {text: "low,high,count\n0,1,7\n1,2,0\n2,inf,3\n", items: "0..1x7 2..x3", note: "the count 0"},
		"all zero":         {text: "low,high,count\n0,1,0\n", fault: "every count is 0"},
		"denominator":      {text: "lower,upper,Count,Denominator\n4,6,50,1000\n", items: "4..6", note: "--count takes it"},
		"ratio":            {text: cases, fault: `it stands beside "people"; give --count none`},
		"ratio, overruled": {text: cases, options: Options{Names: Names{Count: "count"}}, items: "4..6x50 18..22x40 45..55x30"},
		"bounds of count":  {text: "count,count_lower,count_upper\n5,3,8\n", items: "3..8", note: "named for it"},
		"estimate":         {text: "count,lower,upper\n5,3,8\n20,15,24\n70,60,90\n", fault: "give --count none, or --count 1"},
		"confidence":       {text: "lcl,ucl,count\n1,2,30\n", fault: "confidence limits; give --count none"},
	})
}

func TestFootnotesAndSubHeadings(t *testing.T) {
	const head, body = "site,low,high\n", "P,1,2\nQ,3,4\n"
	const names = head + "Lake County,1,2\nHill,3,4\n"
	checkReadings(t, map[string]reading{
		"padded":            {text: head + body + ",,\nSource: a survey,,\n* provisional,,\n", items: "1..2 3..4", note: "2 rows of text"},
		"unpadded":          {text: head + body + "Figures are rounded, and may not add up.\n", items: "1..2 3..4", note: "skipped"},
		"numbered":          {text: names + "\nFootnotes\n1,Revised in May\n", items: "1..2 3..4", note: "2 rows of text"},
		"sub-headings":      {text: head + "Coast,,\n" + body + "Inland,,\nR,5,6\n", fault: `line 2, column 1 (site): "Coast" could be a sub-heading`},
		"settled":           {text: head + "Coast,,\n" + body + "Inland,,\nR,5,6\n", options: Options{LabelRows: No}, items: "1..2 3..4 5..6", note: "2 rows of text"},
		"unpadded headings": {text: names + "Islands\nBay,5,6\n", fault: "give --label-rows skip"},
		"capitals":          {text: names + "ISLANDS,,\nBay,5,6\n", fault: "give --label-rows skip or --label-rows keep"},
		"long name":         {text: names + "The Isles of the Far North,,\n", fault: "give --label-rows skip or --label-rows keep"},

		"item among codes":    {text: head + body + "R,,\n", items: "1..2 3..4 ..", note: "1 row is unbounded"},
		"item among names":    {text: names + "Bay County,,\nElm,5,6\n", items: "1..2 3..4 .. 5..6"},
		"acronym":             {text: names + "USA,,\nElm,5,6\n", items: "1..2 3..4 .. 5..6"},
		"named like a note":   {text: names + "Source Creek,,\n", items: "1..2 3..4 .."},
		"placeholder":         {text: head + body + "unknown,,\n", items: "1..2 3..4 .."},
		"item with a remark":  {text: "low,high,remark\n1,2,\n,,sensor was down\n", items: "1..2 .."},
		"item above a source": {text: head + body + "R,,\nSource: a survey,,\n", items: "1..2 3..4 .."},

		"kept":    {text: head + body + "Far away,,\n", options: Options{LabelRows: Yes}, items: "1..2 3..4 .."},
		"skipped": {text: head + body + "P2,,\nS,5,6\n", options: Options{LabelRows: No}, items: "1..2 3..4 5..6"},

		"short item":           {text: head + body + "R,5\n", fault: "line 4, column 3 (high): the row ends here"},
		"faulty item":          {text: head + body + "R,oops,what\n", fault: `line 4, column 2 (low): "oops"`},
		"faulty below a note":  {text: head + body + "Note: revised,,\nR,5,x6\n", fault: "line 5, column 3"},
		"open quote":           {text: head + "\"P,1,2\nQ,3,4\n", fault: "line 2, column 1 (site): a quote opens here"},
		"long name with comma": {text: head + "Isles of the Far North, East,1,2\n" + body, fault: "line 2"},
	})
}

func TestFootnotesAcrossChunks(t *testing.T) {
	const rows = 30_000
	var text strings.Builder
	text.WriteString("id,low,high\n")
	for i := range rows {
		if i%1000 == 0 {
			fmt.Fprintf(&text, "Region: north,,\ns%d,,\n", i)
		}
		fmt.Fprintf(&text, "r%d,%d,\n", i, i)
	}
	text.WriteString(strings.Repeat("Note: "+strings.Repeat("long ", 200)+",,\n", 400))
	table, err := read(t, text.String(), Options{})
	require.NoError(t, err)
	assert.Len(t, table.Items, rows+rows/1000)
	assert.Equal(t, len(table.Items)+rows/1000+400, table.Rows())
	assert.Equal(t, item("r29999", 29999, inf, 1), table.Items[len(table.Items)-1])
	assert.Regexp(t, "^430 rows of text .* 30030 rows are unbounded", strings.Join(table.Notes, " "))
}

func TestMargins(t *testing.T) {
	inUnit := func(unit columns.Unit) Options { return Options{Names: Names{MarginUnit: unit}} }
	checkReadings(t, map[string]reading{
		"percent in the name": {text: "value,error (%)\n200,5\n", items: "190..210", note: "a percentage of the estimate"},
		"MOE %":               {text: "estimate,MOE %\n-0.3,10\n", items: "-0.33..-0.27"},
		"percent in the cell": {text: "estimate,margin\n200,5%\n200,5\n", items: "190..210 195..205", note: "1 margin is read as a percentage"},
		"level of confidence": {text: "estimate,MOE (90%)\n200,5\n", items: "195..205"},
		"points":              {text: "estimate,margin\n40%,5%\n", items: "35..45", note: "percentage points"},
		"overruled":           {text: "value,error (%)\n200,5\n", options: inUnit(columns.Absolute), items: "195..205"},
		"fraction":            {text: "value,error\n200,0.1\n", options: inUnit(columns.Fraction), items: "180..220"},
		"relative":            {text: "value,relative error\n200,0.1\n", fault: "give --margin-unit"},
		"of a rate":           {text: "rate,moe %\n20,5\n", options: margins("1", "2"), fault: "or percentage points"},

		"error bars":      {text: "flux,flux_err_lo,flux_err_hi\n50,1,2\n", items: "49..52", note: "distances below and above"},
		"minus and plus":  {text: "value,minus,plus\n50,-1,+2\n", items: "49..52"},
		"bare offsets":    {text: "value,lower,upper\n50,1,2\n70,2,3\n", fault: `"value" lies outside "lower" to "upper"`},
		"named offsets":   {text: "a,b,c\n50,1,2\n", options: Options{Names: Names{Estimate: "a", Minus: "b", Plus: "c"}}, items: "49..52"},
		"errors as given": {text: "value,err_low,err_high\n50,49,52\n", items: "49..52"},

		"Census marks": {
			text:  "estimate,margin\n\"90,000+\",***\n\"1,500-\",***\n700,*****\n-,**\nN,N\n(X),(X)\n",
			items: "90000.. ..1500 700..700 .. .. ..",
		},
	})
}

func TestMarksAndSigns(t *testing.T) {
	const dashed = "low,high\n3.1-,4.5\n6.0-,7.2\n"
	checkReadings(t, map[string]reading{
		"usual marks": {text: "low,high\n:,1\n..,2\n3,*\n4,Data not available\n", items: "..1 ..2 3.. 4..", note: "4 cells have marks"},
		"other mark":  {text: "low,high\n1,2\n3,tbd\n", fault: "name it with --missing"},
		"given marks": {text: "low,high\n-999.0,2\n3,TBD\n", options: Options{Missing: []string{"tbd", "-999"}}, items: "..2 3.."},
		"open ends":   {text: "low,high\n<5,<5\n100+,100+\n", items: "..5 100..", note: "open-ended"},
		"flags":       {text: "low,high\n1.5E,2*\n*3,4 [u]\n", items: "1.5..2 3..4", note: "4 numbers have flags"},
		"units":       {text: "low,high\n1,2 m\n", fault: `"2 m" is not a number`},

		"cut range":       {text: dashed, fault: `"3.1-" could be a negative number, or the start of a range`},
		"dash ignored":    {text: dashed, options: Options{TrailingMinus: No}, items: "3.1..4.5 6..7.2"},
		"dash as a minus": {text: dashed, options: Options{TrailingMinus: Yes}, items: "-3.1..4.5 -6..7.2", note: "trailing minus"},
		"one debit":       {text: "low,high\n1-,2\n3,4\n", items: "-1..2 3..4"},
		"ten and over":    {text: "low,high\n10-,10-\n3,4\n", fault: "--trailing-minus"},
		"accounts":        {text: "low,high\n9-,2-\n", items: "-9..-2", note: "trailing minus"},
	})
}

func TestHeaders(t *testing.T) {
	const years = "Site,2010,,2011,\n,Lower,Upper,Lower,Upper\nP,1,2,3,4\n"
	const census = "GEO_ID,X01_001E,X01_001M\nGeography,Estimate!!Rent,Margin of Error!!Rent\ng1,900,50\n"
	checkReadings(t, map[string]reading{
		"spans by number":  {text: years, options: lowHigh("4", "5"), items: "3..4", note: "the header has 2 rows"},
		"spans by name":    {text: years, options: lowHigh("2010 Lower", "2010 upper"), items: "1..2"},
		"spans unchosen":   {text: years, fault: "as in --low 2 --high 3"},
		"Census codes":     {text: census, options: margins("X01_001E", "X01_001M"), items: "850..950"},
		"Census labels":    {text: census, options: margins("Estimate!!Rent", "Margin of Error!!Rent"), items: "850..950"},
		"units":            {text: "id,low,high\n,°C,°C\na,1,2\n", items: "1..2"},
		"one unit":         {text: "id,low,high,cost\n,-,-,$\na,1,2,3\n", items: "1..2"},
		"insisted on":      {text: "a,b,c\nx,NA,NA\ny,1,2\n", options: Options{Header: Yes, Names: Names{Low: "2", High: "3"}}, items: ".. 1..2"},
		"above ranges":     {text: "a,b\nx,1-2\n", options: Options{Header: Yes, Names: Names{Interval: "2"}}, items: "1..2"},
		"years below":      {text: ",Cases\nCountry,2022\nAland,5 [4-7]\n", items: "4..7", note: "the header has 2 rows"},
		"years unlabelled": {text: "site,low,high\n,2020,2020\na,1,2\n", items: "1..2"},
		"words below":      {text: "id,low,high\nSite,Least reading,Most reading\na,1,2\n", fault: "give --header-rows"},
		"a span beside":    {text: "low,high,People,\n,,Male,Female\n1,2,0.5,0.5\n", items: "1..2", note: "the header has 2 rows"},
		"years as data":    {text: ",low,high\na,1990,2000\nb,10,20\n", items: "1990..2000 10..20", hasNoRemarks: true},
		"rows as given":    {text: "id,low,high\nx,1,1\na,1,2\n", options: Options{HeaderRows: 2}, items: "1..2"},
		"R's row names":    {text: "\"fit\" \"lwr\" \"upr\"\n\"1\" 2 1 3\n\"2\" 5 4 6\n", items: "1..3 4..6", note: "row names"},
		"commented":        {text: "# made by hand\n# day low high\n7 1.5 2\n8 3 4\n", items: "1.5..2 3..4"},
		"200 titles":       {text: strings.Repeat("A title\n", 200) + "low,high\n1,2\n", items: "1..2", note: "200 title rows"},
		"201 titles":       {text: strings.Repeat("A title\n", 201) + "low,high\n1,2\n", fault: "limit of 200 title rows"},
	})
}

func TestIntervalsInOneCell(t *testing.T) {
	const bands = "band,people\n10-20,7\nunder 10,3\n20 or more,1\n"
	checkReadings(t, map[string]reading{
		"unmistakable": {
			text:  "id\trate\na\t12.3 [10.1-14.9]\nb\t10 ± 2\nc\t<0.5\nd\t(-3, -1]\ne\t8 (95% CI: 7 to 9)*\nf\t4\ng\t..\nh\t200 +/- 5%\n",
			items: "10.1..14.9 8..12 ..0.5 -3..-1 7..9 4..4 .. 190..210",
		},
		"bare ranges":    {text: "id,pay\na,50000-70000\nb,\"$80,000 - $95,000\"\n", items: "50000..70000 80000..95000"},
		"negative":       {text: "id,range\na,-5--2\nb,1e-3-2e-3\n", items: "-5..-2 0.001..0.002"},
		"decimal commas": {text: "id;rate\na;1,5 [1,2-1,9]\n", items: "1.2..1.9"},
		"perhaps labels": {text: bands, fault: `give --interval if the ranges in "band"`},
		"named":          {text: bands, options: Options{Names: Names{Interval: "band", Count: "people"}}, items: "10..20x7 ..10x3 20..x1"},
		"seasons":        {text: "season,team\n2019-20,a\n2020-21,b\n", fault: "no column for the low and high"},
		"faulty":         {text: "id,rate\na,1 [0-2]\nb,2 [1-3]\nc,3 [1-2-4]\n", fault: `line 4, column 2 (rate): "3 [1-2-4]" is not an interval`},
		"descending":     {text: "id,rate\na,1 [0-2]\nb,2 [1-3]\nc,3 [4-1]\n", fault: "line 4, column 2 (rate): low 4 is above high 1"},
	})
}

func TestCumulativeBuckets(t *testing.T) {
	const scrape = `# HELP wait Seconds in the queue.
# TYPE wait histogram
wait_bucket{job="a",le="0.5"} 4
wait_bucket{job="a",le="+Inf"} 6
wait_sum{job="a"} 3.5
wait_bucket{le="0.5",job="b"} 1 1700000000
wait_bucket{le="+Inf",job="b"} 1 1700000000
`
	checkReadings(t, map[string]reading{
		"in any order":   {text: "le,count\n+Inf,10\n0.1,4\n0.5,4\n1,9\n", items: "1..x1 0..0.1x4 0.5..1x5", note: "cumulative buckets"},
		"negative limit": {text: "le,count\n-1,2\n3,5\n", items: "..-1x2 -1..3x3", note: "no bucket up to +Inf"},
		"not cumulative": {text: "le,count\n1,5\n2,3\n", fault: "line 3, column 2 (count): the count 3 is less than the 5"},
		"two histograms": {text: scrape, fault: "choose one with --where, or give --by"},
		"one of them":    {text: scrape, options: where("job=a"), items: "0..0.5x4 0.5..x2"},
		"each of them":   {text: scrape, options: Options{By: expressions("job")}, items: "0..0.5x4 0.5..x2 0..0.5x1"},
		"negative sum":   {text: "t_bucket{le=\"10\"} 4\nt_bucket{le=\"20\"} 6\nt_sum 19\n", items: "..10x4 10..20x2"},
		"possible sum":   {text: "t_sum 20\nt_bucket{le=\"10\"} 4\nt_bucket{le=\"20\"} 6 # {id=\"x\"} 12\n# EOF", items: "0..10x4 10..20x2"},
		"broken sample":  {text: "# TYPE t histogram\nt_bucket{le=\"1} 4\n", fault: "line 2"},
		"no histogram":   {text: "# TYPE up gauge\nup 1\n", fault: "it has no histogram"},
	})
}
