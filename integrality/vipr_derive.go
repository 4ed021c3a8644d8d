package integrality

import (
	"math/big"
	"math/bits"
	"slices"
)

const (
	// maxHeld is the most bytes that the constraints of a certificate may take at a time.
	maxHeld = 1 << 30

	// maxSumWords is the size of the largest number in a combination.
	maxSumWords = 1 << 20 / bits.UintSize

	// maxReused is the bytes of the largest combination whose memory is used again.
	maxReused = 1 << 16

	// bytesPerObject is about what a number or a constraint takes beside its contents.
	bytesPerObject = 128
)

func bytesOf(x *big.Rat) int { return bytesPerObject + (x.Num().BitLen()+x.Denom().BitLen())/8 }

func (v *viprChecker) checkRoom(more int) {
	if v.held > maxHeld-more {
		v.fail("the certificate needs more than %d MiB at a time", maxHeld>>20)
	}
}

// readConstraint reads what follows a constraint's name.
func (v *viprChecker) readConstraint(name string) *constraint {
	if name == "" {
		v.expected("a constraint", name)
	}
	c := &constraint{sense: slices.Index([]string{"L", "E", "G"}, v.oneOf("L", "E", "G")) - 1, right: v.number()}
	c.size = bytesPerObject + bytesOf(c.right)
	if word := v.scan(); word == "OBJ" {
		c.terms = v.objective
	} else {
		c.terms = v.readTerms(v.countOf(word))
		for _, t := range c.terms {
			c.size += bytesOf(t.coef)
		}
	}
	return c
}

func (v *viprChecker) keep(c *constraint) {
	c.size += 4 * cap(c.assumptions)
	v.checkRoom(c.size)
	v.held += c.size + bytesPerObject/2 // its places in the lists outlive it
	v.constraints, v.lastUse, v.lastAssumed = append(v.constraints, c), append(v.lastUse, 0), append(v.lastAssumed, 0)
}

// readDerivations verifies each, and demands that one give the goal without assumptions.
func (v *viprChecker) readDerivations(goal *constraint) int {
	v.oneOf("DER")
	n := v.count()
	isReached := v.err == nil && len(goal.terms) == 0 && !goal.isAbsurd()
	name := v.scan()
	for range v.times(n) {
		index, c := len(v.constraints), v.readConstraint(name)
		v.readReason(c)
		v.keep(c)
		isReached = isReached || len(c.assumptions) == 0 && c.dominates(goal)
		if word := v.scan(); word != "-1" {
			last := max(v.countOf(word), index)
			v.expiring[last] = append(v.expiring[last], index)
		}
		for _, k := range v.expiring[index] {
			v.held -= v.constraints[k].size
			v.constraints[k] = nil
		}
		delete(v.expiring, index)
		line := v.line
		if name = v.scan(); name == "global" && v.line == line { // SCIP's mark on a bound
			name = v.scan()
		}
	}
	switch {
	case name != "":
		v.expected("the end of the file", name)
	case !isReached:
		v.fail("the derivations end, and none gives the relation to prove without assumptions")
	}
	return n
}

// readReason verifies that c follows, and sets its assumptions.
func (v *viprChecker) readReason(c *constraint) {
	v.oneOf("{")
	var premises []*constraint // each must dominate c
	switch rule := v.oneOf("asm", "lin", "rnd", "uns", "sol"); rule {
	case "asm":
		c.assumptions = []int32{int32(len(v.constraints))}
	case "lin", "rnd":
		sum := v.readCombination(c)
		if rule == "rnd" {
			if !v.isIntegral(sum.terms) {
				v.fail("the combination can be fractional, and so cannot be rounded")
			}
			sum.right = roundInwards(sum.right, sum.sense)
		}
		premises = append(premises, sum)
	case "uns":
		premises = v.readCases(c)
	case "sol":
		premises = append(premises, v.cutoff())
	}
	for _, premise := range premises {
		if v.err == nil && !premise.dominates(c) {
			v.fail("the constraint does not follow from its reason")
		}
	}
	v.oneOf("}")
}

// cited returns the constraint of the index that is read.
func (v *viprChecker) cited(word string) (int, *constraint) {
	k := v.countOf(word)
	switch {
	case k >= len(v.constraints):
		v.fail("constraint %d does not come before this one", k)
	case v.constraints[k] == nil:
		v.fail("constraint %d is used after the last use that it states", k)
	default:
		return k, v.constraints[k]
	}
	return k, &constraint{right: new(big.Rat)}
}

// inherit gives c, the next constraint, the assumptions of a premise, but for one.
func (v *viprChecker) inherit(c, premise *constraint, discharged int) {
	v.spend(len(premise.assumptions))
	for _, k := range premise.assumptions {
		if int(k) != discharged && v.lastAssumed[k] != len(v.constraints) {
			v.lastAssumed[k] = len(v.constraints)
			c.assumptions = append(c.assumptions, k)
		}
	}
}

// readCombination returns the sum of multiples of constraints, which must all point one way.
func (v *viprChecker) readCombination(c *constraint) *constraint {
	word := v.scan()
	if word == "weak" || word == "incomplete" {
		v.fail("the derivation is %s; complete the certificate first, as viprcomp does", word)
	}
	var (
		sum     = new(constraint)
		right   fractionSum
		touched []int
		size    int
	)
	for range v.times(v.countOf(word)) {
		k, premise := v.cited(v.scan())
		multiplier := v.number()
		if v.err != nil || multiplier.Sign() == 0 {
			continue
		}
		if v.lastUse[k] == len(v.constraints) {
			v.fail("constraint %d is cited twice", k)
		}
		v.lastUse[k] = len(v.constraints)
		if sense := premise.sense * multiplier.Sign(); sense*sum.sense < 0 {
			v.fail("the multiplier of constraint %d has the wrong sign", k)
		} else if sense != equal {
			sum.sense = sense
		}
		v.inherit(c, premise, none)
		v.addProduct(&right, multiplier, premise.right)
		for _, t := range premise.terms {
			if v.sums[t.line] == nil {
				v.sums[t.line], touched = v.newSum(), append(touched, t.line)
			}
			size += v.addProduct(v.sums[t.line], multiplier, t.coef)
			if v.checkRoom(size); v.err != nil {
				break
			}
		}
	}
	slices.Sort(touched)
	for _, j := range touched {
		if total := v.sums[j].total(); v.spend(total.words()*total.words()) && total.sign() != 0 {
			sum.terms = append(sum.terms, exactTerm{j, total.rat()})
		}
		if size < maxReused {
			v.spare = append(v.spare, v.sums[j])
		}
		v.sums[j] = nil
	}
	sum.right = right.total().rat()
	return sum
}

// newSum returns a sum of 0, in memory that an earlier combination has left if there is any.
func (v *viprChecker) newSum() *fractionSum {
	if len(v.spare) == 0 {
		return new(fractionSum)
	}
	s := v.spare[len(v.spare)-1]
	v.spare = v.spare[:len(v.spare)-1]
	s.numerator.SetInt64(0)
	return s
}

// readCases returns what was derived on the two sides of a split, a·x ≤ b or a·x ≥ b + 1.
func (v *viprChecker) readCases(c *constraint) (cases []*constraint) {
	var sides [2]*constraint
	for side := range sides {
		_, derived := v.cited(v.scan())
		k, assumed := v.cited(v.scan())
		v.inherit(c, derived, k)
		cases, sides[side] = append(cases, derived), assumed
	}
	below, above := sides[0], sides[1]
	if below.sense == atLeast {
		below, above = above, below
	}
	isAdjacent := below.right.IsInt() && new(big.Rat).Sub(above.right, below.right).Cmp(big.NewRat(1, 1)) == 0
	if below.sense != atMost || above.sense != atLeast || !isAdjacent || !sameTerms(below.terms, above.terms) || !v.isIntegral(below.terms) {
		v.fail("the two assumptions do not cover every integer point")
	}
	return cases
}

// cutoff holds for every solution that beats the best one given. What follows from it is true
// of those alone, which is enough: the relation to prove says that there is none.
func (v *viprChecker) cutoff() *constraint {
	if v.best == nil {
		v.fail("no solution is given to cut off by")
		return nil
	}
	right := new(big.Rat).Set(v.bestValue)
	if v.isIntegral(v.objective) {
		right.Sub(right, big.NewRat(int64(v.direction), 1))
	}
	return &constraint{terms: v.objective, sense: -v.direction, right: right}
}

// isIntegral reports whether the terms add up to an integer in every solution.
func (v *viprChecker) isIntegral(terms []exactTerm) bool {
	return !slices.ContainsFunc(terms, func(t exactTerm) bool { return !t.coef.IsInt() || !v.p.Vars[t.line].Integer })
}

func (v *viprChecker) valueAt(terms []exactTerm, x []*big.Rat) *big.Rat {
	var sum fractionSum
	for k := range v.times(len(terms)) {
		v.addProduct(&sum, terms[k].coef, x[terms[k].line])
	}
	return sum.total().rat()
}

// addProduct adds a·b to s, and returns by how many bytes that may have grown.
func (v *viprChecker) addProduct(s *fractionSum, a, b *big.Rat) int {
	const bytesPerWord = 24 // with the sum's own scratch
	before := s.total().words()
	s.addProduct(fraction{a.Num(), denominatorOf(a)}, fraction{b.Num(), denominatorOf(b)})
	after := max(s.total().words(), len(s.above.Bits())+len(s.below.Bits()))
	if v.spend(after * after); after > maxSumWords {
		v.fail("a sum has more than %d bits", maxSumWords*bits.UintSize)
	}
	return bytesPerWord * max(after-before, 0)
}

var integerOne = big.NewInt(1)

// denominatorOf is Denom without its allocation for an integer.
func denominatorOf(x *big.Rat) *big.Int {
	if x.IsInt() {
		return integerOne
	}
	return x.Denom()
}
