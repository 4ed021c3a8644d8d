// Package retry says which failures of a request may pass, and repeats the
// request after those, with exponential backoff and jitter.
package retry

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cenkalti/backoff/v5"
)

const (
	firstPause   = 100 * time.Millisecond
	longestPause = 10 * time.Second

	// jitter is the share by which a pause varies, so that concurrent requests do
	// not come back in step.
	jitter = 0.25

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

// Transient marks a failure that may pass. If wait is positive, the next attempt
// comes after so long.
func Transient(err error, wait time.Duration) error { return transient{err, wait} }

type progressed struct{ error }

func (p progressed) Unwrap() error { return p.error }

// Progressed marks the failure of an attempt that got further than any before it.
// If that failure may pass, the count of retries and the pauses start anew.
func Progressed(err error) error { return progressed{err} }

func hasProgressed(err error) bool { return errors.As(err, new(progressed)) }

// Do calls try until it succeeds, fails for good or is out of retries.
func (p Policy) Do(ctx context.Context, try func(context.Context) error) error {
	pauses := &backoff.ExponentialBackOff{InitialInterval: firstPause, RandomizationFactor: jitter, Multiplier: 2, MaxInterval: longestPause}
	attempts := 0
	attempt := func() error {
		err := p.Once(ctx, try)
		if hasProgressed(err) {
			attempts = 0
			pauses.Reset()
		}
		attempts++
		failure, isTransient := errors.AsType[transient](err)
		switch {
		case !isTransient || p.Retries == 0:
			return backoff.Permanent(err)
		case attempts > p.Retries:
			return backoff.Permanent(fmt.Errorf("%w, after %d attempts", err, attempts))
		case failure.wait > longestWait:
			return backoff.Permanent(fmt.Errorf("%w, and asks for a pause of %v; the limit is %v", err, failure.wait.Round(time.Second), longestWait))
		case failure.wait > 0:
			return &backoff.RetryAfterError{Duration: failure.wait}
		}
		return err
	}
	_, err := backoff.Retry(ctx, func() (any, error) { return nil, attempt() }, backoff.WithBackOff(pauses), backoff.WithMaxElapsedTime(0))
	return err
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
	case limited.Err() == nil:
		return err
	}
	late := Transient(fmt.Errorf("no answer within %v", p.Timeout), 0)
	if hasProgressed(err) {
		return Progressed(late)
	}
	return late
}
