package integrality_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// windowsOf returns the window of every rank, by sorting.
func windowsOf(items []model.Item) []model.Window {
	var lows, highs []float64
	for _, it := range items {
		for range it.Size() {
			lows, highs = append(lows, it.Low), append(highs, it.High)
		}
	}
	slices.Sort(lows)
	slices.Sort(highs)
	windows := make([]model.Window, len(lows))
	for k := range windows {
		windows[k] = model.Window{Rank: int64(k + 1), Range: model.Range{Low: lows[k], High: highs[k]}}
	}
	return windows
}

// worstWidths returns the widest window of each rank over all answers to the
// queries. An answer inside an item's bounds is never worse than one of its ends.
func worstWidths(items []model.Item, queries []int) []float64 {
	var values []model.Item
	var answered []int
	for i, it := range items {
		for range it.Size() {
			if slices.Contains(queries, i) {
				answered = append(answered, len(values))
			}
			values = append(values, model.Item{Low: it.Low, High: it.High})
		}
	}
	worst := make([]float64, len(values))
	for atHigh := range 1 << len(answered) {
		after := slices.Clone(values)
		for bit, v := range answered {
			if atHigh>>bit&1 == 1 {
				after[v].Low = after[v].High
			} else {
				after[v].High = after[v].Low
			}
		}
		for k, w := range windowsOf(after) {
			worst[k] = max(worst[k], w.High-w.Low)
		}
	}
	return worst
}

func TestWidthAgainstEveryAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		items := make([]model.Item, 1+random.IntN(9))
		var queries []int
		for i := range items {
			low := float64(random.IntN(12))
			items[i] = model.Item{Low: low, High: low + float64(random.IntN(9)), Count: random.Int64N(3)}
			if len(queries) < 4 && random.IntN(2) == 0 {
				queries = append(queries, i)
			}
		}
		all, worst := windowsOf(items), worstWidths(items, queries)
		var windows []model.Window
		var want float64
		for _, k := range random.Perm(len(all))[:1+random.IntN(len(all))] {
			windows = append(windows, all[k])
			want = max(want, worst[k])
		}
		got, err := worstWidth(t.Context(), items, windows, queries)
		require.NoError(t, err)
		require.Equal(t, want, got, "%v, windows %v, queries %v", items, windows, queries)

		spoiled := &windows[random.IntN(len(windows))]
		end := []*float64{&spoiled.Low, &spoiled.High}[random.IntN(2)]
		*end += []float64{-2, -1, 1, 2, math.NaN()}[random.IntN(5)]
		_, err = worstWidth(t.Context(), items, windows, queries)
		require.ErrorIs(t, err, integrality.ErrRejected, "%v, windows %v", items, windows)
	}
}

func TestWidthIsThatOfTheDecimals(t *testing.T) {
	for _, c := range []struct{ low, high, want float64 }{
		{0.1, 0.4, 0.3},
		{1e-30, 4e-30, 3e-30},
		{1700000000.1, 1700000000.4, 0.3},
		{0.1, 0.30000000000000004, 0.20000000000000004},
		{-1e-30, 1, math.Nextafter(1, 2)},
		{5e-324, 1.5e-323, 1e-323},
		{-math.MaxFloat64, math.MaxFloat64, unlimited},
		{-unlimited, 0, unlimited},
	} {
		items := []model.Item{{Low: c.low, High: c.high}}
		got, err := worstWidth(t.Context(), items, windowsOf(items), nil)
		require.NoError(t, err)
		require.Equal(t, c.want, got, "%v to %v", c.low, c.high)
	}
}

func worstWidth(ctx context.Context, items []model.Item, windows []model.Window, queries []int) (float64, error) {
	worst, err := integrality.Worst(ctx, items, windows, queries, model.Precision{Delta: math.Inf(1)})
	return worst.Width, err
}

func BenchmarkWidth(b *testing.B) {
	for _, c := range []struct{ items, windows int }{{1_000_000, 1}, {100_000, 99}, {100_000, 999}} {
		items := workload.Items("crowd", c.items, 1)
		all := windowsOf(items)
		var windows []model.Window
		for k := range c.windows {
			windows = append(windows, all[(k+1)*len(all)/(c.windows+1)])
		}
		queries := rand.New(rand.NewPCG(1, 1)).Perm(c.items)[:c.items/2]
		b.Run(fmt.Sprintf("%d items/%d windows", c.items, c.windows), func(b *testing.B) {
			for b.Loop() {
				_, err := worstWidth(b.Context(), items, windows, queries)
				require.NoError(b, err)
			}
		})
	}
}
