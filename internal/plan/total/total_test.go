package total

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

func totalOf(t *testing.T, target model.Target, items ...model.Item) *Total {
	t.Helper()
	total, err := New(t.Context(), items, target, nil)
	require.NoError(t, err)
	return total
}

func TestTotalWindowAndWidth(t *testing.T) {
	items := []model.Item{{Low: 0.1, High: 0.4}, {Low: 0.2, High: 0.3, Count: 2}}
	sum, mean := totalOf(t, model.Sum(), items...), totalOf(t, model.Mean(), items...)
	require.Equal(t, model.Range{Low: 0.5, High: 1}, sum.Range().Rounded())
	require.Equal(t, model.Range{Low: 0.16666666666666666, High: 0.33333333333333337}, mean.Range().Rounded())

	for _, c := range []struct {
		queries           []int
		answerWidth, want float64
	}{{nil, 0, 0.5}, {[]int{1}, 0, 0.3}, {[]int{1, 1}, 0.05, 0.4}, {[]int{0, 1}, 0.2, 0.4}, {[]int{0, 1}, math.Inf(1), 0.5}} {
		width, err := sum.Width(t.Context(), c.queries, c.answerWidth)
		require.NoError(t, err)
		require.Equal(t, c.want, width, "%+v", c)
	}

	known := totalOf(t, model.Mean(), model.Item{Low: 1, High: 1}, model.Item{Count: 2})
	require.Equal(t, model.Range{Low: 1.0 / 3, High: 1.0 / 3}, known.Range().Rounded())

	open := totalOf(t, model.Sum(), model.Item{Low: math.Inf(-1), High: 2}, model.Item{Low: 1, High: 3})
	require.Equal(t, model.Range{Low: math.Inf(-1), High: 5}, open.Range().Rounded())
	huge := totalOf(t, model.Sum(), model.Item{Low: 1e308, High: 1e308, Count: 3})
	require.Equal(t, model.Range{Low: math.MaxFloat64, High: math.Inf(1)}, huge.Range().Rounded())
}

func TestTotalRefusesBadInput(t *testing.T) {
	items := []model.Item{{High: 1}}
	_, err := New(t.Context(), items, model.Median(), nil)
	require.ErrorIs(t, err, model.ErrTarget)
	_, err = New(t.Context(), nil, model.Sum(), nil)
	require.ErrorIs(t, err, model.ErrNoItems)

	total := totalOf(t, model.Sum(), items...)
	_, err = total.Width(t.Context(), []int{1}, 0)
	require.ErrorIs(t, err, model.ErrInvalid)
	for _, bad := range []float64{-1, math.NaN()} {
		_, err = total.Knapsack(t.Context(), bad, 0)
		require.ErrorIs(t, err, model.ErrDelta)
		_, err = total.Knapsack(t.Context(), 1, bad)
		require.ErrorIs(t, err, model.ErrDelta)
		_, err = total.KnapsackWithin(t.Context(), bad, 0)
		require.ErrorIs(t, err, model.ErrInvalid)
	}
}

func TestKnapsackRows(t *testing.T) {
	total := totalOf(t, model.Sum(),
		model.Item{Low: 0.1, High: 0.4, Cost: 1},
		model.Item{Low: 7, High: 7, Cost: 2},
		model.Item{Low: 0, High: math.Inf(1), Cost: 3},
		model.Item{Low: 0, High: 0.3, Cost: 4, Count: 2},
	)
	k, err := total.Knapsack(t.Context(), 0.7, 0)
	require.NoError(t, err)
	require.True(t, k.Exact())
	require.Equal(t, []int32{0, 2, 3}, k.Items)
	require.Equal(t, &model.Interval{
		Demand:  []int64{1, 1},
		Columns: []model.Column{{From: 0, To: 1, Cost: 1}, {From: 1, To: 2, Cost: 3}, {From: 0, To: 1, Cost: 4}},
		Weight:  []int64{1, 1, 2},
	}, k.Problem)
}

// Each δ is the width of some set, or next to it, so rounding decides.
func TestRoundedKnapsackBracketsTheTruth(t *testing.T) {
	const n = 6
	random, rounded := rand.New(rand.NewPCG(1, 1)), 0
	for range 200 {
		items, subset := make([]model.Item, n), func(mask int) []float64 {
			x := make([]float64, n)
			for j := range x {
				x[j] = float64(mask >> j & 1)
			}
			return x
		}
		for j := range items {
			low := random.NormFloat64()
			items[j] = model.Item{Low: low, High: low + math.Exp(4*random.NormFloat64())}
		}
		left := func(x []float64) *big.Rat {
			width := new(big.Rat)
			for j, it := range items {
				if x[j] == 0 {
					width.Add(width, decimal.Rat(it.High)).Sub(width, decimal.Rat(it.Low))
				}
			}
			return width
		}
		delta, _ := left(subset(random.IntN(1 << n))).Float64()
		k, err := totalOf(t, model.Sum(), items...).Knapsack(t.Context(), delta, 0)
		require.NoError(t, err)
		if random.IntN(2) == 0 {
			k = k.Coarse(random.IntN(30))
		}
		if len(k.Items) < n || k.Exact() {
			continue
		}
		rounded++
		near := subset(random.IntN(1 << n))
		for mask := range 1 << n {
			x := subset(mask)
			if left(x).Cmp(decimal.Rat(delta)) <= 0 {
				require.True(t, solvesKnapsack(t, k.Relaxed(near), x) && solvesKnapsack(t, k.Relaxed(x), x))
			} else {
				require.False(t, solvesKnapsack(t, k.Problem, x) || solvesKnapsack(t, k.Restricted(near), x) || solvesKnapsack(t, k.Restricted(x), x))
			}
		}
	}
	require.Greater(t, rounded, 50)
}

func solvesKnapsack(t *testing.T, p *model.Interval, x []float64) bool {
	t.Helper()
	require.NoError(t, p.Validate())
	var covered [2]int64
	for j, c := range p.Columns {
		covered[c.From] += int64(x[j]) * p.Weight[j]
	}
	return covered[0] >= p.Demand[0] && (len(p.Demand) == 1 || covered[1] >= p.Demand[1])
}
