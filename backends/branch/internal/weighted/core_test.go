package weighted

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch/internal/mip"
	"github.com/pindown-opt/pindown/internal/testutil/exhaustive"
	"github.com/pindown-opt/pindown/model"
)

const unlimited = math.MaxInt64

func toUnits(x []float64) (units []int64) {
	for _, value := range x {
		units = append(units, int64(value))
	}
	return units
}

func TestSomeOptimumRespectsDominance(t *testing.T) {
	forProblems(t, 500, func(_ *rand.Rand, p *model.Interval, _ *backends.Result, solutions [][]int64) {
		q := coreOf(p)
		respectful := slices.DeleteFunc(slices.Clone(solutions), func(x []int64) bool {
			for a := range x {
				for b := range x {
					if q.Dominates(a, b) && x[b] > 0 && x[a] < p.Upper[a] {
						return true
					}
				}
			}
			return false
		})
		require.Equal(t, exhaustive.LeastCost(p, solutions), exhaustive.LeastCost(p, respectful), "%+v", p)
	})
}

func TestACoreEndsWithinTheGapOfTheOptimum(t *testing.T) {
	suboptimal := 0
	forProblems(t, 1000, func(random *rand.Rand, p *model.Interval, _ *backends.Result, solutions [][]int64) {
		optimum := exhaustive.LeastCost(p, solutions)
		for _, gap := range []float64{0, 20 * random.Float64()} {
			outcome := mip.SolveCore(t.Context(), coreOf(p), mip.CoreOptions{Gap: gap, Work: unlimited})
			require.Nil(t, outcome.Bound)
			require.Equal(t, len(solutions) > 0, outcome.X != nil, "%+v", p)
			if outcome.X == nil {
				return
			}
			require.True(t, slices.ContainsFunc(solutions, func(x []int64) bool { return slices.Equal(x, toUnits(outcome.X)) }))
			require.LessOrEqual(t, exhaustive.Cost(p, toUnits(outcome.X)), optimum+gap, "%+v", p)
			if exhaustive.Cost(p, toUnits(outcome.X)) > optimum {
				suboptimal++
			}
		}
		require.Nil(t, mip.SolveCore(t.Context(), coreOf(p), mip.CoreOptions{Below: big.NewRat(int64(optimum), 1), Work: unlimited}).X)
	})
	require.Positive(t, suboptimal, "the gap should cut some search short")
}

func TestInterruptedSearchBracketsTheOptimum(t *testing.T) {
	interrupted := 0
	forProblems(t, 1000, func(random *rand.Rand, p *model.Interval, _ *backends.Result, solutions [][]int64) {
		incumbent := math.Inf(1)
		outcome := mip.SolveCore(t.Context(), coreOf(p), mip.CoreOptions{Work: random.Int64N(60_000), OnIncumbent: func(cost *big.Rat) bool {
			require.Less(t, toFloat(cost), incumbent)
			incumbent = toFloat(cost)
			return random.IntN(2) == 0
		}})
		if outcome.X != nil {
			require.Equal(t, exhaustive.Cost(p, toUnits(outcome.X)), incumbent)
		}
		bound := incumbent
		if outcome.Bound != nil {
			interrupted++
			bound = toFloat(outcome.Bound)
		}
		require.LessOrEqual(t, bound, exhaustive.LeastCost(p, solutions), "%+v", p)
	})
	require.Greater(t, interrupted, 100)
}
