// Package retry repeats a request whose failure may pass, with exponential
// backoff and jitter.
package retry

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"
)

const (
	firstPause   = 100 * time.Millisecond
	longestPause = 10 * time.Second

	// longestWait is the longest pause that a server may ask for.
	longestWait = 2 * time.Minute
)

// Policy says how long one attempt may take, and how many may follow it.
type Policy struct {
	Timeout time.Duration // of one attempt; 0 means none
	Retries int           // further attempts after a transient failure
}

type transient struct {
	error
	wait time.Duration
}

func (t transient) Unwrap() error { return t.error }

// Transient marks a failure that may pass. The next attempt waits at least as
// long as wait.
func Transient(err error, wait time.Duration) error { return transient{err, wait} }

// Do calls try until it succeeds, fails for good or is out of retries.
func (p Policy) Do(ctx context.Context, try func(context.Context) error) error {
	pause := firstPause
	for attempts := 1; ; attempts++ {
		err := p.Once(ctx, try)
		failure, isTransient := errors.AsType[transient](err)
		switch {
		case !isTransient || p.Retries == 0:
			return err
		case attempts > p.Retries:
			return fmt.Errorf("%w, after %d attempts", err, attempts)
		case failure.wait > longestWait:
			return fmt.Errorf("%w, and asks for a pause of %v; the limit is %v", err, failure.wait.Round(time.Second), longestWait)
		}
		// Jitter keeps concurrent requests from coming back in step.
		select {
		case <-time.After(max(failure.wait, pause/2+rand.N(pause/2))):
			pause = min(2*pause, longestPause)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Once calls try under the timeout. Only the end of ctx itself gives an error
// that matches a context's.
func (p Policy) Once(ctx context.Context, try func(context.Context) error) error {
	limited := ctx
	if p.Timeout > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, p.Timeout)
		defer cancel()
	}
	err := try(limited)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case limited.Err() != nil:
		return Transient(fmt.Errorf("no answer within %v", p.Timeout), 0)
	}
	return err
}
