package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

const (
	// integerTolerance is how far from an integer the checker lets a value lie.
	integerTolerance = 1e-6

	// minHalved is the size of a conflict below which doubling blocks are as quick.
	minHalved = 16

	// maxResolved is the size up to which a few pivots for each row beat a few whole solves with rotation.
	maxResolved = 500
)

// deletionFilter reduces a proved conflict to an irreducible infeasible
// subsystem: rows that cannot hold together within the variables' bounds, and
// can without any one of them. The deletion filter is Chinneck's.
//
// It tries to do without each row in turn. If the others are still infeasible,
// it keeps only those in the support of their Farkas ray. If they have a solution,
// the row is necessary, in this conflict and in every smaller one. Rows are tried
// in blocks, which double while they can be deleted and halve when they cannot.
type deletionFilter struct {
	job       *linearJob
	rows      []int           // the conflict, ascending; the checker has a proof of it at all times
	necessary map[int]bool    // by row of the job's program
	undecided map[int]bool    // no solver could show whether these are necessary
	session   simplex.Session // has the basis of the last trial
	relaxed   bool            // whether a solution of the relaxation shows a row to be necessary
}

// reduceConflict makes the conflict of a program that is proved infeasible
// irreducible, or else notes why it may not be.
func (job *linearJob) reduceConflict(ctx context.Context, s *Solution) {
	limited, cancel := job.options.Settings.Limit(ctx)
	defer cancel()
	f := &deletionFilter{job: job, rows: s.Conflict, relaxed: true}
	f.run(limited)
	inRelaxation := f.irreducible()
	if inRelaxation && subsystem(job.p, f.rows).IsMIP() {
		f.relaxed = false
		f.run(limited)
	}
	s.Conflict, s.Irreducible = f.rows, f.irreducible()

	const stopped = "the conflict is the smallest found so far, and may have rows that it does not need"
	switch {
	case s.Irreducible:
	case inRelaxation:
		job.note("without any one row of the conflict the relaxation is feasible; in integers, fewer rows may conflict")
	case ctx.Err() != nil:
		job.note("%s: the search for it was stopped", stopped)
	case limited.Err() != nil:
		job.note("%s: the search for it took %v; set a longer timeout", stopped, cmp.Or(job.options.Settings.TimeLimit, backends.DefaultTimeLimit))
	default:
		job.note("the conflict may not be irreducible: for %d of its rows, no solver could show whether it is needed", len(f.open(nil)))
	}
}

// open returns the rows that are not known to be necessary, but for those to skip.
func (f *deletionFilter) open(skip map[int]bool) []int {
	return slices.DeleteFunc(slices.Clone(f.rows), func(i int) bool { return f.necessary[i] || skip[i] })
}

func (f *deletionFilter) irreducible() bool { return len(f.open(nil)) == 0 }

func (f *deletionFilter) run(ctx context.Context) {
	f.necessary, f.undecided = make(map[int]bool), make(map[int]bool)
	f.halve(ctx)
	if len(f.rows) == 1 { // the checker names no row if the bounds alone conflict
		f.necessary[f.rows[0]] = true
	}
	size := 1
	for open := f.open(nil); len(open) > 0 && ctx.Err() == nil; open = f.open(f.undecided) {
		size = min(size, len(open))
		deleted := f.tryWithout(ctx, open[:size])
		switch {
		case deleted:
			size *= 2
		case size > 1:
			size /= 2
		case !f.necessary[open[0]] && !f.relaxed:
			return // only a search says that it can go, and that is no proof
		case !f.necessary[open[0]]:
			f.undecided[open[0]] = true
		}
	}
}

// halve deletes half of a large conflict for as long as either half will do. A ray
// from phase one adds up all the conflicts of a program, and these may be many.
func (f *deletionFilter) halve(ctx context.Context) {
	for f.relaxed && len(f.rows) >= minHalved && ctx.Err() == nil {
		middle := len(f.rows) / 2
		first, second := f.rows[:middle], f.rows[middle:]
		if !f.tryWithout(ctx, first) && !f.tryWithout(ctx, second) {
			return
		}
	}
}

// tryWithout reports whether the conflict holds without a block of its rows, and
// then deletes them. Otherwise it marks what rows it can as necessary.
func (f *deletionFilter) tryWithout(ctx context.Context, block []int) (deleted bool) {
	inBlock := make([]bool, len(f.rows))
	for k, i := range f.rows {
		_, inBlock[k] = slices.BinarySearch(block, i)
	}
	conflict := subsystem(f.job.p, f.rows)
	rest := &model.Linear{Vars: conflict.Vars, Rows: without(conflict.Rows, inBlock)}
	kept := without(f.rows, inBlock)
	if f.refine(rest, kept, nil) {
		return true
	}
	if f.relaxed {
		conflict = relaxedToIntegerBounds(conflict)
	}
	if f.relaxed && len(f.rows) <= maxResolved {
		result, err := f.session.Solve(ctx, withFreeRows(conflict, inBlock))
		switch {
		case err != nil:
		case result.Ray != nil && f.refine(rest, kept, without(result.Ray, inBlock)):
			return true
		case result.X != nil && f.markNecessary(ctx, conflict, inBlock, result.X):
			return false
		}
	}
	// The least violation of the block gives the point that rotates furthest.
	elastic := conflict.ElasticIn(inBlock)
	job := &linearJob{options: f.job.options.auxiliary(), p: elastic, recognized: model.Recognize(elastic)}
	if f.relaxed { // with any gap, the driver does not prove an optimum that is of no interest
		job.options.Settings.AbsoluteGap = math.SmallestNonzeroFloat64
	}
	for _, b := range job.evidenceSolvers() {
		result, err := job.options.call(ctx, b, elastic, job.recognized)
		switch {
		case err != nil:
		case len(result.Ray) == len(inBlock) && f.refine(rest, kept, without(result.Ray, inBlock)):
			return true
		case result.Status == backends.Infeasible && !f.relaxed:
			return false
		case len(result.X) == len(elastic.Vars):
			if f.markNecessary(ctx, conflict, inBlock, result.X[:len(conflict.Vars)]) {
				return false
			}
		}
	}
	return false
}

// refine reports whether the checker accepts a ray, which may be nil, as proof
// that p is infeasible. The rows in that proof then become the conflict. Row k
// of p is rows[k] of the job's program.
func (f *deletionFilter) refine(p *model.Linear, rows []int, ray []float64) bool {
	support, err := integrality.CheckInfeasible(p, ray)
	if err != nil {
		return false
	}
	f.rows = make([]int, len(support))
	for k, i := range support {
		f.rows[k] = rows[i]
	}
	return true
}

// markNecessary reports whether the checker accepts x as a solution of the
// conflict without a block. If x also satisfies all of the block but one row, that
// row is necessary, and so are those that model rotation reaches from it.
func (f *deletionFilter) markNecessary(ctx context.Context, conflict *model.Linear, inBlock []bool, x []float64) bool {
	x = cleanedSolution(ctx, &model.Linear{Vars: conflict.Vars, Rows: without(conflict.Rows, inBlock)}, x)
	if x == nil {
		return false
	}
	r := newRotation(conflict, x)
	var suspects []int
	for k, marked := range inBlock {
		if marked {
			suspects = append(suspects, k)
		}
	}
	if len(suspects) > 1 {
		suspects = slices.DeleteFunc(suspects, func(k int) bool { return r.violation(k) == 0 })
	}
	if len(suspects) == 1 {
		for _, k := range r.necessaryRows(ctx, suspects[0]) {
			f.necessary[f.rows[k]] = true
		}
	}
	return true
}

// subsystem returns some rows of p and the variables in them, with no objective.
func subsystem(p *model.Linear, rows []int) *model.Linear {
	q := &model.Linear{Rows: make([]model.Row, len(rows))}
	renumbered := make(map[int]int)
	for k, i := range rows {
		r := p.Rows[i]
		r.Terms = slices.Clone(r.Terms)
		for n, t := range r.Terms {
			j, seen := renumbered[t.Var]
			if !seen {
				v := p.Vars[t.Var]
				j, v.Cost = len(q.Vars), 0
				renumbered[t.Var], q.Vars = j, append(q.Vars, v)
			}
			r.Terms[n].Var = j
		}
		q.Rows[k] = r
	}
	return q
}

// relaxedToIntegerBounds returns the relaxation of p after the bounds of its
// integer variables are rounded inwards, which is what the checker's proofs use.
func relaxedToIntegerBounds(p *model.Linear) *model.Linear {
	relaxed := p.Relaxed()
	for j, v := range p.Vars {
		relaxed.Vars[j].Lower, relaxed.Vars[j].Upper = v.Domain()
	}
	return relaxed
}

// withFreeRows returns p with the marked rows unbounded, which keeps its matrix.
func withFreeRows(p *model.Linear, marked []bool) *model.Linear {
	q := &model.Linear{Vars: p.Vars, Rows: slices.Clone(p.Rows)}
	for i, isFree := range marked {
		if isFree {
			q.Rows[i].Lower, q.Rows[i].Upper = math.Inf(-1), math.Inf(1)
		}
	}
	return q
}

// without returns the values that are not marked.
func without[T any](values []T, marked []bool) []T {
	rest := make([]T, 0, len(values))
	for k, value := range values {
		if !marked[k] {
			rest = append(rest, value)
		}
	}
	return rest
}

// describeConflict says which rows cannot hold together or, if there are none,
// which variable has no value.
func describeConflict(p *model.Linear, rows []int) string {
	const shown = 5
	var names []string
	for _, i := range rows[:min(len(rows), shown)] {
		names = append(names, p.RowName(i))
	}
	switch {
	case len(rows) > shown:
		return fmt.Sprintf("rows %s and %d more cannot all hold within the bounds", strings.Join(names, ", "), len(rows)-shown)
	case len(rows) > 1:
		return fmt.Sprintf("rows %s cannot all hold within the bounds", strings.Join(names, ", "))
	case len(rows) == 1:
		return fmt.Sprintf("row %s cannot hold within the bounds", names[0])
	}
	for j, v := range p.Vars {
		if least, greatest := v.Domain(); least > greatest {
			return fmt.Sprintf("%s has no value from %v to %v", p.VarName(j), v.Lower, v.Upper)
		}
	}
	return "the bounds contradict each other"
}
