package retry

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

var errBusy = errors.New("busy")

// These tests run on synctest's clock, which advances only when all goroutines wait.

func TestPausesDoubleUpToALimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var attempts []time.Time
		err := Policy{Retries: 10}.Do(t.Context(), func(context.Context) error {
			attempts = append(attempts, time.Now())
			return Transient(errBusy, 0)
		})
		assert.EqualError(t, err, "busy, after 11 attempts")
		for i := range len(attempts) - 1 {
			assert.InEpsilon(t, min(firstPause<<i, longestPause), attempts[i+1].Sub(attempts[i]), jitter+1e-6)
		}
	})
}

func TestTheServersPauseIsHonouredUntilTheContextEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 150*time.Second)
		defer cancel()
		attempts := 0
		err := Policy{Retries: 9}.Do(ctx, func(context.Context) error {
			attempts++
			return Transient(errBusy, time.Minute)
		})
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Equal(t, 3, attempts)
	})
}

func TestATimeoutIsRetriedAndIsNotTheCallersDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		err := Policy{Timeout: time.Second, Retries: 1}.Do(t.Context(), func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		})
		assert.EqualError(t, err, "no answer within 1s, after 2 attempts")
		assert.NotErrorIs(t, err, context.DeadlineExceeded)
	})
}

func TestProgressStartsTheCountAnew(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		attempts, began := 0, time.Now()
		err := Policy{Retries: 2}.Do(t.Context(), func(context.Context) error {
			attempts++
			if attempts <= 10 {
				return Progressed(Transient(errBusy, 0))
			}
			return Transient(errBusy, 0)
		})
		assert.ErrorIs(t, err, errBusy)
		assert.Equal(t, 12, attempts)
		assert.Less(t, time.Since(began), 2*time.Second)
	})
}
