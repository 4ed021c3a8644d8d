package model

import (
	"math"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Sense says which way an objective is to go.
type Sense int

// The senses.
const (
	Minimize Sense = iota
	Maximize
)

// Builder states a linear or mixed-integer program one variable and constraint
// at a time, and hands out handles by which a solution is read.
//
// No method returns an error. The first mistake, such as a NaN, a repeated name
// or a variable of another builder, is kept in the program that [Builder.Linear]
// returns, and is the error of whatever validates, solves or writes that.
//
// A name is any text, and is used once among the variables and once among the
// constraints. It may be left empty. A Builder is not safe for concurrent use.
type Builder struct {
	program  Linear
	varNames map[string]struct{}
	rowNames map[string]struct{}
	terms    collector

	// objectiveIsNew is set from a call of Objective to the next of Linear.
	objectiveIsNew bool
}

// New returns a builder of a program with no variables and the objective 0.
func New(sense Sense) *Builder {
	b := &Builder{program: Linear{Maximize: sense == Maximize}}
	if sense != Minimize && sense != Maximize {
		b.fail("the sense %d is neither Minimize nor Maximize", sense)
	}
	return b
}

// Variable is the handle of a variable, and the [Expression] of its value.
type Variable struct {
	builder *Builder
	index   int
}

// Constraint is the handle of a constraint.
type Constraint struct {
	builder  *Builder
	index    int
	constant float64
}

// Var adds a continuous variable, from 0 up.
func (b *Builder) Var(name string) Variable {
	return b.addVar(Var{Name: name, Upper: math.Inf(1)})
}

// Int adds an integer variable, from 0 up.
func (b *Builder) Int(name string) Variable {
	return b.addVar(Var{Name: name, Upper: math.Inf(1), Integer: true})
}

// Binary adds a variable that is 0 or 1.
func (b *Builder) Binary(name string) Variable {
	return b.addVar(Var{Name: name, Upper: 1, Integer: true})
}

func (b *Builder) addVar(v Var) Variable {
	b.claimName(&b.varNames, "variables", v.Name)
	b.program.Vars = append(b.program.Vars, v)
	return Variable{b, len(b.program.Vars) - 1}
}

// Lower sets the variable's lower bound, which may be −Inf, and returns v.
func (v Variable) Lower(bound float64) Variable {
	if v.builder != nil {
		v.builder.program.Vars[v.index].Lower = bound
	}
	return v
}

// Upper sets the variable's upper bound, which may be +Inf, and returns v. The
// lower bound stays as it is, even if this one is negative.
func (v Variable) Upper(bound float64) Variable {
	if v.builder != nil {
		v.builder.program.Vars[v.index].Upper = bound
	}
	return v
}

// Free removes both of the variable's bounds, and returns v.
func (v Variable) Free() Variable { return v.Lower(math.Inf(-1)).Upper(math.Inf(1)) }

// String returns the variable's name, as [Linear.VarName] does.
func (v Variable) String() string {
	if v.builder == nil {
		return "<no variable>"
	}
	return v.builder.program.VarName(v.index)
}

// String returns the constraint's name, as [Linear.RowName] does.
func (c Constraint) String() string {
	if c.builder == nil {
		return "<no constraint>"
	}
	return c.builder.program.RowName(c.index)
}

// AtMost adds the constraint Σ terms ≤ limit.
func (b *Builder) AtMost(name string, limit float64, terms ...Expression) Constraint {
	return b.Between(name, math.Inf(-1), limit, terms...)
}

// AtLeast adds the constraint Σ terms ≥ limit.
func (b *Builder) AtLeast(name string, limit float64, terms ...Expression) Constraint {
	return b.Between(name, limit, math.Inf(1), terms...)
}

// Equal adds the constraint Σ terms = value.
func (b *Builder) Equal(name string, value float64, terms ...Expression) Constraint {
	return b.Between(name, value, value, terms...)
}

// Between adds the constraint lower ≤ Σ terms ≤ upper. A constant among the terms
// is moved into the bounds, and so is no part of the constraint's activity.
func (b *Builder) Between(name string, lower, upper float64, terms ...Expression) Constraint {
	b.claimName(&b.rowNames, "constraints", name)
	collected, constant, err := b.terms.collect(b, SumOf(terms...))
	lower, upper = decimal.Add(lower, -constant), decimal.Add(upper, -constant)
	b.program.Rows = append(b.program.Rows, Row{Name: name, Lower: lower, Upper: upper, Terms: collected})
	c := Constraint{b, len(b.program.Rows) - 1, constant}
	if err != nil {
		b.fail("constraint %q has %v", c, err)
	}
	return c
}

// Objective makes the sum of the terms the objective. To solve for one objective
// and then another, call it again after [Builder.Linear]. A second call before
// that is a mistake, since the first would be lost without having been used.
func (b *Builder) Objective(terms ...Expression) {
	if b.objectiveIsNew {
		b.fail("the objective is set twice; add up its terms, and set it once")
	}
	b.objectiveIsNew = true
	collected, constant, err := b.terms.collect(b, SumOf(terms...))
	if err != nil {
		b.fail("the objective has %v", err)
	}
	for j := range b.program.Vars {
		b.program.Vars[j].Cost = 0
	}
	for _, t := range collected {
		b.program.Vars[t.Var].Cost = t.Coef
	}
	b.program.Offset = constant
}

// Linear returns a copy of the program as it stands, with its variables and rows
// in the order in which they were added. The builder can go on from there, and
// its handles serve for every copy that has their variable or row.
//
// After a mistake, the program's [Linear.Validate] returns that mistake, which
// matches [ErrProblem].
func (b *Builder) Linear() *Linear {
	b.objectiveIsNew = false
	p := b.program.clone()
	p.builder = b
	if p.mistake != nil {
		p.Offset = math.NaN() // so that a copy of the exported fields is invalid too
	}
	return &p
}

func (b *Builder) claimName(taken *map[string]struct{}, kind, name string) {
	if name == "" {
		return
	}
	if *taken == nil {
		*taken = make(map[string]struct{})
	}
	if _, repeated := (*taken)[name]; repeated {
		b.fail("two %s have the name %q", kind, name)
	}
	(*taken)[name] = struct{}{}
}

// fail keeps a mistake, unless there was one before.
func (b *Builder) fail(format string, args ...any) {
	if b.program.mistake == nil {
		b.program.mistake = problemErrorf(format, args...)
	}
}

// VarIndex returns the position of v in p.Vars. It reports false if p did not
// come from v's builder, or came before v was added.
func (p *Linear) VarIndex(v Variable) (j int, ok bool) {
	if !p.isFrom(v.builder) || v.index >= len(p.Vars) {
		return 0, false
	}
	return v.index, true
}

// RowIndex is [Linear.VarIndex] for a constraint and p.Rows.
func (p *Linear) RowIndex(c Constraint) (i int, ok bool) {
	if !p.isFrom(c.builder) || c.index >= len(p.Rows) {
		return 0, false
	}
	return c.index, true
}

func (p *Linear) isFrom(b *Builder) bool { return p != nil && b != nil && p.builder == b }

// Evaluate returns the value of e at x, which has a value for each of p.Vars. It
// returns NaN if x has not, or if e has a mistake or a variable that is not p's.
func (p *Linear) Evaluate(e Expression, x []float64) float64 {
	if p == nil || len(x) != len(p.Vars) {
		return math.NaN()
	}
	var value float64
	err := exprOf(e).walk(func(v Variable, coef float64) {
		j, ok := p.VarIndex(v)
		if !ok {
			value = math.NaN()
			return
		}
		value += coef * x[j]
	}, func(constant float64) { value += constant })
	if err != nil {
		return math.NaN()
	}
	return value
}
