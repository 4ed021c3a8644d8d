// Package presolve solves a linear program by way of a smaller one (Andersen and
// Andersen, 1995).
//
// The way back restores a basis, and the simplex method then confirms that on the
// program as it was given. So a reduction that rounding has spoiled costs a few pivots,
// and never a wrong answer; and one that would show infeasibility is simply not made.
package presolve

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/revised"
)

// Solve returns a solver that holds p, and how its first solve ended.
func Solve(ctx context.Context, p *revised.Program, options revised.Options) (*revised.Solver, revised.Status) {
	solver := revised.New(p)
	if r := reduce(ctx, p); len(r.undo) > 0 {
		smaller := revised.New(r.remainder())
		smaller.Solve(ctx, revised.Options{Tolerance: options.Tolerance})
		solver.SetBasis(r.restore(smaller))
	}
	return solver, solver.Solve(ctx, options)
}

// reduction is a program on its way down. Its lists may still name rows and columns
// that are gone; [reduction.row] and [reduction.column] clear those out.
type reduction struct {
	columns []revised.Column
	rows    []revised.Row

	columnIsGone, rowIsGone []bool
	undo                    []func(*solution) // in the order of the reductions
}

// tolerance is the relative difference below which two bounds are one.
const tolerance = 1e-10

func reduce(ctx context.Context, p *revised.Program) *reduction {
	r := &reduction{
		columns: slices.Clone(p.Columns), rows: make([]revised.Row, len(p.Rows)),
		columnIsGone: make([]bool, len(p.Columns)), rowIsGone: make([]bool, len(p.Rows)),
	}
	for i, bounds := range p.Rows {
		r.rows[i].Bounds = bounds
	}
	for j := range r.columns {
		c := &r.columns[j]
		c.Entries = slices.DeleteFunc(slices.Clone(c.Entries), func(e revised.Entry) bool { return e.Value == 0 })
		for _, e := range c.Entries {
			r.rows[e.Index].Entries = append(r.rows[e.Index].Entries, revised.Entry{Index: int32(j), Value: e.Value})
		}
	}
	const mostPasses = 30
	for range mostPasses {
		before := len(r.undo)
		for _, step := range [...]func(){r.reduceRows, r.fixColumns, r.substituteColumns, r.fixDuplicateColumns} {
			if ctx.Err() != nil {
				return r
			}
			step()
		}
		if gained := len(r.undo) - before; 500*gained <= len(r.rows) {
			break
		}
	}
	return r
}

func (r *reduction) row(i int32) *revised.Row {
	row := &r.rows[i]
	row.Entries = slices.DeleteFunc(row.Entries, func(e revised.Entry) bool { return r.columnIsGone[e.Index] })
	return row
}

func (r *reduction) column(j int32) *revised.Column {
	c := &r.columns[j]
	c.Entries = slices.DeleteFunc(c.Entries, func(e revised.Entry) bool { return r.rowIsGone[e.Index] })
	return c
}

// left returns the indexes of what is not gone.
func left(isGone []bool) (indexes []int32) {
	for k, gone := range isGone {
		if !gone {
			indexes = append(indexes, int32(k))
		}
	}
	return indexes
}

// remainder returns the smaller program.
func (r *reduction) remainder() *revised.Program {
	p := new(revised.Program)
	renumbered := make([]int32, len(r.rows))
	for _, i := range left(r.rowIsGone) {
		renumbered[i] = int32(len(p.Rows))
		p.Rows = append(p.Rows, r.rows[i].Bounds)
	}
	for _, j := range left(r.columnIsGone) {
		c := r.column(j)
		for k := range c.Entries {
			c.Entries[k].Index = renumbered[c.Entries[k].Index]
		}
		p.Columns = append(p.Columns, *c)
	}
	return p
}

// solution is a basis on its way back, with the duals that decide where it goes.
type solution struct {
	columnState, rowState []revised.State
	reducedCost, dual     []float64
}

// restore turns the smaller program's basis into one of the given program.
func (r *reduction) restore(smaller *revised.Solver) revised.Basis {
	basis := make(revised.Basis, len(r.columns)+len(r.rows))
	prices := make([]float64, len(basis))
	kept := left(append(slices.Clone(r.columnIsGone), r.rowIsGone...))
	for k, state := range smaller.Basis() {
		basis[kept[k]], prices[kept[k]] = state, smaller.ReducedCost(k)
	}
	n := len(r.columns)
	s := &solution{basis[:n], basis[n:], prices[:n], prices[n:]}
	for _, undo := range slices.Backward(r.undo) {
		undo(s)
	}
	return basis
}

// side returns the state at an upper bound, or else at a lower one.
func side(isUpper bool) revised.State {
	if isUpper {
		return revised.AtUpper
	}
	return revised.AtLower
}

// times returns the range of factor·x.
func times(x revised.Bounds, factor float64) revised.Bounds {
	if factor < 0 {
		return revised.Bounds{Lower: x.Upper * factor, Upper: x.Lower * factor}
	}
	return revised.Bounds{Lower: x.Lower * factor, Upper: x.Upper * factor}
}

// atMost reports whether a ≤ b, or nearly.
func atMost(a, b float64) bool {
	return a <= b || (!math.IsInf(a-b, 0) && a-b <= tolerance*(1+math.Abs(b)))
}

func isFixed(b revised.Bounds) bool { return b.Lower == b.Upper }
