package table

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/pindown-opt/pindown/internal/decimal"
	"github.com/pindown-opt/pindown/internal/textio"
)

// fromWorkbook converts the sheet of an xlsx workbook that holds the table.
func fromWorkbook(ctx context.Context, data []byte, options Options, want wanted) (g *grid, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indices in a file
			g, err = nil, fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	if err := checkArchive(data); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		UnzipSizeLimit: maxDocument, UnzipXMLSizeLimit: maxDocument, // no temporary files
		ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return nil, fmt.Errorf("the workbook cannot be read: %w", err)
	}
	defer book.Close()
	sheet, note, err := chooseSheet(ctx, book, options, want)
	if err != nil {
		return nil, err
	}
	if g, err = convertSheet(ctx, book, sheet, excelize.TotalRows, uncalculated(book, sheet)); err == nil && note != "" {
		g.notes = append(g.notes, note)
	}
	return g, err
}

// checkArchive goes by the sizes that the archive declares, to which the zip
// reader holds it.
func checkArchive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	var size int64
	isWorkbook := false
	for _, file := range archive.File {
		if size += int64(min(file.UncompressedSize64, maxDocument+1)); size > maxDocument {
			return errDocumentSize
		}
		isWorkbook = isWorkbook || strings.HasSuffix(strings.ToLower(file.Name), "workbook.xml")
	}
	if !isWorkbook {
		return errors.New("this is a zip archive, but not an xlsx workbook; unpack it, or save the table as CSV or xlsx")
	}
	return textio.CheckUnpacked(int64(len(data)), size)
}

// chooseSheet returns the sheet that was asked for, or else the only visible
// one that has the wanted columns, or else the only one with anything in it.
func chooseSheet(ctx context.Context, book *excelize.File, options Options, want wanted) (sheet, note string, err error) {
	sheets := book.GetSheetList()
	if options.Sheet != "" {
		at := slices.IndexFunc(sheets, func(name string) bool { return strings.EqualFold(name, options.Sheet) })
		if number, _ := strconv.Atoi(options.Sheet); at < 0 {
			at = number - 1
		}
		if at < 0 || at >= len(sheets) {
			return "", "", fmt.Errorf("there is no sheet %s; the sheets are %s", excerpt(options.Sheet), excerpts(sheets))
		}
		return sheets[at], "", nil
	}
	if len(sheets) == 1 {
		return sheets[0], "", nil
	}
	var used, fitting []string
	for _, name := range sheets {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		g, err := convertSheet(ctx, book, name, maxTitleRows, nil)
		if err != nil {
			return "", "", err
		}
		sample := takeSample(rows{text: string(g.text)}, ',', maxTitleRows)
		if slices.ContainsFunc(sample, sampleRow.hasText) {
			used = append(used, name)
		}
		if namingRow(sample, want) >= 0 {
			fitting = append(fitting, name)
		}
	}
	switch {
	case len(used) == 1:
		return used[0], "", nil
	case len(fitting) == 1:
		return fitting[0], fmt.Sprintf("the table is that of sheet %s; --sheet chooses another", excerpt(fitting[0])), nil
	}
	return "", "", fmt.Errorf("choose a sheet with --sheet; the sheets are %s", excerpts(sheets))
}

// convertSheet reads each cell both as it is stored and as it is shown: a bound
// must not be rounded by its format, and a date must not pass for a number.
func convertSheet(ctx context.Context, book *excelize.File, sheet string, most int, formulas map[string]bool) (*grid, error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer stored.Close()
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer shown.Close()

	g := &grid{unit: "sheet " + excerpt(sheet) + ", row"}
	var hidden, percent tally
	for row := 1; row <= most && stored.Next() && shown.Next(); row++ {
		isHidden := stored.GetRowOpts().Hidden
		values, err := stored.Columns(excelize.Options{RawCellValue: true})
		texts, errShown := shown.Columns()
		if err := errors.Join(ctx.Err(), err, errShown); err != nil {
			return nil, fmt.Errorf("%s %d: %w", g.unit, row, err)
		}
		if isHidden && len(values) > 0 {
			hidden.add(row, "")
		}
		texts = append(texts, make([]string, max(0, len(values)-len(texts)))...)
		for column, value := range values {
			if value == "" && len(formulas) > 0 && formulas[cellName(column, row)] {
				value = "=…"
			}
			if g.addCell(strings.TrimSpace(value), strings.TrimSpace(texts[column])) {
				percent.add(row, texts[column])
			}
		}
		if g.endRow(row); len(g.text) > maxDocument {
			return nil, errDocumentSize
		}
	}
	if hidden.count > 0 {
		g.notes = append(g.notes, fmt.Sprintf("%s read like any other (from row %d)", counted(hidden.count, "hidden row is", "hidden rows are"), hidden.line))
	}
	if percent.count > 0 {
		g.notes = append(g.notes, fmt.Sprintf("percentages such as %s in row %d are read as fractions of 1", excerpt(percent.text), percent.line))
	}
	return g, errors.Join(stored.Error(), shown.Error())
}

func cellName(column, row int) string {
	name, _ := excelize.CoordinatesToCellName(column+1, row) // both come from the sheet
	return name
}

// bareFormula matches a cell with a formula and no stored result, as programs
// write them. Such a cell must not pass for an empty bound.
var bareFormula = regexp.MustCompile(`<c r="(([A-Z]+)\d+)"([^>]*)><f[^>]*(?:/>|>[^<]*</f>)(<v ?/>|<v></v>)?</c>`)

// uncalculated returns the names of those cells. excelize does not say which
// part of the file is which sheet, so it is asked about one cell of each column.
func uncalculated(book *excelize.File, sheet string) map[string]bool {
	cells := map[string]bool{}
	book.Pkg.Range(func(path, content any) bool {
		part, _ := content.([]byte)
		if !strings.Contains(fmt.Sprint(path), "worksheets/") || !bytes.Contains(part, []byte("<f")) {
			return true
		}
		onSheet := map[string]bool{}
		for _, match := range bareFormula.FindAllStringSubmatch(view(part), -1) {
			name, column, attributes, result := match[1], match[2], match[3], match[4]
			if result != "" && strings.Contains(attributes, `t="str"`) {
				continue // the result is the empty string
			}
			if _, asked := onSheet[column]; !asked {
				formula, _ := book.GetCellFormula(sheet, name)
				onSheet[column] = formula != ""
			}
			cells[name] = cells[name] || onSheet[column]
		}
		return true
	})
	return cells
}

// addCell adds a cell, and reports whether it is a percentage.
func (g *grid) addCell(stored, shown string) (percent bool) {
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil || strings.Trim(stored, "0123456789.eE+-") != "":
		g.addText(stored)
	case stored == shown && !strings.Contains(stored, "."):
		g.addNumber(stored) // perhaps an id, with leading zeros or many digits
	case isDateOrTruth(shown):
		g.addText(shown)
	case shown != "" && strings.TrimLeft(shown, "0") == stored:
		g.addNumber(shown)
	case len(stored) > 16:
		g.addNumber(decimal.Format(x)) // 1.1 is stored as 1.1000000000000001
	default:
		g.addNumber(stored)
	}
	return err == nil && strings.HasSuffix(shown, "%")
}

// dateLike matches digits around a slash, a colon, a dash or two points, and
// the names of months.
var dateLike = regexp.MustCompile(`(?i)\d[-:年]\d|\d/\d+/\d|^\d+/\d+$|^\d\d?\.\d\d?\.(\d\d|\d{4})?$|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)

func isDateOrTruth(shown string) bool {
	return shown == "TRUE" || shown == "FALSE" || !isPlain(shown) && dateLike.MatchString(shown)
}
