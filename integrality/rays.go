package integrality

import (
	"math"

	"github.com/pindown-opt/pindown/model"
)

// CheckInfeasible verifies that p has no solution. The ray has a multiplier for
// each row, positive on its lower side and negative on its upper, such that no
// values within the bounds satisfy the sum of the rows (Farkas' lemma). It may
// be nil if the sides of one row leave no room, or the bounds of one variable do,
// counting those that are written as rows.
//
// It returns the rows in conflict, or an [*Error] if the ray proves nothing.
func CheckInfeasible(p *model.Linear, ray []float64) (conflict []int, err error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	for _, v := range p.Vars {
		if lower, upper := reach(v); lower > upper {
			return nil, nil
		}
	}
	for i, r := range p.Rows {
		if r.Lower > r.Upper {
			return []int{i}, nil
		}
	}
	if conflict := pinchedInteger(p); conflict != nil {
		return conflict, nil
	}
	if err := checkVector(ray, len(p.Rows), "multipliers"); err != nil {
		return nil, err
	}
	for _, level := range noiseLevels {
		if conflict, err = contradiction(p, withoutNoise(ray, 1, level)); err == nil {
			break
		}
	}
	return conflict, err
}

// reach returns the least and greatest value that a variable can take.
func reach(v model.Var) (lower, upper float64) {
	if v.Integer {
		return math.Ceil(v.Lower - integerTolerance), math.Floor(v.Upper + integerTolerance)
	}
	return v.Lower, v.Upper
}

// pinchedInteger returns the rows of one term that leave an integer variable no
// whole value, if there are such.
func pinchedInteger(p *model.Linear) []int {
	type narrowed struct {
		model.Var
		rows []int
	}
	bounds := make(map[int]narrowed)
	for i, r := range p.Rows {
		if len(r.Terms) != 1 || r.Terms[0].Coef == 0 || !p.Vars[r.Terms[0].Var].Integer {
			continue
		}
		t := r.Terms[0]
		v, found := bounds[t.Var]
		if !found {
			v.Var = p.Vars[t.Var]
		}
		a, b := r.Lower/t.Coef, r.Upper/t.Coef
		if min(a, b) > v.Lower || max(a, b) < v.Upper {
			// The quotients are widened by their rounding error.
			v.Lower = max(v.Lower, math.Nextafter(min(a, b), math.Inf(-1)))
			v.Upper = min(v.Upper, math.Nextafter(max(a, b), math.Inf(1)))
			v.rows = append(v.rows, i)
		}
		if lower, upper := reach(v.Var); lower > upper {
			return v.rows
		}
		bounds[t.Var] = v
	}
	return nil
}

func contradiction(p *model.Linear, y []float64) (conflict []int, err error) {
	var excess reducedCost // what the rows demand, less the most that the variables supply
	for i, r := range p.Rows {
		if side, _ := pressed(y[i], r.Lower, r.Upper); y[i] == 0 || math.IsInf(side, 0) {
			y[i] = 0
		} else {
			excess.charge(side, y[i])
			conflict = append(conflict, i)
		}
	}
	for j, reduced := range reducedCosts(p, 0, y) {
		lower, upper := reach(p.Vars[j])
		switch bound, _ := pressed(reduced.value(), lower, upper); {
		case !math.IsInf(bound, 0):
			excess.charge(bound, reduced.value())
			excess.size += reduced.size * math.Abs(bound)
		case reduced.settled() != 0:
			return nil, reject(Duality, none, j, "the multipliers leave %s free to satisfy the rows", p.VarName(j))
		}
	}
	if !(excess.settled() > 0) {
		return nil, reject(Duality, none, none, "the multipliers add up to no contradiction")
	}
	return conflict, nil
}

// CheckUnbounded verifies that p has no best solution: x is feasible, and stays
// so along the direction, which improves the objective. The direction need not
// be integral, since some multiple of it is.
func CheckUnbounded(p *model.Linear, x, direction []float64) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if _, err := locate(p, x, nil); err != nil {
		return err
	}
	if err := checkVector(direction, len(p.Vars), "steps"); err != nil {
		return err
	}
	return checkDirection(p, direction)
}

func checkDirection(p *model.Linear, direction []float64) (err error) {
	for _, level := range noiseLevels {
		if err = endless(p, withoutNoise(direction, 1, level)); err == nil {
			break
		}
	}
	return err
}

func endless(p *model.Linear, direction []float64) error {
	blocked := func(rate, lower, upper float64) bool {
		side, _ := pressed(-rate, lower, upper)
		return rate != 0 && !math.IsInf(side, 0)
	}
	var change reducedCost
	for j, v := range p.Vars {
		if blocked(direction[j], v.Lower, v.Upper) {
			return reject(Feasibility, none, j, "the direction leads %s out of its bounds", p.VarName(j))
		}
		change.charge(sense(p)*v.Cost, direction[j])
	}
	for i, r := range p.Rows {
		var rate reducedCost
		for _, t := range r.Terms {
			rate.charge(t.Coef, direction[t.Var])
		}
		if blocked(rate.settled(), r.Lower, r.Upper) {
			return reject(Feasibility, i, none, "the direction breaks row %s", p.RowName(i))
		}
	}
	if !(change.settled() < 0) {
		return reject(Optimality, none, none, "the direction does not improve the objective")
	}
	return nil
}
