package lpfile

import (
	"math"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/model"
)

// lpSolveReader reads the LP format as lp_solve 5.5.2.5 does.
type lpSolveReader struct {
	scanner
	left, right expression
	comparison  comparison

	// Only extendRow looks rows up by label, so they are indexed on demand.
	labels  map[string]int
	indexed int // how many rows labels covers
}

func readLPSolve(b *builder) {
	r := lpSolveReader{scanner: newScanner(b, lpSolveClasses), labels: map[string]int{}}
	r.objective()
	for r.tok.kind != endToken {
		if !r.accept(";") && !r.declaration() {
			r.constraint()
		}
	}
}

func (r *lpSolveReader) objective() {
	maximize, stated := senses[strings.ToLower(r.tok.text)]
	switch {
	case stated && r.atLabel():
		r.next()
		r.next()
	case stated && r.ahead.kind != signToken && !r.ahead.is(";"):
		r.fail(r.ahead.at, `":" after `+quote(r.tok.text))
	case r.atLabel(), r.tok.kind == endToken:
		r.fail(r.tok.at, `the objective, such as "min: 2 x + y;"`)
	default:
		maximize = true
		r.note(r.tok.at, `the objective has neither "min:" nor "max:", so it is maximised, as lp_solve 5.5.2.5 does`)
	}
	r.maximize = maximize
	r.expression(&r.left)
	r.makeVariable(&r.left)
	r.setObjective(&r.left)
	r.endStatement("the objective")
}

func (r *lpSolveReader) endStatement(what string) {
	if !r.accept(";") {
		r.failTerm(`";" to end ` + what)
	}
}

func (r *lpSolveReader) expression(e *expression) {
	e.reset(r.tok.at)
	for {
		coef, signed := r.signs()
		at := r.tok.at
		if r.tok.kind != numberToken && !r.atVariable() {
			if signed {
				r.failTerm("a number or a variable")
			}
			return
		}
		if !signed && !e.empty {
			r.note(at, "no sign stands before %s, so it is added, as lp_solve does", r.tok.text)
		}
		switch {
		case r.atSignedInfinity() && r.ahead.kind == nameToken:
			r.fail(at, "a finite coefficient")
		case r.atSignedInfinity() && e.empty && r.ahead.kind != signToken && r.ahead.kind != numberToken:
			r.readLoneInfinity(e, coef, signed)
		case r.tok.kind == numberToken:
			coef *= r.number()
			if r.accept("*") || r.atVariable() {
				r.addVariable(e, coef, at)
			} else {
				r.addConstant(e, coef, at)
			}
		default:
			r.addVariable(e, coef, at)
		}
	}
}

func (r *lpSolveReader) atVariable() bool { return r.tok.kind == nameToken && !r.atLabel() }

// atSignedInfinity reports whether "+inf" or "-inf" is next. To lp_solve the word
// is a variable without a sign, and also with a space after the sign.
func (r *lpSolveReader) atSignedInfinity() bool {
	return r.atInfinity() && r.tok.at > 0 && (r.text[r.tok.at-1] == '+' || r.text[r.tok.at-1] == '-')
}

func (r *lpSolveReader) constraint() {
	label := token{}
	if r.atLabel() {
		label = r.tok
		if isAny(label.text, "min", "max") {
			r.fail(label.at, "a constraint, since a model has one objective")
		}
		r.next()
		r.next()
	}
	known := r.columns.size
	r.expression(&r.left)
	extendsRow := r.left.empty && label.text != "" && r.tok.kind == relationToken
	if r.left.empty && !extendsRow {
		r.failTerm("a constraint")
	}
	relation := r.readRelation()
	r.expression(&r.right)
	if r.right.empty {
		r.failTerm("a number or a variable")
	}
	r.resolveInfinities(&r.left, &r.right, r.tok.kind == relationToken)
	c := &r.comparison
	switch {
	case r.tok.kind != relationToken:
		r.compare(c, &r.left, relation, &r.right)
	case len(r.left.terms) > 0 || r.left.empty:
		r.fail(r.tok.at, `";" to have ended the constraint before`)
	default:
		r.compareRange(c, &r.left, relation, &r.right, r.expression)
	}
	r.endStatement("the constraint")

	switch {
	case extendsRow:
		r.extendRow(label, c)
	case label.text == "" && len(c.terms) == 1 && c.terms[0].Coef != 0: // a bound, not a row
		if j := c.terms[0].Var; j >= known {
			r.declare(r.names.name(j), r.left.at)
		}
		for _, l := range c.limits {
			r.tighten(c.terms[0].Var, c.terms[0].Coef, l)
		}
	default:
		r.addComparison(label.text, c)
	}
}

// tighten turns a limit on coef·x into a bound on x, rounded outwards. Of several,
// the strictest holds.
func (r *lpSolveReader) tighten(j int, coef float64, l limit) {
	if coef < 0 {
		l.relation = l.relation.flipped()
	}
	c := r.columns.at(j)
	before := *c
	below, above := divide(l.value, coef)
	for _, side := range []limit{{l.relation & atLeast, saturate(below), l.at}, {l.relation & atMost, saturate(above), l.at}} {
		r.bound(j, side)
		if side.relation != 0 && below != above && isFinite(side.value) {
			r.quotients = append(r.quotients, model.Quotient{
				Var: j, Coef: math.Abs(coef), Limit: l.value * math.Copysign(1, coef), IsUpper: side.relation == atMost, Rounded: side.value,
			})
		}
		if admitsInteger := side.value == math.Trunc(side.value); side.relation != 0 && below != above && admitsInteger && isFinite(side.value) {
			r.rounded(side.value, l.at)
		}
	}
	if before.hasLower {
		c.lower = max(c.lower, before.lower)
	}
	c.upper = min(c.upper, before.upper)
}

// extendRow gives an earlier row its other bound, as in "cap: <= 8;".
func (r *lpSolveReader) extendRow(label token, c *comparison) {
	for ; r.indexed < len(r.rows); r.indexed++ {
		r.step()
		name := r.rows[r.indexed].Name
		if name == "" {
			name = "R" + strconv.Itoa(r.indexed+1)
		}
		if _, taken := r.labels[name]; !taken || r.rows[r.indexed].Name != "" {
			r.labels[name] = r.indexed
		}
	}
	i, known := r.labels[label.text]
	if !known {
		r.fail(label.at, "the name of an earlier constraint for this range")
	}
	row, l := &r.rows[i], c.limits[0]
	switch {
	case len(c.terms) > 0:
		r.fail(r.right.at, "a number for this range")
	case l.relation&atLeast != 0 && isFinite(row.Lower), l.relation&atMost != 0 && isFinite(row.Upper):
		r.fail(r.left.at, "a range for the bound that "+quote(label.text)+" leaves open")
	}
	r.impose(l, &row.Lower, &row.Upper)
}

// declaration reads a section such as "int x, y;" if one is next.
func (r *lpSolveReader) declaration() bool {
	listFollows := r.ahead.kind == nameToken || r.ahead.kind == endToken || r.ahead.is(";")
	if r.tok.kind != nameToken || !listFollows {
		return false
	}
	keyword, at := strings.ToLower(r.tok.text), r.tok.at
	switch keyword {
	case "int", "integer", "bin", "binary", "free", "sec", "sin":
	default:
		if strings.TrimRight(keyword, "0123456789") != "sos" {
			return false
		}
		r.next()
		if r.tok.kind == nameToken {
			r.refuse(at, orderedSets)
		}
		return true
	}
	r.next()
	for r.tok.kind == nameToken {
		switch j := r.names.find(r.tok.text); {
		case keyword == "sec":
			r.refuse(at, semiContinuous)
		case keyword == "sin":
			r.refuse(at, semiInteger)
		case j < 0:
			r.declare(r.tok.text, r.tok.at)
			r.note(r.tok.at, "%s is declared but used nowhere before, so it is left out, as lp_solve does", r.tok.text)
		default:
			r.setKind(r.columns.at(j), keyword)
		}
		r.next()
		r.accept(",")
	}
	r.endStatement("the list of variables")
	return true
}

func (r *lpSolveReader) setKind(c *column, keyword string) {
	before := *c
	switch keyword {
	case "free":
		c.setBounds(math.Inf(-1), math.Inf(1))
	case "bin", "binary":
		c.setBounds(0, 1)
		c.integer = true
	default:
		c.integer = true
	}
	replacesLower := before.hasLower && before.lower != c.lower
	replacesUpper := before.hasUpper && before.upper != c.upper
	if replacesLower || replacesUpper {
		r.note(r.tok.at, "declaring %s as %s replaces its bounds, as in lp_solve", r.tok.text, keyword)
	}
}
