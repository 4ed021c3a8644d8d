package flow_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func TestConformance(t *testing.T) { backendtest.Run(t, flow.New()) }

// provenDuals solves from a guess, and has the checker prove the answer.
func provenDuals(t *testing.T, p *model.Interval, guess []float64) []float64 {
	t.Helper()
	result, err := flow.New().SolveInterval(t.Context(), p, backends.Settings{StartDuals: guess})
	require.NoError(t, err)
	certificate, err := integrality.CheckInterval(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
	require.NoError(t, err)
	require.True(t, certificate.Optimal)
	return result.Duals
}

func TestBandsThatAreCutInHalves(t *testing.T) {
	for seed := range uint64(12) {
		p := workload.Banded(400<<(seed%6), seed)
		if seed >= 6 {
			for j, c := range p.Columns {
				p.Columns[j].Cost = float64(j%3 - 1 + int(c.To-c.From)%2) // ties, zeros and negative costs
				p.Upper = append(p.Upper, int64(1+j%4))
			}
		}
		provenDuals(t, p, nil)
	}
}

func TestAnyGuessLeadsToTheOptimum(t *testing.T) {
	for seed := range uint64(40) {
		p, random := workload.Banded(20+25*int(seed), seed), rand.New(rand.NewPCG(seed, 3))
		duals := provenDuals(t, p, nil)
		for _, noise := range []float64{0, 5, 1e6} {
			guess := make([]float64, len(duals))
			for i, y := range duals {
				guess[i] = y + noise*random.NormFloat64()
			}
			provenDuals(t, p, guess)
		}
	}
}

func TestDemandsWhoseDifferencesOverflow(t *testing.T) {
	const rows, demand = 10_000, 1 << 51
	p := &model.Interval{
		Demand:  make([]int64, rows),
		Columns: []model.Column{{To: rows, Cost: 2}, {To: rows, Cost: 1}},
		Upper:   []int64{demand, demand - 1},
	}
	for i := 0; i < rows; i += 2 {
		p.Demand[i] = demand
	}
	result, err := flow.New().SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	require.Equal(t, []float64{1, demand - 1}, result.X)
}
