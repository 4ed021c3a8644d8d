package source

import (
	"context"
	"errors"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/pindown-opt/pindown/model"
)

// ErrAbandoned is the error of a query that was not made, as an earlier one failed.
var ErrAbandoned = errors.New("not asked, as the source had failed for another group")

// Shared is one source that serves the runs of several groups, and is treated as
// a single run would treat it: it gets a limited number of queries at a time, and
// none after it has failed.
type Shared struct {
	Remote
	slots  *semaphore.Weighted
	failed atomic.Bool
}

// NewShared returns a source with at most so many queries in flight.
func NewShared(remote Remote, inFlight int) *Shared {
	return &Shared{Remote: remote, slots: semaphore.NewWeighted(int64(inFlight))}
}

// Fetch waits for its turn, and asks the source.
func (s *Shared) Fetch(ctx context.Context, key Key) ([]model.Range, error) {
	if err := s.slots.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.slots.Release(1)
	if s.failed.Load() {
		return nil, ErrAbandoned
	}
	values, err := s.Remote.Fetch(ctx, key)
	if err != nil {
		s.failed.Store(true)
	}
	return values, err
}
