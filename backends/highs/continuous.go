package highs

import (
	"context"
	"errors"
	"math"
	"os"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

// maxRefinements is how many corrections a solution gets to become provable.
const maxRefinements = 4

// solveContinuous solves a program without integers.
func (j *job) solveContinuous(ctx context.Context, p *driver.Problem, m method) (*backends.Result, error) {
	scaling, scaled := driver.UnitScaling(p), p
	if m.equilibrated {
		scaling = driver.GeometricScaling(p)
		scaled = scaling.Apply(p)
	}
	scale := costScale(scaled)
	claim, err := j.runSimplex(ctx, withCostsOver(scaled, scale), m.options)
	if err != nil || claim.Status != backends.Optimal {
		return claim, err
	}
	for i := range claim.Duals {
		claim.Duals[i] *= scale
	}
	scaling.Undo(claim)
	return j.refine(ctx, p, claim), nil
}

// refine corrects a solution until the checker can prove it. Failing that, it
// returns the most accurate that it met.
func (j *job) refine(ctx context.Context, p *driver.Problem, claim *backends.Result) *backends.Result {
	x, duals := claim.X, claim.Duals
	best := p.Accuracy(x, duals)
	for round := 0; round < maxRefinements && best != driver.Proved; round++ {
		correction := p.Correction(x, duals)
		step, err := j.runSimplex(ctx, correction.Problem, options{"read_basis_file": basisFile})
		if err != nil || step.Status != backends.Optimal {
			break
		}
		x, duals = correction.Apply(step.X, step.Duals)
		accuracy := p.Accuracy(x, duals)
		if accuracy >= max(best, driver.Confirmed) {
			best, claim.X, claim.Duals = accuracy, x, duals
		}
	}
	return claim
}

// runSimplex runs the program once on a linear program, and leaves its basis.
func (j *job) runSimplex(ctx context.Context, p *driver.Problem, o options) (*backends.Result, error) {
	_ = os.Remove(j.path(solutionFile)) // of an earlier run, if there was one
	if err := j.writeModel(ctx, p, 0); err != nil {
		return nil, err
	}
	log := newRunLog()
	if err := j.run(ctx, o.with(matrixOptions(p)).with(options{"write_basis_file": basisFile}), log); err != nil {
		return nil, err
	}
	switch log.status {
	case statusInfeasible, statusNoOptimum:
		return &backends.Result{Status: backends.Infeasible}, nil
	case statusUnbounded:
		return &backends.Result{Status: backends.Unbounded}, nil
	}
	// Whatever else HiGHS thinks of its solution, the duals decide.
	rows, columns := p.Dims()
	x, duals, err := readSolution(j.path(solutionFile), rows, columns)
	switch {
	case err == nil && duals != nil:
		return &backends.Result{Status: backends.Optimal, X: x, Duals: duals}, nil
	case log.status != statusOptimal:
		return nil, gaveUp(log)
	case err == nil:
		return nil, errors.New("its solution has no duals")
	}
	return nil, err
}

// The largest cost of a linear program is kept between these. Beyond them HiGHS
// cannot meet its tolerance on reduced costs, or meets it too easily.
const (
	leastLargestCost = 0x1p-4
	mostLargestCost  = 0x1p20
)

// costScale returns the power of two by which the costs are to be divided. As far
// as it can, that gives them back as they were written.
func costScale(p *driver.Problem) float64 {
	var largest float64
	for _, cost := range p.Cost {
		largest = max(largest, math.Abs(cost))
	}
	if largest == 0 {
		return 1
	}
	exponent := math.Ilogb(largest)
	return math.Ldexp(1, max(exponent-math.Ilogb(mostLargestCost), min(p.CostShift, exponent-math.Ilogb(leastLargestCost))))
}
