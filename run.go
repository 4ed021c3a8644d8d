package pindown

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
)

const (
	// offlineFetches is how many fetches are in flight offline, without a batch.
	offlineFetches = 8

	// maxFetches is the most fetches in flight, however large the batch.
	maxFetches = 256
)

// ErrBudgetSpent means that a run stopped at its budget, short of its precision.
var ErrBudgetSpent = errors.New("pindown: the next query would exceed the budget")

// ErrUnreachable is matched, beside a [*SourceError], by the error of a run that has
// skipped items and cannot do without them.
var ErrUnreachable = errors.New("the precision cannot be reached")

// Run queries the source until the target is pinned to the width delta, or to the
// precision of [WithRelative] and [WithThresholds].
//
// The outcome does not depend on the order in which the answers of a round arrive.
//
// A nil error means that the outcome is resolved. A run that stops early returns
// the outcome so far, with every valid answer in it, and a [*SourceError],
// [ErrBudgetSpent], [ErrInfeasible], the recorder's error or the context's.
func Run(ctx context.Context, items []Item, target Target, delta float64, source Source, options ...RunOption) (*Outcome, error) {
	if source == nil {
		return nil, fmt.Errorf("%w: the source is nil", model.ErrInvalid)
	}
	s, err := startSession(ctx, items, target, delta, newSettings(options))
	if s == nil {
		return nil, err
	}
	if preloaded, ok := source.(Preloaded); ok && err == nil {
		err = checkPreloaded(ctx, items, preloaded)
	}
	if err == nil {
		err = s.run(ctx, source)
	}
	if !s.isReportDue() {
		s.report()
	}
	outcome := s.Outcome()
	if failure, ok := errors.AsType[*SourceError](err); ok && failure.contradictsBounds() {
		outcome.Resolved = false
	}
	return outcome, err
}

// run owns the session, and so takes no lock.
func (s *Session) run(ctx context.Context, source Source) error {
	for {
		round := s.next()
		switch len(round) {
		case 0:
			return s.whyNoQueries()
		case 1:
			if err := s.enter(s.fetch(ctx, source, round[0])); err != nil {
				return err
			}
		default:
			if err := s.fetchAll(ctx, source, round); err != nil {
				return err
			}
		}
	}
}

// whyNoQueries returns nil if the reason is that the target is resolved.
func (s *Session) whyNoQueries() error {
	switch {
	case s.engine.Resolved():
		return nil
	case s.engine.Ledger.Short():
		return ErrBudgetSpent
	case len(s.failures) > 0:
		ids := make([]string, len(s.failures))
		for i, failure := range s.failures {
			ids[i] = failure.Item.ID
		}
		return fmt.Errorf("%w; %w without %s", s.failures[0], ErrUnreachable, phrase.List(ids))
	}
	return fmt.Errorf("%w: no query is left that can help, and the answers are too wide for the precision", ErrInfeasible)
}

// fetched is what became of a query.
type fetched struct {
	answer  Answer // to be used, unless there is a failure
	failure *SourceError
	stop    error // why the run must end
}

// fetch makes a query, and checks and records its answer.
func (s *Session) fetch(ctx context.Context, source Source, item int) (f fetched) {
	if err := ctx.Err(); err != nil {
		return fetched{stop: err}
	}
	values, err := source.Fetch(ctx, sourceID(s.items, item))
	answer := Answer{item, s.number, slices.Clone(values)} // the source may use its slice again
	switch {
	case err != nil && ctx.Err() != nil:
		return fetched{stop: ctx.Err()}
	case err != nil:
		f.failure = newSourceError(s.items, item, err)
	default:
		f.failure = s.check(answer)
	}
	if f.failure != nil {
		if !s.settings.run.skips || f.failure.contradictsBounds() {
			f.stop = f.failure
		}
		return f
	}
	f.answer, f.stop = answer, s.record(answer)
	if f.stop != nil { // it is not used, but it was paid for
		f.failure = newSourceError(s.items, item, f.stop, answer.Values...)
	}
	return f
}

// enter uses what a query gave, and returns an error if the run must end.
func (s *Session) enter(f fetched) error {
	switch {
	case f.failure != nil:
		s.fail(f.failure)
	case f.answer.Values != nil:
		s.use(f.answer)
	}
	return f.stop
}

// fetchAll fetches a round concurrently and uses the answers in the order of
// the round. After a failure it starts nothing new, but waits for the fetches in
// flight, which are paid for. It returns the failure that comes first in the round.
func (s *Session) fetchAll(ctx context.Context, source Source, round []int) (failure error) {
	type result struct {
		fetched
		done atomic.Bool
	}
	results := make([]result, len(round))
	workers := min(len(round), cmp.Or(s.settings.run.batch, offlineFetches), maxFetches)

	var (
		taken  atomic.Int64 // places of the round that a worker has started
		failed atomic.Bool
		group  sync.WaitGroup
	)
	arrived := make(chan struct{}, 1) // signals that some result is done
	taken.Store(int64(workers))
	for first := range workers {
		group.Go(func() {
			for at := first; at < len(round); at = int(taken.Add(1)) - 1 {
				r := &results[at]
				r.fetched = s.fetch(ctx, source, round[at])
				if r.stop != nil {
					failed.Store(true)
				}
				r.done.Store(true)
				select {
				case arrived <- struct{}{}:
				default:
				}
				if failed.Load() {
					return
				}
			}
		})
	}
	go func() {
		group.Wait()
		close(arrived)
	}()

	// Places are taken in order, so those that were never started come last.
	used := 0
	for range arrived {
		for ; used < len(round) && results[used].done.Load(); used++ {
			failure = cmp.Or(failure, s.enter(results[used].fetched))
		}
	}
	return failure
}
