package pindown_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

func TestBadInputGivesTypedErrors(t *testing.T) {
	good := pindown.Item{ID: "a", Low: 1, High: 2}
	for field, cases := range map[string]map[pindown.Item]error{
		"low":   {{Low: 2, High: 1}: model.ErrBounds, {Low: math.NaN()}: model.ErrBounds, {Low: math.Inf(1), High: math.Inf(1)}: model.ErrBounds},
		"high":  {{High: math.NaN()}: model.ErrBounds},
		"cost":  {{Cost: -1}: model.ErrCost, {Cost: math.Inf(1)}: model.ErrCost, {Cost: math.NaN()}: model.ErrCost},
		"count": {{Count: -1}: model.ErrCount},
		"id":    {good: model.ErrDuplicateID},
	} {
		for bad, kind := range cases {
			_, err := pindown.Plan(t.Context(), []pindown.Item{good, bad}, pindown.Median(), 0)
			var fault *model.ItemError
			require.ErrorAs(t, err, &fault)
			assert.Equal(t, []any{1, field}, []any{fault.Index, fault.Field})
			assert.ErrorIs(t, err, kind)
			assert.ErrorIs(t, err, model.ErrInvalid)
		}
	}
	plan := func(items []pindown.Item, target pindown.Target, delta float64) error {
		_, err := pindown.Plan(t.Context(), items, target, delta)
		return err
	}
	one := []pindown.Item{good}
	assert.ErrorIs(t, plan(nil, pindown.Median(), 0), model.ErrNoItems)
	assert.ErrorIs(t, plan(one, pindown.Rank(2), 0), model.ErrTarget)
	assert.ErrorIs(t, plan(one, pindown.Quantile(math.NaN()), 0), model.ErrTarget)
	assert.ErrorIs(t, plan(one, pindown.Together(pindown.Sum(), pindown.Max()), 0), model.ErrTarget)
	assert.ErrorIs(t, plan(one, pindown.Median(), -1), model.ErrDelta)
	assert.ErrorIs(t, plan(one, pindown.Median(), math.NaN()), model.ErrDelta)
}

func TestBadOptionsAreNamed(t *testing.T) {
	for message, option := range map[string]pindown.Option{
		"the gap is -1":             pindown.WithGap(-1, 0),
		"the gap is NaN":            pindown.WithGap(0, math.NaN()),
		"the relative width is -1":  pindown.WithRelative(-1),
		"the relative width is NaN": pindown.WithRelative(math.NaN()),
		"δ is -1":                   pindown.WithMinDelta(-1),
		"a threshold is NaN":        pindown.WithThresholds(1, math.NaN()),
		"a threshold is +Inf":       pindown.WithThresholds(math.Inf(1)),
	} {
		_, err := pindown.Plan(t.Context(), readings, pindown.Median(), 1, option)
		assert.ErrorIs(t, err, model.ErrInvalid, message)
		assert.ErrorContains(t, err, message)
	}
	_, planErr := pindown.PlanWithin(t.Context(), readings, pindown.Median(), -1)
	_, runErr := pindown.NewSession(t.Context(), readings, pindown.Median(), 1, pindown.WithBudget(-1))
	for _, err := range []error{planErr, runErr} {
		assert.ErrorIs(t, err, model.ErrInvalid)
		assert.EqualError(t, err, "pindown: invalid budget: it is -1, and must be 0 or more")
	}
}

func TestGapStopsASearchNearItsBound(t *testing.T) {
	items, random := workload.Items("crowd", 500, 1), rand.New(rand.NewPCG(1, 1))
	for i := range items {
		items[i].Count = 95_000 + random.Int64N(10_000)
		items[i].Cost = float64(8*items[i].Count + random.Int64N(10_000))
	}
	for _, gap := range []pindown.Option{pindown.WithGap(0, 0.02), pindown.WithGap(2e6, 0)} {
		plan, err := pindown.Plan(t.Context(), items, pindown.Median(), 5, gap)
		require.NoError(t, err)
		assert.Equal(t, backends.Feasible, plan.Status)
		assert.LessOrEqual(t, plan.Cost-*plan.Bound, max(0.02*plan.Cost, 2e6))
	}
}

func TestAnswerWidth(t *testing.T) {
	items := []pindown.Item{{Low: 0, High: 4, Cost: 1}}
	plan, err := pindown.Plan(t.Context(), items, pindown.Median(), 1, pindown.WithAnswerWidth(1))
	require.NoError(t, err)
	assert.Equal(t, []any{[]int{0}, 1.0}, []any{plan.Queries, plan.Width})

	plan, err = pindown.Plan(t.Context(), items, pindown.Median(), 1, pindown.WithAnswerWidth(5))
	require.ErrorIs(t, err, pindown.ErrInfeasible)
	assert.Equal(t, backends.Infeasible, plan.Status)

	plan, err = pindown.Plan(t.Context(), items, pindown.Median(), 4, pindown.WithAnswerWidth(5))
	require.NoError(t, err)
	assert.Empty(t, plan.Queries)

	plan, err = pindown.PlanWithin(t.Context(), items, pindown.Median(), 9, pindown.WithAnswerWidth(1.5))
	require.NoError(t, err)
	assert.Equal(t, 1.5, plan.Delta)
}

func TestOneHugeCostDoesNotBlurTheOthers(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 5))
		items := workload.Items("crowd", 20+random.IntN(200), seed)
		costliest := &items[random.IntN(len(items))]
		costliest.Cost = 1e9
		want, err := pindown.Plan(t.Context(), items, pindown.Median(), 3)
		require.NoError(t, err)

		costliest.Cost = 1e25
		got, err := pindown.Plan(t.Context(), items, pindown.Median(), 3)
		require.NoError(t, err)
		require.Equal(t, backends.Optimal, got.Status)
		costliest.Cost = 1e9
		cost := 0.0
		for _, i := range got.Queries {
			cost += items[i].Cost
		}
		require.Equal(t, want.Cost, cost, "seed %d", seed)
	}
}

func TestSamePlanOnAnyNumberOfCoresAndItemsUnchanged(t *testing.T) {
	items := workload.Items("priced", 100_000, 1)
	before := slices.Clone(items)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, err := pindown.Plan(t.Context(), items, pindown.Median(), 4)
	require.NoError(t, err)
	runtime.GOMAXPROCS(5)
	five, err := pindown.Plan(t.Context(), items, pindown.Median(), 4)
	require.NoError(t, err)
	assert.True(t, slices.Equal(one.Queries, five.Queries))
	assert.True(t, slices.Equal(before, items))
}

// scripted is a backend whose answer a test dictates.
type scripted struct {
	backends.Backend
	answer func(*model.Interval) *backends.Result
}

func (s scripted) SolveInterval(_ context.Context, p *model.Interval, _ backends.Settings) (*backends.Result, error) {
	return s.answer(p), nil
}

func planWith(ctx context.Context, answer func(*model.Interval) *backends.Result) (*pindown.Result, error) {
	return pindown.Plan(ctx, workload.Items("crowd", 200, 1), pindown.Median(), 5, pindown.WithoutPresolve(), pindown.WithBackend(scripted{flow.New(), answer}))
}

func uniform(status backends.Status, x float64) func(*model.Interval) *backends.Result {
	return func(p *model.Interval) *backends.Result {
		return &backends.Result{Status: status, X: slices.Repeat([]float64{x}, len(p.Columns))}
	}
}

func TestWrongAnswerIsAnErrorAndNeverAPlan(t *testing.T) {
	for name, c := range map[string]struct {
		answer func(*model.Interval) *backends.Result
		kind   error
	}{
		"violated":   {uniform(backends.Optimal, 0), integrality.ErrRejected},
		"too costly": {uniform(backends.Optimal, 1), integrality.ErrRejected},
		"fractional": {uniform(backends.Feasible, 0.9), integrality.ErrRejected},
		"NaN":        {uniform(backends.Optimal, math.NaN()), integrality.ErrRejected},
		"infeasible": {uniform(backends.Infeasible, 0), backends.ErrFailed},
		"unbounded":  {uniform(backends.Unbounded, 0), backends.ErrFailed},
		"gave up":    {uniform(backends.Limit, 1), backends.ErrFailed},
		"nothing":    {func(*model.Interval) *backends.Result { return nil }, backends.ErrFailed},
	} {
		plan, err := planWith(t.Context(), c.answer)
		assert.ErrorIs(t, err, c.kind, name)
		assert.Nil(t, plan, name)
	}
}

func TestUnprovenPlanComesWithTheTrueBound(t *testing.T) {
	best, err := pindown.Plan(t.Context(), workload.Items("crowd", 200, 1), pindown.Median(), 5)
	require.NoError(t, err)
	plan, err := planWith(t.Context(), uniform(backends.Feasible, 1))
	require.NoError(t, err)
	assert.Equal(t, backends.Feasible, plan.Status)
	assert.False(t, plan.Certificate.Optimal)
	assert.Equal(t, best.Cost, plan.Certificate.Bound)
}

func TestInterruptLeavesAValidPlan(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	plan, err := planWith(ctx, func(*model.Interval) *backends.Result {
		cancel()
		return &backends.Result{Status: backends.Limit}
	})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, backends.Limit, plan.Status)
	assert.True(t, plan.Certificate.Feasible)
	assert.LessOrEqual(t, plan.Width, 5.0)
}

func TestInfeasibleIntervalProblemNamesItsRows(t *testing.T) {
	p := &model.Interval{Demand: []int64{1, 2}, Columns: []model.Column{{From: 0, To: 2, Cost: 1}}}
	solution, err := pindown.SolveInterval(t.Context(), p)
	require.ErrorIs(t, err, pindown.ErrInfeasible)
	assert.ErrorContains(t, err, "row 1 cannot meet its demand of 2")
	assert.Equal(t, []int{1}, solution.Conflict)

	p.Demand[1], p.Equal = 0, []bool{false, true}
	solution, err = pindown.SolveInterval(t.Context(), p)
	require.ErrorIs(t, err, pindown.ErrInfeasible)
	assert.Equal(t, []int{0, 1}, solution.Conflict)
}

func TestLargeCurveAgreesWithSinglePlans(t *testing.T) {
	items := workload.Items("fleet", 1<<18, 1)
	items[7].Low, items[8].High = math.Inf(-1), math.Inf(1)
	points, err := pindown.Curve(t.Context(), items, pindown.Quantile(0.7), 3)
	require.NoError(t, err)
	require.Len(t, points, 3)
	for _, point := range points {
		plan, err := pindown.Plan(t.Context(), items, pindown.Quantile(0.7), point.Delta)
		require.NoError(t, err)
		assert.Equal(t, plan.Cost, point.Cost)
		assert.Equal(t, plan.OnlineCost, point.OnlineCost)
	}
}
