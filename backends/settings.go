package backends

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"
)

// DefaultTimeLimit is how long a search of pindown's own goes on, if neither its
// [Settings] nor its context set a limit.
const DefaultTimeLimit = 30 * time.Second

// Settings are the caller's say in one call of a backend. The zero value asks for a
// proved optimum. Objectives are those of the problem in that call.
//
// Only the time limit binds a backend, and only one that searches. It may ignore the
// others, at a cost in time.
type Settings struct {
	// A search may stop, with the status Feasible and its bound, once
	// |incumbent − bound| ≤ max(AbsoluteGap, RelativeGap·|incumbent − Origin|).
	// The defaults of 0 allow no gap. [Settings.MayStop] makes this test.
	AbsoluteGap float64
	RelativeGap float64 // a fraction: 0.01 is 1%

	// Origin is the objective at which the user's own is zero. The default is 0; it
	// differs where the problem lacks a constant term that the user's has.
	Origin float64

	// TimeLimit is how long a search for integers may take. It then gives its incumbent
	// with the status Feasible, or fails if it has none. [Settings.Search] sees to that.
	//
	// By default a search runs until the context's deadline. If there is none, pindown's
	// own take [DefaultTimeLimit], and those of other solvers run to the end.
	TimeLimit time.Duration

	// Start has a value for each column, to be the first incumbent if it is a solution.
	// StartDuals has a guess at each row's optimal dual. Both may be wrong, and must
	// be left unchanged. The default is nil, for none.
	Start, StartDuals []float64

	// Progress is told the objective of the incumbent and the bound as they improve.
	// Either is infinite while the search has none. Calls must not overlap. The default
	// is nil, which [Settings.Report] allows for.
	Progress func(incumbent, bound float64)
}

// AllowsGap reports whether a search may stop short of a proved optimum.
func (s Settings) AllowsGap() bool { return s.AbsoluteGap > 0 || s.RelativeGap > 0 }

// Gap returns how far the bound may be from the incumbent.
func (s Settings) Gap(incumbent float64) float64 {
	if s.RelativeGap == 0 || incumbent == s.Origin {
		return s.AbsoluteGap // and never 0·∞
	}
	return max(s.AbsoluteGap, s.RelativeGap*math.Abs(incumbent-s.Origin))
}

// LeastGap returns the least [Settings.Gap] of any incumbent from low to high.
// A search whose optimum lies in that range may prune by this much, whichever
// incumbent it ends with.
func (s Settings) LeastGap(low, high float64) float64 {
	return s.Gap(max(low, min(s.Origin, high)))
}

// MayStop reports whether a gap is allowed and the incumbent is within it of
// the bound. It serves both minimising and maximising.
func (s Settings) MayStop(incumbent, bound float64) bool {
	if !s.AllowsGap() || math.IsInf(incumbent, 0) {
		return false
	}
	return math.Abs(incumbent-bound) <= s.Gap(incumbent)
}

// Report calls Progress, if there is one.
func (s Settings) Report(incumbent, bound float64) {
	if s.Progress != nil {
		s.Progress(incumbent, bound)
	}
}

// Affine returns the settings for a derived problem, whose objective z stands for
// scale·z + offset in this one: after scaling the costs, negating them, or fixing
// columns. The scale must not be zero. They have no start, as the columns may differ.
func (s Settings) Affine(scale, offset float64) Settings {
	derived := Settings{
		AbsoluteGap: s.AbsoluteGap / math.Abs(scale),
		RelativeGap: s.RelativeGap,
		Origin:      (s.Origin - offset) / scale,
		TimeLimit:   s.TimeLimit,
	}
	if s.Progress != nil {
		derived.Progress = func(incumbent, bound float64) {
			s.Progress(scale*incumbent+offset, scale*bound+offset)
		}
	}
	return derived
}

// Auxiliary returns the settings for a problem with an unrelated objective.
func (s Settings) Auxiliary() Settings { return Settings{TimeLimit: s.TimeLimit} }

// Limit returns a context that ends with ctx, or at the time limit of a search.
func (s Settings) Limit(ctx context.Context) (context.Context, context.CancelFunc) {
	_, hasDeadline := ctx.Deadline()
	switch {
	case s.TimeLimit > 0:
		return context.WithTimeout(ctx, s.TimeLimit)
	case hasDeadline:
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, DefaultTimeLimit)
}

// Search runs a search under [Settings.Limit]. The search gives the status Limit when
// its context ends. If the time limit was the cause, that becomes Feasible or, without
// a solution, an error that matches [ErrFailed] and has the given name in it.
func (s Settings) Search(ctx context.Context, name string, search func(context.Context) (*Result, error)) (*Result, error) {
	limited, cancel := s.Limit(ctx)
	defer cancel()
	result, err := search(limited)
	switch {
	case err != nil:
		return nil, err
	case result.Status != Limit || ctx.Err() != nil:
		return result, nil
	case result.X != nil:
		result.Status = Feasible
		return result, nil
	case limited.Err() == nil:
		return nil, fmt.Errorf("%w: %s neither found a solution nor ruled one out within its memory", ErrFailed, name)
	}
	return nil, fmt.Errorf("%w: %s neither found a solution nor ruled one out in %v; set a longer timeout",
		ErrFailed, name, cmp.Or(s.TimeLimit, DefaultTimeLimit))
}
