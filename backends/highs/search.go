package highs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
	"github.com/pindown-opt/pindown/internal/base/grace"
)

const (
	// progressInterval is how often a search reports, if it has no new incumbent.
	progressInterval = 250 * time.Millisecond

	// A search is asked to end ahead of its deadline, by a tenth of its time and at
	// most maxLead. It then hands in its last bound and what a heuristic under way
	// has found, which are lost if it is killed.
	leadDivisor = 10
	maxLead     = 250 * time.Millisecond

	// A search may improve on a solution only by violating rows within its
	// tolerance. Polishing may lose that much again: at most polishLoss of the
	// objective's magnitude, and at most polishLossInCosts times the least cost.
	polishLoss        = 1e-6
	polishLossInCosts = 1e-3
)

// search solves a program with integers.
func (j *job) search(ctx context.Context, p *driver.Problem, m method) (*backends.Result, error) {
	if overlooksCoefficient(p) { // nothing would show what the search had cut off
		return nil, fmt.Errorf("%w: highs cannot search with a coefficient of %v or less, which it takes for 0", backends.ErrUnsupported, leastSmallValue)
	}
	log, err := j.runSearch(ctx, p, m)
	switch {
	case ctx.Err() != nil, err == nil && log.status == statusTimeLimit && isNearDeadline(ctx):
		x := j.incumbent(ctx, p)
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
	claimed, magnitude := p.Objective(x)
	if m.plain && magnitude > 0 && math.Ldexp(magnitude, -p.CostShift) < plainLeastObjective {
		return nil, errors.New("its tolerances are too wide for so small an objective")
	}
	polished := j.polish(ctx, p, x)
	if polished != nil {
		objective, _ := p.Objective(polished)
		if objective <= claimed+min(polishLoss*magnitude, polishLossInCosts) {
			x = polished
		}
	}
	p.Monitor.Observe(log.incumbent, log.bound)
	if p.Monitor.Settings().AllowsGap() && log.bound < log.incumbent {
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
	return log, j.run(ctx, o, log)
}

// incumbent returns the best solution of a stopped search that holds once its
// integers are rounded, or nil.
func (j *job) incumbent(ctx context.Context, p *driver.Problem) []float64 {
	ctx, cancel := grace.After(ctx)
	defer cancel()
	for x := range incumbents(j.path(incumbentsFile), len(p.Cost)) {
		if polished := j.polish(ctx, p, x); polished != nil {
			return polished
		}
	}
	return nil
}

// polish rounds the integers of x. If a row is then violated, it solves for the
// other variables again. It returns nil if that gives no solution.
func (j *job) polish(ctx context.Context, p *driver.Problem, x []float64) []float64 {
	x = slices.Clone(x)
	if p.RoundAndCheck(x) {
		return x
	}
	if ctx.Err() != nil {
		return nil
	}
	fixed := p.Fixed(x)
	result, err := j.solveContinuous(ctx, fixed, methodsFor(fixed)[0])
	if err != nil || !p.RoundAndCheck(result.X) {
		return nil
	}
	return result.X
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
