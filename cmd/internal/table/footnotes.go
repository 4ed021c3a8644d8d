package table

import (
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

// A published table has footnotes below it and sub-headings between its rows.
// They look like items whose bounds are empty, which must never be dropped, or
// like faulty rows, which must be reported. The parsers set all such rows aside.
// When their neighbours are known, each is skipped only on positive evidence.

// maxFootnotes limits the faulty rows in succession that may yet be footnotes.
const maxFootnotes = 1000

// textRow is a row without bounds, or a faulty one, that may be a note.
type textRow struct {
	position
	label        string // its first cell that is not empty
	column       int    // of the label
	filled       int    // cells that are not empty
	isShort      bool   // it has fewer cells than the header
	isLikeData   bool   // it may have bounds, and does not start as a note does
	followsBlank bool

	// It is an item for now, or has an error, or was filtered out.
	isItem bool
	item   int
	err    error
}

// mayHaveNotes reports whether a row of this table could be a note. A formula is data.
func (p *rowParser) mayHaveNotes(row delimited.Row) bool {
	isFormula := func(c delimited.Cell) bool { return len(c.Text) > 1 && c.Text[0] == '=' && c.Text[1] != '=' }
	return (p.grid == nil || !p.grid.hasRecords) && !slices.ContainsFunc(row, isFormula)
}

// isSparseText reports whether a row has text in a cell or two, an empty bound,
// and no other.
func (p *rowParser) isSparseText(row delimited.Row) bool {
	isEmpty := func(column int) bool { return row.At(column).Trimmed() == "" }
	if !slices.ContainsFunc(p.boundColumns, isEmpty) || hasFigureIn(row, p.boundColumns) {
		return false
	}
	filled, _ := row.Filled()
	return filled >= 1 && filled <= 2 && p.mayHaveNotes(row)
}

func hasFigureIn(row delimited.Row, columns []int) bool {
	return slices.ContainsFunc(columns, func(column int) bool { return classify(row.At(column).Trimmed()).isFigure() })
}

func (p *rowParser) newTextRow(row delimited.Row, line int, followsBlank bool) textRow {
	t := textRow{position: position{line, p.out.rows}, followsBlank: followsBlank, item: len(p.out.items)}
	t.filled, t.column = row.Filled()
	t.isShort = p.grid == nil && len(row) < len(p.header)
	t.label = row.At(max(t.column, 0)).Trimmed()
	if p.delimiter == ' ' { // which has cut the text into words
		t.label, t.filled = strings.Join(sampleRow{Row: row}.texts(), " "), 1
	}
	return t
}

// deferSparse reads a sparse row as an item. If it may be a note, its findings wait for the verdict.
func (p *rowParser) deferSparse(row delimited.Row, line int, followsBlank bool) error {
	t := p.newTextRow(row, line, followsBlank)
	before := p.out.found.tallies
	t.err = p.readRow(row, line)
	t.isItem = len(p.out.items) > t.item
	if t.isItem || t.err != nil {
		p.out.found.tallies = before
	}
	if p.followsItem(t.number) && p.judge.isSurelyItem(t) {
		p.judge.noteItem(t, &p.out.found)
		return nil
	}
	return p.setAside(t)
}

// followsItem reports whether the row before the one with this number is in the
// same chunk, and was not set aside.
func (p *rowParser) followsItem(number int) bool {
	aside := p.out.textRows
	return number > 1 && (len(aside) == 0 || aside[len(aside)-1].number < number-1)
}

// continuesItems tells the fast path that the next row, which has no bounds, is no note.
func (p *rowParser) continuesItems(label string) bool {
	return p.labelRows != No && p.followsItem(p.out.rows+1) && p.judge.style(p.labelColumn).continues(label)
}

// deferFault returns a row's error, unless the row may be a note.
func (p *rowParser) deferFault(row delimited.Row, line int, followsBlank bool, err error) error {
	t := p.newTextRow(row, line, followsBlank)
	t.isLikeData = hasFigureIn(row, p.boundColumns) && !hasNoteMarker(t.label)
	mayBeCutSentence := len(row) != len(p.header) && countWords(t.label) >= sentenceWords && !p.followsItem(t.number)
	if !p.mayHaveNotes(row) || t.isLikeData && !mayBeCutSentence {
		return err
	}
	t.err = err
	return p.setAside(t)
}

func (p *rowParser) setAside(t textRow) error {
	if t.err != nil {
		p.faultyRun++
	}
	if p.faultyRun > maxFootnotes {
		return t.err
	}
	t.label = strings.Clone(t.label) // out of the chunk's buffer
	p.out.textRows = append(p.out.textRows, t)
	return nil
}

// judgeTextRows returns the items that turn out to be notes, or the first error
// of a row that does not.
func (t *Table) judgeTextRows(rows []textRow, found *findings) (skipped []int, err error) {
	j := t.judge
	isInFootnotes := false
	// The rows are numbered in order, so those that end the table have no gap between them.
	isAtEnd := func(i int) bool { return t.rows-rows[i].number == len(rows)-1-i }
	for i, row := range rows {
		switch {
		case j.isNote(row, isAtEnd(i), isInFootnotes), i == 0 && j.isFirstHeading(rows, isAtEnd):
			isInFootnotes = isAtEnd(i)
			found.add(skippedText, row.line, row.label)
			if row.isItem {
				skipped = append(skipped, row.item)
			}
		case row.err != nil:
			return nil, row.err
		case row.isItem:
			j.noteItem(row, found)
		}
	}
	return skipped, nil
}
