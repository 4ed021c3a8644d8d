// Package mincost solves min-cost flow problems in 64-bit integers, by the primal
// network simplex method:
//
//	minimise    Σ Cost[a]·flow[a]
//	subject to  outflow(v) − inflow(v) = Supply[v]  at each node v
//	            0 ≤ flow[a] ≤ Capacity[a]           on each arc a
//
// With node potentials π, an arc's reduced cost is Cost + π[Tail] − π[Head]. A
// feasible flow is optimal if that is negative only on full arcs, and positive
// only on empty ones.
//
// A pivot takes time linear in the nodes, besides its pricing. No polynomial
// bound on the number of pivots is known; in practice it is a few for each node
// and each arc that ends up full.
//
//	start.go     the first basis
//	pricing.go   the entering arc
//	simplex.go   the ratio test and the pivot
//	tree.go      the spanning tree
//	residual.go  searches of the residual graph: a violated cut, and basic potentials
//	scale.go     from decimals to integers
package mincost

import "context"

// The limits within which nothing overflows. The caller sees to them.
const (
	// MaxFlow bounds the positive supplies and the limited capacities, all added up.
	MaxFlow = 1 << 60

	// MaxPathCost bounds the sum of the absolute costs on any simple path or cycle.
	MaxPathCost = 1 << 60

	// Unlimited is the capacity of an arc that has no upper bound.
	Unlimited = 4 * MaxFlow
)

// none stands for no node or no arc.
const none = -1

// Arc carries from 0 to Capacity units from Tail to Head, at Cost for each.
type Arc struct {
	Tail, Head     int32
	Cost, Capacity int64
}

// Network is a problem. Its supplies add up to zero.
type Network struct {
	Supply []int64 // of each node; a demand is negative
	Arcs   []Arc
}

// Solution is an optimum, or the evidence that there is none.
type Solution struct {
	// Flow and Potential are optimal, unless Cut or Cycle is set.
	Flow, Potential []int64

	// Cut is nil, or marks nodes whose net demand exceeds the capacity of the arcs
	// into them, so that the problem is infeasible. Flow then meets as much of the
	// demand as any can.
	Cut []bool

	// Cycle is nil, or has unlimited arcs that form a cycle of negative cost. The
	// problem is then unbounded if it is feasible, and no other field is set.
	Cycle []int32
}

// Solve solves a network. Its only error is that of the context.
func Solve(ctx context.Context, g *Network) (*Solution, error) {
	s := newArtificialStart(g)
	cycle, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	if cycle != nil {
		return &Solution{Cycle: cycle}, nil
	}
	flow := make([]int64, len(g.Arcs))
	s.readFlow(flow)
	if s.hasArtificialFlow() {
		return &Solution{Flow: flow, Cut: g.violatedCut(flow)}, nil
	}
	return &Solution{Flow: flow, Potential: s.potentials()[:len(g.Supply)]}, nil
}

// Basis is a feasible flow, and a spanning tree outside which each arc is empty or
// full. The tree is strongly feasible: each node can send more flow along it to
// the root, which is node 0.
type Basis struct {
	Flow    []int64
	TreeArc []int32 // joins each node but the root to its parent
}

// Improve makes a basis optimal, and returns its potentials. No cycle of
// unlimited arcs may have a negative cost. The only error is that of the context.
func Improve(ctx context.Context, arcs []Arc, b Basis) ([]int64, error) {
	s := newStartFrom(arcs, b)
	if _, err := s.run(ctx); err != nil {
		return nil, err
	}
	s.readFlow(b.Flow)
	for v := 1; v < len(b.TreeArc); v++ {
		b.TreeArc[v] = s.origin[s.nodes[v].arc]
	}
	return s.potentials(), nil
}
