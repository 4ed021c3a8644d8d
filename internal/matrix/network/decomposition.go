package network

import "slices"

// decomposition stands for all graphs that realise the columns so far. It is a
// tree of small graphs, its members, for each connected component: Bixby and
// Wagner's t-decomposition, also known as an SPQR tree.
//
// Neighbouring members each have a marker edge for the other. To get a graph,
// lay the two markers of each pair on each other, either way round, and delete
// them. The edges of a polygon may stand in any order. By Whitney's theorem
// these choices give every realisation, as long as no two polygons are neighbours.
type decomposition struct {
	edges   []edge // those of the rows come first
	rows    int
	members []member

	// Members are merged, and the nodes of rigid members are identified.
	mergedMembers, mergedNodes unionFind

	columnState
}

// kind is the shape of a member.
type kind uint8

const (
	polygon kind = iota // a cycle of three or more edges
	bond                // three or more parallel edges
	rigid               // a 3-connected graph, which may have parallel edges
)

type edge struct {
	member int32    // none for a row that is in no column yet, and for a deleted marker
	twin   int32    // the other marker of the pair, or none
	ends   [2]int32 // set only in rigid members

	nextOnPath int32 // in the member's list for the current column
}

type member struct {
	kind     kind
	toParent int32 // the marker for the parent, or none at a root

	// A polygon or a bond has no order to keep, and so no list of its edges.
	// When all but one are known, their XOR gives the last.
	size, edgeXOR int32

	memberState
}

func newDecomposition(rows, columns int) *decomposition {
	// A column adds one edge, and there are about as many members as rows, with
	// a pair of markers each.
	d := &decomposition{rows: rows, edges: make([]edge, rows, 3*rows+columns), members: make([]member, 0, rows)}
	for row := range d.edges {
		d.edges[row] = edge{member: none, twin: none}
	}
	return d
}

func (d *decomposition) memberOf(e int32) int32 { return d.mergedMembers.find(d.edges[e].member) }

func (d *decomposition) endsOf(e int32) [2]int32 {
	ends := d.edges[e].ends
	return [2]int32{d.mergedNodes.find(ends[0]), d.mergedNodes.find(ends[1])}
}

func (d *decomposition) newMember(k kind) int32 {
	d.members = append(d.members, member{kind: k, toParent: none})
	return d.mergedMembers.add()
}

func (d *decomposition) newNode() int32 {
	d.isOdd = append(d.isOdd, false)
	return d.mergedNodes.add()
}

func (d *decomposition) newEdge(m int32) int32 {
	e := int32(len(d.edges))
	d.edges = append(d.edges, edge{twin: none})
	d.insert(e, m)
	return e
}

func (d *decomposition) insert(e, m int32) {
	d.edges[e].member = m
	d.members[m].size++
	d.members[m].edgeXOR ^= e
}

// link makes one member the child of another, and returns their new markers.
func (d *decomposition) link(parent, child int32) (inParent, inChild int32) {
	inParent, inChild = d.newEdge(parent), d.newEdge(child)
	d.edges[inParent].twin = inChild
	d.edges[inChild].twin = inParent
	d.members[child].toParent = inChild
	return inParent, inChild
}

// split moves some edges of member m to a new neighbour of the given kind. It
// returns the marker that replaces them in m, and that marker's twin.
func (d *decomposition) split(m int32, k kind, edges ...int32) (inOld, inNew int32) {
	part := d.newMember(k)
	for _, e := range edges {
		d.members[m].size--
		d.members[m].edgeXOR ^= e
		d.insert(e, part)
	}
	if toParent := d.members[m].toParent; slices.Contains(edges, toParent) {
		d.members[part].toParent = toParent
		inNew, inOld = d.link(part, m)
		return inOld, inNew
	}
	return d.link(m, part)
}

// bundle returns one edge of polygon m that stands for the given ones, or none
// if there are none.
func (d *decomposition) bundle(m int32, edges []int32) int32 {
	switch len(edges) {
	case 0:
		return none
	case 1:
		return edges[0]
	}
	marker, _ := d.split(m, polygon, edges...)
	return marker
}

// bundleOthers returns one edge that stands for all edges of a polygon or bond
// but the given ones, and is in the same member as those; or none if there are
// no others. Its time does not depend on the number of others.
func (d *decomposition) bundleOthers(m int32, edges []int32) int32 {
	switch int(d.members[m].size) - len(edges) {
	case 0:
		return none
	case 1:
		other := d.members[m].edgeXOR
		for _, e := range edges {
			other ^= e
		}
		return other
	}
	_, marker := d.split(m, d.members[m].kind, edges...)
	return marker
}

// merge joins two rigid members along a marker and its twin, so that a given end
// of the marker meets a given end of the twin. It returns the joint member.
func (d *decomposition) merge(marker, end, twinEnd int32) int32 {
	twin := d.edges[marker].twin
	otherEnd, otherTwinEnd := d.opposite(marker, end), d.opposite(twin, twinEnd)
	d.mergedNodes.union(end, twinEnd)
	d.mergedNodes.union(otherEnd, otherTwinEnd)

	parent, child := d.memberOf(marker), d.memberOf(twin)
	if d.members[parent].toParent == marker {
		parent, child = child, parent
	}
	d.mergedMembers.union(parent, child)
	d.edges[marker].member = none
	d.edges[twin].member = none
	return parent
}

// opposite returns the end of an edge that is not the given one.
func (d *decomposition) opposite(e, end int32) int32 {
	ends := d.endsOf(e)
	if ends[0] == d.mergedNodes.find(end) {
		return ends[1]
	}
	return ends[0]
}

// rowEnds picks one of the graphs, and returns the ends of each row's edge in it
// and a number greater than any node's. The rows form a forest.
func (d *decomposition) rowEnds() (ends [][2]int32, nodes int) {
	// The edges of a bond all join its two nodes. A polygon grows as a path from
	// its first node to its second, and is then closed.
	span := make([][2]int32, len(d.members))
	for m := range span {
		switch d.members[m].kind {
		case bond:
			span[m] = [2]int32{d.newNode(), d.newNode()}
		case polygon:
			first := d.newNode()
			span[m] = [2]int32{first, first}
		}
	}
	for e := range int32(len(d.edges)) {
		if d.edges[e].member == none {
			continue
		}
		switch m := d.memberOf(e); d.members[m].kind {
		case bond:
			d.edges[e].ends = span[m]
		case polygon:
			next := d.newNode()
			d.edges[e].ends = [2]int32{span[m][1], next}
			span[m][1] = next
		}
	}
	for m := range span {
		if d.members[m].kind == polygon {
			d.mergedNodes.union(span[m][0], span[m][1])
		}
	}
	for _, e := range d.edges {
		if e.member != none && e.twin != none {
			d.mergedNodes.union(e.ends[0], d.edges[e.twin].ends[0])
			d.mergedNodes.union(e.ends[1], d.edges[e.twin].ends[1])
		}
	}

	ends = make([][2]int32, d.rows)
	for row := range int32(d.rows) {
		if d.edges[row].member == none {
			d.edges[row].ends = [2]int32{d.newNode(), d.newNode()}
		}
		ends[row] = d.endsOf(row)
	}
	return ends, len(d.mergedNodes)
}

// unionFind holds disjoint sets, as the parent of each element.
type unionFind []int32

func (u *unionFind) add() int32 {
	element := int32(len(*u))
	*u = append(*u, element)
	return element
}

func (u unionFind) find(element int32) int32 {
	for u[element] != element {
		u[element] = u[u[element]]
		element = u[element]
	}
	return element
}

// union joins two sets, under the representative of the first.
func (u unionFind) union(a, b int32) { u[u.find(b)] = u.find(a) }
