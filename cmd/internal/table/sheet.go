package table

import (
	"bytes"
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/cmd/internal/xlsx"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/textio"
)

// headRows are enough for the titles and a header of several rows.
const headRows = dialect.MaxTitleRows + 10

// convertHead converts the first rows of a sheet.
func (b *workbook) convertHead(ctx context.Context, sheet xlsx.Sheet) (*grid, error) {
	c := b.newConverter(sheet, nil)
	err := b.ReadRows(ctx, sheet, nil, func(row *xlsx.Row) bool { return row.Number <= headRows && c.addRow(row) })
	if err != nil {
		return nil, err
	}
	return c.grid, c.err
}

// convert converts a whole sheet.
//
// A library that cannot evaluate formulas may store 0 as their result, and ask
// for the workbook to be calculated on opening. In such a workbook a formula's 0
// counts as a result only in a column where another formula has a different one.
// That is known only at the end, so the rare sheet that has both is read twice.
func (b *workbook) convert(ctx context.Context, sheet xlsx.Sheet) (*grid, error) {
	before := b.done
	progress := func(fraction float64) { b.report(before + (1-before)*fraction) }
	var calculated map[int]bool
	for {
		c := b.newConverter(sheet, calculated)
		if err := b.ReadRows(ctx, sheet, progress, c.addRow); err != nil {
			return nil, err
		}
		if c.err != nil {
			return nil, c.err
		}
		if calculated != nil || !c.hasRejectedTrueZero() {
			c.grid.notes = c.notes()
			return c.grid, nil
		}
		calculated = c.hasNonzeroResult
	}
}

// sheetConverter turns the rows of a sheet into a grid.
type sheetConverter struct {
	book    *workbook
	grid    *grid
	lastRow int
	err     error

	// By column, whether formulas there are known to have been calculated, and
	// what their stored results have been so far.
	calculated, hasNonzeroResult, hasPlaceholder map[int]bool

	hidden                cellCount
	uncalculated, results cellCount // of formulas
}

// cellCount counts cells of one kind, and keeps the place of the first.
type cellCount struct{ count, column, row int }

func (c *cellCount) add(column, row int) {
	if c.count == 0 {
		c.column, c.row = column, row
	}
	c.count++
}

func (c *cellCount) first() string { return xlsx.CellName(c.column, c.row) }

func (b *workbook) newConverter(sheet xlsx.Sheet, calculated map[int]bool) *sheetConverter {
	return &sheetConverter{
		book: b, grid: &grid{unit: "sheet " + phrase.Quote(sheet.Name) + ", row"},
		calculated: calculated, hasNonzeroResult: map[int]bool{}, hasPlaceholder: map[int]bool{},
	}
}

// addRow reports whether the grid is still within its limits.
func (c *sheetConverter) addRow(row *xlsx.Row) bool {
	for empty := c.lastRow + 1; empty < row.Number; empty++ {
		c.grid.endRow(empty)
	}
	c.lastRow = row.Number
	if row.Hidden {
		c.hidden.add(0, row.Number)
	}
	for column := range row.Cells {
		c.addCell(&row.Cells[column], column, row.Number)
		c.err = c.checkSize()
		if c.err != nil {
			return false
		}
	}
	c.grid.endRow(row.Number)
	return true
}

// checkSize applies the archive's limits to the grid too, which shared strings
// and sparse rows can make far larger than the sheet.
func (c *sheetConverter) checkSize() error {
	size := int64(len(c.grid.text))
	if size > maxDocument {
		return errDocumentSize
	}
	return textio.CheckUnpacked(c.book.size, size)
}

func (c *sheetConverter) addCell(cell *xlsx.Cell, column, row int) {
	if cell.HasFormula && !c.acceptResult(cell, column, row) {
		formula := "…"
		if len(cell.Formula) > 0 {
			formula = string(bytes.TrimPrefix(cell.Formula, []byte("=")))
		}
		c.grid.addText("=" + formula) // an error wherever a number is needed
		return
	}
	text := view(bytes.TrimSpace(cell.Text))
	switch cell.Kind {
	case xlsx.Text, xlsx.Date:
		c.grid.addText(text)
	case xlsx.LabelledPercent:
		c.grid.addNumber(text + printedPercent)
	case xlsx.Number, xlsx.Percent, xlsx.Empty:
		c.grid.addNumber(text)
	}
}

// acceptResult reports whether a formula's stored result is to be read.
func (c *sheetConverter) acceptResult(cell *xlsx.Cell, column, row int) bool {
	mayBePlaceholder := cell.IsZero || len(cell.Text) == 0
	switch {
	case cell.Kind == xlsx.Empty:
		c.uncalculated.add(column, row)
		return false
	case c.book.NeedsCalculation && mayBePlaceholder && !c.calculated[column]:
		c.hasPlaceholder[column] = true
		c.uncalculated.add(column, row)
		return false
	case cell.Kind != xlsx.Text && !cell.IsZero:
		c.hasNonzeroResult[column] = true
	}
	if cell.Kind != xlsx.Text {
		c.results.add(column, row)
	}
	return true
}

// hasRejectedTrueZero reports whether a result was taken for a placeholder in a
// column that turned out to be calculated.
func (c *sheetConverter) hasRejectedTrueZero() bool {
	for column := range c.hasPlaceholder {
		if c.hasNonzeroResult[column] {
			return true
		}
	}
	return false
}

func (c *sheetConverter) notes() (notes []string) {
	const advice = "to be sure of them, recalculate the workbook in a spreadsheet and save it"
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if c.hidden.count > 0 {
		note("%s read like any other (from row %d)", phrase.Count(c.hidden.count, "hidden row is", "hidden rows are"), c.hidden.row)
	}
	if c.uncalculated.count > 0 {
		note("%s no stored result (from cell %s)", phrase.Count(c.uncalculated.count, "formula has", "formulas have"), c.uncalculated.first())
	}
	switch {
	case c.results.count == 0:
	case c.book.NeedsCalculation:
		note("the workbook is marked as not calculated, and the stored results of formulas are read (from cell %s); %s", c.results.first(), advice)
	case len(c.hasNonzeroResult) == 0:
		note("the stored result of every formula is 0 (from cell %s); %s", c.results.first(), advice)
	}
	return notes
}
