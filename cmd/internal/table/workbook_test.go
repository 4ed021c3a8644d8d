package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/pindown-opt/pindown/model"
)

type testBook struct {
	*excelize.File
	t *testing.T
}

func (b testBook) fill(sheet string, rows ...[]any) testBook {
	_, err := b.NewSheet(sheet)
	require.NoError(b.t, err)
	for i, row := range rows {
		require.NoError(b.t, b.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
	}
	return b
}

func (b testBook) format(cell, pattern string) {
	style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &pattern})
	require.NoError(b.t, err)
	require.NoError(b.t, b.SetCellStyle("Data", cell, cell, style))
}

func (b testBook) read(options Options) (*Table, error) {
	file, err := b.WriteToBuffer()
	require.NoError(b.t, err)
	return read(b.t, file.String(), options)
}

func newBook(t *testing.T, rows ...[]any) testBook {
	return testBook{excelize.NewFile(), t}.fill("Data", append([][]any{{"Report"}, {}, {"id", "low", "high"}}, rows...)...)
}

func TestWorkbookGivesStoredNumbersAndShownIDs(t *testing.T) {
	b := newBook(t, []any{7, 1.234, 12345.678}, []any{time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC), 0.125}, []any{"007", "1,234.5", 2000})
	b.format("A4", "00000")
	b.format("B4", "0.0")
	b.format("C4", `#,##0 "kg"`)
	b.format("A5", "yyyy-mm-dd")
	b.format("B5", "0%")
	require.NoError(t, b.SetRowVisible("Data", 6, false))
	table, err := b.read(Options{IgnoreUnits: true})
	require.NoError(t, err)
	assert.Equal(t, []model.Item{item("00007", 1.234, 12345.678, 1), item("2024-03-04", 0.125, inf, 1), item("007", 1234.5, 2000, 1)}, table.Items)
	assert.Regexp(t, "1 hidden row.*1 title row.*unbounded.*a fraction of 1", strings.Join(table.Notes, " "))
}

func TestWorkbookMarginsInPercent(t *testing.T) {
	for name, c := range map[string]struct {
		header, row []any
		formats     map[string]string
		want        string
	}{
		"relative":          {[]any{"estimate", "margin"}, []any{200, 0.07}, map[string]string{"B2": "0%"}, "186..214"},
		"named so as well":  {[]any{"estimate", "MOE %"}, []any{200, 0.07}, map[string]string{"B2": "0.0%"}, "186..214"},
		"sign only printed": {[]any{"estimate", "margin"}, []any{200, 7}, map[string]string{"B2": `0"%"`}, "186..214"},
		"of a percentage":   {[]any{"estimate", "margin"}, []any{0.4, 0.07}, map[string]string{"A2": "0%", "B2": "0%"}, "0.33..0.47"},
		"both only printed": {[]any{"estimate", "margin"}, []any{40, 7}, map[string]string{"A2": `0"%"`, "B2": `0"%"`}, "33..47"},
	} {
		b := testBook{excelize.NewFile(), t}.fill("Data", c.header, c.row)
		for cell, pattern := range c.formats {
			b.format(cell, pattern)
		}
		table, err := b.read(Options{})
		require.NoError(t, err, name)
		assert.Equal(t, c.want, describe(table, table.Items), name)
	}
}

func TestWorkbookDatesAndFootnotes(t *testing.T) {
	day := func(d int) time.Time { return time.Date(2024, 3, d, 0, 0, 0, 0, time.UTC) }
	b := newBook(t, []any{"a", day(4), day(9)}, []any{"b"}, []any{}, []any{"Source: a register"}, []any{"Dates are local."})
	b.format("B4", "dd.mm.yyyy")
	b.format("C4", "m/d/yy")
	table, err := b.read(Options{Dates: true})
	require.NoError(t, err)
	assert.Equal(t, "2024-03-04..2024-03-09 ..", describe(table, table.Items))
	assert.Contains(t, strings.Join(table.Notes, " "), "2 rows of text are skipped")
}

func TestWorkbookTextFollowsItsOwnDecimalMark(t *testing.T) {
	table, err := newBook(t, []any{"a", "0,5", "1.500"}, []any{"b", 1.125, 2}).read(Options{})
	require.NoError(t, err)
	assert.Equal(t, []model.Item{item("a", 0.5, 1500, 1), item("b", 1.125, 2, 1)}, table.Items)
}

func TestWorkbookCellsThatAreNoNumbers(t *testing.T) {
	for _, pattern := range []string{"d-mmm", "dd.mm.yyyy", "m/d/yy", "h:mm"} {
		b := newBook(t, []any{"a", 1, 45413})
		b.format("C4", pattern)
		_, err := b.read(Options{})
		assert.ErrorContains(t, err, `sheet "Data", row 4, column 3 (high)`, pattern)
	}
	_, err := newBook(t, []any{"a", 0, true}).read(Options{})
	assert.ErrorContains(t, err, `"TRUE" is not a number`)
}

func TestWorkbookUnitsAreNotDates(t *testing.T) {
	b := newBook(t, []any{"a", 2.5, 3})
	b.format("B4", `0.0 "marks"`)
	b.format("C4", `0"-"0\ \d\e\c`)
	table, err := b.read(Options{IgnoreUnits: true})
	require.NoError(t, err)
	assert.Equal(t, []model.Item{item("a", 2.5, 3, 1)}, table.Items)
}

func TestWorkbookCurrenciesAreNotMixed(t *testing.T) {
	b := newBook(t, []any{"a", 100, 110}, []any{"b", 7, 9}, []any{"c", 15000, 16000})
	for cell, pattern := range map[string]string{"B4": `"$"#,##0`, "C4": `[$USD] 0.00`, "B6": `[$¥-411]#,##0`} {
		b.format(cell, pattern)
	}
	_, err := b.read(Options{})
	assert.ErrorContains(t, err, `row 6, column 2 (low): this cell has "¥", but sheet "Data", row 4 has "$"`)
	table, err := b.read(where("id != c"))
	require.NoError(t, err)
	assert.Equal(t, "100..110 7..9", describe(table, table.Items))
}

func TestWorkbookTotalsMergesAndRaisedDigits(t *testing.T) {
	b := testBook{excelize.NewFile(), t}.fill("Data", []any{"region", "id", "low", "high"},
		[]any{"North", "a", 1, 2}, []any{nil, "b", 30, 40}, []any{"South", "c", 5, 6}, []any{"Ergebnis", nil, 36, 48})
	require.NoError(t, b.MergeCell("Data", "A2", "A3"))
	table, err := b.read(where("region = North"))
	require.NoError(t, err)
	assert.Equal(t, "1..2 30..40", describe(table, table.Items))

	table, err = b.read(Options{Names: Names{ID: "none"}})
	require.NoError(t, err)
	assert.Equal(t, "1..2 30..40 5..6", describe(table, table.Items))

	require.NoError(t, b.SetCellRichText("Data", "D4", []excelize.RichTextRun{{Text: "12"}, {Text: "3", Font: &excelize.Font{VertAlign: "superscript"}}}))
	_, err = b.read(Options{})
	assert.ErrorContains(t, err, `row 4, column 4 (high): "12³" ends in "³"`)
}

// packSheet returns a workbook whose one sheet has the header low,high and then
// the rows, which are XML. Its shared string 0 is given.
func packSheet(t testing.TB, calculation, sharedString, rows string) string {
	const header = `<row><c t="str"><v>low</v></c><c t="str"><v>high</v></c></row>`
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for name, content := range map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="Data" r:id="1"/></sheets><calcPr ` + calculation + `/></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Target="data.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       `<sst><si><t>` + sharedString + `</t></si></sst>`,
		"xl/data.xml":                `<worksheet><sheetData>` + header + rows + `</sheetData></worksheet>`,
	} {
		w, err := archive.Create(name)
		require.NoError(t, err)
		_, err = w.Write([]byte(content))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.String()
}

func TestWorkbookFormulas(t *testing.T) {
	const (
		onLoad   = `fullCalcOnLoad="1"`
		zero     = `<c><f>A2+1</f><v>0</v></c>`
		seven    = `<c><f>A2+8</f><v>7</v></c>`
		noResult = `"=…" is not a number, but a formula without its result`
	)
	for _, c := range []struct {
		calculation string
		highs       []string
		want        []float64 // nil for an error
		message     string    // a part of the error, or of the notes
	}{
		{"", []string{`<c><f>A2+1</f></c>`}, nil, noResult},
		{"", []string{`<c><f>A2+1</f><v/></c>`}, nil, noResult},
		{"", []string{`<c t="str"><f>A2+1</f></c>`}, nil, noResult},
		{"", []string{seven, `<c><f t="shared" si="0"/></c>`}, nil, `row 3, column 2 (high): "=…"`},
		{onLoad, []string{zero, zero}, nil, noResult},
		{onLoad, []string{`<c><v>5</v></c>` + seven, zero}, nil, noResult},
		{onLoad, []string{`<c t="str"><f>A2+1</f><v/></c>`}, nil, noResult},
		{`calcCompleted="0"`, []string{zero}, nil, noResult},
		{onLoad, []string{zero, seven}, []float64{0, 7}, "marked as not calculated"},
		{onLoad, []string{`<c><v>0</v></c>` + zero}, []float64{0}, ""},
		{"", []string{zero}, []float64{0}, ""},
		{"", []string{zero, seven}, []float64{0, 7}, ""},
		{"", []string{seven, `<c t="str"><f>""</f><v/></c>`}, []float64{7, inf}, "unbounded"},
	} {
		var rows strings.Builder
		for _, high := range c.highs {
			rows.WriteString(`<row><c><v>-1</v></c>` + high + `</row>`)
		}
		table, err := read(t, packSheet(t, c.calculation, "", rows.String()), Options{})
		if c.want == nil {
			assert.ErrorContains(t, err, c.message, c)
			continue
		}
		require.NoError(t, err, c)
		var highs []float64
		for _, it := range table.Items {
			highs = append(highs, it.High)
		}
		assert.Equal(t, c.want, highs, c)
		assert.Contains(t, strings.Join(table.Notes, "\n"), c.message, c)
		assert.Equal(t, c.message == "", len(table.Notes) == 0, c)
	}
}

func TestDamagedSheetLosesNoRowInSilence(t *testing.T) {
	const row = `<row><c><v>1</v></c><c><v>2</v></c></row>`
	_, err := read(t, packSheet(t, "", "", row+`<row><c t="str"><v>Q&A</v></c></row>`+row), Options{})
	assert.ErrorContains(t, err, "the workbook is damaged")
	assert.ErrorContains(t, err, "near row 3")
}

func TestSharedStringCannotMultiplyPastTheLimit(t *testing.T) {
	rows := "<row>" + strings.Repeat(`<c t="s"><v>0</v></c>`, 100) + "</row>"
	_, err := read(t, packSheet(t, "", strings.Repeat("x", 1<<20), rows), Options{})
	assert.ErrorContains(t, err, "250 times its size")
}

func TestWorkbookProgressFollowsTheSheet(t *testing.T) {
	file := packSheet(t, "", "", strings.Repeat(`<row><c><v>1</v></c><c><v>2</v></c></row>`, 20_000))
	var fractions []float64
	progress := func(done, total int64) { fractions = append(fractions, float64(done)/float64(total)) }
	_, err := fromWorkbook(t.Context(), []byte(file), &Options{Progress: progress})
	require.NoError(t, err)
	previous := 0.0
	for _, fraction := range fractions {
		assert.GreaterOrEqual(t, fraction, previous)
		assert.Less(t, fraction, previous+0.1)
		previous = fraction
	}
	assert.InDelta(t, 1, previous, 0.01)
}

func TestSheetIsChosenOrAskedFor(t *testing.T) {
	b := newBook(t, []any{"a", 1, 2}).fill("About", []any{"Made in May"})
	table, err := b.read(Options{})
	require.NoError(t, err)
	assert.Contains(t, table.Notes[0], `sheet "Data"`)

	b.fill("More", []any{"min", "max"}, []any{3, 4})
	require.NoError(t, b.SetSheetVisible("More", false))
	table, err = b.read(Options{})
	require.NoError(t, err)
	assert.Equal(t, []model.Item{item("a", 1, 2, 1)}, table.Items)

	require.NoError(t, b.SetSheetVisible("More", true))
	_, err = b.read(Options{})
	assert.ErrorContains(t, err, "--sheet")
	for _, sheet := range []string{"more", "4"} {
		table, err = b.read(Options{Sheet: sheet})
		require.NoError(t, err)
		assert.Equal(t, []model.Item{item("1", 3, 4, 1)}, table.Items)
	}
}

func TestArchivesThatAreRefusedUnopened(t *testing.T) {
	for want, header := range map[string]zip.FileHeader{
		"not an xlsx workbook": {Name: "table.csv"},
		"250 times its size":   {Name: "xl/workbook.xml", UncompressedSize64: 1 << 30},
		"larger than 2 GiB":    {Name: "xl/workbook.xml", UncompressedSize64: 1 << 40},
	} {
		var file bytes.Buffer
		archive := zip.NewWriter(&file)
		_, err := archive.CreateRaw(&header)
		require.NoError(t, err)
		require.NoError(t, archive.Close())
		_, err = read(t, file.String(), Options{})
		assert.ErrorContains(t, err, want)
	}
}

func BenchmarkReadWorkbook(b *testing.B) {
	for _, n := range []int{100_000, 1<<20 - 1} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			var rows strings.Builder
			random := rand.New(rand.NewPCG(1, 1))
			for i := 2; i <= n+1; i++ {
				fmt.Fprintf(&rows, `<row r="%d"><c r="A%[1]d"><v>%.3f</v></c><c r="B%[1]d"><v>%.3[3]f</v></c></row>`, i, -random.ExpFloat64(), random.ExpFloat64())
			}
			path := saved(b, packSheet(b, "", "", rows.String()))
			b.ReportAllocs()
			for b.Loop() {
				_, err := Read(b.Context(), path, nil, Options{})
				require.NoError(b, err)
			}
		})
	}
}
