package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
)

// parts are the contents of an archive, by name.
type parts map[string]string

const (
	sheetPart    = "xl/worksheets/sheet1.xml"
	workbookPart = "xl/workbook.xml"
)

// withRows returns a workbook of one sheet, whose shared strings are "a" and "b".
func withRows(rows string) parts {
	return parts{
		workbookPart:                 `<workbook><sheets><sheet name="Data" r:id="rId1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       `<sst><si><t>a</t></si><si><t>b</t></si></sst>`,
		sheetPart:                    `<worksheet><sheetData>` + rows + `</sheetData></worksheet>`,
	}
}

func (p parts) with(name, content string) parts {
	p[name] = content
	return p
}

// zipped stores the parts uncompressed, so that a test can alter them in place.
func (p parts) zipped(t testing.TB) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(p)) {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		require.NoError(t, err)
		_, err = w.Write([]byte(p[name]))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.Bytes()
}

func open(ctx context.Context, file []byte) (*Workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, err
	}
	return Open(ctx, archive)
}

// firstSheet returns each row as "number:cell|cell".
func firstSheet(ctx context.Context, file []byte) (rows []string, err error) {
	book, err := open(ctx, file)
	if err != nil {
		return nil, err
	}
	read, err := book.Read(ctx, book.Sheets[0], MaxRows, nil)
	for _, row := range read {
		texts := make([]string, row.Cells[len(row.Cells)-1].Column+1)
		for _, cell := range row.Cells {
			texts[cell.Column] = cell.Text
		}
		rows = append(rows, fmt.Sprintf("%d:%s", row.Number, strings.Join(texts, "|")))
	}
	return rows, err
}

func TestEveryWritersHabitsGiveTheSameCells(t *testing.T) {
	const plain = `<row r="1"><c r="A1" t="s"><v>0</v></c><c r="C1"><v>1.1</v></c></row><row r="3"><c r="A3" t="s"><v>1</v></c><c r="B3"><v>7</v></c></row>`
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + withRows(plain)[sheetPart])
	require.NoError(t, err)
	for name, book := range map[string]parts{
		"plain":                 withRows(plain),
		"needless digits":       withRows(strings.NewReplacer("1.1", "1.1000000000000001", ">7<", ">7.0<").Replace(plain)),
		"no references":         withRows(`<row><c t="s"><v>0</v></c><c/><c><v>1.1</v></c></row><row/><row><c t="s"><v>1</v></c><c t="n"><v>7</v></c><c s="0"/></row>`),
		"cells in any order":    withRows(`<row r="1"><c r="c1"><v>1.1</v></c><c r="$A$1" t="s"><v>0</v></c></row><row r="3"><c r="A3" t="s"><v>1</v></c><c><v>7</v></c></row>`),
		"inline strings":        withRows(strings.NewReplacer(`"s"><v>0</v>`, `"inlineStr"><is><t>a</t></is>`, `"s"><v>1</v>`, `"str"><f>"b"</f><v>b</v>`).Replace(plain)),
		"indented":              withRows(strings.NewReplacer("><", " >\r\n\t<", `="`, ` = '`, `"`, `'`).Replace(plain)),
		"comments":              withRows(strings.NewReplacer("<row", "<!-- <row> --><?pi <?><row", "1.1", "<![CDATA[1.]]><!---->&#x31;").Replace(plain)),
		"rich text":             withRows(plain).with("xl/sharedStrings.xml", `<sst><si><r><rPr><b/></rPr><t/></r><r><t xml:space="preserve">a</t></r><rPh><t>ei</t></rPh></si><si><t>_x0062_</t></si></sst>`),
		"namespace prefix":      withRows("").with(sheetPart, strings.NewReplacer("</", "</x:", "<row", `<x:row xmlns:r="urn:r"`, "<", "<x:").Replace(withRows(plain)[sheetPart])),
		"byte-order mark":       withRows("").with(sheetPart, "\ufeff<?xml version='1.0' encoding='utf-8'?>\n"+withRows(plain)[sheetPart]+"\n"),
		"UTF-16":                withRows("").with(sheetPart, utf16),
		"> within an attribute": withRows(strings.ReplaceAll(plain, "<c ", `<c note="a>b" `)),
		"strict, in other folders": {
			"_rels/.rels": `<Relationships><Relationship Id="a" Type="http://purl.oclc.org/ooxml/officeDocument/relationships/officeDocument" Target="/Book/main.xml"/></Relationships>`,
			`book\_rels\main.xml.rels`: `<Relationships><Relationship Id="s" Target="../Data.xml"/>
				<Relationship Id="t" Type="http://purl.oclc.org/ooxml/officeDocument/relationships/sharedStrings" Target="/texts.xml"/></Relationships>`,
			"book/main.xml": `<workbook conformance="strict"><sheets><sheet name="Data" sheetId="9" rel:id="s"/></sheets></workbook>`,
			"texts.xml":     withRows("")["xl/sharedStrings.xml"],
			"data.xml":      withRows(plain)[sheetPart],
		},
	} {
		rows, err := firstSheet(t.Context(), book.zipped(t))
		assert.NoError(t, err, name)
		assert.Equal(t, []string{"1:a||1.1", "3:b|7"}, rows, name)
	}
}

func TestTextIsDecoded(t *testing.T) {
	for stored, want := range map[string]string{
		"R&amp;D &lt;&#233;&gt;":  "R&D <é>",
		"a\r\nb_x000D_":           "a\nb\r",
		"_x005F_x0041_ _xZ _x12_": "_x0041_ _xZ _x12_",
		"_xD83D__xDE00_":          "😀",
	} {
		rows, err := firstSheet(t.Context(), withRows(`<row><c t="inlineStr"><is><t>`+stored+`</t></is></c></row>`).zipped(t))
		require.NoError(t, err)
		assert.Equal(t, []string{"1:" + want}, rows)
	}
}

func TestFormatDecidesWhatANumberIs(t *testing.T) {
	for _, c := range []struct {
		code, stored string
		kind         Kind
		want         string
	}{
		{"General", "1E-3", Number, "1E-3"},
		{"General", "9007199254740993", Number, "9007199254740993"},
		{"General", "1700000000.000000049", Number, "1700000000.000000049"},
		{"General", "NaN", Text, "NaN"},
		{`General" days"`, "2", Number, "2"},
		{`0.0 "decibels"`, "1.55", Number, "1.55"},
		{`0.0\ \m\/\s`, "1.5", Number, "1.5"},
		{`#,##0 DM`, "1500", Number, "1500"},
		{`[$USD-409] #,##0.00_);[Red]\(0.00\);"dash"`, "-2", Number, "-2"},
		{`0.00E+00`, "12", Number, "12"},
		{`# ?/?`, "0.5", Number, "0.5"},
		{`0.0_%`, "5", Number, "5"},
		{`;;;`, "5", Number, "5"},
		{`@`, "5", Number, "5"},
		{`00000`, "501", Number, "00501"},
		{`00`, "1.5", Number, "1.5"},
		{`000\-00\-0000`, "12345678", Text, "012-34-5678"},
		{`0%`, "7.0000000000000007E-2", Percent, "7%"},
		{`0.0%;[Red]-0.0%`, "-0.00125", Percent, "-0.125%"},
		{`0%`, "12", Percent, "1200%"},
		{`0.0" %"`, "5", LabelledPercent, "5"},
		{`[$-407]d. mmmm yyyy`, "45355", Date, "2024-03-04"},
		{`[$-F800]dddd\,\ mmmm\ dd\,\ yyyy`, "45355.5", Date, "2024-03-04 12:00:00"},
		{`yyyy"年"m"月"`, "45355", Date, "2024-03-04"},
		{`MMM`, "45355", Date, "2024-03-04"},
		{`[=0]"";YYYY`, "45355", Date, "2024-03-04"},
		{`yyyy-mm-dd hh:mm:ss`, "45355", Date, "2024-03-04 00:00:00"},
		{`yyyy-mm-dd hh:mm`, "45355.999999999993", Date, "2024-03-05 00:00:00"},
		{`d/m/yy`, "59", Date, "1900-02-28"},
		{`d/m/yy`, "61", Date, "1900-03-01"},
		{`d/m/yy`, "1e300", Date, "########"},
		{`h:mm AM/PM`, "0.75", Date, "18:00:00"},
		{`mm:ss.00`, "0.00070891203703703", Date, "00:01:01.25"},
		{`[h]:mm`, "1.5", Date, "36:00:00"},
		{`[mm]:ss.0`, "0.0625", Date, "01:30:00"},
		{`[ss].00`, "0.002777777777777778", Number, "240"},
		{`[s] "seconds"`, "1.7361111111111111E-5", Number, "1.5"},
		{`"<"0.0`, "5", Number, "<5"},
		{`[<5]"<5";0`, "3", Number, "3"},
	} {
		text, kind := parseFormat(c.code).number(c.stored, false)
		assert.Equal(t, c.want, text, c.code)
		assert.Equal(t, c.kind, kind, c.code)
	}
}

func TestFormatNamesAUnit(t *testing.T) {
	for code, unit := range map[string]string{
		`"$"#,##0_);[Red]("$"#,##0)`:  "$",
		`[$¥-411]#,##0`:               "¥",
		`_-[$€-x-euro2] * #,##0.00_-`: "€",
		`#,##0\ [$CHF]`:               "CHF",
		`[Blue]0.0 "kg"`:              "kg",
		`General\ \°\C`:               "°C",
		`$0.0,,"M"`:                   "$",
		`[$-409]0.00E+00`:             "",
	} {
		assert.Equal(t, unit, parseFormat(code).unit, code)
	}
}

func TestMergedCellStandsInEachOfItsRows(t *testing.T) {
	const a, one = `<c t="s"><v>0</v></c>`, `<c><v>1</v></c>`
	sheet := `<worksheet><sheetData><row>` + a + `</row><row>` + a + one + `</row><row><c/>` + one + one + `</row></sheetData>` +
		`<mergeCells><mergeCell ref="A1:C1"/><mergeCell ref="A2:A9"/><mergeCell ref="B2:C2"/><mergeCell ref="D5:XFD1048576"/></mergeCells></worksheet>`
	rows, err := firstSheet(t.Context(), withRows("").with(sheetPart, sheet).zipped(t))
	require.NoError(t, err)
	assert.Equal(t, []string{"1:a", "2:a|1|1", "3:a|1|1"}, rows)
}

func TestStylesAndDateSystems(t *testing.T) {
	book := withRows(`<row><c s="1"><v>43893</v></c><c s="2"><v>0.5</v></c><c s="3"><v>0.5</v></c><c s="4"><v>3</v></c>`+
		`<c s="1" t="d"><v>2024-03-04T00:00:00Z</v></c><c t="d"><v>2024-03-04T10:30:00.250</v></c><c t="b"><v>1</v></c><c t="e"><v>#DIV/0!</v></c></row>`).
		with("xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="15" formatCode="0.0&quot; days&quot;"/></numFmts>
			<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="14"><alignment/></xf><xf numFmtId="9"/><xf numFmtId="15"/></cellXfs>
			<dxfs><dxf><numFmt numFmtId="9" formatCode="yyyy"/></dxf></dxfs></styleSheet>`)
	const rest = "|50%|0.5|3|2024-03-04|2024-03-04 10:30:00.25|TRUE|#DIV/0!"
	rows, err := firstSheet(t.Context(), book.zipped(t))
	require.NoError(t, err)
	assert.Equal(t, []string{"1:2020-03-03" + rest}, rows)

	book[workbookPart] = strings.Replace(book[workbookPart], "<sheets>", `<workbookPr date1904="true"/><sheets>`, 1)
	rows, err = firstSheet(t.Context(), book.zipped(t))
	require.NoError(t, err)
	assert.Equal(t, []string{"1:2024-03-04" + rest}, rows)
}

func TestDamageIsAnError(t *testing.T) {
	const row = `<row><c t="inlineStr"><is><t>x</t></is></c><c><v>1</v></c></row>`
	for want, book := range map[string]parts{
		`(sheet "Data", near row 2)`: withRows(row + strings.Replace(row, "x", "R&D", 1) + row),

		"expected element name": withRows(strings.Replace(row, "x", "1 < 2", 1)),
		"closed by":             withRows(strings.TrimSuffix(row, "</row>")),
		"among the cells":       withRows(`<row>` + row + `</row>`),
		"among the rows":        withRows(`<c><v>1</v></c>`),
		"invalid UTF-8":         withRows(strings.Replace(row, "x", "\xe9", 1)),
		"row 1 follows row 2":   withRows(`<row r="2"/><row r="1"/>`),
		"is there twice":        withRows(`<row><c><v>1</v></c><c r="A1"><v>2</v></c></row>`),
		"1048576 rows":          withRows(`<row r="1048577"/>`),
		"16384 columns":         withRows(`<row><c r="XFE1"/></row>`),
		"string 2":              withRows(`<row><c t="s"><v>2</v></c></row>`),
		"string -1":             withRows(`<row><c t="s"><v>-1</v></c></row>`),
		"2 documents":           withRows("").with(sheetPart, `<worksheet/><worksheet/>`),
		"sharedStrings.xml":     withRows(row).with("xl/sharedStrings.xml", `<sst><si><t>a</t></si>`),
		"styles.xml":            withRows(row).with("xl/styles.xml", `<styleSheet><cellXfs></styleSheet>`),
		`"Data" is missing`:     withRows(row).with("xl/_rels/workbook.xml.rels", `<Relationships/>`),
	} {
		_, err := firstSheet(t.Context(), book.zipped(t))
		assert.ErrorContains(t, err, "the workbook is damaged", want)
		assert.ErrorContains(t, err, want)
	}

	sheet := withRows(row + row)[sheetPart]
	for length := range len(sheet) {
		_, err := firstSheet(t.Context(), withRows("").with(sheetPart, sheet[:length]).zipped(t))
		assert.ErrorContains(t, err, "the workbook is damaged", sheet[:length])
	}

	for _, rows := range []string{"<row><c><v>1</v></c></row>", strings.Repeat(row, 2000)} {
		altered := bytes.Replace(withRows(rows).zipped(t), []byte("<v>1<"), []byte("<v>2<"), 1)
		_, err := firstSheet(t.Context(), altered)
		assert.ErrorIs(t, err, zip.ErrChecksum)
	}
}

func TestOtherArchivesAreNamed(t *testing.T) {
	pointingTo := func(main string) parts {
		return parts{"_rels/.rels": `<Relationships><Relationship Type="x/officeDocument" Target="` + main + `"/></Relationships>`, main: "<document/>"}
	}
	for want, archive := range map[string]parts{
		"not an xlsx workbook": pointingTo("word/document.xml"),
		".xlsb":                pointingTo("xl/workbook.bin"),
		"OpenDocument":         {"mimetype": "", "content.xml": ""},
	} {
		_, err := open(t.Context(), archive.zipped(t))
		assert.ErrorContains(t, err, want)
	}
}

func TestReadStopsWithItsContext(t *testing.T) {
	const rows = 20_000
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	book, err := open(ctx, withRows(strings.Repeat("<row><c><v>1</v></c></row>", rows)).zipped(t))
	require.NoError(t, err)
	var done float64
	_, err = book.Read(ctx, book.Sheets[0], MaxRows, func(fraction float64) {
		done = fraction
		cancel()
	})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Less(t, done, 0.5)
}

func TestReadsWhatExcelizeWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	letters := []rune(`ab <>&"'é語😀_x0`)
	file := excelize.NewFile()
	var want []string
	for number := 1; number <= 300; number++ {
		text := make([]rune, 1+random.IntN(6))
		for i := range text {
			text[i] = letters[random.IntN(len(letters))]
		}
		x := float64(random.Int64N(1e12)) / 1e6 // excelize writes at most 15 digits
		date := time.Unix(random.Int64N(4e9), 0).UTC()
		require.NoError(t, file.SetSheetRow("Sheet1", fmt.Sprint("A", number), &[]any{string(text), nil, x, date}))
		want = append(want, fmt.Sprintf("%d:%s||%s|%s", number, string(text), strconv.FormatFloat(x, 'f', -1, 64), date.Format(time.DateTime)))
	}
	saved, err := file.WriteToBuffer()
	require.NoError(t, err)
	rows, err := firstSheet(t.Context(), saved.Bytes())
	require.NoError(t, err)
	assert.Equal(t, want, rows)

	for _, column := range []int{0, 25, 26, 701, 702, maxColumns - 1} {
		name, err := excelize.CoordinatesToCellName(column+1, 7)
		require.NoError(t, err)
		parsed, row := parseReference(name)
		assert.Equal(t, [2]int{column, 7}, [2]int{parsed, row})
	}
}
