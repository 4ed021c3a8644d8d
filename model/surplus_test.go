package model_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func TestActivity(t *testing.T) {
	activity, magnitude := model.Row{Terms: []model.Term{{Var: 2, Coef: -3}, {Var: 0, Coef: 2}}}.Activity([]float64{1, 100, 4})
	require.Equal(t, []float64{-10, 14}, []float64{activity, magnitude})
}

func TestSurplusOfWeightedRows(t *testing.T) {
	p := &model.Interval{
		Demand:  []int64{3, 12, 5},
		Columns: []model.Column{{From: 0, To: 2}, {From: 1, To: 3}},
		Weight:  []int64{3, 5},
		Upper:   []int64{2, 1},
	}
	require.Equal(t, []int64{0, -4, 0}, model.Surplus(p, []float64{0.9999999, 1.0000001}))
	require.Equal(t, []int64{3, -1, 0}, p.MaxSurplus())
	require.Equal(t, 1, model.FirstViolated(p.MaxSurplus()))
	require.Equal(t, -1, model.FirstViolated([]int64{0, 2}))
}

func TestDropRedundantLeavesAMinimalSolution(t *testing.T) {
	for seed := range uint64(10) {
		p := workload.Banded(200, seed)
		x := slices.Repeat([]int64{1}, len(p.Columns))
		model.DropRedundant(t.Context(), p, x, func(j int) (float64, bool) { return -p.Columns[j].Cost, true })
		require.True(t, model.Meets(p, x))
		for j := range x {
			if x[j] == 1 {
				x[j] = 0
				require.False(t, model.Meets(p, x), "column %d is not needed", j)
				x[j] = 1
			}
		}
	}
}
