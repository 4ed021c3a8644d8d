package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/node"
)

// This is the paper's greedy [5.1], as in package online, but the two share no code.
// That one takes a single answer at a time, on float64 coordinates, and keeps each
// window up to date. Here a round brings millions of values, as keys of up to 256
// bits, and most of them are only counted.

const (
	// Blocks are read ahead once a run has taken this many rounds, and few do.
	firstRoundAhead = 6

	// What is read and may not hold an answer is kept within a share of what
	// surely does, and a few blocks more.
	aheadShare, aheadBlocks = 0.25, 7

	// From this round on the shares double with each, so that a run ends soon.
	firstHurriedRound = 32

	// Short of an exact answer, the first round reads this share of the candidates, and
	// each later one as much as all before it. So such a run reads at most about twice
	// what it needs, and takes at most four rounds more than an exact one.
	firstShare = 1.0 / 16
)

func (m *ranking[K]) choose() (blocks []int) {
	for _, g := range m.unresolved() {
		blocks = append(blocks, m.chooseFor(g)...)
	}
	return blocks
}

// chooseFor returns the blocks that the greedy reads next for a group, the most useful first.
//
// A block that contains a window holds the answer within its bounds, and no
// method that goes by bounds can spare it. All such blocks are read at once.
func (m *ranking[K]) chooseFor(g *ranked[K]) []int {
	if len(g.byLow) == 0 {
		return nil
	}
	var open []tally.Span[K]
	for _, i := range g.open {
		open = append(open, g.windows[i])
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
	containsTarget, containsWindow := containsAny(targets), containsAny(g.windows)

	var containing, meeting []int
	var readBlocks int
	var needed, spare, total float64 // bytes
	for _, i := range g.byLow {
		bounds, size := m.bounds[i], float64(m.run.blocks[i].Cost)
		total += size
		switch {
		case m.blocks[i].read:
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
		case bounds.MeetsAny(open):
			meeting = append(meeting, i)
		}
	}
	if len(containing) == 0 {
		// The bracket missed. Reading these first spares a third reading.
		containing, meeting = meeting, nil
	}
	slices.SortFunc(containing, func(a, b int) int { return cmp.Or(cmp.Compare(m.costPerValue(a), m.costPerValue(b)), a-b) })

	rounds := m.run.rounds
	hurry := math.Exp2(float64(max(rounds+1-firstHurriedRound, 0)))
	most := math.Inf(1)
	if m.goal.TooWide != nil {
		most = max(1, float64(readBlocks), math.Ceil(firstShare*float64(len(containing))))
	}
	if float64(len(containing)) >= most {
		return containing[:int(most)]
	}
	if rounds < firstRoundAhead {
		return containing
	}
	blocksAhead := min(2*(rounds+1-firstRoundAhead), aheadBlocks)
	allowed := hurry*aheadShare*needed + float64(blocksAhead)*total/float64(len(g.byLow)) - spare
	for _, i := range m.nearestFirst(g, meeting, open) {
		allowed -= float64(m.run.blocks[i].Cost)
		if allowed < 0 || float64(len(containing)) >= most {
			break
		}
		containing = append(containing, i)
	}
	return containing
}

func (m *ranking[K]) costPerValue(i int) float64 {
	return float64(m.run.blocks[i].Cost) / float64(m.blocks[i].count)
}

// containsAny returns a test of whether a span contains one of the given spans.
func containsAny[K node.Ordered](spans []tally.Span[K]) func(tally.Span[K]) bool {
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
func (m *ranking[K]) nearestFirst(g *ranked[K], blocks []int, windows []tally.Span[K]) []int {
	unread := m.unreadOf(g)
	distances := make(map[int]int64, len(blocks))
	for _, i := range blocks {
		bounds, nearest := m.bounds[i], int64(math.MaxInt64)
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
