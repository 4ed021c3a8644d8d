package mip

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/revised"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

const (
	glancePivots     = 25
	carefulTolerance = 1e-10

	// maxLazyTerms limits the memory of a core's rows, and the time of a pivot.
	maxLazyTerms = 2 << 20
)

var errNoProof = errors.New("the simplex method gave neither an optimum of a relaxation nor a proof that it has none")

// warm is the relaxation that keeps one simplex solver, and goes on from its basis. The
// solver only steers: bounds and infeasibility come from the checker, by its multipliers.
type warm struct {
	*goal
	solver *revised.Solver
	terms  int

	// lp has the solver's rows, cuts included, and the bounds of the node. The solver is
	// not told the derived bounds of continuous variables, which would make it degenerate.
	lp       *model.Linear
	costless []model.Var // the same variables, for checking a ray

	resume revised.Basis // to start the next solve from, or nil

	violated func(x []float64) []model.Row // see [Core]; it may be nil

	// counts has the sums that the last variables stand for. One gets its row only
	// when its bounds first change, and is nil from then on.
	counts [][]model.Term
}

func newWarm(g *goal, p *program) *warm {
	columns := make([]revised.Column, len(p.lp.Vars))
	lengths, entries := make([]int, len(columns)), make([]revised.Entry, p.terms)
	for _, r := range p.lp.Rows {
		for _, t := range r.Terms {
			lengths[t.Var]++
		}
	}
	for j, v := range p.lp.Vars {
		columns[j] = revised.Column{Bounds: revised.Bounds{Lower: v.Lower, Upper: v.Upper}, Cost: v.Cost, Entries: entries[:0]}
		entries = entries[lengths[j]:]
	}
	rows := make([]revised.Bounds, len(p.lp.Rows))
	for i, r := range p.lp.Rows {
		rows[i] = revised.Bounds{Lower: r.Lower, Upper: r.Upper}
		for _, t := range r.Terms {
			columns[t.Var].Entries = append(columns[t.Var].Entries, revised.Entry{Index: int32(i), Value: t.Coef})
		}
	}
	return &warm{
		goal: g, solver: revised.New(&revised.Program{Columns: columns, Rows: rows, Rough: p.full == nil}), terms: p.terms,
		lp:       &model.Linear{Vars: slices.Clone(p.lp.Vars), Rows: slices.Clone(p.lp.Rows), Offset: p.lp.Offset},
		costless: p.lp.Feasibility().Vars,
	}
}

func (w *warm) addRows(rows []model.Row) {
	added := make([]revised.Row, len(rows))
	for i, r := range rows {
		added[i] = revised.Row{Bounds: revised.Bounds{Lower: r.Lower, Upper: r.Upper}, Entries: make([]revised.Entry, 0, len(r.Terms))}
		for _, t := range r.Terms {
			added[i].Entries = append(added[i].Entries, revised.Entry{Index: int32(t.Var), Value: t.Coef})
		}
		w.terms += len(r.Terms)
	}
	w.lp.Rows = append(w.lp.Rows, rows...)
	w.solver.AddRows(added...)
}

// isSlack reports whether row i has no part in the last optimum.
func (w *warm) isSlack(i int) bool { return w.solver.IsBasic(len(w.lp.Vars) + i) }

// deleteRows makes every stored basis useless.
func (w *warm) deleteRows(isUnwanted func(i int) bool) {
	isDeleted := make([]bool, len(w.lp.Rows))
	var kept []model.Row
	for i, r := range w.lp.Rows {
		if isDeleted[i] = isUnwanted(i); isDeleted[i] {
			w.terms -= len(r.Terms)
		} else {
			kept = append(kept, r)
		}
	}
	if len(kept) < len(isDeleted) {
		w.lp.Rows = kept
		w.solver.DeleteRows(isDeleted)
	}
}

func (w *warm) load(b tighten.Bounds) {
	firstCount := len(w.lp.Vars) - len(w.counts)
	for j := range w.lp.Vars {
		v, lower, upper := &w.lp.Vars[j], b.Lower[j], b.Upper[j]
		if v.Lower == lower && v.Upper == upper {
			continue
		}
		v.Lower, v.Upper, w.costless[j].Lower, w.costless[j].Upper = lower, upper, lower, upper
		if v.Integer {
			w.solver.SetBounds(j, revised.Bounds{Lower: lower, Upper: upper})
		}
		if k := j - firstCount; k >= 0 && w.counts[k] != nil {
			w.addRows([]model.Row{{Terms: append(w.counts[k], model.Term{Var: j, Coef: -1})}})
			w.counts[k] = nil
		}
	}
	if w.resume != nil {
		w.solver.SetBasis(w.resume)
		w.resume = nil
	}
}

// passWork is that of one pivot, or of another pass over the program.
func (w *warm) passWork() int64 { return int64(500 + 8*len(w.lp.Rows) + 4*len(w.lp.Vars) + w.terms) }

func (w *warm) solve(ctx context.Context, b tighten.Bounds, e effort) (outcome, error) {
	const passesPerSolve = 5 // besides the pivots
	w.load(b)
	var options revised.Options
	switch e {
	case glance:
		options.Iterations = glancePivots
	case careful:
		options.Tolerance, options.Refine = carefulTolerance, true
	}
	if e != careful && w.cutoff < math.MaxFloat64 {
		options.Cutoff = new(gapAbove(w.lp.Offset, w.cutoff))
		if w.stepped {
			*options.Cutoff += integerTolerance
		}
	}
	for {
		before := w.solver.Iterations()
		status := w.solver.Solve(ctx, options)
		w.work += int64(passesPerSolve+w.solver.Iterations()-before) * w.passWork()
		switch {
		case ctx.Err() != nil:
			return outcome{}, errStopped
		case e == steer && (status == revised.Infeasible || status == revised.CutOff),
			status == revised.Infeasible && w.isProvedInfeasible():
			return infeasible, nil
		case status == revised.Infeasible, status == revised.Unbounded, status == revised.Failed:
			return outcome{}, errNoProof
		}
		r := outcome{objective: w.solver.Objective() + w.lp.Offset, bound: math.Inf(-1)}
		if status == revised.CutOff {
			r.objective = max(r.objective, math.Nextafter(w.cutoff, math.Inf(1)))
		}
		if e == glance && !w.prunes(r.objective) {
			return r, nil
		}
		r.x = w.solver.Values()
		if status == revised.Optimal && e != glance && !w.seemsPruned(r.objective) && w.addViolated(r.x) {
			if w.terms > maxLazyTerms {
				return outcome{}, errStopped
			}
			continue
		}
		if e != steer {
			r.bound, r.reducedCosts = integrality.DualBound(w.lp, r.x, withoutNoise(w.solver.Duals()))
		}
		if status == revised.CutOff && e != glance && !w.prunes(r.bound) {
			options.Cutoff = nil // the safe bound falls short, so solve to the end
			continue
		}
		for k, terms := range w.counts {
			if terms != nil {
				r.x[len(r.x)-len(w.counts)+k], _ = model.Row{Terms: terms}.Activity(r.x)
			}
		}
		for j, x := range r.x {
			if w.lp.Vars[j].Integer {
				r.x[j] = max(b.Lower[j], min(x, b.Upper[j]))
			}
		}
		return r, nil
	}
}

// addViolated reports whether x violates rows that the solver lacked.
func (w *warm) addViolated(x []float64) bool {
	if w.violated == nil {
		return false
	}
	rows := slices.DeleteFunc(w.violated(x), func(r model.Row) bool {
		return slices.ContainsFunc(w.lp.Rows, func(present model.Row) bool { return present.Name == r.Name })
	})
	if len(rows) > 0 {
		w.addRows(rows)
	}
	return len(rows) > 0
}

// isProvedInfeasible asks whether the ray, taken as duals, gives the objective 0 a positive bound.
func (w *warm) isProvedInfeasible() bool {
	feasibility := &model.Linear{Vars: w.costless, Rows: w.lp.Rows}
	bound, _ := integrality.DualBound(feasibility, w.solver.Values(), withoutNoise(w.solver.Ray()))
	return bound > 0
}

// withoutNoise zeroes the multipliers that are roundoff. Any would do, but these could point to an infinite bound.
func withoutNoise(multipliers []float64) []float64 {
	const noise = 1e-14
	largest := 0.0
	for _, y := range multipliers {
		largest = max(largest, math.Abs(y))
	}
	for i, y := range multipliers {
		if math.Abs(y) < noise*largest {
			multipliers[i] = 0
		}
	}
	return multipliers
}
