package plan

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/backends/sift"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// interrupted is a backend that calls a function before each problem.
type interrupted struct {
	backends.Backend
	before func(ctx context.Context)
}

func (b interrupted) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	b.before(ctx)
	return b.Backend.SolveInterval(ctx, p, settings)
}

// blocks have counts near 100,000 and cost about 8 a value, so that nearly every
// choice among them is a near tie.
func blocks(n int) []model.Item {
	items, random := workload.Items("crowd", n, 1), rand.New(rand.NewPCG(1, 2))
	for i := range items {
		items[i].Count = 95_000 + random.Int64N(10_000)
		items[i].Cost = math.Round(float64(items[i].Count) * (7.9 + random.Float64()/5))
	}
	return items
}

// stalling solves a relaxation and rounds it, but never finishes a search: asked
// for one, it calls stall, and then gives the rounded plan as its incumbent.
type stalling struct {
	backends.Backend
	stall func(ctx context.Context)
}

func stallingQuestion(items []model.Item, delta float64, stall func(context.Context)) Question {
	q := ask(items, model.Median(), delta, stalling{branch.New(sift.New(flow.New())), stall})
	q.Solver.NoPresolve = true // the backend has its own
	return q
}

func (b stalling) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	result, err := b.Backend.SolveInterval(context.WithoutCancel(ctx), p, loosened(settings, anyIncumbent))
	if err == nil && result.Status != backends.Optimal && settings.RelativeGap < anyIncumbent {
		b.stall(ctx)
		result.Status = backends.Limit
	}
	return result, err
}

func TestBudgetIsWithinOnePercentBeforeAnySearch(t *testing.T) {
	const delta = 5
	items := blocks(10_000)
	q := ask(items, model.Median(), delta, nil)
	q.Solver.Settings.RelativeGap = 1e-3
	known, err := q.Cheapest(t.Context())
	require.NoError(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	plan, err := stallingQuestion(items, 0, func(context.Context) { cancel() }).Within(ctx, known.Cost)
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, backends.Limit, plan.Status)
	assert.LessOrEqual(t, plan.Cost, known.Cost)
	assert.LessOrEqual(t, plan.Width, plan.Delta)
	assert.LessOrEqual(t, plan.Delta, 1.01*delta)
}

func TestCurveStoppedInItsFirstSearchHasAllItsPoints(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	points, err := stallingQuestion(blocks(3000), 0, func(context.Context) { cancel() }).Curve(ctx, 9)
	require.ErrorIs(t, err, context.Canceled)
	require.Len(t, points, 9)
	for _, p := range points {
		assert.LessOrEqual(t, p.Cost, 1.05*p.Certificate.Bound, "δ = %v", p.Delta)
	}
}

// givingUp is a backend whose every search ends at once, far from its bound.
type givingUp struct {
	backends.Backend
	searches *atomic.Int32
}

func (b givingUp) SolveInterval(_ context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if settings.RelativeGap < anyIncumbent {
		b.searches.Add(1)
	}
	return &backends.Result{Status: backends.Feasible, X: slices.Repeat([]float64{1}, len(p.Columns))}, nil
}

func TestSearchThatGaveUpIsNotRepeated(t *testing.T) {
	var searches atomic.Int32
	q := ask(blocks(100), model.Median(), 0, givingUp{branch.New(flow.New()), &searches})
	q.Solver.NoPresolve = true
	points, err := q.Curve(t.Context(), 5)
	require.NoError(t, err)
	assert.EqualValues(t, 3, searches.Swap(0), "one for each point between the two ends")

	plan, err := q.Within(t.Context(), points[2].Cost)
	require.NoError(t, err)
	assert.Equal(t, backends.Feasible, plan.Status)
	assert.EqualValues(t, 1, searches.Load())
}

func TestStoppedCurveBorrowsPlansAndBounds(t *testing.T) {
	points := make([]Point, 6)
	points[1] = Point{Status: backends.Optimal, Cost: 9}
	points[3] = Point{Status: backends.Limit, Cost: 20}
	points[4] = Point{Status: backends.Optimal, Cost: 4}
	points[4].Certificate.Bound = 4
	var costs, bounds []float64
	var statuses []backends.Status
	for _, p := range fillStopped(points, backends.Settings{}) {
		costs, bounds, statuses = append(costs, p.Cost), append(bounds, p.Certificate.Bound), append(statuses, p.Status)
	}
	assert.Equal(t, []float64{9, 9, 9, 4, 4}, costs)
	assert.Equal(t, []float64{0, 4, 4, 4, 0}, bounds)
	assert.Equal(t, []backends.Status{backends.Optimal, backends.Limit, backends.Limit, backends.Optimal, backends.Limit}, statuses)
}

// The clock of synctest moves only while the search is stalled.
func TestPlanForARunLeavesTimeForTheQueries(t *testing.T) {
	items := blocks(1000)
	for timeout, wantWait := range map[time.Duration]time.Duration{8 * time.Second: 4 * time.Second, time.Hour: backends.DefaultTimeLimit} {
		synctest.Test(t, func(t *testing.T) {
			var searches atomic.Int32
			q := stallingQuestion(items, 5, func(ctx context.Context) { searches.Add(1); <-ctx.Done() })
			ctx, cancel := context.WithTimeout(t.Context(), timeout)
			defer cancel()
			start := time.Now()
			plan, short, err := q.ForRun(ctx, math.Inf(1))
			require.NoError(t, err)
			assert.False(t, short)
			assert.Equal(t, wantWait, time.Since(start))
			assert.Equal(t, backends.Feasible, plan.Status)
			assert.LessOrEqual(t, plan.Cost, 1.05*plan.Certificate.Bound)

			budget := plan.Cost / 2
			searches.Store(0)
			plan, short, err = q.ForRun(ctx, budget)
			require.NoError(t, err)
			assert.True(t, short)
			assert.LessOrEqual(t, searches.Load(), int32(1), "the relaxation rules the width out")
			assert.LessOrEqual(t, plan.Cost, budget)
			assert.Greater(t, plan.Cost, 0.95*budget)
		})
	}
}
