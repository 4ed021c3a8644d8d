package knapsack

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

func TestConformance(t *testing.T) { backendtest.Run(t, New()) }

// families make an item's weight and cost from w, which is uniform from 1 to r.
// Most are named for how the two are correlated.
var families = []struct {
	name string
	draw func(random *rand.Rand, w, r int64) (weight int64, cost float64)
}{
	{"uncorrelated", func(g *rand.Rand, w, r int64) (int64, float64) { return w, float64(g.Int64N(r)) }},
	{"weak", func(g *rand.Rand, w, r int64) (int64, float64) { return w, float64(max(1, w-r/10+g.Int64N(r/5+1))) }},
	{"strong", func(_ *rand.Rand, w, r int64) (int64, float64) { return w, float64(w + r/10) }},
	{"inverse", func(_ *rand.Rand, w, r int64) (int64, float64) { return w + r/10, float64(w) }},
	{"almost", func(g *rand.Rand, w, r int64) (int64, float64) { return w, float64(w + r/10 + g.Int64N(r/250+2)) }},
	{"equal", func(_ *rand.Rand, w, _ int64) (int64, float64) { return w, float64(w) }},
	{"even", func(_ *rand.Rand, w, _ int64) (int64, float64) { return 2 * w, float64(3 * w) }},
	{"ceiling", func(_ *rand.Rand, w, r int64) (int64, float64) { return w, float64(w/(r/100+3) + 1) }},
	{"unit", func(_ *rand.Rand, w, _ int64) (int64, float64) { return w, 1 }},
	{"few", func(_ *rand.Rand, w, r int64) (int64, float64) { return (w%3+2)*r + w%3, float64(5*(w%3) + 11) }},
	{"thirds", func(_ *rand.Rand, w, _ int64) (int64, float64) { return w, float64(w) / 3 }},
}

func instance(family, n int, r int64, share float64, random *rand.Rand) *model.Interval {
	p := &model.Interval{Demand: []int64{0}}
	for range n {
		weight, cost := families[family].draw(random, 1+random.Int64N(r), r)
		p.Columns, p.Weight = append(p.Columns, model.Column{To: 1, Cost: cost}), append(p.Weight, weight)
		p.Demand[0] += weight
	}
	p.Demand[0] = int64(share * float64(p.Demand[0]))
	return p
}

// table is the textbook dynamic program over the weight covered.
func table(p *model.Interval) float64 {
	least := make([]float64, p.Demand[0]+1)
	for d := 1; d < len(least); d++ {
		least[d] = math.Inf(1)
	}
	for j, c := range p.Columns {
		for d := p.Demand[0]; d > 0; d-- {
			least[d] = min(least[d], c.Cost+least[max(0, d-p.Weight[j])])
		}
	}
	return least[p.Demand[0]]
}

func costOf(t testing.TB, p *model.Interval, x []float64) (cost float64) {
	t.Helper()
	var covered int64
	for j, c := range p.Columns {
		cost, covered = cost+x[j]*c.Cost, covered+int64(x[j])*p.Weight[j]
	}
	require.GreaterOrEqual(t, covered, p.Demand[0])
	return cost
}

// A small limit on the states brings in the cardinality bound and the depth-first search.
func TestAgainstTable(t *testing.T) {
	for f, family := range families {
		t.Run(family.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(f), 1))
			for range 150 {
				p := instance(f, 1+random.IntN(24), 2+random.Int64N(200), random.Float64(), random)
				want := table(p)
				for _, limit := range []int{1, 16, 256, 1 << 20} {
					result, err := backend{maxStates: limit}.SolveInterval(t.Context(), p, backends.Settings{})
					require.NoError(t, err)
					require.Equal(t, backends.Optimal, result.Status)
					require.InDelta(t, want, costOf(t, p, result.X), 1e-9, "limit %d: %+v", limit, p)
					require.InDelta(t, want, *result.Bound, 1e-5)
				}
			}
		})
	}
}

func TestLargerAgainstTable(t *testing.T) {
	for f, family := range families {
		p := instance(f, 200, 400, 0.4, rand.New(rand.NewPCG(uint64(f), 2)))
		result, err := New().SolveInterval(t.Context(), p, backends.Settings{})
		require.NoError(t, err)
		require.InEpsilon(t, table(p), costOf(t, p, result.X), 1e-9, family.name)
	}
}

func TestHugeCostDoesNotCoarsenTheOthers(t *testing.T) {
	p := instance(0, 30, 100, 0.5, rand.New(rand.NewPCG(3, 3)))
	p.Columns[0].Cost, p.Columns[1].Cost = 1e25, 1e200
	result, err := New().SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	require.Equal(t, table(p), costOf(t, p, result.X))
}

// The optimum is compared in exact decimals, which a float64 sum cannot do here.
func TestExtremeCostsAgainstEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	costs := []float64{0, 5e-324, 4.4e-323, 1e-320, 3e-320, 1.2345678901234567e-307, 1e-300, 1, 1.0 / 3, 1e25, 1e290}
	for range 400 {
		p := instance(0, 1+random.IntN(6), 1+random.Int64N(4), random.Float64(), random)
		lowest := random.IntN(len(costs))
		for j := range p.Columns {
			p.Columns[j].Cost = costs[min(lowest+random.IntN(5), len(costs)-1)*min(random.IntN(4), 1)]
		}
		exactCost := func(taken func(j int) bool) (cost *big.Rat, feasible bool) {
			var sum decimal.Sum
			var covered int64
			for j, c := range p.Columns {
				if taken(j) {
					sum.Add(c.Cost, 1)
					covered += p.Weight[j]
				}
			}
			return sum.Rat(), covered >= p.Demand[0]
		}
		result, err := New().SolveInterval(t.Context(), p, backends.Settings{})
		require.NoError(t, err)
		require.Equal(t, backends.Optimal, result.Status)
		_, err = integrality.CheckInterval(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
		require.NoError(t, err, "%+v", p)

		nearlyCost, _ := exactCost(func(j int) bool { return result.X[j] == 1 })
		nearlyCost.Mul(nearlyCost, decimal.Rat(1-1e-9))
		for set := range 1 << len(p.Columns) {
			cost, feasible := exactCost(func(j int) bool { return set>>j&1 == 1 })
			require.False(t, feasible && cost.Cmp(nearlyCost) < 0, "%+v", p)
		}
	}
}

// twoRows puts two knapsacks side by side.
func twoRows(a, b *model.Interval) *model.Interval {
	p := &model.Interval{Demand: []int64{a.Demand[0], b.Demand[0]}, Columns: slices.Clone(a.Columns), Weight: slices.Concat(a.Weight, b.Weight)}
	for _, c := range b.Columns {
		p.Columns = append(p.Columns, model.Column{From: 1, To: 2, Cost: c.Cost})
	}
	return p
}

func TestGapAndProgressHoldForTheTotal(t *testing.T) {
	const roundoff = 1e-7
	random, stoppedEarly := rand.New(rand.NewPCG(7, 7)), 0
	for trial := range 1100 {
		a := instance(trial%len(families), 1+random.IntN(20), 2+random.Int64N(200), random.Float64(), random)
		b := instance(trial%len(families), random.IntN(10), 2+random.Int64N(200), random.Float64(), random)
		p, optimum := twoRows(a, b), table(a)+table(b)
		settings := backends.Settings{AbsoluteGap: float64(random.IntN(30))}
		if trial%2 == 0 {
			settings = backends.Settings{RelativeGap: 0.1 * random.Float64()}
		}
		reports := 0
		settings.Progress = func(incumbent, bound float64) {
			reports++
			require.True(t, bound-roundoff <= optimum && optimum <= incumbent+roundoff, "%v is not from %v to %v", optimum, bound, incumbent)
		}
		limit := []int{1, 16, 1 << 20}[trial%3]
		result, err := backend{maxStates: limit}.SolveInterval(t.Context(), p, settings)
		require.NoError(t, err)
		require.Positive(t, reports)

		cost := costOf(t, a, result.X[:len(a.Columns)]) + costOf(t, b, result.X[len(a.Columns):])
		require.LessOrEqual(t, *result.Bound, optimum+roundoff)
		require.LessOrEqual(t, cost-*result.Bound, settings.Gap(cost)+roundoff)
		if cost > optimum+roundoff {
			require.Equal(t, backends.Feasible, result.Status)
			stoppedEarly++
		}
	}
	require.Greater(t, stoppedEarly, 100)
}

// subsetSum asks for an exact fit among 2^60 sums of 47 bits, which no test could wait for.
func subsetSum() *model.Interval { return instance(5, 60, 1<<47, 0.5, rand.New(rand.NewPCG(4, 4))) }

func TestGapEndsAHardSearch(t *testing.T) {
	p := subsetSum()
	result, err := New().SolveInterval(t.Context(), p, backends.Settings{RelativeGap: 1e-6})
	require.NoError(t, err)
	require.Equal(t, backends.Feasible, result.Status)
	require.InEpsilon(t, costOf(t, p, result.X), *result.Bound, 1e-6)
}

func TestStoppedSearchKeepsPlanAndBound(t *testing.T) {
	p := subsetSum()
	for _, reports := range []int{0, 1, 5} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if reports == 0 {
			cancel()
		}
		result, err := New().SolveInterval(ctx, p, backends.Settings{Progress: func(_, _ float64) {
			reports--
			if reports == 0 {
				cancel()
			}
		}})
		require.NoError(t, err)
		require.Equal(t, backends.Limit, result.Status)
		require.LessOrEqual(t, *result.Bound, float64(p.Demand[0]))
		require.Greater(t, costOf(t, p, result.X), *result.Bound)
	}
}

func TestTimeLimitLeavesASolution(t *testing.T) {
	p := subsetSum()
	result, err := New().SolveInterval(t.Context(), p, backends.Settings{TimeLimit: time.Nanosecond})
	require.NoError(t, err)
	require.Equal(t, backends.Feasible, result.Status)
	require.Greater(t, costOf(t, p, result.X), *result.Bound)
}

func TestInfeasibleRowIsTheRay(t *testing.T) {
	p := &model.Interval{Demand: []int64{0, 3}, Columns: []model.Column{{From: 1, To: 2}}, Weight: []int64{2}}
	result, err := New().SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	require.Equal(t, &backends.Result{Status: backends.Infeasible, Ray: []float64{0, 1}}, result)
}

func TestRefusesWhatIsNoKnapsack(t *testing.T) {
	one := []model.Column{{To: 1}}
	for reason, p := range map[string]*model.Interval{
		"column 0 is in 2": {Demand: []int64{1, 1}, Columns: []model.Column{{To: 2}}},
		"negative cost":    {Demand: []int64{1}, Columns: []model.Column{{To: 1, Cost: -1}}},
		"an equation":      {Demand: []int64{1}, Columns: one, Equal: []bool{true}},
		"upper bound 3":    {Demand: []int64{1}, Columns: one, Upper: []int64{3}},
	} {
		_, err := New().SolveInterval(t.Context(), p, backends.Settings{})
		require.ErrorIs(t, err, backends.ErrUnsupported)
		require.ErrorContains(t, err, reason)
	}
}

// BenchmarkSolve reports the relative gap that is left after at most 5 seconds.
func BenchmarkSolve(b *testing.B) {
	for f, family := range families {
		for _, n := range []int{50, 1000, 1_000_000} {
			for _, r := range []int64{1000, 10_000_000} {
				b.Run(fmt.Sprintf("%s/n=%d/r=%d", family.name, n, r), func(b *testing.B) {
					p := instance(f, n, r, 0.5, rand.New(rand.NewPCG(5, 5)))
					var result *backends.Result
					for b.Loop() {
						ctx, cancel := context.WithTimeout(b.Context(), 5*time.Second)
						result, _ = New().SolveInterval(ctx, p, backends.Settings{})
						cancel()
					}
					b.ReportMetric(1-*result.Bound/costOf(b, p, result.X), "gap")
				})
			}
		}
	}
}
