package engine

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/node"
)

// memoryPlan shares out the memory limit, in bytes. The shares add up to about half
// of it, since Go lets the heap grow to twice what is live.
type memoryPlan struct {
	node.Limits
	values int64 // in the measures
	queue  int64 // of the parcels that wait for their turn

	parcelRows int // how many rows are decoded before the measures take them
	streams    int // how many are unpacked at once
}

func planMemory(limit int64, remote bool) memoryPlan {
	const perReader, leastRemoteReaders, mostRemoteReaders = 8 << 20, 4, 32
	const bytesPerParcelRow, leastParcel, mostParcel = 1 << 10, 1 << 13, 1 << 17
	const perStream, mostStreams = 64 << 20, 8
	readers := min(int64(runtime.GOMAXPROCS(0)), max(limit/perReader, 1))
	parcelRows := limit / bytesPerParcelRow
	if remote {
		readers, parcelRows = min(mostRemoteReaders, max(limit/perReader, leastRemoteReaders)), 2*leastParcel
	}
	return memoryPlan{
		Limits: node.Limits{Readers: int(readers), Buffers: limit / 8, Cache: limit / 16, Total: limit},
		values: limit / 4, queue: limit / 16,
		streams:    int(min(max(limit/perStream, 1), mostStreams)),
		parcelRows: int(min(max(parcelRows, leastParcel), mostParcel)),
	}
}

// sampleSize returns how many keys the tallies' samples may have together.
func (m *ranking[K]) sampleSize() int64 {
	const share, least = 32, 1 << 7
	return max(m.capacity()/share, least)
}

// leastNarrowed returns the memory below which a tally is left alone, since narrowing would save nothing.
func (m *ranking[K]) leastNarrowed() int64 {
	const forAll, forEach = 1 << 17, 1 << 9
	return max(min(forAll, m.capacity()/2)/int64(max(len(m.run.arrived), 1)), forEach)
}

// hasGrown reports whether the tally is due to narrow: its memory has grown by half,
// or its values so much that the forecasts are closer. Ties take time but no memory.
func (g *ranked[K]) hasGrown(least int64) bool {
	const large = 1 << 16
	memory, total := g.tally.Memory(), g.tally.Total()
	if memory > max(g.narrowedTo+g.narrowedTo/2, least) {
		return true
	}
	return g.narrowedAt > 0 && (total > 4*max(g.narrowedAt, least) || (memory > large && total > g.narrowedAt+g.narrowedAt/8))
}

// errCrowded ends a round that has too many groups for a tally each.
var errCrowded = errors.New("the groups' brackets do not fit in memory")

// isCrowded reports whether the values will not fit, and brackets would be so narrow that many
// miss, or so many that they cover all values.
func (m *ranking[K]) isCrowded() bool {
	const leastRanks, manyRanks, keysPerRank, manyValues = 128, 256, 1 << 10, 1 << 40
	if m.run.sweeping || m.mixed.read == 0 {
		return false
	}
	expected := float64(m.taken) * float64(m.mixed.read+m.mixed.unread) / float64(m.mixed.read)
	if expected <= float64(m.capacity()) && m.held <= m.capacity() {
		return false
	}
	ranks, _ := m.run.Ranks(manyValues)
	all := int64(len(m.run.arrived) * len(ranks))
	return len(ranks) >= manyRanks || (all >= leastRanks && all*keysPerRank > m.capacity())
}

// enforceLimit brings the tallies well within their memory, if they have outgrown it.
func (m *ranking[K]) enforceLimit(ctx context.Context) error {
	if m.held <= m.capacity() {
		return nil
	}
	m.staleSieves = true
	groups := m.unresolved()
	sizes := make([]int64, len(groups))
	for i, g := range groups {
		sizes[i] = g.tally.Memory()
	}
	limit := tally.FairShare(sizes, m.capacity()*5/8)
	err := m.each(ctx, groups, func(_ int, g *ranked[K]) {
		if g.tally.Memory() > limit {
			m.narrow(g, limit*7/8) // the rest is for its cells
		}
	})
	// Very many groups or ranks may not fit even so. The last groups wait for a second reading.
	for _, g := range slices.Backward(groups) {
		if m.held <= m.capacity()*7/8 || err != nil {
			break
		}
		m.held -= g.tally.Memory()
		g.tally.KeepWithin(nil)
		g.narrowed()
	}
	return err
}

// narrow drops the values that the group is not forecast to need, and more if
// over limit would remain.
func (m *ranking[K]) narrow(g *ranked[K], limit int64) {
	defer g.narrowed()
	f := m.newForecaster(g)
	ranks, err := m.run.Ranks(f.values)
	if err != nil {
		ranks = []int64{f.values} // a rank beyond the values that are expected
	}
	if f.uncounted > 0 && f.uncounted <= f.affordable && g.tally.Memory() <= limit {
		return // the ranks are not known yet, and there is memory to wait for them
	}
	outlook := tally.Outlook[K]{Ranks: ranks, Forecast: f.forecast}
	if len(m.run.arrived) == 1 && g.counted && (m.run.Budget != NoBudget || m.goal.TooWide != nil) {
		outlook.Separate = m.worthCounting(g)
	}
	g.tally.Narrow(outlook, limit)
}

// worthCounting returns a test for the cells at which the run may stop: any in a
// window if it has a budget or a plan, and otherwise those near enough to a bracket.
func (m *ranking[K]) worthCounting(g *ranked[K]) func(tally.Span[K]) bool {
	brackets := g.tally.Brackets()
	return func(cell tally.Span[K]) bool {
		if !cell.MeetsAny(g.windows) {
			return false
		}
		return m.run.Budget != NoBudget || m.run.Plan != nil || slices.ContainsFunc(brackets, func(bracket tally.Span[K]) bool {
			from, to := min(cell.High, bracket.High), max(cell.Low, bracket.Low)
			return from >= to || !m.goal.TooWide(node.KeyOf(from), node.KeyOf(to))
		})
	}
}
