package lpfile

import (
	"math"
	"strings"
)

// bounds reads a card of BOUNDS: a type, a set, a column and a value. The set may
// be left out, and so may the value where the type needs none.
func (r *mpsReader) bounds() {
	r.align(0)
	kind := strings.ToUpper(r.fields[0].text)
	switch kind {
	case "LO", "UP", "FX", "LI", "UI", "FR", "MI", "PL", "BV":
	case "SC":
		r.refuse(r.fields[0].at, semiContinuous)
	case "SI":
		r.refuse(r.fields[0].at, semiInteger)
	default:
		r.fail(r.fields[0].at, "a bound type (LO, UP, FX, FR, MI, PL, BV, LI or UI) or ENDATA")
	}
	r.dropComment(2, &r.names)
	hasSet := r.fixed || r.boundHasSet()
	columnField := 1
	if hasSet {
		columnField = 2
	}
	name := r.field(columnField, "the name of a column")
	if !r.isVariable(name.text) { // lp_solve lists no column that is empty
		r.declare(name.text, name.at)
		r.note(name.at, "%s has a bound but is not in COLUMNS, so it is in no row", name.text)
	}
	j := r.variable(name.text)
	l := limit{at: name.at}
	if valueField := columnField + 1; needsValue(kind) || valueField < len(r.fields) {
		l.value = saturate(r.number(valueField))
		l.at = r.fields[valueField].at
		r.endCard(valueField + 1)
	}
	if !hasSet || r.inFirstSet(r.fields[1]) {
		r.applyBound(j, kind, l)
	}
}

func needsValue(kind string) bool { return !isAny(kind, "FR", "MI", "PL", "BV") }

// boundHasSet reports whether a free-form card names its set. Only a card of three
// fields is unclear: "BV 2 1" is the column 1 of the set 2, or the column 2 with
// a value.
func (r *mpsReader) boundHasSet() bool {
	if len(r.fields) != 3 {
		return len(r.fields) > 3
	}
	kind, first, second := r.fields[0].text, r.fields[1], r.fields[2]
	_, secondIsNumber := parseMPSNumber(second.text)
	switch {
	case !secondIsNumber:
		return !needsValue(kind) || !r.isVariable(first.text)
	case r.inFixedField(first, 2): // the set's field is blank
		return false
	case !r.isVariable(first.text):
		return true
	case needsValue(kind):
		return false
	}
	sets, cards := r.surveyBounds()
	switch {
	case sets[first.text]:
		return true
	case !r.isVariable(second.text):
		return false
	case r.inFixedField(second, 2), isAny(first.text, "BND", "BOUND"):
		return true
	case cards > 1: // no other card has such a set
		return false
	}
	return !r.guessUnnamedSet(kind, first, second)
}

// guessUnnamedSet decides on a card that nothing else explains, by whether its last
// field is the value that programs write for that type.
func (r *mpsReader) guessUnnamedSet(kind string, first, second field) bool {
	usualValue := 0.0
	if isAny(kind, "BV") {
		usualValue = 1
	}
	value, _ := parseMPSNumber(second.text)
	column, other := first.text, second.text
	if value != usualValue {
		column, other = other, column
	}
	if column != other {
		r.note(first.at, "the bound is put on the column %s; if it is for %s, give the set a name that no column has", column, other)
	}
	return value == usualValue
}

// surveyBounds looks through the section, once, for the names that must be sets:
// those that open a card of four fields, or cards that go on in different ways.
// It also counts the cards.
func (r *mpsReader) surveyBounds() (sets map[string]bool, count int) {
	if r.boundSets != nil {
		return r.boundSets, r.boundCards
	}
	r.boundSets = map[string]bool{}
	survey := r.cards
	survey.fields, survey.rest = nil, r.sectionStart
	followedBy := map[string]string{}
	for survey.nextCard() && len(survey.fields[0].text) == len("BV") { // no section has so short a name
		r.boundCards++
		survey.dropComment(2, &r.names)
		fields := survey.fields
		if len(fields) < 3 || len(fields) == 3 && needsValue(fields[0].text) {
			continue
		}
		name, next := fields[1].text, fields[2].text
		earlier, seen := followedBy[name]
		followedBy[name] = next
		if len(fields) > 3 || seen && earlier != next {
			r.boundSets[name] = true
		}
	}
	return r.boundSets, r.boundCards
}

func (r *mpsReader) applyBound(j int, kind string, l limit) {
	c := r.columns.at(j)
	switch kind {
	case "LO", "LI":
		l.relation = atLeast
	case "UP", "UI":
		l.relation = atMost
		if l.value < 0 && !c.hasLower {
			r.negative = append(r.negative, mention{j, l.at})
		}
	case "FX":
		l.relation = equal
	case "MI":
		l.relation, l.value = atLeast, math.Inf(-1)
	case "PL":
		l.relation, l.value = atMost, math.Inf(1)
	case "FR":
		c.setBounds(math.Inf(-1), math.Inf(1))
	case "BV":
		c.setBounds(0, 1)
	}
	r.bound(j, l)
	c.integer = c.integer || kind == "BV" || kind == "LI" || kind == "UI"
}

// finishColumns supplies the bounds on which programs disagree.
func (r *mpsReader) finishColumns() {
	for _, m := range r.negative {
		if c := r.columns.at(m.column); c.upper < 0 && !c.hasLower {
			c.setBounds(math.Inf(-1), c.upper)
			r.note(m.at, "%s has a negative upper bound and no lower one, so it is unbounded below, as in CPLEX and CBC", r.names.name(m.column))
		}
	}
	for _, m := range r.marked {
		if c := r.columns.at(m.column); !c.hasLower && !c.hasUpper {
			c.setBounds(0, 1)
			r.note(m.at, "the integer %s has no bounds, so it is binary, as in CBC and glpsol; lp_solve sets no upper bound", r.names.name(m.column))
		}
	}
}
