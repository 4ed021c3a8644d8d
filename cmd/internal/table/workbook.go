package table

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/xlsx"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
)

// workbook is an xlsx file that is being converted.
type workbook struct {
	*xlsx.Workbook
	size int64 // of the file
}

// fromWorkbook converts the sheet of an xlsx workbook that holds the table.
func fromWorkbook(ctx context.Context, data []byte, options *Options) (*grid, error) {
	archive, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	b := &workbook{size: int64(len(data))}
	if b.Workbook, err = xlsx.Open(ctx, archive); err != nil {
		return nil, err
	}
	sheet, notes, err := b.chooseSheet(ctx, options)
	if err != nil {
		return nil, err
	}
	g, err := b.convert(ctx, sheet, xlsx.MaxRows, func(fraction float64) {
		if options.Progress != nil {
			options.Progress(int64(fraction*float64(b.size)), b.size)
		}
	})
	if err != nil {
		return nil, err
	}
	g.notes = append(g.notes, notes...)
	return g, nil
}

// openArchive applies the limits to the sizes that the archive declares, before
// anything is unpacked. The zip reader fails on a part that exceeds its size.
func openArchive(data []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	var unpacked int64
	for _, file := range archive.File {
		unpacked += int64(min(file.UncompressedSize64, maxDocument+1))
	}
	return archive, checkUnpacked(int64(len(data)), unpacked)
}

// chooseSheet finds a sheet by its name, or else by its number from 1. Without
// either, it returns the only visible sheet with anything in it, or else the only
// visible one that has the wanted columns.
func (b *workbook) chooseSheet(ctx context.Context, options *Options) (chosen xlsx.Sheet, notes []string, err error) {
	name := options.Sheet
	var names []string
	for _, sheet := range b.Sheets {
		if strings.EqualFold(sheet.Name, name) || name == "" && len(b.Sheets) == 1 {
			return sheet, nil, nil
		}
		names = append(names, sheet.Name)
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(b.Sheets) {
		return b.Sheets[number-1], nil, nil
	}
	if name != "" {
		return chosen, nil, fmt.Errorf("there is no sheet %s; the sheets are %s", phrase.Quote(name), phrase.List(names))
	}
	var used, matching []xlsx.Sheet
	for _, sheet := range slices.DeleteFunc(slices.Clone(b.Sheets), func(s xlsx.Sheet) bool { return s.Hidden }) {
		const headRows = dialect.MaxTitleRows + 10 // enough for the titles and a header of several rows
		head, err := b.convert(ctx, sheet, headRows, nil)
		if err != nil {
			return chosen, nil, err
		}
		sample := dialect.Sample(delimited.Scanner{Text: string(head.text)}, ',', sampleRows)
		if slices.ContainsFunc(sample, dialect.Row.HasText) {
			used = append(used, sheet)
		}
		if _, hasColumns := namingRows(sample, options); hasColumns {
			matching = append(matching, sheet)
		}
	}
	switch {
	case len(used) == 1:
		return used[0], nil, nil
	case len(matching) == 1:
		return matching[0], []string{fmt.Sprintf("the table is that of sheet %s; --sheet chooses another", phrase.Quote(matching[0].Name))}, nil
	}
	return chosen, nil, fmt.Errorf("choose a sheet with --sheet; the sheets are %s", phrase.List(names))
}

// convert turns a sheet into a grid, down to a last row.
func (b *workbook) convert(ctx context.Context, sheet xlsx.Sheet, lastRow int, progress func(float64)) (*grid, error) {
	rows, err := b.Read(ctx, sheet, lastRow, progress)
	if err != nil {
		return nil, err
	}
	g := &grid{unit: "sheet " + phrase.Quote(sheet.Name) + ", row", units: map[int][]unitRun{}}
	isCalculated := calculatedColumns(rows)
	if b.NeedsCalculation && len(isCalculated) > 0 {
		g.notes = append(g.notes, "the workbook is marked as not calculated, and the stored results of its formulas are read")
	}
	var hidden dialect.Tally
	number := 1
	for _, row := range rows {
		for ; number < row.Number; number++ {
			g.endRow(number)
		}
		if row.Hidden {
			hidden.Add(number, -1, "")
		}
		column := 0
		for _, cell := range row.Cells {
			for ; column < int(cell.Column); column++ {
				g.addNumber("")
			}
			isPlaceholder := cell.HasFormula && cell.IsVoid && b.NeedsCalculation && !isCalculated[cell.Column]
			g.addCell(cell, isPlaceholder)
			g.setUnit(number, column, cell.Unit)
			column++
			// Shared strings and sparse rows can make the grid far larger than the sheet.
			if err := checkUnpacked(b.size, int64(len(g.text))); err != nil {
				return nil, err
			}
		}
		g.endRow(number)
		number++
	}
	if hidden.Count > 0 {
		g.notes = append(g.notes, fmt.Sprintf("%s read like any other (from row %d)", phrase.Count(hidden.Count, "hidden row is", "hidden rows are"), hidden.Line))
	}
	return g, nil
}

// calculatedColumns finds those in which a formula has a result other than 0. A
// library that cannot evaluate formulas may store 0 for each, and ask for the
// workbook to be calculated on opening.
func calculatedColumns(rows []xlsx.Row) map[int32]bool {
	found := map[int32]bool{}
	for _, row := range rows {
		for _, cell := range row.Cells {
			if cell.HasFormula && !cell.IsVoid {
				found[cell.Column] = true
			}
		}
	}
	return found
}

func (g *grid) addCell(cell xlsx.Cell, isPlaceholder bool) {
	switch text := strings.TrimSpace(cell.Text); {
	case cell.Kind == xlsx.Uncalculated || isPlaceholder:
		g.addText("=…") // an error wherever a number is needed
	case cell.Kind == xlsx.Text || cell.Kind == xlsx.Date:
		g.addText(text)
	case cell.Kind == xlsx.LabelledPercent:
		g.addNumber(text + printedPercent)
	default:
		g.addNumber(text)
	}
}
