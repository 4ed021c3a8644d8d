package tally

import (
	"slices"
	"sort"

	"github.com/pindown-opt/pindown/dataset/node"
)

// Ends is the low ends, or the high ends, of a set of blocks.
type Ends[K node.Ordered] struct {
	Keys   []K     // in increasing order
	Counts []int64 // Counts[i] is how many values the blocks of Keys[:i+1] have
}

// AtMost returns how many values have an end of at most x.
func (e Ends[K]) AtMost(x K) int64 {
	return e.before(sort.Search(len(e.Keys), func(i int) bool { return e.Keys[i] > x }))
}

// Below returns how many values have an end below x.
func (e Ends[K]) Below(x K) int64 {
	i, _ := slices.BinarySearch(e.Keys, x)
	return e.before(i)
}

// Total returns how many values there are.
func (e Ends[K]) Total() int64 { return e.before(len(e.Keys)) }

func (e Ends[K]) before(i int) int64 {
	if i == 0 {
		return 0
	}
	return e.Counts[i-1]
}

// Unread is the values that are not in a tally.
type Unread[K node.Ordered] struct {
	Lows, Highs Ends[K]
	Unbounded   int64 // more of them, which may be anything
}

// Windows returns where the k-th smallest of all values lies, for each k of the
// ranks: from the k-th smallest low to the k-th smallest high [2.1]. A dropped value
// has the ends of its cell.
func (t *Tally[K]) Windows(ranks []int64, unread Unread[K]) []Span[K] {
	const mostCopied = 1 << 18
	windows := make([]Span[K], len(ranks))
	hasAll := len(t.cells) == 1 && t.cells[0].state == kept && unread.Unbounded+unread.Lows.Total() == 0
	if hasAll && t.total <= mostCopied {
		t.pool.scratch.With(int(t.total), func(keys []K) {
			keys = keys[:0]
			for chunk := range t.Kept {
				keys = append(keys, chunk...)
			}
			selectRanks(keys, 0, ranks, windows)
		})
		return windows
	}
	t.flush()
	var lows, highs cursor
	for i, k := range ranks {
		windows[i].Low = t.kth(k-unread.Unbounded, unread.Lows, false, &lows)
	}
	for i, k := range ranks {
		windows[i].High = t.kth(k, unread.Highs, true, &highs)
	}
	return windows
}

// kth returns the k-th smallest among the ends and the tally's values.
func (t *Tally[K]) kth(k int64, ends Ends[K], high bool, at *cursor) K {
	switch {
	case k <= 0:
		return t.pool.domain.Low
	case k > t.total+ends.Total():
		return t.pool.domain.High
	}
	const parts = 16
	for t.seek(at, k, ends); t.cells[at.cell].values.full != nil; t.seek(at, k, ends) {
		t.split(at.cell, parts)
	}
	i, before := at.cell, at.before

	// The cell's values in order, each with the same multiplicity.
	c := &t.cells[i]
	values, multiplicity := c.values.tail, int64(1)
	slices.Sort(values)
	if c.state != kept && c.count > 0 {
		span := t.span(i)
		values, multiplicity = []K{max(span.Low, t.observed.Low)}, c.count
		if high {
			values[0] = min(span.High, t.observed.High)
		}
	}
	reaches := func(x K) bool {
		own := sort.Search(len(values), func(j int) bool { return values[j] > x })
		return before+int64(own)*multiplicity+ends.AtMost(x) >= k
	}
	least := t.pool.domain.High
	for _, candidates := range [][]K{values, ends.Keys} {
		if j := sort.Search(len(candidates), func(j int) bool { return reaches(candidates[j]) }); j < len(candidates) {
			least = min(least, candidates[j])
		}
	}
	return least
}

// cursor is a cell, and the count of those before it.
type cursor struct {
	cell   int
	before int64
}

// seek moves a cursor on to the cell of the k-th smallest.
func (t *Tally[K]) seek(at *cursor, k int64, ends Ends[K]) {
	for last := len(t.cells) - 1; at.cell < last; at.cell++ {
		through := at.before + t.cells[at.cell].count
		if through+ends.Total() >= k && through+ends.Below(t.lows[at.cell+1]) >= k {
			return
		}
		at.before = through
	}
}

// Brackets returns, in order, the longest spans within which no value was dropped.
func (t *Tally[K]) Brackets() []Span[K] {
	return t.runs(func(c *cell[K]) bool { return c.state != counted })
}

func (t *Tally[K]) runs(member func(*cell[K]) bool) []Span[K] {
	var spans []Span[K]
	for i := range t.cells {
		switch {
		case !member(&t.cells[i]):
		case i > 0 && member(&t.cells[i-1]):
			spans[len(spans)-1].High = t.span(i).High
		default:
			spans = append(spans, t.span(i))
		}
	}
	return spans
}
