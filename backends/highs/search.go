package highs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

const (
	// progressInterval is how often a search reports, if it has no new incumbent.
	progressInterval = 250 * time.Millisecond

	// A search is asked to end ahead of its deadline, by a tenth of its time and at
	// most maxLead. It then hands in its last bound and what a heuristic under way
	// has found, which are lost if it is killed.
	leadDivisor = 10
	maxLead     = 250 * time.Millisecond
)

// search solves a program with integers.
func (j *job) search(ctx context.Context, p *driver.Problem, m method) (*backends.Result, error) {
	if overlooksCoefficient(p) { // nothing would show what the search had cut off
		return nil, fmt.Errorf("%w: highs cannot search with a coefficient of %v or less, which it takes for 0", backends.ErrUnsupported, leastSmallValue)
	}
	log, err := j.runSearch(ctx, p, m)
	switch {
	case ctx.Err() != nil, err == nil && log.status == statusTimeLimit && isNearDeadline(ctx):
		x := j.incumbent(p)
		<-ctx.Done()
		return &backends.Result{Status: backends.Limit, X: x, Bound: &log.bound}, nil
	case err != nil:
		return nil, err
	case log.status == statusInfeasible:
		return &backends.Result{Status: backends.Infeasible}, nil
	case log.status != statusOptimal:
		return nil, gaveUp(log)
	}
	rows, columns := p.Dims()
	x, _, err := readSolution(j.path(solutionFile), rows, columns)
	if err != nil {
		return nil, err
	}
	objective, magnitude := p.Objective(x)
	if m.plain && magnitude > 0 && math.Ldexp(magnitude, -p.CostShift) < plainLeastObjective {
		return nil, errors.New("its tolerances are too wide for so small an objective")
	}
	p.Monitor.Observe(log.incumbent, log.bound)
	// The log has too few digits to show a small gap beside a large objective.
	if p.Monitor.Settings().AllowsGap() && log.bound < objective-log.tolerance() {
		return &backends.Result{Status: backends.Feasible, X: x}, nil
	}
	return &backends.Result{Status: backends.Optimal, X: x, Bound: &log.bound}, nil
}

// runSearch runs the program once. The log, which comes with an error too, has its
// objectives in the units of p.
func (j *job) runSearch(ctx context.Context, p *driver.Problem, m method) (*runLog, error) {
	settings := p.Monitor.Settings()
	log := newRunLog()
	log.observe = func(incumbent, bound float64) { p.Monitor.Observe(incumbent, bound) }
	if m.plain {
		log.scale = math.Ldexp(1, p.CostShift)
	}
	if settings.RelativeGap > 0 { // which HiGHS measures from the objective 0
		log.origin = settings.Origin
	}
	if err := j.writeModel(ctx, withCostsOver(p, log.scale), -log.origin/log.scale); err != nil {
		return log, err
	}
	o := m.options.with(matrixOptions(p)).with(timeLimit(ctx)).with(options{
		"mip_rel_gap":                          settings.RelativeGap,
		"mip_min_logging_interval":             progressInterval.Seconds(),
		"mip_improving_solution_save":          true,
		"mip_improving_solution_report_sparse": true,
		"mip_improving_solution_file":          incumbentsFile,
	})
	if settings.AbsoluteGap > 0 {
		o["mip_abs_gap"] = min(settings.AbsoluteGap/log.scale, math.MaxFloat32)
	}
	if start := slices.Clone(settings.Start); start != nil && p.RoundAndCheck(start) {
		if err := j.writeStart(start); err != nil {
			return log, err
		}
		o["read_solution_file"] = startFile
	}
	return log, j.run(ctx, o, log)
}

// writeStart writes values in the program's own format of a solution.
func (j *job) writeStart(x []float64) error {
	return j.writeFile(startFile, func(w io.Writer) error {
		text := fmt.Appendf(nil, "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective 0\n# Columns %d\n", len(x))
		for column, value := range x {
			text = fmt.Appendf(text, "%c%d %v\n", columnPrefix, column, value)
		}
		_, err := w.Write(text)
		return err
	})
}

// incumbent returns the best solution of a stopped search that holds once its integers
// are rounded. Failing that it returns the best of all, which may be mended, or nil.
func (j *job) incumbent(p *driver.Problem) (best []float64) {
	for x := range incumbents(j.path(incumbentsFile), len(p.Cost)) {
		if p.RoundAndCheck(x) {
			return x
		}
		if best == nil {
			best = x
		}
	}
	return best
}

func isNearDeadline(ctx context.Context) bool {
	deadline, ok := ctx.Deadline()
	return ok && time.Until(deadline) <= 2*maxLead
}

func timeLimit(ctx context.Context) options {
	deadline, ok := ctx.Deadline()
	if !ok {
		return nil
	}
	left := max(0, time.Until(deadline))
	return options{"time_limit": (left - min(left/leadDivisor, maxLead)).Seconds()}
}
