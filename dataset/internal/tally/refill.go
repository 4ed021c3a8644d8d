package tally

import (
	"maps"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/integer"
)

// refill is the state of a second reading.
type refill struct {
	missing int64 // how many values are still to come
	limit   int64 // on the tally's capacity
	skipper Skipper
}

// positions is a range of ranks within a cell.
type positions struct{ first, last int64 }

// missed returns the dropped cells that hold an end of a rank's window, and
// where in them those ends may be.
func (t *Tally[K]) missed(ranks []int64, unread Unread[K]) map[int][]positions {
	t.flush()
	cells := make(map[int][]positions)
	for _, ends := range []Ends[K]{unread.Lows, unread.Highs} {
		var at cursor
		for _, k := range ranks {
			t.seek(&at, k, ends)
			i, before := at.cell, at.before
			if c, span := &t.cells[i], t.span(i); c.state == counted && c.count > 0 {
				cells[i] = append(cells[i], positions{k - before - ends.AtMost(span.High), k - before - ends.Below(span.Low)})
			}
		}
	}
	return cells
}

// Missed returns how many dropped values share a cell with an end of a rank's window.
func (t *Tally[K]) Missed(ranks []int64, unread Unread[K]) (count int64) {
	for i := range t.missed(ranks, unread) {
		count += t.cells[i].count
	}
	return count
}

// Reopen prepares for those values to be added again, along with any others,
// which are ignored. It expects to use no more memory than allowed, in keys, and
// returns how much. If a cell does not fit, its sample cuts it into parts and says
// which of them to keep, as in Floyd and Rivest's selection. The skipper takes a
// new sample, in case that too should miss.
func (t *Tally[K]) Reopen(ranks []int64, unread Unread[K], allowed int64, skipper Skipper) (used int64) {
	missed := t.missed(ranks, unread)
	if len(missed) == 0 {
		return 0
	}
	slices.Sort(t.sample)
	t.refill = &refill{skipper: skipper}
	for _, i := range slices.Backward(slices.Sorted(maps.Keys(missed))) {
		t.refill.missing += t.cells[i].count
		used += t.reopen(i, missed[i], allowed-used)
	}
	t.refill.limit = t.capacity + used + used/2
	t.sample = nil
	return used
}

func (t *Tally[K]) reopen(i int, wanted []positions, allowed int64) (used int64) {
	const mostParts, largeSample = 256, 1024
	span, count := t.span(i), t.cells[i].count
	first, _ := slices.BinarySearch(t.sample, span.Low)
	sample := t.sample[first:]
	if end := slices.IndexFunc(sample, func(key K) bool { return key > span.High }); end >= 0 {
		sample = sample[:end]
	}
	if fits := listCost(count) <= allowed; len(sample) == 0 || (fits && len(sample) < largeSample) {
		c := &t.replace(i, []K{span.Low})[0]
		c.reopened = true
		if fits {
			return listCost(count)
		}
		if c.state == kept {
			c.state = counted
		}
		return 0
	}

	parts := int(min(max(allowed/(8*cellCost), 2), mostParts))
	lows := cuts(span, sample, parts)
	cells := t.replace(i, lows)
	used = cellCost * int64(len(cells))
	for j := range cells {
		cells[j].reopened = true
		if cells[j].state == point {
			continue
		}
		from, _ := slices.BinarySearch(sample, lows[j])
		to := len(sample)
		if j+1 < len(lows) {
			to, _ = slices.BinarySearch(sample, lows[j+1])
		}
		cost := listCost(count * int64(to-from+1) / int64(len(sample)+1))
		if used+cost <= allowed && mayHold(wanted, count, from, to, len(sample)) {
			used += cost
		} else {
			cells[j].state = counted
		}
	}
	return used
}

// listCost bounds the capacity of a list of n keys.
func listCost(n int64) int64 { return n + min(n+4, chunkSize) }

// mayHold reports whether a wanted position among count values may fall between
// two ranks of a sample of them. The sample's rank of a position is binomial.
func mayHold(wanted []positions, count int64, from, to, size int) bool {
	const deviations = 4
	bound := func(position int64, sign float64) float64 {
		p := min(max(float64(position)/float64(count), 0), 1)
		return p*float64(size) + sign*deviations*(math.Sqrt(float64(size)*p*(1-p))+1)
	}
	return slices.ContainsFunc(wanted, func(p positions) bool {
		return bound(p.first, -1) <= float64(to) && float64(from) <= bound(p.last, 1)
	})
}

// Refilling reports whether the tally takes part in a second reading.
func (t *Tally[K]) Refilling() bool { return t.refill != nil }

// Reopened returns, in order, the spans whose values are wanted again.
func (t *Tally[K]) Reopened() []Span[K] {
	return t.runs(func(c *cell[K]) bool { return c.reopened })
}

// AddAgain takes the values of a second reading. It may overwrite keys.
func (t *Tally[K]) AddAgain(keys []K) {
	if t.refill == nil {
		return
	}
	var places [chunkSize]int32
	for batch := range slices.Chunk(keys, chunkSize) {
		var n int
		switch i, isShared := t.finder().sharedCell(batch); {
		case !isShared:
			t.finder().locate(places[:], batch)
			for j, key := range batch {
				batch[n], places[n] = key, places[j]
				n += integer.Bit(t.cells[places[j]].reopened)
			}
			t.scatter(batch[:n], places[:], t.cells)
		case t.cells[i].reopened:
			n = len(batch)
			t.put(batch, &t.cells[i])
		}
		t.refill.missing -= int64(n)
		t.refill.skipper.Pick(n, func(i int) { t.AddSample(batch[i]) })
		for t.capacity > t.refill.limit {
			t.dropLargestReopened()
		}
	}
}

func (t *Tally[K]) dropLargestReopened() {
	var largest *cell[K]
	for i := range t.cells {
		if c := &t.cells[i]; c.reopened && c.state == kept && (largest == nil || c.count > largest.count) {
			largest = c
		}
	}
	t.drop(largest)
}

// Close ends a second reading, and reports whether it gave as many values as the first.
func (t *Tally[K]) Close() bool {
	complete := t.refill == nil || t.refill.missing == 0
	t.refill = nil
	for i := range t.cells {
		t.cells[i].reopened = false
	}
	t.updateSieve()
	return complete
}
