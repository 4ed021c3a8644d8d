// Package columns decides which column of a table is read for what: from the
// user's flags, else from the names in the header, checked against a sample of
// the values. A choice that is not obvious gets a note, and one that is
// ambiguous is an error that names the flag to use.
package columns

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// Names are the columns that the user asked for, each by its name or by its
// number from 1. An empty one is looked for under the usual names, and "none"
// leaves out ID, Cost or Count. Margin may be one for every row, such as ±3.
type Names struct {
	ID, Low, High, Estimate, Margin, Cost, Count string

	Minus, Plus string // distances of the bounds from the estimate
	Interval    string // both bounds in one cell

	// MarginUnit overrules what the names and the cells suggest.
	MarginUnit Unit

	// BoundsOptional admits a table of ids that lacks a column of bounds, or both.
	BoundsOptional bool
}

const none = "none"

// Check refuses flags that contradict each other.
func (n Names) Check() error {
	hasBounds, hasOffsets := n.Low+n.High != "", n.Minus+n.Plus != ""
	switch {
	case n.Interval != "" && (hasBounds || hasOffsets || n.Estimate+n.Margin != ""):
		return errors.New("--interval holds both bounds, so it goes without --low, --high, --estimate and --margin")
	case hasOffsets && (n.Minus == "" || n.Plus == ""):
		return errors.New("--minus and --plus go together")
	case hasOffsets && (hasBounds || n.Margin != ""):
		return errors.New("--minus and --plus go with --estimate, and without --low, --high and --margin")
	case hasBounds && n.Estimate+n.Margin != "":
		return errors.New("give --low and --high, or --estimate and --margin, not both; for distances from an estimate, use --minus and --plus")
	}
	return nil
}

// Bounds returns the names that say where the bounds are.
func (n Names) Bounds() []string {
	return []string{n.Low, n.High, n.Estimate, n.Margin, n.Minus, n.Plus, n.Interval}
}

// Form says how a row gives its bounds.
type Form uint8

// The forms, with the fields of [Layout] that each uses.
const (
	LowHigh Form = iota // Low and High
	Margins             // Estimate ∓ Margin
	Offsets             // Estimate − Margin and Estimate + Plus
	OneCell             // Low, which is also High
	Buckets             // High and Count of a cumulative histogram
)

// Unit says what a margin is measured in.
type Unit uint8

// The units of a margin.
const (
	ByCell   Unit = iota // the estimate's, unless the margin's cell alone has a percent sign
	Absolute             // the estimate's
	Points               // percentage points, of an estimate that is a percentage
	Percent              // hundredths of the estimate
	Fraction             // multiples of the estimate
)

// Layout gives the index of each column, or −1.
type Layout struct {
	ID, Low, High, Estimate, Margin, Plus, Cost, Count int

	Form       Form
	MarginUnit Unit

	// FixedMargin, such as ±3, is that of every row. Margin is then −1.
	FixedMargin string

	// Roles has, for each column, the name of the flag that it was taken for, or "".
	Roles []string
}

// Bounds returns the columns that the bounds are read from.
func (l Layout) Bounds() []int { return present(l.Low, l.High, l.Estimate, l.Margin, l.Plus) }

// Numeric returns all the columns that are read as numbers.
func (l Layout) Numeric() []int { return append(l.Bounds(), present(l.Cost, l.Count)...) }

func present(columns ...int) []int {
	return slices.Compact(slices.DeleteFunc(columns, func(column int) bool { return column < 0 }))
}

// Table is what there is to go by.
type Table struct {
	Header []string

	// Aliases has, for each column, the other names that a header of several
	// rows gives it. It may be nil.
	Aliases [][]string

	// Rows are the trimmed cells of some data rows, if any are at hand.
	Rows [][]string

	// Mark is the likelier decimal mark.
	Mark byte

	// Keys are the columns of groups, within which ids are distinct.
	Keys []int
}

// Match finds the columns of a table of bounds. The notes say which were taken,
// or left, where that is not obvious.
func Match(table Table, names Names) (layout Layout, notes []string, err error) {
	if err := names.Check(); err != nil {
		return layout, nil, err
	}
	m := newMatcher(table)
	layout = m.givenLayout(names)
	m.checkMarginNumber(names, layout)
	stem := m.findBounds(&layout)
	if layout.Form == Margins || layout.Form == Offsets {
		layout.MarginUnit = m.marginUnit(layout, names.MarginUnit)
	}
	if names.Cost == "" {
		layout.Cost = m.findCost(stem)
	}
	if names.ID == "" {
		layout.ID = m.findID()
	}
	if names.Count == "" && layout.Form != Buckets {
		layout.Count = m.findCount(layout, stem)
	}
	if names.Cost == "" && layout.Cost < 0 {
		m.hintAtCosts()
	}
	if len(layout.Bounds()) == 0 && layout.ID < 0 {
		m.failMissing("of ids", "; name it with --id")
	}
	layout.Roles = m.roles
	return layout, m.notes, m.err
}

func (m *matcher) givenLayout(names Names) Layout {
	m.boundsOptional = names.BoundsOptional
	var fixed string
	if _, isFixed := numeral.CutPlusMinus(names.Margin); isFixed && !slices.Contains(m.Header, names.Margin) {
		fixed, names.Margin = names.Margin, ""
	}
	l := Layout{
		Low: m.given("low", names.Low), High: m.given("high", names.High),
		Estimate: m.given("estimate", names.Estimate), Margin: m.given("margin", names.Margin), Plus: -1,
		Cost: m.optional("cost", names.Cost), Count: m.optional("count", names.Count), ID: m.optional("id", names.ID),
		MarginUnit: names.MarginUnit, FixedMargin: fixed,
	}
	switch {
	case names.Interval != "":
		l.Form, l.Low = OneCell, m.given("interval", names.Interval)
		l.High = l.Low
	case names.Plus != "":
		l.Form, l.Margin, l.Plus = Offsets, m.given("minus", names.Minus), m.given("plus", names.Plus)
	}
	return l
}

// NamesBounds reports whether a header names the columns of the bounds, even if ambiguously.
func NamesBounds(table Table, names Names) bool {
	id := names.ID
	names.ID, names.Cost, names.Count = "", "", ""
	m := newMatcher(table)
	layout := m.givenLayout(names)
	m.findBounds(&layout)
	if !m.isMissing() && len(layout.Bounds()) == 0 {
		return max(m.optional("id", id), m.findID()) >= 0
	}
	return !m.isMissing()
}

// Find returns the column that a flag names, or −1 if there is none.
func Find(table Table, name string) (column int, err error) {
	m := newMatcher(table)
	switch found := m.named(name); len(found) {
	case 0:
		return -1, nil
	case 1:
		return found[0], nil
	default:
		return -1, fmt.Errorf("it could be any of the columns %s; give its full name or its number", m.list(found...))
	}
}
