package pindown

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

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

// Run queries the source until the target is pinned to the width delta, or to the
// precision of [WithRelative] and [WithThresholds].
//
// It takes [WithMode], [WithBatch], [WithBudget], [WithAnswerWidth],
// [WithRecorder], [WithAnswers] and [WithProgress], and where it plans, the
// options of [Plan]. The outcome does not depend on the order in which the
// answers of a round arrive.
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
	if err == nil {
		err = s.run(ctx, source)
	}
	if !s.isReportDue() {
		s.report()
	}
	return s.Outcome(), err
}

// run owns the session, and so takes no lock.
func (s *Session) run(ctx context.Context, source Source) error {
	for {
		round := s.next()
		switch len(round) {
		case 0:
			return s.whyNoQueries()
		case 1:
			answer, err := s.fetch(ctx, source, round[0])
			if err != nil {
				return err
			}
			s.use(answer)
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
	}
	return fmt.Errorf("%w: no query is left that can help, and the answers are too wide for the precision", ErrInfeasible)
}

// fetch returns a checked and recorded answer.
func (s *Session) fetch(ctx context.Context, source Source, item int) (Answer, error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	values, err := source.Fetch(ctx, sourceID(s.items, item))
	if err != nil {
		return Answer{}, cmp.Or(ctx.Err(), newSourceError(s.items, item, err))
	}
	answer := Answer{item, s.number, values}
	return answer, s.admit(answer)
}

// fetchAll fetches a round concurrently and uses the answers in the order of
// the round. After a failure it starts nothing new, but waits for the fetches in
// flight, which are paid for. It returns the failure that comes first in the round.
func (s *Session) fetchAll(ctx context.Context, source Source, round []int) (failure error) {
	type result struct {
		answer Answer
		err    error
		done   atomic.Bool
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
				r.answer, r.err = s.fetch(ctx, source, round[at])
				if r.err != nil {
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
			if r := &results[used]; r.err == nil {
				s.use(r.answer)
			} else if failure == nil {
				failure = r.err
			}
		}
	}
	return failure
}
