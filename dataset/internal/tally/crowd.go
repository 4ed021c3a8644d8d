package tally

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// Crowd selects for very many groups, in flat arrays and two readings or more.
//
// The first reading counts each group's values in cells that all groups share. That
// puts each rank in a cell. The next reading collects the values of those cells. Any
// that is too large for that is cut into equal parts, which are counted instead, as
// in a radix selection.
type Crowd[K node.Ordered] struct {
	domain Span[K]
	shared *locator[K]
	groups []crowdGroup[K]

	// The first reading fills these, by group.
	extents []Span[K]
	counts  []uint16      // of the shared cells; small, so that they stay in the cache
	carries map[int]int64 // what has overflowed those

	// Later ones look for the values of these cells, which are in the order of groups and keys.
	cells  []crowdCell[K]
	starts []int32  // of each group's cells
	marks  []uint64 // the shared cells that each group's lie in
	keys   []K
	parts  []part[K]
}

// sharedCells is the most of those, so that a word has a mark for each.
const sharedCells = 64

type crowdGroup[K node.Ordered] struct {
	ranks   []int64
	windows []Span[K]
}

// part is a range of keys that holds so many of a group's values.
type part[K node.Ordered] struct {
	Span[K]
	count int64
}

// crowdCell is a part that holds some of its group's ranks.
type crowdCell[K node.Ordered] struct {
	part[K]
	before          int64 // values of the group
	group, from, to int32 // the ranks

	at, filled int32 // its place in keys or in parts, and how many keys have come
	parts      int32 // none if its values are collected
	prefix     uint8 // the bytes that its string keys share
	shift      uint8
}

// NewCrowd returns a crowd whose first reading cuts a sample of the values of all groups evenly.
func NewCrowd[K node.Ordered](domain Span[K], sample []K) *Crowd[K] {
	slices.Sort(sample)
	var lows []K
	for parts := sharedCells; lows == nil || len(lows) > sharedCells; parts-- {
		lows = cuts(domain, sample, parts)
	}
	return &Crowd[K]{domain: domain, shared: newLocator(lows, math.MaxInt64), carries: make(map[int]int64)}
}

// Arrival is a value and its destination in a [Crowd].
type Arrival[K node.Ordered] struct {
	Key         K
	owner, part int32 // a group and a shared cell in the first reading; later a cell and a part of it
}

// Route appends an arrival for each value that this reading wants. Unlike the other
// methods it is safe for concurrent use, also with [Crowd.Add].
func (c *Crowd[K]) Route(arrivals []Arrival[K], keys []K, groups []int32) []Arrival[K] {
	var space, wanted [node.BatchRows]int32
	places := space[:len(keys)]
	c.shared.locate(places, keys)
	if c.starts == nil {
		start := len(arrivals)
		arrivals = slices.Grow(arrivals, len(keys))[:start+len(keys)]
		for i, place := range places {
			arrivals[start+i] = Arrival[K]{keys[i], groups[i], place}
		}
		return arrivals
	}
	n := 0
	for i, place := range places {
		if group := int(groups[i]); group < len(c.marks) {
			wanted[n] = int32(i)
			n += int(c.marks[group] >> (place & 63) & 1)
		}
	}
	for _, i := range wanted[:n] {
		key, first, end := keys[i], c.starts[groups[i]], c.starts[groups[i]+1]
		for n := end - first; n > 1; n -= n / 2 {
			first += n / 2 * int32(integer.Bit(c.cells[first+n/2].Low <= key))
		}
		if cell := &c.cells[first]; cell.Low <= key && key <= cell.High {
			arrivals = append(arrivals, Arrival[K]{key, first, cell.partOf(key)})
		}
	}
	return arrivals
}

func (c *crowdCell[K]) partOf(key K) int32 {
	if c.parts == 0 {
		return 0
	}
	return int32((c.position(key) - c.position(c.Low)) >> c.shift)
}

// position returns a number that never decreases with the cell's keys, and tells its ends apart.
func (c *crowdCell[K]) position(k K) uint64 {
	key := node.KeyOf(k)
	if key.String == "" {
		return key.Uint
	}
	var word [8]byte
	copy(word[:], key.String[c.prefix:])
	return binary.BigEndian.Uint64(word[:])
}

// Add takes what [Crowd.Route] gave.
func (c *Crowd[K]) Add(arrivals []Arrival[K]) {
	if c.starts == nil {
		c.count(arrivals)
		return
	}
	for _, a := range arrivals {
		cell := &c.cells[a.owner]
		switch {
		case cell.parts > 0:
			p := &c.parts[cell.at+a.part]
			p.Span, p.count = p.Join(Span[K]{a.Key, a.Key}), p.count+1
		case int64(cell.filled) < cell.count:
			c.keys[cell.at+cell.filled] = a.Key
			fallthrough
		default:
			cell.filled++
		}
	}
}

func (c *Crowd[K]) count(arrivals []Arrival[K]) {
	for _, a := range arrivals {
		for int(a.owner) >= len(c.extents) {
			c.counts, c.extents = append(c.counts, make([]uint16, sharedCells)...), append(c.extents, c.domain.Empty())
		}
		at := int(a.owner)*sharedCells + int(a.part)
		if c.counts[at]++; c.counts[at] == 0 {
			c.carries[at] += math.MaxUint16 + 1
		}
		extent := &c.extents[a.owner]
		extent.Low, extent.High = min(extent.Low, a.Key), max(extent.High, a.Key)
	}
}

// Groups returns those to which the first reading has given values.
func (c *Crowd[K]) Groups() (groups []int32) {
	for group, extent := range c.extents {
		if extent.Low <= extent.High {
			groups = append(groups, int32(group))
		}
	}
	return groups
}

// Total returns how many values the first reading has given a group.
func (c *Crowd[K]) Total(group int32) (total int64) {
	for i := 0; int(group) < len(c.extents) && i < len(c.shared.lows); i++ {
		total += c.countOf(group, i)
	}
	return total
}

func (c *Crowd[K]) countOf(group int32, cell int) int64 {
	at := int(group)*sharedCells + cell
	if len(c.carries) == 0 {
		return int64(c.counts[at])
	}
	return int64(c.counts[at]) + c.carries[at]
}

// Seek returns the windows of a group's ranks after the first reading. Each later
// one narrows them in place. It is called for the groups in increasing order.
func (c *Crowd[K]) Seek(group int32, ranks []int64) []Span[K] {
	c.groups = append(c.groups, make([]crowdGroup[K], int(group)+1-len(c.groups))...)
	c.groups[group] = crowdGroup[K]{ranks, make([]Span[K], len(ranks))}
	lows, parts := c.shared.lows, c.parts[:0]
	for i := range lows {
		span := c.extents[group]
		span.Low = max(span.Low, lows[i])
		if i+1 < len(lows) {
			span.High = min(span.High, Previous(lows[i+1]))
		}
		parts = append(parts, part[K]{span, c.countOf(group, i)})
	}
	c.parts = parts
	c.descend(&crowdCell[K]{group: group, to: int32(len(ranks))}, parts)
	return c.groups[group].windows
}

// descend gives a cell's ranks the windows of their parts, and makes new cells of those that are no points.
func (c *Crowd[K]) descend(cell *crowdCell[K], parts []part[K]) {
	g, before, from := &c.groups[cell.group], cell.before, cell.from
	for _, p := range parts {
		to := from
		for ; to < cell.to && g.ranks[to] <= before+p.count; to++ {
			g.windows[to] = p.Span
		}
		if to > from && p.Low < p.High {
			c.cells = append(c.cells, crowdCell[K]{part: p, before: before, group: cell.group, from: from, to: to})
		}
		before, from = before+p.count, to
	}
}

// Reopen prepares another reading for the groups that are open, in so many keys of memory.
func (c *Crowd[K]) Reopen(isOpen func(group int32) bool, memory int64) {
	const partCost, leastParts, mostParts = 3, 8, 1 << 12
	c.counts, c.extents = nil, nil
	c.cells = slices.DeleteFunc(c.cells, func(cell crowdCell[K]) bool { return !isOpen(cell.group) })
	sizes := make([]int64, len(c.cells))
	for i := range c.cells {
		sizes[i] = c.cells[i].count
	}
	share := max(FairShare(sizes, min(memory, math.MaxInt32/2)), partCost*leastParts)

	c.starts, c.marks = make([]int32, len(c.groups)+1), make([]uint64, len(c.groups))
	var keys, parts int32
	for i := range c.cells {
		cell := &c.cells[i]
		c.starts[cell.group+1]++
		c.marks[cell.group] |= 1 << (sort.Search(len(c.shared.lows), func(j int) bool { return c.shared.lows[j] > cell.Low }) - 1)
		if cell.count <= share {
			cell.at, keys = keys, keys+int32(cell.count)
			continue
		}
		cell.cut(uint64(min(share/partCost, mostParts)))
		cell.at, parts = parts, parts+cell.parts
	}
	for group := range c.groups {
		c.starts[group+1] += c.starts[group]
	}
	c.keys, c.parts = make([]K, keys), slices.Repeat([]part[K]{{Span: c.domain.Empty()}}, int(parts))
}

// cut divides the cell into no more than so many parts.
func (c *crowdCell[K]) cut(most uint64) {
	low, high := node.KeyOf(c.Low).String, node.KeyOf(c.High).String
	for low != high && low[c.prefix] == high[c.prefix] {
		c.prefix++
	}
	width := c.position(c.High) - c.position(c.Low)
	c.shift = uint8(bits.Len64(width / most))
	c.parts = int32(width>>c.shift) + 1
}

// Close ends a later reading, and reports whether it gave as many values as the first.
func (c *Crowd[K]) Close() bool {
	cells := c.cells
	c.cells = nil
	for i := range cells {
		cell := &cells[i]
		if cell.parts == 0 {
			if int64(cell.filled) != cell.count {
				return false
			}
			g := &c.groups[cell.group]
			selectRanks(c.keys[cell.at:][:cell.count], cell.before, g.ranks[cell.from:cell.to], g.windows[cell.from:cell.to])
			continue
		}
		parts, missing := c.parts[cell.at:][:cell.parts], cell.count
		for _, p := range parts {
			missing -= p.count
		}
		if missing != 0 {
			return false
		}
		c.descend(cell, parts)
	}
	c.keys, c.parts = nil, nil
	return true
}

// FairShare returns the greatest limit on each size that keeps their sum within the total. It sorts them.
func FairShare(sizes []int64, total int64) int64 {
	slices.Sort(sizes)
	for i, size := range sizes {
		if share := total / int64(len(sizes)-i); size > share {
			return share
		}
		total -= size
	}
	return math.MaxInt64
}
