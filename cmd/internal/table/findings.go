package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// tally counts the rows or cells of some kind, and keeps the first.
type tally struct {
	count, line int
	text        string
}

func (t *tally) add(line int, text string) {
	t.count++
	if t.count == 1 || line < t.line {
		t.line, t.text = line, strings.Clone(text)
	}
}

func (t *tally) merge(other tally) {
	if other.count > 0 && (t.count == 0 || other.line < t.line) {
		t.line, t.text = other.line, other.text
	}
	t.count += other.count
}

// finding is a kind of row or cell that deserves a note.
type finding uint8

const (
	skippedText finding = iota
	onlySeparators
	zeroCount
	unbounded
	onlyLabel
	markedMissing
	openEnded
	zeroMargin
	relativeMargin
	percentSign
	percentFraction
	flagged
	minusAfter
	inParentheses
	roundedBound
	rounded
	total
	emptyGroup
	findingKinds
)

// wordings give each finding's subject, for one and for many, and what follows the place.
var wordings = [findingKinds]struct{ one, many, advice string }{
	skippedText: {
		one:    "row of text is skipped as a footnote or a sub-heading",
		many:   "rows of text are skipped as footnotes or sub-headings",
		advice: "--label-rows keep reads a lone label as an item",
	},
	onlySeparators: {
		one:  "row of only empty cells is skipped",
		many: "rows of only empty cells are skipped",
	},
	zeroCount: {
		one:  "row has the count 0, and stands for nothing",
		many: "rows have the count 0, and stand for nothing",
	},
	unbounded: {
		one:  "row is unbounded on one side or both, with an empty or infinite bound",
		many: "rows are unbounded on one side or both, with an empty or infinite bound",
	},
	onlyLabel: {
		one:    "row has nothing but a label, and counts as an item",
		many:   "rows have nothing but a label, and count as items",
		advice: "--label-rows skip leaves such rows out",
	},
	markedMissing: {
		one:  "cell has a mark for a missing number, which is read as unknown",
		many: "cells have marks for missing numbers, which are read as unknown",
	},
	openEnded: {
		one:  "number is read as open-ended",
		many: "numbers are read as open-ended",
	},
	zeroMargin: {
		one:  "margin has the Census Bureau's mark for no sampling error, and is 0",
		many: "margins have the Census Bureau's mark for no sampling error, and are 0",
	},
	relativeMargin: {
		one:    "margin is read as a percentage of its estimate",
		many:   "margins are read as percentages of their estimates",
		advice: "--margin-unit absolute takes it as it stands",
	},
	percentSign: {
		one:  "percentage is read as the number before its sign",
		many: "percentages are read as the numbers before their sign",
	},
	percentFraction: {
		one:  "percentage is read as the workbook stores it, as a fraction of 1",
		many: "percentages are read as the workbook stores them, as fractions of 1",
	},
	flagged: {
		one:  "number has a flag or a footnote's sign, which is ignored",
		many: "numbers have flags or footnotes' signs, which are ignored",
	},
	minusAfter: {
		one:    "number with a trailing minus is read as negative",
		many:   "numbers with a trailing minus are read as negative",
		advice: "--trailing-minus ignore drops the dash",
	},
	inParentheses: {
		one:  "number in parentheses is read as negative",
		many: "numbers in parentheses are read as negative",
	},
	rounded: {
		one:  "number is rounded to the 15 to 17 digits of a float64",
		many: "numbers are rounded to the 15 to 17 digits of a float64",
	},
	total: {
		one:    "row looks like a total, but counts like any other",
		many:   "rows look like totals, but count like any other",
		advice: "--where can leave such rows out",
	},
	emptyGroup: {
		one:  "row has no group, and forms one with an empty name",
		many: "rows have no group, and form one with an empty name",
	},
}

// findings are what the rows give cause to mention.
type findings struct {
	tallies    [findingKinds]tally
	currencies map[currencyUse]bool

	hasTimeOfDay bool // some bound is a time, and not just a date
	isInexact    bool // some bound has more digits than even an [value.Value]
}

// currencyUse is a currency among the costs, or among the bounds.
type currencyUse struct {
	name   string
	ofCost bool
}

func (f *findings) add(kind finding, line int, text string) { f.tallies[kind].add(line, text) }

// addQuantity records how a cell was read. Its percent sign is left to the caller.
func (f *findings) addQuantity(q *quantity, line int, ofBound bool) {
	addIf := func(condition bool, kind finding) {
		if condition {
			f.add(kind, line, q.cell)
		}
	}
	addIf(q.isMissing() && !numeral.IsNull(q.cell), markedMissing)
	addIf(q.Open != numeral.Closed, openEnded)
	addIf(q.Flagged, flagged)
	addIf(q.Sign == numeral.TrailingMinus, minusAfter)
	addIf(q.Sign == numeral.Parentheses, inParentheses)
	addIf(q.Rounded && ofBound, roundedBound)
	addIf(q.Rounded && !ofBound, rounded)
	f.hasTimeOfDay = f.hasTimeOfDay || q.kind == value.Time
	if q.Currency != "" {
		f.addCurrency(currencyUse{q.Currency, !ofBound})
	}
}

// addPercent records a percentage that is read as a plain number.
func (f *findings) addPercent(q *quantity, line int) {
	switch {
	case q.isFraction:
		f.add(percentFraction, line, q.cell)
	case q.Percent:
		f.add(percentSign, line, q.cell)
	}
}

func (f *findings) addCurrency(use currencyUse) {
	if f.currencies == nil {
		f.currencies = map[currencyUse]bool{}
	}
	if !f.currencies[use] {
		f.currencies[currencyUse{strings.Clone(use.name), use.ofCost}] = true
	}
}

func (f *findings) merge(other *findings) {
	for kind := range f.tallies {
		f.tallies[kind].merge(other.tallies[kind])
	}
	for use := range other.currencies {
		f.addCurrency(use)
	}
	f.hasTimeOfDay = f.hasTimeOfDay || other.hasTimeOfDay
	f.isInexact = f.isInexact || other.isInexact
}

func (f *findings) notes(in *format) (notes []string) {
	tallies := f.tallies
	tallies[rounded].merge(tallies[roundedBound])
	tallies[roundedBound] = tally{}
	for kind, t := range tallies {
		if t.count == 0 {
			continue
		}
		where := "on " + in.place(t.line)
		if t.text != "" {
			where = phrase.Quote(t.text) + " " + where
		}
		if t.count > 1 {
			where = "the first is " + where
		}
		wording := wordings[kind]
		note := fmt.Sprintf("%s (%s)", phrase.Count(t.count, wording.one, wording.many), where)
		if wording.advice != "" {
			note += "; " + wording.advice
		}
		notes = append(notes, note)
	}
	for _, column := range []string{"bounds", "costs"} {
		if names := f.currenciesOf(column == "costs"); len(names) > 1 {
			notes = append(notes, fmt.Sprintf("the %s mix the currencies %s, which are not converted", column, phrase.List(names)))
		}
	}
	return notes
}

func (f *findings) currenciesOf(costs bool) (names []string) {
	for use := range f.currencies {
		if use.ofCost == costs {
			names = append(names, use.name)
		}
	}
	slices.Sort(names)
	return names
}

// isTotal reports whether a row's label is that of a summary of other rows.
func isTotal(label string) bool {
	if len(label) < len("sum") || label[len(label)-1]-'0' <= 9 { // as most ids are or do
		return false
	}
	first, _, _ := strings.Cut(label, " ")
	return oneOf(first, "total", "total:", "totals", "subtotal") || oneOf(label, "grand total", "sum", "average", "mean", "overall", "summe", "gesamt")
}

// oneOf compares without regard to case.
func oneOf(text string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(text) == len(word) && strings.EqualFold(text, word) })
}
