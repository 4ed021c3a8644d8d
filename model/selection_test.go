package model_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func TestQuantileRanksAreDecimal(t *testing.T) {
	for _, c := range []struct {
		q       float64
		n, rank int64
	}{{0.07, 100, 7}, {0.14, 100, 14}, {0.28, 100, 28}, {0, 5, 1}, {0.2, 5, 1}, {0.3, 5, 2}, {1, 5, 5}, {0.5, 8, 4}, {0.5, 9, 5}} {
		ranks, err := model.Quantile(c.q).Ranks(c.n)
		require.NoError(t, err)
		assert.Equal(t, []int64{c.rank}, ranks, "%v of %d", c.q, c.n)
	}
}

// kthEnd finds an order statistic by sorting everything.
func kthEnd(items []model.Item, k int64, end func(model.Item) float64) float64 {
	for _, it := range slices.SortedFunc(slices.Values(items), func(a, b model.Item) int { return cmp.Compare(end(a), end(b)) }) {
		k -= it.Size()
		if k <= 0 {
			return end(it)
		}
	}
	return math.NaN()
}

func TestWindowsOfTablesLargeEnoughToBeSampled(t *testing.T) {
	items := workload.Items("fleet", 40_000, 1)
	heavy := slices.Clone(items)
	heavy[123].Count, heavy[4567].Count = 30_000, 50_000 // which a sample misses
	for _, items := range [][]model.Item{items, heavy} {
		for _, target := range []model.Target{model.Min(), model.Median(), model.Together(model.Quantile(0.3), model.Max())} {
			s, err := model.NewSelection(t.Context(), items, target)
			require.NoError(t, err)
			for _, w := range s.Windows() {
				assert.Equal(t, kthEnd(items, w.Rank, func(it model.Item) float64 { return it.Low }), w.Low)
				assert.Equal(t, kthEnd(items, w.Rank, func(it model.Item) float64 { return it.High }), w.High)
			}
		}
	}
}

// minimalProper lists the obstructions straight from their definition.
func minimalProper(items []model.Item, windows []model.Window, tooWide func(model.Range) bool) (minimal []model.Range) {
	var proper []model.Range
	for _, a := range items {
		for _, b := range items {
			o := model.Range{Low: a.Low, High: b.High}
			inWindow := slices.ContainsFunc(windows, func(w model.Window) bool { return contains(w.Range, o) })
			if inWindow && !slices.Contains(proper, o) && tooWide(o) {
				proper = append(proper, o)
			}
		}
	}
	for _, o := range proper {
		if !slices.ContainsFunc(proper, func(inner model.Range) bool { return inner != o && contains(o, inner) }) {
			minimal = append(minimal, o)
		}
	}
	slices.SortFunc(minimal, func(a, b model.Range) int { return cmp.Compare(a.Low, b.Low) })
	return minimal
}

func contains(outer, inner model.Range) bool {
	return outer.Low <= inner.Low && inner.High <= outer.High
}

func TestObstructionsAndOnlineCostMeetTheirDefinitions(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 3))
		items := make([]model.Item, 1+random.IntN(40))
		for i := range items {
			low := float64(random.IntN(30))
			items[i] = model.Item{Low: low, High: low + float64(random.IntN(1+random.IntN(30))), Cost: float64(random.IntN(200))}
		}
		target := model.Rank(1 + random.Int64N(int64(len(items))))
		if seed%4 == 0 {
			target = model.Together(target, model.Median())
		}
		delta := float64(random.IntN(5))
		s, err := model.NewSelection(t.Context(), items, target)
		require.NoError(t, err)
		o, err := s.Obstructions(t.Context(), model.Precision{Delta: delta})
		require.NoError(t, err)
		tooWide := func(r model.Range) bool { return r.High-r.Low > delta }
		require.True(t, slices.Equal(minimalProper(items, s.Windows(), tooWide), o.Ranges), "seed %d", seed)

		online := 0.0
		for row, r := range o.Ranges {
			var demand int64
			var costs []float64
			for i, it := range items {
				j, isColumn := slices.BinarySearch(o.Items, int32(i))
				inRow := isColumn && int(o.Problem.Columns[j].From) <= row && row < int(o.Problem.Columns[j].To)
				require.Equal(t, contains(model.Range{Low: it.Low, High: it.High}, r), inRow, "seed %d", seed)
				if inRow {
					demand, costs = demand+1, append(costs, it.Cost)
				} else if it.Low > r.Low && it.High < r.High {
					demand--
				}
			}
			require.Equal(t, demand, o.Problem.Demand[row], "seed %d", seed)
			slices.Sort(costs)
			cheapest := 0.0
			for _, cost := range costs[:demand] {
				cheapest += cost
			}
			online = max(online, cheapest)
		}
		got, err := s.OnlineCost(t.Context(), model.Precision{Delta: delta})
		require.NoError(t, err)
		if len(s.Windows()) > 1 {
			require.True(t, math.IsNaN(got))
		} else {
			require.Equal(t, online, got, "seed %d", seed)
		}
	}
}

func TestDuplicateIDAmongManyNamesBothItems(t *testing.T) {
	items := make([]model.Item, 70_000)
	for i := range items {
		items[i].ID = strconv.Itoa(i)
	}
	items[1].ID, items[2].ID = "", ""
	_, err := model.Validate(t.Context(), items)
	require.NoError(t, err)

	items[69_000].ID, items[50_000].ID = "5", "40000"
	_, err = model.Validate(t.Context(), items)
	var fault *model.ItemError
	require.ErrorAs(t, err, &fault)
	assert.Equal(t, [2]int{50_000, 40_000}, [2]int{fault.Index, fault.First})
}

func TestLargeSelectionKeepsItsWidthsApart(t *testing.T) {
	items := workload.Items("crowd", 150_000, 1)
	shared, err := model.NewSelection(t.Context(), items, model.Median())
	require.NoError(t, err)
	for _, delta := range []float64{3, 3, 8, 3} {
		fresh, err := model.NewSelection(t.Context(), items, model.Median())
		require.NoError(t, err)
		want, err := fresh.Obstructions(t.Context(), model.Precision{Delta: delta})
		require.NoError(t, err)
		got, err := shared.Obstructions(t.Context(), model.Precision{Delta: delta})
		require.NoError(t, err)
		assert.True(t, slices.Equal(want.Ranges, got.Ranges), "δ = %v", delta)
	}
}
