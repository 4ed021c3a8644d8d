package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// addMark takes in what a cell, or each end of an interval in it, shows about the decimal mark.
func (n *notation) addMark(marks *dialect.Marks, c delimited.Cell, line, column int) {
	text := numeral.Bare(c.Trimmed())
	switch {
	case n.isTyped(c):
		marks.AddWhole()
	case n.isNamedMissing(text):
	case !n.hasIntervals || numeral.IsNumber(text):
		marks.Add(delimited.Cell{Text: text, Quoted: c.Quoted}, line, column)
	default:
		v, _ := numeral.SplitInterval(c.Trimmed(), dialect.IsIntervalEnd)
		for _, piece := range [...]string{v.Low, v.High, v.Estimate, v.Margin} {
			marks.Add(delimited.Cell{Text: numeral.Bare(piece), Quoted: c.Quoted}, line, column)
		}
	}
}

// sampleMarks returns what the sample's cells in some columns show.
func (n *notation) sampleMarks(f *format, indexes []int) (marks dialect.Marks) {
	for _, row := range f.sample {
		for _, column := range indexes {
			n.addMark(&marks, row.At(column), row.Line, column)
		}
	}
	return marks
}

// chooseMark sets the decimal mark from what the numbers of some columns show, and
// reports whether that is certain: they, the table's other columns or the user settle it.
func (n *notation) chooseMark(f *format, marks dialect.Marks, indexes []int) (isCertain bool) {
	if n.mark != 0 {
		return true
	}
	if !marks.IsShown() && marks.Ambiguous.Count > 0 {
		var others []int
		for column := range f.header {
			if !slices.Contains(indexes, column) {
				others = append(others, column)
			}
		}
		// Other columns may hold versions or lists, so they count only if they
		// agree, and for a comma only where semicolons suggest one too.
		shown := n.sampleMarks(f, others)
		if points, commas := shown.Point.Count > 0, shown.Comma.Count > 0; points != commas && (points || f.delimiter == ';') {
			marks = shown
		}
	}
	n.mark = marks.Mark(f.delimiter)
	witness := marks.Point
	if n.mark == ',' {
		witness = marks.Comma
	}
	if marks.IsShown() {
		n.markShown = fmt.Sprintf("%s has %s", f.place(witness.Line), phrase.Quote(witness.Text))
	}
	return marks.IsShown() || n.mark == '.' && slices.ContainsFunc(f.header, isCensusName)
}

// isCensusName recognises the labels and codes of the Census Bureau, which writes a decimal point.
func isCensusName(name string) bool {
	return strings.Contains(name, "!!") || columns.IsCensusMargin(name)
}

// checkMarks refuses ambiguous numbers that none of the others decides. The bounds
// are judged apart from the costs and counts, which are often whole beside decimals.
func (r *reader) checkMarks(marks [2]dialect.Marks) error {
	if r.isMarkCertain || marks[0].IsShown() || marks[1].IsShown() {
		return nil
	}
	for _, m := range marks {
		if first := m.Ambiguous; m.IsOpen(r.delimiter) {
			return r.errorf(first.Line, first.Column, "%v", dialect.AmbiguousError(first.Text))
		}
	}
	return nil
}

func markName(mark byte) string {
	if mark == ',' {
		return "comma"
	}
	return "point"
}
