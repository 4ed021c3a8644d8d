package mip

import "container/heap"

// maxSpans bounds the tree's memory to some 200 MB. A node counts as
// nodeSpans spans beside its own.
const (
	maxSpans  = 8 << 20
	nodeSpans = 4
)

// node is a box that is still to be searched.
type node struct {
	spans []span
	bound float64 // no solution in the box is better
	depth int

	// The branching that made the node moved this variable by this much. The
	// move is 0 if there is nothing to learn from it.
	variable int
	move     float64
}

// tree holds the open nodes. It yields the best bound first, until half of its
// memory is used; then the newest first, which adds few nodes.
type tree struct {
	best   byBound
	newest []*node
	spans  int
}

func (t *tree) push(n *node) {
	t.spans += nodeSpans + len(n.spans)
	if t.spans > maxSpans/2 {
		t.newest = append(t.newest, n)
	} else {
		heap.Push(&t.best, n)
	}
}

// pop returns nil if there is no open node.
func (t *tree) pop() (n *node) {
	switch last := len(t.newest) - 1; {
	case last >= 0:
		n, t.newest = t.newest[last], t.newest[:last]
	case len(t.best) > 0:
		n = heap.Pop(&t.best).(*node)
	default:
		return nil
	}
	t.spans -= nodeSpans + len(n.spans)
	return n
}

func (t *tree) full() bool { return t.spans > maxSpans }

// bound returns the least of limit and the bounds of the open nodes.
func (t *tree) bound(limit float64) float64 {
	if len(t.best) > 0 {
		limit = min(limit, t.best[0].bound)
	}
	for _, n := range t.newest {
		limit = min(limit, n.bound)
	}
	return limit
}

// byBound is a heap. Among equal bounds the shallowest node is first, so that
// an endless branch of unbounded integers cannot starve the others.
type byBound []*node

func (h byBound) Len() int      { return len(h) }
func (h byBound) Swap(a, b int) { h[a], h[b] = h[b], h[a] }
func (h *byBound) Push(n any)   { *h = append(*h, n.(*node)) }

func (h byBound) Less(a, b int) bool {
	if h[a].bound != h[b].bound {
		return h[a].bound < h[b].bound
	}
	return h[a].depth < h[b].depth
}

func (h *byBound) Pop() any {
	last := len(*h) - 1
	n := (*h)[last]
	*h = (*h)[:last]
	return n
}
