package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

// format is what the start of a table shows about the shape of all of it.
type format struct {
	grid      *grid
	delimiter byte
	header    []string   // one name a column; all empty unless named
	aliases   [][]string // further names from a header of several rows, or nil
	named     bool
	width     int // cells in the first data row, trailing separators included

	sample []sampleRow // the first data rows
	notes  []string
}

// wanted describes the columns that a table is read for.
type wanted interface {
	// isHeader reports whether a header names the columns, even if ambiguously.
	isHeader(header columns.Table) bool
	// positions returns the numeric columns that were given by number, from 0.
	positions() []int
	// given returns the names that the user gave for columns.
	given() []string
}

// sepLine is how Excel is told the delimiter.
var sepLine = regexp.MustCompile(`(?i)^"?sep=([\t -!#-~])"?[,;\t]*\n`)

// sniff finds the delimiter and the header, and returns the rows below it.
func sniff(in *input, options Options, want wanted) (*format, *delimited.Chunker, error) {
	f := &format{grid: in.grid, delimiter: options.Delimiter}
	chunks := delimited.NewChunker(in.text)
	head, err := chunks.Head()
	if err != nil {
		return nil, nil, f.locateChunkError(chunks, err)
	}
	start := delimited.Scanner{Text: head, Line: 1}
	if f.grid != nil {
		f.delimiter = ','
	} else if sep := sepLine.FindStringSubmatch(head); sep != nil {
		start.Text, start.Line = head[len(sep[0]):], 2
		f.delimiter = cmp.Or(f.delimiter, sep[1][0])
	}
	if err := f.findHeader(start, options, want); err != nil {
		return nil, nil, err
	}
	chunks.Delimiter = f.delimiter
	chunks.Skip(len(head) - f.sample[0].remaining)
	f.width = len(f.header)
	if first := rowsWithFigures(f.sample, 1); len(first) > 0 {
		f.width = max(f.width, len(first[0].Row))
	}
	return f, chunks, nil
}

// maxLines keeps line numbers within 32 bits.
const maxLines = 100_000_000

var errLines = fmt.Errorf("it has more than the limit of %d lines", maxLines)

// nextChunk returns the next rows, or io.EOF.
func (f *format) nextChunk(chunks *delimited.Chunker, buffer *[]byte) (delimited.Chunk, error) {
	chunk, err := chunks.Next(buffer)
	if chunks.Line > maxLines+1 {
		return chunk, errLines
	}
	return chunk, f.locateChunkError(chunks, err)
}

func (f *format) locateChunkError(chunks *delimited.Chunker, err error) error {
	if errors.Is(err, delimited.ErrRowSize) {
		return fmt.Errorf("%s: %w", f.place(chunks.Line), err)
	}
	return err
}

// likelyDelimiters puts first the delimiter that splits the most rows alike and
// yields the most numbers. On a tie the comma loses, since numbers can hold it.
func likelyDelimiters(start delimited.Scanner) []byte {
	const rows = maxTitleRows + evidenceRows
	delimiters, score := []byte("\t;|,"), map[byte]int{}
	for _, delimiter := range delimiters {
		if strings.IndexByte(start.Text, delimiter) < 0 {
			continue
		}
		sample := takeSample(start, delimiter, rows)
		width := usualWidth(sample)
		for _, row := range sample {
			isSplit := row.err == nil || errors.Is(row.err, delimited.ErrColumns)
			if width > 1 && len(row.Row) == width && isSplit {
				score[delimiter] += 1 + min(row.numbers(), 2)
			}
		}
	}
	slices.SortStableFunc(delimiters, func(a, b byte) int { return score[b] - score[a] })
	if score[delimiters[0]] == 0 && usualWidth(takeSample(start, ' ', rows)) > 1 {
		return append([]byte{' '}, delimiters...)
	}
	return delimiters
}

// usualWidth returns the commonest number of cells in a row, the larger on a tie.
// Titles and footnotes, which may outnumber the data, count only if there is nothing else.
func usualWidth(sample []sampleRow) int {
	isProse := func(row sampleRow) bool {
		first := row.At(0).Text
		isLoneText := len(row.Row) == 1 && !hasTwoFigures(first)
		return row.isComment() || isLoneText || hasNoteMarker(first)
	}
	return cmp.Or(commonestWidth(sample, isProse), commonestWidth(sample, func(sampleRow) bool { return false }))
}

var twoFigures = regexp.MustCompile(`^[^\pL]+$|\d\S*[\s,;|]+[-+.]?\d`)

// hasTwoFigures reports whether a row that was not split could be data: a lone
// number, or numbers with another delimiter between them.
func hasTwoFigures(text string) bool { return twoFigures.MatchString(text) }

func commonestWidth(sample []sampleRow, ignore func(sampleRow) bool) (usual int) {
	counts := map[int]int{}
	for _, row := range sample {
		if !row.hasText() || ignore(row) {
			continue
		}
		width := len(row.Row)
		counts[width]++
		winsTie := counts[width] == counts[usual] && width > usual
		if counts[width] > counts[usual] || winsTie {
			usual = width
		}
	}
	return usual
}

// describe presents the header and some rows to package columns.
func (f *format) describe(rows []sampleRow, options Options) columns.Table {
	table := columns.Table{Header: f.header, Aliases: f.aliases, Mark: options.Decimal, By: options.By}
	if table.Mark == 0 && f.delimiter == ';' {
		table.Mark = ','
	}
	for _, row := range rowsWithFigures(rows, evidenceRows) {
		table.Rows = append(table.Rows, row.texts())
	}
	return table
}

// findColumn returns the column with a name or number, or −1.
func (f *format) findColumn(name string) (int, error) {
	return columns.Find(columns.Table{Header: f.header, Aliases: f.aliases}, name)
}

// note adds a note, unless it is empty.
func (f *format) note(text string) {
	if text != "" {
		f.notes = append(f.notes, text)
	}
}

func (f *format) notef(format string, args ...any) { f.note(fmt.Sprintf(format, args...)) }

// checkWidth refuses a row whose cells may have slipped into other columns.
// Separators may trail it, unless that could hide a slip into an unread column.
func (f *format) checkWidth(row delimited.Row, line int, lastIsRead bool) error {
	n, expected := len(row), len(f.header)
	switch {
	case f.grid != nil, n == expected:
		return nil
	case n < expected:
		return f.errorf(line, n, "the row ends here, after %s of %d; it starts with %s",
			phrase.Count(n, "cell", "cells"), expected, phrase.Quote(row[0].Text))
	case row.Extent() <= expected && (n == f.width || lastIsRead):
		return nil
	}
	return f.errorf(line, expected, "the row has %d cells for %s; a cell that holds %q needs quotes",
		n, phrase.Count(expected, "column", "columns"), f.delimiter)
}

// isTyped reports whether the file itself calls the cell a number.
func (f *format) isTyped(c delimited.Cell) bool { return f.grid != nil && !c.Quoted }

// text returns a cell that is read as text. JSON's null is empty, unlike that word.
func (f *format) text(c delimited.Cell) string {
	if f.isTyped(c) && c.Text == "null" {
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
		where += " (" + strings.Trim(phrase.Quote(f.header[column]), `"`) + ")"
	}
	return fmt.Errorf("%s: %s", where, fmt.Sprintf(reason, args...))
}
