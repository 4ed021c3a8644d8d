package simplex

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/revised"
	"github.com/pindown-opt/pindown/backends/internal/revised/presolve"
	"github.com/pindown-opt/pindown/model"
)

// Session solves one linear program after another, each from the basis of the last.
// It is the method without the backend's confirmation and retries: pindown.NewSolver
// adds the checker. The zero value is ready, and is not safe for concurrent use.
type Session struct {
	solver *revised.Solver
	last   *model.Linear
}

// Solve takes a valid program, and ignores its integers. It keeps p, which must not
// change afterwards. It gains most if p is the last program with other bounds or costs,
// or with more rows or variables at the end.
func (s *Session) Solve(ctx context.Context, p *model.Linear) (*backends.Result, error) {
	options := revised.Options{Tolerance: tolerance, Refine: true}
	var status revised.Status
	if s.last == nil {
		s.solver, status = presolve.Solve(ctx, programOfModel(p), options)
	} else {
		s.changeTo(p)
		status = s.solver.Solve(ctx, options)
	}
	s.last = p
	result, err := resultOf(s.solver, status)
	if err != nil {
		*s = Session{}
		return nil, err
	}
	for i, y := range result.Duals {
		result.Duals[i] = p.Sense()*y + 0 // −0 + 0 is 0
	}
	for j, x := range result.X {
		result.X[j] = max(p.Vars[j].Lower, min(x, p.Vars[j].Upper))
	}
	return result, nil
}

// changeTo keeps the factors of the basis if the matrix is the same, and else only the basis.
func (s *Session) changeTo(p *model.Linear) {
	columns := len(s.last.Vars)
	hasSameTerms := func(a, b model.Row) bool { return slices.Equal(a.Terms, b.Terms) }
	if len(p.Vars) != columns || !slices.EqualFunc(p.Rows, s.last.Rows, hasSameTerms) {
		old, basis := s.solver.Basis(), make(revised.Basis, len(p.Vars))
		copy(basis, old[:columns])
		s.solver = revised.New(programOfModel(p))
		s.solver.SetBasis(append(basis, old[columns:]...))
		return
	}
	for j, v := range p.Vars {
		old := s.last.Vars[j]
		if v.Lower != old.Lower || v.Upper != old.Upper {
			s.solver.SetBounds(j, boundsOf(v.Lower, v.Upper))
		}
		if cost := p.Sense() * v.Cost; cost != s.last.Sense()*old.Cost {
			s.solver.SetCost(j, cost)
		}
	}
	for i, r := range p.Rows {
		if old := s.last.Rows[i]; r.Lower != old.Lower || r.Upper != old.Upper {
			s.solver.SetBounds(columns+i, boundsOf(r.Lower, r.Upper))
		}
	}
}

// boundsOf leaves out those that are too far away to compute with, and are meant as none.
func boundsOf(lower, upper float64) revised.Bounds {
	const huge = 1e16
	if lower <= -huge {
		lower = math.Inf(-1)
	}
	if upper >= huge {
		upper = math.Inf(1)
	}
	return revised.Bounds{Lower: lower, Upper: upper}
}

func programOfModel(p *model.Linear) *revised.Program {
	program := &revised.Program{Columns: make([]revised.Column, len(p.Vars)), Rows: make([]revised.Bounds, len(p.Rows))}
	for j, v := range p.Vars {
		program.Columns[j] = revised.Column{Bounds: boundsOf(v.Lower, v.Upper), Cost: p.Sense() * v.Cost}
	}
	for i, r := range p.Rows {
		program.Rows[i] = boundsOf(r.Lower, r.Upper)
		for _, t := range r.Terms {
			column := &program.Columns[t.Var]
			column.Entries = append(column.Entries, revised.Entry{Index: int32(i), Value: t.Coef})
		}
	}
	return program
}

// Basis says of each variable, and then of each row, whether it is basic after a solve.
func (s *Session) Basis() (isBasic []bool) {
	if s.solver != nil {
		for _, state := range s.solver.Basis() {
			isBasic = append(isBasic, state == revised.Basic)
		}
	}
	return isBasic
}

// Ranges returns, after an optimum, those of each cost and each right-hand side within
// which its basis stays optimal. They are nil if ctx ends.
func (s *Session) Ranges(ctx context.Context) (costs, rightHandSides []model.Range) {
	costs, rightHandSides = make([]model.Range, len(s.last.Vars)), make([]model.Range, len(s.last.Rows))
	for j := 0; j < len(costs) && ctx.Err() == nil; j++ {
		changes, cost := s.solver.CostChanges(j), s.last.Vars[j].Cost
		if s.last.Maximize {
			changes = revised.Bounds{Lower: -changes.Upper, Upper: -changes.Lower}
		}
		costs[j] = model.Range{Low: cost + changes.Lower, High: cost + changes.Upper}
	}
	for i := 0; i < len(rightHandSides) && ctx.Err() == nil; i++ {
		values := s.solver.RightHandSides(i)
		rightHandSides[i] = model.Range{Low: values.Lower, High: values.Upper}
	}
	if ctx.Err() != nil {
		return nil, nil
	}
	return costs, rightHandSides
}
