package greedy_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/greedy"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
)

func TestConformance(t *testing.T) { backendtest.Run(t, greedy.New()) }

func unitCosts(n int, seed uint64) []pindown.Item {
	items := workload.Items("crowd", n, seed)
	for j := range items {
		items[j].Cost = 1
	}
	return items
}

func TestGreedyIsOptimal(t *testing.T) {
	for seed := range uint64(20) {
		items, target := unitCosts(1000, seed), pindown.Quantile(float64(seed)/19)
		want, err := pindown.Plan(t.Context(), items, target, 2)
		require.NoError(t, err)
		got, err := pindown.Plan(t.Context(), items, target, 2, pindown.WithBackend(greedy.New()))
		require.NoError(t, err)
		require.Equal(t, want.Cost, got.Cost)
		require.True(t, got.Certificate.Optimal)
	}
}

func TestRefusesUnequalCosts(t *testing.T) {
	_, err := greedy.New().SolveInterval(t.Context(), workload.Banded(100, 1), backends.Settings{})
	require.ErrorIs(t, err, backends.ErrUnsupported)
	require.ErrorContains(t, err, "equal costs")
}

func BenchmarkMillion(b *testing.B) {
	items := unitCosts(1_000_000, 1)
	for b.Loop() {
		plan, err := pindown.Plan(b.Context(), items, pindown.Median(), 6, pindown.WithBackend(greedy.New()))
		require.NoError(b, err)
		b.ReportMetric(plan.Timings.Solve.Seconds(), "solve-s")
		b.ReportMetric(plan.Timings.Verify.Seconds(), "verify-s")
	}
}
