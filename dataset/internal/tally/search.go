package tally

import (
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// The loops in this file take most of the time of a run. They have no branches
// that depend on a key, since a median's would be mispredicted half of the time.

// Sift appends the keys within the hull to inside, and counts those below it.
func Sift[K node.Ordered](inside, keys []K, hull Span[K]) (_ []K, below int) {
	start := len(inside)
	inside = slices.Grow(inside, len(keys))
	free, n := inside[start:start+len(keys)], 0
	if numbers, ok := any(keys).([]uint64); ok && hull.Low <= hull.High {
		var done int
		done, n, below = siftFours(any(free).([]uint64), numbers, any(hull).(Span[uint64]))
		keys = keys[done:]
	}
	for _, key := range keys {
		free[n] = key
		isBelow := integer.Bit(key < hull.Low)
		below += isBelow
		n += integer.Bit(key <= hull.High) &^ isBelow
	}
	return inside[:start+n], below
}

// siftFours is Sift's loop for all but the last few keys. Unrolled, and counting
// by the carry flag, it takes half of the time.
func siftFours(inside, keys []uint64, hull Span[uint64]) (done, n, below int) {
	var kept, less uint64
	low, width := hull.Low, hull.High-hull.Low
	step := func(key uint64) {
		inside[kept] = key
		offset, isBelow := bits.Sub64(key, low, 0)
		less, _ = bits.Add64(less, 0, isBelow)
		_, isOutside := bits.Sub64(width, offset, 0)
		kept, _ = bits.Sub64(kept+1, 0, isOutside)
	}
	for ; done < len(keys)-3; done += 4 {
		four := keys[done : done+4]
		step(four[0])
		step(four[1])
		step(four[2])
		step(four[3])
	}
	return done, int(kept), int(less)
}

// locator finds the cells of keys.
type locator[K node.Ordered] struct {
	lows []K

	// A key is in one of the width cells from starts[position >> shift] on. This is
	// Chen and Asau's guide table. Without one, the width is all cells.
	starts []int32
	scale  scale
	shift  uint
	width  int
}

// scale gives keys positions, from 0 at base. All from gapLow to gapHigh share one. That
// is the widest cell, which for floats round 0 has nearly all keys, and few values.
type scale struct{ base, gapLow, gapHigh uint64 }

func (s scale) position(key uint64) uint64 {
	return min(max(key, s.base), s.gapLow) - s.base + max(key, s.gapHigh) - s.gapHigh
}

// newLocator returns a locator for about so many keys.
func newLocator[K node.Ordered](lows []K, keys int64) *locator[K] {
	const slotsPerCell, leastCells, leastKeys = 32, 5, 1 << 13 // below these a table saves nothing
	l := &locator[K]{lows: lows, width: len(lows)}
	numbers, ok := any(lows).([]uint64)
	if !ok || len(lows) < leastCells || keys < leastKeys {
		return l
	}
	// The first and the last cell may be vast, so the slots cover only the others.
	widest := 1
	for i := 2; i < len(numbers)-1; i++ {
		if numbers[i+1]-numbers[i] > numbers[widest+1]-numbers[widest] {
			widest = i
		}
	}
	l.scale = scale{numbers[1] - 1, numbers[widest], numbers[widest+1] - 1}
	extent := l.scale.position(numbers[len(numbers)-1])
	l.shift = uint(bits.Len64(extent / uint64(slotsPerCell*len(lows))))
	l.starts, l.width = make([]int32, extent>>l.shift+1), 1
	slot, last := 0, len(l.starts)-1
	for cell := range numbers {
		through := last // the last slot that starts within the cell
		if cell+1 < len(numbers) {
			through = int(l.scale.position(numbers[cell+1]-1) >> l.shift)
		}
		if cell > 0 {
			l.width = max(l.width, cell+1-int(l.starts[slot-1]))
		}
		for ; slot <= through; slot++ {
			l.starts[slot] = int32(cell)
		}
	}
	for i, start := range l.starts {
		l.starts[i] = min(start, int32(len(lows)-l.width))
	}
	return l
}

// sharedCell returns the cell that holds all of some keys, if there is one, as there
// is for most runs of values that have a trend.
func (l *locator[K]) sharedCell(keys []K) (int, bool) {
	next, found := slices.BinarySearch(l.lows, keys[0])
	next += integer.Bit(found)
	holds := func(low, high K) bool { return low >= l.lows[next-1] && (next == len(l.lows) || high < l.lows[next]) }
	middle, last := keys[len(keys)/2], keys[len(keys)-1]
	return next - 1, len(l.lows) == 1 || (holds(min(middle, last), max(middle, last)) && holds(node.MinMax(keys)))
}

// locate sets the place of each key's cell. The binary searches advance in step,
// so that the processor overlaps them.
func (l *locator[K]) locate(places []int32, keys []K) {
	places = places[:len(keys)]
	if l.starts == nil {
		clear(places)
	} else {
		// In one loop, the compiler would branch rather than let a load wait for min and max.
		starts, scale, shift := l.starts, l.scale, l.shift&63
		for i, key := range any(keys).([]uint64) {
			places[i] = int32(min(scale.position(key)>>shift, uint64(len(starts)-1)))
		}
		for i, slot := range places {
			places[i] = starts[slot]
		}
	}
	for n := l.width; n > 1; n -= n / 2 {
		halve(places, keys, l.lows[n/2:], int32(n/2))
	}
}

func halve[K node.Ordered](places []int32, keys, upper []K, half int32) {
	places = places[:len(keys)]
	for i, key := range keys {
		place := places[i]
		places[i] = place + half&-int32(integer.Bit(upper[place] <= key))
	}
}
