package lpfile

import (
	"slices"

	"github.com/pindown-opt/pindown/model"
)

func writeMPS(out *printer, p *program) {
	for _, comment := range p.comments {
		out.line("* ", comment)
	}
	out.line("NAME ", p.Name, " FREE") // or CBC guesses the form card by card
	if p.Maximize {
		out.line("OBJSENSE")
		out.line(" MAX")
	}
	out.line("ROWS")
	out.line(" N ", p.objective)
	for _, row := range p.Rows {
		kind, _ := mpsRHS(row)
		out.line(" ", kind, " ", row.Name)
	}
	out.mpsColumns(p)

	// HiGHS takes a set's name for a row or a column, if one is called so.
	rhsSet, boundSet := p.unusedName("RHS"), p.unusedName("BND")
	out.line("RHS")
	if p.Offset != 0 {
		out.card(rhsSet, p.objective, -p.Offset)
	}
	for _, row := range p.Rows {
		if _, rhs := mpsRHS(row); rhs != 0 {
			out.card(rhsSet, row.Name, rhs)
		}
	}
	if slices.ContainsFunc(p.Rows, isRange) {
		out.line("RANGES")
	}
	for _, row := range p.Rows {
		if isRange(row) {
			width, _ := asRange(row)
			out.card("RNG", row.Name, width)
		}
	}
	out.line("BOUNDS")
	for _, v := range p.Vars {
		out.mpsBounds(boundSet, v)
	}
	out.line("ENDATA")
}

// unusedName returns the name, lengthened until no row or variable has it.
func (p *program) unusedName(name string) string {
	isRow := func(row model.Row) bool { return row.Name == name }
	isVar := func(v model.Var) bool { return v.Name == name }
	for slices.ContainsFunc(p.Rows, isRow) || slices.ContainsFunc(p.Vars, isVar) {
		name += "_"
	}
	return name
}

// mpsRHS returns a row's type and right-hand side.
func mpsRHS(row model.Row) (kind string, rhs float64) {
	switch {
	case row.Lower == row.Upper:
		return "E", row.Lower
	case isFinite(row.Lower), !isFinite(row.Upper):
		return "G", row.Lower
	}
	return "L", row.Upper
}

// asRange returns the width that RANGES adds to a row's lower bound, and reports
// whether that gives the upper one exactly.
func asRange(row model.Row) (width float64, exact bool) {
	width, exact = addExactly(row.Upper, -row.Lower)
	return width, exact && width < infinity
}

func (p *printer) card(first, second string, value float64) {
	p.text(" ", first, " ", second, " ")
	p.number(value)
	p.line()
}

func (p *printer) mpsColumns(prog *program) {
	p.line("COLUMNS")
	entries := prog.columns(&p.poller)
	for j, v := range prog.Vars {
		if v.Integer && (j == 0 || !prog.Vars[j-1].Integer) {
			p.line(" MARKER 'MARKER' 'INTORG'")
		}
		column := entries(j)
		if v.Cost != 0 || len(column) == 0 {
			p.card(v.Name, prog.objective, v.Cost)
		}
		for _, e := range column {
			p.card(v.Name, prog.Rows[e.row].Name, e.coef)
		}
		if v.Integer && (j+1 == len(prog.Vars) || !prog.Vars[j+1].Integer) {
			p.line(" MARKER 'MARKER' 'INTEND'")
		}
	}
}

// mpsBounds spells out the bounds on which readers disagree: the upper one of an
// integer, and the lower one if the upper is negative.
func (p *printer) mpsBounds(set string, v model.Var) {
	switch {
	case v.Lower == v.Upper:
		p.card("FX "+set, v.Name, v.Lower)
		return
	case !isFinite(v.Lower) && !isFinite(v.Upper):
		p.line(" FR ", set, " ", v.Name)
		return
	case !isFinite(v.Lower):
		p.line(" MI ", set, " ", v.Name)
	case v.Lower != 0 || v.Upper < 0:
		p.card("LO "+set, v.Name, v.Lower)
	}
	if isFinite(v.Upper) {
		p.card("UP "+set, v.Name, v.Upper)
	} else if v.Integer {
		p.line(" PL ", set, " ", v.Name)
	}
}
