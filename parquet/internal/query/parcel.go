package query

import (
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/tally"
)

// parcelRows is how many rows are decoded before the tallies take them.
const parcelRows = 1 << 17

// parcel is the selected values of some rows.
type parcel[K datatype.Ordered] struct {
	task     int
	keys     []K
	segments []segment // of keys
	observed tally.Span[K]
	samples  []sample[K]
	advances []advance[K]
	findings layout.Findings
}

// segment is one group's keys, and the counts of those that were sifted out.
type segment struct {
	group        int32
	length       int32
	below, above int32
}

type sample[K datatype.Ordered] struct {
	group int32
	key   K
}

// advance is how much of a block is in a parcel.
type advance[K datatype.Ordered] struct {
	block        int
	rows, values int64
	observed     tally.Span[K]
}

// footprint returns about how much memory parcels take, in keys.
func footprint[K datatype.Ordered](parcels []*parcel[K]) (size int64) {
	const perParcel, perSegment = 64, 2
	for _, p := range parcels {
		size += int64(perParcel + cap(p.keys) + perSegment*cap(p.segments))
	}
	return size
}

// packer fills one parcel after another. It only counts the values outside their group's hull.
type packer[K datatype.Ordered] struct {
	domain  tally.Span[K]
	skipper tally.Skipper
	parcel  *parcel[K] // nil unless one is open
	rows    int
	hulls   []tally.Span[K] // by group; those past the end want every value

	// The values of blocks with mixed groups wait here, in the order of their rows.
	mixedKeys   []K
	mixedGroups []int32
	counts      [][3]int32 // for each group: below, inside and above
}

func (k *packer[K]) open(p *parcel[K], task int, hulls []tally.Span[K]) {
	*p = parcel[K]{
		task: task, observed: k.domain.Empty(),
		keys: p.keys[:0], segments: p.segments[:0], samples: p.samples[:0], advances: p.advances[:0],
	}
	k.parcel, k.rows, k.hulls = p, 0, hulls
}

// advance notes a batch of a block, of which so many values were selected.
func (k *packer[K]) advance(block int, batch *layout.Batch[K], selected int) {
	p := k.parcel
	if n := len(p.advances); n == 0 || p.advances[n-1].block != block {
		p.advances = append(p.advances, advance[K]{block: block, observed: k.domain.Empty()})
	}
	a := &p.advances[len(p.advances)-1]
	k.rows += batch.Rows
	a.rows += int64(batch.Rows)
	a.values += int64(selected)
	if selected > 0 {
		a.observed = a.observed.Join(tally.Span[K]{Low: batch.Low, High: batch.High})
		p.observed = p.observed.Join(a.observed)
	}
}

func (k *packer[K]) addSample(group int32, key K) {
	k.parcel.samples = append(k.parcel.samples, sample[K]{group, datatype.Detached(key)})
}

// add takes values of one group.
func (k *packer[K]) add(keys []K, group int32) {
	p, hull := k.parcel, k.domain
	if int(group) < len(k.hulls) {
		hull = k.hulls[group]
	}
	k.skipper.Pick(len(keys), func(i int) { k.addSample(group, keys[i]) })
	before := len(p.keys)
	var below int
	p.keys, below = tally.Sift(p.keys, keys, hull)
	inside := len(p.keys) - before
	datatype.Detach(p.keys[before:])

	if n := len(p.segments); n == 0 || p.segments[n-1].group != group {
		p.segments = append(p.segments, segment{group: group})
	}
	s := &p.segments[len(p.segments)-1]
	s.length += int32(inside)
	s.below += int32(below)
	s.above += int32(len(keys) - inside - below)
}

// addMixed takes values and their groups, which are less than end. It overwrites both.
func (k *packer[K]) addMixed(keys []K, groups []int32, end int) {
	k.skipper.Pick(len(keys), func(i int) { k.addSample(groups[i], keys[i]) })
	if more := end - len(k.counts); more > 0 {
		k.counts = append(k.counts, make([][3]int32, more)...)
	}
	n := siftMixed(keys, groups, k.hulls, k.counts)
	datatype.Detach(keys[:n])
	k.mixedKeys, k.mixedGroups = append(k.mixedKeys, keys[:n]...), append(k.mixedGroups, groups[:n]...)
}

// siftMixed is [tally.Sift] with a hull for each group. It returns how many values it moved to the front.
func siftMixed[K datatype.Ordered](keys []K, groups []int32, hulls []tally.Span[K], counts [][3]int32) (n int) {
	groups = groups[:len(keys)]
	for i, key := range keys {
		group, side := groups[i], 1
		if uint(group) < uint(len(hulls)) {
			hull := &hulls[group]
			side = bit(key >= hull.Low) << bit(key > hull.High)
		}
		counts[group][side]++
		keys[n], groups[n] = key, group
		n += side & 1
	}
	return n
}

// close returns the parcel, into which it moves the values of mixed groups by a counting sort.
func (k *packer[K]) close() *parcel[K] {
	p := k.parcel
	next := int32(len(p.keys))
	for group := range k.counts {
		count := &k.counts[group]
		if *count != [3]int32{} {
			p.segments = append(p.segments, segment{group: int32(group), below: count[0], length: count[1], above: count[2]})
		}
		count[0], next = next, next+count[1] // now the place of the group's next key
	}
	p.keys = slices.Grow(p.keys, len(k.mixedKeys))[:next]
	for i, group := range k.mixedGroups {
		p.keys[k.counts[group][0]] = k.mixedKeys[i]
		k.counts[group][0]++
	}
	k.parcel, k.counts, k.mixedKeys, k.mixedGroups = nil, k.counts[:0], k.mixedKeys[:0], k.mixedGroups[:0]
	return p
}
