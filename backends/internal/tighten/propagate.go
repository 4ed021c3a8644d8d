package tighten

import (
	"math"

	"github.com/pindown-opt/pindown/model"
)

// Propagation need not converge, so its work is limited to reading baseWork
// terms, and the whole matrix workPasses times.
const (
	baseWork   = 10_000
	workPasses = 10
)

// Propagator derives bounds on variables from rows: in Σ aⱼxⱼ ≤ b, each term is
// at most b less the minimum activity of the others.
type Propagator struct {
	vars       []model.Var
	rows       []model.Row
	rowsOf     [][]int // for each variable, the rows that hold it
	continuous bool    // whether continuous variables are tightened too
}

// NewPropagator returns a Propagator that tightens the integer variables. No
// coefficient may be zero.
func NewPropagator(vars []model.Var, rows []model.Row) *Propagator {
	p := &Propagator{vars: vars, rows: rows, rowsOf: make([][]int, len(vars))}
	for i, r := range rows {
		for _, t := range r.Terms {
			p.rowsOf[t.Var] = append(p.rowsOf[t.Var], i)
		}
	}
	return p
}

// Propagate tightens b in place. It reports false if it finds that there is no
// solution within b.
func (p *Propagator) Propagate(b Bounds) bool {
	for j := range p.vars {
		if b.Lower[j] > b.Upper[j] {
			return false
		}
	}
	queue, queued := make([]int, len(p.rows)), make([]bool, len(p.rows))
	work := baseWork
	for i, r := range p.rows {
		if r.Lower > r.Upper {
			return false
		}
		queue[i], queued[i] = i, true
		work += workPasses * (1 + len(r.Terms))
	}
	requeue := func(j int) {
		for _, i := range p.rowsOf[j] {
			if !queued[i] {
				queue, queued[i] = append(queue, i), true
			}
		}
	}
	for ; len(queue) > 0 && work > 0; queue = queue[1:] {
		r := p.rows[queue[0]]
		queued[queue[0]] = false
		work -= 1 + len(r.Terms)
		if !p.propagateInequality(b, r.Terms, 1, r.Upper, requeue) {
			return false
		}
		if !p.propagateInequality(b, r.Terms, -1, -r.Lower, requeue) {
			return false
		}
	}
	return true
}

// propagateInequality tightens the variables of sign·Σ terms ≤ rhs, and calls
// changed for each. It reports false if the inequality cannot hold.
func (p *Propagator) propagateInequality(b Bounds, terms []model.Term, sign, rhs float64, changed func(variable int)) bool {
	if math.IsInf(rhs, 1) {
		return true
	}
	least := b.minActivity(terms, sign)
	const roundoff = 4 * epsilon // of the few operations from here to a limit
	slack := rhs - least.finite + least.roundoff + RowTolerance + roundoff*(math.Abs(rhs)+math.Abs(least.finite))
	if least.infinite == 0 && slack < 0 {
		return false
	}
	for _, t := range terms {
		j, coef := t.Var, sign*t.Coef
		if !p.vars[j].Integer && !p.continuous {
			continue
		}
		own, othersInfinite := b.minTerm(j, coef), least.infinite
		if math.IsInf(own, 0) {
			own, othersInfinite = 0, othersInfinite-1
		}
		if othersInfinite > 0 {
			continue
		}
		// The limit is an upper bound on x[j], or on −x[j] if coef is negative.
		limit := (slack + own + roundoff*math.Abs(own)) / math.Abs(coef)
		if p.vars[j].Integer {
			limit = math.Floor(limit)
		}
		switch {
		case math.IsNaN(limit) || math.Abs(limit) > MaxBound:
		case coef > 0 && limit < b.Upper[j]:
			b.Upper[j] = limit
			changed(j)
		case coef < 0 && -limit > b.Lower[j]:
			b.Lower[j] = -limit
			changed(j)
		}
	}
	return true
}
