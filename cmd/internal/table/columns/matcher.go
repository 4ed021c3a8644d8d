package columns

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// matcher assigns roles to the columns of a table. It keeps the first error.
type matcher struct {
	Table
	words [][]string
	keys  []string
	roles []string // what each column is taken for; a role is named as its flag is
	notes []string
	err   error

	boundsOptional bool
}

// missingError says that a header lacks a column that is needed.
type missingError struct{ error }

func newMatcher(table Table) *matcher {
	m := &matcher{Table: table, roles: make([]string, len(table.Header))}
	for _, name := range table.Header {
		words := dialect.Words(name)
		m.words = append(m.words, words)
		m.keys = append(m.keys, strings.Join(words, ""))
	}
	return m
}

func (m *matcher) fail(format string, args ...any) {
	m.err = cmp.Or(m.err, fmt.Errorf(format, args...))
}

func (m *matcher) failMissing(what, advice string) {
	present := "the columns are " + phrase.List(m.Header)
	if strings.Join(m.Header, "") == "" {
		present = "there is no header, and there are " + phrase.Count(len(m.Header), "column", "columns")
	}
	m.err = cmp.Or[error](m.err, missingError{fmt.Errorf("there is no column %s; %s%s", what, present, advice)})
}

func (m *matcher) isMissing() bool {
	_, missing := errors.AsType[missingError](m.err)
	return missing
}

func (m *matcher) note(format string, args ...any) {
	m.notes = append(m.notes, fmt.Sprintf(format, args...))
}

// where returns the columns that pass a test.
func (m *matcher) where(test func(column int) bool) (columns []int) {
	for column := range m.Header {
		if test(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// free returns the columns without a role that pass a test.
func (m *matcher) free(test func(column int) bool) []int {
	return m.where(func(column int) bool { return m.roles[column] == "" && test(column) })
}

// mayTake reports whether a column can fill a role: it is the one that was given
// for the role or, if given is negative, any column without a role.
func (m *matcher) mayTake(column, given int) bool {
	if given >= 0 {
		return column == given
	}
	return m.roles[column] == ""
}

// freeNamed returns the columns without a role that have one of the keys.
func (m *matcher) freeNamed(keys ...string) []int {
	return m.free(func(column int) bool { return slices.Contains(keys, m.keys[column]) })
}

// list quotes the names of columns.
func (m *matcher) list(columns ...int) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = m.Header[column]
	}
	return phrase.List(names)
}

// allNames returns a column's name and its aliases.
func (m *matcher) allNames(column int) []string {
	if m.Aliases == nil {
		return m.Header[column : column+1]
	}
	return append([]string{m.Header[column]}, m.Aliases[column]...)
}

// take gives a role to the only candidate, and returns it or −1.
func (m *matcher) take(role string, candidates ...int) int {
	switch {
	case len(candidates) == 0:
		return -1
	case len(candidates) > 1:
		m.fail("the %s could be any of the columns %s; choose with --%s, by name or by number, as in --%[3]s %d",
			role, m.list(candidates...), flagOf(role), candidates[0]+1)
		return -1
	}
	column := candidates[0]
	if other := m.roles[column]; other != "" && !canShare(other, role) {
		m.fail("column %d cannot be both the %s and the %s", column+1, other, role)
		return -1
	}
	m.roles[column] = role
	return column
}

// canShare lets one column be both bounds, of points, or the count of a block that costs its count.
func canShare(first, second string) bool {
	return first == "low" && second == "high" || first == "cost" && second == "count"
}

func flagOf(role string) string {
	if role == "value" {
		return "source-column"
	}
	return role
}

// named returns the columns that go by a name: exactly, or else as their number,
// or else by an alias, or else without regard to case and punctuation.
func (m *matcher) named(name string) []int {
	if exact := m.where(func(column int) bool { return m.Header[column] == name }); len(exact) > 0 {
		return exact
	}
	if column, ok := m.numbered(name); ok {
		return []int{column}
	}
	if exact := m.where(func(column int) bool { return slices.Contains(m.allNames(column), name) }); len(exact) > 0 {
		return exact
	}
	key := dialect.Key(name)
	if key == "" {
		return nil
	}
	return m.where(func(column int) bool {
		return m.keys[column] == key || slices.ContainsFunc(m.allNames(column)[1:], func(alias string) bool { return dialect.Key(alias) == key })
	})
}

// numbered returns the column whose number, from 1, the name spells.
func (m *matcher) numbered(name string) (column int, ok bool) {
	number, err := strconv.Atoi(name)
	return number - 1, err == nil && number >= 1 && number <= len(m.Header)
}

// given takes the column that the user named, if they named one.
func (m *matcher) given(role, name string) int {
	if name == "" {
		return -1
	}
	candidates := m.named(name)
	if len(candidates) == 0 {
		advice := ""
		if role == "margin" && numeral.HasDigit(name[:1]) {
			advice = "; one margin for every row is written --margin ±" + name
		}
		m.failMissing(fmt.Sprintf("%s for --%s", phrase.Quote(name), flagOf(role)), advice)
	}
	column, couldBePosition := m.numbered(name)
	if couldBePosition && len(candidates) == 1 && candidates[0] != column {
		m.note("--%s %d is taken as the name of column %d, and not as a position", flagOf(role), column+1, candidates[0]+1)
	}
	return m.take(role, candidates...)
}

// optional is like given, for a role that "none" leaves out.
func (m *matcher) optional(role, name string) int {
	if name == none && !slices.Contains(m.Header, none) {
		return -1
	}
	return m.given(role, name)
}

// usual takes the column with the role's proper name, or else with a usual one.
func (m *matcher) usual(role string, names []string) int {
	if proper := m.freeNamed(names[0]); len(proper) > 0 {
		return m.take(role, proper...)
	}
	return m.guess(role, m.freeNamed(names...)...)
}

// required is like usual, for a role that cannot be left out. It keeps a column that was given.
func (m *matcher) required(role string, given int, names []string) int {
	if given >= 0 {
		return given
	}
	column := m.usual(role, names)
	if column < 0 {
		m.failMissing("for the "+role, "; name it with --"+flagOf(role))
	}
	return column
}

// guess is like take, and adds a note.
func (m *matcher) guess(role string, candidates ...int) int {
	column := m.take(role, candidates...)
	if column >= 0 {
		m.note("the %s is column %s; --%s chooses another", role, m.list(column), flagOf(role))
	}
	return column
}

// hintAtCosts points out columns that are left unread, and might have been meant as costs.
func (m *matcher) hintAtCosts() {
	isHint := func(word string) bool {
		return slices.Contains(costHints, strings.TrimRight(word, digits)) || strings.Contains(word, "cost")
	}
	if columns := m.free(func(column int) bool { return slices.ContainsFunc(m.words[column], isHint) }); len(columns) > 0 {
		m.note("every query costs 1; --cost would take the cost from %s", m.list(columns...))
	}
}
