package table

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
)

const (
	maxTitleRows  = 200
	maxHeaderRows = 3 // that are found without --header-rows
)

// span gives the rows of a header by their indexes in the sample.
type span struct {
	first, last int
	main        int // whose names are preferred
}

func oneRow(at int) span { return span{at, at, at} }

// findHeader looks for rows that name the wanted columns under some delimiter.
// Failing that, it goes by the shape of the rows.
func (f *format) findHeader(start delimited.Scanner, options Options, want wanted) error {
	mode := options.Header
	if options.HeaderRows > 0 {
		mode = WithHeader
	}
	sample, header, named := f.findNames(start, mode, want)
	if !named {
		at := firstOfBody(sample)
		if at < 0 {
			return errors.New("it is empty: there are no rows")
		}
		header, named = oneRow(at), mode == WithHeader
		if mode == DetectHeader {
			header, named = headerByShape(sample, at, want.positions())
		}
	}
	if first := sample[header.first]; first.err != nil {
		return f.errorf(first.line, len(first.Row)-1, "%v", first.err)
	}
	f.named = named
	if !named {
		return f.takeHeaderless(sample, header.first, mode)
	}
	if f.grid == nil || !f.grid.hasRecords {
		header = header.grown(sample, options.HeaderRows, f.grid != nil)
	}
	if err := f.noteTitles(sample[:header.first]); err != nil {
		return err
	}
	names := header.names(sample)
	f.header, f.aliases, f.sample = names.Header, names.Aliases, sample[header.last+1:]
	if rows := header.last - header.first + 1; rows > 1 && options.HeaderRows == 0 {
		f.notef("the header has %d rows, down to %s; --header-rows gives another number", rows, f.place(sample[header.last].line))
	}
	f.alignHeader()
	return nil
}

// findNames chooses the delimiter, and looks for the wanted names.
func (f *format) findNames(start delimited.Scanner, mode Header, want wanted) (sample []sampleRow, header span, found bool) {
	if f.grid != nil && f.grid.named {
		return takeSample(start, f.delimiter, sampleRows), oneRow(0), true
	}
	delimiters := []byte{f.delimiter}
	if f.delimiter == 0 {
		delimiters = likelyDelimiters(start)
	}
	if mode == WithHeader || mode == DetectHeader && len(want.positions()) == 0 {
		for _, delimiter := range delimiters {
			sample = takeSample(start, delimiter, sampleRows)
			header, found = namingRows(sample, want)
			if found {
				f.delimiter = delimiter
				return sample, header, true
			}
		}
	}
	f.delimiter = delimiters[0]
	return takeSample(start, f.delimiter, sampleRows), span{}, false
}

// inspectHead reports whether the first rows of a sheet hold anything, and
// whether they name the wanted columns.
func inspectHead(head *grid, want wanted) (hasText, hasColumns bool) {
	sample := takeSample(delimited.Scanner{Text: string(head.text)}, ',', sampleRows)
	_, hasColumns = namingRows(sample, want)
	return slices.ContainsFunc(sample, sampleRow.hasText), hasColumns
}

// namingRows finds the row that names the columns, or else rows that do so together.
func namingRows(sample []sampleRow, want wanted) (header span, found bool) {
	numbered := want.positions()
	namesColumns := func(s span) bool {
		rows := sample[s.first : s.last+1]
		isUnfit := func(row sampleRow) bool { return row.err != nil || row.Extent() == 0 }
		return !slices.ContainsFunc(rows, isUnfit) && want.isHeader(s.names(sample))
	}
	for at, row := range sample {
		// A header past maxTitleRows is refused anyway. It is sought only so that the
		// error can name that limit, so unlikely rows are skipped.
		if at > maxTitleRows && (len(row.Row) < 2 || row.numbers() > 0) {
			continue
		}
		if !namesColumns(oneRow(at)) {
			continue
		}
		if at > 0 && followsData(sample[at-1], row) {
			return span{}, false
		}
		// A title can hold such words too, and then the header proper follows before any data.
		for next := at + 1; next < len(sample) && !sample[next].hasFigure(); next++ {
			if !namesColumns(oneRow(next)) {
				continue
			}
			// Columns given by number match any row, so then its shape must agree too.
			if len(numbered) == 0 || looksLikeHeader(sample[next:], numbered) {
				at = next
			}
		}
		return oneRow(at), true
	}
	for last := 1; last < min(len(sample), maxTitleRows+maxHeaderRows); last++ {
		isData := sample[last].numbers() > 0 && !isRowOfYears(sample[last])
		if sample[last].Extent() < 2 || isData {
			continue
		}
		for first := last - 1; first >= max(0, last-maxHeaderRows+1); first-- {
			if s := (span{first, last, last}); canStandAbove(sample[first]) && namesColumns(s) {
				return s, true
			}
		}
	}
	return span{}, false
}

// followsData reports whether a row that seems to name the columns is just a data
// row with such words. Years above repeated names are part of a header.
func followsData(above, row sampleRow) bool {
	return above.numbers() >= 2 && above.Extent() >= row.Extent() && !above.isComment() && !hasRepeats(row.texts())
}

// firstOfBody returns the index of the first row that is no title, or −1. A
// title has fewer cells than the rest or fills just one, and has no number.
func firstOfBody(sample []sampleRow) int {
	width := usualWidth(sample)
	for at, row := range sample {
		isFullWidth := len(row.Row) >= width && row.Extent() >= min(width, 2)
		isBody := row.hasText() && (row.numbers() > 0 || isFullWidth)
		if row.isComment() {
			// Only the last comment, just above the data, can be a header.
			next := sample[at+1]
			isAboveData := !next.isComment() && next.hasFigure()
			isBody = isBody && isAboveData && row.numbers() == 0 && len(row.Row) <= width+1
		}
		if isBody {
			return at
		}
	}
	return slices.IndexFunc(sample, sampleRow.hasText)
}

// headerByShape decides whether the body's first row is a header, or its first two are.
func headerByShape(sample []sampleRow, at int, numeric []int) (header span, found bool) {
	if looksLikeHeader(sample[at:], numeric) {
		return oneRow(at), true
	}
	if at+2 < len(sample) && len(numeric) > 0 && canStandAbove(sample[at]) &&
		looksLikeHeader(sample[at+1:], numeric) && continuesHeader(sample[at:]) {
		return span{at, at + 1, at + 1}, true
	}
	return oneRow(at), false
}

// looksLikeHeader reports whether the first of the rows is a header, going by the
// kinds of its cells, since its names are not the usual ones.
func looksLikeHeader(rows []sampleRow, numeric []int) bool {
	row, next := rows[0], rows[1]
	if first := columns.Key(row.At(0).Text); first == "id" || first == "name" {
		return true
	}
	isName := func(column int) bool {
		text := row.At(column).Trimmed()
		switch classify(text) {
		case textCell:
			return true
		case missingCell:
			return strings.EqualFold(text, "n")
		case numberCell:
			return false
		default: // such as 2024-03-04, 2019-2020 or 95% above plain numbers
			return classify(next.At(column).Trimmed()) == numberCell && len(numeric) != 1
		}
	}
	if len(numeric) > 0 {
		return !slices.ContainsFunc(numeric, func(column int) bool { return !isName(column) })
	}
	for column := min(1, len(row.Row)-1); column < len(row.Row); column++ {
		if column >= 0 && isName(column) {
			return row.numbers() == 0
		}
	}
	return false
}

// takeHeaderless reads the sample as data from the given row on.
func (f *format) takeHeaderless(sample []sampleRow, at int, mode Header) error {
	first := sample[at]
	for at > 0 && len(sample[at-1].Row) == len(first.Row) && !sample[at-1].isComment() {
		at-- // without a header to end the titles, this may be an item with empty bounds
	}
	if err := f.noteTitles(sample[:at]); err != nil {
		return err
	}
	width := max(first.Extent(), min(len(first.Row), 2))
	for _, row := range sample[at:] {
		if len(row.Row) == len(first.Row) {
			width = max(width, row.Extent())
		}
	}
	f.header, f.sample = make([]string, width), sample[at:]
	if mode == DetectHeader {
		f.notef("there is no header, so %s is data; --header makes it the header", f.place(sample[at].line))
	}
	return nil
}

func (f *format) noteTitles(above []sampleRow) error {
	titles := slices.DeleteFunc(slices.Clone(above), func(row sampleRow) bool { return !row.hasText() })
	switch {
	case len(titles) > maxTitleRows:
		return f.errorf(titles[maxTitleRows].line, -1, "there are more than the limit of %d title rows above the table; remove them", maxTitleRows)
	case len(titles) > 0:
		f.notef("%s above the table skipped, starting with %s",
			phrase.Count(len(titles), "title row", "title rows"), phrase.Quote(strings.Join(titles[0].texts(), string(f.delimiter))))
	}
	return nil
}

// alignHeader mends a header that is one cell out of step with all its rows:
// longer by a comment sign, or shorter by R's row names.
func (f *format) alignHeader() {
	rows := rowsWithFigures(f.sample, evidenceRows)
	if f.grid != nil || f.aliases != nil || len(rows) == 0 || len(f.header) == 0 {
		return
	}
	switch width := usualWidth(rows); {
	case width == len(f.header)-1 && isCommentSign(f.header[0]):
		f.header = f.header[1:]
	case width == len(f.header)+1 && f.startsWithRowNames(rows):
		f.header = slices.Insert(f.header, 0, columns.RowNames)
		f.note("the header is one name short, so the first column is taken for row names, as R writes them")
	}
}

// startsWithRowNames reports whether each row's extra cell is a row name. A row can
// also be too long because a number holds the delimiter, as 1,234 does, or because
// a last column has no name.
func (f *format) startsWithRowNames(rows []sampleRow) bool {
	var names []string
	areSerial, areText := true, true
	for i, row := range rows {
		first := row.Row[0]
		if row.Extent() != len(f.header)+1 {
			return false
		}
		names = append(names, first.Text)
		areSerial = areSerial && first.Text == strconv.Itoa(i+1)
		areText = areText && (first.Quoted || classify(first.Text) == textCell)
	}
	if hasRepeats(names) {
		return false
	}
	first := rows[0].Row[0]
	switch {
	case first.Quoted && classify(first.Text) == numberCell && !rows[0].Row[len(f.header)].Quoted:
		return true // R quotes row numbers, and no other numbers
	case f.delimiter == ' ' || f.delimiter == '\t':
		isNamedAlready := columns.IsIDName(f.header[0]) && classify(rows[0].Row[1].Text) != textCell
		countsRows := areSerial && len(rows) > 1
		return !isNamedAlready && (areText || countsRows)
	}
	// "fit" is the first column of R's predict().
	return areText && (columns.SuggestsNumbers(f.header[0]) || columns.Key(f.header[0]) == "fit")
}

func hasRepeats(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		if name != "" && seen[name] {
			return true
		}
		seen[name] = true
	}
	return false
}
