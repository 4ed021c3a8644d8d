package integrality

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/internal/base/radix"
	"github.com/pindown-opt/pindown/model"
)

// fewWindows is the most windows that get a sweep each. One sweep for all
// sorts the ends between the windows too, which costs as much as about five
// sweeps of narrow windows.
const fewWindows = 4

// visitSurvivors visits ranges that the queries can leave inside a window. Every
// such range lies in a visited one.
func visitSurvivors(ctx context.Context, items []model.Item, windows []model.Window, queries []int, visit func(low, high float64)) error {
	queried := make([]bool, len(items))
	for _, i := range queries {
		if i < 0 || i >= len(items) {
			return fmt.Errorf("%w: item %d is queried, of %d", model.ErrInvalid, i, len(items))
		}
		queried[i] = true
	}
	windows = slices.Clone(windows)
	slices.SortFunc(windows, func(v, w model.Window) int { return cmp.Compare(v.Rank, w.Rank) })
	perSweep := 1
	if len(windows) > fewWindows {
		perSweep = len(windows)
	}

	for group := range slices.Chunk(windows, perSweep) {
		sweep, err := newWidthSweep(ctx, items, queried, group)
		if err != nil {
			return err
		}
		if err := sweep.visitRanges(ctx, visit); err != nil {
			return err
		}
	}
	return nil
}

// widthSweep finds the ranges [a, b] that can still lie inside a window after
// the queries, by moving a and b rightwards over the items' ends.
//
// Among n values, the window of rank k holds [a, b] if k lows are at most a
// and n−k+1 highs are at least b: n+1 ends in all. Call these the support of
// [a, b]. An unqueried value that contains the range gives both of its ends. A
// queried one is a point, and gives only one, whichever is needed. So a range
// inside a window can survive the queries exactly if its support exceeds n.
// That test does not depend on k, and one sweep serves any number of windows.
type widthSweep struct {
	items       []model.Item
	queried     []bool
	windows     []model.Window // by rank
	first, last model.Range    // the least and the greatest of the windows' ends

	a, b        float64
	lows, highs []radix.Entry // in order: the lows in (a, last.High], and the highs in [b, last.High)
	endCounts
}

// endCounts are numbers of values.
type endCounts struct {
	values                int64
	support               int64 // of [a, b]
	lowsBelow, lowsUpTo   int64 // whose low is < first.Low, and ≤ it
	highsBelow, highsUpTo int64 // whose high is < last.High, and ≤ it
}

// newWidthSweep starts a sweep at the left end of the first window.
func newWidthSweep(ctx context.Context, items []model.Item, queried []bool, windows []model.Window) (*widthSweep, error) {
	s := &widthSweep{items: items, queried: queried, windows: windows, first: windows[0].Range, last: windows[0].Range}
	for _, w := range windows {
		s.first = model.Range{Low: min(s.first.Low, w.Low), High: min(s.first.High, w.High)}
		s.last = model.Range{Low: max(s.last.Low, w.Low), High: max(s.last.High, w.High)}
	}
	s.a, s.b = s.first.Low, s.first.Low

	blocks, err := parallel.Map(ctx, len(items), s.countEnds)
	if err != nil {
		return nil, err
	}
	for _, block := range blocks {
		s.values += block.values
		s.support += block.support
		s.lowsBelow += block.lowsBelow
		s.lowsUpTo += block.lowsUpTo
		s.highsBelow += block.highsBelow
		s.highsUpTo += block.highsUpTo
	}
	s.lows, err = radix.Gather(ctx, len(items), s.first.Low, s.last.High, s.listLows)
	if err != nil {
		return nil, err
	}
	s.highs, err = radix.Gather(ctx, len(items), s.first.Low, s.last.High, s.listHighs)
	if err != nil {
		return nil, err
	}
	return s, cmp.Or(s.checkWindowLows(), s.checkWindowHighs())
}

// indicator is 1 for true and 0 for false. The passes over all items compute
// with it, since a branch on their comparisons is mispredicted half of the time.
func indicator(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

func (s *widthSweep) countEnds(from, to int) (counts endCounts) {
	start, end := s.first.Low, s.last.High
	for i := from; i < to; i++ {
		it := &s.items[i]
		size := it.Size()
		left, right := indicator(it.Low <= start), indicator(it.High >= start)
		lost := left & right & indicator(s.queried[i])
		counts.values += size
		counts.support += size * (left + right - lost)
		counts.lowsBelow += size * indicator(it.Low < start)
		counts.lowsUpTo += size * left
		counts.highsBelow += size * indicator(it.High < end)
		counts.highsUpTo += size * indicator(it.High <= end)
	}
	return counts
}

// listLows lists the lows that a will pass. A queried item whose high is never
// passed supports every range once, so its low is left out, unless
// checkWindowLows has to count it.
func (s *widthSweep) listLows(from, to int, list []radix.Entry) (n int) {
	start, last := s.first.Low, s.last
	for i := from; i < to; i++ {
		it := &s.items[i]
		inside := indicator(it.Low > start) & indicator(it.Low <= last.High)
		needless := indicator(s.queried[i]) & indicator(it.High >= last.High) & indicator(it.Low > last.Low)
		list[n] = radix.Entry{Key: it.Low, Ref: s.reference(i)}
		n += int(inside &^ needless)
	}
	return n
}

// listHighs is the mirror image of listLows.
func (s *widthSweep) listHighs(from, to int, list []radix.Entry) (n int) {
	first, end := s.first, s.last.High
	for i := from; i < to; i++ {
		it := &s.items[i]
		inside := indicator(it.High >= first.Low) & indicator(it.High < end)
		needless := indicator(s.queried[i]) & indicator(it.Low <= first.Low) & indicator(it.High < first.High)
		list[n] = radix.Entry{Key: it.High, Ref: s.reference(i)}
		n += int(inside &^ needless)
	}
	return n
}

// plainItem refers to any item that has one value and is not queried. Most are
// such, and not looking them up saves the sweep a cache miss for each.
const plainItem = -1

func (s *widthSweep) reference(i int) int32 {
	reference := int32(i)
	if indicator(s.items[i].Count <= 1)&^indicator(s.queried[i]) != 0 {
		reference = plainItem
	}
	return reference
}

func (s *widthSweep) sizeOf(end radix.Entry) int64 {
	if end.Ref == plainItem {
		return 1
	}
	return s.items[end.Ref].Size()
}

// checkWindowLows demands that the window of rank k start at the k-th smallest low.
func (s *widthSweep) checkWindowLows() error {
	low, counted, rest := s.first.Low, s.lowsUpTo, s.lows
	for _, w := range s.windows {
		for counted < w.Rank && len(rest) > 0 {
			low = rest[0].Key
			counted += s.sizeOf(rest[0])
			rest = rest[1:]
		}
		if w.Rank <= s.lowsBelow || w.Rank > counted || w.Low != low {
			return rejectWindow(w)
		}
	}
	return nil
}

// checkWindowHighs demands that the window of rank k end at the k-th smallest high.
func (s *widthSweep) checkWindowHighs() error {
	high, uncounted, rest := s.last.High, s.highsBelow, s.highs
	for _, w := range slices.Backward(s.windows) {
		for uncounted >= w.Rank && len(rest) > 0 {
			top := rest[len(rest)-1]
			high = top.Key
			uncounted -= s.sizeOf(top)
			rest = rest[:len(rest)-1]
		}
		if w.Rank > s.highsUpTo || w.Rank <= uncounted || w.High != high {
			return rejectWindow(w)
		}
	}
	return nil
}

func rejectWindow(w model.Window) error {
	return reject(Shape, none, none, "%v to %v is not the window of rank %d", w.Low, w.High, w.Rank)
}

// visitRanges takes each high as b, and visits the widest range [a, b] that can
// survive inside a window. Every range that can survive lies in a visited one.
func (s *widthSweep) visitRanges(ctx context.Context, visit func(low, high float64)) error {
	windows := s.windows
	for step := 0; ; step++ {
		if step%parallel.Block == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		// Of the windows that reach b, the first reaches furthest left.
		for windows[0].High < s.b {
			windows = windows[1:]
		}
		for s.a < windows[0].Low || s.support <= s.values {
			if len(s.lows) == 0 {
				return nil
			}
			s.advanceA()
		}
		if s.a < s.b {
			visit(s.a, s.b)
		}
		if s.b == s.last.High {
			return nil
		}
		s.advanceB()
	}
}

// advanceA moves a to the next low. The items that start there add to the
// support, except queried ones that already count by their highs.
func (s *widthSweep) advanceA() {
	s.a = s.lows[0].Key
	for ; len(s.lows) > 0 && s.lows[0].Key == s.a; s.lows = s.lows[1:] {
		if end := s.lows[0]; !s.isQueried(end) || s.items[end.Ref].High < s.b {
			s.support += s.sizeOf(end)
		}
	}
}

// advanceB moves b to the next high. The items that it leaves behind drop out of
// the support, except queried ones that still count by their lows.
func (s *widthSweep) advanceB() {
	for ; len(s.highs) > 0 && s.highs[0].Key == s.b; s.highs = s.highs[1:] {
		if end := s.highs[0]; !s.isQueried(end) || s.items[end.Ref].Low > s.a {
			s.support -= s.sizeOf(end)
		}
	}
	s.b = s.last.High
	if len(s.highs) > 0 {
		s.b = s.highs[0].Key
	}
}

func (s *widthSweep) isQueried(end radix.Entry) bool {
	return end.Ref != plainItem && s.queried[end.Ref]
}
