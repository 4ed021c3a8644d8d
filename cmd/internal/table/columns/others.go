package columns

import (
	"cmp"
	"slices"
	"strconv"
)

// notAmounts end names such as "cost center", whose columns hold no costs.
var notAmounts = []string{"center", "centre", "code", "type", "id", "unit", "currency"}

// findCost passes over the column that the bounds are bounds of, such as
// "price" beside "price_min" and "price_max".
func (m *matcher) findCost(stem string) int {
	if slices.Contains(costNames, stem) {
		return -1
	}
	candidates := m.free(func(column int) bool {
		words := m.words[column]
		return slices.Contains(words, "cost") && !slices.Contains(notAmounts, words[len(words)-1])
	})
	if len(candidates) > 0 && !slices.Contains(m.keys, "cost") {
		return m.guess("cost", candidates...)
	}
	return m.usual("cost", costNames)
}

// findID never fails for want of a clear choice, since row numbers will do.
func (m *matcher) findID() int {
	candidates := func(test func(column int) bool) []int {
		return m.free(func(column int) bool { return !slices.Contains(m.Keys, column) && test(column) })
	}
	if proper := candidates(func(column int) bool { return m.keys[column] == "id" }); len(proper) > 0 {
		return m.take("id", proper...)
	}
	found := candidates(func(column int) bool { return slices.Contains(m.words[column], "id") })
	if len(found) == 0 {
		found = candidates(func(column int) bool { return slices.Contains(idNames, m.keys[column]) })
	}
	if len(found) == 0 {
		found = candidates(func(column int) bool { return m.Header[column] == RowNames })
	}
	switch {
	case len(found) > 1:
		m.note("the ids are row numbers; --id chooses among %s", m.list(found...))
		return -1
	case len(found) == 1 && m.isCategory(found[0]):
		m.note("the ids are row numbers, since column %s does not tell the rows apart; --id names a column", m.list(found[0]))
		return -1
	}
	return m.guess("id", found...)
}

// isCategory reports whether a column is mostly empty or repeated, as "Indicator ID"
// is. Ids with a few repeats are ids all the same, and the repeats are errors.
func (m *matcher) isCategory(column int) bool {
	const minRows = 3
	groups := make([]string, len(m.Rows))
	for _, key := range m.Keys {
		for i, text := range m.texts(key) {
			groups[i] += text + "\x00"
		}
	}
	distinct := map[[2]string]bool{}
	for i, text := range m.texts(column) {
		if text != "" {
			distinct[[2]string{groups[i], text}] = true
		}
	}
	return len(m.Rows) >= minRows && 2*len(distinct) < len(m.Rows)
}

// ValueLayout gives the columns of a table of true values.
type ValueLayout struct {
	Value int
	ID    int // or −1

	// Numeric has the values, and any bounds beside them.
	Numeric []int
}

// NamesValues reports whether a header names the column of true values, even if ambiguously.
func NamesValues(table Table, column string) bool {
	m := newMatcher(table)
	m.required("value", m.given("value", column), valueNames)
	return !m.isMissing()
}

// MatchValues finds the columns of a table of true values. The names are those
// that were given for the table of bounds.
func MatchValues(table Table, column string, names Names) (layout ValueLayout, notes []string, err error) {
	withRows := table
	table.Rows = nil // the ids of values may repeat, one row for each value of an item
	m := newMatcher(table)
	layout.Value = m.required("value", m.given("value", column), valueNames)
	if m.err != nil {
		return layout, nil, m.err
	}
	layout.Numeric = []int{layout.Value}
	names.Count, names.BoundsOptional = cmp.Or(names.Count, none), false
	bounds, _, err := Match(withRows, names)
	isList := bounds.Form == OneCell && bounds.Low == layout.Value // [1, 2] is two values here
	if err == nil && !isList {
		// This could be the table of bounds, so its ids are found the same way.
		layout.ID = bounds.ID
		layout.Numeric = append(layout.Numeric, bounds.Numeric()...)
		return layout, m.notes, nil
	}
	_, notNumber := strconv.Atoi(names.ID) // a number counts the columns of the other file
	switch {
	case names.ID != "" && notNumber != nil && len(m.named(names.ID)) > 0:
		layout.ID = m.given("id", names.ID)
	case len(m.Header) == 2 && !slices.Contains(m.keys, "id") && !slices.Contains(m.Keys, 1-layout.Value):
		layout.ID = m.guess("id", 1-layout.Value)
	default:
		layout.ID = m.findID()
		if layout.ID < 0 {
			m.note("there is no column of ids, so the values go by row number")
		}
	}
	return layout, m.notes, m.err
}
