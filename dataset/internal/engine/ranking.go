package engine

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/parallel"
)

// ranking finds the ranks of a term, with a tally for each group.
type ranking[K node.Ordered] struct {
	series[K]
	pool     *tally.Pool[K]
	groups   []*ranked[K] // by number
	held     int64        // the memory of the tallies, in keys
	taken    int64        // values of blocks of unknown count
	sampling float64      // one value in so many is sampled
	loads    sync.Pool

	sieves           atomic.Pointer[[]tally.Sieve[K]] // the tallies', by number, for the workers
	staleSieves      bool
	valuesSinceSieve int64
}

// ranked is one selection problem.
type ranked[K node.Ordered] struct {
	*Group
	standing[K]
	tally *tally.Tally[K] // nil once it is resolved

	// Its blocks of known count, in the order of their lows and of their highs.
	byLow, byHigh []int
	lows, highs   []K

	tasks, lastTask int   // how many tasks gave it values, and the last of them
	narrowedTo      int64 // the tally's memory when it last narrowed
	narrowedAt      int64 // and its number of values
}

func newRanking[K node.Ordered](r *run, term int) *ranking[K] {
	m := &ranking[K]{series: newSeries[K](r, term)}
	m.pool = tally.NewPool(m.domain)
	m.loads.New = func() any { return &tallyLoad[K]{ranking: m} }
	return m
}

func (m *ranking[K]) successor(crowded bool) measure {
	if !crowded {
		return newRanking[K](m.run, m.term)
	}
	const sampleSize = 1 << 12
	var sample []K
	skipper := tally.NewSkipper(float64(m.held)/sampleSize, 0)
	for _, g := range m.unresolved() {
		for keys := range g.tally.Kept {
			skipper.Pick(len(keys), func(i int) { sample = append(sample, keys[i]) })
		}
	}
	return newCrowding(m.run, m.term, sample)
}

func (m *ranking[K]) group(number int32) *ranked[K] {
	g := at(&m.groups, number)
	if *g == nil {
		*g = &ranked[K]{Group: m.run.group(number), tally: tally.New(m.pool), lastTask: -1}
	}
	return *g
}

// unresolved returns the groups that still have a tally, in the order of their keys.
func (m *ranking[K]) unresolved() (groups []*ranked[K]) {
	for _, group := range m.run.allGroups() {
		if g := m.group(group.number); !g.resolved {
			groups = append(groups, g)
		}
	}
	return groups
}

// leastSampleGap keeps the cost of the first reading's sample below 1% of its time.
const leastSampleGap = 1024

func (m *ranking[K]) assign() {
	m.series.assign()
	groups := m.unresolved()
	for _, g := range groups {
		g.byLow = nil
	}
	var rows int64
	for i := range m.blocks {
		if b := &m.run.blocks[i]; !b.Excluded {
			rows += b.extent()
			if m.blocks[i].count > 0 {
				g := m.group(m.run.states[i].group)
				g.byLow = append(g.byLow, i)
			}
		}
	}
	for _, g := range groups {
		g.byHigh, g.highs = m.sortBlocks(g.byLow, func(s tally.Span[K]) K { return s.High })
		g.byLow, g.lows = m.sortBlocks(g.byLow, func(s tally.Span[K]) K { return s.Low })
	}
	m.sampling = max(float64(rows)/float64(m.sampleSize()), leastSampleGap)
}

func (m *ranking[K]) sortBlocks(unsorted []int, endOf func(tally.Span[K]) K) (blocks []int, keys []K) {
	type end struct {
		key   K
		block int
	}
	ends := make([]end, len(unsorted))
	for j, i := range unsorted {
		ends[j] = end{endOf(m.bounds[i]), i}
	}
	slices.SortFunc(ends, func(a, b end) int { return cmp.Compare(a.key, b.key) })
	blocks, keys = make([]int, len(ends)), make([]K, len(ends))
	for j, e := range ends {
		blocks[j], keys[j] = e.block, e.key
	}
	return blocks, keys
}

// ends returns the lows and highs of the group's blocks of known count, with the given weights.
func (g *ranked[K]) ends(weight func(block int) int64) (lows, highs tally.Ends[K]) {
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

// unreadOf returns the group's values that are not in its tally.
//
// Each row of a block of unknown count is taken for an unbounded value. That
// gives true windows: a row that has none can be thought of as −∞ or +∞, in the
// proportion that leaves the quantile where it is.
func (m *ranking[K]) unreadOf(g *ranked[K]) tally.Unread[K] {
	lows, highs := g.ends(func(i int) int64 {
		if m.blocks[i].read {
			return 0
		}
		return max(m.blocks[i].count-m.blocks[i].values, 0)
	})
	return tally.Unread[K]{Lows: lows, Highs: highs, Unbounded: m.unreadRows(g.Group)}
}

func (m *ranking[K]) update(ctx context.Context) error { return m.release(ctx, m.run.allGroups()) }

// release works out the windows of some groups, and drops the values that those do not need.
func (m *ranking[K]) release(ctx context.Context, groups []*Group) error {
	all := make([]*ranked[K], len(groups))
	for i, g := range groups {
		all[i] = m.group(g.number)
	}
	errs := make([]error, len(all))
	stop := m.each(ctx, all, func(i int, g *ranked[K]) { errs[i] = m.updateGroup(g) })
	return cmp.Or(cmp.Or(errs...), stop)
}

// each works on groups side by side, and keeps count of their memory.
func (m *ranking[K]) each(ctx context.Context, groups []*ranked[K], do func(i int, g *ranked[K])) error {
	var growth atomic.Int64
	err := parallel.Each(ctx, len(groups), func(i int) {
		before := groups[i].memory()
		do(i, groups[i])
		growth.Add(groups[i].memory() - before)
	})
	m.held += growth.Load()
	return err
}

func (g *ranked[K]) memory() int64 {
	if g.tally == nil {
		return 0
	}
	return g.tally.Memory()
}

// updateGroup works out the group's windows, and which of them are too wide.
func (m *ranking[K]) updateGroup(g *ranked[K]) error {
	if g.resolved {
		return nil
	}
	unread := m.unreadOf(g)
	st, err := m.newStanding(g.Group, g.tally.Total()+unread.Lows.Total()+unread.Unbounded)
	if err != nil {
		return err
	}
	if st.counted || m.endless == 0 {
		st.windows = g.tally.Windows(st.ranks, unread)
	}
	if g.counted && st.values == g.values {
		for i, earlier := range g.windows {
			st.windows[i] = tally.Span[K]{Low: max(st.windows[i].Low, earlier.Low), High: min(st.windows[i].High, earlier.High)}
		}
	}
	st.judge(m.goal)
	switch g.standing = st; {
	case g.resolved:
		g.tally.Release()
		*g = ranked[K]{Group: g.Group, standing: st}
	case g.counted && g.tally.Memory() > m.leastNarrowed():
		g.tally.KeepWithin(g.windows)
		g.narrowed()
	}
	return nil
}

func (g *ranked[K]) narrowed() { g.narrowedTo, g.narrowedAt = g.tally.Memory(), g.tally.Total() }

func (m *ranking[K]) resolved() bool {
	return m.unread == 0 && !slices.ContainsFunc(m.groups, func(g *ranked[K]) bool { return g != nil && !g.resolved })
}

func (m *ranking[K]) answer(g *Group, a *Answer) {
	if own := get(m.groups, g.number); own != nil {
		own.answer(a)
	} else {
		a.Resolved = false
	}
}

func (m *ranking[K]) dependsOn(group int32, low, high node.Key) bool {
	g := get(m.groups, group)
	return g == nil || g.dependsOn(low, high)
}

func (m *ranking[K]) required() []int {
	return m.unreadBlocks(func(i int) bool { return m.blocks[i].count == node.Unknown })
}

func (m *ranking[K]) missed() bool { return m.missedValues() > 0 }

func (m *ranking[K]) missedValues() (count int64) {
	for _, g := range m.unresolved() {
		count += g.tally.Missed(g.openRanks(), m.unreadOf(g))
	}
	return count
}

// reopen returns the blocks that hold the dropped values that turned out to matter.
func (m *ranking[K]) reopen() (blocks []int) {
	missed, groups := m.missedValues(), m.unresolved()
	_ = m.each(context.Background(), groups, func(_ int, g *ranked[K]) { g.tally.KeepWithin(g.windows) })
	allowed := max(m.capacity()-m.held, m.capacity()/4)
	wanted := make(map[int32][]tally.Span[K])
	anywhere := m.domain.Empty()
	for i, g := range groups {
		if allowed < m.capacity()/8 {
			break
		}
		skipper := tally.NewSkipper(float64(missed)/float64(m.sampleSize()), uint64(m.run.rounds)*vector.MaxGroups+uint64(i))
		allowed -= g.tally.Reopen(g.openRanks(), m.unreadOf(g), allowed, skipper)
		if g.tally.Refilling() {
			wanted[g.number] = g.tally.Reopened()
			anywhere = anywhere.Join(g.tally.Sieve().Hull)
		}
	}
	for i, observed := range m.observed {
		if m.blocks[i].values == 0 || !observed.Meets(anywhere) {
			continue
		}
		if m.run.blocks[i].Mixed || observed.MeetsAny(wanted[m.run.states[i].group]) {
			blocks = append(blocks, i)
		}
	}
	return blocks
}

func (m *ranking[K]) close() (complete bool) {
	complete, m.held = true, 0
	for _, g := range m.unresolved() {
		complete = g.tally.Close() && complete
		g.narrowed()
		m.held += g.narrowedTo
	}
	return complete
}
