package reduce_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/reduce"
)

// draw returns up to maxItems items with many ties, whose costs take so many different values.
func draw(random *rand.Rand, maxItems, costs int) (items []model.Item, k int, delta float64) {
	items = make([]model.Item, 1+random.IntN(maxItems))
	for j := range items {
		a, b := float64(random.IntN(7)), float64(random.IntN(7))
		items[j] = model.Item{Low: min(a, b), High: max(a, b), Cost: float64((1 + random.IntN(costs)) % 10)}
	}
	return items, 1 + random.IntN(len(items)), float64(random.IntN(5)) / 2
}

func plan(t *testing.T, items []model.Item, target model.Target, delta float64) *pindown.Result {
	t.Helper()
	result, err := pindown.Plan(t.Context(), items, target, delta)
	require.NoError(t, err)
	return result
}

func windowWidth(items []model.Item, k int) float64 {
	var lows, highs []float64
	for _, it := range items {
		lows, highs = append(lows, it.Low), append(highs, it.High)
	}
	slices.Sort(lows)
	slices.Sort(highs)
	return highs[k-1] - lows[k-1]
}

// minimax is the value of the query game, in which an answer is any multiple of 0.5.
func minimax(items []model.Item, k int, delta float64, known map[[5]model.Item]float64) float64 {
	var key [5]model.Item
	copy(key[:], items)
	if value, ok := known[key]; ok || windowWidth(items, k) <= delta {
		return value
	}
	best := math.Inf(1)
	for j, it := range items {
		if it.Low == it.High {
			continue
		}
		worst := 0.0
		for answer := it.Low; answer <= it.High && it.Cost+worst < best; answer += 0.5 {
			items[j].Low, items[j].High = answer, answer
			worst = max(worst, minimax(items, k, delta, known))
		}
		items[j], best = it, min(best, it.Cost+worst)
	}
	known[key] = best
	return best
}

func TestOnlineCostIsTheValueOfTheGame(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		items, k, delta := draw(random, 5, 10)
		want := minimax(items, k, delta, map[[5]model.Item]float64{})
		require.Equal(t, want, plan(t, items, model.Rank(int64(k)), delta).OnlineCost, "rank %d of %v to %v", k, items, delta)
	}
}

// The adversary's answers depend only on the order of the queries, so trying
// every order tries every strategy.
func TestNoOrderBeatsTheAdversary(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 150 {
		items, k, delta := draw(random, 5, 10)
		if random.IntN(4) == 0 {
			items[0].Low, items[len(items)-1].High = math.Inf(-1), math.Inf(1)
		}
		least := math.Inf(1)
		permute(len(items), func(order []int) {
			adversary, err := reduce.NewAdversary(t.Context(), items, model.Rank(int64(k)), delta)
			require.NoError(t, err)
			now, paid := slices.Clone(items), 0.0
			for ; windowWidth(now, k) > delta; order = order[1:] {
				it := &now[order[0]]
				answer, err := adversary.Fetch(t.Context(), strconv.Itoa(order[0]+1))
				require.NoError(t, err)
				again, _ := adversary.Fetch(t.Context(), strconv.Itoa(order[0]+1))
				require.True(t, answer[0] == again[0] && it.Low <= answer[0].Low && answer[0].High <= it.High)
				it.Low, it.High, paid = answer[0].Low, answer[0].High, paid+it.Cost
			}
			least = min(least, paid)
		})
		require.Equal(t, plan(t, items, model.Rank(int64(k)), delta).OnlineCost, least, "rank %d of %v to %v", k, items, delta)
	}
}

func permute(n int, visit func(order []int)) {
	if n == 0 {
		visit(nil)
		return
	}
	permute(n-1, func(order []int) {
		for at := range n {
			visit(slices.Insert(slices.Clone(order), at, n-1))
		}
	})
}

func TestUnnest(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 400 {
		items, k, delta := draw(random, 12, 1)
		unnested, err := reduce.Unnest(t.Context(), items)
		require.NoError(t, err)
		for _, a := range unnested.Items {
			require.False(t, slices.ContainsFunc(unnested.Items, func(b model.Item) bool { return a.Low < b.Low && b.High < a.High }))
		}
		before, after := plan(t, items, model.Rank(int64(k)), delta), plan(t, unnested.Items, model.Rank(int64(k)), delta)
		require.Equal(t, before.Obstructions, after.Obstructions)
		require.Equal(t, before.OnlineCost, after.OnlineCost)
		require.LessOrEqual(t, before.Cost, after.Cost)

		queries, err := unnested.Back(after.Queries)
		require.NoError(t, err)
		require.Len(t, queries, len(after.Queries))
		worst, err := integrality.Worst(t.Context(), items, before.Windows, queries, model.Precision{Delta: delta})
		require.NoError(t, err)
		require.LessOrEqual(t, worst.Width, delta)
	}
}

func TestTightInstances(t *testing.T) {
	for k := 1; k <= 30; k++ {
		unit, err := reduce.TightUnit(k)
		require.NoError(t, err)
		result := plan(t, unit.Items, unit.Target, unit.Delta)
		require.Equal(t, []float64{float64(2*k - 1), float64(k)}, []float64{result.Cost, result.OnlineCost})

		weighted, err := reduce.TightWeighted(k)
		require.NoError(t, err)
		result = plan(t, weighted.Items, weighted.Target, weighted.Delta)
		require.Equal(t, []float64{float64(k), 1}, []float64{result.Cost, result.OnlineCost})
	}
}

func TestNoRatioIsGreater(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for trial := range 1000 {
		unit := trial%2 == 0
		items, rank, delta := draw(random, 9, 1+9*(trial%2))
		result, k := plan(t, items, model.Rank(int64(rank)), delta), float64(min(rank, len(items)-rank+1))
		require.LessOrEqual(t, result.OnlineCost, result.Cost)
		require.LessOrEqual(t, result.Cost, k*result.OnlineCost)
		if unit {
			require.LessOrEqual(t, k*result.Cost, (2*k-1)*result.OnlineCost)
		}
	}
}
