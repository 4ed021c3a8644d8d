package bigm

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

func parse(t *testing.T, text string) *model.Linear {
	t.Helper()
	file, err := lpfile.Read(t.Context(), strings.NewReader(text))
	require.NoError(t, err)
	return file.Model
}

func TestFind(t *testing.T) {
	for row, want := range map[string]bool{
		"x - 1e9 z <= 0":                  true,
		"1e-8 x - z <= 0":                 true,
		"1e9 z >= 1":                      true,
		"1000000001 y + 1e9 z <= 2e9":     true,
		"x - 1e6 z <= 0":                  false,
		"2e9 y + 3e9 z <= 7e9":            false,
		"1e9 x + z <= 4":                  false,
		"1e-17 x + 0.5 y + 1000 z <= 900": false,
	} {
		p := parse(t, "min: x + y + z; c: "+row+"; int y, z;")
		p.Vars = append(p.Vars, make([]model.Var, fewVariables)...)
		found := find(p)
		assert.Equal(t, want, found != "", "%s: %s", row, found)
	}
}

func TestEveryDigitCountsAmongFewVariables(t *testing.T) {
	assert.NotEmpty(t, find(parse(t, "min: y + z; c: y + 20043.57 z = 40087.14; int y, z;")))
	assert.Empty(t, find(parse(t, "min: y + z; c: y + 243.57 z = 487.14; int y, z;")))
}

// misled solves linear programs, and integer ones without a big M. To one with a
// big M it gives a fixed answer.
type misled struct {
	backends.Backend
	answer backends.Result
}

func (m misled) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	if p.IsMIP() && find(p) != "" {
		return &backends.Result{Status: m.answer.Status, X: append([]float64(nil), m.answer.X...)}, nil
	}
	return m.Backend.SolveLinear(ctx, p, settings)
}

func TestGuardOverrulesTheSearch(t *testing.T) {
	// The optimum is 3, at (3, 0, 1).
	p := parse(t, "min: s + 4 u; a: s - u - 1e10 z <= -11; b: u - s + 1e10 z <= 9999999997; bin z;")
	unused := make([]float64, fewVariables)
	p.Vars = append(p.Vars, make([]model.Var, len(unused))...)
	for name, c := range map[string]struct {
		answer backends.Result
		remedy string
	}{
		"false optimum":    {backends.Result{Status: backends.Optimal, X: []float64{0, 11, 0}}, "tightened"},
		"violated row":     {backends.Result{Status: backends.Optimal, X: []float64{0, 0, 0}}, "took over"},
		"false infeasible": {backends.Result{Status: backends.Infeasible}, "took over"},
	} {
		if c.answer.X != nil {
			c.answer.X = append(c.answer.X, unused...)
		}
		result, err := Guard(misled{branch.New(simplex.New()), c.answer}).SolveLinear(t.Context(), p, backends.Settings{})
		require.NoError(t, err, name)
		assert.Equal(t, backends.Optimal, result.Status, name)
		assert.InDeltaSlice(t, []float64{3, 0, 1}, result.X[:3], 1e-9, name)
		assert.Contains(t, result.Note, c.remedy, name)
	}
}

func TestGuardSearchesLargeWeightsItself(t *testing.T) {
	p := &model.Interval{
		Demand: []int64{1_000_000_001}, Weight: []int64{1_000_000_000, 1, 1_000_000_001},
		Columns: []model.Column{{To: 1, Cost: 5}, {To: 1, Cost: 2}, {To: 1, Cost: 8}},
	}
	result, err := Guard(simplex.New()).SolveInterval(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 1, 0}, result.X)
}
