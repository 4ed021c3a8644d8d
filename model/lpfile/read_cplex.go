package lpfile

import (
	"math"
	"strings"
)

// cplexReader reads the LP format of CPLEX, and the variations that other programs write.
type cplexReader struct {
	scanner
	left, right expression
	comparison  comparison
	binaries    []int

	section     cplexSection
	opening     token // the first word of the section's heading
	firstListed token // the first name under Generals or Binaries, once it is read

	// The last look ahead through the objective, kept so that reading stays linear.
	termsEnd       int
	termsReachRows bool
}

func readCPLEX(b *builder) {
	r := cplexReader{scanner: newScanner(b, cplexClasses), section: objectiveSection}
	r.objective()
	for r.section != endSection && r.tok.kind != endToken {
		r.readSection()
	}
	if r.section != endSection {
		// CPLEX and glpsol do without End, but a last line cut short is another model.
		if !strings.HasSuffix(strings.TrimRight(r.text, " \t"), "\n") {
			r.fail(len(r.text), `"End"`)
		}
		r.note(len(r.text)-1, "the file has no End; make sure that it is complete")
	}
	r.clampBinaries()
	if at := strings.Index(r.text, glpkConstant); at >= 0 {
		constant, _, _ := strings.Cut(r.text[at+len(glpkConstant):], " ")
		r.note(at, "the objective's constant %s stands in a comment, as GLPK writes it, and is left out, as GLPK reads it", constant)
	}
}

const glpkConstant = `\* constant term = `

func (r *cplexReader) readSection() {
	k := r.heading()
	if k.section == noSection {
		r.failTerm(`"+", "-" or "Subject To"`)
	}
	if r.inList() && r.isVariable(r.tok.text) && k.section != endSection {
		r.note(r.tok.at, "%s is read as a heading here, although a variable has that name", r.tok.text)
	}
	r.section, r.opening = k.section, r.tok
	switch k.section {
	case objectiveSection:
		r.refuse(r.opening.at, severalObjectives)
	case cutSection:
		r.note(r.opening.at, "user cuts are read as constraints")
	case endSection:
		if r.ahead.kind != endToken {
			r.note(r.ahead.at, "the text after End is left out")
		}
		return
	}
	r.seek(k.end)
	for !r.atSectionEnd() {
		switch k.section {
		case rowSection, cutSection:
			r.constraint()
		case boundSection:
			r.bounds()
		case integerSection, binarySection:
			r.listedVariable()
		default:
			r.refuse(r.opening.at, k.feature)
		}
	}
}

func (r *cplexReader) inList() bool { return r.section == integerSection || r.section == binarySection }

// listedVariable reads one name under Generals or Binaries.
func (r *cplexReader) listedVariable() {
	if r.firstListed.text == "" {
		r.firstListed = r.tok
	}
	if r.keyword().section != noSection {
		r.note(r.tok.at, "%s is read as the variable of that name, and not as a heading", r.tok.text)
	}
	j := r.readVariable()
	r.columns.at(j).integer = true
	if r.section == binarySection {
		r.binaries = append(r.binaries, j)
	}
	r.accept(",")
}

func (r *cplexReader) objective() {
	maximize, stated := senses[strings.ToLower(r.tok.text)]
	if !stated {
		if r.heading().section != rowSection {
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
	if r.heading().section != rowSection {
		r.label()
	}
	r.expression(&r.left, inObjective)
	r.setObjective(&r.left)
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

// expressionPlace says where an expression stands.
type expressionPlace uint8

const (
	inObjective expressionPlace = iota
	onLeft                      // of a constraint's first relation
	onRight
)

// expression reads terms for as long as signs join them. On the right of a
// relation, a constant at the end of a line ends the constraint.
func (r *cplexReader) expression(e *expression, place expressionPlace) {
	endsBefore := func(t *token) bool { return place == onRight && t.startsLine && len(e.terms) == 0 }
	continuesAt := func(t *token) bool { return t.kind == signToken && !endsBefore(t) }
	e.reset(r.tok.at)
	for e.empty || continuesAt(&r.tok) {
		coef, signed := r.signs()
		at := r.tok.at
		switch {
		case r.tok.kind == numberToken:
			coef *= r.number()
			if r.accept("*") || !endsBefore(&r.tok) && r.atOperand(place, true) {
				r.addVariable(e, coef, at)
			} else {
				r.addConstant(e, coef, at)
			}
		case place != inObjective && e.empty && r.atInfinity() && !continuesAt(&r.ahead):
			r.readLoneInfinity(e, coef, signed)
		case r.atOperand(place, signed):
			r.addVariable(e, coef, at)
		case signed:
			r.failTerm("a number or a variable")
		default:
			return
		}
	}
}

func (r *cplexReader) constraint() {
	name := r.label()
	if r.atLabel() && isAny(r.tok.text, "S1", "S2") {
		r.refuse(r.tok.at, orderedSets)
	}
	r.expression(&r.left, onLeft)
	if r.left.empty && r.tok.kind != relationToken {
		r.failTerm("a constraint")
	}
	relation := r.readRelation()
	r.expression(&r.right, onRight)
	isRange := r.tok.kind == relationToken && (!r.tok.startsLine || len(r.right.terms) > 0)
	r.resolveInfinities(&r.left, &r.right, isRange)
	switch {
	case r.atImplication():
		r.refuse(r.tok.at, indicators)
	case r.right.empty:
		r.failTerm("a number")
	case relation == equal && r.isSetType(&r.right):
		r.refuse(r.right.at, orderedSets)
	case len(r.left.terms) > 0 && len(r.right.terms) > 0:
		r.fail(r.right.at, "a number alone, since this format keeps the variables on the left")
	case isRange:
		r.compareRange(&r.comparison, &r.left, relation, &r.right, func(e *expression) { r.expression(e, onRight) })
	default:
		r.compare(&r.comparison, &r.left, relation, &r.right)
	}
	if !r.tok.startsLine && !r.atLabel() && !r.atSectionEnd() {
		r.failTerm("the end of the line after a constraint")
	}
	r.addComparison(name, &r.comparison)
}

// atImplication reports whether the arrow of an indicator constraint is next.
func (r *cplexReader) atImplication() bool {
	isLeftArrow := r.tok.text == "<" && r.ahead.text == "-" && len(r.left.terms) == 1
	return isLeftArrow || r.tok.is("->") || r.tok.is("<->")
}

// isSetType recognises the right-hand side of "x + 2 y = S1", a special ordered set.
func (r *cplexReader) isSetType(e *expression) bool {
	return len(e.terms) == 1 && isAny(r.names.name(e.terms[0].Var), "S1", "S2")
}

// bounds reads "x free", or a variable with a limit on either side or both.
func (r *cplexReader) bounds() {
	var before limit // its relation stays 0 if no limit precedes the variable
	if r.tok.kind != nameToken || r.atInfiniteUpperBound() {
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

// atInfiniteUpperBound tells "inf >= x" from a bound on a variable called inf.
func (r *cplexReader) atInfiniteUpperBound() bool {
	return r.atInfinity() && r.ahead.relation == atLeast && r.skipped(2).tok.kind == nameToken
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
	value := infinity
	if r.atInfinity() {
		r.next()
	} else {
		value = r.number()
	}
	return limit{value: withoutNegativeZero(saturate(sign * value)), at: at}
}

func (r *cplexReader) readVariable() int {
	if r.tok.kind != nameToken {
		r.fail(r.tok.at, "a variable")
	}
	known := r.columns.size
	j := r.namedVariable(r.tok.text, r.tok.at)
	if j == known {
		r.declare(r.tok.text, r.tok.at)
	}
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
