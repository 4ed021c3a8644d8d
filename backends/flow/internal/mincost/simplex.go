package mincost

import (
	"context"
	"math"
)

// pollInterval is the number of pivots between two looks at the context.
const pollInterval = 64

// residualArc is an arc, or its reverse with the cost negated.
type residualArc struct {
	tail, head int32
	cost       int64
}

func (a *residualArc) reverse() { a.tail, a.head, a.cost = a.head, a.tail, -a.cost }

func (a *residualArc) reducedCost(potential []int64) int64 {
	return a.cost + potential[a.tail] - potential[a.head]
}

// simplex is the state of the primal network simplex method.
//
// Every arc in the tree has reduced cost zero. Every other is empty or full, and is
// stored in the direction in which it can take flow, so that it may enter exactly
// if its reduced cost is negative. The tree is strongly feasible: each node can
// send flow to the root along it. Cunningham's choice of the leaving arc keeps it
// so, which rules out cycling.
//
// Only differences of potentials matter, and so they may overflow and wrap round.
type simplex struct {
	tree
	pricer
	potential []int64

	given  []Arc
	arcs   []residualArc // in the order of pricing
	origin []int32       // the index of each among the given arcs
}

// run pivots to optimality, or until it finds an unlimited cycle of negative cost.
func (s *simplex) run(ctx context.Context) (cycle []int32, err error) {
	for pivots := 0; ; pivots++ {
		if pivots%pollInterval == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		entering := s.price(s.arcs, s.potential)
		if entering == none {
			return nil, nil
		}
		bounded := s.pivot(entering)
		if !bounded {
			return s.cycleOf(entering), nil
		}
	}
}

// bottleneck is the arc above a node, and the flow that it can take.
type bottleneck struct {
	node     int32
	residual int64
}

// ratioTest follows the cycle that an entering arc closes: from the apex down to
// its tail, over the arc, and up from its head. On each side it returns the last of
// the tightest arcs.
func (s *simplex) ratioTest(tail, head int32) (down, up bottleneck, apex int32) {
	down.residual, up.residual = math.MaxInt64, math.MaxInt64
	nodes := s.nodes
	for tail != head {
		// The node with the smaller subtree cannot be the apex.
		if u, v := &nodes[tail], &nodes[head]; u.size < v.size {
			if u.down < down.residual {
				down = bottleneck{tail, u.down}
			}
			tail = u.parent
		} else {
			if v.up <= up.residual {
				up = bottleneck{head, v.up}
			}
			head = v.parent
		}
	}
	return down, up, tail
}

// pivot sends flow round the entering arc's cycle, and takes out of the basis the
// last arc that blocks it. It reports false, and does nothing, if none does.
func (s *simplex) pivot(entering int32) bool {
	e, capacity := s.arcs[entering], s.given[s.origin[entering]].Capacity
	down, up, apex := s.ratioTest(e.tail, e.head)
	amount := min(down.residual, capacity, up.residual)
	if amount > MaxFlow { // only unlimited arcs can take so much
		return false
	}
	if amount > 0 {
		s.sendUp(e.tail, apex, -amount)
		s.sendUp(e.head, apex, amount)
	}

	reducedCost := e.reducedCost(s.potential)
	switch amount {
	case up.residual:
		s.leave(up.node, s.nodes[up.node].parent)
		s.exchange(up.node, e.head, apex, node{parent: e.tail, arc: entering, up: amount, down: capacity - amount})
		s.shift(s.potential, e.head, reducedCost)
	case capacity: // the entering arc only moves to its other bound
		s.arcs[entering].reverse()
	default:
		s.leave(down.node, down.node)
		s.exchange(down.node, e.tail, apex, node{parent: e.head, arc: entering, up: capacity - amount, down: amount})
		s.shift(s.potential, e.tail, -reducedCost)
	}
	return true
}

// sendUp moves flow from v to its ancestor.
func (s *simplex) sendUp(v, ancestor int32, amount int64) {
	for nodes := s.nodes; v != ancestor; {
		n := &nodes[v]
		n.up -= amount
		n.down += amount
		v = n.parent
	}
}

// leave stores the arc above v in the direction in which it can still take flow,
// which starts at the given tail. An artificial arc is dropped.
func (s *simplex) leave(v, tail int32) {
	if a := s.nodes[v].arc; a != artificial && s.arcs[a].tail != tail {
		s.arcs[a].reverse()
	}
}

// exchange removes the arc above top, and hangs its subtree by v from a new place.
func (s *simplex) exchange(top, v, apex int32, place node) {
	s.cut(top, apex)
	s.reroot(top, v, place)
	s.graft(v, apex)
}

// cycleOf returns the given arcs of the cycle that an arc closes.
func (s *simplex) cycleOf(a int32) []int32 {
	e := s.arcs[a]
	_, _, apex := s.ratioTest(e.tail, e.head)
	cycle := []int32{s.origin[a]}
	for _, v := range []int32{e.tail, e.head} {
		for ; v != apex; v = s.nodes[v].parent {
			cycle = append(cycle, s.origin[s.nodes[v].arc])
		}
	}
	return cycle
}

// readFlow writes the flow on each given arc.
func (s *simplex) readFlow(flow []int64) {
	for k, a := range s.origin {
		flow[a] = 0
		// The cost tells whether a loop is reversed.
		if given := &s.given[a]; s.arcs[k].tail != given.Tail || s.arcs[k].cost != given.Cost {
			flow[a] = given.Capacity
		}
	}
	for v, n := range s.nodes {
		if n.arc == artificial {
			continue
		}
		a := s.origin[n.arc]
		flow[a] = n.up
		if s.given[a].Tail == int32(v) {
			flow[a] = n.down
		}
	}
}

// potentials returns the potentials, with the root's at zero.
func (s *simplex) potentials() []int64 {
	ofRoot := s.potential[s.root]
	for v := range s.potential {
		s.potential[v] -= ofRoot
	}
	return s.potential
}
