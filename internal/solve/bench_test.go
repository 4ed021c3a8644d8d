package solve

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// obstructionForm writes out every one of an unweighted problem.
func obstructionForm(p *model.Interval) *model.Linear {
	q := &model.Linear{Rows: make([]model.Row, len(p.Demand))}
	for i, demand := range p.Demand {
		q.Rows[i] = model.Row{Lower: float64(demand), Upper: math.Inf(1)}
	}
	for j, c := range p.Columns {
		q.Vars = append(q.Vars, model.Var{Cost: c.Cost, Upper: 1})
		for i := c.From; i < c.To; i++ {
			q.Rows[i].Terms = append(q.Rows[i].Terms, model.Term{Var: j, Coef: 1})
		}
	}
	return q
}

func BenchmarkSolveBanded(b *testing.B) {
	banded := workload.Banded(100_000, 1)
	for name, p := range map[string]*model.Linear{"network": banded.Network(), "obstruction": obstructionForm(banded)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				s, err := Linear(b.Context(), p, Options{})
				require.NoError(b, err)
				require.True(b, s.Certificate.Exact && s.Certificate.Vertex && s.Certificate.Unimodular == integrality.Yes)
				b.ReportMetric(s.Timings.Model.Seconds(), "model-s")
				b.ReportMetric(s.Timings.Solve.Seconds(), "solve-s")
				b.ReportMetric(s.Timings.Verify.Seconds(), "verify-s")
			}
		})
	}
}

func BenchmarkUnimodularityOfShuffledRows(b *testing.B) {
	p := obstructionForm(workload.Banded(100_000, 1))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(p.Rows), func(i, k int) { p.Rows[i], p.Rows[k] = p.Rows[k], p.Rows[i] })
	for b.Loop() {
		proof, err := integrality.Unimodularity(b.Context(), p)
		require.NoError(b, err)
		require.Equal(b, integrality.Yes, proof.Verdict)
	}
}
