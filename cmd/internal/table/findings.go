package table

import (
	"fmt"
	"maps"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// finding is a kind of row or cell that deserves a note.
type finding uint8

const (
	skippedText finding = iota
	skippedTotal
	onlySeparators
	zeroCount
	unbounded
	markedMissing
	openEnded
	zeroMargin
	relativeMargin
	percentFraction
	flagged
	minusAfter
	inParentheses
	roundedBound
	rounded
	findingKinds
)

// wordings give each finding's subject, for one and for many, and what follows the place.
var wordings = [findingKinds]struct{ one, many, advice string }{
	skippedText:     {"row of text is skipped as a note", "rows of text are skipped as notes", "--label-rows keep reads a lone label as an item"},
	skippedTotal:    {"row is skipped as a total", "rows are skipped as totals", "--totals keep reads such rows as items"},
	onlySeparators:  {"row of only empty cells is skipped", "rows of only empty cells are skipped", ""},
	zeroCount:       {"row has the count 0, and stands for nothing", "rows have the count 0, and stand for nothing", ""},
	unbounded:       {"row is unbounded on one side or both, with an empty or infinite bound", "rows are unbounded on one side or both, with an empty or infinite bound", ""},
	markedMissing:   {"cell has a mark for a missing number, which is read as unknown", "cells have marks for missing numbers, which are read as unknown", ""},
	openEnded:       {"number is read as open-ended", "numbers are read as open-ended", ""},
	zeroMargin:      {"margin has the Census Bureau's mark for no sampling error, and is 0", "margins have the Census Bureau's mark for no sampling error, and are 0", ""},
	relativeMargin:  {"margin is read as a percentage of its estimate", "margins are read as percentages of their estimates", "--margin-unit absolute takes it as it stands"},
	percentFraction: {"percentage is read as the workbook stores it, as a fraction of 1", "percentages are read as the workbook stores them, as fractions of 1", ""},
	flagged:         {"number has a flag or a footnote's sign, which is ignored", "numbers have flags or footnotes' signs, which are ignored", ""},
	minusAfter:      {"number with a trailing minus is read as negative", "numbers with a trailing minus are read as negative", ""},
	inParentheses:   {"number in parentheses is read as negative", "numbers in parentheses are read as negative", ""},
	rounded:         {"number is rounded to the 15 to 17 digits of a float64", "numbers are rounded to the 15 to 17 digits of a float64", ""},
}

// findings are what the rows give cause to mention, and the evidence on what they leave open.
type findings struct {
	tallies [findingKinds]dialect.Tally

	marks      [2]dialect.Marks // of the bounds, and of the costs and counts
	sentinels  map[float64]dialect.Tally
	units      unitUses
	totalNames map[int]int // by line, the cells that call a row a total
	exactRows  []exactRow  // in order, once the parts are joined

	dashedLows   int // rows in which only the lower bound has a trailing minus
	lacksID      bool
	provesMinus  bool // some row's bounds are in order only if a trailing minus is a sign
	hasTimeOfDay bool // some bound is a time, and not just a date
}

func newFindings() *findings {
	return &findings{sentinels: map[float64]dialect.Tally{}, units: unitUses{}, totalNames: map[int]int{}}
}

func (f *findings) add(kind finding, line int, text string) { f.tallies[kind].Add(line, -1, text) }

// addQuantity records how a cell was read.
func (f *findings) addQuantity(q *quantity, line int, ofBound bool) {
	addIf := func(condition bool, kind finding) {
		if condition {
			f.add(kind, line, q.cell)
		}
	}
	addIf(q.isMissing() && !numeral.IsNull(q.cell), markedMissing)
	addIf(q.Open != numeral.Closed, openEnded)
	addIf(q.Flag != "", flagged)
	addIf(q.Sign == numeral.TrailingMinus, minusAfter)
	addIf(q.Sign == numeral.Parentheses, inParentheses)
	addIf(q.Rounded && ofBound, roundedBound)
	addIf(q.Rounded && !ofBound, rounded)
	addIf(q.isFraction, percentFraction)
	f.hasTimeOfDay = f.hasTimeOfDay || q.kind == value.Time
}

func (f *findings) addSentinel(x float64, met dialect.Tally) {
	tally := f.sentinels[x]
	tally.Merge(met)
	f.sentinels[x] = tally
}

func (f *findings) merge(other *findings) {
	for kind := range f.tallies {
		f.tallies[kind].Merge(other.tallies[kind])
	}
	for i := range f.marks {
		f.marks[i].Merge(other.marks[i])
	}
	for x, met := range other.sentinels {
		f.addSentinel(x, met)
	}
	for scope, uses := range other.units {
		for _, use := range uses {
			f.units.add(scope, use)
		}
	}
	maps.Copy(f.totalNames, other.totalNames)
	f.dashedLows += other.dashedLows
	f.lacksID = f.lacksID || other.lacksID
	f.provesMinus = f.provesMinus || other.provesMinus
	f.hasTimeOfDay = f.hasTimeOfDay || other.hasTimeOfDay
}

func (f *findings) notes(in *format) (notes []string) {
	tallies := f.tallies
	tallies[rounded].Merge(tallies[roundedBound])
	tallies[roundedBound] = dialect.Tally{}
	for kind, t := range tallies {
		if t.Count == 0 {
			continue
		}
		where := "on " + in.place(t.Line)
		if t.Text != "" {
			where = phrase.Quote(t.Text) + " " + where
		}
		if t.Count > 1 {
			where = "the first is " + where
		}
		wording := wordings[kind]
		note := fmt.Sprintf("%s (%s)", phrase.Count(t.Count, wording.one, wording.many), where)
		if wording.advice != "" {
			note += "; " + wording.advice
		}
		notes = append(notes, note)
	}
	return notes
}
