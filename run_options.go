package pindown

import (
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/internal/plan"
	"github.com/pindown-opt/pindown/model"
)

// Mode says how [Run] and a [Session] choose their queries.
type Mode uint8

const (
	// Online lets each answer guide the next query. One rank without counts,
	// asked one item at a time, never costs more than the best worst case that
	// any strategy has: the OnlineCost of its plan [5.1].
	Online Mode = iota

	// Offline makes all the queries of the cheapest plan, in one round. With
	// counts, and for sums, it takes the best plan found within [WithTimeLimit] or
	// half of the time to the context's deadline, whichever is less.
	Offline
)

type runSettings struct {
	mode          Mode
	batch         int      // 0 is the mode's own
	budget        *float64 // nil is none
	sunkCost      float64
	skips         bool
	wideAnswers   bool
	earlier       []Answer
	record        func(Answer) error
	progress      func(Progress)
	progressEvery int // 0 is 1
}

// WithMode chooses the mode, which is [Online] otherwise.
func WithMode(mode Mode) RunOption {
	return runOption{func(s *settings) { s.run.mode = mode }}
}

// WithBatch asks up to n items in a round. Online that takes fewer rounds at
// some extra cost; offline it only limits how many are asked at once. Zero
// leaves the mode's own: one item online, and the whole plan offline.
func WithBatch(n int) RunOption {
	return runOption{func(s *settings) { s.run.batch = n }}
}

// WithBudget stops a run before its cost, that of earlier answers included,
// would exceed the budget. To plan for a budget, use [PlanWithin].
func WithBudget(budget float64) RunOption {
	return runOption{func(s *settings) { s.run.budget = &budget }}
}

// WithSunkCost counts an amount that was spent before the run in its cost, and
// against its budget.
func WithSunkCost(cost float64) RunOption {
	return runOption{func(s *settings) { s.run.sunkCost = cost }}
}

// WithSkipOnFailure lets a run go on when a query fails, as after [Session.Fail]. An
// answer outside its item's bounds still ends it, since those are then known to be false.
func WithSkipOnFailure() RunOption {
	return runOption{func(s *settings) { s.run.skips = true }}
}

// WithWideAnswers accepts answers that are wider than [WithAnswerWidth], which is then
// only what a plan expects. The run makes up for them with more queries, if it can.
func WithWideAnswers() RunOption {
	return runOption{func(s *settings) { s.run.wideAnswers = true }}
}

// WithRecorder hands every valid answer to record before it is used, so that
// it can be stored for [WithAnswers]. The answers of a round may be handed over
// at the same time, from several goroutines. An error stops the run.
func WithRecorder(record func(Answer) error) RunOption {
	return runOption{func(s *settings) { s.run.record = record }}
}

// WithAnswers starts from the answers of an earlier run on the same items. They
// count once in the queries, the cost and the rounds, and are not asked again.
func WithAnswers(earlier ...Answer) RunOption {
	return runOption{func(s *settings) { s.run.earlier = earlier }}
}

// WithProgress calls report at the start and after every answer, one call at a
// time. It must not call the session that it reports on.
func WithProgress(report func(Progress)) RunOption {
	return runOption{func(s *settings) { s.run.progress = report }}
}

// WithProgressEvery thins the reports of [WithProgress] out to one for every n
// answers, and one at the end of [Run]. A report looks up every window, so with
// hundreds of ranks it takes far longer than an answer.
func WithProgressEvery(n int) RunOption {
	return runOption{func(s *settings) { s.run.progressEvery = n }}
}

func (r *runSettings) validate() error {
	switch {
	case r.batch < 0:
		return fmt.Errorf("%w: the batch is %d; it must be 0 or more", model.ErrInvalid, r.batch)
	case r.progressEvery < 0:
		return fmt.Errorf("%w: progress is wanted every %d answers; it must be 0 or more", model.ErrInvalid, r.progressEvery)
	case r.progressEvery > 0 && r.progress == nil:
		return errUseless("WithProgressEvery", "there is no WithProgress")
	case !isFinite(r.sunkCost) || r.sunkCost < 0:
		return fmt.Errorf("%w: the sunk cost is %v; it must be finite, and 0 or more", model.ErrInvalid, r.sunkCost)
	case r.mode > Offline:
		return fmt.Errorf("%w: there is no mode %d", model.ErrInvalid, r.mode)
	}
	return plan.ValidateBudget(r.limit())
}

// limit returns the budget, which is infinite if there is none.
func (r *runSettings) limit() float64 {
	if r.budget == nil {
		return math.Inf(1)
	}
	return *r.budget
}

// roundSize returns the most queries in a round.
func (r *runSettings) roundSize() int {
	switch {
	case r.batch > 0:
		return r.batch
	case r.mode == Offline:
		return math.MaxInt
	}
	return 1
}
