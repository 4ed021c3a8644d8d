package crosscheck

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/gonum"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

func parse(t *testing.T, text string) *model.Linear {
	t.Helper()
	file, err := lpfile.Read(t.Context(), strings.NewReader(text))
	require.NoError(t, err)
	return file.Model
}

func TestVerdictsThatRoundoffWouldDecide(t *testing.T) {
	optima := map[string]float64{
		// Rows that hold exactly in decimals, and not in binary.
		"max: 2 a; r: 98765.432 a - 0.000003 b <= 98765.431997; bin a, b;":                                      2,
		"min: -a - b; r: 70000.007 a - 9 b >= 69991.007; s: 31415.926 a + 0.000002 b = 31415.926002; bin a, b;": -2,

		// A value that only looks like noise.
		"max: a; r: 50000 a - 0.000001 b <= 99999.999994; a <= 3; bin b;": 1.9999999999,

		// Integers of 16 digits.
		"max: a + b; r: a + 2 b <= 2222222222222229; s: b - c >= 1; u: 2 c + 3 b >= 4; int a, b, c;": 2222222222222227,

		// Digits that were cut off do not make a row infeasible.
		"max: a; r: 0.30000000000000004 a + b = 3; s: a >= 1; a <= 10; int a, b;": 10,
	}
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		for text, optimum := range optima {
			s, err := pindown.Solve(t.Context(), parse(t, text), pindown.WithBackend(b))
			require.NoError(t, err, text)
			assert.Equal(t, backends.Optimal, s.Status, text)
			assert.Equal(t, optimum, s.Objective(), text)
		}

		p := parse(t, "min: -3 a + b - 0.002 c; r: 2000000 a + b - 2000000 c <= -7; s: 0.001 a - 54321.987 b + 0.001 c <= 5;")
		s, err := pindown.Solve(t.Context(), p, pindown.WithBackend(b))
		require.ErrorIs(t, err, pindown.ErrUnbounded)
		assert.True(t, s.Proved)

		s, err = pindown.Solve(t.Context(), parse(t, "min: a; r: a - b >= 1e-10; s: b - a >= 0; u: a + 3 b >= 2;"), pindown.WithBackend(b))
		require.ErrorIs(t, err, pindown.ErrInfeasible)
		assert.True(t, s.Proved)

		_, err = pindown.Solve(t.Context(), parse(t, "max: a; r: 4 a <= 1e22;"), pindown.WithBackend(b))
		require.ErrorIs(t, err, backends.ErrUnsupported)
		assert.ErrorContains(t, err, "the limit is ±1e+16")
		assert.NotContains(t, err.Error(), "may solve it")
	})
}

// A solver's log has too few digits to show this gap.
func TestAGapBesideALargeObjectiveIsNoOptimum(t *testing.T) {
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		for seed := range uint64(3) {
			p, optimum := randomKnapsacks(rand.New(rand.NewPCG(seed, 7)))
			addRow(p, -inf, 1e8, term(1, addVar(p, model.Var{Cost: 1e6, Upper: inf})))
			s, err := pindown.Solve(t.Context(), p, pindown.WithBackend(b), pindown.WithGap(0, 0.01))
			require.NoError(t, err)
			if s.Status == backends.Optimal {
				assert.InDelta(t, optimum+1e14, s.Objective(), 0.1)
			}
			assert.GreaterOrEqual(t, *s.Bound+0.1, optimum+1e14)
		}
	})
}

// faultyLP is gonum with a fault in its results.
type faultyLP struct {
	backends.Backend
	spoil func(*backends.Result) *backends.Result
}

func (b faultyLP) SolveLinear(ctx context.Context, p *model.Linear, s backends.Settings) (*backends.Result, error) {
	result, err := b.Backend.SolveLinear(ctx, p, s)
	if err != nil {
		return nil, err
	}
	return b.spoil(result), nil
}

func (b faultyLP) SolveInterval(ctx context.Context, p *model.Interval, s backends.Settings) (*backends.Result, error) {
	return backends.SolveNetwork(ctx, b, p, s)
}

func TestFalseDualsDoNotMisleadTheSearch(t *testing.T) {
	for _, factor := range []float64{-1, 0, 50} {
		b := faultyLP{gonum.New(), func(r *backends.Result) *backends.Result {
			for i := range r.Duals {
				r.Duals[i] *= factor
			}
			r.Ray = nil
			return r
		}}
		for seed := range *seeds / 10 {
			p, optimum := randomKnapsacks(rand.New(rand.NewPCG(seed, 7)))
			s, err := pindown.Solve(t.Context(), p, pindown.WithBackend(b))
			require.NoError(t, err)
			assert.Equal(t, backends.Optimal, s.Status)
			assert.InDelta(t, optimum, s.Objective(), 1e-9, "duals times %v, seed %d", factor, seed)
		}
	}
}

func TestNoResultIsAnError(t *testing.T) {
	silent := pindown.WithBackend(faultyLP{gonum.New(), func(*backends.Result) *backends.Result { return nil }})
	_, err := pindown.Solve(t.Context(), parse(t, "max: a + b; r: 2 a + 3 b <= 7; s: 3 a - b <= 5; int a, b;"), silent)
	assert.ErrorIs(t, err, backends.ErrFailed)

	weighted := &model.Interval{Demand: []int64{4}, Weight: []int64{3, 3}, Columns: []model.Column{{To: 1, Cost: 3}, {To: 1, Cost: 4}}}
	_, err = pindown.SolveInterval(t.Context(), weighted, silent, pindown.WithoutPresolve())
	assert.ErrorIs(t, err, backends.ErrFailed)
}

func TestARefusalNamesWhatWouldWork(t *testing.T) {
	var text strings.Builder
	text.WriteString("max: a + b;")
	for i := range 601 {
		fmt.Fprintf(&text, "r%d: %d a + b <= %d;", i, i+2, i*i+9)
	}
	t.Setenv("PINDOWN_HIGHS", "off")
	_, err := pindown.Solve(t.Context(), parse(t, text.String()), pindown.WithBackend(gonum.New()))
	require.ErrorIs(t, err, backends.ErrUnsupported)
	assert.ErrorContains(t, err, "Another backend may solve it")
	assert.ErrorContains(t, err, "simplex")
}

func TestTimeLimitEndsEverySearch(t *testing.T) {
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		s, err := pindown.Solve(t.Context(), marketSplit(), pindown.WithBackend(b), pindown.WithTimeLimit(100*time.Millisecond))
		if err != nil { // on a slow machine it has no solution yet
			assert.ErrorContains(t, err, "in 100ms")
			return
		}
		assert.Equal(t, backends.Feasible, s.Status)
	})
}
