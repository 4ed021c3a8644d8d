package model

import (
	"math"
	"slices"
)

// The solutions of these auxiliary programs prove that a program has no optimum. They
// have one themselves, unless bounds cross, so no verdict has to be taken on trust.

// Elastic returns the phase-one program of p: minimise the total violation of
// its rows. Its first variables are those of p, made continuous. If its optimum
// is positive, its duals are a Farkas ray of p; if it is zero, those variables
// are a solution of the relaxation of p.
func (p *Linear) Elastic() *Linear {
	return p.Relaxed().ElasticIn(slices.Repeat([]bool{true}, len(p.Rows)))
}

// ElasticIn returns the program that minimises the total violation of the marked
// rows of p, while the others hold. Its first variables are those of p.
func (p *Linear) ElasticIn(marked []bool) *Linear {
	q := p.Feasibility()
	q.Rows = slices.Clone(p.Rows)
	addViolation := func(row *Row, coef float64) {
		row.Terms = append(slices.Clip(row.Terms), Term{Var: len(q.Vars), Coef: coef})
		q.Vars = append(q.Vars, Var{Cost: 1, Upper: math.Inf(1)})
	}
	for i := range q.Rows {
		row := &q.Rows[i]
		if marked[i] && !math.IsInf(row.Lower, 0) {
			addViolation(row, 1)
		}
		if marked[i] && !math.IsInf(row.Upper, 0) {
			addViolation(row, -1)
		}
	}
	return q
}

// Recession returns the program that optimises the objective of p over its
// recession cone, cut to the cube from −1 to 1. A feasible p is unbounded if and
// only if the optimum is not zero, and the solution is then an improving ray.
func (p *Linear) Recession() *Linear {
	// A finite bound forbids any move beyond it; an absent one becomes ±limit.
	cone := func(bound, limit float64) float64 {
		if math.IsInf(bound, 0) {
			return math.Copysign(limit, bound)
		}
		return 0
	}
	q := &Linear{Maximize: p.Maximize}
	for _, v := range p.Vars {
		q.Vars = append(q.Vars, Var{Cost: v.Cost, Lower: cone(v.Lower, 1), Upper: cone(v.Upper, 1)})
	}
	for _, r := range p.Rows {
		q.Rows = append(q.Rows, Row{Lower: cone(r.Lower, math.Inf(1)), Upper: cone(r.Upper, math.Inf(1)), Terms: r.Terms})
	}
	return q
}

// Feasibility returns p without its objective, so that every solution is
// optimal. The rows are shared.
func (p *Linear) Feasibility() *Linear {
	q := &Linear{Vars: slices.Clone(p.Vars), Rows: p.Rows}
	for j := range q.Vars {
		q.Vars[j].Cost = 0
	}
	return q
}

// ObjectiveAtMost returns the row that limits the objective, as one to minimise and
// without its constant.
func (p *Linear) ObjectiveAtMost(limit float64) Row {
	r := Row{Lower: math.Inf(-1), Upper: limit}
	for j, v := range p.Vars {
		if v.Cost != 0 {
			r.Terms = append(r.Terms, Term{Var: j, Coef: p.Sense() * v.Cost})
		}
	}
	return r
}
