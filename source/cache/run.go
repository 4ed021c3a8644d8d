package cache

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/source/internal/groupkey"
)

var (
	// ErrTooSlow is matched, beside [pindown.ErrInfeasible], if readings aged beyond
	// the precision while the run went on.
	ErrTooSlow = errors.New("the precision cannot be reached at this drift")

	// ErrWrite is matched once the file cannot be written. The cache is then of no more use.
	ErrWrite = errors.New("cannot write the cache")
)

// maxInstants is the most instants for which one run tries to answer.
const maxInstants = 3

// Answer is what a run on a cache has found.
type Answer struct {
	// The Answers of the Outcome are the readings as they came back.
	pindown.Outcome

	// At is the instant at which the windows hold. It lies within the run.
	At time.Time

	Violations []Violation
}

// Run is [pindown.Run] on the bounds that the cache gives the fleet. Each reading is on
// the disk before it is used; those of a [pindown.Preloaded] source, which cannot be
// lost, are written together before Run returns. The options must not include
// WithRecorder or WithAnswers, whose job the cache does.
//
// Like pindown.Run it may return an answer with an error. If the answer has
// violations, that is a [*ViolationError].
func (c *Cache) Run(ctx context.Context, fleet Fleet, target pindown.Target, delta float64, source pindown.Source, options ...pindown.RunOption) (*Answer, error) {
	if source == nil || c.options.ReadOnly {
		return nil, fmt.Errorf("%w: a run needs a source, and a cache that is not read-only", model.ErrInvalid)
	}
	if err := c.forget(false); err != nil {
		return nil, err
	}
	g := c.group(groupkey.Label(fleet.Keys))
	g.Lock()
	defer g.Unlock()
	began, _ := c.clock.read()
	entries, err := g.entriesOf(fleet, began)
	if err != nil {
		return nil, err
	}
	g.runs++
	r := &run{Cache: c, Fleet: fleet, group: g, entries: entries, source: source, began: began}
	r.preloaded, _ = source.(pindown.Preloaded)
	answer, err := r.answer(ctx, target, delta, slices.Clip(options))
	if answer == nil {
		return nil, err
	}
	ended, _ := c.clock.read()
	err = cmp.Or(c.store.flush(ended), err)
	if len(answer.Violations) > 0 {
		err = newViolationError(fleet, answer.Violations, err)
	}
	return answer, err
}

// run is one call of [Cache.Run].
type run struct {
	*Cache
	Fleet
	group     *group
	entries   []*entry // of each item
	source    pindown.Source
	preloaded pindown.Preloaded // the source, or nil
	began     instant
}

// answer pins the target at the instant at which the run began. A slow run leaves its
// late readings far from that instant, as when it fills an empty cache. It then tries
// again for a new one, which needs fewer queries since all readings are recent.
func (r *run) answer(ctx context.Context, target pindown.Target, delta float64, options []pindown.RunOption) (*Answer, error) {
	var answer *Answer
	earlier := Answer{Outcome: pindown.Outcome{Width: math.Inf(1)}}
	for instants := 1; ; instants++ {
		s := r.newSweep()
		outcome, err := s.pin(ctx, target, delta, append(options, pindown.WithSunkCost(earlier.Cost)))
		if outcome == nil {
			return answer, err
		}
		answer = s.report(outcome, &earlier)

		// Failed items are the likelier cause, unless age alone takes up half of delta.
		isTooSlow := s.widest > 0 && errors.Is(err, pindown.ErrInfeasible)
		mayBeTooSlow := isTooSlow || (delta > 0 && s.widest > delta/2 && errors.Is(err, pindown.ErrUnreachable))
		switch {
		case mayBeTooSlow && instants < maxInstants && answer.Width < earlier.Width:
			earlier = *answer
		case isTooSlow:
			return answer, tooSlow{time.Duration(s.oldest) * tick, s.widest}
		default:
			return answer, err
		}
	}
}

type tooSlow struct {
	age   time.Duration
	width float64
}

func (e tooSlow) Error() string {
	return fmt.Sprintf("%v: the queries took %v, in which a reading grows %.3g wide; ask for less precision, or more items at a time",
		ErrTooSlow, e.age.Round(10*tick), e.width)
}

func (tooSlow) Unwrap() []error { return []error{ErrTooSlow, pindown.ErrInfeasible} }

// Every calls round at once, and then at each multiple of the interval that finds it
// idle, until it returns an error or the context ends. The latter is no error.
func Every(ctx context.Context, interval time.Duration, round func(context.Context) error) error {
	if interval <= 0 {
		return fmt.Errorf("%w: the interval is %v; it must be positive", model.ErrInvalid, interval)
	}
	for began := time.Now(); ctx.Err() == nil; {
		if err := round(ctx); err != nil && !errors.Is(err, ctx.Err()) {
			return err
		}
		select {
		case <-time.After(interval - time.Since(began)%interval):
		case <-ctx.Done():
		}
	}
	return nil
}
