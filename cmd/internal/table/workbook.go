package table

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/xlsx"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/textio"
)

// workbook is an xlsx file that is being converted.
type workbook struct {
	*xlsx.Workbook
	size     int64 // of the file
	progress func(done, total int64)
	done     float64 // the fraction of the work that has been reported
}

// fromWorkbook converts the sheet of an xlsx workbook that holds the table.
func fromWorkbook(ctx context.Context, data []byte, options Options, want wanted) (*grid, error) {
	archive, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	book := &workbook{size: int64(len(data)), progress: options.Progress}
	book.Workbook, err = xlsx.Open(ctx, archive, book.report)
	if err != nil {
		return nil, err
	}
	var sheet xlsx.Sheet
	var notes []string
	if options.Sheet != "" {
		sheet, err = book.sheetNamed(options.Sheet)
	} else {
		sheet, notes, err = book.chooseSheet(ctx, want)
	}
	if err != nil {
		return nil, err
	}
	g, err := book.convert(ctx, sheet)
	if err != nil {
		return nil, err
	}
	g.notes = append(g.notes, notes...)
	return g, nil
}

// report passes on a fraction of the work as that fraction of the file's bytes.
func (b *workbook) report(fraction float64) {
	if b.progress != nil && fraction > b.done {
		b.done = fraction
		b.progress(int64(fraction*float64(b.size)), b.size)
	}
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
		if unpacked > maxDocument {
			return nil, errDocumentSize
		}
	}
	return archive, textio.CheckUnpacked(int64(len(data)), unpacked)
}

// sheetNamed finds a sheet by its name, or else by its number from 1.
func (b *workbook) sheetNamed(name string) (xlsx.Sheet, error) {
	for _, sheet := range b.Sheets {
		if strings.EqualFold(sheet.Name, name) {
			return sheet, nil
		}
	}
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(b.Sheets) {
		return b.Sheets[number-1], nil
	}
	return xlsx.Sheet{}, fmt.Errorf("there is no sheet %s; the sheets are %s", phrase.Quote(name), b.sheetNames())
}

// chooseSheet returns the only visible sheet with anything in it, or else the
// only visible one that has the wanted columns.
func (b *workbook) chooseSheet(ctx context.Context, want wanted) (chosen xlsx.Sheet, notes []string, err error) {
	if len(b.Sheets) == 1 {
		return b.Sheets[0], nil, nil
	}
	var used, matching []xlsx.Sheet
	for _, sheet := range b.Sheets {
		if sheet.Hidden {
			continue
		}
		head, err := b.convertHead(ctx, sheet)
		if err != nil {
			return xlsx.Sheet{}, nil, err
		}
		hasText, hasColumns := inspectHead(head, want)
		if hasText {
			used = append(used, sheet)
		}
		if hasColumns {
			matching = append(matching, sheet)
		}
	}
	switch {
	case len(used) == 1:
		return used[0], nil, nil
	case len(matching) == 1:
		return matching[0], []string{fmt.Sprintf("the table is that of sheet %s; --sheet chooses another", phrase.Quote(matching[0].Name))}, nil
	}
	return xlsx.Sheet{}, nil, fmt.Errorf("choose a sheet with --sheet; the sheets are %s", b.sheetNames())
}

func (b *workbook) sheetNames() string {
	var names []string
	for _, sheet := range b.Sheets {
		names = append(names, sheet.Name)
	}
	return phrase.List(names)
}
