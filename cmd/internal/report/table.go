package report

import (
	"bufio"
	"encoding/csv"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Field is one cell of a table that is printed, or written as CSV.
type Field struct {
	Name   string // of its column
	Text   string // in a file
	Shown  string // on the screen
	IsText bool   // it is aligned left
}

// Row is the fields of a line. It may lack some that other rows have.
type Row []Field

// Plain is the same in a file and on the screen, where it is aligned right.
func Plain(name, text string) Field { return Field{Name: name, Text: text, Shown: text} }

// Text is aligned left.
func Text(name, text string) Field {
	return Field{Name: name, Text: text, Shown: text, IsText: true}
}

// Figure is empty for NaN.
func Figure(name string, x float64) Field {
	if math.IsNaN(x) {
		return Field{Name: name}
	}
	return Plain(name, decimal.Format(x))
}

// layout is the columns of a table. It takes a pass of its own over the rows, so
// that they need not all be in memory.
type layout struct {
	columns Row            // a field of each
	widths  map[string]int // on the screen, by name
}

// layoutOf puts a column that the earlier rows lack after the field that it
// follows in its own row.
func layoutOf(rows iter.Seq[Row]) layout {
	const widest = 60 // a longer cell pushes only its own line aside
	l := layout{widths: make(map[string]int)}
	for r := range rows {
		next := 0
		for _, f := range r {
			at := l.find(f.Name, next)
			if at < 0 {
				at = next
				l.columns = slices.Insert(l.columns, at, f)
				l.widths[f.Name] = min(utf8.RuneCountInString(f.Name), widest)
			}
			if width := min(utf8.RuneCountInString(f.Shown), widest); width > l.widths[f.Name] {
				l.widths[f.Name] = width
			}
			next = at + 1
		}
	}
	return l
}

// find returns the place of a column, or −1. It tries the likely place first.
func (l layout) find(name string, likely int) int {
	if likely < len(l.columns) && l.columns[likely].Name == name {
		return likely
	}
	return slices.IndexFunc(l.columns, func(column Field) bool { return column.Name == name })
}

// write hands over the header and then each row, with a cell in every column. It
// reuses the slice. Without rows there is no header either.
func (l layout) write(rows iter.Seq[Row], cell func(Field) string, writeLine func(cells []string) error) error {
	if len(l.columns) == 0 {
		return nil
	}
	cells := make([]string, len(l.columns))
	for i, column := range l.columns {
		cells[i] = column.Name
	}
	if err := writeLine(cells); err != nil {
		return err
	}
	for r := range rows {
		clear(cells)
		for i, f := range r {
			cells[l.find(f.Name, i)] = cell(f)
		}
		if err := writeLine(cells); err != nil {
			return err
		}
	}
	return nil
}

// WriteRows writes the rows as CSV. The sample must have each of their columns.
func WriteRows(w io.Writer, sample, rows iter.Seq[Row]) error {
	out := csv.NewWriter(w)
	if err := layoutOf(sample).write(rows, func(f Field) string { return f.Text }, out.Write); err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}

// PrintRows prints the rows in aligned columns.
func PrintRows(w io.Writer, rows iter.Seq[Row]) error {
	const gap = "   "
	l, out := layoutOf(rows), bufio.NewWriter(w)
	err := l.write(rows, func(f Field) string { return f.Shown }, func(cells []string) error {
		for i, cell := range cells {
			column := l.columns[i]
			padding := strings.Repeat(" ", max(l.widths[column.Name]-utf8.RuneCountInString(cell), 0))
			if column.IsText {
				cells[i] = cell + padding
			} else {
				cells[i] = padding + cell
			}
		}
		line := strings.TrimRight(strings.Join(cells, gap), " ")
		if !l.columns[0].IsText {
			line = gap + line
		}
		_, err := out.WriteString(line + "\n")
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// Count is an integer.
func Count[N int | int64](name string, n N) Field {
	return Plain(name, strconv.FormatInt(int64(n), 10))
}
