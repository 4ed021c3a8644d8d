package outside

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends/backendtest"
)

func TestConformance(t *testing.T) { backendtest.Run(t, Exhaustive{}) }

func TestPlanIsCertified(t *testing.T) {
	items := []pindown.Item{{Low: 0, High: 9, Cost: 5}, {Low: 2, High: 6, Cost: 1}, {Low: 4, High: 5, Cost: 3}}
	plan, err := pindown.Plan(t.Context(), items, pindown.Median(), 2, pindown.WithBackend(Exhaustive{}))
	require.NoError(t, err)
	own, err := pindown.Plan(t.Context(), items, pindown.Median(), 2)
	require.NoError(t, err)

	require.Equal(t, "exhaustive", plan.Backend)
	require.Equal(t, own.Cost, plan.Cost)
	require.True(t, plan.Certificate.Optimal)
}
