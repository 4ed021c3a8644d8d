package lpfile

import (
	"math"
	"strings"

	"github.com/pindown-opt/pindown/model"
)

// expression is a sum of terms, in which a variable may repeat, and a constant.
type expression struct {
	terms    []model.Term
	constant float64
	at       int
	empty    bool
	lone     loneInfinity
}

func (e *expression) reset(at int) { *e = expression{terms: e.terms[:0], at: at, empty: true} }

// signs reads any run of signs, and returns their product.
func (s *scanner) signs() (sign float64, signed bool) {
	sign = 1
	for s.tok.kind == signToken {
		sign *= s.tok.value
		signed = true
		s.next()
	}
	return sign, signed
}

// number reads the number that must be next.
func (s *scanner) number() float64 {
	t := s.tok
	if t.kind != numberToken {
		s.fail(t.at, "a number")
	}
	s.checkDigits(t.text, t.value, t.at)
	s.next()
	return t.value
}

// addConstant adds a number, which was read at a place, to the expression.
func (s *scanner) addConstant(e *expression, value float64, at int) {
	e.constant = s.add(e.constant, value, at)
	e.empty = false
	if math.IsNaN(e.constant) {
		s.fail(at, "a finite number")
	}
}

// addVariable reads a variable, whose coefficient was read at a place, into the
// expression.
func (s *scanner) addVariable(e *expression, coef float64, at int) {
	switch {
	case s.tok.kind != nameToken:
		s.failTerm("a variable")
	case !isFinite(coef):
		s.fail(at, "a finite coefficient")
	case strings.HasSuffix(s.tok.text, "^2"): // lp_solve would take it for a name
		s.refuse(s.tok.at, quadratic)
	}
	e.terms = push(e.terms, model.Term{Var: s.namedVariable(s.tok.text, s.tok.at), Coef: coef})
	e.empty = false
	s.next()
	if s.tok.is("^") || s.tok.is("*") && s.ahead.kind == nameToken {
		s.refuse(s.tok.at, quadratic)
	}
}

// failTerm reports what stands in the place of a term.
func (s *scanner) failTerm(expected string) {
	if s.tok.is("[") {
		s.refuse(s.tok.at, quadratic)
	}
	s.fail(s.tok.at, expected)
}

func (s *scanner) setObjective(e *expression) {
	if !isFinite(e.constant) {
		s.fail(e.at, "an objective with a finite constant")
	}
	s.offset = e.constant
	for _, t := range e.terms {
		s.step()
		s.columns.at(t.Var).cost = s.add(s.columns.at(t.Var).cost, t.Coef, e.at)
	}
}

func (s *scanner) readRelation() relation {
	r := s.tok.relation
	if s.tok.kind != relationToken {
		s.failTerm(`"+", "-", "<=", ">=" or "="`)
	}
	s.next()
	return r
}

// comparison is a constraint in normal form: a sum of terms, and one or two limits on it.
type comparison struct {
	terms   []model.Term
	limits  []limit
	closing expression // the last constant of a range; kept to reuse its memory
}

// compare restates "left r right" with the variables on the left.
func (s *scanner) compare(c *comparison, left *expression, r relation, right *expression) {
	if len(left.terms) == 0 && len(right.terms) > 0 {
		left, r, right = right, r.flipped(), left
	}
	for _, t := range right.terms {
		left.terms = append(left.terms, model.Term{Var: t.Var, Coef: -t.Coef})
	}
	c.terms = left.terms
	c.limits = append(c.limits[:0], s.limitOn(left, r, right))
}

// compareRange restates "left r middle", followed by a relation and the constant
// that readRight reads.
func (s *scanner) compareRange(c *comparison, left *expression, r relation, middle *expression, readRight func(*expression)) {
	switch {
	case len(left.terms) > 0:
		s.fail(s.tok.at, "the end of the constraint, since only a number can open a range")
	case r == equal || s.tok.relation != r:
		s.fail(s.tok.at, `a range with "<=" twice or ">=" twice`)
	}
	s.next()
	right := &c.closing
	readRight(right)
	if right.empty || len(right.terms) > 0 {
		s.fail(right.at, "a number to close the range")
	}
	c.terms = middle.terms
	c.limits = append(c.limits[:0], s.limitOn(middle, r.flipped(), left), s.limitOn(middle, r, right))
}

// limitOn returns the limit that "e r rhs" puts on the terms of e.
func (s *scanner) limitOn(e *expression, r relation, rhs *expression) limit {
	value := saturate(s.add(saturate(rhs.constant), -e.constant, rhs.at))
	if math.IsNaN(value) {
		s.fail(rhs.at, "a finite number")
	}
	return limit{r, value, rhs.at}
}

func (s *scanner) addComparison(name string, c *comparison) {
	row := s.addRow(name)
	for _, l := range c.limits {
		s.impose(l, &row.Lower, &row.Upper)
	}
	for _, t := range c.terms {
		s.addEntry(len(s.rows)-1, t.Var, t.Coef)
	}
}
