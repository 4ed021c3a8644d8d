package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
)

const (
	sampleRows = 2000        // decide the header and the roles of the columns
	maxLines   = 100_000_000 // keeps line numbers within 32 bits
)

var errLines = fmt.Errorf("it has more than the limit of %d lines", maxLines)

// format is what the start of a table shows about the shape of all of it.
type format struct {
	// Name is what messages call the file.
	Name string

	// Notes say what was chosen, skipped or rounded. They do not name the file.
	Notes []string

	options Options
	lines   int // an estimate, or 0

	grid      *grid // nil unless the text was converted
	delimiter byte
	header    []string   // one name a column; all empty unless named
	aliases   [][]string // further names from a header of several rows, or nil
	named     bool
	width     int // cells in the first data row, trailing separators included

	sample []dialect.Row // the first data rows

	body   *delimited.Chunker // the rows below the header
	chunks []delimited.Chunk  // the first of those, as far as they are loaded
}

// Header returns the name of each column.
func (f *format) Header() []string { return f.header }

// sniff finds the delimiter and the header.
func (f *format) sniff(text io.Reader) error {
	f.body = delimited.NewChunker(text)
	head, err := f.body.Head()
	if err != nil {
		return f.locateChunkError(err)
	}
	start, delimiters := delimited.Scanner{Text: head, Line: 1}, []byte{','}
	if f.grid == nil {
		start, delimiters = dialect.Delimiters(head, f.options.Delimiter)
	}
	if err := f.findHeader(start, delimiters); err != nil {
		return err
	}
	f.body.Delimiter = f.delimiter
	f.body.Skip(len(head) - f.sample[0].Remaining)
	f.width = len(f.header)
	if first := rowsWithFigures(f.sample, 1); len(first) > 0 {
		f.width = max(f.width, len(first[0].Row))
	}
	return nil
}

// chunk returns the nth run of rows, or io.EOF. Unless it is loaded, it must be the next, and is read into the buffer.
func (f *format) chunk(n int, buffer *[]byte) (delimited.Chunk, error) {
	if n < len(f.chunks) {
		return f.chunks[n], nil
	}
	chunk, err := f.body.Next(buffer)
	if f.body.Line > maxLines+1 {
		return chunk, errLines
	}
	return chunk, f.locateChunkError(err)
}

func (f *format) locateChunkError(err error) error {
	if errors.Is(err, delimited.ErrRowSize) {
		return fmt.Errorf("%s: %w", f.place(f.body.Line), err)
	}
	return err
}

// load keeps up to n chunks in memory, for those who go through them more than once.
func (f *format) load(ctx context.Context, n int) error {
	for len(f.chunks) < n {
		chunk, err := f.chunk(len(f.chunks), new([]byte))
		if errors.Is(err, io.EOF) {
			break
		}
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		f.chunks = append(f.chunks, chunk)
	}
	return nil
}

func (f *format) scan(chunk delimited.Chunk) delimited.Scanner {
	return delimited.Scanner{Text: chunk.Text, Line: chunk.Line, Delimiter: f.delimiter}
}

// rowsWithFigures returns the first n rows that hold data.
func rowsWithFigures(sample []dialect.Row, n int) (rows []dialect.Row) {
	for _, row := range sample {
		if len(rows) < n && row.Err == nil && row.HasFigure() {
			rows = append(rows, row)
		}
	}
	return rows
}

// describe presents the header and some rows to package columns.
func (f *format) describe(rows []dialect.Row, s *selection) columns.Table {
	table := columns.Table{Header: f.header, Aliases: f.aliases, Mark: f.options.Decimal, Keys: s.keyColumns()}
	if table.Mark == 0 && f.delimiter == ';' {
		table.Mark = ','
	}
	for _, row := range rowsWithFigures(rows, dialect.EvidenceRows) {
		table.Rows = append(table.Rows, row.Texts())
	}
	return table
}

func (f *format) notef(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// checkWidth refuses a row whose cells may have slipped into other columns.
// Separators may trail it, unless that could hide a slip into an unread column.
func (f *format) checkWidth(row delimited.Row, line int, lastIsRead bool) error {
	n, expected := len(row), len(f.header)
	switch {
	case f.grid != nil, n == expected:
		return nil
	case n < expected:
		return f.errorf(line, n, "the row ends here, after %s of %d; it starts with %s",
			phrase.Count(n, "cell", "cells"), expected, phrase.Quote(row.At(0).Text))
	case row.Extent() <= expected && (n == f.width || lastIsRead):
		return nil
	}
	return f.errorf(line, expected, "the row has %d cells for %s; a cell that holds %q needs quotes",
		n, phrase.Count(expected, "column", "columns"), f.delimiter)
}

// hasRecords reports whether the format has no room for footnotes and sub-headings.
func (f *format) hasRecords() bool { return f.grid != nil && f.grid.hasRecords }

// text returns a cell that is read as text. JSON's null is empty, unlike that word.
func (f *format) text(c delimited.Cell) string {
	if f.grid != nil && !c.Quoted && c.Text == "null" {
		return ""
	}
	return c.Value()
}

// place names a line of the text as the user knows it.
func (f *format) place(line int) string {
	if g := f.grid; g != nil && len(g.origins) > 0 {
		return fmt.Sprintf("%s %d", g.unit, g.origins[min(line, len(g.origins))-1])
	}
	return fmt.Sprintf("line %d", line)
}

// errorf describes a fault in a cell, or in the row if column is negative.
func (f *format) errorf(line, column int, reason string, args ...any) error {
	where := f.place(line)
	if column >= 0 {
		where += fmt.Sprintf(", column %d", column+1)
	}
	if column >= 0 && column < len(f.header) && f.header[column] != "" {
		where += " (" + strings.ReplaceAll(phrase.Quote(f.header[column]), `"`, "") + ")"
	}
	return fmt.Errorf("%s: %s", where, fmt.Sprintf(reason, args...))
}

// ask describes what the first of some cells leaves open. The reason follows its text.
func (f *format) ask(first dialect.Tally, reason string, args ...any) error {
	return f.errorf(first.Line, first.Column, "%s %s", phrase.Quote(first.Text), fmt.Sprintf(reason, args...))
}
