package table

import (
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// role is what the fast path does with a column.
type role uint8

const (
	asFirst  role = iota // the low bound, or the estimate
	asSecond             // the high bound, or the margin
	asCost
	asCount
	asLabel
	unread
	trailing // it must be empty: it is beyond the header, or holds qualifiers
)

// plainScanner is the fast path. It reads a row of plain numbers and simple text
// in one pass, and declines any row that could need an error, or a note other
// than that on an empty bound.
type plainScanner struct {
	*reader
	roles          []role  // nil if no row is plain
	marks          [2]byte // of cells without quotes and with them; 0 if only integers are plain
	needsFractions bool    // a whole bound would put the decimal mark in doubt
	numbers        [asLabel]float64
	ifEmpty        []float64     // what an empty or null cell gives, for the first roles
	cells          delimited.Row // nil unless a filter, a group or a unit needs them
}

func newPlainScanner(r *reader) plainScanner {
	s := plainScanner{reader: r}
	l := r.layout
	hasAbsoluteMargins := l.Form == columns.Margins && l.MarginUnit <= columns.Points && !r.fixedMargin.Percent
	hasPlainBounds := l.Form == columns.LowHigh && min(l.Low, l.High) >= 0 || hasAbsoluteMargins
	if !hasPlainBounds || r.isTime || r.isPrecise {
		return s
	}
	if dotted := r.marks[0].Ambiguous; r.isMarkCertain || dotted.Count > 0 && !strings.Contains(dotted.Text, ",") {
		s.trustMark()
		s.needsFractions = !r.isMarkCertain
	}
	if r.hasTypes {
		s.marks[0] = '.'
	}
	s.roles = append(slices.Repeat([]role{unread}, len(r.header)), slices.Repeat([]role{trailing}, r.width-len(r.header))...)
	for i, column := range [...]int{max(l.Low, l.Estimate), max(l.High, l.Margin), l.Cost, l.Count, r.labelColumn} {
		if column >= 0 {
			s.roles[column] = role(i)
		}
	}
	for _, column := range r.qualifierColumns {
		if s.roles[column] == unread {
			s.roles[column] = trailing
		}
	}
	s.numbers[asSecond], s.numbers[asCost], s.numbers[asCount] = r.fixedMargin.Value, 1, 1
	if l.Form == columns.LowHigh && l.Low != l.High {
		s.ifEmpty = []float64{asFirst: unknownBounds.low, asSecond: unknownBounds.high}
	}
	if r.selection.isActive() || r.unitColumns != nil || r.grid != nil && len(r.grid.units) > 0 {
		s.cells = make(delimited.Row, len(s.roles))
	}
	return s
}

// trustMark admits numbers with the table's decimal mark.
func (s *plainScanner) trustMark() {
	s.marks, s.needsFractions = [...]byte{s.mark, s.mark}, false
	if s.hasTypes {
		s.marks[0] = '.'
	}
}

// scan reads the row at the start of text and returns its length, or 0 if it is not plain.
func (s *plainScanner) scan(text string, rec *record) (length int) {
	rec.totalCells = 0
	length = s.scanCells(text, rec)
	if length == 0 || s.missingNumbers != nil && s.hasMissingNumber() {
		return 0
	}
	l := &s.layout
	first, second := s.numbers[asFirst], s.numbers[asSecond]
	switch {
	case s.needsFractions && (first == math.Trunc(first) || second == math.Trunc(second) && l.FixedMargin == ""):
		return 0
	case l.Form == columns.Margins:
		if second < 0 || isCensusSentinel(first) || isTinyMargin(first, second) || mayBeSentinel(first, first < 0) {
			return 0
		}
		first, second = numeral.Spread(first, second)
	case l.Low == l.High:
		first = second
		fallthrough
	default:
		if mayBeSentinel(first, first == second) || mayBeSentinel(second, false) {
			return 0
		}
	}
	rec.low, rec.high = first, second
	rec.cost, rec.count = s.numbers[asCost], s.numbers[asCount]
	if l.Cost == l.Count {
		rec.cost = rec.count
	}
	return length
}

func (s *plainScanner) hasMissingNumber() bool {
	return slices.ContainsFunc(s.numbers[:], func(x float64) bool { return slices.Contains(s.missingNumbers, x) })
}

// scanCells is one loop because it is most of the time that reading takes.
func (s *plainScanner) scanCells(text string, rec *record) (at int) {
	delimiter, last := s.delimiter, len(s.roles)-1
	for column, role := range s.roles {
		stop, mark := delimiter, s.marks[0] // stop ends the cell
		if text[at] <= '"' {                // one test for a space, a tab and a quote
			for delimited.IsPadding(text[at], delimiter) {
				at++
			}
			if text[at] == '"' {
				stop, mark, at = '"', s.marks[1], at+1
			}
		}
		if mark == stop {
			mark = 0
		}
		start, isQuoted := at, stop == '"'
		switch {
		case role < asLabel:
			var ok bool
			s.numbers[role], at, ok = numeral.Scan(text, at, mark)
			if ok {
				break
			}
			at = cellEnd(text, start, stop)
			if int(role) >= len(s.ifEmpty) || !numeral.IsNull(text[start:at]) {
				return 0
			}
			s.numbers[role] = s.ifEmpty[role]
		case role != trailing:
			at = cellEnd(text, at, stop)
			if startsQualifier[text[start]] && qualifierSign(text[start:at]) != numeral.Closed {
				return 0
			}
			if role == unread && saysTotal(text[start:at]) {
				rec.totalCells++
			}
		}
		if role == asLabel || s.cells != nil {
			c := delimited.Cell{Text: text[start:at], Quoted: isQuoted}
			if !isQuoted {
				c.Text = strings.TrimSpace(c.Text)
			}
			if role == asLabel {
				rec.label = c.Text
				if s.hasTypes && c.Text == "null" {
					return 0
				}
			}
			if s.cells != nil {
				s.cells[column] = c
			}
		}
		if isQuoted {
			if text[at] != '"' {
				return 0
			}
			at++
		}
		if column == last {
			delimiter = '\n'
		}
		if text[at] != delimiter {
			return 0
		}
		at++
	}
	return at
}

func cellEnd(text string, at int, stop byte) int {
	for text[at] != stop && text[at] != '\n' {
		at++
	}
	return at
}
