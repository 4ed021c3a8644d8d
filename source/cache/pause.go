package cache

import (
	"errors"
	"fmt"
)

// ErrPaused is matched by the failure of an item that was not asked; see [Options.Pause].
var ErrPaused = errors.New("not asked again yet")

// longestPause is the most times [Options.Pause] that an item rests.
const longestPause = 16

// pause keeps an item that has failed from being asked. The nil pause is none.
type pause struct {
	cause error
	run   int     // the number of the group's run in which it failed
	times instant // the length, in multiples of the first
	until instant
}

// check returns an error if the run must not ask.
func (p *pause) check(r *run) error {
	switch {
	case p == nil:
		return nil
	case p.run == r.group.runs:
		return p.cause
	case r.began < p.until:
		return fmt.Errorf("%w: %w", ErrPaused, p.cause)
	}
	return nil
}

// extended returns the pause after one more failure.
func (p *pause) extended(cause error, r *run) *pause {
	times := instant(1)
	if p != nil {
		times = min(2*p.times, longestPause)
	}
	// Half a pause is taken off, so that a run which comes a little early still asks.
	unit := instant(r.options.Pause / tick)
	return &pause{cause, r.group.runs, times, r.began + times*unit - unit/2}
}
