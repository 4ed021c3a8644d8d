package solve

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// conflictBounds returns the bounds of variables with which the rows of a conflict cannot hold.
//
// They are those that the rows' Farkas ray presses on, if the checker proves the conflict
// with no others. Otherwise they are all that the rows' variables have.
func conflictBounds(ctx context.Context, p *model.Linear, rows []int) []model.Bound {
	relaxed := relaxedToIntegerBounds(p)
	conflict := &model.Linear{Vars: relaxed.Vars}
	for _, i := range rows {
		conflict.Rows = append(conflict.Rows, p.Rows[i])
	}
	if j := slices.IndexFunc(conflict.Vars, func(v model.Var) bool { return v.Lower > v.Upper }); j >= 0 {
		return finiteBounds(p, []model.Bound{{Var: j}, {Var: j, IsUpper: true}})
	}
	var ray []float64
	if result, err := new(simplex.Session).Solve(ctx, subsystem(relaxed, rows)); err == nil {
		ray = result.Ray
	}
	sum, magnitude := make([]float64, len(p.Vars)), make([]float64, len(p.Vars))
	var all, pressed []model.Bound
	for k, r := range conflict.Rows {
		for _, t := range r.Terms {
			magnitude[t.Var] += math.SmallestNonzeroFloat64
			if ray != nil {
				sum[t.Var] += ray[k] * t.Coef
				magnitude[t.Var] += math.Abs(ray[k] * t.Coef)
			}
		}
	}
	loose := &model.Linear{Vars: make([]model.Var, len(p.Vars)), Rows: conflict.Rows}
	for j, v := range conflict.Vars {
		loose.Vars[j] = model.Var{Lower: math.Inf(-1), Upper: math.Inf(1)}
		switch noise := activeNoise * magnitude[j]; {
		case magnitude[j] == 0:
			continue
		case sum[j] > noise:
			loose.Vars[j].Upper, pressed = v.Upper, append(pressed, model.Bound{Var: j, IsUpper: true})
		case sum[j] < -noise:
			loose.Vars[j].Lower, pressed = v.Lower, append(pressed, model.Bound{Var: j})
		}
		all = append(all, model.Bound{Var: j}, model.Bound{Var: j, IsUpper: true})
	}
	if _, err := integrality.CheckInfeasible(loose, ray); err != nil {
		return finiteBounds(p, all)
	}
	return finiteBounds(p, pressed)
}

func finiteBounds(p *model.Linear, bounds []model.Bound) []model.Bound {
	return slices.DeleteFunc(bounds, func(b model.Bound) bool { return math.IsInf(p.BoundValue(b), 0) })
}
