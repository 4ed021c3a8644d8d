package driver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

const (
	// far is the size from which a bound is left out and only checked afterwards:
	// a float64 there no longer holds every integer.
	far = 1e16

	// maxCoef is the largest coefficient taken. One below its inverse is handed
	// on, but the solvers overlook it.
	maxCoef = 1e15

	// wholeSlack lets an integer take a bound that it misses by rounding error.
	wholeSlack = 1e-9
)

// A reduction is the part of a program that needs a solver, with the way back.
type reduction struct {
	source *model.Linear
	core   *Problem

	rows, columns []int     // the source's index of each of the core's
	x             []float64 // the values of the columns that are in no row
	endless       bool      // one of those gains without bound
	rounded       bool      // an integer's bounds were not whole
	costs         span
	shift         int // the core's costs are the source's times ±2^shift

	beyond  string // a number for which the program must be refused
	leftOut string // the first far bound
	faint   string // the first coefficient that a solver overlooks
}

// contradiction returns the result for crossed bounds or an empty row that
// excludes zero, and nil if there are none.
func contradiction(p *model.Linear) *backends.Result {
	for _, v := range p.Vars {
		if lower, upper := boundsOf(v); lower > upper {
			return &backends.Result{Status: backends.Infeasible}
		}
	}
	for i, r := range p.Rows {
		if r.Lower > r.Upper {
			return &backends.Result{Status: backends.Infeasible}
		}
		if (r.Lower > 0 || r.Upper < 0) && isEmpty(r) {
			ray := make([]float64, len(p.Rows))
			ray[i] = math.Copysign(1, r.Lower)
			return &backends.Result{Status: backends.Infeasible, Ray: ray}
		}
	}
	return nil
}

func boundsOf(v model.Var) (lower, upper float64) {
	if v.Integer {
		return math.Ceil(v.Lower-wholeSlack) + 0, math.Floor(v.Upper + wholeSlack)
	}
	return v.Lower, v.Upper
}

func isEmpty(r model.Row) bool {
	return !slices.ContainsFunc(r.Terms, func(t model.Term) bool { return t.Coef != 0 })
}

// reduce takes a valid program without a contradiction. It gives nil if ctx ends.
func reduce(ctx context.Context, p *model.Linear) *reduction {
	r := &reduction{source: p, core: new(Problem), x: make([]float64, len(p.Vars))}
	counts := r.takeRows()
	if ctx.Err() == nil {
		r.takeColumns(counts)
	}
	if ctx.Err() != nil {
		return nil
	}
	if r.beyond == "" {
		r.fillMatrix()
	}
	r.shift = r.costs.shift()
	for j, c := range r.core.Cost {
		r.core.Cost[j] = math.Ldexp(c, r.shift)
	}
	if r.endless {
		clear(r.core.Cost)
	}
	return r
}

// takeRows keeps the rows that constrain, and counts their nonzeros by column.
func (r *reduction) takeRows() (counts []int32) {
	p, core := r.source, r.core
	counts = make([]int32, len(p.Vars))
	total := 0
	for i, row := range p.Rows {
		if isEmpty(row) {
			continue
		}
		lower, upper := r.moderate(row.Lower, row.Upper, p.RowName, i)
		if math.IsInf(lower, 0) && math.IsInf(upper, 0) {
			continue
		}
		r.rows = append(r.rows, i)
		core.RowLower, core.RowUpper = append(core.RowLower, lower), append(core.RowUpper, upper)
		for _, t := range row.Terms {
			size := math.Abs(t.Coef)
			if size == 0 {
				continue
			}
			counts[t.Var]++
			if size > maxCoef || size < 1/maxCoef && r.faint == "" {
				r.faint = fmt.Sprintf("the coefficient %v of %s in %s; the range is %v to %v", t.Coef, p.VarName(t.Var), p.RowName(i), 1/maxCoef, maxCoef)
				if size > maxCoef {
					r.beyond = r.faint
				}
			}
		}
		total += len(row.Terms)
	}
	if total > model.MaxItems {
		r.beyond = fmt.Sprintf("%d nonzeros; the limit is %d", total, model.MaxItems)
	}
	return counts
}

// takeColumns keeps the columns that are in a row, and settles the others.
func (r *reduction) takeColumns(counts []int32) {
	p, core := r.source, r.core
	room := len(p.Vars)
	core.Cost, core.Lower, core.Upper = make([]float64, 0, room), make([]float64, 0, room), make([]float64, 0, room)
	core.Start, r.columns = make([]int32, 1, room+1), make([]int, 0, room)
	for j, v := range p.Vars {
		cost := r.sense() * v.Cost
		lower, upper := boundsOf(v)
		if counts[j] == 0 {
			r.x[j] = side(cost, lower, upper)
			if math.IsInf(r.x[j], 0) {
				r.endless = r.endless || cost != 0
				if r.x[j] = side(-1, lower, upper); math.IsInf(r.x[j], 0) {
					r.x[j] = 0
				}
			}
			continue
		}
		r.rounded = r.rounded || lower != v.Lower || upper != v.Upper
		if v.Integer {
			core.Integers = append(core.Integers, int32(len(r.columns)))
		}
		lower, upper = r.moderate(lower, upper, p.VarName, j)
		core.Cost, core.Lower, core.Upper = append(core.Cost, cost), append(core.Lower, lower), append(core.Upper, upper)
		core.Start = append(core.Start, core.Start[len(r.columns)]+counts[j])
		r.columns = append(r.columns, j)
		r.costs.add(cost)
	}
}

func (r *reduction) fillMatrix() {
	core := r.core
	next := make([]int32, len(r.source.Vars))
	for k, j := range r.columns {
		next[j] = core.Start[k]
	}
	total := core.Start[len(r.columns)]
	core.Index, core.Value = make([]int32, total), make([]float64, total)
	for k, i := range r.rows {
		for _, t := range r.source.Rows[i].Terms {
			if t.Coef != 0 {
				core.Index[next[t.Var]], core.Value[next[t.Var]] = int32(k), t.Coef
				next[t.Var]++
			}
		}
	}
}

// moderate returns the bounds without those that are far.
func (r *reduction) moderate(lower, upper float64, name func(int) string, index int) (float64, float64) {
	isFar := func(bound float64) bool { return math.Abs(bound) >= far && !math.IsInf(bound, 0) }
	if !isFar(lower) && !isFar(upper) {
		return lower, upper
	}
	what := fmt.Sprintf("the bounds %v and %v of %s; the limit is ±%v", lower, upper, name(index), far)
	if lower >= far || upper <= -far {
		r.beyond = what
	}
	if r.leftOut == "" {
		r.leftOut = what
	}
	if isFar(lower) {
		lower = math.Inf(-1)
	}
	if isFar(upper) {
		upper = math.Inf(1)
	}
	return lower, upper
}

func (r *reduction) sense() float64 {
	if r.source.Maximize {
		return -1
	}
	return 1
}
