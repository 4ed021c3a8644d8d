package integrality

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// CheckInfeasible verifies that p has no solution. The ray has a multiplier for
// each row, positive on its lower bound and negative on its upper, such that no
// values within the variables' bounds satisfy the sum of the rows (Farkas'
// lemma). It may be nil if the bounds of one row contradict each other, or those
// of one variable do, counting the bounds that are written as rows.
//
// It returns the rows in conflict, or an [*Error] if the ray proves nothing.
func CheckInfeasible(p *model.Linear, ray []float64) (conflict []int, err error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	for _, v := range p.Vars {
		if hasEmptyDomain(v) {
			return nil, nil
		}
	}
	for i, r := range p.Rows {
		if r.Lower > r.Upper {
			return []int{i}, nil
		}
	}
	if conflict := conflictingSingletonRows(p); conflict != nil {
		return conflict, nil
	}
	if err := checkVector(ray, len(p.Rows), "multipliers"); err != nil {
		return nil, err
	}
	return checkFarkas(p, ray)
}

func hasEmptyDomain(v model.Var) bool {
	lower, upper := v.Domain()
	return lower > upper
}

// conflictingSingletonRows returns rows of one term that together leave an
// integer variable no value, or nil.
func conflictingSingletonRows(p *model.Linear) []int {
	type tightened struct {
		model.Var
		rows []int // that tightened its bounds
	}
	variables := make(map[int]tightened)
	for i, r := range p.Rows {
		if len(r.Terms) != 1 {
			continue
		}
		t := r.Terms[0]
		if t.Coef == 0 || !p.Vars[t.Var].Integer {
			continue
		}
		v, found := variables[t.Var]
		if !found {
			v.Var = p.Vars[t.Var]
		}
		lower, upper := r.Lower/t.Coef, r.Upper/t.Coef
		if t.Coef < 0 {
			lower, upper = upper, lower
		}
		if lower > v.Lower || upper < v.Upper {
			// The quotients are widened by their rounding error, and that of the data.
			doubt := roundoff + decimal.Doubt(t.Coef)/math.Abs(t.Coef)
			shift := (decimal.Doubt(r.Lower) + decimal.Doubt(r.Upper)) / math.Abs(t.Coef)
			v.Lower = max(v.Lower, lower-doubt*math.Abs(lower)-shift)
			v.Upper = min(v.Upper, upper+doubt*math.Abs(upper)+shift)
			v.rows = append(v.rows, i)
		}
		if hasEmptyDomain(v.Var) {
			return v.rows
		}
		variables[t.Var] = v
	}
	return nil
}

// checkFarkas demands that the rows, multiplied by the ray and added up, ask for
// more than the variables can supply. That is weak duality: without costs, every
// solution has the objective 0, and the ray bounds it above that. The gap at the
// origin is minus this bound. It returns the rows that have a multiplier.
func checkFarkas(p *model.Linear, ray []float64) (conflict []int, err error) {
	costless := &model.Linear{Vars: make([]model.Var, len(p.Vars)), Rows: p.Rows}
	origin := newPoint(costless)
	for j, v := range p.Vars {
		lower, upper := v.Domain()
		costless.Vars[j] = model.Var{Lower: lower, Upper: upper}
		// Only what points to an infinite bound may be waived.
		origin.active[j] = sidesWhere(isFinite(lower), isFinite(upper))
		origin.tight[j] = sidesWhere(lower == 0, upper == 0)
	}
	seemed := false // to contradict, at least before the multipliers were made exact
	contradicts := func(g dualityGap) bool {
		seemed = seemed || g.approximate() < 0
		return g.approximate() < 0
	}
	g := origin.leastGap(context.Background(), ray, nil, 1, contradicts)
	var magnitude float64
	for i, y := range g.duals {
		if y != 0 {
			bound, _ := complementaryBound(y, p.Rows[i].Lower, p.Rows[i].Upper)
			conflict, magnitude = append(conflict, i), magnitude+math.Abs(y*bound)
		}
	}
	if hasRoundedData(p, conflict) { // a cut-off coefficient errs in proportion to the bound of its variable
		for j, d := range reducedCosts(costless, g.duals) {
			if bound, _ := complementaryBound(d.value(), p.Vars[j].Lower, p.Vars[j].Upper); isFinite(bound) {
				magnitude += math.Abs(d.value() * bound)
			}
		}
	}
	isClear := g.approximate() < -dualTolerance*magnitude
	switch {
	case isClear, contradicts(g) && g.waived == 0 && !hasRoundedData(p, conflict):
		return conflict, nil
	case seemed && !contradicts(g) && HasCutOffNumbers(p):
		return nil, reject(Rounding, none, none, "the multipliers add up to a contradiction only up to rounding")
	}
	return nil, reject(Duality, none, none, "the multipliers add up to no contradiction")
}

func sidesWhere(lower, upper bool) activeBounds {
	return activeBounds(indicator(lower))*atLower | activeBounds(indicator(upper))*atUpper
}

// CheckUnbounded verifies that p has no best solution: x is feasible, and stays
// so along the direction, which improves the objective. The direction need not
// be integral, since some multiple of it is.
func CheckUnbounded(p *model.Linear, x, direction []float64) error {
	if err := p.Validate(); err != nil {
		return err
	}
	at, err := checkPoint(p, x, nil)
	if err != nil {
		return err
	}
	feasible, err := at.confirm(context.Background())
	if err = cmp.Or(err, checkVector(direction, len(p.Vars), "steps")); err != nil {
		return err
	}
	if err := checkDirection(context.Background(), p, direction); err != nil || feasible {
		return err
	}
	return reject(Rounding, none, none, "the solution is one only up to rounding")
}

// checkDirection demands an improving ray, with or without the direction's noise,
// and then looks for an exact one beside it.
func checkDirection(ctx context.Context, p *model.Linear, direction []float64) (err error) {
	for _, tolerance := range zeroTolerances {
		clean := withoutNoise(direction, 1, tolerance)
		if err = checkImprovingRay(p, clean); err != nil {
			continue
		}
		if _, verdict := solveExactly(ctx, improvingRays(p, clean), clean); verdict != No {
			return nil
		}
		property := Optimality
		if HasCutOffNumbers(p) {
			property = Rounding
		}
		return reject(property, none, none, "the direction is an improving ray only up to rounding")
	}
	return err
}

// improvingRays returns the conditions on a ray that improves the objective at
// least half as fast as the direction seems to.
func improvingRays(p *model.Linear, direction []float64) *model.Linear {
	atOrigin := func(bound float64) float64 {
		if isFinite(bound) {
			return 0
		}
		return bound
	}
	rays := &model.Linear{Vars: slices.Clone(p.Vars), Rows: slices.Clone(p.Rows)}
	var rate dot
	for j, v := range p.Vars {
		rays.Vars[j].Lower, rays.Vars[j].Upper = atOrigin(v.Lower), atOrigin(v.Upper)
		rate.add(p.Sense()*v.Cost, direction[j])
	}
	for i, r := range p.Rows {
		rays.Rows[i].Lower, rays.Rows[i].Upper = atOrigin(r.Lower), atOrigin(r.Upper)
	}
	rays.Rows = append(rays.Rows, objectiveAtMost(p, rate.value()/2))
	return rays
}

// checkImprovingRay demands that the direction lead towards no finite bound, and
// improve the objective.
func checkImprovingRay(p *model.Linear, direction []float64) error {
	blocked := func(rate, lower, upper float64) bool {
		bound, _ := boundAhead(rate, lower, upper)
		return rate != 0 && !math.IsInf(bound, 0)
	}
	var objectiveRate roundedSum
	for j, v := range p.Vars {
		if blocked(direction[j], v.Lower, v.Upper) {
			return reject(Feasibility, none, j, "the direction leads %s out of its bounds", p.VarName(j))
		}
		objectiveRate.add(p.Sense()*v.Cost, direction[j])
	}
	for i, r := range p.Rows {
		var rate roundedSum
		for _, t := range r.Terms {
			rate.add(t.Coef, direction[t.Var])
		}
		if blocked(rate.significant(), r.Lower, r.Upper) {
			return reject(Feasibility, i, none, "the direction violates row %s", p.RowName(i))
		}
	}
	if objectiveRate.significant() < 0 {
		return nil
	}
	return reject(Optimality, none, none, "the direction does not improve the objective")
}
