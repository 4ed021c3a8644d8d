package mincost

const (
	// artificial stands for an arc between a node and the artificial root.
	artificial = none

	// bigM is the cost of an artificial arc from the root: more than any path saves.
	bigM = 2 * MaxPathCost

	// minStride is the least number of passes in which the arcs are interleaved.
	minStride = 3
)

// newSimplex returns a simplex with every arc empty, and no tree yet.
//
// Models list their arcs node by node, so a block of the pricing would hold the arcs
// of only a few nodes. They are therefore interleaved, with a stride of the mean
// out-degree.
func newSimplex(arcs []Arc, nodes int, root int32) *simplex {
	s := &simplex{
		tree: newTree(nodes, root), pricer: newPricer(len(arcs)), potential: make([]int64, nodes),
		given: arcs, arcs: make([]residualArc, 0, len(arcs)), origin: make([]int32, 0, len(arcs)),
	}
	stride := max(len(arcs)/nodes, minStride)
	for first := range stride {
		for a := first; a < len(arcs); a += stride {
			s.arcs = append(s.arcs, residualArc{arcs[a].Tail, arcs[a].Head, arcs[a].Cost})
			s.origin = append(s.origin, int32(a))
		}
	}
	return s
}

// newArtificialStart is the big-M method. An added root takes every supply at no
// cost, and meets every demand at the cost bigM. The tree is a star, and stays
// shallow for most of the pivots.
//
// In a strongly feasible tree an arc away from the root has flow. So once the flow
// is feasible, no potential holds bigM.
func newArtificialStart(g *Network) *simplex {
	root := int32(len(g.Supply))
	s := newSimplex(g.Arcs, len(g.Supply)+1, root)
	for v, supply := range g.Supply {
		if supply >= 0 {
			s.nodes[v] = node{parent: root, arc: artificial, up: Unlimited - supply, down: supply}
		} else {
			s.nodes[v] = node{parent: root, arc: artificial, up: -supply, down: Unlimited + supply}
			s.potential[v] = bigM
		}
	}
	s.thread()
	return s
}

// hasArtificialFlow reports whether any demand is still met from the artificial root.
func (s *simplex) hasArtificialFlow() bool {
	for v, n := range s.nodes {
		if n.parent == s.root && s.potential[v]-s.potential[s.root] == bigM {
			return true
		}
	}
	return false
}

// newStartFrom starts from a given basis.
func newStartFrom(arcs []Arc, b Basis) *simplex {
	s := newSimplex(arcs, len(b.TreeArc), 0)
	for k, a := range s.origin {
		given, flow := arcs[a], b.Flow[a]
		switch {
		case given.Tail != s.root && b.TreeArc[given.Tail] == a:
			s.nodes[given.Tail] = node{parent: given.Head, arc: int32(k), up: given.Capacity - flow, down: flow}
		case given.Head != s.root && b.TreeArc[given.Head] == a:
			s.nodes[given.Head] = node{parent: given.Tail, arc: int32(k), up: flow, down: given.Capacity - flow}
		case flow > 0:
			s.arcs[k].reverse()
		}
	}
	s.thread()
	for v := s.next[s.root]; v != s.root; v = s.next[v] {
		n := s.nodes[v]
		rise := s.arcs[n.arc].cost
		if s.arcs[n.arc].tail == v {
			rise = -rise
		}
		s.potential[v] = s.potential[n.parent] + rise
	}
	return s
}
