package lpfile

import (
	"math"
	"strings"
)

func (r *mpsReader) bounds() {
	r.align(0)
	kind := strings.ToUpper(r.fields[0].text)
	valued := true
	switch kind {
	case "LO", "UP", "FX", "LI", "UI":
	case "FR", "MI", "PL", "BV":
		valued = false
	case "SC":
		r.refuse(r.fields[0].at, semiContinuous)
	case "SI":
		r.refuse(r.fields[0].at, semiInteger)
	default:
		r.fail(r.fields[0].at, "a bound type (LO, UP, FX, FR, MI, PL, BV, LI or UI) or ENDATA")
	}
	k := 2 // the field of the column, which is 1 if the set has no name
	if n := len(r.fields); !r.fixed && (n == 2 || n == 3 && r.names.find(r.fields[1].text) >= 0 && (valued || r.names.find(r.fields[2].text) < 0)) {
		k = 1
	}
	name := r.field(k, "the name of a column")
	if r.names.find(name.text) < 0 { // lp_solve lists no column that is empty
		r.note(name.at, "%s has a bound but is not in COLUMNS, so it is in no row", name.text)
	}
	j := r.variable(name.text)
	l := limit{at: name.at}
	if valued || k+1 < len(r.fields) && !r.atComment(k+1) {
		l.value = widen(r.number(k + 1))
		l.at = r.fields[k+1].at
		r.endCard(k + 2)
	}
	if k == 1 || r.inFirstSet(r.fields[1]) {
		r.applyBound(j, kind, l)
	}
}

func (r *mpsReader) applyBound(j int, kind string, l limit) {
	c := r.columns.at(j)
	switch kind {
	case "LO", "LI":
		l.relation = atLeast
	case "UP", "UI":
		if l.relation = atMost; l.value < 0 && !c.hasLower {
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
