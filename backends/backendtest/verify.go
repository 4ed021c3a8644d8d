package backendtest

import (
	"errors"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

const (
	// tolerance is the error allowed in values and rows, and in an objective
	// relative to the size of its terms. The suite's problems are well conditioned.
	tolerance = 1e-6

	// zeroTolerance is the error allowed in an objective of zero, relative to the least cost.
	zeroTolerance = 1e-9
)

var inf = math.Inf(1)

// outcome is the truth about a problem.
type outcome struct {
	status    backends.Status
	objective float64
}

var (
	infeasible = outcome{status: backends.Infeasible}
	unbounded  = outcome{status: backends.Unbounded}
)

func optimum(objective float64) outcome { return outcome{backends.Optimal, objective} }

// verify checks a result against the truth. With tight set, the relaxation has
// the same optimum as p, so duals have to prove it.
func verify(info backends.Info, p *model.Linear, got *backends.Result, want outcome, tight bool) error {
	if got == nil {
		return errors.New("neither a result nor an error")
	}
	approximate := info.Special && got.Status == backends.Feasible && want.status == backends.Optimal
	if got.Status != want.status && !approximate {
		return fmt.Errorf("the status is %q, want %q", got.Status, want.status)
	}
	if want.status != backends.Optimal {
		if got.X != nil {
			return fmt.Errorf("%s, and yet with the values %v", got.Status, got.X)
		}
		return verifyRay(p, got.Ray)
	}

	if err := verifyFeasible(p, got.X); err != nil {
		return err
	}
	objective, size := objectiveOf(p, got.X)
	allowed := tolerance*(size+math.Abs(want.objective)) + zeroTolerance*leastCost(p)
	if !approximate && math.Abs(objective-want.objective) > allowed {
		return fmt.Errorf("%v has the objective %v, want %v", got.X, objective, want.objective)
	}
	if got.Bound != nil && exceeds(p.Sense()*(*got.Bound-want.objective), allowed) {
		return fmt.Errorf("the bound %v is beaten by the optimum %v", *got.Bound, want.objective)
	}
	switch {
	case !tight || approximate:
		return nil // any multipliers bound the optimum
	case got.Duals != nil:
		return verifyDuals(p, got, want.objective, allowed)
	case info.Duals && len(p.Rows) > 0:
		return errors.New("no duals, which the Info promises")
	}
	return nil
}

func claimOf(r *backends.Result) integrality.Claim {
	return integrality.Claim{X: r.X, Duals: r.Duals, Optimal: r.Status == backends.Optimal}
}

func verifyFeasible(p *model.Linear, x []float64) error {
	if len(x) != len(p.Vars) {
		return fmt.Errorf("%d values for %d columns", len(x), len(p.Vars))
	}
	for j, v := range p.Vars {
		fractional := math.Abs(x[j]-math.Round(x[j])) > tolerance
		if !within(x[j], v.Lower, v.Upper) || v.Integer && fractional {
			return fmt.Errorf("column %d has the value %v, against %+v", j, x[j], v)
		}
	}
	for i, r := range p.Rows {
		if sum, _ := r.Activity(x); !within(sum, r.Lower, r.Upper) {
			return fmt.Errorf("at %v row %d is %v, outside [%v, %v]", x, i, sum, r.Lower, r.Upper)
		}
	}
	return nil
}

func verifyDuals(p *model.Linear, got *backends.Result, objective, allowed float64) error {
	if bound, _ := integrality.DualBound(p, got.X, got.Duals); exceeds(math.Abs(bound-objective), allowed) {
		return fmt.Errorf("the duals %v prove the bound %v, want %v", got.Duals, bound, objective)
	}
	return nil
}

func verifyRay(p *model.Linear, ray []float64) error {
	if ray == nil {
		return nil
	}
	if _, err := integrality.CheckInfeasible(p.Relaxed(), ray); err != nil {
		return fmt.Errorf("the ray %v: %w", ray, err)
	}
	return nil
}

// enumerate tries every integer point within the bounds, which must be few.
func enumerate(p *model.Linear) outcome {
	best := infeasible
	x := make([]float64, len(p.Vars))
	var assign func(j int)
	assign = func(j int) {
		if j < len(x) {
			for x[j] = math.Ceil(p.Vars[j].Lower); x[j] <= p.Vars[j].Upper; x[j]++ {
				assign(j + 1)
			}
			return
		}
		for _, r := range p.Rows {
			if sum, _ := r.Activity(x); !within(sum, r.Lower, r.Upper) {
				return
			}
		}
		if objective, _ := objectiveOf(p, x); best == infeasible || p.Sense()*(objective-best.objective) < 0 {
			best = optimum(objective)
		}
	}
	assign(0)
	return best
}

// exceeds reports whether x is above the limit, or is not a number.
func exceeds(x, limit float64) bool { return math.IsNaN(x) || x > limit }

func within(x, lower, upper float64) bool { return lower-tolerance <= x && x <= upper+tolerance }

// objectiveOf returns the objective at x, with integers rounded, and the size of its terms.
func objectiveOf(p *model.Linear, x []float64) (objective, size float64) {
	for j, v := range p.Vars {
		term := v.Cost * x[j]
		if v.Integer {
			term = v.Cost * math.Round(x[j])
		}
		objective, size = objective+term, size+math.Abs(term)
	}
	return objective + p.Offset, size
}

// leastCost returns the least size of a cost other than zero, or 0 if there is none.
func leastCost(p *model.Linear) (least float64) {
	for _, v := range p.Vars {
		if cost := math.Abs(v.Cost); cost > 0 && (least == 0 || cost < least) {
			least = cost
		}
	}
	return least
}
