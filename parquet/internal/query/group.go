package query

import (
	"cmp"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/tally"
)

// group is one selection problem. A run without groups has a single one.
type group[K datatype.Ordered] struct {
	Group
	tally *tally.Tally[K]

	// Its blocks of known count, in the order of their lows and of their highs.
	byLow, byHigh []int
	lows, highs   []K
	uncounted     rowProgress // of its other blocks

	spans []tally.Span[K] // the windows
	open  []int           // those that have to narrow

	tasks, lastTask int   // how many tasks gave it values, and the last of them
	narrowedTo      int64 // the tally's memory when it last narrowed
	narrowedAt      int64 // and its number of values
}

func (r *run[K]) group(id int32) *group[K] {
	for int(id) >= len(r.groups) {
		r.groups = append(r.groups, nil)
	}
	if r.groups[id] == nil {
		r.groups[id] = &group[K]{Group: Group{Label: r.registry.label(id)}, tally: tally.New(r.pool), lastTask: -1}
		r.sorted = append(r.sorted, r.groups[id])
		r.unsorted = true
	}
	return r.groups[id]
}

// allGroups returns the groups in the order of their labels, which unlike their
// IDs does not depend on timing.
func (r *run[K]) allGroups() []*group[K] {
	if r.unsorted {
		slices.SortFunc(r.sorted, func(a, b *group[K]) int { return a.Label.compare(b.Label) })
		r.unsorted = false
	}
	return r.sorted
}

// reset forgets all that came from the statistics.
func (g *group[K]) reset() {
	g.Group = Group{Label: g.Label}
	g.byLow, g.spans, g.uncounted = nil, nil, rowProgress{}
}

func (r *run[K]) trustedBounds(i int) tally.Span[K] {
	if !r.blocks[i].Bounded {
		return r.domain
	}
	stored := r.blocks[i].Stored()
	return tally.Span[K]{Low: datatype.As[K](stored.Low), High: datatype.As[K](stored.High)}
}

func (r *run[K]) sortBlocks(g *group[K]) {
	type end struct {
		key   K
		block int
	}
	sorted := func(keyOf func(tally.Span[K]) K) (blocks []int, keys []K) {
		ends := make([]end, len(g.byLow))
		for j, i := range g.byLow {
			ends[j] = end{keyOf(r.states[i].bounds), i}
		}
		slices.SortFunc(ends, func(a, b end) int { return cmp.Compare(a.key, b.key) })
		for _, e := range ends {
			blocks, keys = append(blocks, e.block), append(keys, e.key)
		}
		return blocks, keys
	}
	g.byHigh, g.highs = sorted(func(s tally.Span[K]) K { return s.High })
	g.byLow, g.lows = sorted(func(s tally.Span[K]) K { return s.Low })
}

// ends returns the lows and highs of the group's blocks of known count, with the given weights.
func (g *group[K]) ends(weight func(block int) int64) (lows, highs tally.Ends[K]) {
	accumulate := func(blocks []int) []int64 {
		counts := make([]int64, len(blocks))
		var sum int64
		for j, i := range blocks {
			sum += weight(i)
			counts[j] = sum
		}
		return counts
	}
	return tally.Ends[K]{Keys: g.lows, Counts: accumulate(g.byLow)}, tally.Ends[K]{Keys: g.highs, Counts: accumulate(g.byHigh)}
}

// unread returns the group's values that are not in its tally.
//
// Each row of a block of unknown count is taken for an unbounded value. That
// gives true windows: a row that has none can be thought of as −∞ or +∞, in the
// proportion that leaves the quantile where it is.
func (r *run[K]) unread(g *group[K]) tally.Unread[K] {
	lows, highs := g.ends(func(i int) int64 {
		if r.states[i].read {
			return 0
		}
		return max(r.blocks[i].Count-r.states[i].values, 0)
	})
	return tally.Unread[K]{Lows: lows, Highs: highs, Unbounded: g.uncounted.unread + r.mixed.unread}
}

// updateGroup works out the group's windows, and which of them are too wide.
func (r *run[K]) updateGroup(g *group[K]) error {
	if g.Resolved {
		return nil
	}
	unread := r.unread(g)
	values := g.tally.Total() + unread.Lows.Total() + unread.Unbounded
	earlier := g.spans
	if !g.Counted || values != g.Values {
		earlier = nil
	}
	g.Values, g.Counted = values, unread.Unbounded == 0
	g.Windows, g.spans, g.open = nil, nil, nil
	if values == 0 {
		g.Resolved = true
		return nil
	}
	ranks, err := r.Ranks(values)
	if err != nil {
		return err
	}
	var inexact []int
	for i, rank := range ranks {
		span := g.tally.Window(rank, unread)
		if earlier != nil {
			span = tally.Span[K]{Low: max(span.Low, earlier[i].Low), High: min(span.High, earlier[i].High)}
		}
		window := Window{rank, datatype.KeyOf(span.Low), datatype.KeyOf(span.High)}
		g.spans, g.Windows = append(g.spans, span), append(g.Windows, window)
		if span.Low < span.High {
			inexact = append(inexact, i)
			if r.TooWide(window.Low, window.High) {
				g.open = append(g.open, i)
			}
		}
	}
	if len(g.open) == 0 && len(inexact) > 0 && r.Settled != nil && !r.Settled(values, g.Windows) {
		g.open = inexact
	}
	g.Resolved = g.Counted && len(g.open) == 0
	if g.Counted && g.tally.Memory() > r.leastNarrowed() {
		g.tally.KeepWithin(g.spans)
		g.narrowed()
	}
	return nil
}

func (g *group[K]) narrowed() { g.narrowedTo, g.narrowedAt = g.tally.Memory(), g.tally.Total() }
