package tally

import (
	"math"
	"math/bits"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// Sieve says which values a tally has only to count, so that others can do that on
// any core. A cell that is only counted stays so, and therefore an old sieve serves too.
type Sieve[K node.Ordered] struct {
	Hull Span[K] // holds all values that are wanted; it may be empty
	gaps *gapTable
}

// Sifted counts the values that a sieve held back.
type Sifted[K node.Ordered] struct {
	Below, Above int32 // the hull
	Gaps         []Gap[K]
}

// Gap counts values that are in one cell with Key.
type Gap[K node.Ordered] struct {
	Key   K
	Count int32
}

func (s *Sifted[K]) total() int64 {
	total := int64(s.Below) + int64(s.Above)
	for _, gap := range s.Gaps {
		total += int64(gap.Count)
	}
	return total
}

// Sieve returns the tally's sieve.
func (t *Tally[K]) Sieve() Sieve[K] {
	if t.refill != nil {
		spans := t.Reopened()
		return Sieve[K]{Hull: spans[0].Join(spans[len(spans)-1])}
	}
	return t.sieve
}

// updateSieve leaves out the first and the last cell, if their values were dropped.
func (t *Tally[K]) updateSieve() {
	hull, last := t.pool.domain, len(t.cells)-1
	if last == 0 && t.cells[0].state == counted {
		t.sieve = Sieve[K]{Hull: hull.Empty()}
		return
	}
	if t.cells[0].state == counted {
		hull.Low = t.lows[1]
	}
	if t.cells[last].state == counted {
		hull.High = Previous(t.lows[last])
	}
	t.sieve = Sieve[K]{Hull: hull, gaps: t.newGapTable()}
	t.hadGaps = t.hadGaps || t.sieve.gaps != nil
}

// gapSlots is how finely a gapTable cuts the keys.
const gapSlots = 1024

// gapTable finds the values that fall between the brackets of several ranks. A key
// has the slot (key − base) >> shift, and the last slot takes all that lie outside.
type gapTable struct {
	base  uint64
	shift uint
	slots [gapSlots]uint8 // the gap that holds all of the slot, from 1; or 0
	lows  []uint64        // of each gap's cell
}

// newGapTable returns nil unless a table would spare many values.
func (t *Tally[K]) newGapTable() *gapTable {
	const leastValues, leastShare = 1 << 16, 16
	lows, ok := any(t.lows).([]uint64)
	last := len(lows) - 1
	if !ok || last < 2 || t.total < leastValues {
		return nil
	}
	table := &gapTable{base: lows[1], shift: uint(bits.Len64((lows[last] - lows[1]) / (gapSlots - 1)))}
	var spared int64
	for i := 1; i < last && len(table.lows) < math.MaxUint8; i++ {
		first, end := (lows[i]-table.base)>>table.shift, (lows[i+1]-table.base)>>table.shift
		if first<<table.shift != lows[i]-table.base {
			first++
		}
		if t.cells[i].state != counted || first >= end {
			continue
		}
		table.lows = append(table.lows, lows[i])
		spared += t.cells[i].count
		for slot := first; slot < end; slot++ {
			table.slots[slot] = uint8(len(table.lows))
		}
	}
	if spared < t.total/leastShare {
		return nil
	}
	return table
}

// Thin returns keys of the hull without those between brackets, which it counts in gaps. It overwrites them.
func (s Sieve[K]) Thin(keys []K, gaps []Gap[K]) ([]K, []Gap[K]) {
	if s.gaps == nil {
		return keys, gaps
	}
	var counts [math.MaxUint8 + 1]int32
	n := s.gaps.thin(any(keys).([]uint64), &counts)
	for i, low := range any(s.gaps.lows).([]K) {
		gaps = append(gaps, Gap[K]{low, counts[1+i]})
	}
	return keys[:n], gaps
}

func (g *gapTable) thin(keys []uint64, counts *[math.MaxUint8 + 1]int32) (n int) {
	base, shift := g.base, g.shift&63
	for _, key := range keys {
		gap := g.slots[min((key-base)>>shift, gapSlots-1)]
		counts[gap]++
		keys[n] = key
		n += integer.Bit(gap == 0)
	}
	return n
}
