package expr

import (
	"regexp"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// Filter binds a condition. The zero Expr gives a filter that keeps every row.
func (s *Schema) Filter(e Expr) (*Filter, error) {
	b := binder{*s}
	if b.Now.IsZero() {
		b.Now = time.Now()
	}
	return b.bind(e, false)
}

// binder is a schema whose clock has been read.
type binder struct{ Schema }

func (b *binder) bind(e Expr, isNegated bool) (*Filter, error) {
	switch e.op {
	case opNone:
		return b.junction(And(), isNegated)
	case opText:
		parsed, err := parse(e.name, &b.Schema, (*parser).condition)
		if err != nil {
			return nil, err
		}
		return b.bind(parsed, isNegated)
	case opNot:
		return b.bind(e.operands[0], !isNegated)
	case opAnd, opOr:
		return b.junction(e, isNegated)
	case opCompare:
		return b.comparison(e, isNegated)
	case opIn:
		return b.membership(e, isNegated)
	case opLike:
		return b.like(e, isNegated)
	case opIsNull:
		t, err := b.Term(e.operands[0])
		return &Filter{Op: IsNull, Term: t, Negated: isNegated}, err
	}
	if t, err := b.Term(e); err != nil || t.Type.Kind != value.Boolean {
		return nil, e.errorf("this is no condition; write one such as 'year >= 2020', with =, !=, <, <=, >, >=, in, between, like or is null")
	}
	return b.bind(e.Equal(true), isNegated)
}

// junction applies De Morgan's laws, which hold in SQL's logic of three values too.
func (b *binder) junction(e Expr, isNegated bool) (*Filter, error) {
	f := &Filter{Op: All}
	if (e.op == opOr) != isNegated {
		f.Op = Any
	}
	for _, operand := range e.operands {
		part, err := b.bind(operand, isNegated)
		switch {
		case err != nil:
			return nil, err
		case part.Op == f.Op:
			f.Parts = append(f.Parts, part.Parts...)
		default:
			f.Parts = append(f.Parts, part)
		}
	}
	return f, nil
}

func (e Expr) isConstant() bool { return e.op == opConstant || e.op == opNow }

func (b *binder) comparison(e Expr, isNegated bool) (*Filter, error) {
	left, right, relation := e.operands[0], e.operands[1], e.relation
	if relation == 0 || relation >= anyRelation {
		return nil, e.errorf("the operator must be one of = != < <= > >=")
	}
	if isNegated {
		relation ^= anyRelation
	}
	if left.isConstant() && !right.isConstant() && !left.couldBeName() {
		left, right, relation = right, left, relation.mirrored()
	}
	t, err := b.Term(left)
	if err != nil {
		return nil, err
	}
	if !right.isConstant() {
		return b.twoTerms(e, t, relation, right)
	}
	if t.Type.Kind == value.Text && relation.isOrder() {
		b.readAsConstantIs(t, right)
	}
	v, err := b.constant(t, right)
	if err != nil {
		return nil, err
	}
	return inSet(t, related(relation, v, t.Bucket)), nil
}

// couldBeName reports whether a constant is a bare word. On the left, that is a column that is misspelled.
func (e Expr) couldBeName() bool {
	return e.op == opConstant && !e.isQuoted && e.constant.Kind() == value.Text && kindOfText(e.constant.String()) == value.Text
}

// inSet leaves out the term's bucket, which the set has taken in.
func inSet(t *Term, set Set) *Filter {
	if t.Bucket != nil {
		t.Name, t.Bucket = t.Bucket.of, nil
	}
	return &Filter{Op: In, Term: t, Set: set}
}

// readAsConstantIs keeps text from being ordered against a number or a time by its characters.
func (b *binder) readAsConstantIs(t *Term, constant Expr) {
	kind := constant.constant.Kind()
	switch {
	case constant.op == opNow:
		kind = value.Time
	case kind == value.Text && !constant.isQuoted:
		kind = kindOfText(constant.constant.String())
	}
	if kind.OnCalendar() {
		kind = value.Time
	}
	if kind.HasQuantiles() {
		t.Type.Kind, t.FromText = kind, true
	}
}

// constant reads one in the type of the term that it is compared with.
func (b *binder) constant(t *Term, e Expr) (value.Value, error) {
	v := e.constant
	switch {
	case e.op == opNow:
		v = value.FromTime(b.Now).Add(e.constant)
	case e.op != opConstant:
		return v, e.errorf("a constant is expected here; put text in single quotes")
	case v.IsNull():
		return v, e.errorf("nothing equals null; write 'COLUMN is null', or put the text in quotes")
	case t.Type.Kind == value.Text && v.Kind() == value.Number:
		return value.FromText(v.String()), nil
	}
	if t.inSeconds {
		if d, err := (value.Type{Kind: value.Duration}).Convert(v); err == nil {
			return d.As(value.Number), nil
		}
	}
	if b.Respell != nil && v.Kind() == value.Text && t.Type.Kind == value.Number {
		text, err := b.Respell(t.Column, v.String())
		if err != nil {
			return v, e.errorf("%s, and %w", t.holds(), err)
		}
		v = value.FromText(text)
	}
	v, err := t.Type.Convert(v)
	if err != nil {
		return v, e.errorf("%s, and %w", t.holds(), err)
	}
	return v, nil
}

func (b *binder) twoTerms(e Expr, t *Term, relation Relation, right Expr) (*Filter, error) {
	other, err := b.Term(right)
	if err != nil {
		return nil, err
	}
	kind, otherKind := t.Type.Kind, other.Type.Kind
	areAlike := kind == otherKind || max(kind, otherKind) == value.Null || (kind.OnCalendar() && otherKind.OnCalendar())
	if !areAlike {
		return nil, right.errorf("%s, and the column %s; if that is meant as a value, put it in single quotes", t.holds(), other.holds())
	}
	return &Filter{Op: Compares, Term: t, Other: other, Relation: relation}, sameClock(e, t, other)
}

func (b *binder) membership(e Expr, isNegated bool) (*Filter, error) {
	t, err := b.Term(e.operands[0])
	if err != nil {
		return nil, err
	}
	constants := make([]value.Value, len(e.operands)-1)
	for i, member := range e.operands[1:] {
		if constants[i], err = b.constant(t, member); err != nil {
			return nil, err
		}
	}
	set := members(constants, t.Bucket)
	set.StartsIn = isNegated
	return inSet(t, set), nil
}

var wildcards = strings.NewReplacer("%", ".*", "_", ".")

func (b *binder) like(e Expr, isNegated bool) (*Filter, error) {
	t, err := b.Term(e.operands[0])
	if err != nil {
		return nil, err
	}
	if t.Type.Kind != value.Text && t.Type.Kind != value.Null {
		return nil, e.errorf("%s, and like needs text", t.holds())
	}
	pattern, err := b.constant(t, e.operands[1])
	if err != nil {
		return nil, err
	}
	matcher, err := regexp.Compile(`(?s)\A` + wildcards.Replace(regexp.QuoteMeta(pattern.String())) + `\z`)
	if err != nil {
		return nil, e.errorf("the pattern %s is too long, or is not UTF-8", phrase.Quote(pattern.String()))
	}
	return &Filter{Op: Like, Term: t, Pattern: pattern.String(), Negated: isNegated, matcher: matcher}, nil
}
