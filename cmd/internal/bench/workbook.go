package main

import (
	"archive/zip"
	"bufio"
	"fmt"
	"io"
	"iter"
	"path/filepath"

	"github.com/pindown-opt/pindown/internal/base/atomicfile"
	"github.com/pindown-opt/pindown/model"
)

// fullSheet is the most rows that a worksheet has below its header.
const fullSheet = 1<<20 - 1

// workbooks times plan on an xlsx file beside the same table as CSV.
func (b *bench) workbooks() error {
	const batch = 10_000
	header("Rows", "CSV", "xlsx", "Ratio", "Peak, CSV", "Peak, xlsx")
	for _, rows := range []int{b.items / 10, min(fullSheet, fullSheet*b.items/defaultItems)} {
		items := b.crowdInBatches(rows, batch)
		text, workbook := filepath.Join(b.work, "sheet.csv"), filepath.Join(b.work, "sheet.xlsx")
		if err := writeTable(text, items); err != nil {
			return err
		}
		if err := writeWorkbook(workbook, items, rows); err != nil {
			return err
		}
		delta, err := b.halfWindow(text)
		if err != nil {
			return err
		}
		resetPeakMemory()
		medians, err := b.interleaved([]string{"plan", text, "--delta", delta}, []string{"plan", workbook, "--delta", delta})
		if err != nil {
			return err
		}
		csv, xlsx := medians[0], medians[1]
		if err := agree(xlsx, csv); err != nil {
			return err
		}
		row(fmt.Sprint(rows), seconds(csv.total), seconds(xlsx.total), times(xlsx.total/csv.total), megabytes(csv.peak), megabytes(xlsx.peak))
	}
	return nil
}

// The parts of an xlsx file that do not depend on its cells (ECMA-376).
const (
	schemas       = "http://schemas.openxmlformats.org/"
	spreadsheetML = schemas + "spreadsheetml/2006/main"
	relationships = schemas + "officeDocument/2006/relationships"
	contentType   = "application/vnd.openxmlformats-officedocument.spreadsheetml."

	contentTypesPart = `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentType + `worksheet+xml"/>` +
		`<Override PartName="/xl/sharedStrings.xml" ContentType="` + contentType + `sharedStrings+xml"/></Types>`
	packageRelationshipsPart = `<Relationships xmlns="` + schemas + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + relationships + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`
	workbookPart = `<workbook xmlns="` + spreadsheetML + `" xmlns:r="` + relationships + `">` +
		`<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`
	workbookRelationshipsPart = `<Relationships xmlns="` + schemas + `package/2006/relationships">` +
		`<Relationship Id="rId1" Type="` + relationships + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + relationships + `/sharedStrings" Target="sharedStrings.xml"/></Relationships>`
)

// writeWorkbook writes the table of writeTable as xlsx. The ids are shared
// strings, which is how spreadsheets store text.
func writeWorkbook(path string, items iter.Seq[model.Item], rows int) error {
	fixed := func(text string) func(io.Writer) { return func(w io.Writer) { fmt.Fprint(w, text) } }
	parts := []struct {
		name  string
		write func(io.Writer)
	}{
		{"[Content_Types].xml", fixed(contentTypesPart)},
		{"_rels/.rels", fixed(packageRelationshipsPart)},
		{"xl/workbook.xml", fixed(workbookPart)},
		{"xl/_rels/workbook.xml.rels", fixed(workbookRelationshipsPart)},
		{"xl/worksheets/sheet1.xml", func(w io.Writer) { writeSheet(w, items) }},
		{"xl/sharedStrings.xml", func(w io.Writer) { writeSharedStrings(w, rows) }},
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		archive := zip.NewWriter(w)
		for _, part := range parts {
			file, err := archive.Create(part.name)
			if err != nil {
				return err
			}
			buffered := bufio.NewWriter(file) // keeps the first error for Flush
			part.write(buffered)
			if err := buffered.Flush(); err != nil {
				return err
			}
		}
		return archive.Close()
	})
}

// writeSharedStrings writes the names of the columns, and then the ids.
func writeSharedStrings(w io.Writer, rows int) {
	fmt.Fprint(w, `<sst xmlns="`+spreadsheetML+`"><si><t>id</t></si>`)
	for _, c := range standardColumns {
		fmt.Fprintf(w, "<si><t>%s</t></si>", c.name)
	}
	for n := range rows {
		fmt.Fprintf(w, "<si><t>%d</t></si>", n+1)
	}
	fmt.Fprint(w, "</sst>")
}

func writeSheet(w io.Writer, items iter.Seq[model.Item]) {
	nextString := 0
	writeString := func(column rune, row int) {
		fmt.Fprintf(w, `<c r="%c%d" t="s"><v>%d</v></c>`, column, row, nextString)
		nextString++
	}
	fmt.Fprint(w, `<worksheet xmlns="`+spreadsheetML+`"><sheetData><row r="1">`)
	for n := range 1 + len(standardColumns) {
		writeString('A'+rune(n), 1)
	}
	row := 1
	for it := range items {
		row++
		fmt.Fprintf(w, `</row><row r="%d">`, row)
		writeString('A', row)
		for n, c := range standardColumns {
			fmt.Fprintf(w, `<c r="%c%d"><v>%s</v></c>`, 'B'+n, row, c.appendCell(nil, it))
		}
	}
	fmt.Fprint(w, "</row></sheetData></worksheet>")
}
