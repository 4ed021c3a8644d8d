package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

const (
	// longSearch is the time after which a search's feasible solution is
	// returned as it is. The backends that follow are weaker, and would take longer.
	longSearch = 25 * time.Second

	// minCrossCheck is the least time that another backend gets to refute an
	// unproved "infeasible". It gets as long as the claim took, if that is more.
	minCrossCheck = 10 * time.Second

	// gapRoundoff is the relative error allowed in comparing a gap with its
	// limit, since the search computed both in other units.
	gapRoundoff = 1e-9
)

// Linear solves a linear or mixed-integer program, as pindown.Solve documents.
func Linear(ctx context.Context, p *model.Linear, options Options) (*Solution, error) {
	start := time.Now()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if options.Exact {
		if _, err := p.AsWritten(); err != nil {
			return nil, err
		}
	}
	job := &linearJob{options: options, p: p}
	job.reviewStart(options.Settings.Start)
	if !p.IsMIP() { // a linear program is solved to its proof
		job.options.Settings = options.Settings.Auxiliary()
	}
	job.timings.Model = time.Since(start)
	solution, err := job.solve(ctx)
	hasConflict := solution != nil && solution.Status == backends.Infeasible && solution.Proved
	start = time.Now()
	if solution, err = job.prove(ctx, solution, err); solution == nil {
		return nil, job.withAdvice(err)
	}
	addSensitivity(p, solution)
	job.noteMissingRanges(ctx, solution)
	if hasConflict && solution.Status == backends.Infeasible && solution.Proved {
		job.reduceConflict(ctx, solution)
		solution.ConflictBounds = conflictBounds(ctx, p, solution.Conflict)
		err = fmt.Errorf("%w: %s", ErrInfeasible, describeConflict(p, solution.Conflict))
	}
	job.timings.Verify += time.Since(start)
	solution.Notes, solution.Timings = slices.Concat(job.notes, solution.Notes), job.timings
	return solution, err
}

// linearJob is one call of Linear.
type linearJob struct {
	options    Options
	p          *model.Linear
	recognized *model.Recognized // nil if p is no interval problem
	notes      []string
	timings    Timings

	// best is the best answer so far that was valid but not conclusive, and
	// bestErr the verdict that goes with it.
	best    *Solution
	bestErr error
}

// run tries each candidate until one is conclusive. Failing that, it returns the
// best answer that was valid, or else the first error that is not a refusal.
func (job *linearJob) run(ctx context.Context, candidates []backends.Backend) (*Solution, error) {
	var failure error
	for k, b := range candidates {
		others := candidates[k+1:]
		start := time.Now()
		solution, err := job.attempt(ctx, b)
		elapsed := time.Since(start)

		var problem string
		switch {
		case b.Info().Special && len(others) > 0 && errors.Is(err, backends.ErrUnsupported):
			continue // the program lacks the structure, which is no news
		case solution == nil:
			problem = describeFailure(err)
			if failure == nil || errors.Is(failure, backends.ErrUnsupported) {
				failure = err
			}
		case solution.Status == backends.Limit:
			return job.stopped(solution), err
		case job.beats(job.best, solution):
			problem = fmt.Sprintf("did worse than %s, although its status is %s", job.best.Backend, solution.Status)
		case solution.Status == backends.Infeasible && !solution.Proved:
			if !job.crossCheck(ctx, solution, others, max(elapsed, minCrossCheck)) {
				if ctx.Err() != nil {
					return job.stopped(solution), ctx.Err()
				}
				return solution, err
			}
			problem = fmt.Sprintf("calls the model infeasible, but %s found a solution", job.best.Backend)
		case conclusive(job.options.Settings, solution, elapsed):
			return solution, err
		case solution.X != nil:
			problem = "found a solution that is not proved optimal"
			job.best, job.bestErr = solution, err
		default:
			problem = fmt.Sprintf("calls the model %s, without proof", solution.Status)
			if job.best == nil {
				job.best, job.bestErr = solution, err
			}
		}
		if len(others) > 0 {
			job.note("%s %s; trying %s", b.Info().Name, problem, others[0].Info().Name)
		}
	}
	switch {
	case job.best != nil:
		return job.best, job.bestErr
	case len(job.notes) > 0:
		return nil, fmt.Errorf("%w\nNo backend succeeded:\n  %s", failure, strings.Join(job.notes, "\n  "))
	}
	return nil, failure
}

func (job *linearJob) note(format string, args ...any) {
	job.notes = append(job.notes, fmt.Sprintf(format, args...))
}

// attempt solves with one backend and verifies what it claims. The solution is
// nil if there is nothing valid to return.
func (job *linearJob) attempt(ctx context.Context, b backends.Backend) (*Solution, error) {
	if job.infeasibleByBounds(b) {
		return job.verify(ctx, b, &backends.Result{Status: backends.Infeasible})
	}
	start := time.Now()
	result, err := job.options.call(ctx, b, job.p, job.recognized)
	job.timings.Solve += time.Since(start)
	if err != nil {
		return nil, err
	}
	job.keepStart(result)
	return job.verify(ctx, b, result)
}

// infeasibleByBounds is the presolve of an integer program: a search can go on
// for ever between bounds that hold no integer.
func (job *linearJob) infeasibleByBounds(b backends.Backend) bool {
	info := b.Info()
	usable := info.Linear && info.Missing == ""
	if job.options.NoPresolve || !usable || !job.p.IsMIP() {
		return false
	}
	_, err := integrality.CheckInfeasible(job.p, nil)
	return err == nil
}

// crossCheck looks for any solution of a program that a search has called
// infeasible, with the first of the other backends that gives an answer. It
// reports whether there is one, which is then job.best.
func (job *linearJob) crossCheck(ctx context.Context, claim *Solution, others []backends.Backend, limit time.Duration) (refuted bool) {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for _, b := range others {
		start := time.Now()
		result, err := job.options.auxiliary().call(limited, b, job.p.Feasibility(), nil)
		job.timings.Verify += time.Since(start)
		switch {
		case err != nil:
		case result.X != nil:
			if found, _ := job.verify(ctx, b, &backends.Result{Status: backends.Feasible, X: result.X}); found != nil {
				job.best, job.bestErr = found, nil
				return true
			}
		case result.Status == backends.Infeasible:
			job.note("%s finds no solution either", b.Info().Name)
			return false
		case result.Status == backends.Limit:
			job.note("%s calls the model infeasible, and %s could neither confirm nor refute that in time", claim.Backend, b.Info().Name)
			return false
		}
	}
	if len(others) > 0 {
		job.note("%s calls the model infeasible, and no other backend could check that", claim.Backend)
	}
	return false
}

// stopped returns the better of s and the best earlier solution, with the status Limit.
func (job *linearJob) stopped(s *Solution) *Solution {
	hasIncumbent := job.best != nil && job.best.X != nil
	if hasIncumbent && (s.X == nil || job.beats(job.best, s)) {
		s = job.best
	}
	s.Status, s.Proved = backends.Limit, false
	return s
}

// beats reports whether s, which may be nil, has values that are clearly better
// than the other's answer.
func (job *linearJob) beats(s, other *Solution) bool {
	switch {
	case s == nil || s.X == nil || other.Status == backends.Unbounded:
		return false
	case other.X == nil:
		return true
	}
	order, err := integrality.Compare(job.p, other.X, nil, s.X)
	return err == nil && order > 0
}

// conclusive reports whether s, which took so long to find, ends the job.
func conclusive(settings backends.Settings, s *Solution, elapsed time.Duration) bool {
	switch s.Status {
	case backends.Optimal:
		return true
	case backends.Feasible:
		ranOut := settings.TimeLimit > 0 && elapsed >= settings.TimeLimit
		return ranOut || elapsed >= longSearch || withinGap(settings, s)
	}
	return s.Proved
}

// withinGap reports whether the caller accepts s for being near its bound.
func withinGap(settings backends.Settings, s *Solution) bool {
	if s.Bound == nil || !settings.AllowsGap() {
		return false
	}
	objective := s.Certificate.Objective
	return math.Abs(objective-*s.Bound) <= settings.Gap(objective)+gapRoundoff*math.Abs(objective)
}

// describeFailure says what a backend did, without the package that the error came from.
func describeFailure(err error) string {
	if errors.Is(err, integrality.ErrRejected) {
		return "gave an answer that failed the checker: " + strings.TrimPrefix(err.Error(), integrality.ErrRejected.Error()+": ")
	}
	return "gave no answer: " + strings.TrimPrefix(err.Error(), "backends: ")
}
