package revised

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// After the step, each reduced cost has its sign or its variable has flipped, and the flips do not overshoot.
func TestTheRatioTestKeepsTheDualsFeasible(t *testing.T) {
	const tolerance = 1e-7
	random := rand.New(rand.NewPCG(1, 1))
	var flips, refusals int
	for range 3000 {
		var all []breakpoint
		var capacity float64
		for j := range int32(random.IntN(12)) {
			pivot, width := math.Pow(10, -3*random.Float64()), []float64{1, 1, 2, 5, 9, math.Inf(1)}[random.IntN(6)]
			slack := []float64{0, -tolerance / 2, tolerance / 2, pivot, random.Float64()}[random.IntN(5)]
			all, capacity = append(all, breakpoint{j, pivot, slack, pivot * width}), capacity+pivot*width
		}
		violation, test := 0.01+3*random.Float64(), ratioTest{breakpoints: slices.Clone(all)}
		q := test.choose(violation, tolerance)
		require.Equal(t, capacity < violation, q == nonbasic)
		if q == nonbasic {
			refusals++
			continue
		}
		step := max(all[q].slack/all[q].pivot, 0)
		for j, b := range all {
			if slices.Contains(test.flips, int32(j)) {
				require.LessOrEqual(t, b.slack-step*b.pivot, tolerance)
				violation -= b.capacity
				flips++
			} else {
				require.GreaterOrEqual(t, b.slack-step*b.pivot, -1.001*tolerance)
			}
		}
		require.Positive(t, violation)
	}
	require.Greater(t, min(flips, refusals), 100)
}
