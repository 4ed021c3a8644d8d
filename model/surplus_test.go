package surplus

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/base/radix"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func TestActivity(t *testing.T) {
	activity, magnitude := Activity([]model.Term{{Var: 2, Coef: -3}, {Var: 0, Coef: 2}}, []float64{1, 100, 4})
	require.Equal(t, []float64{-10, 14}, []float64{activity, magnitude})
}

func TestSurplusOfWeightedRows(t *testing.T) {
	p := &model.Interval{
		Demand:  []int64{3, 12, 5},
		Columns: []model.Column{{From: 0, To: 2}, {From: 1, To: 3}},
		Weight:  []int64{3, 5},
		Upper:   []int64{2, 1},
	}
	require.Equal(t, []int64{0, -4, 0}, Of(p, []float64{0.9999999, 1.0000001}))
	require.Equal(t, []int64{3, -1, 0}, Max(p))
	require.Equal(t, 1, FirstViolated(Max(p)))
	require.Equal(t, -1, FirstViolated([]int64{0, 2}))
}

func TestTreeAgreesWithASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := int32(1); n <= 35; n++ {
		values := make([]int64, n)
		tree := NewTree(values)
		for range 200 {
			from := random.Int32N(n)
			to, amount := from+1+random.Int32N(n-from), random.Int64N(21)-10
			require.Equal(t, slices.Min(values[from:to]), tree.Min(from, to))
			tree.Add(from, to, amount)
			for i := from; i < to; i++ {
				values[i] += amount
			}
		}
	}
}

func TestDropRedundantLeavesAMinimalSolution(t *testing.T) {
	for seed := range uint64(10) {
		p := workload.Banded(200, seed)
		x := slices.Repeat([]int64{1}, len(p.Columns))
		var order []radix.Entry
		for j, c := range p.Columns {
			order = append(order, radix.Entry{Key: -c.Cost, Ref: int32(j)})
		}
		DropRedundant(t.Context(), p, x, order)
		require.True(t, Feasible(p, x))
		for j := range x {
			if x[j] == 1 {
				x[j] = 0
				require.False(t, Feasible(p, x), "column %d is not needed", j)
				x[j] = 1
			}
		}
	}
}
