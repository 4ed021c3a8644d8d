package mip

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch/internal/pseudocost"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/model"
)

const (
	// integerTolerance is how far from an integer a value is still worth
	// rounding. The rounded point must then satisfy the rows in its own right.
	integerTolerance = 1e-6

	// objectiveTolerance is the difference, relative to the objective's terms, below
	// which two solutions count as equally good, unless the objective moves in steps.
	objectiveTolerance = 1e-11
)

// solver is the state of one branch and bound.
type solver struct {
	*program
	lp       backends.Backend
	settings backends.Settings
	open     *tree

	pseudoCosts    pseudocost.Costs[int]
	strongBranched []bool // for each variable

	incumbent      []float64
	incumbentValue float64 // +Inf without an incumbent
	cutoff         float64 // the greatest objective that would improve on it

	failures      int     // the nodes whose relaxation gave no usable answer
	failure       error   // why a node was left unsolved
	unsolvedBound float64 // the least bound of the nodes left unsolved
}

func newSolver(lp backends.Backend, p *program, settings backends.Settings) *solver {
	unit, _ := p.unit.Float64()
	return &solver{
		program: p, lp: lp, settings: settings.Affine(unit, p.source.Offset), open: newTree(), strongBranched: make([]bool, len(p.vars)),
		incumbentValue: math.Inf(1), cutoff: math.MaxFloat64, unsolvedBound: math.Inf(1),
	}
}

// run searches the whole program.
func (s *solver) run(ctx context.Context) (*backends.Result, error) {
	s.open.push(&node{bound: math.Inf(-1)})
	for ctx.Err() == nil && !s.open.full() && !s.withinGap(s.bound()) {
		n := s.open.pop()
		if n == nil {
			break
		}
		s.dive(ctx, n)
	}

	result := &backends.Result{X: s.incumbent, Bound: new(s.bound())}
	finished := s.prunes(s.open.bound())
	switch {
	case finished && s.incumbent != nil && s.prunes(s.unsolvedBound):
		result.Status, result.Bound = backends.Optimal, new(s.incumbentValue)
	case finished && s.incumbent != nil, s.withinGap(s.bound()):
		result.Status = backends.Feasible
	case !finished:
		result.Status = backends.Limit
	case s.failure != nil:
		return nil, fmt.Errorf("%w: branch and bound on %s found no solution, and could not solve every node: %s",
			backends.ErrFailed, s.lp.Info().Name, strings.TrimPrefix(s.failure.Error(), backends.ErrFailed.Error()+": "))
	default:
		result.Status, result.Bound = backends.Infeasible, nil
	}
	return result, nil
}

// bound returns an objective that no solution beats, apart from those in the
// node that is being processed.
func (s *solver) bound() float64 { return min(s.open.bound(), s.unsolvedBound, s.incumbentValue) }

func (s *solver) withinGap(bound float64) bool { return s.settings.MayStop(s.incumbentValue, bound) }

// dive follows one child after another, since solutions lie deep in the tree.
// Its depth is limited, because with unbounded integers there may be no bottom.
func (s *solver) dive(ctx context.Context, n *node) {
	const levelsPerInteger, spareLevels = 2, 10
	for range levelsPerInteger*len(s.integers) + spareLevels {
		bound := min(s.bound(), n.bound)
		s.settings.Report(s.incumbentValue, bound)
		if s.prunes(n.bound) {
			return
		}
		if ctx.Err() != nil || s.withinGap(bound) {
			break
		}
		n = s.process(ctx, n)
		if n == nil {
			return
		}
	}
	s.open.push(n)
}

// prunes reports whether a node with this bound can be discarded.
func (s *solver) prunes(bound float64) bool { return bound > s.cutoff }

// process solves a node, and returns the node to go on with, or nil.
func (s *solver) process(ctx context.Context, n *node) *node {
	b := s.boundsOf(n)
	if !s.propagator.Propagate(b) {
		return nil
	}
	// A rough solution mostly does. If it is integral and yet leaves the node open,
	// roundoff is in the way, and an exact one is needed.
	for _, settings := range []backends.Settings{rough, {}} {
		r, err := s.relax(ctx, b, settings)
		switch {
		case err != nil:
			return s.bisect(n, b, err)
		case r.status == backends.Limit:
			return n
		case r.status == backends.Infeasible:
			return nil
		}
		if n.move != 0 && !math.IsInf(n.bound, 0) {
			s.pseudoCosts.Record(n.variable, n.move, r.objective-n.bound)
		}
		n.bound, n.move = max(n.bound, r.bound), 0

		j, fractionality := s.selectVariable(r.x)
		fractional := fractionality > integerTolerance
		if !s.prunes(n.bound) {
			s.roundAndSolve(ctx, b, r.x, fractional)
		}
		switch {
		case s.prunes(n.bound), slices.Equal(b.Lower, b.Upper): // the checker has seen the only point
			return nil
		case fractionality == 0:
			continue
		case fractional && s.strongBranch(ctx, b, r):
			j, _ = s.selectVariable(r.x)
		}
		s.fixByReducedCost(b, r)
		return s.branch(n, b, j, r.x[j], fractional)
	}
	return s.bisect(n, b, fmt.Errorf("the solution from %s violates a row, or is not proved optimal", s.lp.Info().Name))
}

// offer makes an incumbent of x, whose integers are rounded, if the checker accepts it
// and it is the best so far.
func (s *solver) offer(ctx context.Context, x []float64) {
	if value, _ := s.objective(x); value >= s.incumbentValue {
		return
	}
	x = s.solutionNear(ctx, x)
	if x == nil {
		return
	}
	value, magnitude := s.objective(x)
	if value >= s.incumbentValue {
		return
	}
	s.incumbent, s.incumbentValue = x, value
	if s.stepped && magnitude < model.MaxCount { // which makes the value exact
		s.cutoff = value - 1
	} else {
		s.cutoff = math.Nextafter(value-objectiveTolerance*magnitude, math.Inf(-1))
	}
}

// roundAndSolve fixes the integers at their rounded values, and solves for the continuous
// variables. If the backend fails on that, they may do as they are. A fractional point
// is worth that only if rounding keeps it feasible.
func (s *solver) roundAndSolve(ctx context.Context, b tighten.Bounds, x []float64, fractional bool) {
	x = s.rounded(x)
	if value, _ := s.objective(x); fractional && (s.prunes(value) || !tighten.NearlyHolds(s.rows, x)) {
		return
	}
	b = b.Clone()
	for _, j := range s.integers {
		b.Lower[j], b.Upper[j] = x[j], x[j]
	}
	switch r, err := s.relax(ctx, b, backends.Settings{}); {
	case err != nil:
		s.offer(ctx, x)
	case r.status == backends.Optimal:
		s.offer(ctx, r.x)
	}
}

// fixByReducedCost is reduced-cost fixing. Moving an integer k units off its
// bound raises the objective by at least k times its absolute reduced cost, so
// k is limited by the gap to the cutoff.
func (s *solver) fixByReducedCost(b tighten.Bounds, r relaxation) {
	if s.incumbent == nil || r.reducedCosts == nil {
		return
	}
	const roundoff = 0x1p-50 // of a difference and a quotient
	gap := s.cutoff - r.bound + roundoff*(math.Abs(s.cutoff)+math.Abs(r.bound))
	for _, j := range s.integers {
		cost := r.reducedCosts[j]
		switch units := math.Floor(gap / math.Abs(cost)); {
		case cost == 0 || units > tighten.MaxBound:
		case cost > 0 && b.Lower[j] > -tighten.MaxBound:
			b.Upper[j] = min(b.Upper[j], b.Lower[j]+units)
		case cost < 0 && b.Upper[j] < tighten.MaxBound:
			b.Lower[j] = max(b.Lower[j], b.Upper[j]-units)
		}
	}
}
