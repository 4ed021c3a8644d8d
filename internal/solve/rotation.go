package solve

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/model"
)

// rotationRoundoff is how much a move may add to the violation of a row that
// counts as still satisfied, relative to the row's terms.
const rotationRoundoff = 1e-14

// rotation is recursive model rotation, a technique for minimal unsatisfiable
// formulas, applied to linear rows. A point violates just one row of an
// infeasible system, and so shows that row to be necessary. One variable moves
// until the row holds. If just one other row is violated then, that is necessary
// too, and the same is done from there. Along chains and networks of rows this
// saves nearly all the linear programs of a deletion filter.
type rotation struct {
	p         *model.Linear
	x         []float64
	activity  []float64 // of each row at x
	magnitude []float64 // of each row's terms at the first point
	columns   [][]entry
	reached   []bool // by row
}

// entry is a nonzero of a column.
type entry struct {
	row  int
	coef float64
}

// newRotation starts from x, which it changes while it works.
func newRotation(p *model.Linear, x []float64) *rotation {
	r := &rotation{
		p: p, x: x, columns: make([][]entry, len(p.Vars)), reached: make([]bool, len(p.Rows)),
		activity: make([]float64, len(p.Rows)), magnitude: make([]float64, len(p.Rows)),
	}
	for i, row := range p.Rows {
		r.activity[i], r.magnitude[i] = row.Activity(x)
		for _, t := range row.Terms {
			r.columns[t.Var] = append(r.columns[t.Var], entry{i, t.Coef})
		}
	}
	return r
}

// violation returns how far row i is outside its bounds.
func (r *rotation) violation(i int) float64 { return distanceOutside(r.p.Rows[i], r.activity[i]) }

func distanceOutside(row model.Row, activity float64) float64 {
	return max(0, row.Lower-activity, activity-row.Upper)
}

// necessaryRows returns the one row that is violated, and all that rotation
// reaches from it before ctx ends.
func (r *rotation) necessaryRows(ctx context.Context, violated int) []int {
	r.rotate(ctx, violated)
	var rows []int
	for i, reached := range r.reached {
		if reached {
			rows = append(rows, i)
		}
	}
	return rows
}

// rotate searches depth first from a point that violates only row i, and leaves
// that point as it was.
func (r *rotation) rotate(ctx context.Context, i int) {
	r.reached[i] = true
	for _, t := range r.p.Rows[i].Terms {
		if ctx.Err() != nil {
			return
		}
		step, possible := r.repairingStep(i, t)
		if !possible {
			continue
		}
		next, alone := r.onlyViolatedAfter(i, t.Var, step)
		if alone && !r.reached[next] {
			undo := r.move(t.Var, step)
			r.rotate(ctx, next)
			undo()
		}
	}
}

// repairingStep returns the least move of a term's variable that satisfies row i,
// and whether the variable's bounds allow it.
func (r *rotation) repairingStep(i int, t model.Term) (step float64, possible bool) {
	if t.Coef == 0 {
		return 0, false
	}
	row, v := r.p.Rows[i], r.p.Vars[t.Var]
	target := max(row.Lower, min(r.activity[i], row.Upper))
	step = (target - r.activity[i]) / t.Coef
	if v.Integer {
		step = math.Copysign(math.Ceil(math.Abs(step)), step)
		if distanceOutside(row, r.activity[i]+t.Coef*step) > 0 {
			return 0, false
		}
	}
	moved := r.x[t.Var] + step
	return step, v.Lower <= moved && moved <= v.Upper && !math.IsInf(moved, 0)
}

// onlyViolatedAfter returns the row that a move of variable j to repair another
// would violate, and whether there is exactly one.
func (r *rotation) onlyViolatedAfter(repaired, j int, step float64) (row int, alone bool) {
	for _, e := range r.columns[j] {
		after := distanceOutside(r.p.Rows[e.row], r.activity[e.row]+e.coef*step)
		if e.row == repaired || after <= r.violation(e.row)+rotationRoundoff*r.magnitude[e.row] {
			continue
		}
		if alone {
			return 0, false
		}
		row, alone = e.row, true
	}
	return row, alone
}

// move adds step to variable j. The function that it returns restores the old
// numbers, where a move back would leave roundoff.
func (r *rotation) move(j int, step float64) (undo func()) {
	value, activities := r.x[j], make([]float64, len(r.columns[j]))
	r.x[j] += step
	for k, e := range r.columns[j] {
		activities[k] = r.activity[e.row]
		r.activity[e.row] += e.coef * step
	}
	return func() {
		r.x[j] = value
		for k, e := range r.columns[j] {
			r.activity[e.row] = activities[k]
		}
	}
}
