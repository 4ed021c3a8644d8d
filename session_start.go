package pindown

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/internal/online"
)

// startSession returns a session even with an error, if it got as far as the windows.
func startSession(ctx context.Context, items []Item, target Target, delta float64, settings *settings) (*Session, error) {
	began := time.Now()
	if err := settings.run.validate(); err != nil {
		return nil, err
	}
	q, err := settings.question(items, target, delta)
	if err == nil && settings.run.mode == Online && !q.IsTotal() {
		err = settings.refuseSolver("an online run for a rank solves no problem; an offline one does")
	}
	if err != nil {
		return nil, err
	}
	engine, err := online.New(ctx, q, settings.run.limit())
	if err != nil {
		return nil, err
	}
	s := &Session{items: items, settings: settings, engine: engine}
	engine.Ledger.Charge(settings.run.sunkCost)
	s.report()
	if err := s.resume(ctx); err != nil {
		return nil, err
	}
	setup := time.Since(began)

	picker, timings, err := engine.Picker(ctx, settings.run.mode == Offline, s.narrowed)
	s.picker, s.timings = picker, Timings(timings)
	s.timings.Model += setup
	return s, err
}

// resume enters the earlier answers.
func (s *Session) resume(ctx context.Context) error {
	for _, a := range s.settings.run.earlier {
		if err := cmp.Or(ctx.Err(), s.checkUnanswered(a.Item)); err != nil {
			return err
		}
		if err := s.check(a); err != nil {
			return err
		}
		s.use(a)
	}
	return nil
}

// narrowed returns the items with the earlier answers in place of their bounds.
// Values beyond an item's first become items at the end.
func (s *Session) narrowed() []Item {
	if len(s.answers) == 0 {
		return s.items
	}
	items := slices.Clone(s.items)
	for _, a := range s.settings.run.earlier {
		items[a.Item] = Item{Low: a.Values[0].Low, High: a.Values[0].High}
		for _, v := range a.Values[1:] {
			items = append(items, Item{Low: v.Low, High: v.High})
		}
	}
	return items
}
