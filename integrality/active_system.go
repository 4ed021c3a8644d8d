package integrality

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// A solver's point is a rounded vertex: the solution of its active rows, in the variables
// that are at no bound. Solving that system by sparse elimination is far less work than a
// pivot for each row. The result is only a start, which the simplex method then verifies.

const (
	// So few violated rows are mended faster by pivots, and so many seldom are in time.
	fewRows, manyRows = 8, 64

	// activeNoise is the distance from a bound, relative to its terms, at which a row is taken to be active.
	activeNoise = 1e-11

	// wordsPerEntry is a low estimate of the size of a fraction that elimination computes.
	wordsPerEntry = 16
)

// equation is Σ terms[j]·x[j] = constant.
type equation struct {
	terms    map[int32]*big.Rat
	constant *big.Rat
}

// startAtVertex moves the variables to the solution of the active rows, if that is within their bounds.
func (s *exactSimplex) startAtVertex(violated int64) {
	rows, bounds, vectors := s.activeRows()
	order := elimination{vectors: vectors}
	if !order.run(s.limit, len(s.p.Vars)) {
		return
	}
	if expected := order.nonSigns * wordsPerEntry * stepsPerWord; expected > maxExactSteps {
		if violated > manyRows { // their pivots would take longer still
			s.limit.Spend(expected)
		}
		return
	}
	equations := make([]equation, len(order.pivots))
	for k, pivot := range order.pivots {
		equations[k] = s.equationOf(rows[pivot.vector], bounds[pivot.vector])
	}
	s.triangulate(equations, order.pivots)
	for k, e := range slices.Backward(equations) {
		j := order.pivots[k].index
		if s.limit.Exceeded() || !s.solveFor(j, e) {
			clear(s.values)
			return
		}
	}
}

func (s *exactSimplex) isUnknown(j int) bool {
	return s.start[j] != 0 && s.p.Vars[j].Lower < s.start[j] && s.start[j] < s.p.Vars[j].Upper
}

// activeRows returns them with their active bounds, and their terms in the unknowns as residues.
func (s *exactSimplex) activeRows() (rows []model.Row, bounds []float64, vectors [][]cell) {
	for _, r := range s.p.Rows {
		activity, magnitude := r.Activity(s.start)
		bound := r.Lower
		if r.Upper-activity < activity-r.Lower {
			bound = r.Upper
		}
		if r.Lower != r.Upper && math.Abs(activity-bound) > activeNoise*magnitude {
			continue
		}
		var vector []cell
		for _, t := range r.Terms {
			if t.Coef != 0 && s.isUnknown(t.Var) {
				vector = append(vector, cell{int32(t.Var), toResidue(t.Coef)})
			}
		}
		slices.SortFunc(vector, func(a, b cell) int { return cmp.Compare(a.index, b.index) })
		rows, bounds, vectors = append(rows, r), append(bounds, bound), append(vectors, vector)
	}
	return rows, bounds, vectors
}

func (s *exactSimplex) equationOf(r model.Row, bound float64) equation {
	e, rest := equation{terms: map[int32]*big.Rat{}}, decimal.Sum{}
	rest.Add(bound, 1)
	for _, t := range r.Terms {
		if v := s.p.Vars[t.Var]; !s.isUnknown(t.Var) {
			rest.AddProduct(-t.Coef, max(v.Lower, min(s.start[t.Var], v.Upper)))
		} else if t.Coef != 0 {
			e.terms[int32(t.Var)] = s.decimal(t.Coef)
		}
	}
	e.constant = rest.Rat()
	return e
}

// triangulate clears the unknown of each equation's pivot from the equations after it.
func (s *exactSimplex) triangulate(equations []equation, pivots []pivot) {
	holders := make([][]int, len(s.p.Vars))
	for k, e := range equations {
		for j := range e.terms {
			holders[j] = append(holders[j], k)
		}
	}
	for k, e := range equations {
		unknown := pivots[k].index
		for _, later := range holders[unknown] {
			other := &equations[later]
			if later <= k || s.limit.Exceeded() {
				continue
			}
			factor := new(big.Rat).Quo(other.terms[unknown], e.terms[unknown])
			factor.Neg(factor)
			delete(other.terms, unknown)
			other.constant = s.addProduct(other.constant, factor, e.constant)
			for j, coef := range e.terms {
				if j == unknown || factor.Sign() == 0 || coef.Sign() == 0 {
					continue
				}
				if other.terms[j] == nil {
					holders[j] = append(holders[j], later)
				}
				other.terms[j] = s.addProduct(other.terms[j], factor, coef)
			}
		}
	}
}

// solveFor sets a variable by an equation, and reports whether that is within its bounds.
func (s *exactSimplex) solveFor(unknown int32, e equation) bool {
	var sum fractionSum
	for _, j := range slices.Sorted(maps.Keys(e.terms)) { // so that the work is the same each time
		if j != unknown {
			sum.addProduct(fractionOf(e.terms[j]), fractionOf(s.value(int(j))))
		}
	}
	sum.addProduct(fractionOf(e.constant), fractionOf(s.decimal(-1)))
	var value fractionSum
	value.addProduct(sum.total(), fractionOf(new(big.Rat).Quo(s.decimal(-1), e.terms[unknown])))
	s.values[int(unknown)] = value.total().rat()
	s.limit.Spend((stepsPerWord + stepsPerSummand*len(e.terms)) * value.total().words())
	_, isViolated := s.violatedBound(int(unknown))
	return !isViolated
}
