package integrality

import (
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
)

// The senses of a constraint. A negative multiplier negates them.
const (
	atMost  = -1
	equal   = 0
	atLeast = 1
)

// constraint compares a sum of terms with a number, in fractions.
type constraint struct {
	terms []exactTerm // by variable, and none is zero
	sense int
	right *big.Rat

	// In a certificate: the indices of the assumptions that it rests on, and its bytes.
	assumptions []int32
	size        int
}

func (c *constraint) admits(activity *big.Rat) bool {
	order := activity.Cmp(c.right)
	return order == 0 || order == c.sense
}

func (c *constraint) isAbsurd() bool { return len(c.terms) == 0 && !c.admits(new(big.Rat)) }

// dominates reports whether c plainly implies the other.
func (c *constraint) dominates(other *constraint) bool {
	return c.isAbsurd() || (c.sense == equal || c.sense == other.sense) && other.admits(c.right) && sameTerms(c.terms, other.terms)
}

func sameTerms(a, b []exactTerm) bool {
	return slices.EqualFunc(a, b, func(s, t exactTerm) bool {
		return s == t || s.line == t.line && s.coef.Num().Cmp(t.coef.Num()) == 0 && denominatorOf(s.coef).Cmp(denominatorOf(t.coef)) == 0
	})
}

// roundInwards rounds the right side of an inequality whose left side is an integer.
func roundInwards(right *big.Rat, sense int) *big.Rat {
	if sense == equal || right.IsInt() {
		return right
	}
	rounded := new(big.Int).Div(right.Num(), right.Denom()) // down
	if sense == atLeast {
		rounded.Add(rounded, integerOne)
	}
	return new(big.Rat).SetInt(rounded)
}

// constraintsOf yields each finite bound of p with its line: the variables, and then the rows.
func constraintsOf(p *model.Linear) iter.Seq2[int, *constraint] {
	return func(yield func(int, *constraint) bool) {
		for k := range len(p.Vars) + len(p.Rows) {
			terms := []model.Term{{Var: k, Coef: 1}}
			var lower, upper float64
			if i := k - len(p.Vars); i >= 0 {
				terms, lower, upper = p.Rows[i].Terms, p.Rows[i].Lower, p.Rows[i].Upper
			} else {
				lower, upper = p.Vars[k].Lower, p.Vars[k].Upper
			}
			exact := inFractions(terms)
			for side, bound := range []float64{lower, upper} {
				if !math.IsInf(bound, 0) && !yield(k, &constraint{terms: exact, sense: atLeast - 2*side, right: decimal.Rat(bound)}) {
					return
				}
			}
		}
	}
}

func describeLine(p *model.Linear, k int) string {
	if k < len(p.Vars) {
		return "variable " + phrase.Quote(p.VarName(k))
	}
	return "row " + phrase.Quote(p.RowName(k-len(p.Vars)))
}

func inFractions(terms []model.Term) (exact []exactTerm) {
	for _, t := range terms {
		if t.Coef != 0 {
			exact = append(exact, exactTerm{t.Var, decimal.Rat(t.Coef)})
		}
	}
	slices.SortFunc(exact, byLine)
	return exact
}

func costsOf(p *model.Linear) []exactTerm {
	terms := make([]model.Term, len(p.Vars))
	for j, v := range p.Vars {
		terms[j] = model.Term{Var: j, Coef: v.Cost}
	}
	return inFractions(terms)
}

func activityAt(terms []exactTerm, x []*big.Rat) *big.Rat {
	var sum, product big.Rat
	for _, t := range terms {
		sum.Add(&sum, product.Mul(t.coef, x[t.line]))
	}
	return &sum
}

func firstFractional(p *model.Linear, x []*big.Rat) int {
	for j, v := range p.Vars {
		if v.Integer && !x[j].IsInt() {
			return j
		}
	}
	return none
}

// CheckExactRay is [CheckUnbounded] in fractions, with no tolerance. Both lists must
// have a value for each variable of the valid p.
func CheckExactRay(p *model.Linear, x, direction []*big.Rat) error {
	if j := firstFractional(p, x); j != none {
		return reject(Integrality, none, j, "%s is fractional", describeLine(p, j))
	}
	for k, c := range constraintsOf(p) {
		if change := activityAt(c.terms, direction).Sign(); change == -c.sense || !c.admits(activityAt(c.terms, x)) {
			return reject(Feasibility, none, none, "the ray leaves the bounds of %s", describeLine(p, k))
		}
	}
	if activityAt(costsOf(p), direction).Sign() != -int(p.Sense()) {
		return reject(Optimality, none, none, "the ray does not improve the objective")
	}
	return nil
}
