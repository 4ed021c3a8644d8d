package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// A published table has footnotes below it and sub-headings between its rows.
// They look like faulty rows, or like items whose bounds are empty. The parsers
// set such rows aside until their neighbours are known. To drop an item can falsify
// an answer, while to keep a heading only widens it. So a row is skipped only if it
// reads as a note, and one that merely differs from the items is left to the user.

const (
	maxFootnotes  = 1000 // faulty rows in succession that may yet be footnotes
	sentenceWords = 5    // more than most names have
)

// textRow is a row without bounds, or a faulty one, that may be a note.
type textRow struct {
	position
	label        string // its first cell that is not empty
	column       int    // of the label
	isLone       bool   // it has no other cell
	isLikeData   bool   // it may have bounds, and does not start as a note does
	followsBlank bool

	// It is an item for now, or else has an error.
	item int
	err  error
}

// mayBeNote reports whether a row of this table could be a note. A formula is data.
func (p *rowParser) mayBeNote(row delimited.Row) bool {
	isFormula := func(c delimited.Cell) bool { return len(c.Text) > 1 && c.Text[0] == '=' && c.Text[1] != '=' }
	return !p.hasRecords() && !slices.ContainsFunc(row, isFormula)
}

// isSparseText reports whether a row has text in a cell or two, an empty bound,
// and no other.
func (p *rowParser) isSparseText(row delimited.Row) bool {
	isEmpty := func(column int) bool { return row.At(column).Trimmed() == "" }
	if !slices.ContainsFunc(p.boundColumns, isEmpty) || hasFigureIn(row, p.boundColumns) {
		return false
	}
	filled, _ := row.Filled()
	return filled >= 1 && filled <= 2 && p.mayBeNote(row)
}

func hasFigureIn(row delimited.Row, columns []int) bool {
	return slices.ContainsFunc(columns, func(column int) bool { return dialect.Classify(row.At(column).Trimmed()).IsFigure() })
}

func (p *rowParser) newTextRow(row delimited.Row, line int, followsBlank bool) textRow {
	filled, first := row.Filled()
	t := textRow{position: position{line, p.out.rows}, label: row.At(first).Trimmed(), column: first, followsBlank: followsBlank, item: len(p.out.items)}
	t.isLone = filled == 1 && !slices.Contains(p.boundColumns, first)
	if p.grid == nil && len(row) != len(p.header) && !t.isLone { // the delimiter may have cut a sentence
		t.label = strings.TrimLeft(strings.Join(row.Texts(), string(p.delimiter)), string(p.delimiter))
		t.isLone = p.delimiter == ' ' && !hasFigureIn(row, p.boundColumns)
	}
	return t
}

// deferSparse reads a sparse row as an item, whose findings wait for the verdict.
func (p *rowParser) deferSparse(row delimited.Row, line int, followsBlank bool) error {
	t := p.newTextRow(row, line, followsBlank)
	before := p.found.tallies
	t.err = p.readRow(row, line)
	if t.err == nil && len(p.out.items) == t.item {
		return nil // its count is 0
	}
	p.found.tallies = before
	return p.setAside(t)
}

// deferFault returns a row's error, unless the row may be a note.
func (p *rowParser) deferFault(row delimited.Row, line int, followsBlank bool, err error) error {
	t := p.newTextRow(row, line, followsBlank)
	t.isLikeData = hasFigureIn(row, p.boundColumns) && !dialect.StartsAsNote(t.label)
	mayBeCutSentence := len(row) != len(p.header) && countWords(t.label) >= sentenceWords
	if !p.mayBeNote(row) || t.isLikeData && !mayBeCutSentence {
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
func (t *Table) judgeTextRows(rows []textRow, found *findings) (map[int]bool, error) {
	skipped := map[int]bool{}
	isInFootnotes := false
	for i, row := range rows {
		// The rows are numbered in order, so those that end the table have no gap between them.
		isAtEnd := t.rows-row.number == len(rows)-1-i
		isExcluded := row.err == nil && t.groupOf != nil && t.groupOf[row.item] == excluded
		switch {
		case t.isNote(row, isAtEnd, isInFootnotes):
			isInFootnotes = isAtEnd
			found.add(skippedText, row.line, row.label)
			if row.err == nil {
				skipped[row.item] = true
			}
		case row.err != nil && row.isLone:
			return nil, fmt.Errorf("%w; if the row is a sub-heading or a note, give --label-rows skip", row.err)
		case row.err != nil:
			return nil, row.err
		case isExcluded:
		case t.options.LabelRows == Detect && t.mayBeHeading(row):
			return nil, t.errorf(row.line, row.column, "%s could be a sub-heading or a note, or an item about which nothing is known; "+
				"give --label-rows skip or --label-rows keep", phrase.Quote(row.label))
		default:
			found.add(unbounded, row.line, "")
		}
	}
	return skipped, nil
}

// isNote judges a row, given whether only rows of text follow it, and whether a footnote precedes it.
func (r *reader) isNote(row textRow, isAtEnd, followsFootnote bool) bool {
	style, words := &r.labels, countWords(row.label)
	switch {
	case row.isLikeData:
		return followsFootnote
	case row.isLone && r.options.LabelRows == No:
		return true
	case row.err == nil && (row.isLone && r.options.LabelRows == Yes || style.isCode(row.label)):
		return false
	case followsFootnote, dialect.StartsAsNote(row.label) && !style.hasMarker:
		return true
	case row.err != nil && isAtEnd && row.followsBlank && row.isLone:
		return !style.isCode(row.label)
	case row.err == nil && row.column != r.labelColumn && !slices.Contains(r.layout.Numeric(), row.column):
		return false // a remark on an item
	}
	isSentence := words >= sentenceWords && words > style.maxWords && (row.err != nil && row.isLone || strings.HasSuffix(row.label, "."))
	return (row.isLone || row.err != nil) && (isSentence || hasColon(row.label) && !style.hasColon)
}

// mayBeHeading reports whether a label without bounds differs from those of the items.
func (r *reader) mayBeHeading(row textRow) bool {
	style, words := &r.labels, countWords(row.label)
	if !row.isLone || row.column != r.labelColumn || style.isCode(row.label) {
		return false
	}
	first, _ := utf8.DecodeRuneInString(row.label)
	isTitle := words > 1 || unicode.IsUpper(first)
	isOnTop := row.number == 1 && r.layout.ID < 0
	return row.followsBlank || isTitle && (style.areCodes || isOnTop) ||
		words >= sentenceWords && words > style.maxWords || isCapitals(row.label) && !style.hasCapitals
}

// labelStyle is what the labels of the sample's items have in common.
type labelStyle struct {
	maxWords int
	areCodes bool // such as A, NY or E06000001

	hasMarker, hasColon, hasCapitals bool // of any label
}

func (r *reader) findLabelStyle() labelStyle {
	style := labelStyle{areCodes: true}
	for _, row := range r.sample {
		if row.Err != nil || r.checkWidth(row.Row, row.Line, true) != nil || !hasFigureIn(row.Row, r.layout.Bounds()) {
			continue
		}
		text := row.At(r.labelColumn).Trimmed()
		style.maxWords = max(style.maxWords, countWords(text))
		style.areCodes = style.areCodes && (text == "" || style.isCode(text))
		style.hasMarker = style.hasMarker || !style.areCodes && dialect.StartsAsNote(text)
		style.hasColon = style.hasColon || hasColon(text)
		style.hasCapitals = style.hasCapitals || isCapitals(text)
	}
	return style
}

// isCode reports whether a label is a code among codes, and so surely an item's.
func (s *labelStyle) isCode(label string) bool {
	const maxLetters = 2 // or one more in capitals
	first, _ := utf8.DecodeRuneInString(label)
	if !s.areCodes || strings.ContainsAny(label, " :") || !unicode.IsLetter(first) && !unicode.IsDigit(first) {
		return false
	}
	letters := utf8.RuneCountInString(label)
	return numeral.HasDigit(label) || letters <= maxLetters || letters == maxLetters+1 && label == strings.ToUpper(label)
}

// isCapitals leaves out acronyms of up to four letters.
func isCapitals(text string) bool {
	return len(text) > 4 && !numeral.HasDigit(text) && text == strings.ToUpper(text) && text != strings.ToLower(text)
}

func hasColon(text string) bool {
	return strings.Contains(text, ": ") || len(text) > 1 && strings.HasSuffix(text, ":")
}

func countWords(text string) int { return len(strings.Fields(text)) }
