package driver

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

var (
	inf  = math.Inf(1)
	info = backends.Info{Name: "script", Linear: true, Integer: true}
)

// cover is: minimise x + 2y subject to 2x + 2y ≥ 3. Its optimum is at (1.5, 0)
// with the dual 0.5, and in integers at (2, 0).
func cover(integer bool) *model.Linear {
	return &model.Linear{
		Vars: []model.Var{{Cost: 1, Upper: inf, Integer: integer}, {Cost: 2, Upper: inf, Integer: integer}},
		Rows: []model.Row{{Lower: 3, Upper: inf, Terms: []model.Term{{Var: 0, Coef: 2}, {Var: 1, Coef: 2}}}},
	}
}

func optimal(dual float64, x ...float64) *backends.Result {
	return &backends.Result{Status: backends.Optimal, X: x, Duals: []float64{dual}}
}

// script returns an engine that makes these claims in turn, and then fails.
func script(claims ...*backends.Result) Engine {
	return func(context.Context, *Problem) (*backends.Result, error) {
		if len(claims) == 0 {
			return nil, errors.New("it gave up")
		}
		claim := *claims[0]
		claim.X, claim.Duals, claims = slices.Clone(claim.X), slices.Clone(claim.Duals), claims[1:]
		return &claim, nil
	}
}

func TestFalseClaimsAreNotPassedOn(t *testing.T) {
	noViolation, noDirection := optimal(0, 1.5, 0, 0), optimal(0, 0, 0)
	for name, claims := range map[string][]*backends.Result{
		"row violated":     {optimal(0.5, 1, 0)},
		"not a number":     {optimal(0.5, math.NaN(), 0)},
		"too few values":   {optimal(0.5, 1.5)},
		"suboptimal":       {optimal(0.5, 0, 1.5)},
		"false duals":      {optimal(1, 0, 1.5)},
		"false infeasible": {{Status: backends.Infeasible, Ray: []float64{1}}, noViolation, noDirection},
		"false unbounded":  {{Status: backends.Unbounded}, noViolation, noDirection},
		"stopped unasked":  {{Status: backends.Limit}, noViolation, noDirection},
		"gave up":          nil,
	} {
		t.Run(name, func(t *testing.T) {
			_, err := New(info, script(claims...)).SolveLinear(t.Context(), cover(false), backends.Settings{})
			assert.ErrorIs(t, err, backends.ErrFailed)

			result, err := New(info, script(claims...), script(optimal(0.5, 1.5, 0))).SolveLinear(t.Context(), cover(false), backends.Settings{})
			require.NoError(t, err)
			assert.Equal(t, optimal(0.5, 1.5, 0), result)
		})
	}
}

func TestARayCountsWhereverItComesFrom(t *testing.T) {
	p := cover(false)
	p.Vars[0].Upper, p.Vars[1].Upper = 0.5, 0.5
	noRay := &backends.Result{Status: backends.Infeasible}
	useless, violatedButWithRay := optimal(0, 0, 0, 3), optimal(1, 0.5, 0.5, 0)
	for name, engines := range map[string][]Engine{
		"an answer that violates a row": {script(noRay, violatedButWithRay)},
		"the second engine":             {script(noRay, useless), script(violatedButWithRay)},
	} {
		result, err := New(info, engines...).SolveLinear(t.Context(), p, backends.Settings{})
		require.NoError(t, err, name)
		assert.Equal(t, backends.Infeasible, result.Status, name)
	}
}

func TestIntegersAreCheckedAfterRounding(t *testing.T) {
	fixedIsInfeasible := &backends.Result{Status: backends.Infeasible, Ray: []float64{1}}
	engine := script(optimal(0.5, 1.5, 0), optimal(0, 1.4, 0.1), fixedIsInfeasible)
	_, err := New(info, engine).SolveLinear(t.Context(), cover(true), backends.Settings{})
	assert.ErrorIs(t, err, backends.ErrFailed)
	assert.ErrorContains(t, err, "rounding")
}

func TestContinuousVariablesAreReoptimised(t *testing.T) {
	p := cover(true)
	p.Vars[1].Integer = false
	relaxation, slack := optimal(0.5, 1.5, 0), optimal(0, 1, 0.5001)
	for want, fixed := range map[float64]*backends.Result{0.5: optimal(1, 0.5), 0.5001: {Status: backends.Limit}} {
		result, err := New(info, script(relaxation, slack, fixed)).SolveLinear(t.Context(), p, backends.Settings{})
		require.NoError(t, err)
		assert.Equal(t, []float64{1, want}, result.X)
	}
}

func TestStoppedSearchIsNeverOptimal(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := New(info, func(_ context.Context, p *Problem) (*backends.Result, error) {
		if len(p.Integers) == 0 {
			return optimal(0.5, 1.5, 0), nil
		}
		cancel()
		return optimal(0, 1, 1), nil
	}).SolveLinear(ctx, cover(true), backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, &backends.Result{Status: backends.Limit, X: []float64{1, 1}, Duals: []float64{0.5}, Bound: new(1.5)}, result)
}

func TestStuckSolverIsNotWaitedFor(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := New(info, func(context.Context, *Problem) (*backends.Result, error) {
		cancel()
		<-t.Context().Done()
		return nil, errors.New("late")
	}).SolveLinear(ctx, cover(false), backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, backends.Limit, result.Status)
}

func TestSolverSeesModerateCosts(t *testing.T) {
	for _, costs := range [][2]float64{{1e16, 3e16}, {1e25, 1e290}, {1e-300, 5e-324}, {1, 1e15}} {
		p := cover(false)
		p.Vars[0].Cost, p.Vars[1].Cost = costs[0], costs[1]
		var seen []float64
		_, err := New(info, func(_ context.Context, p *Problem) (*backends.Result, error) {
			seen = p.Cost
			return nil, errors.New("it gave up")
		}).SolveLinear(t.Context(), p, backends.Settings{})
		require.Error(t, err)
		assert.InEpsilon(t, costs[0]/costs[1], seen[0]/seen[1], 1e-15)
		assert.Less(t, slices.Max(seen), float64(costCeiling))
		assert.GreaterOrEqual(t, slices.Max(seen), float64(costFloor))
	}
}

func TestNumbersOutOfRange(t *testing.T) {
	for want, spoil := range map[string]func(*model.Linear){
		"the coefficient 1e+20 of C2 in R1": func(p *model.Linear) { p.Rows[0].Terms[1].Coef = 1e20 },
		"the coefficient 1e-20 of C2 in R1": func(p *model.Linear) { p.Rows[0].Terms[1].Coef = 1e-20 },
		"the bounds 1e+20 and +Inf of R1":   func(p *model.Linear) { p.Rows[0].Lower = 1e20 },
		"costs as far apart as 1 and 1e+25": func(p *model.Linear) { p.Vars[1].Cost = 1e25 },
	} {
		p := cover(false)
		spoil(p)
		_, err := New(info, script()).SolveLinear(t.Context(), p, backends.Settings{})
		assert.ErrorIs(t, err, backends.ErrUnsupported)
		assert.ErrorContains(t, err, want)
	}

	p := cover(false)
	p.Vars[0].Upper = 1e30 // a huge bound that does not bind is harmless
	result, err := New(info, script(optimal(0.5, 1.5, 0))).SolveLinear(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	assert.Equal(t, backends.Optimal, result.Status)
}

func TestMissingNamesTagAndPackages(t *testing.T) {
	_, err := Missing(info, "libscript-dev").SolveLinear(t.Context(), cover(false), backends.Settings{})
	assert.ErrorIs(t, err, backends.ErrUnavailable)
	assert.ErrorContains(t, err, "-tags script")
	assert.ErrorContains(t, err, "libscript-dev")
}
