package online

import (
	"context"

	"github.com/pindown-opt/pindown/internal/decimal"
	"github.com/pindown-opt/pindown/internal/parallel"
	"github.com/pindown-opt/pindown/internal/radix"
	"github.com/pindown-opt/pindown/model"
)

// Ranks is the Tracker of one or more ranks, and the greedy Picker for them.
// A query takes O(log n) for each rank, amortised.
type Ranks struct {
	items  []model.Item
	delta  float64
	ranks  []*rank
	byCost []radix.Entry // the items that can contain a window wider than delta
	place  []int32       // of each such item in byCost
	open   []*rank       // scratch for Pick
}

// rank is one window. It only shrinks, so an item that contains it always will.
type rank struct {
	k          int64
	low, high  frontier
	containing bitQueue // places in byCost; those that have been asked leave lazily
}

func (r *rank) window() model.Range { return model.Range{Low: r.low.at + 0, High: 0 - r.high.at} } // never −0

func (r *rank) inside(it *model.Item) bool { return it.Low <= r.low.at && -it.High <= r.high.at }

// NewRanks starts from the windows of the items, which stand for n values.
func NewRanks(ctx context.Context, items []model.Item, n int64, windows []model.Window, delta float64) (*Ranks, error) {
	t := &Ranks{items: items, delta: delta, ranks: make([]*rank, len(windows)), place: make([]int32, len(items))}
	lows, highs, err := t.sortEnds(ctx, model.Range{Low: windows[0].Low, High: windows[len(windows)-1].High})
	if err != nil {
		return nil, err
	}
	for i, w := range windows {
		r := &rank{w.Rank, newFrontier(lows, w.Low, w.Rank), newFrontier(highs, -w.High, n-w.Rank+1), newBitQueue(len(t.byCost))}
		t.ranks[i] = r
		for j := range items {
			if j%parallel.Block == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			it := &items[j]
			if it.Low <= w.Low {
				r.low.missing -= it.Size()
			}
			if it.High >= w.High {
				r.high.missing -= it.Size()
			}
			t.offer(r, j)
		}
	}
	return t, nil
}

// sortEnds orders the lows and the negated highs inside the hull of the
// windows, and the costs of the items that may be queried.
func (t *Ranks) sortEnds(ctx context.Context, hull model.Range) (lows, highs []radix.Entry, err error) {
	for j := range t.items {
		if j%parallel.Block == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		it := &t.items[j]
		if t.place[j] = -1; it.High < hull.Low || it.Low > hull.High {
			continue
		}
		if it.Low > hull.Low {
			lows = append(lows, radix.Entry{Key: it.Low, Ref: int32(j)})
		}
		if it.High < hull.High {
			highs = append(highs, radix.Entry{Key: -it.High, Ref: int32(j)})
		}
		if decimal.Wider(it.Low, it.High, t.delta) {
			t.byCost = append(t.byCost, radix.Entry{Key: it.Cost, Ref: int32(j)})
		}
	}
	for _, entries := range [][]radix.Entry{lows, highs, t.byCost} {
		if err := radix.Sort(ctx, entries); err != nil {
			return nil, nil, err
		}
	}
	for place, e := range t.byCost {
		t.place[e.Ref] = int32(place)
	}
	return lows, highs, nil
}

// offer makes an item a candidate if it contains the window.
func (t *Ranks) offer(r *rank, item int) {
	if r.inside(&t.items[item]) && t.place[item] >= 0 {
		r.containing.add(int(t.place[item]))
	}
}

// Apply implements [Tracker].
func (t *Ranks) Apply(item int, values []model.Range) {
	it := &t.items[item]
	for _, r := range t.ranks {
		lowLimit, highLimit := -r.high.at, -r.low.at
		r.low.change(it.Low, -it.Size(), lowLimit)
		r.high.change(-it.High, -it.Size(), highLimit)
		for _, v := range values {
			r.low.change(v.Low, 1, lowLimit)
			r.high.change(-v.High, 1, highLimit)
		}
		t.settle(r, &r.low)
		t.settle(r, &r.high)
	}
}

// settle moves one end of a window inward until it is the k-th again.
func (t *Ranks) settle(r *rank, f *frontier) {
	for f.missing > 0 {
		for _, e := range f.advance() {
			f.missing -= t.items[e.Ref].Size()
			t.offer(r, int(e.Ref))
		}
	}
}

// Windows implements [Tracker].
func (t *Ranks) Windows() []model.Window {
	windows := make([]model.Window, len(t.ranks))
	for i, r := range t.ranks {
		windows[i] = model.Window{Rank: r.k, Range: r.window()}
	}
	return windows
}

// Width implements [Tracker].
func (t *Ranks) Width() (width float64) {
	for _, r := range t.ranks {
		width = max(width, decimal.Width(r.low.at, -r.high.at))
	}
	return width
}

// Resolved implements [Tracker].
func (t *Ranks) Resolved() bool {
	for _, r := range t.ranks {
		if t.wide(r) {
			return false
		}
	}
	return true
}

func (t *Ranks) wide(r *rank) bool { return decimal.Wider(r.low.at, -r.high.at, t.delta) }
