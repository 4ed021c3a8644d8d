package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
)

// This file finds headers of several rows: years or groups that span the names
// below them, a row of units, or the Census Bureau's codes above their labels.

// grown returns the span with the rows above and below it that belong to the
// header, or with the number of rows that the user gave.
func (s span) grown(sample []dialect.Row, rows int, isRagged bool) span {
	limit := maxHeaderRows
	if rows > 0 {
		limit = rows
	}
	hasRoom := func() bool { return s.last-s.first+1 < limit }
	for hasRoom() && s.first > 0 && extendsUpward(sample[s.first-1], sample[s.first], isRagged) {
		s.first--
	}
	for hasRoom() && s.last+2 < len(sample) && (rows > 0 || continuesHeader(sample[s.last:])) {
		s.last++
	}
	if hasCensusLabels(sample[s.main]) {
		s.main = s.first
	}
	return s
}

func hasCensusLabels(row dialect.Row) bool {
	return slices.ContainsFunc(row.Texts(), func(name string) bool { return strings.Contains(name, "!!") })
}

// canStandAbove reports whether a row could be an upper row of a header, and no title.
func canStandAbove(row dialect.Row) bool {
	count, first := row.Filled()
	return row.Err == nil && !row.IsComment() && (count >= 2 || first > 0)
}

// extendsUpward reports whether a header's top row needs the row above it.
func extendsUpward(above, top dialect.Row, isRagged bool) bool {
	isAsWide := above.Extent() <= len(top.Row) && (isRagged || len(above.Row) >= top.Extent())
	if !canStandAbove(above) || !isAsWide {
		return false
	}
	if hasCensusLabels(top) {
		return above.Extent() == top.Extent()
	}
	return isIncomplete(top.Texts())
}

func isIncomplete(names []string) bool { return hasRepeats(names) || slices.Contains(names, "") }

var (
	year  = regexp.MustCompile(`^(1[89]|2[01])\d\d$`)
	aside = regexp.MustCompile(`^([(\[].+[)\]]|#[a-z_]+(\+\w+)*)$`) // in brackets, or a tag of HXL

	// Values that are no numbers, and no names either.
	faultyValue = regexp.MustCompile(`(?i)^([-+]?nan|true|false|=.*|#.*[!?])$`)
)

// isRowOfYears reports whether a row has an empty first cell, and no number but years.
func isRowOfYears(row dialect.Row) bool {
	isOtherNumber := func(text string) bool { return dialect.Classify(text) == dialect.Number && !year.MatchString(text) }
	return row.At(0).Trimmed() == "" && !slices.ContainsFunc(row.Texts(), isOtherNumber)
}

// continuesHeader reports whether rows[1] is part of the header that rows[0] is in.
// It must have names where the rows below have numbers. So does a first data row
// with faulty cells, and therefore it takes one more sign.
func continuesHeader(rows []dialect.Row) bool {
	const lookahead = 20
	above, row := rows[0], rows[1]
	below := rowsWithFigures(rows[2:], lookahead)
	if row.Err != nil || len(below) == 0 {
		return false
	}
	below = withoutNumberedNotes(below)
	hasSpans := spansColumns(above, row)
	numeric := numericColumns(below)
	if namesYears(above, row, below, numeric) {
		return true
	}
	var names []string
	for _, column := range numeric {
		text := row.At(column).Trimmed()
		switch class := dialect.Classify(text); {
		case class == dialect.Missing:
		case hasSpans && year.MatchString(text) && isRowOfYears(row):
			names = append(names, text)
		case class.IsFigure() || faultyValue.MatchString(text):
			return false
		default:
			names = append(names, text)
		}
	}
	stub := row.At(0).Trimmed()
	hasOwnStub := stub != "" && stub != above.At(0).Trimmed()
	hasNoLabel := !hasOwnStub && below[0].At(0).Trimmed() != ""
	areUnits := all(names, func(name string) bool { return isMeasure(name) || aside.MatchString(name) })
	switch {
	case len(names) == 0:
		return false
	case len(names) < min(2, len(numeric)):
		return hasNoLabel && areUnits
	}
	return hasSpans || hasNoLabel || areUnits || areColumnNames(names)
}

// withoutNumberedNotes leaves out rows of just a number and a text, unless all are such.
func withoutNumberedNotes(rows []dialect.Row) []dialect.Row {
	isNote := func(row dialect.Row) bool {
		return row.Extent() == 2 && dialect.Classify(row.At(1).Trimmed()) == dialect.Text
	}
	if all(rows, isNote) {
		return rows
	}
	return slices.DeleteFunc(rows, isNote)
}

// namesYears reports whether a row gives the period of each column, as in a
// cross-tabulation. It has a year where the rows below have none, and shares the
// heading of the labels with the row above: just one of the two has a first cell.
func namesYears(above, row dialect.Row, below []dialect.Row, numeric []int) bool {
	var years, names []string
	for _, column := range numeric {
		isYear := func(row dialect.Row) bool { return year.MatchString(row.At(column).Trimmed()) }
		if !isYear(row) || slices.ContainsFunc(below, isYear) {
			return false
		}
		years, names = append(years, row.At(column).Trimmed()), append(names, above.At(column).Trimmed())
	}
	hasLabel := func(row dialect.Row) bool { return row.At(0).Trimmed() != "" }
	switch {
	case len(years) == 0 || hasLabel(above) == hasLabel(row) || !all(below, hasLabel):
		return false
	case hasLabel(above):
		return len(years) == 1 || hasRepeats(years)
	}
	// pandas too leaves the first name empty, above data that may start with years.
	if hasRepeats(names) {
		return true
	}
	return len(years) == 1 && dialect.Classify(below[0].At(numeric[0]).Trimmed()) == dialect.Interval
}

// spansColumns reports whether the upper row leaves it to the lower to tell some columns apart.
func spansColumns(upper, lower dialect.Row) bool {
	for column := 1; column < lower.Extent(); column++ {
		name := upper.At(column).Trimmed()
		isContinued := name == "" || name == upper.At(column-1).Trimmed()
		if isContinued && lower.At(column).Trimmed() != "" {
			return true
		}
	}
	return false
}

// numericColumns returns the columns with figures in at least as many rows as have text.
func numericColumns(rows []dialect.Row) (numeric []int) {
	for column := range dialect.UsualWidth(rows) {
		figures, texts := 0, 0
		for _, row := range rows {
			switch class := dialect.Classify(row.At(column).Trimmed()); {
			case class.IsFigure():
				figures++
			case class == dialect.Text:
				texts++
			}
		}
		if figures > 0 && figures >= texts {
			numeric = append(numeric, column)
		}
	}
	return numeric
}

var label = regexp.MustCompile(`^\p{Lu}\pL{3}|\pL \pL`)

// areColumnNames reports whether texts differ from each other, as a missing mark
// would not, and read like the names of columns.
func areColumnNames(texts []string) bool {
	differ := slices.ContainsFunc(texts, func(text string) bool { return text != texts[0] })
	if !differ {
		return false
	}
	areDistinctLabels := !hasRepeats(texts) && all(texts, label.MatchString)
	return areDistinctLabels || slices.ContainsFunc(texts, columns.SuggestsNumbers)
}

func all[T any](list []T, test func(T) bool) bool {
	return !slices.ContainsFunc(list, func(element T) bool { return !test(element) })
}

// names returns what the header calls each column. That is its cell in the main
// row if this tells it from the others, or else all its cells joined, such as
// "2021 Lower". Each of those is an alias too.
func (s span) names(sample []dialect.Row) columns.Table {
	if s.first == s.last {
		return columns.Table{Header: sample[s.first].Texts()}
	}
	levels := spreadNames(sample[s.first : s.last+1])
	main := levels[s.main-s.first]
	uses := map[string]int{}
	for _, name := range main {
		uses[name]++
	}
	var table columns.Table
	for column, name := range main {
		var parts []string
		for _, level := range levels {
			if level[column] != "" && !slices.Contains(parts, level[column]) {
				parts = append(parts, level[column])
			}
		}
		joined := strings.Join(parts, " ")
		if name == "" || uses[name] > 1 {
			name = joined
		}
		table.Header = append(table.Header, name)
		table.Aliases = append(table.Aliases, append(parts, joined))
	}
	return table
}

// spreadNames returns the rows' cells at one width, with each name of an upper
// row copied into the empty cells to its right, which a merged cell leaves.
func spreadNames(rows []dialect.Row) (levels [][]string) {
	width := 0
	for _, row := range rows {
		width = max(width, row.Extent())
	}
	for _, row := range rows {
		texts := row.Texts()
		levels = append(levels, append(texts, make([]string, width-len(texts))...))
	}
	bottom := levels[len(levels)-1]
	for column := 1; column < width; column++ {
		if bottom[column] == "" || bottom[column-1] == "" {
			continue
		}
		for _, level := range levels[:len(levels)-1] {
			if level[column] != "" && level[column] != level[column-1] {
				break // a new group starts here, and so do those within it
			}
			level[column] = level[column-1]
		}
	}
	return levels
}
