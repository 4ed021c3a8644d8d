package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/tally"
)

// round reads the next blocks: those of the plan and of unknown count, or else
// the greedy's. If a bracket has missed, it reads some again.
func (r *run[K]) round(ctx context.Context) error {
	var chosen []int
	for i := range r.blocks {
		if b := &r.blocks[i]; b.Count == layout.UnknownCount && !b.Excluded && !r.isRead(i) {
			chosen = append(chosen, i)
		}
	}
	for _, i := range r.Plan {
		if r.blocks[i].Count != layout.UnknownCount && !r.isRead(i) {
			chosen = append(chosen, i)
		}
	}
	if len(chosen) > 0 {
		return r.readWithinBudget(ctx, chosen)
	}
	// A plan has read all that is needed, unless the memory limit lost some of it.
	if r.Plan != nil && r.missedValues() > 0 {
		return r.refill(ctx)
	}
	for _, g := range r.allGroups() {
		if !g.Resolved {
			chosen = append(chosen, r.choose(g)...)
		}
	}
	if len(chosen) > 0 {
		return r.readWithinBudget(ctx, chosen)
	}
	return r.refill(ctx)
}

const (
	// Blocks are read ahead once a run has taken this many rounds, and few do.
	firstRoundAhead = 6

	// What is read and may not hold an answer is kept within a share of what
	// surely does, and a few blocks more.
	aheadShare, aheadBlocks = 0.25, 7

	// From this round on the shares double with each, so that a run ends soon.
	firstHurriedRound = 32

	// Short of an exact answer, a round adds this share to what has been read, and
	// at least this share of the candidates, which bounds how far it can overshoot.
	stepShare, candidateShare = 1.0 / 8, 1.0 / 32
)

// choose returns the blocks that the greedy reads next for a group, the most useful first.
//
// A block that contains a window holds the answer within its bounds, and no
// method that goes by bounds can spare it. All such blocks are read at once.
func (r *run[K]) choose(g *group[K]) []int {
	var open []tally.Span[K]
	for _, i := range g.open {
		open = append(open, g.spans[i])
	}
	// Where a bracket has dropped part of a window, the rest stands in for it.
	targets := slices.Clone(open)
	for _, bracket := range g.tally.Brackets() {
		for _, window := range open {
			if bracket.Meets(window) && !bracket.Contains(window) {
				targets = append(targets, tally.Span[K]{Low: max(bracket.Low, window.Low), High: min(bracket.High, window.High)})
			}
		}
	}
	containsTarget, containsWindow := containsAny(targets), containsAny(g.spans)

	var containing, meeting []int
	var readBlocks int
	var needed, spare, total float64 // bytes
	for _, i := range g.byLow {
		bounds, size := r.states[i].bounds, float64(r.blocks[i].Stored().Size)
		total += size
		switch {
		case r.isRead(i):
			readBlocks++
			if containsTarget(bounds) || containsWindow(bounds) {
				needed += size
			} else {
				spare += size
			}
		case bounds.Low == bounds.High: // its values are known
		case containsTarget(bounds):
			containing = append(containing, i)
			needed += size
		case slices.ContainsFunc(open, bounds.Meets):
			meeting = append(meeting, i)
		}
	}
	if len(containing) == 0 {
		// The bracket missed. Reading these first spares a third reading.
		containing, meeting = meeting, nil
	}
	slices.SortFunc(containing, func(a, b int) int { return cmp.Or(cmp.Compare(r.costPerValue(a), r.costPerValue(b)), a-b) })

	hurry := math.Exp2(float64(max(r.rounds+1-firstHurriedRound, 0)))
	most := math.Inf(1)
	if !r.Exact {
		most = hurry * max(1, stepShare*float64(readBlocks), candidateShare*float64(len(containing)))
	}
	if float64(len(containing)) >= most {
		return containing[:int(most)]
	}
	if r.rounds < firstRoundAhead {
		return containing
	}
	blocksAhead := min(2*(r.rounds+1-firstRoundAhead), aheadBlocks)
	allowed := hurry*aheadShare*needed + float64(blocksAhead)*total/float64(len(g.byLow)) - spare
	for _, i := range r.nearestFirst(g, meeting, open) {
		allowed -= float64(r.blocks[i].Stored().Size)
		if allowed < 0 || float64(len(containing)) >= most {
			break
		}
		containing = append(containing, i)
	}
	return containing
}

func (r *run[K]) costPerValue(i int) float64 {
	return float64(r.blocks[i].Stored().Size) / float64(r.blocks[i].Count)
}

// containsAny returns a test of whether a span contains one of the given spans.
func containsAny[K uint64 | string](spans []tally.Span[K]) func(tally.Span[K]) bool {
	spans = slices.SortedFunc(slices.Values(spans), func(a, b tally.Span[K]) int { return cmp.Compare(a.Low, b.Low) })
	for i := len(spans) - 2; i >= 0; i-- {
		spans[i].High = min(spans[i].High, spans[i+1].High) // the least high from here on
	}
	return func(outer tally.Span[K]) bool {
		i, _ := slices.BinarySearchFunc(spans, outer.Low, func(s tally.Span[K], low K) int { return cmp.Compare(s.Low, low) })
		return i < len(spans) && spans[i].High <= outer.High
	}
}

// nearestFirst sorts blocks by how many unread values have an end in the part of
// a window that the block does not cover. Those with the fewest will contain it soonest.
func (r *run[K]) nearestFirst(g *group[K], blocks []int, windows []tally.Span[K]) []int {
	unread := r.unread(g)
	distances := make(map[int]int64, len(blocks))
	for _, i := range blocks {
		bounds, nearest := r.states[i].bounds, int64(math.MaxInt64)
		for _, window := range windows {
			if bounds.Meets(window) {
				lows := unread.Lows.AtMost(bounds.Low) - unread.Lows.AtMost(window.Low)
				highs := unread.Highs.Below(window.High) - unread.Highs.Below(bounds.High)
				nearest = min(nearest, max(lows, 0)+max(highs, 0))
			}
		}
		distances[i] = nearest
	}
	slices.SortFunc(blocks, func(a, b int) int { return cmp.Or(cmp.Compare(distances[a], distances[b]), a-b) })
	return blocks
}

func (r *run[K]) readWithinBudget(ctx context.Context, blocks []int) error {
	if affordable := r.affordable(blocks); len(affordable) > 0 {
		return r.read(ctx, affordable)
	}
	next := &r.blocks[blocks[0]]
	if size := r.dictionaryCost(next.Chunk()); size > 0 {
		r.notes = append(r.notes, fmt.Sprintf("the next block has %d bytes, and needs a dictionary of %d", next.Stored().Size, size))
	}
	return ErrBudgetSpent
}

// dictionaryCost returns the bytes of the chunk's dictionary, unless it is at hand.
func (r *run[K]) dictionaryCost(chunk *layout.Chunk) int64 {
	if cached := r.dictionaries[chunk]; cached != nil && cached.Size() > 0 {
		return 0
	}
	return chunk.Dictionary.Size
}

// affordable returns those of the blocks that the budget covers, taken in order,
// along with the dictionaries and the other columns' blocks that they need.
func (r *run[K]) affordable(blocks []int) []int {
	if r.Budget == NoBudget {
		return blocks
	}
	left := r.Budget - r.traffic.Bytes.Load()
	type part struct {
		chunk *layout.Chunk
		block int // or −1 for the dictionary
	}
	paid := make(map[part]bool)
	var chosen []int
	for _, i := range blocks {
		b := &r.blocks[i]
		var parts []part
		var cost int64
		for c, chunk := range b.rowGroup.chunks {
			if !b.needs(c) {
				continue
			}
			if !paid[part{chunk, -1}] {
				parts, cost = append(parts, part{chunk, -1}), cost+r.dictionaryCost(chunk)
			}
			for j, end := chunk.Overlapping(b.Stored()); j < end; j++ {
				if !paid[part{chunk, j}] {
					parts, cost = append(parts, part{chunk, j}), cost+chunk.Blocks[j].Size
				}
			}
		}
		if cost <= left {
			left -= cost
			chosen = append(chosen, i)
			for _, p := range parts {
				paid[p] = true
			}
		}
	}
	return chosen
}

// needs reports whether reading the block takes chunk c of its row group.
func (b *Block) needs(c int) bool { return c == 0 || b.reads&(1<<(c-1)) != 0 }

func (g *group[K]) openRanks() []int64 {
	var ranks []int64
	for _, i := range g.open {
		ranks = append(ranks, g.Windows[i].Rank)
	}
	return ranks
}

func (r *run[K]) missedValues() (count int64) {
	for _, g := range r.allGroups() {
		if !g.Resolved {
			count += g.tally.Missed(g.openRanks(), r.unread(g))
		}
	}
	return count
}

// refill reads again the blocks that hold the dropped values that turned out to matter.
func (r *run[K]) refill(ctx context.Context) error {
	missed := r.missedValues()
	if missed == 0 {
		return errors.New("parquet: internal error: a window is too wide, and no block can narrow it")
	}
	r.eachGroup(func(_ int, g *group[K]) {
		if g.Resolved {
			g.tally.KeepWithin(nil)
		} else {
			g.tally.KeepWithin(g.spans)
		}
	})
	r.refilling = true
	r.refills++
	allowed := max(r.memory.values-r.held, r.memory.values/4)
	wanted := make(map[*group[K]][]tally.Span[K])
	anywhere := r.domain.Empty()
	for i, g := range r.allGroups() {
		if g.Resolved || allowed < r.memory.values/8 {
			continue
		}
		skipper := tally.NewSkipper(float64(missed)/float64(r.memory.sample), uint64(r.rounds)*MaxGroups+uint64(i))
		allowed -= g.tally.Reopen(g.openRanks(), r.unread(g), allowed, skipper)
		wanted[g] = g.tally.Reopened()
		anywhere = anywhere.Join(g.tally.Hull())
	}
	var blocks []int
	for i := range r.blocks {
		state := &r.states[i]
		if !state.read || state.values == 0 || !state.observed.Meets(anywhere) {
			continue
		}
		if r.blocks[i].mixedGroups || slices.ContainsFunc(wanted[r.groups[state.group]], state.observed.Meets) {
			blocks = append(blocks, i)
		}
	}
	if len(r.affordable(blocks)) < len(blocks) {
		r.refills--
		return ErrBudgetSpent
	}
	if err := r.read(ctx, blocks); err != nil {
		return err
	}
	for _, g := range r.allGroups() {
		if !g.tally.Close() {
			return layout.Failed("%s changed while it was read", r.describe())
		}
		g.narrowed()
	}
	r.refilling = false
	return nil
}
