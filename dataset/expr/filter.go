package expr

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/pindown-opt/pindown/model/value"
)

// Op says what a [Filter] tests.
type Op uint8

// The tests. A null fails all that have a term, but IsNull.
const (
	All      Op = iota // of the Parts hold; with none, every row passes
	Any                // of the Parts holds
	In                 // Term, which has no bucket, is in Set
	IsNull             // Term is null, unless Negated
	Like               // Term matches Pattern, unless Negated
	Compares           // Term stands in Relation to Other
)

// Filter is a bound condition. Its negations have been pushed to the leaves, so a
// row either passes or fails, and there is no third value as in SQL. It is not
// modified after binding, and is safe for concurrent use.
type Filter struct {
	Op    Op
	Parts []*Filter

	Term, Other *Term
	Set         Set
	Relation    Relation
	Pattern     string
	Negated     bool

	matcher *regexp.Regexp
}

// KeepsAll reports whether there is no condition.
func (f *Filter) KeepsAll() bool { return f.Op == All && len(f.Parts) == 0 }

// Columns returns those that the filter reads, in increasing order.
func (f *Filter) Columns() []int {
	var columns []int
	for _, t := range [...]*Term{f.Term, f.Other} {
		if t != nil {
			columns = append(columns, t.Columns()...)
		}
	}
	for _, part := range f.Parts {
		columns = append(columns, part.Columns()...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// Holds reports whether a row passes. A text that cannot be read as a number or a
// time is an error only if the other conditions leave the row undecided.
func (f *Filter) Holds(row Row) (bool, error) {
	if f.Op == All || f.Op == Any {
		return f.partsHold(row)
	}
	v, err := f.Term.Of(row)
	switch {
	case err != nil:
		return false, err
	case f.Op == Compares && !v.IsNull():
		other, err := f.Other.Of(row)
		return err == nil && !other.IsNull() && f.Relation.Holds(v.Compare(other)), err
	}
	return f.passes(v), nil
}

// passes tests the value of a leaf's only term.
func (f *Filter) passes(v value.Value) bool {
	switch {
	case f.Op == IsNull:
		return v.IsNull() != f.Negated
	case v.IsNull():
		return false
	case f.Op == Like:
		return f.matcher.MatchString(v.String()) != f.Negated
	}
	return f.Set.Has(v)
}

func (f *Filter) partsHold(row Row) (bool, error) {
	decisive := f.Op == Any
	var fault error
	for _, part := range f.Parts {
		holds, err := part.Holds(row)
		if err == nil && holds == decisive {
			return decisive, nil
		}
		fault = cmp.Or(fault, err)
	}
	return fault == nil && !decisive, fault
}

// Verdict says what bounds leave possible for a set of rows.
type Verdict struct{ MayPass, MayFail bool }

// Judge decides what it can from the bounds of each column.
func (f *Filter) Judge(of func(column int) Bounds) Verdict {
	if f.Op == All || f.Op == Any {
		return f.judgeParts(of)
	}
	b := f.Term.Bounds(of)
	var v Verdict
	if !b.NoValues {
		v = f.judgeValues(b, of)
	}
	if !b.NoNulls {
		nullPasses := f.passes(value.None())
		v = Verdict{v.MayPass || nullPasses, v.MayFail || !nullPasses}
	}
	return v
}

func (f *Filter) judgeParts(of func(column int) Bounds) Verdict {
	all, some := Verdict{MayPass: true}, Verdict{MayFail: true}
	for _, part := range f.Parts {
		v := part.Judge(of)
		all = Verdict{all.MayPass && v.MayPass, all.MayFail || v.MayFail}
		some = Verdict{some.MayPass || v.MayPass, some.MayFail && v.MayFail}
	}
	if f.Op == All {
		return all
	}
	return some
}

// judgeValues judges the rows in which a leaf's term is not null.
func (f *Filter) judgeValues(b Bounds, of func(column int) Bounds) Verdict {
	var passes bool
	switch {
	case f.Op == Compares:
		return f.judgeComparison(b, f.Other.Bounds(of))
	case f.Op == IsNull && !f.Term.FromText:
		passes = f.Negated
	case b.Bounded && (b.IsPoint() || (f.Op == In && f.Set.passed(b.Low) == f.Set.passed(b.High))):
		passes = f.passes(b.Low)
	default:
		return Verdict{true, true}
	}
	return Verdict{passes, !passes}
}

func (f *Filter) judgeComparison(a, b Bounds) Verdict {
	if b.NoValues {
		return Verdict{MayFail: true}
	}
	possible := anyRelation
	if a.Bounded && b.Bounded {
		least, greatest := a.Low.Compare(b.High), a.High.Compare(b.Low)
		possible = 0
		for order := least; order <= greatest; order++ {
			possible |= 1 << (order + 1)
		}
	}
	return Verdict{possible&f.Relation != 0, possible&^f.Relation != 0 || !b.NoNulls}
}
