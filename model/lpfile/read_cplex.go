package lpfile

import (
	"math"
	"strings"
)

// cplexReader reads the LP format of CPLEX, with the habits of other writers.
type cplexReader struct {
	scanner
	left, right expression
	comparison  comparison
	binaries    []int
}

func readCPLEX(b *builder) {
	r := cplexReader{scanner: newScanner(b, cplexClasses)}
	r.objective()
	for r.tok.kind != endToken {
		h, end := r.heading()
		at := r.tok.at
		switch h.section {
		case noSection:
			r.failTerm(`"+", "-" or "Subject To"`)
		case objectiveSection:
			r.refuse(at, severalObjectives)
		case cutSection:
			r.note(at, "user cuts are read as constraints")
		case endSection:
			if r.ahead.kind != endToken {
				r.note(r.ahead.at, "the text after End is left out")
			}
			r.clampBinaries()
			return
		}
		for r.seek(end); !r.atSectionEnd(); {
			r.statement(h, at)
		}
	}
	// CPLEX and glpsol do without End, but a last line cut short is another model.
	if !strings.HasSuffix(strings.TrimRight(r.text, " \t"), "\n") {
		r.fail(len(r.text), `"End"`)
	}
	r.note(len(r.text)-1, "the file has no End; make sure that it is complete")
	r.clampBinaries()
}

func (r *cplexReader) statement(h heading, headingAt int) {
	switch h.section {
	case rowSection, cutSection:
		r.constraint()
	case boundSection:
		r.bounds()
	case integerSection, binarySection:
		j := r.readVariable()
		if r.columns.at(j).integer = true; h.section == binarySection {
			r.binaries = append(r.binaries, j)
		}
		r.accept(",")
	default:
		r.refuse(headingAt, h.feature)
	}
}

func (r *cplexReader) objective() {
	maximize, stated := senses[strings.ToLower(r.tok.text)]
	if !stated {
		if h, _ := r.heading(); h.section != rowSection {
			r.fail(r.tok.at, `"Minimize" or "Maximize"`)
		}
		return
	}
	r.maximize = maximize
	r.next()
	r.accept(":")
	if rest := r.text[r.tok.at:]; isAny(rest[:min(len(rest), len("multi-objective"))], "multi-objective") {
		r.refuse(r.tok.at, severalObjectives)
	}
	if h, _ := r.heading(); h.section != rowSection {
		r.label()
	}
	if !r.atSectionEnd() {
		r.expression(&r.left, false)
		r.setObjective(&r.left)
	}
}

// label reads the name of a row, if one is next. Writers copy names such as
// "1" and "a-b" from MPS files, so any word before a colon will do.
func (r *cplexReader) label() string {
	name, end := r.tok.text, r.ahead.at
	if !r.atLabel() {
		rest := r.text[r.tok.at:min(len(r.text), r.tok.at+maxLookahead)]
		n := strings.IndexAny(rest, ": \t\r\n<=>\\")
		if n < len(r.tok.text) || rest[n] != ':' {
			return ""
		}
		name, end = rest[:n], r.tok.at+n
	}
	if strings.HasPrefix(r.text[end:], "::") {
		r.refuse(r.tok.at, orderedSets)
	}
	r.seek(end + 1)
	return name
}

// expression reads terms for as long as signs join them. On the right of a
// relation, a number at the end of a line ends the constraint.
func (r *cplexReader) expression(e *expression, onRight bool) {
	endsLine := func() bool { return onRight && r.tok.first && len(e.terms) == 0 }
	for e.reset(r.tok.at); e.empty || r.tok.kind == signToken && !endsLine(); {
		coef, signed := r.signs()
		at := r.tok.at
		switch {
		case r.tok.kind == numberToken:
			coef *= r.tok.value
			r.next()
			if r.accept("*") || r.tok.kind == nameToken && !endsLine() && !r.atLabel() && !r.atHeadingAfterNumber(onRight) {
				r.addVariable(e, coef, at)
			} else {
				r.addConstant(e, coef, at)
			}
		case r.atInfinity():
			r.addConstant(e, coef*math.Inf(1), at)
			r.next()
		case r.tok.kind == nameToken && !r.atLabel() && (!r.tok.first || !r.atSectionEnd()):
			r.addVariable(e, coef, at)
		case signed:
			r.failTerm("a number or a variable")
		default:
			return
		}
	}
}

// atHeadingAfterNumber tells "+ 5 Subject To" from "+ 5 bin".
func (r *cplexReader) atHeadingAfterNumber(onRight bool) bool {
	return (r.tok.first || onRight) && r.atSectionEnd()
}

func (r *cplexReader) constraint() {
	name := r.label()
	if r.atLabel() && isAny(r.tok.text, "S1", "S2") {
		r.refuse(r.tok.at, orderedSets)
	}
	r.expression(&r.left, false)
	if r.left.empty && r.tok.kind != relationToken {
		r.failTerm("a constraint")
	}
	relation := r.readRelation()
	r.expression(&r.right, true)
	switch {
	case r.tok.is("->"), r.tok.is("<->"), r.tok.text == "<" && r.ahead.text == "-" && len(r.left.terms) == 1:
		r.refuse(r.tok.at, indicators)
	case r.right.empty:
		r.failTerm("a number")
	case len(r.right.terms) == 1 && isAny(r.names.name(r.right.terms[0].Var), "S1", "S2") && relation == equal:
		r.refuse(r.right.at, orderedSets)
	case len(r.left.terms) > 0 && len(r.right.terms) > 0:
		r.fail(r.right.at, "a number alone, since this format keeps the variables on the left")
	case r.tok.kind == relationToken && (!r.tok.first || len(r.right.terms) > 0):
		r.compareRange(&r.comparison, &r.left, relation, &r.right, func(e *expression) { r.expression(e, true) })
	default:
		r.compare(&r.comparison, &r.left, relation, &r.right)
	}
	if !r.tok.first && !r.atLabel() && !r.atSectionEnd() {
		r.failTerm("the end of the line after a constraint")
	}
	r.addComparison(name, &r.comparison)
}

// bounds reads "x free", or a variable with a limit on either side or both.
func (r *cplexReader) bounds() {
	var before limit
	if r.tok.kind != nameToken || r.atInfinity() {
		before = r.readLimit()
		before.relation = r.readBoundRelation().flipped()
	}
	j := r.readVariable()
	r.bound(j, before)
	switch {
	case before.relation == 0 && isAny(r.tok.text, "free"):
		r.columns.at(j).setBounds(math.Inf(-1), math.Inf(1))
		r.next()
	case before.relation == 0 || r.tok.kind == relationToken:
		if r.tok.relation&before.relation != 0 {
			r.fail(r.tok.at, `a range with "<=" twice or ">=" twice`)
		}
		relation := r.readBoundRelation()
		after := r.readLimit()
		after.relation = relation
		r.bound(j, after)
	}
}

func (r *cplexReader) readBoundRelation() relation {
	if r.tok.kind != relationToken {
		r.fail(r.tok.at, `a bound such as "0 <= x <= 5", "x >= 1" or "x free"`)
	}
	return r.readRelation()
}

func (r *cplexReader) readLimit() limit {
	at := r.tok.at
	sign, _ := r.signs()
	value := r.tok.value
	if r.atInfinity() {
		value = infinity
	} else if r.tok.kind != numberToken {
		r.fail(r.tok.at, "a number")
	}
	r.next()
	return limit{value: widen(sign*value) + 0, at: at}
}

func (r *cplexReader) readVariable() int {
	if r.tok.kind != nameToken {
		r.fail(r.tok.at, "a variable")
	}
	j := r.variable(r.tok.text)
	r.next()
	return j
}

// clampBinaries comes last, since sections may stand in any order.
func (r *cplexReader) clampBinaries() {
	for _, j := range r.binaries {
		c := r.columns.at(j)
		c.lower, c.upper = max(c.lower, 0), min(c.upper, 1)
	}
}
