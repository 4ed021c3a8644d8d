package pindown

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/plan"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// An Option says what is asked, or how it is solved. [Plan], [PlanWithin], [Curve],
// [Guarantee], [Run] and [NewSession] take it.
//
// An option that a function has no use for does not compile. One that would do nothing
// for another reason gives an error that matches [model.ErrInvalid].
type Option interface {
	RunOption
	forPlan()
}

// A RunOption is for [Run] and [NewSession]. Every [Option] is one.
type RunOption interface {
	apply(*settings)
	forRun()
}

// A SolveOption is for [Solve] and [SolveInterval].
type SolveOption interface {
	apply(*settings)
	forSolve()
}

// A BackendOption says how a problem is solved, whichever function poses it.
type BackendOption interface {
	Option
	SolveOption
}

// Each kind of option has the marks of the functions that take it.
type (
	setter        func(*settings)
	runOption     struct{ setter }
	planOption    struct{ setter }
	solveOption   struct{ setter }
	backendOption struct{ planOption }
)

func (set setter) apply(s *settings) { set(s) }
func (runOption) forRun()            {}
func (planOption) forRun()           {}
func (planOption) forPlan()          {}
func (solveOption) forSolve()        {}
func (backendOption) forSolve()      {}

// Options joins options into one, so that a slice of them can be given to [Run].
func Options(options ...Option) Option {
	return planOption{func(s *settings) { applyAll(s, options) }}
}

type settings struct {
	solver      solve.Options
	solverNames []string // of the options that need a problem to solve
	answerWidth float64
	precision   model.Precision // its Delta is that of WithMinDelta
	relative    bool
	run         runSettings
}

func newSettings[O interface{ apply(*settings) }](options []O) *settings {
	s := new(settings)
	applyAll(s, options)
	return s
}

func applyAll[O interface{ apply(*settings) }](s *settings, options []O) {
	for _, option := range options {
		if any(option) != nil {
			option.apply(s)
		}
	}
}

func newBackendOption(name string, set func(*solve.Options)) BackendOption {
	return backendOption{planOption{func(s *settings) {
		set(&s.solver)
		s.solverNames = append(s.solverNames, name)
	}}}
}

// errUseless is the error for an option that would do nothing.
func errUseless(option, why string) error {
	return fmt.Errorf("%w: %s has no effect: %s", model.ErrInvalid, option, why)
}

// WithRelative asks for a width relative to the value: 0.01 is 1%. A window is then
// narrow enough if its width is at most that share of the least magnitude in it, or
// at most delta, which becomes a floor. Only the floor helps a window that holds 0.
//
// [PlanWithin], [Curve] and [Guarantee] then work in relative terms. The first two
// go no finer than this share, which may be 0.
//
// For a sum or a mean it works online only.
func WithRelative(share float64) Option {
	return planOption{func(s *settings) { s.precision.Relative, s.relative = share, true }}
}

// WithMinDelta makes a window of this width narrow enough in any call. It gives a
// floor to those that take no delta: [PlanWithin], [Curve] and [Guarantee].
func WithMinDelta(width float64) Option {
	return planOption{func(s *settings) { s.precision.Delta = width }}
}

// WithThresholds also asks, for each threshold, whether the target is above it or
// at most it. To ask for nothing else, pass math.Inf(1) as delta. A window's Against
// method gives the answer.
//
// For a sum, a mean or an interpolated quantile it works online only.
func WithThresholds(thresholds ...float64) Option {
	return planOption{func(s *settings) { s.precision.Thresholds = append(s.precision.Thresholds, thresholds...) }}
}

// WithExactValues serves values that a float64 cannot hold, such as times
// in nanoseconds. Bounds, answers, thresholds and windows are then places in the
// order of the values, and widths are those of the values at these places. The
// function is that of [model.Precision], which says what it must do. A sum or a mean
// has no place, and comes back as a value.
func WithExactValues(value func(place float64) *big.Rat) Option {
	return planOption{func(s *settings) { s.precision.Value = value }}
}

// WithAnswerWidth states that a query returns a range of at most this width,
// not a point.
func WithAnswerWidth(width float64) Option {
	return planOption{func(s *settings) { s.answerWidth = width }}
}

// WithBackend solves with b or fails; no other backend takes its place.
func WithBackend(b backends.Backend) BackendOption {
	return newBackendOption("WithBackend", func(o *solve.Options) { o.Backend = b })
}

// WithoutPresolve hands the backend the whole problem, not a working set.
func WithoutPresolve() BackendOption {
	return newBackendOption("WithoutPresolve", func(o *solve.Options) { o.NoPresolve = true })
}

// WithGap lets a search stop once its incumbent is within a gap of its bound:
// either the absolute gap, or the relative one as a fraction of the incumbent's
// objective, so that 0.01 is 1%. The status is then Feasible, and Bound has the
// bound. It concerns the NP-hard problems: counts, sums, means and integer
// programs.
func WithGap(absolute, relative float64) BackendOption {
	return newBackendOption("WithGap", func(o *solve.Options) {
		o.Settings.AbsoluteGap, o.Settings.RelativeGap = absolute, relative
	})
}

// WithTimeLimit gives each search of an NP-hard problem so long. It then ends with its
// incumbent, the status Feasible and no error. [backends.Settings] says what holds
// without it. To limit a whole call, give its context a deadline.
func WithTimeLimit(limit time.Duration) BackendOption {
	return newBackendOption("WithTimeLimit", func(o *solve.Options) { o.Settings.TimeLimit = limit })
}

// WithSearchProgress has any search report the objective of its incumbent and its bound
// as they improve. Either is infinite while there is none. Calls do not overlap and may
// come often, so report must return quickly. [Curve], whose searches overlap, refuses it.
func WithSearchProgress(report func(incumbent, bound float64)) BackendOption {
	return backendOption{planOption{func(s *settings) { s.solver.Settings.Progress = report }}}
}

func (s *settings) validateSolver() error {
	search := s.solver.Settings
	for _, gap := range []float64{search.AbsoluteGap, search.RelativeGap} {
		if math.IsNaN(gap) || gap < 0 {
			return fmt.Errorf("%w: the gap is %v; it must be 0 or more", model.ErrInvalid, gap)
		}
	}
	if s.solver.Exact && search.AllowsGap() {
		return errUseless("WithGap", "WithExact goes on to the optimum")
	}
	if search.TimeLimit < 0 {
		return fmt.Errorf("%w: the time limit is %v; it must be 0 or more", model.ErrInvalid, search.TimeLimit)
	}
	return nil
}

// refuseSolver is for a call that solves no problem, for the given reason.
func (s *settings) refuseSolver(why string) error {
	if len(s.solverNames) == 0 {
		return nil
	}
	return errUseless(s.solverNames[0], why)
}

// question states a call for the planners.
func (s *settings) question(items []Item, target Target, delta float64) (plan.Question, error) {
	precision := s.precision
	precision.Thresholds = slices.Compact(slices.Sorted(slices.Values(precision.Thresholds)))
	if err := cmp.Or(model.Precision{Delta: delta}.Validate(), precision.Validate(), s.validateSolver()); err != nil {
		return plan.Question{}, err
	}
	precision.Delta = max(precision.Delta, delta)
	return plan.Question{
		Items: items, Target: target, Precision: precision, InRelativeTerms: s.relative,
		AnswerWidth: s.answerWidth, Solver: s.solver,
	}, nil
}
