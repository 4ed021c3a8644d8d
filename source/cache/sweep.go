package cache

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

// sweep pins the target at one instant. The bounds of that instant do not move, so the
// greedy algorithm applies as it is. Drift is limited backwards in time too, so a reading
// taken later says where the value was: it is an answer with a width.
//
// It is the [pindown.Source] of its own runs.
type sweep struct {
	*run
	at    instant
	wall  time.Time
	items []model.Item // with their bounds at that instant

	mutex      sync.Mutex
	widen      func(item int, r model.Range, age instant) model.Range
	fresh      map[int]*fresh // by item
	violations []Violation
	oldest     instant // the greatest age of a fresh reading
	widest     float64 // the most width that age has added to one
}

// fresh is a reading of this sweep.
type fresh struct {
	reading
	raw       []model.Range // as they came back
	values    []model.Range // where they lay at the sweep's instant
	violation *Violation    // or nil
}

func (r *run) newSweep() *sweep {
	s := &sweep{run: r, widen: r.Drift.widener(), fresh: make(map[int]*fresh)}
	s.at, s.wall = r.clock.read()
	s.items = r.boundsAt(r.entries, s.at)
	return s
}

// pin runs until no answer has contradicted the bounds that it ran on. Windows can only
// shrink, so a run takes a violation as the nearest bound. The next run starts from all
// answers so far, with the bounds of those items put right.
func (s *sweep) pin(ctx context.Context, target pindown.Target, delta float64, options []pindown.RunOption) (*pindown.Outcome, error) {
	options = slices.Concat(options, []pindown.RunOption{pindown.WithWideAnswers(), pindown.WithRecorder(s.record)})
	var answers []pindown.Answer
	for {
		known := len(s.violations)
		outcome, err := pindown.Run(ctx, s.items, target, delta, s, append(options, pindown.WithAnswers(answers...))...)
		if outcome != nil && known == 0 {
			err = cmp.Or(s.checkPreloaded(ctx), err)
		}
		if outcome == nil || len(s.violations) == known {
			return outcome, err
		}
		for _, v := range s.violations[known:] {
			s.correct(v.Item)
		}
		answers = slices.Clone(outcome.Answers)
		for i, a := range answers {
			answers[i].Values = s.fresh[a.Item].values
		}
		if err != nil && !isExhausted(err) { // nothing more is asked, but the windows must be right
			return s.restate(ctx, outcome, target, delta, append(options, pindown.WithAnswers(answers...))), err
		}
	}
}

// restate returns a stopped run's outcome on the corrected bounds, or nil if that takes too long.
func (s *sweep) restate(ctx context.Context, stopped *pindown.Outcome, target pindown.Target, delta float64, options []pindown.RunOption) *pindown.Outcome {
	const grace = 2 * time.Second
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	session, err := pindown.NewSession(ctx, s.items, target, delta, options...)
	if err != nil {
		return nil
	}
	outcome := session.Outcome()
	outcome.Failures = stopped.Failures
	return outcome
}

// isExhausted reports whether a run ended for want of a query that could help.
func isExhausted(err error) bool {
	return errors.Is(err, pindown.ErrInfeasible) || errors.Is(err, pindown.ErrUnreachable) || errors.Is(err, pindown.ErrBudgetSpent)
}

// correct gives an item the bounds of its fresh reading.
func (s *sweep) correct(item int) {
	bounds := hullOf(s.fresh[item].values)
	s.items[item].Low, s.items[item].High = bounds.Low, bounds.High
}

func hullOf(values []model.Range) model.Range {
	all := values[0]
	for _, v := range values {
		all = hull(all, v)
	}
	return all
}

// checkPreloaded takes in the values at hand that contradict their bounds, although
// they were not asked for.
func (s *sweep) checkPreloaded(ctx context.Context) error {
	if s.preloaded == nil {
		return nil
	}
	found, err := parallel.Map(ctx, len(s.items), func(from, to int) (items []int) {
		for i := from; i < to; i++ {
			values := s.preloaded.Peek(i)
			isOutside := func(v model.Range) bool { return !overlap(v, boundsOf(&s.items[i])) }
			if slices.ContainsFunc(values, isOutside) && isReading(values, &s.items[i]) && s.fresh[i] == nil {
				items = append(items, i)
			}
		}
		return items
	})
	for _, item := range slices.Concat(found...) {
		s.take(item, s.preloaded.Peek(item), s.at, s.at)
		s.keep(item)
	}
	return err
}

// isReading reports whether values can be those of an item, whatever its bounds.
func isReading(values []model.Range, it *model.Item) bool {
	return int64(len(values)) == it.Size() && !slices.ContainsFunc(values, func(v model.Range) bool { return !isFinite(v) })
}

// Fetch reads an item, and returns where its values lay at the sweep's instant.
func (s *sweep) Fetch(ctx context.Context, id string) ([]model.Range, error) {
	e := s.group.entries[id]
	if err := e.pause.check(s.run); err != nil {
		return nil, err
	}
	start, _ := s.clock.read()
	raw, err := s.source.Fetch(ctx, id)
	end, _ := s.clock.read()
	if s.preloaded != nil { // its values were all there at once
		start, end = s.at, s.at
	}
	if err == nil && !isReading(raw, &s.items[e.item]) {
		err = fmt.Errorf("%w: %v is not one finite value or range for each that the item stands for", pindown.ErrBadAnswer, raw)
	}
	if err != nil {
		if ctx.Err() == nil {
			e.pause = e.pause.extended(err, s.run)
		}
		return nil, err
	}
	e.pause = nil
	values := slices.Clone(s.take(e.item, raw, start, end).values)
	for i, v := range values {
		values[i] = cut(v, boundsOf(&s.items[e.item]))
	}
	return values, nil
}

// take compares a reading with what was known of its item.
func (s *sweep) take(item int, raw []model.Range, start, end instant) *fresh {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	f := &fresh{reading: reading{hullOf(raw), int64(len(raw)), start, end}, raw: slices.Clone(raw)}
	last, own, age := s.entries[item].reading, boundsOf(&s.Items[item]), f.ageAt(s.at)
	for _, v := range raw {
		widened := s.widen(item, v, age)
		s.widest = max(s.widest, (v.Low-widened.Low)+(widened.High-v.High))
		switch elapsed := end - last.start; {
		case !overlap(v, own):
			f.violate(item, math.Inf(1))
		case last.count == f.count && !overlap(v, s.widen(item, last.Range, elapsed)):
			f.violate(item, s.Drift.covering(last.Range, v, elapsed))
			widened = cut(widened, own)
		default:
			widened = cut(widened, boundsOf(&s.items[item]))
		}
		f.values = append(f.values, widened)
	}
	s.fresh[item], s.oldest = f, max(s.oldest, age)
	return f
}

func (f *fresh) violate(item int, amount float64) {
	if f.violation == nil || amount > f.violation.Amount {
		f.violation = &Violation{item, f.Range, amount}
	}
}

// keep makes a fresh reading the item's last.
func (s *sweep) keep(item int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	f := s.fresh[item]
	s.entries[item].reading = f.reading
	s.store.queue(s.group.label, s.items[item].ID, f.reading)
	if f.violation != nil {
		s.violations = append(s.violations, *f.violation)
	}
}

// record is called before an answer is used.
func (s *sweep) record(a pindown.Answer) error {
	s.keep(a.Item)
	if s.preloaded != nil {
		return nil
	}
	return s.store.flush(0)
}

// report adds the sweep's outcome to those of the run's earlier instants.
func (s *sweep) report(outcome *pindown.Outcome, earlier *Answer) *Answer {
	a := &Answer{Outcome: *outcome, At: s.wall, Violations: slices.Concat(earlier.Violations, s.violations)}
	slices.SortStableFunc(a.Violations, func(v, w Violation) int { return cmp.Compare(v.Item, w.Item) })
	a.Queries, a.Rounds = slices.Concat(earlier.Queries, outcome.Queries), earlier.Rounds+outcome.Rounds
	a.Answers = slices.Clone(earlier.Answers)
	for _, answer := range outcome.Answers {
		a.Answers = append(a.Answers, pindown.Answer{Item: answer.Item, Round: earlier.Rounds + answer.Round, Values: s.fresh[answer.Item].raw})
	}
	a.Failures = slices.Concat(earlier.Failures, outcome.Failures)
	slices.SortStableFunc(a.Failures, func(e, f *pindown.SourceError) int { return cmp.Compare(e.Index, f.Index) })
	a.Failures = slices.CompactFunc(a.Failures, func(e, f *pindown.SourceError) bool { return e.Index == f.Index })
	return a
}
