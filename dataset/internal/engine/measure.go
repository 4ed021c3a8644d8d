package engine

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
)

// measure works out one thing about one term, for every group: its ranks, or its counts below cuts.
type measure interface {
	progress() *intake

	// assign takes stock of the blocks, at the start and after branches were opened.
	assign()

	// required returns the unread blocks that it needs whatever the others hold.
	required() []int

	// choose returns the unread blocks that it wants next, the most useful first.
	choose() []int

	// missed reports whether the memory limit has cost it values that it needs.
	// Then reopen prepares for them, and returns their blocks. After those were read
	// again, close reports whether they gave what they gave at first.
	missed() bool
	reopen() []int
	close() bool

	// checkRoots fails if what it has read belies the bounds of a branch.
	checkRoots() error

	// newPacker returns one worker's part of it, and publish tells those what is wanted in the next round.
	newPacker() packer
	publish()

	// release frees what it holds for groups that a sweep has completed.
	release(ctx context.Context, groups []*Group) error

	// update brings the answers up to date.
	update(ctx context.Context) error
	resolved() bool

	// answer adds its part of a group's answer.
	answer(g *Group, a *Answer)

	// dependsOn reports whether a group's answer needs a block with these bounds.
	dependsOn(group int32, low, high node.Key) bool

	// successor returns a measure of the same thing that has seen no row.
	successor(crowded bool) measure
}

// measureSet has a bit for each of a run's measures.
type measureSet uint64

func (s measureSet) has(i int) bool { return s>>i&1 != 0 }

// packer prepares a worker's batches for a measure, on the worker's own core.
type packer interface {
	// open starts a load. The seed is for any sample that it takes.
	open(seed uint64)

	// add takes the rows that the evaluator has loaded, which are of the given block.
	add(e *vector.Evaluator, block int) error

	// close returns the load.
	close() load
}

// load is a packer's part of a parcel.
type load interface {
	bytes() int64
	commit(ctx context.Context, task int) error
}

func (r *run) newMeasures(term int) []measure {
	if r.Program.Of[term].Column.Encoding.StringKeys() {
		return newMeasures[string](r, term)
	}
	return newMeasures[uint64](r, term)
}

func newMeasures[K node.Ordered](r *run, term int) (measures []measure) {
	if r.Ranks != nil {
		measures = append(measures, newRanking[K](r, term))
	}
	if r.Ranks == nil || len(r.Goals[term].Cuts) > 0 {
		measures = append(measures, newCounting[K](r, term))
	}
	return measures
}

// intake is how far a measure has read.
type intake struct {
	run    *run
	term   int
	blocks []blockIntake

	// Of the blocks whose counts were unknown:
	own     []extents // those of each group
	mixed   extents   // those that may hold any group
	unread  int64     // all
	endless int       // how many of the unread ones do not even say how many rows they have
}

type blockIntake struct {
	count          int64 // by its summary, or node.Unknown
	extent, values int64 // so far
	read           bool
}

// extents says how much has been read, and how much has not; see [Block.extent].
type extents struct{ read, unread int64 }

func (in *intake) progress() *intake { return in }

// extentsOf returns those that a block of unknown count adds to.
func (in *intake) extentsOf(block int) *extents {
	if in.run.blocks[block].Mixed {
		return &in.mixed
	}
	return at(&in.own, in.run.states[block].group)
}

// uncounted returns the extents of the blocks of unknown count that may hold a group.
func (in *intake) uncounted(g *Group) (e extents) {
	e = get(in.own, g.number)
	e.read += in.mixed.read
	if !g.complete {
		e.unread += in.mixed.unread
	}
	return e
}

// unreadRows returns how many values such blocks may add to a group, as far as that is known.
func (in *intake) unreadRows(g *Group) int64 {
	if in.endless > 0 {
		return 0
	}
	return in.uncounted(g).unread
}

// advance notes that so much more of a block was read.
func (in *intake) advance(a advance) {
	b, state := &in.run.blocks[a.block], &in.blocks[a.block]
	extent := b.extent() - state.extent
	if !a.ends {
		extent = min(a.extent, extent-1)
	}
	state.extent, state.read = state.extent+extent, a.ends
	if state.count != node.Unknown {
		return
	}
	e := in.extentsOf(a.block)
	e.read, e.unread, in.unread = e.read+extent, e.unread-extent, in.unread-extent
	if a.ends && b.Rows == node.Unknown {
		in.endless--
	}
}

// unreadBlocks returns those that may have values, and pass a test.
func (in *intake) unreadBlocks(test func(block int) bool) (blocks []int) {
	for i := range in.blocks {
		if in.wants(i) && test(i) {
			blocks = append(blocks, i)
		}
	}
	return blocks
}

func (in *intake) wants(block int) bool {
	return !in.run.blocks[block].Excluded && !in.blocks[block].read && in.blocks[block].count != 0
}

func (in *intake) values() (values int64, counted bool) {
	for i, state := range in.blocks {
		switch b := &in.run.blocks[i]; {
		case b.Excluded:
		case state.count != node.Unknown:
			values += state.count
		case b.Rows == node.Unknown:
			values += state.values
		default:
			values += state.values + b.Rows - state.extent
		}
	}
	return values, in.unread == 0
}

// series is an intake that knows the type of its keys. Every measure embeds one.
type series[K node.Ordered] struct {
	intake
	goal   *Goal
	domain tally.Span[K]

	bounds   []tally.Span[K] // of each block, by its summary
	observed []tally.Span[K] // and by what was read
}

func newSeries[K node.Ordered](r *run, term int) series[K] {
	least, greatest := r.Program.Of[term].Column.Encoding.Extremes()
	return series[K]{intake: intake{run: r, term: term}, goal: &r.Goals[term], domain: spanOf[K](least, greatest)}
}

func spanOf[K node.Ordered](low, high node.Key) tally.Span[K] {
	return tally.Span[K]{Low: node.As[K](low), High: node.As[K](high)}
}

// keyBytes returns the memory of a key in bulk.
func keyBytes(key node.Key) int64 {
	const wordSize, stringHeaderSize = 8, 16
	if key.String != "" {
		return stringHeaderSize + int64(len(key.String))
	}
	return wordSize
}

func (s *series[K]) keyBytes() int64 { return keyBytes(node.KeyOf(s.domain.Low)) }

func (s *series[K]) publish() {}

func (s *series[K]) release(context.Context, []*Group) error { return nil }

// capacity returns the measure's share of the memory for values, in keys.
func (s *series[K]) capacity() int64 {
	const least = 1 << 10 // for every reading to make headway
	return max(s.run.memory.values/int64(len(s.run.Goals))/s.keyBytes(), least)
}

func (s *series[K]) assign() {
	s.takeSummaries()
	s.addExtents()
}

// takeSummaries notes the counts and bounds of the blocks that are new.
func (s *series[K]) takeSummaries() {
	r := s.run
	more := len(r.blocks) - len(s.blocks)
	s.blocks, s.bounds, s.observed = slices.Grow(s.blocks, more), slices.Grow(s.bounds, more), slices.Grow(s.observed, more)
	for i := len(s.blocks); i < len(r.blocks); i++ {
		state, bounds := blockIntake{}, s.domain
		if b := &r.blocks[i]; !b.Excluded {
			values := r.Values(b, s.term)
			if state.count = node.Unknown; values.Counted {
				state.count = values.Count
				r.list(r.states[i].group)
			}
			if values.Bounded {
				bounds = spanOf[K](values.Low, values.High)
			}
		}
		s.blocks, s.bounds, s.observed = append(s.blocks, state), append(s.bounds, bounds), append(s.observed, s.domain.Empty())
	}
}

// addExtents sums up the blocks of unknown count afresh.
func (in *intake) addExtents() {
	in.own, in.mixed, in.unread, in.endless = nil, extents{}, 0, 0
	for i, state := range in.blocks {
		b := &in.run.blocks[i]
		if b.Excluded || state.count != node.Unknown {
			continue
		}
		e, unread := in.extentsOf(i), b.extent()-state.extent
		e.read, e.unread, in.unread = e.read+state.extent, e.unread+unread, in.unread+unread
		if b.Rows == node.Unknown && !state.read {
			in.endless++
		}
	}
}

// yield is the values that a parcel has of one block.
type yield[K node.Ordered] struct {
	block    int
	values   int64
	observed tally.Span[K]
}

// evaluate returns the term's values in the evaluator's rows, and adds them to the yields.
func (s *series[K]) evaluate(e *vector.Evaluator, block int, yields *[]yield[K]) (vector.Values[K], error) {
	values, err := vector.ValuesOf[K](e, s.run.Program.Of[s.term])
	if err != nil || len(values.Keys) == 0 {
		return values, err
	}
	if n := len(*yields); n == 0 || (*yields)[n-1].block != block {
		*yields = append(*yields, yield[K]{block: block, observed: s.domain.Empty()})
	}
	y := &(*yields)[len(*yields)-1]
	y.values += int64(len(values.Keys))
	y.observed = y.observed.Join(tally.Span[K]{Low: values.Low, High: values.High})
	return values, nil
}

// take notes yields of a first reading, and returns a span that holds all of their values.
func (s *series[K]) take(yields []yield[K]) tally.Span[K] {
	all := s.domain.Empty()
	for _, y := range yields {
		observed := tally.Span[K]{Low: tally.Detached(y.observed.Low), High: tally.Detached(y.observed.High)}
		s.blocks[y.block].values += y.values
		s.observed[y.block], all = s.observed[y.block].Join(observed), all.Join(observed)
	}
	return all
}
