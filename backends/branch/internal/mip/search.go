package mip

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch/internal/pseudo"
)

// maxFailures is how many nodes that the backend fails on are split, in the
// hope that it does better on the halves. Later ones are left unsolved.
const maxFailures = 100

// maxProbes is how many variables one node probes.
const maxProbes = 8

// search is the state of one branch and bound.
type search struct {
	*program
	lp     backends.Backend
	open   tree
	costs  pseudo.Costs[int]
	probed []bool

	best      []float64
	bestValue float64 // +Inf without a solution

	failures int
	failure  error   // why a node was left unsolved
	unsolved float64 // the least bound of such nodes
}

func newSearch(lp backends.Backend, p *program) *search {
	return &search{program: p, lp: lp, probed: make([]bool, len(p.vars)), bestValue: math.Inf(1), unsolved: math.Inf(1)}
}

// run searches the whole program, whose objective is known to be at least bound.
func (s *search) run(ctx context.Context, bound float64) (*backends.Result, error) {
	s.open.push(&node{bound: bound})
	for ctx.Err() == nil && !s.open.full() {
		n := s.open.pop()
		if n == nil {
			break
		}
		s.dive(ctx, n)
	}

	result := &backends.Result{X: s.best, Bound: new(s.open.bound(min(s.unsolved, s.bestValue)))}
	switch {
	case !s.hopeless(s.open.bound(math.Inf(1))):
		result.Status = backends.Limit
	case s.best != nil && s.hopeless(s.unsolved):
		result.Status, result.Bound = backends.Optimal, new(s.bestValue)
	case s.best != nil:
		result.Status = backends.Feasible
	case s.failure != nil:
		return nil, fmt.Errorf("%w: branch and bound found no solution, and could not solve every node; use the cbc backend: %s",
			backends.ErrFailed, s.failure.Error())
	default:
		result.Status, result.Bound = backends.Infeasible, nil
	}
	return result, nil
}

// dive follows one child after another, since solutions lie deep in the tree.
// It turns back after a while, because with unbounded integers there may be no bottom.
func (s *search) dive(ctx context.Context, n *node) {
	for range 2*len(s.integers) + 10 {
		if s.hopeless(n.bound) {
			return
		}
		if ctx.Err() != nil {
			break
		}
		if n = s.visit(ctx, n); n == nil {
			return
		}
	}
	s.open.push(n)
}

// cutoff returns the objective that a solution must not exceed to be of use.
func (s *search) cutoff() float64 {
	if s.best == nil {
		return math.MaxFloat64
	}
	noise := gapTolerance * math.Abs(s.bestValue)
	if s.step > 0 {
		return s.bestValue - max(s.step-max(noise, 1e-4*s.step), min(noise, s.step/2))
	}
	return s.bestValue - max(noise, roundoff)
}

func (s *search) hopeless(bound float64) bool { return bound > s.cutoff() }

// visit solves a node, and returns the node to go on with, or nil.
func (s *search) visit(ctx context.Context, n *node) *node {
	b := s.boxOf(n.spans)
	if !s.tighten(b) {
		return nil
	}
	r, err := s.relax(ctx, b)
	switch {
	case err != nil:
		return s.splitBlindly(n, b, err)
	case r.status == backends.Limit:
		return n
	case r.status == backends.Infeasible:
		return nil
	}
	if n.move != 0 {
		s.costs.Record(n.variable, n.move, r.objective-n.bound)
	}
	n.bound = max(n.bound, r.objective)

	rounded := s.rounded(r.x)
	s.offer(rounded)
	j, distance := s.choose(r.x)
	if distance <= wholeTolerance && !s.hopeless(n.bound) {
		s.complete(ctx, b, rounded)
	}
	switch {
	case s.hopeless(n.bound):
		return nil
	case distance == 0:
		return s.splitBlindly(n, b, fmt.Errorf("the solution from %s breaks a row", s.lp.Info().Name))
	}
	if distance > wholeTolerance && s.probe(ctx, b, r) {
		j, _ = s.choose(r.x)
	}
	s.fixByReducedCost(b, r)
	return s.split(n, b, j, r.x[j], distance > wholeTolerance)
}

// offer keeps x, whose integers are whole, if it is the best solution so far.
func (s *search) offer(x []float64) {
	if value := s.objective(x); value < s.bestValue && s.satisfies(x) {
		s.best, s.bestValue = x, value
	}
}

// complete looks for the best continuous values to go with the integers of x.
// It is only a heuristic, so a failure loses nothing.
func (s *search) complete(ctx context.Context, b box, x []float64) {
	b = b.clone()
	for _, j := range s.integers {
		b.lower[j], b.upper[j] = x[j], x[j]
	}
	if r, err := s.relax(ctx, b); err == nil && r.status == backends.Optimal {
		s.offer(s.rounded(r.x))
	}
}

// choose returns the variable to branch on and its distance from a whole
// number: the most promising fractional one, or else the least whole one.
func (s *search) choose(x []float64) (variable int, distance float64) {
	best := 0.0
	for _, j := range s.integers {
		d := math.Abs(x[j] - math.Round(x[j]))
		if d > wholeTolerance {
			down, up, _ := s.costs.Estimate(j, x[j])
			if score := pseudo.Score(down, up); score > best || distance <= wholeTolerance {
				variable, distance, best = j, d, score
			}
		} else if d > distance {
			variable, distance = j, d
		}
	}
	return variable, distance
}

// probe solves both sides of the fractional variables that have never been
// branched on, since the first choices shape the whole tree. It only gathers
// pseudo-costs, and reports whether it did.
func (s *search) probe(ctx context.Context, b box, r relaxation) bool {
	probes := 0
	for _, j := range s.integers {
		floor := math.Floor(r.x[j])
		if s.probed[j] || min(r.x[j]-floor, floor+1-r.x[j]) <= wholeTolerance {
			continue
		}
		s.probed[j] = true
		for _, value := range [...]float64{floor, floor + 1} {
			side := b.clone()
			if value == floor {
				side.upper[j] = value
			} else {
				side.lower[j] = value
			}
			if child, err := s.relax(ctx, side); err == nil && child.status == backends.Optimal {
				s.costs.Record(j, value-r.x[j], child.objective-r.objective)
			}
		}
		if probes++; probes == maxProbes || ctx.Err() != nil {
			break
		}
	}
	return probes > 0
}

// fixByReducedCost keeps each integer as near to the bound that it sits on as
// the gap to the cutoff demands.
func (s *search) fixByReducedCost(b box, r relaxation) {
	if s.best == nil || r.reduced == nil {
		return
	}
	gap := s.cutoff() - r.objective + wholeTolerance*(1+math.Abs(r.objective))
	for _, j := range s.integers {
		switch steps := math.Floor(gap / math.Abs(r.reduced[j])); {
		case !(steps <= maxDerived):
		case r.reduced[j] > 0 && r.x[j] == b.lower[j]:
			b.upper[j] = min(b.upper[j], b.lower[j]+steps)
		case r.reduced[j] < 0 && r.x[j] == b.upper[j]:
			b.lower[j] = max(b.lower[j], b.upper[j]-steps)
		}
	}
}

// split parts a node at a fractional value of variable j. It returns the child
// that is nearer to the value, or while there is no solution the one that the
// rows favour, and leaves the other open.
func (s *search) split(n *node, b box, j int, value float64, instructive bool) *node {
	spans, floor := s.spansOf(b), math.Floor(value)
	child := func(lower, upper, move float64) *node {
		if !instructive {
			move = 0
		}
		return &node{spans: append(spans, span{j, lower, upper}), bound: n.bound, depth: n.depth + 1, variable: j, move: move}
	}
	near, far := child(floor+1, b.upper[j], floor+1-value), child(b.lower[j], floor, floor-value)
	down := value-floor < 0.5
	if s.best == nil && s.leaning[j] != 0 {
		down = s.leaning[j] < 0
	}
	if down {
		near, far = far, near
	}
	s.open.push(far)
	return near
}

// splitBlindly deals with a node whose linear program has no usable answer. It
// is halved, or else its bound is remembered: it is never taken for empty.
func (s *search) splitBlindly(n *node, b box, cause error) *node {
	if s.failures++; s.failures <= maxFailures {
		for _, j := range s.integers {
			middle := math.Floor((b.lower[j]+b.upper[j])/2) + 0.5
			if b.lower[j] < middle && middle < b.upper[j] && math.Abs(middle) < maxDerived {
				return s.split(n, b, j, middle, false)
			}
		}
	}
	s.failure, s.unsolved = cause, min(s.unsolved, n.bound)
	return nil
}
