package xlsx

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The size of a worksheet.
const (
	MaxRows    = 1 << 20
	maxColumns = 1 << 14
)

// Row is a row of a sheet.
type Row struct {
	Number int // from 1
	Hidden bool
	Cells  []Cell // those that are not empty, from left to right
}

// Cell is the content of a cell.
type Cell struct {
	Text   string
	Unit   string // that its number format prints, such as kg or $
	Column int32  // from 0
	Kind   Kind

	// HasFormula reports that Text is the stored result of a formula. IsVoid reports
	// that the result is 0 or empty, which is also what stands in for one.
	HasFormula, IsVoid bool
}

// Kind says what a cell holds. For a stored number, its format decides.
type Kind uint8

// The kinds of cell. A number keeps its stored digits, however few its format shows.
const (
	Text            Kind = iota // also TRUE, FALSE and errors such as #DIV/0!
	Number                      // -1.5, 1E-3, or 007 in the format 000
	Percent                     // 12.5% for a stored 0.125
	LabelledPercent             // 12.5 for a stored 12.5, whose format adds "%" as a label
	Date                        // 2024-03-04, 2024-03-04 12:30:00, or 12:30:00
	Uncalculated                // a formula without a stored result
)

// Read returns the rows of a sheet, down to a last one. A merged cell stands in each
// of its rows. If progress is not nil, it is told what fraction of the sheet is read.
func (w *Workbook) Read(ctx context.Context, sheet Sheet, lastRow int, progress func(fraction float64)) ([]Row, error) {
	if !w.has(sheet.part) {
		return nil, fmt.Errorf("the workbook is damaged: the sheet %.40q is missing from it", sheet.Name)
	}
	r := &sheetReader{book: w, lastRow: lastRow}
	err := w.readPart(ctx, sheet.part, progress, func(d *xml.Decoder, _ xml.StartElement) error {
		r.Decoder = d
		return eachChild(d, func(child xml.StartElement) error {
			switch child.Name.Local {
			case "sheetData":
				return eachChild(d, r.readRow)
			case "mergeCells":
				return eachChild(d, r.readMerge)
			}
			return d.Skip()
		})
	})
	if err != nil && r.number > 0 && ctx.Err() == nil {
		return nil, fmt.Errorf("%w (sheet %.40q, near row %d)", err, sheet.Name, r.number)
	}
	return r.rows, err
}

type sheetReader struct {
	*xml.Decoder
	book            *Workbook
	rows            []Row
	number, lastRow int
	cells           []Cell // of the row in hand
	copies          int    // of merged cells
}

func attribute(e xml.StartElement, name string) string {
	if at := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name == xml.Name{Local: name} }); at >= 0 {
		return e.Attr[at].Value
	}
	return ""
}

// readRow reads a row. A row or a cell without a reference follows the one before.
func (r *sheetReader) readRow(e xml.StartElement) error {
	number, err := strconv.Atoi(cmp.Or(attribute(e, "r"), strconv.Itoa(r.number+1)))
	switch {
	case e.Name.Local != "row":
		return fmt.Errorf("the element %.40q stands among the rows", e.Name.Local)
	case err != nil || number <= r.number:
		return fmt.Errorf("row %.40s follows row %d", attribute(e, "r"), r.number)
	case number > MaxRows:
		return fmt.Errorf("there are more than the %d rows that a sheet can have", MaxRows)
	case number > r.lastRow:
		return errEnough
	}
	r.number, r.cells = number, r.cells[:0]
	column := -1
	err = eachChild(r.Decoder, func(child xml.StartElement) error {
		if child.Name.Local == "extLst" {
			return r.Skip()
		}
		column++
		if reference := attribute(child, "r"); reference != "" {
			column, _ = parseReference(reference)
		}
		return r.readCell(child, column)
	})
	slices.SortFunc(r.cells, func(a, b Cell) int { return int(a.Column - b.Column) })
	if len(slices.CompactFunc(r.cells, func(a, b Cell) bool { return a.Column == b.Column })) < len(r.cells) {
		return errors.New("a cell is there twice")
	}
	if hidden, _ := strconv.ParseBool(attribute(e, "hidden")); len(r.cells) > 0 {
		r.rows = append(r.rows, Row{Number: number, Hidden: hidden, Cells: slices.Clone(r.cells)})
	}
	return err
}

// parseReference reads a name such as B7. The column counts from 0, and is −1 if there is none.
func parseReference(reference string) (column, row int) {
	rest := strings.ToUpper(strings.ReplaceAll(reference, "$", ""))
	for ; rest != "" && rest[0] >= 'A' && rest[0] <= 'Z' && column <= maxColumns; rest = rest[1:] {
		column = 26*column + int(rest[0]-'A') + 1
	}
	row, _ = strconv.Atoi(rest) // or 0
	return column - 1, row
}

func (r *sheetReader) readCell(e xml.StartElement, column int) error {
	var stored struct {
		Type    string    `xml:"t,attr"`
		Style   uint      `xml:"s,attr"`
		Value   *string   `xml:"v"`
		Inline  *richText `xml:"is"`
		Formula *struct{} `xml:"f"`
	}
	switch err := r.DecodeElement(&stored, &e); {
	case err != nil:
		return err
	case e.Name.Local != "c":
		return fmt.Errorf("the element %.40q stands among the cells", e.Name.Local)
	case column < 0 || column >= maxColumns:
		return fmt.Errorf("the cell %.40q is not within the %d columns that a sheet can have", attribute(e, "r"), maxColumns)
	}
	format, text := r.book.formatOf(stored.Style), ""
	if stored.Value != nil {
		text = strings.TrimSpace(*stored.Value)
	}
	cell := Cell{Column: int32(column), HasFormula: stored.Formula != nil}
	switch {
	case stored.Inline != nil:
		cell.Text = stored.Inline.String()
	case text == "" && cell.HasFormula && (stored.Value == nil || stored.Type != "str"):
		cell.Kind = Uncalculated
	case text == "":
	case stored.Type == "s":
		index, err := strconv.ParseUint(text, 10, 31)
		if err != nil || int(index) >= len(r.book.strings) {
			return fmt.Errorf("a cell refers to the shared string %.40s, which is missing", text)
		}
		cell.Text = r.book.strings[index]
	case stored.Type == "b":
		truth, _ := strconv.ParseBool(text) // or false
		cell.Text = strings.ToUpper(strconv.FormatBool(truth))
	case stored.Type == "d":
		cell.Text, cell.Kind = format.isoDate(text), Date
	case stored.Type == "" || stored.Type == "n":
		cell.Text, cell.Kind = format.number(text, r.book.date1904)
		cell.Unit = format.unit
	default: // a formula's text, or an error
		cell.Text = unescape(text)
	}
	cell.IsVoid = cell.Text == "" || stored.Type != "s" && (text == "0" || text == "0.0")
	if cell.Text != "" || cell.HasFormula {
		r.cells = append(r.cells, cell)
	}
	return nil
}

// readMerge copies a merged cell into each of its rows that has other content. A
// number fills its columns too, while a title or a heading stays in the first.
func (r *sheetReader) readMerge(e xml.StartElement) error {
	const maxCopies = 8 * MaxRows // which bounds the work on hostile ranges
	first, last, _ := strings.Cut(attribute(e, "ref"), ":")
	left, top := parseReference(first)
	right, bottom := parseReference(last)
	find := func(row Row, column int) (int, bool) {
		return slices.BinarySearchFunc(row.Cells, column, func(c Cell, column int) int { return int(c.Column) - column })
	}
	at, hasRow := slices.BinarySearchFunc(r.rows, top, func(row Row, number int) int { return row.Number - number })
	if !hasRow {
		return r.Skip()
	}
	origin, hasContent := find(r.rows[at], left)
	if !hasContent {
		return r.Skip()
	}
	cell := r.rows[at].Cells[origin]
	if cell.Kind == Text || len(r.rows[at].Cells) == 1 {
		right = left
	}
	for ; at < len(r.rows) && r.rows[at].Number <= bottom; at++ {
		row := &r.rows[at]
		for column := left; column <= min(right, maxColumns-1); column++ {
			if r.copies++; r.copies > maxCopies {
				return fmt.Errorf("more than %d cells are merged", maxCopies)
			}
			place, isFilled := find(*row, column)
			if !isFilled {
				row.Cells = slices.Insert(row.Cells, place, Cell{})
			}
			row.Cells[place] = cell
			row.Cells[place].Column = int32(column)
		}
	}
	return r.Skip()
}
