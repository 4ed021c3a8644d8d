package pindown_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
)

var errUnplugged = errors.New("unplugged")

// A run that skips must succeed exactly when asking every live item would, and otherwise
// end with the very window that those give.
func TestSkippingDoesAsWellAsAskingEveryLiveItem(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 2))
	for trial := range 1500 {
		n := 1 + random.IntN(24)
		items, values := make([]pindown.Item, n), make(map[string]float64)
		var lows, highs []float64
		for i := range items {
			low, width := random.IntN(20), random.IntN(15)
			items[i] = pindown.Item{ID: strconv.Itoa(i), Low: float64(low), High: float64(low + width), Cost: float64(1 + random.IntN(5))}
			best := items[i]
			if random.IntN(4) > 0 {
				x := float64(low + random.IntN(width+1))
				values[best.ID], best.Low, best.High = x, x, x
			}
			lows, highs = append(lows, best.Low), append(highs, best.High)
		}
		slices.Sort(lows)
		slices.Sort(highs)
		var ranks []pindown.Target
		for _, k := range random.Perm(n)[:[]int{1, n}[trial%2]] {
			ranks = append(ranks, pindown.Rank(int64(k+1)))
		}
		source := pindown.SourceFunc(func(_ context.Context, id string) (float64, error) {
			if x, isLive := values[id]; isLive {
				return x, nil
			}
			return 0, errUnplugged
		})
		delta := float64(random.IntN(5))
		outcome, err := pindown.Run(t.Context(), items, pindown.Together(ranks...), delta, source,
			pindown.WithSkipOnFailure(), pindown.WithMode(pindown.Mode(random.IntN(2))), pindown.WithBatch(random.IntN(4)))
		isReachable := true
		for _, w := range outcome.Windows {
			best := model.Range{Low: lows[w.Rank-1], High: highs[w.Rank-1]}
			if best.High-best.Low > delta {
				isReachable = false
				require.Equal(t, best, w.Range, "trial %d", trial)
			} else {
				require.LessOrEqual(t, w.High-w.Low, delta, "trial %d", trial)
			}
		}
		require.Equal(t, isReachable, err == nil, "trial %d: %v", trial, err)
		require.Equal(t, !isReachable, errors.Is(err, pindown.ErrUnreachable), "trial %d", trial)
	}
}

func TestASessionGoesOnWithoutAFailedItem(t *testing.T) {
	items := []pindown.Item{{ID: "dead", High: 4, Cost: 1}, {ID: "b", High: 3, Cost: 2}, {ID: "c", High: 1, Cost: 9}}
	session, err := pindown.NewSession(t.Context(), items, pindown.Sum(), 5, pindown.WithBudget(2))
	require.NoError(t, err)
	require.Equal(t, []int{0}, session.Next())
	require.NoError(t, session.Fail(0, errUnplugged))
	require.Equal(t, []int{1}, session.Next(), "what was set aside for the failed item is free again")
	require.NoError(t, session.Answer(1, model.Range{Low: 2, High: 2}))
	assert.Empty(t, session.Next())
	outcome := session.Outcome()
	assert.True(t, outcome.Resolved)
	assert.ErrorIs(t, outcome.Failures[0], errUnplugged)
}

func TestAValueThatWasPaidForIsInTheOutcomeEvenIfItIsBad(t *testing.T) {
	items := []pindown.Item{{High: 4, Cost: 1}}
	source := pindown.SourceFunc(func(context.Context, string) (float64, error) { return 7, nil })
	outcome, err := pindown.Run(t.Context(), items, pindown.Median(), 0, source, pindown.WithSkipOnFailure())
	require.ErrorIs(t, err, pindown.ErrBadAnswer)
	assert.NotErrorIs(t, err, pindown.ErrUnreachable)
	assert.Equal(t, []model.Range{{Low: 7, High: 7}}, outcome.Failures[0].Values)
}
