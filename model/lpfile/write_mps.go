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
		kind, _ := mpsSide(row)
		out.line(" ", kind, " ", row.Name)
	}
	out.mpsColumns(p)

	out.line("RHS")
	if p.Offset != 0 {
		out.card("RHS", p.objective, -p.Offset)
	}
	for _, row := range p.Rows {
		if _, side := mpsSide(row); side != 0 {
			out.card("RHS", row.Name, side)
		}
	}
	if slices.ContainsFunc(p.Rows, isRange) {
		out.line("RANGES")
	}
	for _, row := range p.Rows {
		if isRange(row) {
			_, width, _ := asRange(row)
			out.card("RNG", row.Name, width)
		}
	}
	out.line("BOUNDS")
	for _, v := range p.Vars {
		out.mpsBounds(v)
	}
	out.line("ENDATA")
}

// mpsSide returns a row's type and right-hand side.
func mpsSide(row model.Row) (kind string, side float64) {
	fromLower := !isFinite(row.Upper)
	if isRange(row) {
		fromLower, _, _ = asRange(row)
	}
	switch {
	case row.Lower == row.Upper:
		return "E", row.Lower
	case fromLower:
		return "G", row.Lower
	}
	return "L", row.Upper
}

// asRange states two sides as one of them and a width, and reports whether
// that gives the other side back.
func asRange(row model.Row) (fromLower bool, width float64, exact bool) {
	width = add(row.Upper, -row.Lower)
	fromLower = add(row.Lower, width) == row.Upper
	return fromLower, width, width < infinity && (fromLower || add(row.Upper, -width) == row.Lower)
}

func (p *printer) card(first, second string, value float64) {
	p.text(" ", first, " ", second, " ")
	p.number(value)
	p.line()
}

func (p *printer) mpsColumns(of *program) {
	p.line("COLUMNS")
	entries := of.columns(&p.watch)
	for j, v := range of.Vars {
		if v.Integer && (j == 0 || !of.Vars[j-1].Integer) {
			p.line(" MARKER 'MARKER' 'INTORG'")
		}
		column := entries(j)
		if v.Cost != 0 || len(column) == 0 {
			p.card(v.Name, of.objective, v.Cost)
		}
		for _, e := range column {
			p.card(v.Name, of.Rows[e.row].Name, e.coef)
		}
		if v.Integer && (j+1 == len(of.Vars) || !of.Vars[j+1].Integer) {
			p.line(" MARKER 'MARKER' 'INTEND'")
		}
	}
}

// mpsBounds spells out the bounds on which readers disagree: the upper one of an
// integer, and the lower one if the upper is negative.
func (p *printer) mpsBounds(v model.Var) {
	switch {
	case v.Lower == v.Upper:
		p.card("FX BND", v.Name, v.Lower)
		return
	case !isFinite(v.Lower) && !isFinite(v.Upper):
		p.line(" FR BND ", v.Name)
		return
	case !isFinite(v.Lower):
		p.line(" MI BND ", v.Name)
	case v.Lower != 0 || v.Upper < 0:
		p.card("LO BND", v.Name, v.Lower)
	}
	if isFinite(v.Upper) {
		p.card("UP BND", v.Name, v.Upper)
	} else if v.Integer {
		p.line(" PL BND ", v.Name)
	}
}
