package branch_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/reduce"
)

// shape describes random weighted problems.
type shape struct {
	rows, columns int
	weight, upper int64 // the greatest
	equal         bool
}

var costKinds = map[string]func(random *rand.Rand, size float64) float64{
	"integer":      func(r *rand.Rand, _ float64) float64 { return float64(1 + r.IntN(1000)) },
	"unit":         func(*rand.Rand, float64) float64 { return 1 },
	"proportional": func(_ *rand.Rand, size float64) float64 { return size },
	"correlated":   func(r *rand.Rand, size float64) float64 { return 10*size + float64(r.IntN(8)) },
	"often zero":   func(r *rand.Rand, _ float64) float64 { return float64(r.IntN(4)) },
	"either sign":  func(r *rand.Rand, _ float64) float64 { return float64(r.IntN(40) - 8) },
	"decimal":      func(r *rand.Rand, size float64) float64 { return math.Round(size*float64(90+r.IntN(20))) / 100 },
	"17 digits":    func(r *rand.Rand, size float64) float64 { return size * (1 + r.Float64()/5) },
	"17-digit tie": func(_ *rand.Rand, size float64) float64 { return size / 7 },
	"far apart":    func(r *rand.Rand, _ float64) float64 { return math.Pow(10, 12*r.Float64()-6) },
}

// draw sets the demands near what a random choice of columns supplies. The
// cost is told a column's weight times its length.
func (s shape) draw(random *rand.Rand, cost func(*rand.Rand, float64) float64) *model.Interval {
	p := &model.Interval{Demand: make([]int64, s.rows), Equal: make([]bool, s.rows)}
	for range s.columns {
		from := random.IntN(s.rows)
		to := from + random.IntN(s.rows-from+1)
		weight, upper := 1+random.Int64N(s.weight), 1+random.Int64N(s.upper)
		p.Columns = append(p.Columns, model.Column{From: int32(from), To: int32(to), Cost: cost(random, float64(weight)*float64(to-from))})
		p.Weight, p.Upper = append(p.Weight, weight), append(p.Upper, upper)
		supply := weight * (1 + random.Int64N(upper))
		if random.IntN(s.columns) < min(10, s.columns/2) {
			for i := from; i < to; i++ {
				p.Demand[i] += supply
			}
		}
	}
	for i := range p.Demand {
		p.Equal[i] = s.equal && random.IntN(4) > 0
		p.Demand[i] += random.Int64N(5) / 4 // one row in five demands a unit more
	}
	return p
}

// cheapest finds the optimum, +Inf if there is none, by dynamic programming over
// the columns, keeping the least cost for each vector of unmet demands.
func cheapest(p *model.Interval) float64 {
	type unmet [8]int64
	var start unmet
	copy(start[:], p.Demand)
	costs := map[unmet]float64{start: 0}
	for j, c := range p.Columns {
		next := make(map[unmet]float64, len(costs))
		for u, cost := range costs {
			for x, overshot := int64(0), false; x <= p.UpperOf(j) && !overshot; x++ {
				if known, ok := next[u]; !ok || cost < known {
					next[u] = cost
				}
				cost += c.Cost
				for i := int(c.From); i < int(c.To); i++ {
					overshot = overshot || (p.IsEqual(i) && u[i] < p.Weight[j])
					u[i] = max(0, u[i]-p.Weight[j])
				}
			}
		}
		costs = next
	}
	if cost, ok := costs[unmet{}]; ok {
		return cost
	}
	return inf
}

// costOfPlan checks that x is a solution from which no unit can be taken for
// free, and returns its cost.
func costOfPlan(t testing.TB, p *model.Interval, x []float64) (cost float64) {
	t.Helper()
	require.Len(t, x, len(p.Columns))
	surplus := make([]int64, len(p.Demand))
	for j, c := range p.Columns {
		if x[j] != math.Round(x[j]) || x[j] < 0 || x[j] > float64(p.UpperOf(j)) {
			t.Fatalf("column %d has the value %v", j, x[j])
		}
		cost += c.Cost * x[j]
		for i := c.From; i < c.To && x[j] > 0; i++ {
			surplus[i] += p.Weight[j] * int64(x[j])
		}
	}
	for i, d := range p.Demand {
		surplus[i] -= d
		if surplus[i] < 0 || (surplus[i] > 0 && p.IsEqual(i)) {
			t.Fatalf("row %d has a surplus of %d", i, surplus[i])
		}
	}
	for j, c := range p.Columns {
		needsUnit := func(surplus int64) bool { return surplus < p.Weight[j] }
		if x[j] > 0 && c.Cost >= 0 && !slices.ContainsFunc(surplus[c.From:c.To], needsUnit) {
			t.Fatalf("column %d is not needed", j)
		}
	}
	return cost
}

func requireOptimum(t *testing.T, b backends.Backend, p *model.Interval, want float64) {
	t.Helper()
	result, err := b.SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	if math.IsInf(want, 1) {
		require.Equal(t, backends.Infeasible, result.Status, "%+v", p)
		return
	}
	require.Equal(t, backends.Optimal, result.Status, "%+v", p)
	require.InDelta(t, want, costOfPlan(t, p, result.X), 1e-10*math.Abs(want), "%+v", p)
	require.InDelta(t, want, *result.Bound, 1e-10*math.Abs(want))
}

func TestWeightsAgainstDynamicProgramming(t *testing.T) {
	shapes := []shape{
		{rows: 6, columns: 12, weight: 2, upper: 1},
		{rows: 5, columns: 12, weight: 30, upper: 1},
		{rows: 4, columns: 12, weight: 5_000_000, upper: 1},
		{rows: 3, columns: 10, weight: 1 << 45, upper: 1},
		{rows: 4, columns: 7, weight: 9, upper: 4},
		{rows: 5, columns: 14, weight: 3, upper: 2, equal: true},
		{rows: 3, columns: 12, weight: 1000, upper: 1, equal: true},
		{rows: 2, columns: 90, weight: 12, upper: 1},
	}
	for name, cost := range costKinds {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(5, 6))
			for range 10 {
				for _, s := range shapes {
					if p := s.draw(random, cost); p.Weighted() {
						requireOptimum(t, onFlow(), p, cheapest(p))
					}
				}
			}
		})
	}
}

// So many columns bring in the core problems, which small enumerations never reach.
func TestGapAgainstDynamicProgramming(t *testing.T) {
	for name, cost := range costKinds {
		random := rand.New(rand.NewPCG(15, 16))
		for range 3 {
			p := shape{rows: 2, columns: 90, weight: 12, upper: 1}.draw(random, cost)
			optimum := cheapest(p)
			roundoff := 1e-9 * math.Abs(optimum)
			for _, settings := range []backends.Settings{{AbsoluteGap: 2}, {RelativeGap: 0.005}, {RelativeGap: 0.05}} {
				result, err := onFlow().SolveInterval(t.Context(), p, settings)
				require.NoError(t, err)
				cost := costOfPlan(t, p, result.X)
				require.LessOrEqual(t, *result.Bound, optimum+roundoff, name)
				require.LessOrEqual(t, cost-*result.Bound, settings.Gap(cost)+roundoff, name)
				require.Equal(t, cost-*result.Bound <= roundoff, result.Status == backends.Optimal, name)
			}
		}
	}
}

// misleading replaces the duals of a backend.
type misleading struct {
	backends.Backend
	duals func([]float64) []float64
}

func (m misleading) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	result, err := m.Backend.SolveInterval(ctx, p, settings)
	if err == nil {
		result.Duals = m.duals(result.Duals)
	}
	return result, err
}

func TestPoorDualsCostOnlyTime(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	absent := func([]float64) []float64 { return nil }
	wrong := func(duals []float64) []float64 {
		for i := range duals {
			duals[i] = []float64{-3, 40, math.NaN(), inf, duals[i]}[random.IntN(5)]
		}
		return duals
	}
	for trial := range 100 {
		p := shape{rows: 4, columns: 12, weight: 9, upper: 2, equal: trial%3 == 0}.draw(random, costKinds["integer"])
		want := cheapest(p)
		requireOptimum(t, branch.New(misleading{flow.New(), absent}), p, want)
		requireOptimum(t, branch.New(misleading{flow.New(), wrong}), p, want)
	}
}

// obstructions returns the problem of a plan. A negative delta is that share of
// the first window.
func obstructions(t testing.TB, items []model.Item, target model.Target, delta float64) *model.Interval {
	t.Helper()
	selection, err := model.NewSelection(t.Context(), items, target)
	require.NoError(t, err)
	if window := selection.Windows()[0]; delta < 0 {
		delta *= window.Low - window.High
	}
	o, err := selection.Obstructions(t.Context(), model.Precision{Delta: delta})
	require.NoError(t, err)
	return o.Problem
}

// counted returns the median problem of a family with counts from 1 to most.
func counted(t testing.TB, family string, n int, most int64, seed uint64) *model.Interval {
	t.Helper()
	items, random := workload.Items(family, n, seed), rand.New(rand.NewPCG(seed, 9))
	for i := range items {
		items[i].Count = 1 + random.Int64N(most)
	}
	return obstructions(t, items, model.Median(), -0.5)
}

func TestSatisfiabilityAgainstTruthTables(t *testing.T) {
	const variables = 4
	random, verdicts := rand.New(rand.NewPCG(9, 10)), map[bool]int{}
	for range 16 {
		clauses, falsified := make([][]int, 18), map[int]bool{}
		for i := range clauses {
			mask, values := 0, random.IntN(1<<variables)
			for _, v := range random.Perm(variables)[:3] {
				mask |= 1 << v
				clauses[i] = append(clauses[i], (v+1)*(1-2*(values>>v&1)))
			}
			// The clause is false for both values of the fourth variable.
			falsified[values&mask], falsified[values|^mask&(1<<variables-1)] = true, true
		}
		satisfiable := len(falsified) < 1<<variables
		verdicts[satisfiable]++

		sat, err := reduce.FromSAT(variables, clauses)
		require.NoError(t, err)
		p := obstructions(t, sat.Items, sat.Target, sat.Delta)
		result, err := onFlow().SolveInterval(t.Context(), p, backends.Settings{})
		require.NoError(t, err)
		require.Equal(t, backends.Optimal, result.Status)
		assert.Equal(t, satisfiable, costOfPlan(t, p, result.X) == sat.Cost, "%v", clauses)
	}
	assert.Len(t, verdicts, 2, "both kinds of formula should occur")
}

func TestDualsProveTheRelaxationsBound(t *testing.T) {
	p := counted(t, "crowd", 2000, 2, 1)
	result, err := onFlow().SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	certificate, err := integrality.CheckInterval(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
	require.NoError(t, err)
	assert.InEpsilon(t, certificate.Objective, certificate.Bound, 0.002)

	again, err := onFlow().SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, result, again)
}

// manyActiveRows returns a problem in which too many rows are active for a proof.
func manyActiveRows() *model.Interval {
	p, random := workload.Banded(2000, 1), rand.New(rand.NewPCG(11, 12))
	for range p.Columns {
		p.Weight = append(p.Weight, 1+random.Int64N(100))
	}
	for i := range p.Demand {
		p.Demand[i] *= 30
	}
	return p
}

func TestStoppedSearchesReturnAPlan(t *testing.T) {
	p := manyActiveRows()
	for _, reports := range []int{0, 1, 10} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		if reports == 0 {
			cancel()
		}
		result, err := onFlow().SolveInterval(ctx, p, backends.Settings{Progress: func(_, _ float64) {
			reports--
			if reports == 0 {
				cancel()
			}
		}})
		require.NoError(t, err)
		assert.Equal(t, backends.Limit, result.Status)
		if cost := costOfPlan(t, p, result.X); result.Bound != nil {
			assert.Less(t, *result.Bound, cost)
		}
	}
}

func TestOwnTimeLimitLeavesAFeasiblePlan(t *testing.T) {
	p := manyActiveRows()
	result, err := branch.New(flow.New()).SolveInterval(t.Context(), p, backends.Settings{TimeLimit: time.Nanosecond})
	require.NoError(t, err)
	assert.Equal(t, backends.Feasible, result.Status)
	costOfPlan(t, p, result.X)
}

// Blocks of nearly one size and price have too many near ties for a proof.
func TestFirstIncumbentOnStorageBlocksIsGood(t *testing.T) {
	items, random := workload.Items("crowd", 10_000, 1), rand.New(rand.NewPCG(13, 14))
	for i := range items {
		items[i].Count = 90_000 + random.Int64N(20_000)
		items[i].Cost = math.Round(float64(items[i].Count) * (7.5 + random.Float64()))
	}
	p := obstructions(t, items, model.Median(), -0.5)

	const gap = 0.002
	first := inf
	settings := backends.Settings{RelativeGap: gap, Progress: func(incumbent, _ float64) {
		if math.IsInf(first, 1) {
			first = incumbent
		}
	}}
	result, err := onFlow().SolveInterval(t.Context(), p, settings)
	require.NoError(t, err)
	assert.Equal(t, backends.Feasible, result.Status)
	assert.Equal(t, first, costOfPlan(t, p, result.X))

	certificate, err := integrality.CheckInterval(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals})
	require.NoError(t, err)
	assert.InEpsilon(t, first, certificate.Bound, gap)
}
