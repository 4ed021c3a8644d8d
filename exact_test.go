package pindown_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/internal/testutil/exhaustive"
	"github.com/pindown-opt/pindown/internal/testutil/lpgen"
	"github.com/pindown-opt/pindown/model"
)

func ExampleWithExact() {
	ctx := context.Background()
	p := &model.Linear{
		Maximize: true,
		Vars:     []model.Var{{Name: "x", Cost: 3, Upper: 2.5, Integer: true}, {Name: "y", Cost: 1, Upper: 9}},
		Rows:     []model.Row{{Upper: 6, Terms: []model.Term{{Var: 0, Coef: 2}, {Var: 1, Coef: 3}}}},
	}
	solution, err := pindown.Solve(ctx, p, pindown.WithExact())
	if err != nil {
		log.Fatal(err)
	}
	var certificate bytes.Buffer
	if err := solution.WriteCertificate(&certificate); err != nil {
		log.Fatal(err)
	}
	checked, err := pindown.CheckCertificate(ctx, p, &certificate)
	fmt.Println(checked.Status, checked.Exact.Objective, err)
	// Output: optimal 20/3 <nil>
}

// complacent is a search that calls the first point optimal that comes to mind.
type complacent struct{ backends.Backend }

func (complacent) Info() backends.Info {
	return backends.Info{Name: "complacent", Linear: true, Integer: true}
}

func (b complacent) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	if !p.IsMIP() {
		return b.Backend.SolveLinear(ctx, p, settings)
	}
	return &backends.Result{Status: backends.Optimal, X: make([]float64, len(p.Vars))}, nil
}

func (complacent) SolveInterval(_ context.Context, p *model.Interval, _ backends.Settings) (*backends.Result, error) {
	x := make([]float64, len(p.Columns))
	for j := range x {
		x[j] = float64(p.UpperOf(j))
	}
	return &backends.Result{Status: backends.Optimal, X: x}, nil
}

func TestAProofCorrectsASearch(t *testing.T) {
	p, careless := lpgen.Knapsacks(2, 10, 1), pindown.WithBackend(complacent{simplex.New()})
	best, err := pindown.Solve(t.Context(), p, pindown.WithoutProof())
	require.NoError(t, err)
	assert.False(t, best.Proved)
	require.ErrorIs(t, best.WriteCertificate(new(bytes.Buffer)), model.ErrInvalid)

	got, err := pindown.Solve(t.Context(), p, careless)
	require.NoError(t, err)
	assert.True(t, got.Proved)
	assert.Equal(t, best.Objective(), got.Objective())
	assert.Equal(t, []string{"in exact fractions, the answer is not the one that complacent gave"}, got.Notes)

	got, err = pindown.Solve(t.Context(), lpgen.Knapsacks(10, 200, 1), careless)
	require.NoError(t, err)
	assert.False(t, got.Proved, "the proof is too long to be made unasked")
	assert.Equal(t, "complacent", got.ClaimedBy)
}

func TestAProofCorrectsASearchOfAnIntervalProblem(t *testing.T) {
	random, corrected := rand.New(rand.NewPCG(1, 0)), 0
	for range 300 {
		p := exhaustive.Draw(random)
		solutions := exhaustive.Solutions(p)
		if !p.Weighted() || len(solutions) == 0 || slices.Contains(p.Equal, true) {
			continue
		}
		got, err := pindown.SolveInterval(t.Context(), p, pindown.WithBackend(complacent{}), pindown.WithoutPresolve(), pindown.WithExact())
		require.NoError(t, err)
		assert.InDelta(t, exhaustive.LeastCost(p, solutions), got.Objective(), 1e-9)
		assert.True(t, got.Certificate.Exact)
		if got.Certificate.Derivations > 0 {
			corrected++
		}
	}
	assert.Greater(t, corrected, 10)
}
