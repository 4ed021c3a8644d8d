package sift_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/backends/sift"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func TestConformance(t *testing.T) { backendtest.Run(t, sift.New(flow.New())) }

// altered is flow with something done to each problem's result.
type altered struct {
	backends.Backend
	alter func(*model.Interval, *backends.Result)
}

func (a altered) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	result, err := a.Backend.SolveInterval(ctx, p, settings)
	if err == nil {
		a.alter(p, result)
	}
	return result, err
}

// provenCost solves, and has the checker prove the answer from its duals.
func provenCost(t *testing.T, b backends.Backend, p *model.Interval) float64 {
	t.Helper()
	result, err := b.SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	require.Equal(t, backends.Optimal, result.Status)
	require.Len(t, result.Duals, len(p.Demand))
	certificate, err := integrality.CheckInterval(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
	require.NoError(t, err)
	require.True(t, certificate.Optimal)
	return certificate.Objective
}

func problemOf(t testing.TB, c workload.Case, n int) *model.Interval {
	t.Helper()
	_, p, err := c.Ask(t.Context(), c.Items(n, 1))
	require.NoError(t, err)
	return p
}

func TestEveryWorkloadIsProvedOptimal(t *testing.T) {
	for _, c := range append(workload.Families(), workload.Cliffs()...) {
		t.Run(c.Name, func(t *testing.T) {
			small := problemOf(t, c, 1500)
			assert.InDelta(t, provenCost(t, flow.New(), small), provenCost(t, sift.New(flow.New()), small), 1e-9)
			provenCost(t, sift.New(flow.New()), problemOf(t, c, 30_000))
		})
	}
}

func TestRandomProblemsAgreeWithFlowAlone(t *testing.T) {
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 2))
		rows, columns := 1+random.IntN(120), 49+random.IntN([]int{100, 4000}[seed%2])
		costs, unit := []int{2, 10, 1e6}[random.IntN(3)], []float64{1, 10, 3}[random.IntN(3)]
		leastCost := []int{1, 0, -1}[seed%3]
		leastUpper, upperRange := []int64{1, 1, 1, 1, 0}[seed%5], 3*int64(seed%5)
		p, maxActivity := &model.Interval{Demand: make([]int64, rows)}, make([]int64, rows)
		for range columns {
			from := random.IntN(rows)
			to, upper := from+random.IntN(rows-from+1), leastUpper+random.Int64N(1+upperRange)
			p.Columns = append(p.Columns, model.Column{From: int32(from), To: int32(to), Cost: float64(leastCost+random.IntN(costs)) / unit})
			p.Upper = append(p.Upper, upper)
			for i := from; i < to; i++ {
				maxActivity[i] += upper
			}
		}
		share := 1.05 * random.Float64()
		for i := range p.Demand {
			p.Demand[i] = min(maxActivity[i], int64(math.Round(share*float64(maxActivity[i])))+random.Int64N(5)-2)
		}
		require.InDelta(t, provenCost(t, flow.New(), p), provenCost(t, sift.New(flow.New()), p), 1e-5, "seed %d", seed)
	}
}

func TestBackendSeesOnlySmallPartsAndNeedsNoDuals(t *testing.T) {
	p := problemOf(t, workload.Family("crowd"), 100_000)
	rows, columns := 0, 0
	b := altered{flow.New(), func(part *model.Interval, result *backends.Result) {
		rows, columns, result.Duals = max(rows, len(part.Demand)), max(columns, len(part.Columns)), nil
	}}
	provenCost(t, sift.New(b), p)
	assert.Less(t, rows, len(p.Demand)/50)
	assert.Less(t, columns, len(p.Columns)/4)
}

func TestBandIsSolvedInOneCall(t *testing.T) {
	calls := 0
	provenCost(t, sift.New(altered{flow.New(), func(*model.Interval, *backends.Result) { calls++ }}), workload.Banded(10_000, 1))
	assert.Equal(t, 1, calls)
}

func TestWrongBackendEndsInAnErrorOrARejection(t *testing.T) {
	p := problemOf(t, workload.Family("crowd"), 3000)
	for name, alter := range map[string]func(*model.Interval, *backends.Result){
		"fraction":    func(_ *model.Interval, r *backends.Result) { r.X[0] = 0.5 },
		"nothing":     func(_ *model.Interval, r *backends.Result) { clear(r.X) },
		"too few":     func(_ *model.Interval, r *backends.Result) { r.X = r.X[1:] },
		"zero duals":  func(_ *model.Interval, r *backends.Result) { clear(r.Duals) },
		"NaN dual":    func(_ *model.Interval, r *backends.Result) { r.Duals[0] = math.NaN() },
		"false claim": func(_ *model.Interval, r *backends.Result) { r.Status = backends.Infeasible },
	} {
		result, err := sift.New(altered{flow.New(), alter}).SolveInterval(t.Context(), p, backends.Settings{})
		if err != nil {
			assert.ErrorIs(t, err, backends.ErrFailed, name)
			continue
		}
		_, err = integrality.CheckInterval(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
		assert.ErrorIs(t, err, integrality.ErrRejected, name)
	}
}

func BenchmarkMillionItems(b *testing.B) {
	for _, c := range workload.Families() {
		b.Run(c.Name, func(b *testing.B) {
			p := problemOf(b, c, 1_000_000)
			for b.Loop() {
				_, err := sift.New(flow.New()).SolveInterval(b.Context(), p, backends.Settings{})
				require.NoError(b, err)
			}
		})
	}
}
