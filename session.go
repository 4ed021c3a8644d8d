package pindown

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/pindown-opt/pindown/internal/online"
	"github.com/pindown-opt/pindown/model"
)

// Answer is what one query returned.
type Answer struct {
	Item   int           // position among the items, from 0
	Round  int           // from 1
	Values []model.Range // one for each value of the item
}

// Progress is the state of a run after some answers.
type Progress struct {
	Windows     []model.Window    // one for each rank, in increasing order
	ExactWindow *model.ExactRange // as in Outcome
	Width       float64           // as in Outcome
	Queries     int               // how many have been answered
	Cost        float64           // of those
	Rounds      int
}

// Outcome is what a run has found.
type Outcome struct {
	Resolved    bool              // every statistic has its precision
	Values      int64             // how many values the items stand for
	Windows     []model.Window    // one for each rank, in increasing order
	ExactWindow *model.ExactRange // of a sum or a mean, which Windows has rounded; nil for ranks
	Width       float64           // of the widest statistic; for a sum or a mean, before its ends are rounded
	Queries     []int             // the items that were answered, in the order of their use
	Answers     []Answer          // what came back for each of those
	Failures    []*SourceError    // the queries that failed, or whose answer was bad or could not be recorded
	Cost        float64           // of the answers
	Rounds      int               // in which something was answered
	Timings     Timings           // of the work before the first query
}

// Session is [Run] step by step, for callers who fetch in a loop of their own:
// [Session.Next] says what to ask, and [Session.Answer] takes what came back.
// It is safe for concurrent use. The items must not change while it is in use.
type Session struct {
	items    []Item
	settings *settings
	timings  Timings

	mutex    sync.Mutex
	engine   *online.Engine
	picker   online.Picker
	round    []int // the queries handed out last
	number   int   // of that round
	rounds   int   // the last round that has an answer
	answers  []Answer
	failures []*SourceError
	fellBack bool // the picker is the engine's fallback
}

// NewSession prepares to pin the target to the width delta. It takes the
// options of [Run], and fails with [ErrInfeasible] where answers are too wide
// for any queries to guarantee the precision.
func NewSession(ctx context.Context, items []Item, target Target, delta float64, options ...RunOption) (*Session, error) {
	s, err := startSession(ctx, items, target, delta, newSettings(options))
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Next returns the positions of the items to ask now. It starts a new round only
// when the last is answered, and until then returns what is left of that. It
// returns none when the budget is spent, the plan of an offline session is
// carried out, or the target of an online one is resolved.
func (s *Session) Next() []int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return append([]int(nil), s.next()...)
}

func (s *Session) next() []int {
	run, ledger := &s.settings.run, s.engine.Ledger
	if (run.mode == Online || s.fellBack) && s.engine.Resolved() {
		return nil
	}
	s.round = slices.DeleteFunc(s.round, func(item int) bool { return ledger.State(item) != online.Asked })
	if len(s.round) > 0 {
		return s.round
	}
	size := run.roundSize()
	if s.fellBack {
		size = max(run.batch, 1) // there is no plan to ask at once
	}
	s.round, s.number = s.picker.Pick(ledger, size, s.round), s.rounds+1
	wasUpset := len(s.failures) > 0 || run.wideAnswers
	if len(s.round) == 0 && wasUpset && !s.fellBack && !ledger.Short() && !s.engine.Resolved() {
		s.picker, _ = s.engine.Fallback(context.Background()) // it fails only when its context ends
		s.fellBack = true
		return s.next()
	}
	return s.round
}

// Fail says that an item cannot be had. It keeps its bounds and costs nothing, and
// Next chooses among the others. If those cannot give the precision, Next returns
// none once the windows are as narrow as they can make them.
func (s *Session) Fail(item int, cause error) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if err := s.checkUnanswered(item); err != nil || s.engine.Ledger.State(item) == online.Failed {
		return err
	}
	s.fail(newSourceError(s.items, item, cause))
	return nil
}

func (s *Session) fail(failure *SourceError) {
	s.engine.Ledger.Fail(failure.Index)
	s.failures = append(s.failures, failure)
}

// Answer takes the values of an item, one range for each; an exact value has Low
// equal to High. The item need not have been asked for, and is paid for either
// way. An answer that cannot be true gives a [*SourceError] and changes nothing.
func (s *Session) Answer(item int, values ...model.Range) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	answer := Answer{item, max(s.number, s.rounds, 1), slices.Clone(values)}
	if err := s.checkUnanswered(item); err != nil {
		return err
	}
	if failure := s.check(answer); failure != nil {
		return failure
	}
	if err := s.record(answer); err != nil {
		return err
	}
	s.use(answer)
	return nil
}

// Windows returns the window of each rank now, in increasing order.
func (s *Session) Windows() []model.Window {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	windows, _ := s.engine.Windows()
	return windows
}

// Outcome returns all that has been found so far.
func (s *Session) Outcome() *Outcome {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	windows, width := s.engine.Windows()
	var queries []int
	for _, a := range s.answers {
		queries = append(queries, a.Item)
	}
	return &Outcome{
		Resolved: s.engine.Resolved(), Values: s.engine.Values, Windows: windows, ExactWindow: s.engine.Total(), Width: width,
		Queries: queries, Answers: slices.Clip(s.answers), Failures: slices.Clip(s.failures),
		Cost: s.engine.Ledger.Spent(), Rounds: s.rounds, Timings: s.timings,
	}
}

// checkUnanswered rejects a position that is no item, or has its answer.
func (s *Session) checkUnanswered(item int) error {
	switch {
	case item < 0 || item >= len(s.items):
		return fmt.Errorf("%w: an answer for position %d, which is not among the %d items", model.ErrInvalid, item, len(s.items))
	case s.engine.Ledger.State(item) == online.Answered:
		return fmt.Errorf("%w: item %q is answered twice", model.ErrInvalid, sourceID(s.items, item))
	}
	return nil
}

// check rejects an answer that cannot be true.
func (s *Session) check(a Answer) *SourceError {
	width := s.settings.answerWidth
	if s.settings.run.wideAnswers {
		width = math.Inf(1)
	}
	if err := checkAnswer(&s.items[a.Item], a.Values, width, s.settings.precision.Value); err != nil {
		return newSourceError(s.items, a.Item, err, a.Values...)
	}
	return nil
}

// record stores a new answer. It needs no lock.
func (s *Session) record(a Answer) error {
	if s.settings.run.record == nil {
		return nil
	}
	return s.settings.run.record(a)
}

// use pays for an answer and narrows the windows.
func (s *Session) use(a Answer) {
	s.engine.Ledger.Pay(a.Item)
	s.engine.Apply(a.Item, a.Values)
	s.answers = append(s.answers, a)
	s.rounds = max(s.rounds, a.Round)
	if s.isReportDue() {
		s.report()
	}
}

func (s *Session) isReportDue() bool {
	every := s.settings.run.progressEvery
	return every <= 1 || len(s.answers)%every == 0
}

func (s *Session) report() {
	if report := s.settings.run.progress; report != nil {
		windows, width := s.engine.Windows()
		report(Progress{windows, s.engine.Total(), width, len(s.answers), s.engine.Ledger.Spent(), s.rounds})
	}
}
