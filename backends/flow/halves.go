package flow

import (
	"context"

	"github.com/pindown-opt/pindown/backends/flow/internal/mincost"
	"github.com/pindown-opt/pindown/internal/base/parallel"
)

// Divide and conquer gives a banded problem its starting basis.
//
// A pivot moves the potentials of up to half the nodes. Where the columns are
// short, the network is therefore cut at its middle node, and each half is
// optimised alone, with the columns that cross left full. The two optimal trees
// share that node, so together they are a strongly feasible spanning tree, and the
// pivots that remain are those near the cut.
const (
	maxUncutRows  = 64 // so few are not worth cutting
	crossingRatio = 4  // fewer than one column in so many may cross the cut
)

// half is the part of a network from the node first on.
type half struct {
	*network
	first      int32
	parentArcs []int32 // the index of each arc in the network that was cut
}

// optimise makes the basis optimal. Its only error is that of the context.
func (g *network) optimise(ctx context.Context) (err error) {
	if g.worthCutting() {
		middle := g.middle()
		left, right := g.subnetwork(0, middle), g.subnetwork(middle, int32(g.rows))
		optimiseLeft := func() error { return left.optimise(ctx) }
		optimiseRight := func() error { return right.optimise(ctx) }
		if err := parallel.Both(len(g.arcs), optimiseLeft, optimiseRight); err != nil {
			return err
		}
		g.adopt(left)
		g.adopt(right)
	}
	g.potential, err = mincost.Improve(ctx, g.arcs, g.Basis)
	return err
}

func (g *network) middle() int32 { return int32(g.rows / 2) }

func (g *network) worthCutting() bool {
	if g.rows <= maxUncutRows {
		return false
	}
	middle, crossing := g.middle(), 0
	for _, a := range g.arcs[:g.columns] {
		if a.Tail < middle && middle < a.Head {
			crossing++
		}
	}
	return crossing*crossingRatio < g.columns
}

// subnetwork copies the arcs among the nodes from first to last. Loops stay behind.
func (g *network) subnetwork(first, last int32) *half {
	h := &half{first: first, parentArcs: make([]int32, 0, len(g.arcs)/2)}
	for n, a := range g.arcs {
		inside := min(a.Tail, a.Head) >= first && max(a.Tail, a.Head) <= last
		if inside && a.Tail != a.Head {
			h.parentArcs = append(h.parentArcs, int32(n))
		}
	}
	rows := int(last - first)
	h.network = allocate(rows, len(h.parentArcs)-rows)
	for n, index := range h.parentArcs {
		a := g.arcs[index]
		a.Tail -= first
		a.Head -= first
		h.arcs[n], h.Flow[n] = a, g.Flow[index]
	}
	return h
}

// adopt takes over the basis of a half.
func (g *network) adopt(h *half) {
	for n, index := range h.parentArcs {
		g.Flow[index] = h.Flow[n]
	}
	for v := int32(1); int(v) <= h.rows; v++ {
		g.TreeArc[h.first+v] = h.parentArcs[h.TreeArc[v]]
	}
}
