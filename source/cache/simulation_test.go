package cache

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
)

// walks are values, in thousandths, that move by at most 1 in each second.
type walks struct {
	random  *rand.Rand
	history [][]int // by second, then by sensor
	first   int     // the second of history[0]
	heading []int
}

func (w *walks) at(second int) []int {
	for second >= w.first+len(w.history) {
		next := slices.Clone(w.history[len(w.history)-1])
		for i := range next {
			if w.random.IntN(20) == 0 { // long stretches at full speed are what tests the bounds
				w.heading[i] = w.random.IntN(3) - 1
			}
			if next[i]*w.heading[i] < 300 {
				next[i] += w.heading[i]
			}
		}
		w.history = append(w.history, next)
	}
	return w.history[second-w.first]
}

func TestTheTrueValueIsInEveryWindow(t *testing.T) {
	const rounds, sensors = 10_000, 9
	random := rand.New(rand.NewPCG(21, 1))
	w := &walks{random: random, history: [][]int{make([]int, sensors)}, heading: make([]int, sensors)}
	r := newRig(t, make([]float64, sensors)...)
	r.fleet.Drift = Drift{Amount: 0.06, Per: time.Minute}
	epoch, all := r.now, r.fleet.Items
	second := func(at time.Time) int { return int(at.Sub(epoch) / time.Second) }
	deadUntil, endings := make([]int, sensors), make(map[string]int)

	for round := range rounds {
		r.now = r.now.Add(time.Duration(random.IntN(30)) * time.Second)
		w.at(second(r.now))
		w.history, w.first = w.history[second(r.now)-w.first:], second(r.now)
		r.fleet.Items = all[round/100%3:] // some leave, and join again

		ctx, kill := context.WithCancel(t.Context())
		read := make(map[string]float64)
		source := pindown.SourceFunc(func(_ context.Context, id string) (float64, error) {
			i, _ := strconv.Atoi(id)
			delay := random.IntN(3)
			x := float64(w.at(second(r.now) + random.IntN(delay+1))[i]) / 1000
			r.now = r.now.Add(time.Duration(delay) * time.Second)
			switch random.IntN(200) {
			case 0:
				require.NoError(t, r.store.close())
				kill()
				return 0, ctx.Err()
			case 1:
				deadUntil[i] = round + random.IntN(20)
			}
			if round <= deadUntil[i] {
				return 0, errDead
			}
			read[id] = x
			return x, nil
		})
		n, delta := len(r.fleet.Items), []float64{0.003, 0.03, 0.1}[random.IntN(3)]
		target := []pindown.Target{pindown.Median(), pindown.Rank(int64(1 + random.IntN(n))), pindown.Mean()}[random.IntN(3)]
		answer, err := r.Run(ctx, r.fleet, target, delta, source, pindown.WithSkipOnFailure())

		if ctx.Err() != nil {
			r.reopen()
			for id, x := range read {
				require.Equal(t, between(x, x), r.groups[""].entries[id].Range, "a kill lost a reading")
			}
			endings["killed"]++
			continue
		}
		kill()
		switch {
		case err == nil:
			require.LessOrEqual(t, answer.Width, delta)
			endings["resolved"]++
		case errors.Is(err, ErrTooSlow):
			endings["too slow"]++
		default:
			require.ErrorIs(t, err, pindown.ErrUnreachable)
			endings["unreachable"]++
		}
		require.Empty(t, answer.Violations)
		values := slices.Sorted(slices.Values(w.at(second(answer.At))[sensors-n:]))
		window, sum := answer.Windows[0], 0
		for _, x := range values {
			sum += x
		}
		truth := float64(sum) / float64(1000*n)
		if !target.IsMean() {
			truth = float64(values[window.Rank-1]) / 1000
		}
		require.True(t, window.Low <= truth && truth <= window.High, "round %d: %v is not in %v", round, truth, window)
	}
	for _, ending := range []string{"resolved", "too slow", "unreachable", "killed"} {
		assert.Greater(t, endings[ending], 50, ending)
	}
	t.Log(endings)
}
