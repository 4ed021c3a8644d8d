package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// This file has the evidence by which a row's label is that of a footnote or a
// sub-heading, and not of an item.

// isDoubleSpaced reports whether blank lines are too common to mean anything.
func isDoubleSpaced(sample []sampleRow) bool {
	afterBlank, data := 0, 0
	for i := 1; i < min(len(sample), evidenceRows); i++ {
		if sample[i].numbers() > 0 {
			data++
			if !sample[i-1].hasText() {
				afterBlank++
			}
		}
	}
	return 2*afterBlank > data
}

// judge compares text rows with the labels of the sample's items. It is safe for concurrent use.
type judge struct {
	*reader
	styles         []func() *labelStyle // for each column, and one for any beyond the header
	isDoubleSpaced bool
}

func newJudge(r *reader) *judge {
	j := &judge{reader: r, isDoubleSpaced: isDoubleSpaced(r.sample)}
	for column := range len(r.header) + 1 {
		j.styles = append(j.styles, sync.OnceValue(func() *labelStyle { return j.findStyle(column) }))
	}
	return j
}

// isLoneLabel reports whether a row has one cell, and that is none of the bounds.
func (j *judge) isLoneLabel(row textRow) bool {
	l := &j.layout
	return row.filled == 1 && !slices.Contains([]int{l.Low, l.High, l.Estimate, l.Margin, l.Plus}, row.column)
}

// hasItemText reports whether a row's text is a code like the items', or a remark
// to the right of its empty bounds.
func (j *judge) hasItemText(row textRow) bool {
	if j.style(row.column).continues(row.label) {
		return true
	}
	return row.column > max(j.layout.High, j.layout.Margin) && !hasNoteMarker(row.label)
}

// isNote judges a row, given whether only rows of text follow it, and whether a footnote precedes it.
func (j *judge) isNote(row textRow, isAtEnd, followsFootnote bool) bool {
	switch isLone := j.isLoneLabel(row); {
	case row.isLikeData:
		return followsFootnote
	case isLone && j.labelRows == No:
		return true
	case isLone && j.labelRows == Yes && row.isItem:
		return false
	case row.isItem && !followsFootnote && j.hasItemText(row):
		return false
	case isAtEnd:
		return j.isFootnote(row, followsFootnote)
	}
	return j.isMarked(row) || j.isHeading(row)
}

// isFirstHeading reports whether the first of the rows stands just below the
// header, and is a label like a sub-heading further down.
func (j *judge) isFirstHeading(rows []textRow, isAtEnd func(i int) bool) bool {
	first := rows[0]
	isLabel := j.isLoneLabel(first) && !j.style(first.column).resembles(first.label) && !isPlaceholder(first.label)
	if first.number > 1 || !isLabel || j.labelRows != Detect {
		return false
	}
	for i, row := range rows {
		if !isAtEnd(i) && row.column == first.column && j.isHeading(row) {
			return true
		}
	}
	return false
}

// isSurelyItem reports whether a row that follows an item is one too, whatever comes after it.
func (j *judge) isSurelyItem(row textRow) bool {
	return row.isItem && !j.isNote(row, false, false) && !j.isNote(row, true, false)
}

// noteItem records the findings on a row of text that is an item.
func (j *judge) noteItem(row textRow, found *findings) {
	found.add(unbounded, row.line, "")
	if j.labelRows == Detect && j.isLoneLabel(row) && !j.style(row.column).resembles(row.label) {
		found.add(onlyLabel, row.line, row.label)
	}
}

// noteMarker matches how a note starts: with a word such as "Source", a
// footnote's sign or number, a comment sign, a rule or an address.
var noteMarker = regexp.MustCompile(`(?i)^(` +
	`(data |foot)?(sources?|notes?)\s*($|[-–:.(\d])|` +
	`(quellen?|fuentes?|fonte|bron|notas?|anmerkung(en)?|hinweis|legend|symbols?|key|abbreviations?|citation|contact)\s*:|` +
	`copyright|©|\(c\) |last updated?|(data )?(extracted|generated|downloaded|retrieved) |` +
	`[*†‡§¹²³]|\[(note )?\w{1,2}\]|\(?\w{1,2}\) |\d{1,2}[./] \pL|#($|[ #])|// |[-_=\x60]{3}|https?://|\(\d+ rows?\))`)

func hasNoteMarker(label string) bool { return noteMarker.MatchString(label) }

// sentenceWords is more words than most names have.
const sentenceWords = 5

// isMarked reports whether a row is a note wherever it stands: it starts as one
// does, or is a sentence, and the items' labels are not so.
func (j *judge) isMarked(row textRow) bool {
	style := j.style(row.column)
	words := countWords(row.label)
	switch {
	case hasNoteMarker(row.label) && !style.hasMarker:
		return true
	case row.filled > 1 && row.err == nil:
		return false
	case hasColon(row.label):
		return !style.hasColon
	}
	isFarLonger := words >= sentenceWords && words > 2*style.maxWords
	isSentence := words > max(style.maxWords, 2) && strings.HasSuffix(row.label, ".")
	return isFarLonger || isSentence
}

// isFootnote judges a row below the last item.
func (j *judge) isFootnote(row textRow, followsFootnote bool) bool {
	style := j.style(row.column)
	isSetApart := row.followsBlank && !j.isDoubleSpaced
	isLonger := countWords(row.label) > style.maxWords // than any item's label
	switch {
	case j.isMarked(row):
		return true
	case followsFootnote:
		return !row.isItem || row.filled > 1 || !style.resembles(row.label)
	case row.isShort:
		return isSetApart || (isLonger && !style.resembles(row.label))
	case row.filled > 1:
		return isSetApart && row.err != nil && !style.resembles(row.label)
	case style.isNumeric:
		return isSetApart && countWords(row.label) > 1
	case isPlaceholder(row.label) && !isSetApart:
		return false
	case j.lacksDescriptions(row):
		return true
	}
	return isLonger && (isSetApart || style.isCodes)
}

var (
	headingWords = strings.Fields("region regions regional areas group groups section sector division category zones")

	placeholderWords = strings.Fields("unknown missing other others empty none blank open unbounded pending no not")
)

// isHeading judges a row with items below it.
func (j *judge) isHeading(row textRow) bool {
	style := j.style(row.column)
	words := columns.Words(row.label)
	switch {
	case row.filled > 1, style.resembles(row.label), isPlaceholder(row.label):
		return false
	case row.isShort:
		return j.delimiter != ' ' || !numeral.HasDigit(row.label)
	case style.isNumeric:
		return len(words) > 1 && row.followsBlank
	case j.lacksDescriptions(row), row.followsBlank && !j.isDoubleSpaced:
		return true
	case style.isCodes:
		first, _ := utf8.DecodeRuneInString(row.label)
		return len(words) > 1 || unicode.IsUpper(first)
	}
	standsOut := isCapitals(row.label) && !isCode(row.label) && !style.hasCapitals
	return standsOut || containsAny(words, headingWords) && !style.hasHeadingWord
}

// lacksDescriptions reports whether a row leaves empty a column of text that
// every item fills, as it does a name beside a code.
func (j *judge) lacksDescriptions(row textRow) bool {
	if j.style(row.column).resembles(row.label) {
		return false
	}
	for column := range min(len(j.header), maxDescriptions) {
		if column == row.column || !j.style(column).isDescription {
			continue
		}
		if column < row.column || j.style(row.column).isCodes {
			return true
		}
	}
	return false
}

// maxDescriptions is how many leading columns are looked at for descriptions.
const maxDescriptions = 8

// labelStyle is what the items' cells in one column have in common.
type labelStyle struct {
	first         string // item's cell
	maxWords      int
	isNumeric     bool // the column is read as numbers
	isCodes       bool // such as A, NY or E06000001
	isDescription bool // text in every row

	hasMarker, hasColon, hasCapitals, hasHeadingWord bool // of any cell
}

func (j *judge) style(column int) *labelStyle {
	if column < 0 || column > len(j.header) {
		column = len(j.header)
	}
	return j.styles[column]()
}

func (j *judge) findStyle(column int) *labelStyle {
	style := &labelStyle{isNumeric: slices.Contains(j.layout.Numeric(), column), isCodes: true, isDescription: true}
	items, bounds := 0, j.layout.Bounds()
	for _, row := range j.sample {
		fitsHeader := j.grid != nil || len(row.Row) >= len(j.header) && row.Extent() <= len(j.header)
		if row.err != nil || !fitsHeader || !hasFigureIn(row.Row, bounds) {
			continue
		}
		items++
		text := row.At(column).Trimmed()
		style.first = cmp.Or(style.first, text)
		style.maxWords = max(style.maxWords, countWords(text))
		style.isCodes = style.isCodes && (text == "" || isCode(text))
		style.isDescription = style.isDescription && (items > evidenceRows || classify(text) == textCell)
		style.hasMarker = style.hasMarker || hasNoteMarker(text)
		style.hasColon = style.hasColon || hasColon(text)
		style.hasCapitals = style.hasCapitals || isCapitals(text)
		style.hasHeadingWord = style.hasHeadingWord || containsAny(columns.Words(text), headingWords)
	}
	if items == 0 {
		const longName = 4 // words, which are assumed where there is nothing to go by
		*style = labelStyle{isNumeric: style.isNumeric, maxWords: longName, hasCapitals: true, hasHeadingWord: true}
	}
	return style
}

// resembles reports whether a label is a code among codes, and so surely an item's.
func (s *labelStyle) resembles(label string) bool { return s.isCodes && !s.isNumeric && isCode(label) }

// continues reports whether a label is a code that starts as the first item's does.
func (s *labelStyle) continues(label string) bool {
	startsAlike := label != "" && s.first != "" && label[0] == s.first[0]
	return startsAlike && s.resembles(label) && !strings.Contains(label, ":")
}

func isCode(text string) bool {
	const maxLetters = 2 // or one more in capitals
	switch {
	case strings.IndexByte(text, ' ') >= 0:
		return false
	case numeral.HasDigit(text):
		return true
	}
	letters := utf8.RuneCountInString(text)
	return letters <= maxLetters || letters == maxLetters+1 && isCapitals(text)
}

func isCapitals(text string) bool {
	return len(text) > 2 && text == strings.ToUpper(text) && text != strings.ToLower(text)
}

func hasColon(text string) bool {
	return strings.Contains(text, ": ") || len(text) > 1 && strings.HasSuffix(text, ":")
}

func countWords(text string) (n int) {
	for range strings.FieldsSeq(text) {
		n++
	}
	return n
}

// isPlaceholder reports whether a label is that of an item known to have no data, such as "Other areas".
func isPlaceholder(label string) bool {
	const maxWords = 3 // more make a sentence
	words := columns.Words(label)
	return len(words) <= maxWords && containsAny(words, placeholderWords)
}

func containsAny(words, wanted []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}
