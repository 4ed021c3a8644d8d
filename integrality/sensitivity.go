package integrality

import (
	"context"

	"github.com/pindown-opt/pindown/model"
)

// Sensitivity is an optimal solution of the dual program. Each number is the
// change in the objective, as the program states it, per unit of increase in the
// active bound of a row or a variable.
type Sensitivity struct {
	Duals        []float64 // of the rows; 0 where no bound is active
	ReducedCosts []float64 // of the variables: c − Aᵀ·Duals
}

// CheckDuals returns duals that prove claim.X an optimum of the linear
// relaxation of p: they are complementary to it, and close the duality gap. They
// are claim.Duals without their noise if those do, and otherwise the checker's
// own. It returns an [*Error] if the solution is infeasible or neither will do.
func CheckDuals(ctx context.Context, p *model.Linear, claim Claim) (Sensitivity, error) {
	if err := p.Validate(); err != nil {
		return Sensitivity{}, err
	}
	claim.Optimal = false // false duals are replaced, and not rejected
	if p.IsMIP() {
		p = p.Relaxed()
	}
	c, _, y, err := certify(ctx, p, claim, nil)
	switch {
	case c.Optimal, c.NearlyOptimal:
		return sensitivityOf(p, y), nil
	case err != nil:
		return Sensitivity{}, err
	}
	return Sensitivity{}, reject(Duality, none, none, "no duals were found that prove the solution optimal")
}

// sensitivityOf takes duals of p as a minimisation back to its own sense.
func sensitivityOf(p *model.Linear, y []float64) Sensitivity {
	s := Sensitivity{Duals: make([]float64, len(p.Rows)), ReducedCosts: make([]float64, len(p.Vars))}
	for i, dual := range y {
		if dual != 0 { // which keeps −0 out
			s.Duals[i] = p.Sense() * dual
		}
	}
	for j, sum := range reducedCosts(p, y) {
		if reduced := sum.significant(); reduced != 0 {
			s.ReducedCosts[j] = p.Sense() * reduced
		}
	}
	s.ReducedCosts = shortened(s.ReducedCosts)
	return s
}
