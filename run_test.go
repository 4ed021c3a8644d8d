package pindown_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// hidden is a source that knows the answers of items with the IDs "1", "2" and so on.
type hidden [][]model.Range

func (h hidden) Fetch(_ context.Context, id string) ([]model.Range, error) {
	position, err := strconv.Atoi(id)
	return h[position-1], err
}

// uniformAnswers hides an exact value anywhere in each item.
func uniformAnswers(items []pindown.Item, seed uint64) hidden {
	random := rand.New(rand.NewPCG(seed, 1))
	h, values := make(hidden, len(items)), make([]model.Range, len(items))
	for i, it := range items {
		x := min(it.Low+random.Float64()*(it.High-it.Low), it.High)
		values[i] = model.Range{Low: x, High: x}
		h[i] = values[i : i+1]
	}
	return h
}

func halfTheWindow(t testing.TB, items []pindown.Item, target pindown.Target) float64 {
	t.Helper()
	selection, err := model.NewSelection(t.Context(), items, target)
	require.NoError(t, err)
	w := selection.Windows()[0]
	return (w.High - w.Low) / 2
}

func sameItems(n int) []pindown.Item {
	return slices.Repeat([]pindown.Item{{Low: 0, High: 10, Cost: 0.1}}, n)
}

func TestRunRejectsAnswersThatCannotBeTrue(t *testing.T) {
	for message, values := range map[string][]model.Range{
		"11 is outside the bounds":                    {{Low: 11, High: 11}},
		"[-1, 0] is outside the bounds":               {{Low: -1, High: 0}},
		"NaN is not a finite number":                  {{Low: math.NaN(), High: math.NaN()}},
		"[2, 1] has its low above its high":           {{Low: 2, High: 1}},
		"[1, 1.31] is wider than the answer width of": {{Low: 1, High: 1.31}},
		"the number of values is 0":                   nil,
		"the number of values is 2":                   {{}, {}},
	} {
		source := hidden{{{Low: 0.1, High: 0.4}}, values}
		outcome, err := pindown.Run(t.Context(), sameItems(2), pindown.Min(), 0.3, source, pindown.WithAnswerWidth(0.3))
		require.ErrorIs(t, err, pindown.ErrBadAnswer)
		assert.ErrorContains(t, err, `item "2", with bounds [0, 10]: bad answer: `+message)
		assert.Equal(t, []int{0}, outcome.Queries)
		assert.Equal(t, model.Range{Low: 0, High: 0.4}, outcome.Windows[0].Range)
	}
}

func TestRunRejectsBadArguments(t *testing.T) {
	twice := pindown.Answer{Values: []model.Range{{}}}
	for _, option := range []pindown.RunOption{
		pindown.WithBatch(-1), pindown.WithProgressEvery(-1), pindown.WithBudget(-1), pindown.WithBudget(math.NaN()), pindown.WithMode(7),
		pindown.WithAnswerWidth(-1), pindown.WithAnswers(pindown.Answer{Item: 3}), pindown.WithAnswers(twice, twice),
	} {
		_, err := pindown.Run(t.Context(), sameItems(3), pindown.Median(), 1, hidden{}, option)
		assert.ErrorIs(t, err, model.ErrInvalid)
	}
	_, err := pindown.Run(t.Context(), sameItems(3), pindown.Median(), math.NaN(), hidden{})
	assert.ErrorIs(t, err, model.ErrDelta)
	_, err = pindown.Run(t.Context(), sameItems(3), pindown.Median(), 1, nil)
	assert.ErrorIs(t, err, model.ErrInvalid)
}

func TestRunWithAnswersWiderThanDelta(t *testing.T) {
	outcome, err := pindown.Run(t.Context(), sameItems(3), pindown.Median(), 1, hidden{}, pindown.WithAnswerWidth(2))
	require.ErrorIs(t, err, pindown.ErrInfeasible)
	assert.Empty(t, outcome.Queries)

	outcome, err = pindown.Run(t.Context(), sameItems(3), pindown.Median(), 10, hidden{}, pindown.WithAnswerWidth(20))
	require.NoError(t, err)
	assert.True(t, outcome.Resolved)
}

func TestRunSpendsABudgetInDecimals(t *testing.T) {
	items := sameItems(9)
	for _, batch := range []int{1, 2, 5} {
		outcome, err := pindown.Run(t.Context(), items, pindown.Median(), 0, uniformAnswers(items, 1),
			pindown.WithBudget(0.3), pindown.WithBatch(batch))
		require.ErrorIs(t, err, pindown.ErrBudgetSpent)
		assert.Equal(t, []int{0, 1, 2}, outcome.Queries, "0.1 + 0.1 + 0.1 > 0.3 only in binary")
		assert.Equal(t, 0.3, outcome.Cost)
	}
}

type sourceOf func(ctx context.Context, id string) ([]model.Range, error)

func (f sourceOf) Fetch(ctx context.Context, id string) ([]model.Range, error) { return f(ctx, id) }

func TestRunDoesNotDependOnTheOrderOfArrival(t *testing.T) {
	synctest.Test(t, runInTwoOrdersOfArrival)
}

func runInTwoOrdersOfArrival(t *testing.T) {
	items := workload.Items("crowd", 200, 1)
	answers, delta := uniformAnswers(items, 1), halfTheWindow(t, items, pindown.Median())
	// The clock of synctest makes the fetches in flight end in the order of these delays.
	delays := rand.New(rand.NewPCG(1, 1)).Perm(len(items) + 1)
	shuffling := sourceOf(func(ctx context.Context, id string) ([]model.Range, error) {
		position, _ := strconv.Atoi(id)
		time.Sleep(time.Duration(delays[position]))
		return answers.Fetch(ctx, id)
	})
	for _, option := range []pindown.RunOption{pindown.WithBatch(7), pindown.WithMode(pindown.Offline)} {
		run := func(source pindown.Source) (queries []int, history []pindown.Progress) {
			outcome, err := pindown.Run(t.Context(), items, pindown.Median(), delta, source, option,
				pindown.WithProgress(func(p pindown.Progress) { history = append(history, p) }))
			require.NoError(t, err)
			return outcome.Queries, history
		}
		queries, history := run(answers)
		again, historyAgain := run(shuffling)
		assert.Len(t, history, len(queries)+1)
		assert.Equal(t, queries, again)
		assert.Equal(t, history, historyAgain)
	}
}

func TestRunKeepsTheRestOfAFailedBatch(t *testing.T) {
	broken := errors.New("broken")
	failed := make(chan struct{})
	source := pindown.SourceFunc(func(ctx context.Context, id string) (float64, error) {
		if id == "4" {
			close(failed)
			return 0, errors.New("broken too")
		}
		<-failed
		if id == "2" {
			return 0, broken
		}
		return 5, ctx.Err()
	})
	var recorded atomic.Int32
	outcome, err := pindown.Run(t.Context(), sameItems(9), pindown.Median(), 0, source, pindown.WithBatch(5),
		pindown.WithRecorder(func(pindown.Answer) error { recorded.Add(1); return nil }))
	require.ErrorIs(t, err, broken)
	failure, _ := errors.AsType[*pindown.SourceError](err)
	assert.Equal(t, 1, failure.Index)
	assert.Equal(t, []int{0, 2, 4}, outcome.Queries)
	assert.EqualValues(t, 3, recorded.Load())
}

func TestRunUsesNoAnswerThatItCouldNotRecord(t *testing.T) {
	full := errors.New("the disk is full")
	items := sameItems(9)
	outcome, err := pindown.Run(t.Context(), items, pindown.Median(), 0, uniformAnswers(items, 1),
		pindown.WithRecorder(func(a pindown.Answer) error {
			if a.Round == 3 {
				return full
			}
			return nil
		}))
	require.ErrorIs(t, err, full)
	assert.Equal(t, []int{0, 1}, outcome.Queries)
}

func TestRunStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var started sync.WaitGroup
	started.Add(3)
	source := pindown.SourceFunc(func(ctx context.Context, id string) (float64, error) {
		started.Done()
		if id == "2" {
			started.Wait()
			cancel()
			return 5, nil
		}
		<-ctx.Done()
		return 0, errors.New("the source's own words")
	})
	outcome, err := pindown.Run(ctx, sameItems(9), pindown.Median(), 0, source, pindown.WithBatch(3))
	assert.Equal(t, context.Canceled, err)
	assert.Equal(t, []int{1}, outcome.Queries)
}

func TestBatchesSaveRoundsAtEveryRank(t *testing.T) {
	items := make([]pindown.Item, 200)
	for i := range items {
		items[i] = pindown.Item{Low: float64(i), High: float64(i + 1000), Cost: 1}
	}
	answers := uniformAnswers(items, 1)
	for _, target := range []pindown.Target{pindown.Min(), pindown.Median(), pindown.Max()} {
		single, err := pindown.Run(t.Context(), items, target, 0, answers)
		require.NoError(t, err)
		batched, err := pindown.Run(t.Context(), items, target, 0, answers, pindown.WithBatch(8))
		require.NoError(t, err)
		assert.Equal(t, len(single.Queries), single.Rounds)
		assert.LessOrEqual(t, batched.Rounds, single.Rounds/4+1)
		assert.Equal(t, single.Windows, batched.Windows)
	}
}

func TestRunAddsInDecimals(t *testing.T) {
	items := []pindown.Item{{Low: 0.1, High: 0.2, Cost: 9}, {Low: 0.2, High: 0.4, Cost: 9}, {Low: math.Inf(-1), High: 1, Cost: 1}}
	outcome, err := pindown.Run(t.Context(), items, pindown.Sum(), 0.3, hidden{2: {{}}})
	require.NoError(t, err)
	assert.Equal(t, []int{2}, outcome.Queries)
	assert.Equal(t, model.Range{Low: 0.3, High: 0.6}, outcome.Windows[0].Range)
}

func TestOfflineRunFallsBackOnTheBestPlanWithinItsBudget(t *testing.T) {
	items := workload.Items("crowd", 100, 1)
	for _, target := range []pindown.Target{pindown.Median(), pindown.Sum()} {
		plan, err := pindown.PlanWithin(t.Context(), items, target, 3000)
		require.NoError(t, err)
		outcome, err := pindown.Run(t.Context(), items, target, 0, uniformAnswers(items, 1), pindown.WithMode(pindown.Offline), pindown.WithBudget(3000))
		require.ErrorIs(t, err, pindown.ErrBudgetSpent)
		assert.Equal(t, plan.Queries, outcome.Queries)
		assert.LessOrEqual(t, outcome.Width, plan.Delta)
	}
}

func TestExactMeanHasNoWidth(t *testing.T) {
	outcome, err := pindown.Run(t.Context(), sameItems(3), pindown.Mean(), 0, hidden{{{Low: 1, High: 1}}, {{}}, {{}}})
	require.NoError(t, err)
	assert.Zero(t, outcome.Width)
	assert.Equal(t, model.Range{Low: 1.0 / 3, High: 1.0 / 3}, outcome.Windows[0].Range)
}

func TestThinnedProgressKeepsTheFirstAndLastState(t *testing.T) {
	items := sameItems(7)
	var reported []int
	_, err := pindown.Run(t.Context(), items, pindown.Median(), 0, uniformAnswers(items, 1), pindown.WithProgressEvery(3),
		pindown.WithProgress(func(p pindown.Progress) { reported = append(reported, p.Queries) }))
	require.NoError(t, err)
	assert.Equal(t, []int{0, 3, 6, 7}, reported)
}
