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

// isHeader reports whether a header names the wanted columns, even if ambiguously.
func (o *Options) isHeader(header columns.Table) bool {
	if o.wantsValues {
		return columns.NamesValues(header, o.valueColumn)
	}
	return columns.NamesBounds(header, o.Names)
}

// positions returns the indexes of the wanted columns that were given by number.
// A larger number, such as a year, is first tried as a name.
func (o *Options) positions() (indexes []int) {
	const largest = 1000
	names := o.Names.Bounds()
	if o.wantsValues {
		names = []string{o.valueColumn}
	}
	for _, name := range names {
		if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= largest {
			indexes = append(indexes, number-1)
		}
	}
	return indexes
}

// findLayout matches the header, and adds its notes to the format's. A table
// without a header is given names.
func (f *format) findLayout(table columns.Table) (Layout, error) {
	names, isNumbered := f.options.Names, len(f.options.positions()) > 0
	if !f.named && !isNumbered && !names.BoundsOptional {
		if err := f.assumeNames(); err != nil {
			return Layout{}, err
		}
	}
	l, notes, err := columns.Match(table, names)
	switch {
	case err != nil:
	case f.named:
		f.Notes = append(f.Notes, notes...)
	case isNumbered || names.BoundsOptional:
		copy(f.header, l.Roles)
		if names.Cost == "" && isNumbered && slices.Contains(f.header[slices.Max(l.Bounds()):], "") {
			f.notef("every query costs 1; --cost takes the number of a column of costs")
		}
	default:
		f.notef("the columns are taken as %s; --low, --high and the like take other numbers", strings.Join(f.header, ", "))
	}
	return l, err
}

// assumeNames names the columns of the few shapes that need no header.
func (f *format) assumeNames() error {
	switch width, hasID := len(f.header), f.startsWithIDs(); {
	case width == 2 && !hasID, width == 3 && f.options.Names.Cost == "3":
		copy(f.header, []string{"low", "high", "cost"})
	case (width == 3 || width == 4) && (hasID || f.options.Names.ID == "1"):
		copy(f.header, []string{"id", "low", "high", "cost"})
	default:
		return fmt.Errorf("%s has no names of columns, and what its %s is unclear; "+
			"give numbers, as in --id 1 --low 2 --high 3 --cost 4 or --interval 2, or add a header such as id,low,high,cost",
			f.place(f.sample[0].Line), phrase.Count(width, "cell means", "cells mean"))
	}
	return nil
}

// startsWithIDs reports whether the first column is mostly labels, or counts the rows.
// A date is a label only if enough cells remain for the bounds.
func (f *format) startsWithIDs() bool {
	const minSerial = 10 // fewer numbers from 1 may well be bounds
	rows, labels, isSerial := 0, 0, len(f.header) > 2
	for _, row := range f.sample {
		if !row.HasText() {
			continue
		}
		rows++
		first := row.At(0).Trimmed()
		if class := dialect.Classify(first); class == dialect.Text || class == dialect.Interval || class == dialect.Date && len(f.header) > 2 {
			labels++
		}
		isSerial = isSerial && first == strconv.Itoa(rows)
	}
	return 2*labels > rows || (isSerial && rows >= minSerial)
}
