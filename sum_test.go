package pindown_test

import (
	"context"
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
)

func TestSumKeepsItsCents(t *testing.T) {
	items := []pindown.Item{{Low: 90071992547409.9, High: 90071992547409.9}, {Low: 0.03, High: 0.03}}
	plan, err := pindown.Plan(t.Context(), items, pindown.Sum(), 0)
	require.NoError(t, err)
	assert.Equal(t, "90071992547409.93", plan.ExactWindow.Low.FloatString(2))
	assert.Equal(t, "90071992547409.93", plan.ExactWindow.High.FloatString(2))

	// The nearest float64 is the threshold, and the sum is above it.
	session, err := pindown.NewSession(t.Context(), items, pindown.Sum(), math.Inf(1), pindown.WithThresholds(90071992547409.92))
	require.NoError(t, err)
	assert.Equal(t, model.Above, session.Outcome().ExactWindow.Against(big.NewRat(9007199254740992, 100)))
}

func TestSumOfValuesThatNoFloatHolds(t *testing.T) {
	const large = 1<<53 + 1
	values := []int64{0, 1, large, large + 2}
	exact := pindown.WithExactValues(func(place float64) *big.Rat { return big.NewRat(values[int(place)], 1) })
	items := []pindown.Item{{ID: "a", High: 2, Cost: 1}, {ID: "b", High: 1, Cost: 2}, {ID: "c", Low: 2, High: 3, Cost: 4}}

	// The widths are 2⁵³+1, 1 and 2.
	for delta, queries := range map[float64][]int{large + 3: {}, large + 1: {0}, 2: {0, 1}, 0: {0, 1, 2}} {
		plan, err := pindown.Plan(t.Context(), items, pindown.Sum(), delta, exact)
		require.NoError(t, err)
		assert.Equal(t, queries, plan.Queries, delta)
		assert.Equal(t, "18014398509481989", plan.ExactWindow.High.RatString())
	}

	places := map[string]float64{"a": 2, "b": 1, "c": 2}
	source := pindown.SourceFunc(func(_ context.Context, id string) (float64, error) { return places[id], nil })
	outcome, err := pindown.Run(t.Context(), items, pindown.Mean(), 0, source, exact)
	require.NoError(t, err)
	assert.Equal(t, "18014398509481987/3", outcome.ExactWindow.Low.RatString())
	assert.Equal(t, outcome.ExactWindow.Low, outcome.ExactWindow.High)
}
