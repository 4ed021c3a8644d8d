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
	// hugeBound is the size from which a bound is left out and only checked
	// afterwards: a float64 there no longer holds every integer.
	hugeBound = 1e16

	// maxCoef is the largest coefficient taken. One below minCoef is handed on,
	// but the solvers overlook it.
	maxCoef = 1e15
	minCoef = 1e-15
)

// A reduction is the part of a program that needs a solver, with the way back.
type reduction struct {
	source *model.Linear
	core   *Problem

	rows, columns []int     // the source's index of each of the core's
	x             []float64 // the values of the columns that are in no row
	unbounded     bool      // one of those improves the objective without bound
	rounded       bool      // an integer variable had fractional bounds
	costs         costRange

	// These describe numbers of the source, for error messages.
	outOfRange string // one for which the program must be refused
	leftOut    string // the first huge bound
	tiny       string // the first coefficient that a solver overlooks
}

// triviallyInfeasible returns the result for crossed bounds or an empty row that
// excludes zero, and nil if there are none.
func triviallyInfeasible(p *model.Linear) *backends.Result {
	for _, v := range p.Vars {
		if lower, upper := v.Domain(); lower > upper {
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

func isEmpty(r model.Row) bool {
	return !slices.ContainsFunc(r.Terms, func(t model.Term) bool { return t.Coef != 0 })
}

// reduce takes a valid program that is not trivially infeasible. It gives nil if
// ctx ends.
func reduce(ctx context.Context, p *model.Linear) *reduction {
	r := &reduction{source: p, core: new(Problem), x: make([]float64, len(p.Vars))}
	counts := r.takeRows()
	if ctx.Err() == nil {
		r.takeColumns(counts)
	}
	if ctx.Err() != nil {
		return nil
	}
	if r.outOfRange == "" {
		r.fillMatrix()
	}
	r.core.CostShift = r.costs.shift()
	for j, c := range r.core.Cost {
		r.core.Cost[j] = math.Ldexp(c, r.core.CostShift)
	}
	if r.unbounded {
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
		lower, upper := r.dropHuge(row.Lower, row.Upper, p.RowName, i)
		if math.IsInf(lower, 0) && math.IsInf(upper, 0) {
			continue
		}
		r.rows = append(r.rows, i)
		core.RowLower, core.RowUpper = append(core.RowLower, lower), append(core.RowUpper, upper)
		for _, t := range row.Terms {
			if t.Coef != 0 {
				counts[t.Var]++
				r.noteExtreme(i, t)
			}
		}
		total += len(row.Terms)
	}
	if total > model.MaxItems {
		r.outOfRange = fmt.Sprintf("%d nonzeros; the limit is %d", total, model.MaxItems)
	}
	return counts
}

// noteExtreme remembers a term of row i whose coefficient is out of range.
func (r *reduction) noteExtreme(i int, t model.Term) {
	describe := func() string {
		return fmt.Sprintf("the coefficient %v of %s in %s; the range is %v to %v", t.Coef, r.source.VarName(t.Var), r.source.RowName(i), minCoef, maxCoef)
	}
	switch size := math.Abs(t.Coef); {
	case size > maxCoef && r.outOfRange == "":
		r.outOfRange = describe()
	case size < minCoef && r.tiny == "":
		r.tiny = describe()
	}
}

// takeColumns keeps the columns that are in a row, and fixes the others.
func (r *reduction) takeColumns(counts []int32) {
	p, core := r.source, r.core
	capacity := len(p.Vars)
	core.Cost, core.Lower, core.Upper = make([]float64, 0, capacity), make([]float64, 0, capacity), make([]float64, 0, capacity)
	core.Start, r.columns = make([]int32, 1, capacity+1), make([]int, 0, capacity)
	for j, v := range p.Vars {
		cost := r.source.Sense() * v.Cost
		lower, upper := v.Domain()
		if counts[j] == 0 {
			r.fixEmptyColumn(j, cost, lower, upper)
			continue
		}
		r.rounded = r.rounded || lower != v.Lower || upper != v.Upper
		if v.Integer {
			core.Integers = append(core.Integers, int32(len(r.columns)))
		}
		lower, upper = r.dropHuge(lower, upper, p.VarName, j)
		core.Cost, core.Lower, core.Upper = append(core.Cost, cost), append(core.Lower, lower), append(core.Upper, upper)
		core.Start = append(core.Start, core.Start[len(r.columns)]+counts[j])
		r.columns = append(r.columns, j)
		r.costs.add(cost)
	}
}

// fixEmptyColumn gives a column that is in no row its best value or, if it has
// none, any feasible one.
func (r *reduction) fixEmptyColumn(j int, cost, lower, upper float64) {
	best := minimiser(cost, lower, upper)
	if !math.IsInf(best, 0) {
		r.x[j] = best
		return
	}
	r.unbounded = r.unbounded || cost != 0
	if !math.IsInf(upper, 0) {
		r.x[j] = upper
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

// dropHuge returns the bounds with those that are huge made infinite.
func (r *reduction) dropHuge(lower, upper float64, name func(int) string, index int) (float64, float64) {
	isHuge := func(bound float64) bool { return math.Abs(bound) >= hugeBound && !math.IsInf(bound, 0) }
	if !isHuge(lower) && !isHuge(upper) {
		return lower, upper
	}
	what := fmt.Sprintf("the bounds %v and %v of %s; the limit is ±%v", lower, upper, name(index), hugeBound)
	if lower >= hugeBound || upper <= -hugeBound {
		r.outOfRange = what
	}
	if r.leftOut == "" {
		r.leftOut = what
	}
	if isHuge(lower) {
		lower = math.Inf(-1)
	}
	if isHuge(upper) {
		upper = math.Inf(1)
	}
	return lower, upper
}
