// Package bigm protects a solver's branch and bound from coefficients that
// defeat its integrality tolerance.
//
// In x ≤ M·z with M = 1e9, the value z = 1e-9 passes for 0 and yet lets x be 1.
// A solver then returns a point that is infeasible once z is rounded or, worse,
// discards the node and the optimum with it. Nothing in its answer shows that,
// so such a search is used only to find solutions, never to rule any out.
package bigm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// cutoffMargin keeps the incumbent clear of the limit that it sets on the
// objective. It is relative to the objective's terms.
const cutoffMargin = 1e-6

const tookOver = "pindown's branch and bound took over"

// Guard wraps a backend that has a search of its own. A program with a big M
// has its coefficients tightened: first by the bounds that its rows imply, then
// by those that follow from an incumbent's objective. If a big M remains,
// pindown's branch and bound finishes the work, with b for its linear programs. So it
// does if the integers of a solution are huge.
func Guard(b backends.Backend) backends.Backend { return guard{b} }

type guard struct{ backends.Backend }

func (g guard) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if p != nil && hasLargeWeight(p) {
		return branch.New(g.Backend).SolveInterval(ctx, p, settings)
	}
	return g.Backend.SolveInterval(ctx, p, settings)
}

func (g guard) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	if p == nil || !p.IsMIP() || p.Validate() != nil {
		return g.Backend.SolveLinear(ctx, p, settings)
	}
	culprit := find(p)
	if culprit == "" {
		result, err := g.Backend.SolveLinear(ctx, p, settings)
		if err != nil || result.Status == backends.Limit || !hasHugeInteger(p, result.X) {
			return result, err
		}
		settings.Start = result.X
		if result, err = branch.New(g.Backend).SolveLinear(ctx, p, settings); err == nil {
			result.Note = "the integers are too large for the digits of " + g.Info().Name + "; " + tookOver
		}
		return result, err
	}
	// The duals and the ray have to be those of the rows as given. If the backend
	// fails on these, it may still solve the tightened ones.
	relaxation, err := g.Backend.SolveLinear(ctx, p.Relaxed(), backends.Settings{})
	switch {
	case err != nil:
		relaxation = new(backends.Result)
	case relaxation.Status == backends.Infeasible, relaxation.Status == backends.Limit:
		return relaxation, nil
	}

	explicit, _ := tighten.Unchain(p)
	job := &job{backend: g.Backend, settings: settings, source: explicit, tightened: tighten.Coefficients(explicit)}
	result, err := job.run(ctx)
	switch {
	case errors.Is(err, backends.ErrFailed):
		cause := strings.TrimPrefix(err.Error(), backends.ErrFailed.Error()+": ")
		return nil, fmt.Errorf("%w: %s cannot work with %s (%s)", backends.ErrUnsupported, g.Info().Name, culprit, cause)
	case err != nil:
		return nil, err
	}
	result.Duals, result.Ray = nil, nil
	if result.X != nil {
		result.Duals = relaxation.Duals
	}
	result.Note = culprit + " is too large for the integrality tolerance of " + g.Info().Name + "; " + job.remedy
	return result, nil
}

// job is the solving of one program with a big M.
type job struct {
	backend   backends.Backend
	settings  backends.Settings
	source    *model.Linear
	tightened *model.Linear // has every solution of the source that is as good as the incumbent
	incumbent []float64
	remedy    string // what was done, for the note
}

func (j *job) run(ctx context.Context) (*backends.Result, error) {
	// Any solution may be enough to shrink the M, so a good one is sought only
	// if the first is not.
	for _, firstOnly := range []bool{true, false} {
		if find(j.tightened) == "" || !j.findIncumbent(ctx, firstOnly) {
			break
		}
		j.tightened = tighten.Coefficients(j.source, j.objectiveLimit())
	}
	if find(j.tightened) == "" {
		j.remedy = "such coefficients were tightened first"
		result, err := j.backend.SolveLinear(ctx, j.tightened, j.settings)
		if err == nil && !j.refutes(result) && !hasHugeInteger(j.source, result.X) {
			return j.withIncumbent(result), nil
		}
	}

	j.remedy = tookOver
	settings := j.settings
	if j.incumbent != nil {
		settings.Start = j.incumbent
	}
	result, err := branch.New(j.backend).SolveLinear(ctx, j.tightened, settings)
	switch {
	case err == nil && !j.refutes(result):
		return j.withIncumbent(result), nil
	case j.incumbent != nil:
		j.remedy = "a better solution may exist"
		return &backends.Result{Status: backends.Feasible, X: j.incumbent}, nil
	}
	return nil, err
}

// findIncumbent runs the backend's search as a heuristic, and reports whether
// it found a solution. Its bounds, verdicts and failures are ignored.
func (j *job) findIncumbent(ctx context.Context, firstOnly bool) bool {
	heuristic := j.settings
	heuristic.Progress = func(incumbent, _ float64) { j.settings.Report(incumbent, math.Inf(-1)*j.source.Sense()) }
	if firstOnly {
		heuristic.AbsoluteGap = math.Inf(1)
	}
	result, err := j.backend.SolveLinear(ctx, j.tightened, heuristic)
	if err != nil || result.X == nil {
		return false
	}
	if _, err := integrality.Compare(j.source, result.X, nil, result.X); err != nil {
		return false
	}
	if !j.incumbentBeats(result.X) {
		j.incumbent = result.X
	}
	return true
}

// refutes reports whether the incumbent shows a search's verdict to be false.
func (j *job) refutes(result *backends.Result) bool {
	final := result.Status == backends.Infeasible || result.Status == backends.Optimal
	return final && j.incumbentBeats(result.X)
}

// withIncumbent gives an unfinished search's result the incumbent, if that is better.
func (j *job) withIncumbent(result *backends.Result) *backends.Result {
	if j.incumbentBeats(result.X) {
		result.X = j.incumbent
	}
	return result
}

// incumbentBeats reports whether there is an incumbent and x, which may be nil,
// is clearly worse.
func (j *job) incumbentBeats(x []float64) bool {
	if j.incumbent == nil || x == nil {
		return j.incumbent != nil
	}
	limit := j.objectiveLimit()
	value, _ := limit.Activity(x)
	return value > limit.Upper
}

// objectiveLimit returns the row that a solution satisfies if it is as good as
// the incumbent.
func (j *job) objectiveLimit() model.Row {
	value, magnitude := j.source.ObjectiveAtMost(0).Activity(j.incumbent)
	return j.source.ObjectiveAtMost(value + cutoffMargin*magnitude)
}
