// Package effort bounds a search by counting its steps, so that it gives up at
// the same place on every machine, and notices the end of a context on the way.
package effort

import (
	"context"
	"math"
)

// Unlimited is more steps than any search takes.
const Unlimited = math.MaxInt64 / 2

// stepsPerPoll is how many steps pass between two looks at the context.
const stepsPerPoll = 1 << 16

// Limit is an allowance of steps, each a few nanoseconds of work. It is not safe
// for concurrent use.
type Limit struct {
	done           <-chan struct{}
	allowed, spent int64
	nextPoll       int64
	cancelled      bool
}

// New returns a limit that is exceeded after so many steps, or when the context ends.
func New(ctx context.Context, steps int64) *Limit {
	return &Limit{done: ctx.Done(), allowed: steps}
}

// Spend counts steps, and reports whether the search may go on.
func (l *Limit) Spend(steps int) bool {
	l.spent += int64(steps)
	if l.spent >= l.nextPoll {
		l.poll()
	}
	return !l.Exceeded()
}

func (l *Limit) poll() {
	l.nextPoll = l.spent + stepsPerPoll
	select {
	case <-l.done:
		l.cancelled = true
	default:
	}
}

// Exceeded reports whether the search has had to stop.
func (l *Limit) Exceeded() bool { return l.cancelled || l.spent > l.allowed }

// Spent returns the number of steps so far.
func (l *Limit) Spent() int64 { return l.spent }

// Within runs a part of the search under a limit of at most so many further
// steps, and reports whether they were enough.
func (l *Limit) Within(steps int64, search func()) bool {
	allowed := l.allowed
	l.allowed = min(allowed, l.spent+steps)
	search()
	finished := !l.Exceeded()
	l.allowed = allowed
	return finished
}

// Ended returns a context that allows no steps. Under it, the checker tests a claim
// within its tolerances, and searches for nothing.
func Ended() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

// Left returns the number of steps that remain.
func (l *Limit) Left() int64 { return l.allowed - l.spent }
