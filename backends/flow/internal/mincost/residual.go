package mincost

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/base/pqueue"
)

// Imbalances returns each node's supply less its net outflow: what it is left with,
// or lacks, under a flow.
func (g *Network) Imbalances(flow []int64) []int64 {
	imbalance := slices.Clone(g.Supply)
	for a, arc := range g.Arcs {
		imbalance[arc.Tail] -= flow[a]
		imbalance[arc.Head] += flow[a]
	}
	return imbalance
}

// residualGraph lists, for each node, the arcs that can take more flow from it and to it.
type residualGraph struct{ from, to [][]neighbour }

// neighbour is the other end of such an arc, and the arc's cost.
type neighbour struct {
	node int32
	cost int64
}

func (g *Network) residualGraph(flow []int64) residualGraph {
	r := residualGraph{from: make([][]neighbour, len(g.Supply)), to: make([][]neighbour, len(g.Supply))}
	add := func(tail, head int32, cost int64) {
		r.from[tail] = append(r.from[tail], neighbour{head, cost})
		r.to[head] = append(r.to[head], neighbour{tail, cost})
	}
	for a, arc := range g.Arcs {
		if flow[a] < arc.Capacity {
			add(arc.Tail, arc.Head, arc.Cost)
		}
		if flow[a] > 0 {
			add(arc.Head, arc.Tail, -arc.Cost)
		}
	}
	return r
}

// violatedCut returns nodes whose net demand exceeds the capacity into them, given a
// maximum flow that leaves some demand unmet.
//
// The nodes that could still send flow to one with a deficit are such a set. So are
// those to which a node with an excess could not. The cut with the smaller side is
// the better explanation.
func (g *Network) violatedCut(flow []int64) []bool {
	var deficit, excess int32 // the nodes with the greatest
	imbalance := g.Imbalances(flow)
	for v, amount := range imbalance {
		if amount < imbalance[deficit] {
			deficit = int32(v)
		}
		if amount > imbalance[excess] {
			excess = int32(v)
		}
	}
	residual := g.residualGraph(flow)
	senders, senderCount := reachable(residual.to, deficit)
	receivers, receiverCount := reachable(residual.from, excess)
	if senderCount <= receiverCount {
		return senders
	}
	for v := range receivers {
		receivers[v] = !receivers[v]
	}
	return receivers
}

// reachable marks and counts the nodes that a search from start finds.
func reachable(neighbours [][]neighbour, start int32) (found []bool, count int) {
	found = make([]bool, len(neighbours))
	found[start] = true
	queue := []int32{start}
	for k := 0; k < len(queue); k++ {
		for _, n := range neighbours[queue[k]] {
			if !found[n.node] {
				found[n.node] = true
				queue = append(queue, n.node)
			}
		}
	}
	return found, len(queue)
}

// MakeBasic moves the potentials of an optimum to a vertex of the dual problem, where
// arcs of reduced cost zero span each connected component. The simplex may leave
// parts of its tree joined only by the artificial root.
//
// From one node, it fixes in turn the nodes that those already fixed can reach, and
// the nodes that can reach those.
func (g *Network) MakeBasic(s *Solution) {
	residual, fixed := g.residualGraph(s.Flow), make([]bool, len(g.Supply))
	for start := range int32(len(fixed)) {
		if fixed[start] {
			continue
		}
		fixed[start] = true
		for sources := []int32{start}; len(sources) > 0; {
			reached := tighten(residual.from, 1, sources, s.Potential, fixed)
			sources = tighten(residual.to, -1, append(reached, sources...), s.Potential, fixed)
		}
	}
}

// tighten is Dijkstra's algorithm on the reduced costs, along the arcs for the
// direction 1 and against them for −1. It moves the potential of each node that is
// not fixed until its shortest path has reduced cost zero, and returns those nodes.
func tighten(neighbours [][]neighbour, direction int64, sources []int32, potential []int64, fixed []bool) (reached []int32) {
	queue := pqueue.New(func(a, b neighbour) bool { return a.cost < b.cost }) // by reduced cost
	scan := func(v int32) {
		for _, n := range neighbours[v] {
			if !fixed[n.node] {
				queue.Push(neighbour{n.node, n.cost + direction*(potential[v]-potential[n.node])})
			}
		}
	}
	for _, v := range sources {
		scan(v)
	}
	for queue.Len() > 0 {
		nearest := queue.Pop()
		if fixed[nearest.node] {
			continue
		}
		fixed[nearest.node] = true
		potential[nearest.node] += direction * nearest.cost
		reached = append(reached, nearest.node)
		scan(nearest.node)
	}
	return reached
}
