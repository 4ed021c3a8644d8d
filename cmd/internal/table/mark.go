package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// witness is one of the sample's numbers, and how many are read as it is.
type witness struct {
	delimited.Cell
	line, count int
}

// evidence has a witness for each [numeral.Reading].
type evidence [numeral.Ambiguous + 1]witness

func (e *evidence) add(c delimited.Cell, line int) {
	w := &e[numeral.Classify(c.Text)]
	w.count++
	// A comma is more ambiguous than a point, so a note quotes the first cell with one.
	isFirstComma := !strings.Contains(w.Text, ",") && strings.Contains(c.Text, ",")
	if w.count == 1 || isFirstComma {
		w.Cell, w.line = c, line
	}
}

// gatherEvidence classifies the sample's numbers in some columns.
func (f *format) gatherEvidence(includes func(column int) bool, hasIntervals bool) (e evidence) {
	for _, row := range f.sample {
		for column, c := range row.Row {
			if !includes(column) || f.isTyped(c) || !strings.ContainsAny(c.Text, ".,") {
				continue
			}
			pieces := []string{c.Trimmed()}
			if hasIntervals {
				v, _ := numeral.SplitInterval(c.Trimmed(), isIntervalEnd)
				pieces = []string{v.Low, v.High, v.Estimate, v.Margin}
			}
			for _, piece := range pieces {
				e.add(delimited.Cell{Text: numeral.Bare(piece), Quoted: c.Quoted}, row.line)
			}
		}
	}
	return e
}

// chooseMark chooses the decimal mark from the sample's numeric columns, unless
// the user gave it. Where they do not show it, it also sets which ambiguous
// numbers are errors. The note, if any, says how those are read.
func (n *notation) chooseMark(f *format, numeric []int, hasIntervals bool) (note string) {
	if n.mark != 0 {
		return ""
	}
	e := f.gatherEvidence(func(column int) bool { return slices.Contains(numeric, column) }, hasIntervals)
	ambiguous := e[numeral.Ambiguous]
	isShown := e[numeral.WithPoint].count+e[numeral.WithComma].count > 0
	isBorrowed := !isShown && ambiguous.count > 0
	if isBorrowed {
		// Other columns may hold versions or lists, so they count only if they
		// agree, and for a comma only where semicolons suggest one too.
		e = f.gatherEvidence(func(column int) bool { return !slices.Contains(numeric, column) }, false)
		points, commas := e[numeral.WithPoint].count > 0, e[numeral.WithComma].count > 0
		isShown = points != commas && (points || f.delimiter == ';')
	}
	// A program that groups digits with commas also quotes them.
	isUnquotedComma := f.delimiter != ',' && !ambiguous.Quoted
	mayBeDecimalComma := f.grid != nil || e[numeral.WithComma].count > 0 || isUnquotedComma
	n.mark = '.'
	switch {
	case isShown:
		shownBy := e[numeral.WithPoint]
		if e[numeral.WithComma].count > shownBy.count {
			n.mark, shownBy = ',', e[numeral.WithComma]
		}
		n.markShown = fmt.Sprintf("%s has %s", f.place(shownBy.line), phrase.Quote(shownBy.Text))
	case f.delimiter == ';':
		n.mark, n.unclear = ',', ".,"
	case mayBeDecimalComma:
		n.unclear = ","
	}

	isGrouped := !strings.Contains(ambiguous.Text, string(n.mark))
	isDecimalInText := !isGrouped && f.grid == nil
	isOrdinaryCSV := f.delimiter == ',' && n.mark == '.' && (isShown || isDecimalInText)
	isLikeTheRest := isShown && !isBorrowed && !isGrouped
	if ambiguous.count == 0 || isOrdinaryCSV || isLikeTheRest {
		return ""
	}
	number, _ := numeral.Parse(ambiguous.Text, n.mark)
	note = fmt.Sprintf("%s on %s is read as %s", phrase.Quote(ambiguous.Text), f.place(ambiguous.line), decimal.Format(number.Value))
	if isShown {
		note += ", since " + n.markShown
	}
	return fmt.Sprintf("%s; --decimal %s reads it the other way", note, markName(numeral.OtherMark(n.mark)))
}

func markName(mark byte) string {
	if mark == ',' {
		return "comma"
	}
	return "point"
}
