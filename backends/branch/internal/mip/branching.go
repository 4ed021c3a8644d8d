package mip

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch/internal/pseudocost"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

const (
	// maxStrongBranchings is how many variables one node evaluates by strong
	// branching. Each costs two linear programs.
	maxStrongBranchings = 8

	// maxBisections is how many nodes that the backend fails on are bisected,
	// in the hope that it does better on the halves. Later ones are left unsolved.
	maxBisections = 100
)

// selectVariable returns the variable to branch on, and its distance from an
// integer. That is the fractional variable with the best pseudo-cost score or,
// if all are within the tolerance, the one that is furthest from an integer.
func (s *solver) selectVariable(x []float64) (variable int, fractionality float64) {
	bestScore := math.Inf(-1)
	for _, j := range s.integers {
		distance := integer.Distance(x[j])
		if distance > integerTolerance {
			down, up, _ := s.pseudoCosts.Estimate(j, x[j])
			if score := pseudocost.Score(down, up); score > bestScore {
				variable, fractionality, bestScore = j, distance, score
			}
		} else if distance > fractionality {
			variable, fractionality = j, distance
		}
	}
	return variable, fractionality
}

// strongBranch initialises the pseudo-costs of fractional variables by solving
// both of their children, once for each variable, since the first choices shape
// the whole tree. It reports whether there was any such variable.
func (s *solver) strongBranch(ctx context.Context, b tighten.Bounds, r relaxation) bool {
	evaluated := 0
	for _, j := range s.integers {
		if s.strongBranched[j] || integer.Distance(r.x[j]) <= integerTolerance {
			continue
		}
		s.strongBranched[j] = true
		record := func(child tighten.Bounds, value float64) {
			c, err := s.relax(ctx, child, rough)
			if err == nil && c.status == backends.Optimal {
				s.pseudoCosts.Record(j, value-r.x[j], c.objective-r.objective)
			}
		}
		down, up := b.Clone(), b.Clone()
		down.Upper[j], up.Lower[j] = math.Floor(r.x[j]), math.Ceil(r.x[j])
		record(down, down.Upper[j])
		record(up, up.Lower[j])

		evaluated++
		if evaluated == maxStrongBranchings || ctx.Err() != nil {
			break
		}
	}
	return evaluated > 0
}

// branch splits a node at a fractional value of variable j. It returns the child
// that is nearer to the value, or while there is no incumbent the one in the
// direction of fewer locks, and leaves the other open.
func (s *solver) branch(n *node, b tighten.Bounds, j int, value float64, recordPseudoCost bool) *node {
	changes, floor := s.changesOf(b), math.Floor(value)
	child := func(lower, upper, move float64) *node {
		if !recordPseudoCost {
			move = 0
		}
		return &node{changes: append(changes, boundChange{j, lower, upper}), bound: n.bound, depth: n.depth + 1, variable: j, move: move}
	}
	down, up := child(b.Lower[j], floor, floor-value), child(floor+1, b.Upper[j], floor+1-value)

	downFirst := value-floor < 0.5
	if s.incumbent == nil && s.lockBalance[j] != 0 {
		downFirst = s.lockBalance[j] < 0
	}
	if downFirst {
		s.open.push(up)
		return down
	}
	s.open.push(down)
	return up
}

// bisect deals with a node whose linear program has no usable answer. It halves
// the range of an integer, or else remembers the node's bound: the node is never
// taken for infeasible.
func (s *solver) bisect(n *node, b tighten.Bounds, cause error) *node {
	s.failures++
	if s.failures <= maxBisections {
		for _, j := range s.integers {
			middle := math.Floor((b.Lower[j]+b.Upper[j])/2) + 0.5
			if b.Lower[j] < middle && middle < b.Upper[j] && math.Abs(middle) < tighten.MaxBound {
				return s.branch(n, b, j, middle, false)
			}
		}
	}
	s.failure, s.unsolvedBound = cause, min(s.unsolvedBound, n.bound)
	return nil
}
