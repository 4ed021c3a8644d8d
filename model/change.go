package model

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// From returns a builder that goes on from a copy of p, such as a model that was read
// from a file, with the handles of p.Vars and p.Rows.
func From(p *Linear) (b *Builder, variables []Variable, constraints []Constraint) {
	b = &Builder{varNames: map[string]struct{}{}, rowNames: map[string]struct{}{}}
	if b.program.mistake = p.ValidateLiteral(); b.program.mistake != nil {
		return b, nil, nil
	}
	b.program = p.clone()
	for j, v := range p.Vars {
		b.varNames[v.Name], variables = struct{}{}, append(variables, Variable{b, j})
	}
	for i, r := range p.Rows {
		b.rowNames[r.Name], constraints = struct{}{}, append(constraints, Constraint{builder: b, index: i})
	}
	return b, variables, constraints
}

// clone returns a copy that shares no memory.
func (p *Linear) clone() Linear {
	q := *p
	q.Vars, q.Rows = slices.Clone(p.Vars), slices.Clone(p.Rows)
	for i := range q.Rows {
		q.Rows[i].Terms = slices.Clone(q.Rows[i].Terms)
	}
	return q
}

// SetBounds changes both bounds of a variable.
func (b *Builder) SetBounds(v Variable, lower, upper float64) {
	if b.owns(v.builder, v) {
		v.Lower(lower).Upper(upper)
	}
}

// SetCost changes a variable's coefficient in the objective.
func (b *Builder) SetCost(v Variable, cost float64) {
	if b.owns(v.builder, v) {
		b.program.Vars[v.index].Cost = cost
	}
}

// SetRowBounds makes a constraint lower ≤ Σ terms ≤ upper, as [Builder.Between] does.
func (b *Builder) SetRowBounds(c Constraint, lower, upper float64) {
	if b.owns(c.builder, c) {
		row := &b.program.Rows[c.index]
		row.Lower, row.Upper = decimal.Add(lower, -c.constant), decimal.Add(upper, -c.constant)
	}
}

// SetCoefficient changes that of a variable in a constraint. It is how a new variable
// enters the constraints that were there before it.
func (b *Builder) SetCoefficient(c Constraint, v Variable, coef float64) {
	if !b.owns(c.builder, c) || !b.owns(v.builder, v) {
		return
	}
	row := &b.program.Rows[c.index]
	row.Terms = slices.DeleteFunc(row.Terms, func(t Term) bool { return t.Var == v.index })
	if coef != 0 {
		row.Terms = append(row.Terms, Term{Var: v.index, Coef: coef})
	}
}

// owns keeps a mistake if a handle is another builder's.
func (b *Builder) owns(owner *Builder, handle any) bool {
	if owner != b {
		b.fail("%q is to be changed, and is no part of this model", handle)
	}
	return owner == b
}

// Constant returns the sum of the constants among the constraint's terms. They are
// in its bounds in [Row], and no part of its activity.
func (c Constraint) Constant() float64 { return c.constant }
