package mincost

// node is a node's place in the spanning tree.
type node struct {
	parent int32
	arc    int32 // joins the node and its parent
	size   int32 // of the subtree
	last   int32 // node of the subtree, in preorder

	up, down int64 // the arc's residual capacities, to the parent and from it
}

// tree is a rooted spanning tree, threaded in preorder: next and previous link the
// nodes in a ring, of which each subtree is one stretch.
type tree struct {
	root           int32
	nodes          []node
	next, previous []int32
}

func newTree(nodes int, root int32) tree {
	links := make([]int32, 2*nodes)
	t := tree{root: root, nodes: make([]node, nodes), next: links[:nodes], previous: links[nodes:]}
	t.nodes[root].parent, t.nodes[root].arc = none, none
	return t
}

func (t *tree) link(u, v int32) { t.next[u], t.previous[v] = v, u }

// thread derives the ring, and each subtree's size and last node, from the parents.
// It adds a node to its parent's stretch once all its own children are added.
func (t *tree) thread() {
	waiting := make([]int32, len(t.nodes)) // children yet to be added
	for v := range t.nodes {
		n := &t.nodes[v]
		n.size, n.last = 1, int32(v)
		if n.parent != none {
			waiting[n.parent]++
		}
	}
	for v := range int32(len(t.nodes)) {
		for v != t.root && waiting[v] == 0 {
			n := &t.nodes[v]
			parent := &t.nodes[n.parent]
			t.link(parent.last, v)
			parent.last = n.last
			parent.size += n.size
			waiting[v] = none
			waiting[n.parent]--
			v = n.parent
		}
	}
	t.link(t.nodes[t.root].last, t.root)
}

// cut takes the subtree of top out of the ring, and out of the sizes below the apex.
func (t *tree) cut(top, apex int32) {
	nodes := t.nodes
	subtree, before := nodes[top], t.previous[top]
	t.link(before, t.next[subtree.last])
	for u := subtree.parent; u != apex; u = nodes[u].parent {
		nodes[u].size -= subtree.size
	}
	t.replaceLast(subtree.parent, subtree.last, before)
}

// graft puts a subtree that was cut back as the first child of its top's new parent.
func (t *tree) graft(top, apex int32) {
	nodes := t.nodes
	subtree := nodes[top]
	t.link(subtree.last, t.next[subtree.parent])
	t.link(subtree.parent, top)
	for u := subtree.parent; u != apex; u = nodes[u].parent {
		nodes[u].size += subtree.size
	}
	t.replaceLast(subtree.parent, subtree.parent, subtree.last)
}

// replaceLast gives a new last node to v and its ancestors, if theirs is the old one.
func (t *tree) replaceLast(v, old, last int32) {
	for nodes := t.nodes; v != none && nodes[v].last == old; v = nodes[v].parent {
		nodes[v].last = last
	}
}

// reroot makes v the top of a subtree that was cut at top, by reversing the path
// between them. The place gives v its new parent, arc and residual capacities.
//
// In the new preorder each node of the path follows its former child, with what
// remains of its stretch: the parts before and after that child's.
func (t *tree) reroot(top, v int32, place node) {
	nodes := t.nodes
	size := nodes[top].size
	place.size = size
	end := nodes[v].last // of the new stretch so far
	before, after := t.previous[v], t.next[end]
	u := v
	for u != top {
		old := nodes[u]
		nodes[u] = place
		place = node{parent: u, arc: old.arc, size: size - old.size, up: old.down, down: old.up}

		u = old.parent
		beforeParent := t.previous[u]
		t.link(end, u)
		end, before = before, beforeParent
		if last := nodes[u].last; last != old.last {
			t.link(end, after)
			end, after = last, t.next[last]
		}
	}
	nodes[top] = place
	for ; u != v; u = nodes[u].parent {
		nodes[u].last = end
	}
	nodes[v].last = end
}

// shift adds an amount to the potentials of the subtree of top or, which comes to
// the same, subtracts it from all others, if they are fewer.
func (t *tree) shift(potential []int64, top int32, amount int64) {
	first, last, count := top, t.nodes[top].last, int(t.nodes[top].size)
	if others := len(t.nodes) - count; others < count {
		first, last = t.next[last], t.previous[first]
		count, amount = others, -amount
	}
	// Each link has to be loaded before the next, so two walks, one from each end,
	// take the time of one.
	next, previous := t.next, t.previous
	for range count / 2 {
		potential[first] += amount
		potential[last] += amount
		first, last = next[first], previous[last]
	}
	if count%2 == 1 {
		potential[first] += amount
	}
}
