package mip

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// Core is a program to minimise, with many rows of which few matter. Its variables are integers
// from 0 to a finite bound, and its coefficients are positive.
type Core struct {
	Vars []model.Var

	// Classes are a few of the coefficients, in increasing order, to count units by.
	Classes []float64

	// Violated returns some of the rows that x violates, each named by a number of its own.
	Violated func(x []float64) []model.Row

	// Accepts reports whether a point of integers is a solution.
	Accepts func(x []float64) bool

	// Dominates is a strict order, such that some optimum uses b only if it uses all of a.
	Dominates func(a, b int) bool
}

// CoreOptions say which solutions are wanted, and how long to look for them.
type CoreOptions struct {
	Below *big.Rat // a cost that a solution has to beat, or nil if any will do
	Gap   float64  // how much cheaper than the incumbent a solution may be, and yet be overlooked
	Work  int64    // the limit, in units of a few nanoseconds

	// OnIncumbent, if not nil, is told the cost of each new incumbent, and may stop the search.
	OnIncumbent func(cost *big.Rat) (stop bool)
}

// CoreOutcome is what a search found.
type CoreOutcome struct {
	X     []float64 // the cheapest solution that was found, or nil
	Bound *big.Rat  // a lower bound on the nodes left open; nil if there are none
	Work  int64     // how much was spent
}

// SolveCore stops early when the context ends, or the work or the memory is spent.
func SolveCore(ctx context.Context, c Core, options CoreOptions) CoreOutcome {
	g := newGoal(&model.Linear{Vars: c.Vars})
	if options.Below != nil {
		below := g.inUnits(options.Below)
		g.mustBeat(below, math.Abs(below))
	}
	g.margin = -g.inUnits(new(big.Rat).SetFloat64(-min(options.Gap, math.MaxFloat64)))
	g.solutionNear = func(_ context.Context, x []float64) []float64 {
		if !c.Accepts(x) {
			return nil
		}
		return x
	}
	lp, kept := &model.Linear{Vars: slices.Clone(c.Vars)}, make([]int, len(c.Vars))
	trivialBound := 0.0
	for j, cost := range g.cost {
		lp.Vars[j].Cost, kept[j] = cost, j
		trivialBound += min(cost, 0) * c.Vars[j].Upper * (1 + objectiveTolerance)
	}
	s := c.newSearch(g, &program{lp: lp, kept: kept, fixed: make([]float64, len(kept))}, nil)
	s.workLimit = options.Work
	g.settings.Progress = func(incumbent, _ float64) {
		if options.OnIncumbent != nil && options.OnIncumbent(g.exactly(incumbent)) {
			g.isSatisfied = true
		}
	}
	s.run(ctx)

	outcome := CoreOutcome{X: g.incumbent, Work: g.work}
	if g.settings.Progress = nil; !g.prunes(s.bound()) {
		g.raiseBound(max(s.bound(), trivialBound, -math.MaxFloat64))
		outcome.Bound = g.exactly(g.provedBound)
	}
	return outcome
}

// inUnits converts a cost of a core, keeping clear of overflow. A stepped one is rounded up.
func (g *goal) inUnits(cost *big.Rat) float64 {
	const largest = math.MaxFloat64 / 4
	units := new(big.Rat).Quo(cost, g.unit)
	if g.stepped {
		units = decimal.CeilTo(units, big.NewRat(1, 1))
	}
	value, _ := units.Float64()
	return max(-largest, min(value, largest))
}

// applyDominance follows up a branching. A column that is used brings in all that dominate
// it, and one that is not used in full excludes all that it dominates.
func (s *search) applyDominance(c tighten.Change) bool {
	if c.Var >= s.columns() {
		return true
	}
	s.work += int64(4 * s.columns())
	d, j := s.domain, s.kept[c.Var]
	isUsed, isShort := c.Lower > 0, c.Upper < s.core.Vars[j].Upper
	for k, other := range s.kept[:s.columns()] {
		switch all := s.core.Vars[other].Upper; {
		case isUsed && d.Lower[k] < all && s.core.Dominates(other, j):
			if !d.Tighten(tighten.Change{Var: k, Lower: all, Upper: all}) {
				return false
			}
		case isShort && d.Upper[k] > 0 && s.core.Dominates(j, other):
			if !d.Tighten(tighten.Change{Var: k}) {
				return false
			}
		}
	}
	return true
}
