package mip

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

// relaxation is the outcome of a node's linear program.
type relaxation struct {
	status    backends.Status // Optimal, Infeasible or Limit
	x         []float64       // inside the node's box
	objective float64
	reduced   []float64 // the reduced costs, or nil without duals
}

// relax solves the linear program of a box. The backend sees neither the fixed
// variables nor the rows that the box satisfies anyway.
func (s *search) relax(ctx context.Context, b box) (relaxation, error) {
	lp, free, feasible := s.restrict(b)
	if !feasible {
		return relaxation{status: backends.Infeasible}, nil
	}
	result := &backends.Result{Status: backends.Optimal}
	if len(free) > 0 {
		var err error
		if result, err = solveChecked(ctx, s.lp, lp); err != nil {
			return relaxation{}, err
		}
	}
	switch result.Status {
	case backends.Unbounded:
		return relaxation{}, fmt.Errorf("%w: %s called part of a bounded program unbounded", backends.ErrFailed, s.lp.Info().Name)
	case backends.Infeasible, backends.Limit:
		return relaxation{status: result.Status}, nil
	}

	r := relaxation{status: backends.Optimal, x: b.clone().lower}
	for k, j := range free {
		r.x[j] = max(b.lower[j], min(result.X[k], b.upper[j]))
	}
	r.objective = s.objective(r.x)
	if len(result.Duals) == len(lp.Rows) {
		r.reduced = make([]float64, len(s.vars))
		for _, j := range free {
			r.reduced[j] = s.vars[j].Cost
		}
		for i, row := range lp.Rows {
			for _, t := range row.Terms {
				r.reduced[free[t.Var]] -= result.Duals[i] * t.Coef
			}
		}
	}
	return r, nil
}

// restrict returns the linear program of a box and the variables left in it. It
// reports false if the fixed variables break a row on their own.
func (p *program) restrict(b box) (lp *model.Linear, free []int, feasible bool) {
	lp = new(model.Linear)
	position := make([]int, len(p.vars))
	for j, v := range p.vars {
		if b.lower[j] != b.upper[j] {
			position[j] = len(free)
			free = append(free, j)
			lp.Vars = append(lp.Vars, model.Var{Cost: v.Cost, Lower: b.lower[j], Upper: b.upper[j]})
		}
	}
	for _, r := range p.rows {
		if b.implies(r.Terms, 1, r.Lower) && b.implies(r.Terms, -1, -r.Upper) {
			continue
		}
		terms := make([]model.Term, 0, len(r.Terms))
		fixed, margin := 0.0, rowTolerance
		for _, t := range r.Terms {
			if value := b.lower[t.Var]; value == b.upper[t.Var] {
				fixed += t.Coef * value
				margin += roundoff * math.Abs(t.Coef*value)
			} else {
				terms = append(terms, model.Term{Var: position[t.Var], Coef: t.Coef})
			}
		}
		if len(terms) > 0 {
			lp.Rows = append(lp.Rows, model.Row{Lower: r.Lower - fixed, Upper: r.Upper - fixed, Terms: terms})
		} else if fixed < r.Lower-margin || fixed > r.Upper+margin {
			return nil, nil, false
		}
	}
	return lp, free, true
}

// implies reports whether sign·Σ terms ≥ side all over the box.
func (b box) implies(terms []model.Term, sign, side float64) bool {
	if math.IsInf(side, -1) {
		return true
	}
	least, unbounded, _ := b.reach(terms, sign)
	return unbounded == 0 && least >= side
}
