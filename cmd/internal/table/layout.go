package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
)

// boundsColumns implements [wanted] for a table of bounds.
type boundsColumns struct{ names Names }

func (b boundsColumns) isHeader(header columns.Table) bool {
	return columns.NamesBounds(header, b.names)
}

func (b boundsColumns) positions() []int { return positions(b.names.Bounds()...) }

func (b boundsColumns) given() []string {
	return append(b.names.Bounds(), b.names.ID, b.names.Cost, b.names.Count)
}

// positions returns the indexes of the columns given by number. A larger number,
// such as a year, is first tried as a name.
func positions(names ...string) (indexes []int) {
	const largest = 1000
	for _, name := range names {
		if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= largest {
			indexes = append(indexes, number-1)
		}
	}
	return indexes
}

// layout matches the header, and adds its notes to the format's. A table
// without a header is given names.
func (b boundsColumns) layout(f *format, table columns.Table) (Layout, error) {
	isNumbered := len(b.positions()) > 0
	if !f.named && !isNumbered && !b.names.BoundsOptional {
		if err := b.assumeNames(f); err != nil {
			return Layout{}, err
		}
	}
	l, notes, err := columns.Match(table, b.names)
	switch {
	case err != nil:
	case f.named:
		f.notes = append(f.notes, notes...)
	case isNumbered || b.names.BoundsOptional:
		nameByRole(f.header, l)
		if b.names.Cost == "" && isNumbered && slices.Contains(f.header[slices.Max(l.Bounds()):], "") {
			f.notef("every query costs 1; --cost takes the number of a column of costs")
		}
	default:
		f.notef("the columns are taken as %s; --low, --high and the like take other numbers", strings.Join(f.header, ", "))
	}
	return l, err
}

// assumeNames names the columns of the few shapes that need no header.
func (b boundsColumns) assumeNames(f *format) error {
	width, hasID := len(f.header), f.startsWithIDs()
	hasIntervals := slices.ContainsFunc(f.sample, func(row dialect.Row) bool { return dialect.Classify(row.At(width-1).Trimmed()) == dialect.Interval })
	switch {
	case hasIntervals && width == 1:
		copy(f.header, []string{"interval"})
	case hasIntervals && width == 2 && hasID:
		copy(f.header, []string{"id", "interval"})
	case width == 2 && !hasID, width == 3 && b.names.Cost == "3":
		copy(f.header, []string{"low", "high", "cost"})
	case (width == 3 || width == 4) && (hasID || b.names.ID == "1"):
		copy(f.header, []string{"id", "low", "high", "cost"})
	default:
		return fmt.Errorf("%s has no names of columns, and what its %s is unclear; "+
			"give numbers, as in --id 1 --low 2 --high 3 --cost 4, or add a header such as id,low,high,cost",
			f.place(f.sample[0].Line), phrase.Count(width, "cell means", "cells mean"))
	}
	return nil
}

func nameByRole(header []string, l Layout) {
	roles := []struct {
		name   string
		column int
	}{
		{"id", l.ID}, {"high", l.High}, {"low", l.Low}, {"estimate", l.Estimate},
		{"margin", l.Margin}, {"plus", l.Plus}, {"count", l.Count}, {"cost", l.Cost},
	}
	for _, role := range roles {
		if role.column >= 0 {
			header[role.column] = role.name
		}
	}
	switch l.Form {
	case columns.Offsets:
		header[l.Margin] = "minus"
	case columns.OneCell:
		header[l.Low] = "interval"
	default:
	}
}

// startsWithIDs reports whether the first column is mostly text, or counts the rows.
func (f *format) startsWithIDs() bool {
	const minSerial = 10 // fewer numbers from 1 may well be bounds
	rows, texts, isSerial := 0, 0, len(f.header) > 2
	for _, row := range f.sample {
		if !row.HasText() {
			continue
		}
		rows++
		first := row.At(0).Trimmed()
		if isLabel(first, len(f.header)) {
			texts++
		}
		isSerial = isSerial && first == strconv.Itoa(rows)
	}
	return 2*texts > rows || (isSerial && rows >= minSerial)
}

// isLabel reports whether the first cell of a row of this width names the row. A
// date or an interval does so only if enough cells remain for the bounds.
func isLabel(cell string, width int) bool {
	switch dialect.Classify(cell) {
	case dialect.Text:
		return true
	case dialect.Date:
		return width > 2
	case dialect.Interval:
		return width > 1
	default:
		return false
	}
}
