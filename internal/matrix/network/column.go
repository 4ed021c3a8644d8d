package network

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// This file adds a column to a decomposition. The column's rows have to become a
// path. They are edges of a tree, so they are a path exactly if two nodes meet an
// odd number of them, and only that parity is ever looked at.

// columnState is scratch space for adding one column.
type columnState struct {
	column  int32   // its number, from 1
	newRows []int32 // its rows that no earlier column has
	subtree []int32 // the members that hold its other rows, and those between them
	leaves  []int32
	path    []int32
	isOdd   []bool // for each node; false between uses
}

// memberState is a member's part in the subtree of a column.
type memberState struct {
	column              int32 // the rest is valid only for this column
	firstOnPath, onPath int32 // the list of its edges that are on the path, and their number
	degree, markerXOR   int32 // the number of its markers within the subtree, and their XOR
}

// addColumn adds an edge that closes the column's rows to a cycle, and reports
// whether some realisation allows that. If none does, d is no longer valid. Those
// of the rows that earlier columns have must lie in one component.
func (d *decomposition) addColumn(column []ternary.Entry) bool {
	if len(column) < 2 {
		return true // a path in any tree
	}
	d.column++
	d.newRows, d.subtree = d.newRows[:0], d.subtree[:0]
	for _, entry := range column {
		if d.edges[entry.Index].member == none {
			d.newRows = append(d.newRows, entry.Index)
		} else {
			d.putOnPath(entry.Index)
		}
	}
	if len(d.subtree) == 0 {
		d.newPolygon()
		return true
	}
	d.connectSubtree()
	leaves := d.pruneSubtree()
	switch len(leaves) {
	case 1:
		return d.closeWithin(leaves[0])
	case 2:
		return d.closeAcross(leaves[0])
	}
	return false // each leaf holds an end of the path
}

// enter adds a member to the subtree, and reports whether it is new there.
func (d *decomposition) enter(m int32) bool {
	if d.members[m].column == d.column {
		return false
	}
	d.members[m].memberState = memberState{column: d.column, firstOnPath: none}
	d.subtree = append(d.subtree, m)
	return true
}

func (d *decomposition) putOnPath(e int32) {
	m := d.memberOf(e)
	d.enter(m)
	d.edges[e].nextOnPath = d.members[m].firstOnPath
	d.members[m].firstOnPath = e
	d.members[m].onPath++
}

// pathEdges returns a member's edges on the path, until it is called again.
func (d *decomposition) pathEdges(m int32) []int32 {
	d.path = d.path[:0]
	for e := d.members[m].firstOnPath; e != none; e = d.edges[e].nextOnPath {
		d.path = append(d.path, e)
	}
	return d.path
}

// connectSubtree climbs from all members of the subtree by turns, until they have
// met. So it climbs past their common ancestor no further than it climbed to it.
func (d *decomposition) connectSubtree() {
	pieces := len(d.subtree)
	for k := 0; pieces > 1; k++ {
		marker := d.members[d.subtree[k]].toParent
		if marker == none {
			continue
		}
		if !d.enter(d.memberOf(d.edges[marker].twin)) {
			pieces--
		}
		d.changeDegrees(marker, +1)
	}
}

// changeDegrees adds a pair of markers to the subtree, or removes it.
func (d *decomposition) changeDegrees(marker, change int32) {
	for _, e := range [2]int32{marker, d.edges[marker].twin} {
		m := &d.members[d.memberOf(e)]
		m.degree += change
		m.markerXOR ^= e
	}
}

// pruneSubtree removes, again and again, the leaves that hold no end of the path.
// Where the path runs through such a leaf, its neighbour's marker takes its place
// on the path. It returns the leaves that remain, or the only member that does.
func (d *decomposition) pruneSubtree() []int32 {
	if len(d.subtree) == 1 {
		return d.subtree
	}
	d.leaves = d.leaves[:0]
	for _, m := range d.subtree {
		if d.members[m].degree == 1 {
			d.leaves = append(d.leaves, m)
		}
	}
	kept := 0
	for k := 0; k < len(d.leaves); k++ {
		leaf := d.leaves[k]
		marker := d.members[leaf].markerXOR
		twin := d.edges[marker].twin
		if d.members[leaf].onPath > 0 {
			if !d.pathJoinsEnds(leaf, marker) {
				d.leaves[kept] = leaf
				kept++
				continue
			}
			d.putOnPath(twin)
		}
		d.changeDegrees(marker, -1)
		neighbour := d.memberOf(twin)
		switch d.members[neighbour].degree {
		case 0:
			return append(d.leaves[:0], neighbour)
		case 1:
			d.leaves = append(d.leaves, neighbour)
		}
	}
	return d.leaves[:kept]
}

// pathJoinsEnds reports whether a member's edges on the path, of which it has
// some, lead from one end of a marker to the other.
func (d *decomposition) pathJoinsEnds(m, marker int32) bool {
	switch d.members[m].kind {
	case bond:
		return true
	case polygon:
		return d.members[m].onPath == d.members[m].size-1
	}
	odd, isPath := d.oddNodes(m)
	return isPath && samePair(odd, d.endsOf(marker))
}

// noNodes is the pair of ends of an empty path.
var noNodes = [2]int32{none, none}

func samePair(a, b [2]int32) bool { return a == b || a == [2]int32{b[1], b[0]} }

// oddNodes returns the ends of the path within a rigid member, and false if its
// edges there are no path.
func (d *decomposition) oddNodes(m int32) (odd [2]int32, isPath bool) {
	edges := d.pathEdges(m)
	for _, e := range edges {
		d.edges[e].ends = d.endsOf(e)
		for _, node := range d.edges[e].ends {
			d.isOdd[node] = !d.isOdd[node]
		}
	}
	odd = noNodes
	count := 0
	for _, e := range edges {
		for _, node := range d.edges[e].ends {
			if d.isOdd[node] {
				d.isOdd[node] = false
				odd[count%2] = node
				count++
			}
		}
	}
	return odd, count <= 2
}

// newPolygon returns a new polygon of the new rows and the column's own edge.
func (d *decomposition) newPolygon() int32 {
	m := d.newMember(polygon)
	for _, row := range d.newRows {
		d.insert(row, m)
	}
	d.newEdge(m)
	return m
}

// addClosingEdge adds to a bond or a rigid member the edge that joins the ends of
// the path: the column's own, or a marker for it and the new rows in series.
func (d *decomposition) addClosingEdge(m int32, ends [2]int32) {
	var e int32
	if len(d.newRows) == 0 {
		e = d.newEdge(m)
	} else {
		e, _ = d.link(m, d.newPolygon())
	}
	d.edges[e].ends = ends
}

// closeWithin closes a path whose ends are both in one member.
func (d *decomposition) closeWithin(m int32) bool {
	switch d.members[m].kind {
	case bond:
		d.addClosingEdge(m, noNodes)
	case polygon:
		// The closing edge is parallel to the path, and to the rest of the polygon.
		path := d.pathEdges(m)
		var parallel int32
		if d.members[m].onPath == d.members[m].size-1 {
			parallel = d.bundleOthers(m, path)
		} else {
			parallel = d.bundle(m, path)
		}
		d.addClosingEdge(d.bondAround(parallel), noNodes)
	case rigid:
		ends, isPath := d.oddNodes(m)
		if !isPath {
			return false
		}
		d.addClosingEdge(m, ends)
	}
	return true
}

// bondAround returns a bond whose edges are parallel to an edge of a polygon.
func (d *decomposition) bondAround(e int32) int32 {
	if twin := d.edges[e].twin; twin != none && d.members[d.memberOf(twin)].kind == bond {
		return d.memberOf(twin)
	}
	d.split(d.memberOf(e), bond, e)
	return d.memberOf(e)
}

// closeAcross closes a path that starts in one leaf of the subtree and ends in the
// only other. The members on the way are merged into one rigid member.
func (d *decomposition) closeAcross(leaf int32) bool {
	out := d.members[leaf].markerXOR
	start, exit, ok := d.makeRigid(leaf, none, out)
	if !ok {
		return false
	}
	var merged int32
	for out != none {
		in := d.edges[out].twin
		m := d.memberOf(in)
		nextOut := int32(none)
		if d.members[m].degree == 2 {
			nextOut = d.members[m].markerXOR ^ in
		}
		entry, nextExit, ok := d.makeRigid(m, in, nextOut)
		if !ok {
			return false
		}
		merged = d.merge(out, exit, entry)
		out, exit = nextOut, nextExit
	}
	d.addClosingEdge(merged, [2]int32{start, exit})
	return true
}

// makeRigid lays out a member so that the path enters it at an end of the marker
// in, and leaves it at an end of the marker out. Where the path starts or ends,
// the marker is none. Whatever is still free to move is split off. It returns
// the nodes of entry and exit, and false if there is no such layout.
func (d *decomposition) makeRigid(m, in, out int32) (entry, exit int32, ok bool) {
	switch d.members[m].kind {
	case polygon:
		entry, exit = d.layOutPolygon(m, in, out)
		return entry, exit, true
	case bond:
		entry, exit = d.layOutBond(m, in, out, d.members[m].onPath > 0)
		return entry, exit, true
	}

	odd, isPath := d.oddNodes(m)
	if !isPath {
		return none, none, false
	}
	entries, exits := odd, odd
	if in != none {
		entries = d.endsOf(in)
	}
	if out != none {
		exits = d.endsOf(out)
	}
	if in != none && out != none && samePair(entries, exits) {
		// The rest of the member can be turned over between two parallel markers.
		rest, _ := d.split(m, bond, in, out)
		d.edges[rest].ends = entries
		entry, exit = d.layOutBond(d.memberOf(in), in, out, odd != noNodes)
		return entry, exit, odd == noNodes || samePair(odd, entries)
	}
	for _, entry := range entries {
		for _, exit := range exits {
			passesThrough := entry == exit && odd == noNodes
			if passesThrough || samePair(odd, [2]int32{entry, exit}) {
				return entry, exit, true
			}
		}
	}
	return none, none, false
}

// layOutPolygon puts the edges in the order in, path, out, others.
func (d *decomposition) layOutPolygon(m, in, out int32) (entry, exit int32) {
	isNone := func(e int32) bool { return e == none }
	path := d.bundle(m, d.pathEdges(m))
	others := d.bundleOthers(m, slices.DeleteFunc([]int32{in, path, out}, isNone))
	cycle := slices.DeleteFunc([]int32{path, out, others, in}, isNone)

	entry = d.newNode()
	node := entry
	for k, e := range cycle {
		next := entry
		if k+1 < len(cycle) {
			next = d.newNode()
		}
		d.edges[e].ends = [2]int32{node, next}
		node = next
	}
	d.members[d.memberOf(cycle[0])].kind = rigid
	if path == none {
		return entry, entry
	}
	return entry, d.edges[path].ends[1]
}

// layOutBond gives a bond its two nodes. The path either crosses from one to the
// other, or only passes through one.
func (d *decomposition) layOutBond(m, in, out int32, crosses bool) (entry, exit int32) {
	others := d.bundleOthers(m, []int32{in, out})
	ends := [2]int32{d.newNode(), d.newNode()}
	for _, e := range [3]int32{in, out, others} {
		d.edges[e].ends = ends
	}
	d.members[d.memberOf(in)].kind = rigid
	if crosses {
		return ends[0], ends[1]
	}
	return ends[0], ends[0]
}
