package highs_test

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/backendtest"
	"github.com/pindown-opt/pindown/backends/highs"
	"github.com/pindown-opt/pindown/internal/testutil/lpgen"
	"github.com/pindown-opt/pindown/internal/testutil/programs"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// Package crosscheck runs the conformance suite on the installed program, and
// holds it against the other solvers and the reference files.

func installed(t *testing.T) pindown.BackendOption {
	programs.Require(t, "highs")
	return pindown.WithBackend(highs.At("highs"))
}

func TestMissing(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for setting, want := range map[string]string{
		"":          "conda install -c conda-forge highs",
		"off":       "PINDOWN_HIGHS is off",
		"no/such":   `PINDOWN_HIGHS names "no/such", which cannot be run`,
		t.TempDir(): "which cannot be run",
	} {
		t.Setenv("PINDOWN_HIGHS", setting)
		assert.Contains(t, highs.New().Info().Missing, want)
	}
	t.Run("conformance", func(t *testing.T) { backendtest.Run(t, highs.At("highs")) })
}

func TestDegenerateAndBadlyScaled(t *testing.T) {
	backend := installed(t)
	for decades := range 6 {
		t.Run(fmt.Sprintf("10^±%d", decades), func(t *testing.T) {
			p, optimum := lpgen.Planted(120, 300, float64(decades), uint64(decades))
			s, err := pindown.Solve(t.Context(), p, backend)
			require.NoError(t, err)
			assert.True(t, s.Certificate.Optimal)
			assert.InEpsilon(t, optimum, s.Objective(), 1e-8)
		})
	}
}

// The simplex runs find no ray for this infeasible program, and the interior-point method never converges.
func TestStalledInteriorPointMethodEnds(t *testing.T) {
	m := model.New(model.Minimize)
	x := []model.Variable{m.Var("").Upper(1), m.Var("").Upper(1), m.Var("").Upper(1), m.Var("").Upper(2)}
	const big = 1e10
	m.Equal("", -big-3, model.Dot([]float64{big - 1, 2*big + 4, -big - 3, -big - 4}, x))
	m.AtMost("", 4, model.Dot([]float64{big + 1, big - 2, -big - 3, 4}, x))
	m.Equal("", -big-4, model.Dot([]float64{-big + 3, big - 3, 2*big - 1, -big - 4}, x))
	_, err := pindown.Solve(t.Context(), m.Linear(), installed(t))
	assert.Error(t, err, "at every point the violations add up to about 0.5 or more")
}

// Rounding turns degenerate vertices into clusters that are closer together than
// HiGHS's tolerances. Its first solution then proves nothing, and is refined.
func TestRoundedData(t *testing.T) {
	backend := installed(t)
	round := func(x *float64) { *x, _ = strconv.ParseFloat(strconv.FormatFloat(*x, 'g', 9, 64), 64) }
	for _, seed := range []uint64{1, 4, 8, 13} {
		p, _ := lpgen.Planted(120, 300, float64(seed%5), seed)
		for j := range p.Vars {
			round(&p.Vars[j].Cost)
			round(&p.Vars[j].Upper)
		}
		for i, row := range p.Rows {
			round(&p.Rows[i].Lower)
			round(&p.Rows[i].Upper)
			for k := range row.Terms {
				round(&row.Terms[k].Coef)
			}
		}
		s, err := pindown.Solve(t.Context(), p, backend)
		require.NoError(t, err, "seed %d", seed)
		assert.True(t, s.Certificate.Optimal, "seed %d", seed)
	}
}

func TestNamesAndRangesSurvive(t *testing.T) {
	m := model.New(model.Maximize)
	x, y := m.Int("x\nENDATA").Lower(math.Inf(-1)).Upper(-2), m.Var("$(y) 'MARKER'").Free()
	m.Objective(x, y.Times(1.5))
	m.Between("obj", -1e15, 0.1, x.Times(0.3), y)
	m.Between("RHS", -9.5, 7, x.Times(3).Minus(y))
	s, err := pindown.Solve(t.Context(), m.Linear(), installed(t))
	require.NoError(t, err)
	assert.Equal(t, []float64{-2, 0.7}, s.X)
}

func TestPlanCostsWhatFlowFinds(t *testing.T) {
	items := workload.Items("crowd", 300, 1)
	want, err := pindown.Plan(t.Context(), items, pindown.Median(), 1)
	require.NoError(t, err)
	require.Positive(t, want.Cost)
	got, err := pindown.Plan(t.Context(), items, pindown.Median(), 1, installed(t))
	require.NoError(t, err)
	assert.Equal(t, want.Cost, got.Cost)
	assert.True(t, got.Certificate.Optimal)
}

// No machine finishes this search. How far it gets is left open.
func TestDeadline(t *testing.T) {
	backend := installed(t)
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	s, err := pindown.Solve(ctx, lpgen.Knapsacks(30, 250, 1), backend)
	require.ErrorIs(t, err, context.DeadlineExceeded)
	assert.Equal(t, backends.Limit, s.Status)
	assert.Empty(t, s.Notes)
	assert.Equal(t, s.X != nil, s.Certificate.Feasible)
}
