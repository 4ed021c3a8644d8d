package mip

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch/internal/pseudocost"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
)

const (
	// integerTolerance is how far from an integer a value is still worth
	// rounding. The rounded point must then satisfy the rows in its own right.
	integerTolerance = 1e-6

	// objectiveTolerance is the relative difference below which two solutions
	// count as equally good.
	objectiveTolerance = 1e-9

	// stepTolerance is the share of the objective's step that is allowed for
	// the error in a node's bound.
	stepTolerance = 1e-4

	// reducedCostTolerance is the error allowed for, relative to the objective,
	// in fixing variables by their reduced costs.
	reducedCostTolerance = 1e-6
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

	failures      int     // the nodes whose relaxation gave no usable answer
	failure       error   // why a node was left unsolved
	unsolvedBound float64 // the least bound of the nodes left unsolved
}

func newSolver(lp backends.Backend, p *program, settings backends.Settings) *solver {
	return &solver{
		program: p, lp: lp, settings: settings, open: newTree(), strongBranched: make([]bool, len(p.vars)),
		incumbentValue: math.Inf(1), unsolvedBound: math.Inf(1),
	}
}

// run searches the whole program, whose objective is known to be at least rootBound.
func (s *solver) run(ctx context.Context, rootBound float64) (*backends.Result, error) {
	s.open.push(&node{bound: rootBound})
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

// cutoff returns the greatest objective that would improve on the incumbent.
func (s *solver) cutoff() float64 {
	if s.incumbent == nil {
		return math.MaxFloat64
	}
	noise := objectiveTolerance * math.Abs(s.incumbentValue)
	step := s.objectiveStep
	if step == 0 {
		return s.incumbentValue - max(noise, tighten.Roundoff)
	}
	// A better solution is better by a whole step, less the error of a bound.
	// Where that error rivals the step, half a step is all that is demanded.
	improvement := max(step-max(noise, stepTolerance*step), min(noise, step/2))
	return s.incumbentValue - improvement
}

// prunes reports whether a node with this bound can be discarded.
func (s *solver) prunes(bound float64) bool { return bound > s.cutoff() }

// process solves a node, and returns the node to go on with, or nil.
func (s *solver) process(ctx context.Context, n *node) *node {
	b := s.boundsOf(n)
	if !s.propagator.Propagate(b) {
		return nil
	}
	r, err := s.relax(ctx, b)
	switch {
	case err != nil:
		return s.bisect(n, b, err)
	case r.status == backends.Limit:
		return n
	case r.status == backends.Infeasible:
		return nil
	}
	if n.move != 0 {
		s.pseudoCosts.Record(n.variable, n.move, r.objective-n.bound)
	}
	n.bound = max(n.bound, r.bound)

	rounded := s.rounded(r.x)
	s.updateIncumbent(rounded)
	j, fractionality := s.selectVariable(r.x)
	fractional := fractionality > integerTolerance
	if !fractional && !s.prunes(n.bound) {
		s.fixAndSolve(ctx, b, rounded)
	}
	switch {
	case s.prunes(n.bound):
		return nil
	case fractionality == 0:
		return s.bisect(n, b, fmt.Errorf("the solution from %s violates a row, or is not proved optimal", s.lp.Info().Name))
	}
	if fractional && s.strongBranch(ctx, b, r) {
		j, _ = s.selectVariable(r.x)
	}
	s.fixByReducedCost(b, r)
	return s.branch(n, b, j, r.x[j], fractional)
}

// updateIncumbent keeps x, whose integers are rounded, if it is feasible and
// the best so far.
func (s *solver) updateIncumbent(x []float64) {
	if value := s.objective(x); value < s.incumbentValue && s.feasible(x) {
		s.incumbent, s.incumbentValue = x, value
	}
}

// fixAndSolve fixes the integers at their values in x, and solves for the
// continuous variables. It is only a heuristic, so a failure loses nothing.
func (s *solver) fixAndSolve(ctx context.Context, b tighten.Bounds, x []float64) {
	b = b.Clone()
	for _, j := range s.integers {
		b.Lower[j], b.Upper[j] = x[j], x[j]
	}
	if r, err := s.relax(ctx, b); err == nil && r.status == backends.Optimal {
		s.updateIncumbent(s.rounded(r.x))
	}
}

// fixByReducedCost is reduced-cost fixing. Moving an integer k units off its
// bound raises the objective by at least k times its absolute reduced cost, so
// k is limited by the gap to the cutoff.
func (s *solver) fixByReducedCost(b tighten.Bounds, r relaxation) {
	if s.incumbent == nil || r.reducedCosts == nil {
		return
	}
	gap := s.cutoff() - r.objective + reducedCostTolerance*(1+math.Abs(r.objective))
	for _, j := range s.integers {
		cost := r.reducedCosts[j]
		switch units := math.Floor(gap / math.Abs(cost)); {
		case units > tighten.MaxBound:
		case cost > 0 && r.x[j] == b.Lower[j]:
			b.Upper[j] = min(b.Upper[j], b.Lower[j]+units)
		case cost < 0 && r.x[j] == b.Upper[j]:
			b.Lower[j] = max(b.Lower[j], b.Upper[j]-units)
		}
	}
}
