package integrality

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
)

// Optimum is what a VIPR certificate proves.
type Optimum struct {
	X           []*big.Rat // nil if the program has no solution
	Objective   *big.Rat   // at X, with the program's constant
	Derivations int        // how many steps the proof has
}

// CheckVIPR verifies, in fractions, a certificate that p is infeasible or that a solution is
// optimal. The format is VIPR 1.0 or 1.1 (Cheung, Gleixner and Steffy, 2017), without
// incomplete derivations. Anything less is an [*Error] with the line at fault.
//
// The certificate must state p itself. Variables are matched by name; their order, and the
// order and scale of the constraints, are free. The format has no constant in its objective.
func CheckVIPR(ctx context.Context, p *model.Linear, certificate io.Reader) (Optimum, error) {
	p, err := p.AsWritten()
	if err != nil {
		return Optimum{}, err
	}
	v := &viprChecker{p: p, sums: make([]*fractionSum, len(p.Vars)), expiring: map[int][]int{}}
	v.words = words{ctx: ctx, limit: effort.New(ctx, effort.Unlimited), in: bufio.NewReader(certificate), line: 1, next: 1}
	v.oneOf("VER")
	v.oneOf("1.0", "1.1")
	v.readVariables()
	v.readIntegers()
	v.readObjective()
	v.readConstraints()
	goal := v.readClaim()
	derivations := v.readDerivations(goal)
	if v.err != nil {
		return Optimum{}, v.err
	}
	optimum := Optimum{X: v.best, Derivations: derivations}
	if v.best != nil {
		optimum.Objective = activityAt(costsOf(p), v.best)
		optimum.Objective.Add(optimum.Objective, decimal.Rat(p.Offset))
	}
	return optimum, nil
}

// viprChecker holds what has been read and verified. Its variables are numbered as p's are.
type viprChecker struct {
	words
	p        *model.Linear
	variable []int // p's index for each of the file's

	objective []exactTerm
	direction int // of a bound on the objective: atLeast when minimising

	best      []*big.Rat // of the solutions
	bestValue *big.Rat

	constraints []*constraint // nil once expired
	expiring    map[int][]int // by the index that may use them last
	held        int           // bytes, roughly
	lastUse     []int         // of each constraint: the last derivation that cited it
	lastAssumed []int         // and the last that rested on it

	sums  []*fractionSum // of each variable in a combination, or nil
	spare []*fractionSum
}

func (v *viprChecker) readVariables() {
	v.oneOf("VAR")
	n := v.count()
	if n != len(v.p.Vars) {
		v.fail("the certificate has %d variables, and the model %d", n, len(v.p.Vars))
	}
	unmatched := map[string][]int{}
	for j := range v.p.Vars {
		name := v.p.VarWord(j)
		unmatched[name] = append(unmatched[name], j)
	}
	v.isName = func(word string) bool { return unmatched[word] != nil }
	for range v.times(n) {
		name := v.scan()
		if len(unmatched[name]) == 0 {
			name = strings.TrimPrefix(name, "t_") // which SCIP puts before each
		}
		if len(unmatched[name]) == 0 {
			v.expected("another of the model's variables", name)
			break
		}
		v.variable = append(v.variable, unmatched[name][0])
		unmatched[name] = unmatched[name][1:]
	}
	v.isName = nil
}

// readVariable returns p's index. It is valid only if there is no error.
func (v *viprChecker) readVariable() int {
	k := v.count()
	if k >= len(v.variable) {
		v.fail("there is no variable %d", k)
		return 0
	}
	return v.variable[k]
}

func (v *viprChecker) readIntegers() {
	v.oneOf("INT")
	isListed := map[int]bool{}
	for range v.times(v.count()) {
		j := v.readVariable()
		if v.err == nil && !v.p.Vars[j].Integer {
			v.fail("%s is no integer in the model", phrase.Quote(v.p.VarName(j)))
		}
		isListed[j] = true
	}
	for j, variable := range v.p.Vars {
		if variable.Integer && !isListed[j] {
			v.fail("%s is an integer in the model, and not here", phrase.Quote(v.p.VarName(j)))
		}
	}
}

// readTerms returns so many, by variable and without zeros.
func (v *viprChecker) readTerms(n int) (terms []exactTerm) {
	if n > len(v.variable) {
		v.fail("%d terms in %d variables", n, len(v.variable))
	}
	size := 0
	for range v.times(n) {
		t := exactTerm{v.readVariable(), v.number()}
		terms, size = append(terms, t), size+bytesOf(t.coef)
		v.checkRoom(size)
	}
	slices.SortFunc(terms, byLine)
	for k := 1; k < len(terms) && v.err == nil; k++ {
		if terms[k].line == terms[k-1].line {
			v.fail("%s has two terms", phrase.Quote(v.p.VarName(terms[k].line)))
		}
	}
	if v.err != nil {
		return nil
	}
	return slices.DeleteFunc(terms, func(t exactTerm) bool { return t.coef.Sign() == 0 })
}

// readObjective also takes the negated objective with the opposite sense.
func (v *viprChecker) readObjective() {
	v.oneOf("OBJ")
	v.direction = atLeast
	if v.oneOf("min", "max") == "max" {
		v.direction = atMost
	}
	v.objective = v.readTerms(v.count())
	sign := big.NewRat(int64(v.direction)*int64(v.p.Sense()), 1)
	isSame := func(a, b exactTerm) bool { return a.line == b.line && a.coef.Cmp(new(big.Rat).Mul(sign, b.coef)) == 0 }
	if !slices.EqualFunc(v.objective, costsOf(v.p), isSame) {
		v.fail("the objective is not the model's")
	}
}

// readConstraints demands that they state the same half-spaces as the model's bounds and rows.
// Only the bound of an integer variable may have been rounded.
func (v *viprChecker) readConstraints() {
	v.oneOf("CON")
	m, bounds := v.count(), v.count()
	if bounds > m {
		v.fail("%d of %d constraints are said to be bounds", bounds, m)
	}
	type required struct {
		line           int
		plain, rounded string
	}
	var spaces []required
	header, isStated := v.line, map[string]bool{}
	for k, c := range constraintsOf(v.p) {
		for plain, rounded := range v.halfSpaces(c) {
			spaces, isStated[plain], isStated[rounded] = append(spaces, required{k, plain, rounded}), false, false
		}
	}
	for range v.times(m) {
		c := v.readConstraint(v.scan())
		for space := range v.halfSpaces(c) {
			if _, isKnown := isStated[space]; !isKnown {
				v.fail("the model has no such constraint")
			}
			isStated[space] = true
		}
		v.keep(c)
	}
	if k := slices.IndexFunc(spaces, func(r required) bool { return !isStated[r.plain] && !isStated[r.rounded] }); k >= 0 {
		v.line = header
		v.fail("the constraints leave out a bound of the model's %s", describeLine(v.p, spaces[k].line))
	}
}

// halfSpaces spells c as inequalities whose first coefficient is 1: each as it is, and as it is
// rounded if it bounds one integer variable. What holds without any variable is left out.
func (v *viprChecker) halfSpaces(c *constraint) map[string]string {
	if c.isAbsurd() {
		return map[string]string{"absurd": "absurd"}
	}
	var left strings.Builder
	for k := range v.times(len(c.terms)) {
		fmt.Fprint(&left, c.terms[k].line, " ", new(big.Rat).Quo(c.terms[k].coef, c.terms[0].coef).RatString(), " ")
		v.checkRoom(4 * left.Len())
		v.spend(bytesOf(c.terms[0].coef))
	}
	spaces := map[string]string{}
	for _, sense := range []int{atLeast, atMost} {
		if len(c.terms) == 0 || c.sense*c.terms[0].coef.Sign() == -sense {
			continue
		}
		right := new(big.Rat).Quo(c.right, c.terms[0].coef)
		plain := fmt.Sprint(left.String(), sense, " ", right)
		if spaces[plain] = plain; len(c.terms) == 1 && v.p.Vars[c.terms[0].line].Integer {
			spaces[plain] = fmt.Sprint(left.String(), sense, " ", roundInwards(right, sense))
		}
	}
	return spaces
}

// readClaim reads the relation to prove and the solutions. It returns what is left to derive.
func (v *viprChecker) readClaim() *constraint {
	v.oneOf("RTP")
	if v.oneOf("infeas", "range") != "range" {
		if v.readSolutions(); v.best != nil {
			v.fail("this is a solution of a model that is called infeasible")
		}
		return &constraint{sense: atLeast, right: big.NewRat(1, 1)}
	}
	var ends [2]*big.Rat
	for k, infinity := range []string{"-inf", "inf"} {
		if word := v.scan(); word != infinity {
			ends[k] = v.numberOf(word)
		}
	}
	line, dual, primal := v.line, ends[0], ends[1]
	if v.direction == atMost {
		dual, primal = primal, dual
	}
	v.readSolutions()
	v.line = line
	switch {
	case v.best == nil:
		v.fail("no solution is given, so no optimum is proved")
	case primal != nil && v.bestValue.Cmp(primal) == v.direction, dual != nil && v.bestValue.Cmp(dual) == -v.direction:
		v.fail("the best solution has the objective %s, outside this range", v.bestValue.RatString())
	case dual == nil || v.bestValue.Cmp(dual) != 0:
		v.fail("this range leaves room for a better objective than %s, so no optimum is proved", v.bestValue.RatString())
	}
	return &constraint{terms: v.objective, sense: v.direction, right: dual}
}

func (v *viprChecker) readSolutions() {
	v.oneOf("SOL")
	for range v.times(v.count()) {
		v.scan() // its name
		x := slices.Repeat([]*big.Rat{new(big.Rat)}, len(v.p.Vars))
		for _, t := range v.readTerms(v.count()) {
			x[t.line] = t.coef
		}
		if j := firstFractional(v.p, x); j != none {
			v.fail("the solution is fractional in %s", phrase.Quote(v.p.VarName(j)))
		}
		for k := range v.times(len(v.constraints)) {
			if c := v.constraints[k]; !c.admits(v.valueAt(c.terms, x)) {
				v.fail("the solution violates constraint %d", k)
			}
		}
		if value := v.valueAt(v.objective, x); v.best == nil || value.Cmp(v.bestValue) == -v.direction {
			v.best, v.bestValue = x, value
		}
	}
}

func byLine(a, b exactTerm) int { return cmp.Compare(a.line, b.line) }
