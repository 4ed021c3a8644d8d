package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
)

const maxHeaderRows = 3 // that are found without --header-rows

// span gives the rows of a header by their indexes in the sample.
type span struct {
	first, last int
	main        int // whose names are preferred
}

func oneRow(at int) span { return span{at, at, at} }

// findHeader looks for rows that name the wanted columns under some delimiter.
// Failing that, it goes by the shape of the rows.
func (f *format) findHeader(start delimited.Scanner, delimiters []byte) error {
	options := &f.options
	mode := options.Header
	if options.HeaderRows > 0 {
		mode = Yes
	}
	sample, header, named := f.findNames(start, delimiters, mode)
	if !named {
		at := dialect.FirstOfBody(sample)
		if at < 0 {
			return dialect.ErrEmpty
		}
		header, named = oneRow(at), mode == Yes
		if mode == Detect {
			header, named = headerByShape(sample, at, options.positions())
		}
	}
	if first := sample[header.first]; first.Err != nil {
		return f.errorf(first.Line, len(first.Row)-1, "%v", first.Err)
	}
	f.named = named
	if !named {
		return f.takeHeaderless(sample, header.first, mode)
	}
	if !f.hasRecords() {
		header = header.grown(sample, options.HeaderRows, f.grid != nil)
	}
	if err := f.noteTitles(sample[:header.first]); err != nil {
		return err
	}
	names := header.names(sample)
	f.header, f.aliases, f.sample = names.Header, names.Aliases, sample[header.last+1:]
	if rows := header.last - header.first + 1; rows > 1 && options.HeaderRows == 0 {
		f.notef("the header has %d rows, down to %s; --header-rows gives another number", rows, f.place(sample[header.last].Line))
	}
	f.alignHeader()
	return nil
}

// findNames chooses the delimiter, and looks for the wanted names.
func (f *format) findNames(start delimited.Scanner, delimiters []byte, mode Choice) (sample []dialect.Row, header span, found bool) {
	f.delimiter = delimiters[0]
	if f.grid != nil && f.grid.named {
		return dialect.Sample(start, f.delimiter, sampleRows), oneRow(0), true
	}
	if mode == Yes || mode == Detect && len(f.options.positions()) == 0 {
		for _, delimiter := range delimiters {
			sample = dialect.Sample(start, delimiter, sampleRows)
			header, found = namingRows(sample, &f.options)
			if found {
				f.delimiter = delimiter
				return sample, header, true
			}
		}
	}
	return dialect.Sample(start, f.delimiter, sampleRows), span{}, false
}

// namingRows finds the row that names the columns, or else rows that do so together.
func namingRows(sample []dialect.Row, options *Options) (header span, found bool) {
	numbered := options.positions()
	namesColumns := func(s span) bool {
		rows := sample[s.first : s.last+1]
		isUnfit := func(row dialect.Row) bool { return row.Err != nil || row.Extent() == 0 }
		return !slices.ContainsFunc(rows, isUnfit) && options.isHeader(s.names(sample))
	}
	for at, row := range sample {
		// A header past dialect.MaxTitleRows is refused anyway. It is sought only so that the
		// error can name that limit, so unlikely rows are skipped.
		if at > dialect.MaxTitleRows && (len(row.Row) < 2 || row.Numbers() > 0) {
			continue
		}
		if !namesColumns(oneRow(at)) {
			continue
		}
		if at > 0 && followsData(sample[at-1], row) {
			return span{}, false
		}
		// A title can hold such words too, and then the header proper follows before any data.
		for next := at + 1; next < len(sample) && !sample[next].HasFigure(); next++ {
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
	for last := 1; last < min(len(sample), dialect.MaxTitleRows+maxHeaderRows); last++ {
		isData := sample[last].Numbers() > 0 && options.HeaderRows == 0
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
func followsData(above, row dialect.Row) bool {
	return above.Numbers() >= 2 && above.Extent() >= row.Extent() && !above.IsComment() && !hasRepeats(row.Texts())
}

// headerByShape decides whether the body's first row is a header, or its first two are.
func headerByShape(sample []dialect.Row, at int, numeric []int) (header span, found bool) {
	if looksLikeHeader(sample[at:], numeric) {
		return oneRow(at), true
	}
	if at+2 < len(sample) && len(numeric) > 0 && canStandAbove(sample[at]) &&
		isIncomplete(sample[at].Texts()) && !sample[at+1].HasFigure() && looksLikeHeader(sample[at+1:], numeric) {
		return span{at, at + 1, at + 1}, true
	}
	return oneRow(at), false
}

// looksLikeHeader reports whether the first of the rows is a header, going by the
// kinds of its cells, since its names are not the usual ones.
func looksLikeHeader(rows []dialect.Row, numeric []int) bool {
	row, next := rows[0], rows[1]
	if first := dialect.Key(row.At(0).Text); first == "id" || first == "name" {
		return true
	}
	isName := func(column int) bool {
		text := row.At(column).Trimmed()
		switch dialect.Classify(text) {
		case dialect.Text:
			return true
		case dialect.Missing:
			return strings.EqualFold(text, "n")
		case dialect.Number:
			return false
		default: // such as 2024-03-04, 2019-2020 or 95% above plain numbers
			return dialect.Classify(next.At(column).Trimmed()) == dialect.Number && len(numeric) != 1
		}
	}
	if len(numeric) > 0 {
		return !slices.ContainsFunc(numeric, func(column int) bool { return !isName(column) })
	}
	for column := min(1, len(row.Row)-1); column < len(row.Row); column++ {
		if column >= 0 && isName(column) {
			return row.Numbers() == 0
		}
	}
	return false
}

// takeHeaderless reads the sample as data from the given row on.
func (f *format) takeHeaderless(sample []dialect.Row, at int, mode Choice) error {
	first := sample[at]
	for at > 0 && len(sample[at-1].Row) == len(first.Row) && !sample[at-1].IsComment() {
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
	if mode == Detect {
		f.notef("there is no header, so %s is data; --header makes it the header", f.place(sample[at].Line))
	}
	return nil
}

func (f *format) noteTitles(above []dialect.Row) error {
	titles := slices.DeleteFunc(slices.Clone(above), func(row dialect.Row) bool { return !row.HasText() })
	switch {
	case len(titles) > dialect.MaxTitleRows:
		return f.errorf(titles[dialect.MaxTitleRows].Line, -1, "there are more than the limit of %d title rows above the table; remove them", dialect.MaxTitleRows)
	case len(titles) > 0:
		f.notef("%s above the table skipped, starting with %s",
			phrase.Count(len(titles), "title row", "title rows"), phrase.Quote(strings.Join(titles[0].Texts(), string(f.delimiter))))
	}
	return nil
}

// alignHeader mends a header that is one cell out of step with all its rows:
// longer by a comment sign, or shorter by R's row names.
func (f *format) alignHeader() {
	rows := rowsWithFigures(f.sample, dialect.EvidenceRows)
	if f.grid != nil || f.aliases != nil || len(rows) == 0 || len(f.header) == 0 {
		return
	}
	switch width := dialect.UsualWidth(rows); {
	case width == len(f.header)-1 && dialect.IsCommentSign(f.header[0]):
		f.header = f.header[1:]
	case width == len(f.header)+1 && f.startsWithRowNames(rows):
		f.header = slices.Insert(f.header, 0, columns.RowNames)
		f.notef("the header is one name short, so the first column is taken for row names, as R writes them")
	}
}

// startsWithRowNames reports whether each row's extra cell is a row name. A row can
// also be too long because a number holds the delimiter, as 1,234 does, or because
// a last column has no name.
func (f *format) startsWithRowNames(rows []dialect.Row) bool {
	var names []string
	areSerial, areText := true, true
	for i, row := range rows {
		first := row.Row[0]
		if row.Extent() != len(f.header)+1 {
			return false
		}
		names = append(names, first.Text)
		areSerial = areSerial && first.Text == strconv.Itoa(i+1)
		areText = areText && (first.Quoted || dialect.Classify(first.Text) == dialect.Text)
	}
	if hasRepeats(names) {
		return false
	}
	first := rows[0].Row[0]
	switch {
	case first.Quoted && dialect.Classify(first.Text) == dialect.Number && !rows[0].Row[len(f.header)].Quoted:
		return true // R quotes row numbers, and no other numbers
	case f.delimiter == ' ' || f.delimiter == '\t':
		isNamedAlready := columns.IsIDName(f.header[0]) && dialect.Classify(rows[0].Row[1].Text) != dialect.Text
		countsRows := areSerial && len(rows) > 1
		return !isNamedAlready && (areText || countsRows)
	}
	// "fit" is the first column of R's predict().
	return areText && (columns.SuggestsNumbers(f.header[0]) || dialect.Key(f.header[0]) == "fit")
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
