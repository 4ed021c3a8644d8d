package flowlp_test

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow/internal/flowlp"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

func solve(t *testing.T, p *model.Linear) *backends.Result {
	t.Helper()
	problem := flowlp.Recognize(t.Context(), p)
	require.NotNil(t, problem)
	result, err := problem.Solve(t.Context())
	require.NoError(t, err)
	return result
}

// proved solves p, and has the checker prove the status, whichever it is.
func proved(t *testing.T, p *model.Linear) (backends.Status, integrality.Certificate) {
	t.Helper()
	result := solve(t, p)
	var certificate integrality.Certificate
	var err error
	switch result.Status {
	case backends.Infeasible:
		_, err = integrality.CheckInfeasible(p, result.Ray)
	case backends.Unbounded:
		err = integrality.CheckUnbounded(p, solve(t, p.Feasibility()).X, solve(t, p.Recession()).X)
	default:
		require.Len(t, result.Duals, len(p.Rows))
		certificate, err = integrality.CheckLinear(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
		require.NoError(t, err)
		require.True(t, certificate.Optimal || certificate.NearlyOptimal)
	}
	require.True(t, integrality.Stands(err), err)
	return result.Status, certificate
}

func parse(t *testing.T, text string) *model.Linear {
	t.Helper()
	file, err := lpfile.Read(t.Context(), strings.NewReader(text))
	require.NoError(t, err)
	return file.Model
}

// rescale multiplies each row and column by a factor, which changes no optimum.
func rescale(random *rand.Rand, p *model.Linear) {
	factors := []float64{1, 2, 3, 0.5, 8, 0.1}
	column := make([]float64, len(p.Vars))
	for j := range p.Vars {
		v := &p.Vars[j]
		column[j] = factors[random.IntN(len(factors))]
		v.Cost, v.Lower, v.Upper = v.Cost*column[j], v.Lower/column[j], v.Upper/column[j]
	}
	for i := range p.Rows {
		row, factor := &p.Rows[i], factors[random.IntN(len(factors))]
		row.Lower, row.Upper = row.Lower*factor, row.Upper*factor
		for k, term := range row.Terms {
			row.Terms[k].Coef *= factor * column[term.Var]
		}
	}
}

func TestAgainstSimplex(t *testing.T) {
	seen := make(map[backends.Status]int)
	for seed := range uint64(900) {
		random := rand.New(rand.NewPCG(seed, 1))
		divisor := []float64{1, 100, 3}[seed%3] // integers, decimals and thirds
		p := workload.RandomNetworkProgram(random, 1+random.IntN(12), random.IntN(16), divisor)
		want, err := simplex.New().SolveLinear(t.Context(), p, backends.Settings{})
		require.NoError(t, err, "seed %d", seed)
		objective := p.Offset
		for j, x := range want.X {
			objective += p.Vars[j].Cost * x
		}

		status, certificate := proved(t, p)
		seen[status]++
		require.Equal(t, want.Status, status, "seed %d", seed)
		if status == backends.Optimal {
			require.InDelta(t, objective, certificate.Objective, 1e-7, "seed %d", seed)
			require.True(t, certificate.Exact || divisor != 1, "seed %d", seed)
		}

		rescale(random, p)
		status, certificate = proved(t, p)
		require.Equal(t, want.Status, status, "seed %d, rescaled", seed)
		if status == backends.Optimal {
			require.InDelta(t, objective, certificate.Objective, 1e-7, "seed %d, rescaled", seed)
		}
	}
	for _, status := range []backends.Status{backends.Optimal, backends.Infeasible, backends.Unbounded} {
		assert.Greater(t, seen[status], 50, status)
	}
}

func TestAnOptimumAmongManyIsAVertex(t *testing.T) {
	optima := 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 3))
		p := workload.RandomNetworkProgram(random, 20, 40, 1)
		for j := range p.Vars {
			p.Vars[j].Lower = max(p.Vars[j].Lower, -9)
			p.Vars[j].Cost *= float64(random.IntN(2))
		}
		for i, row := range p.Rows { // a free line may stay at 0, outside the basis
			p.Rows[i].Lower = max(row.Lower, -99)
		}
		status, certificate := proved(t, p)
		if status == backends.Optimal {
			optima++
			require.True(t, certificate.Vertex, "seed %d", seed)
		}
	}
	assert.Greater(t, optima, 100)
}

func TestFamiliesInAnyOrder(t *testing.T) {
	families := map[string]*model.Linear{
		"assignment": workload.Assignment(40, 1), "transportation": workload.Transportation(40, 1),
		"transshipment": workload.Transshipment(500, 1), "shifts": workload.Shifts(500, 1),
	}
	for name, p := range families {
		t.Run(name, func(t *testing.T) {
			_, plain := proved(t, p)
			_, shuffled := proved(t, workload.Shuffled(p, 1))
			assert.True(t, plain.Exact && shuffled.Exact && shuffled.Vertex)
			assert.Equal(t, plain.Objective, shuffled.Objective)

			// Numbers of 17 digits are rounded, finely enough for the checker.
			random := rand.New(rand.NewPCG(1, 2))
			for j := range p.Vars {
				p.Vars[j].Cost *= math.Exp(random.NormFloat64())
			}
			for i := range p.Rows {
				p.Rows[i].Lower *= math.Pi
				p.Rows[i].Upper *= math.Pi
			}
			status, _ := proved(t, p)
			assert.Equal(t, backends.Optimal, status)
		})
	}
}

func TestAwkwardNumbers(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want []float64
	}{
		"decimals are exact":    {"min: 2x + 3y; c: x + y >= 0.3; x <= 0.1;", []float64{0.1, 0.2}},
		"a capacity of 1e20":    {"min: 2x + 3y; c: x + y >= 0.3; x <= 0.1; y <= 1e20;", []float64{0.1, 0.2}},
		"a lower bound of 1e20": {"min: 2x + 3y; c: x + y >= 0.3; x <= 0.1; y >= -1e20;", []float64{0.1, 0.2}},
		"a penalty of 1e25":     {"min: 0.03x + 0.02y + 0.04w + 1e25z; c: x + y + w + z = 3; y <= 1;", []float64{2, 1, 0, 0}},
		"a penalty that binds":  {"min: x + 1e25z; c: x + z = 3; x <= 1;", []float64{1, 2}},
		"a huge flow":           {"max: x + y; c: x + y <= 1e20; y <= 0;", []float64{1e20, 0}},
		"beyond 64 bits":        {"min: 4e18x + 5e18y; c: x + y >= 9e18; x <= 5e18;", []float64{5e18, 4e18}},
	} {
		t.Run(name, func(t *testing.T) {
			p := parse(t, c.text)
			proved(t, p)
			assert.Equal(t, c.want, solve(t, p).X)
		})
	}
}

func TestNoiseIsNoInfeasibility(t *testing.T) {
	for text, want := range map[string]backends.Status{
		"min: x; a: x = 0.333333333333; b: y = 0.333333333333; c: z = 0.333333333333; d: x + y + z = 1;": backends.Optimal,
		"min: x; a: x = 0.333333; b: y = 0.333333; c: z = 0.333333; d: x + y + z = 1;":                   backends.Infeasible,
		"min: x; a: x + y = 10000000000001; x <= 5000000000000; y <= 5000000000000;":                     backends.Infeasible,
		"min: 0.1x + 0.2y - 0.30000000000000004z; a: x - y = 0; b: y - z = 0;":                           backends.Optimal,
		"min: 0.1x + 0.2y - 0.3000001z; a: x - y = 0; b: y - z = 0;":                                     backends.Unbounded,
	} {
		status, _ := proved(t, parse(t, text))
		assert.Equal(t, want, status, text)
	}
}

func TestOverflowIsRefused(t *testing.T) {
	p := parse(t, "min: x + y; a: x >= 1; b: y >= 1;")
	p.Rows[0].Lower, p.Rows[1].Lower = 1e308, 1e308
	_, err := flowlp.Recognize(t.Context(), p).Solve(t.Context())
	assert.ErrorIs(t, err, backends.ErrUnsupported)
}

func TestOtherMatricesAreNotRecognized(t *testing.T) {
	for _, text := range []string{
		"min: x; a: x + y >= 1; b: y + z >= 1; c: x + z >= 1;",
		"min: x; a: x + y >= 1; b: x - y >= 1;",
		"min: x; a: x + y >= 1; b: x + 1.000001y >= 1;",
	} {
		assert.Nil(t, flowlp.Recognize(t.Context(), parse(t, text)), text)
	}
}

func TestEndedContext(t *testing.T) {
	problem := flowlp.Recognize(t.Context(), workload.Assignment(5, 1))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := problem.Solve(ctx)
	require.NoError(t, err)
	assert.Equal(t, backends.Limit, result.Status)
}
