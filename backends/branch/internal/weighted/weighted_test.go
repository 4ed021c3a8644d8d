package weighted

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/internal/testutil/exhaustive"
	"github.com/pindown-opt/pindown/model"
)

// forProblems calls test with random problems whose relaxation is feasible, the
// optimum of that, and all their solutions.
func forProblems(t *testing.T, n int, test func(random *rand.Rand, p *model.Interval, root *backends.Result, solutions [][]int64)) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	for range n {
		p := exhaustive.Draw(random)
		root, err := flow.New().SolveInterval(t.Context(), p.Relaxed(), backends.Settings{})
		require.NoError(t, err)
		if root.Status == backends.Optimal {
			test(random, p, root, exhaustive.Solutions(p))
		}
	}
}

func TestBoundAndFixingHoldForAnyDuals(t *testing.T) {
	fixed := 0
	forProblems(t, 500, func(random *rand.Rand, p *model.Interval, root *backends.Result, solutions [][]int64) {
		if len(solutions) == 0 {
			return
		}
		noise := float64(random.IntN(2))
		for i := range root.Duals {
			root.Duals[i] *= 1 + noise*random.NormFloat64()
		}
		s := newSolver(p, root, backends.Settings{})
		s.setIncumbent(solutions[random.IntN(len(solutions))])
		s.findStep()
		require.LessOrEqual(t, s.floatBound(), exhaustive.LeastCost(p, solutions), "%+v", p)

		better := slices.DeleteFunc(slices.Clone(solutions), func(x []int64) bool { return exhaustive.Cost(p, x) >= toFloat(s.cost) })
		for j := range int32(len(p.Columns)) {
			d := s.domainOf(j)
			if d.isFixed() {
				fixed++
			}
			outside := func(x []int64) bool { return x[j] < d.lower || x[j] > d.upper }
			require.False(t, slices.ContainsFunc(better, outside), "column %d of %+v", j, p)
		}
	})
	require.Greater(t, fixed, 200)
}

func TestPresolveKeepsTheOptimumOfASubproblem(t *testing.T) {
	reduced := 0
	forProblems(t, 1000, func(random *rand.Rand, p *model.Interval, root *backends.Result, solutions [][]int64) {
		base := newSolver(p, root, backends.Settings{}).roundedDown
		var domains []domain
		within := slices.Clone(solutions)
		for j, upper := range p.Upper {
			d := domain{int32(j), base.x[j], base.x[j]}
			if random.IntN(5) > 0 {
				d.lower, d.upper = random.Int64N(upper), upper
				domains = append(domains, d)
			}
			within = slices.DeleteFunc(within, func(x []int64) bool { return x[j] < d.lower || x[j] > d.upper })
		}
		sub, feasible := newSubproblem(t.Context(), p, base, domains)
		if !feasible {
			require.Empty(t, within, "%+v", p)
			return
		}
		if len(sub.Demand) < len(p.Demand) && len(sub.fixed) > 0 {
			reduced++
		}
		var restored [][]int64
		for _, y := range exhaustive.Solutions(&sub.Interval) {
			x := sub.atLowerBounds(base.x)
			for k, d := range sub.domains {
				x[d.column] += y[k]
			}
			require.True(t, model.Meets(p, x), "%+v", p)
			restored = append(restored, x)
		}
		require.Equal(t, exhaustive.LeastCost(p, within), exhaustive.LeastCost(p, restored), "%+v", p)
	})
	require.Greater(t, reduced, 200)
}

func TestDeepeningNeverPassesTheOptimum(t *testing.T) {
	raised := 0
	forProblems(t, 500, func(_ *rand.Rand, p *model.Interval, root *backends.Result, solutions [][]int64) {
		s, optimum := newSolver(p, root, backends.Settings{}), exhaustive.LeastCost(p, solutions)
		s.findStep()
		before := s.floatBound()
		s.deepen(t.Context(), firstRoundWork)
		require.LessOrEqual(t, s.floatBound(), optimum, "%+v", p)
		if s.hasIncumbent() {
			require.True(t, model.Meets(p, s.incumbent.x))
			require.Equal(t, optimum, exhaustive.Cost(p, s.incumbent.x), "%+v", p)
		}
		if s.floatBound() > before {
			raised++
		}
	})
	require.Greater(t, raised, 50)
}

func TestGapAndProgressBracketTheOptimum(t *testing.T) {
	const roundoff = 1e-9
	suboptimal := 0
	forProblems(t, 1000, func(random *rand.Rand, p *model.Interval, _ *backends.Result, solutions [][]int64) {
		if random.IntN(3) == 0 {
			for j := range p.Columns {
				p.Columns[j].Cost /= 7 // which leaves the costs no step
			}
		}
		optimum := exhaustive.LeastCost(p, solutions)
		settings := backends.Settings{AbsoluteGap: 10 * random.Float64()}
		if random.IntN(2) == 0 {
			settings = backends.Settings{RelativeGap: 0.3 * random.Float64()}
		}
		lastIncumbent, lastBound := math.Inf(1), math.Inf(-1)
		settings.Progress = func(incumbent, bound float64) {
			require.True(t, incumbent <= lastIncumbent+roundoff && bound >= lastBound-roundoff, "%+v", p)
			require.True(t, bound <= optimum+roundoff && optimum <= incumbent+roundoff, "%+v", p)
			lastIncumbent, lastBound = incumbent, bound
		}
		result, err := Solve(t.Context(), flow.New(), p, settings)
		require.NoError(t, err)
		if len(solutions) == 0 {
			require.Equal(t, backends.Infeasible, result.Status)
			return
		}
		x := make([]int64, len(result.X))
		for j, value := range result.X {
			x[j] = int64(value)
		}
		cost := exhaustive.Cost(p, x)
		require.True(t, model.Meets(p, x))
		require.InDelta(t, cost, lastIncumbent, roundoff)
		require.LessOrEqual(t, *result.Bound, optimum+roundoff, "%+v", p)
		require.LessOrEqual(t, cost-*result.Bound, settings.Gap(cost)+roundoff, "%+v", p)
		if cost > optimum+roundoff {
			suboptimal++
			require.Equal(t, backends.Feasible, result.Status)
		}
	})
	require.Greater(t, suboptimal, 20)
}
