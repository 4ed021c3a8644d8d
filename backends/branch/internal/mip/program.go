package mip

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// program is a mixed-integer program in the form that the search works on: it
// is presolved and minimised, and has no constant term.
type program struct {
	source *model.Linear // which alone says what a solution is

	vars       []model.Var
	rows       []model.Row
	integers   []int // the integer variables
	propagator *tighten.Propagator

	// lockBalance has, for each variable, its down-locks less its up-locks: the
	// number of row bounds that lowering it can violate, less those that
	// raising it can.
	lockBalance []int

	// unit is what an objective of 1 is worth in the source. If stepped is set, the
	// costs are integers, and so is the objective of every solution.
	unit    *big.Rat
	stepped bool
}

// newProgram makes a chained big M explicit, tightens bounds and coefficients, and
// counts the objective in its steps if it has any.
func newProgram(source *model.Linear) *program {
	explicit, _ := tighten.Unchain(source)
	tightened := tighten.Coefficients(explicit)
	p := &program{source: source, vars: tightened.Vars, rows: tightened.Rows, unit: big.NewRat(1, 1)}
	costs, onIntegers := make([]float64, len(p.vars)), true
	for j, v := range p.vars {
		costs[j] = v.Cost
		if v.Integer {
			p.integers = append(p.integers, j)
		}
		onIntegers = onIntegers && (v.Integer || v.Cost == 0)
	}
	if step, multiples := decimal.Step(costs); onIntegers && step != nil {
		p.unit, p.stepped, costs = step, true, multiples
	}
	for j, cost := range costs {
		p.vars[j].Cost = source.Sense() * cost
	}
	p.unit.Mul(p.unit, decimal.Rat(source.Sense()))
	p.propagator = tighten.NewPropagator(p.vars, p.rows)
	p.lockBalance = p.countLocks()
	return p
}

// sourceBound turns a bound on the objective into one on the source's, rounded outwards.
func (p *program) sourceBound(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return p.source.Sense() * bound
	}
	exact := decimal.Rat(bound)
	exact.Mul(exact, p.unit)
	exact.Add(exact, decimal.Rat(p.source.Offset))
	if p.source.Maximize {
		return decimal.Above(exact)
	}
	return decimal.Below(exact)
}

func (p *program) countLocks() []int {
	balance := make([]int, len(p.vars))
	for _, r := range p.rows {
		for _, t := range r.Terms {
			sign := int(math.Copysign(1, t.Coef))
			if !math.IsInf(r.Lower, -1) {
				balance[t.Var] += sign
			}
			if !math.IsInf(r.Upper, 1) {
				balance[t.Var] -= sign
			}
		}
	}
	return balance
}

// objective returns the cost of x, and the total magnitude of its terms.
func (p *program) objective(x []float64) (value, magnitude float64) {
	for j, v := range p.vars {
		value += v.Cost * x[j]
		magnitude += math.Abs(v.Cost * x[j])
	}
	return value, magnitude
}

// rounded returns a copy of x with the integer variables rounded.
func (p *program) rounded(x []float64) []float64 {
	x = slices.Clone(x)
	for _, j := range p.integers {
		x[j] = integer.Round(x[j])
	}
	return x
}

// solutionNear returns a solution of the source that has the integers of x, or nil.
func (p *program) solutionNear(ctx context.Context, x []float64) []float64 {
	if _, err := integrality.Compare(p.source, x, nil, x); err == nil {
		return x
	}
	repaired, _ := integrality.Repair(ctx, p.source, x)
	return repaired
}
