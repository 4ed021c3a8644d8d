package mip

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

const (
	// maxDerived is the largest bound worth deriving: beyond it, a bound does a
	// simplex method more harm than good.
	maxDerived = 1e9

	// Tightening can creep on for ever, so it reads only so many terms: a fixed
	// allowance, and so many times those of the program.
	tightenTerms  = 10_000
	tightenPasses = 10
)

// box holds the bounds of every variable at a node.
type box struct{ lower, upper []float64 }

// span is the bounds of one variable.
type span struct {
	variable     int
	lower, upper float64
}

func (b box) clone() box { return box{slices.Clone(b.lower), slices.Clone(b.upper)} }

// boxOf returns the program's own bounds, overridden by spans in their order.
func (p *program) boxOf(spans []span) box {
	b := box{make([]float64, len(p.vars)), make([]float64, len(p.vars))}
	for j, v := range p.vars {
		b.lower[j], b.upper[j] = v.Lower, v.Upper
	}
	for _, s := range spans {
		b.lower[s.variable], b.upper[s.variable] = s.lower, s.upper
	}
	return b
}

// spansOf is the inverse of boxOf.
func (p *program) spansOf(b box) []span {
	var spans []span
	for _, j := range p.integers {
		if v := p.vars[j]; b.lower[j] != v.Lower || b.upper[j] != v.Upper {
			spans = append(spans, span{j, b.lower[j], b.upper[j]})
		}
	}
	return slices.Clip(spans)
}

// reach returns the least that sign times the terms can add up to, leaving out
// and counting those that have no least, and the sum's margin of error.
func (b box) reach(terms []model.Term, sign float64) (least float64, unbounded int, margin float64) {
	for _, t := range terms {
		if term := b.least(t.Var, sign*t.Coef); math.IsInf(term, 0) {
			unbounded++
		} else {
			least += term
			margin += roundoff * math.Abs(term)
		}
	}
	return least, unbounded, margin + rowTolerance
}

func (b box) least(j int, coef float64) float64 {
	if coef > 0 {
		return coef * b.lower[j]
	}
	return coef * b.upper[j]
}

// tighten narrows the integer variables to what each row leaves them, given the
// bounds of the others. It reports false if the box holds no solution.
func (p *program) tighten(b box) bool {
	for _, j := range p.integers {
		if b.lower[j] > b.upper[j] {
			return false
		}
	}
	queue, queued := make([]int, len(p.rows)), make([]bool, len(p.rows))
	allowance := tightenTerms
	for i, r := range p.rows {
		if r.Lower > r.Upper {
			return false
		}
		queue[i], queued[i] = i, true
		allowance += tightenPasses * (1 + len(r.Terms))
	}
	requeue := func(j int) {
		for _, i := range p.rowsOf[j] {
			if !queued[i] {
				queue, queued[i] = append(queue, i), true
			}
		}
	}
	for ; len(queue) > 0 && allowance > 0; queue = queue[1:] {
		r := p.rows[queue[0]]
		queued[queue[0]] = false
		allowance -= 1 + len(r.Terms)
		if !p.tightenRow(b, r, false, requeue) {
			return false
		}
	}
	return true
}

// tightenRow narrows the row's integer variables, and if asked its continuous
// ones, and tells which changed. It reports false if the row cannot hold.
func (p *program) tightenRow(b box, r model.Row, continuous bool, changed func(int)) bool {
	return p.tightenSide(b, r.Terms, 1, r.Upper, continuous, changed) &&
		p.tightenSide(b, r.Terms, -1, -r.Lower, continuous, changed)
}

// tightenSide is tightenRow for sign·Σ terms ≤ side.
func (p *program) tightenSide(b box, terms []model.Term, sign, side float64, continuous bool, changed func(int)) bool {
	if math.IsInf(side, 1) {
		return true
	}
	least, unbounded, margin := b.reach(terms, sign)
	room := side - least + margin
	if unbounded == 0 && room < 0 {
		return false
	}
	for _, t := range terms {
		j, coef := t.Var, sign*t.Coef
		own := b.least(j, coef)
		switch {
		case !p.vars[j].Integer && !continuous:
			continue
		case unbounded == 1 && math.IsInf(own, 0):
			own = 0
		case unbounded > 0:
			continue
		}
		limit := (room + own) / math.Abs(coef)
		if p.vars[j].Integer {
			limit = math.Floor(limit)
		}
		switch {
		case !(math.Abs(limit) <= maxDerived):
		case coef > 0 && limit < b.upper[j]:
			b.upper[j] = limit
			changed(j)
		case coef < 0 && -limit > b.lower[j]:
			b.lower[j] = -limit
			changed(j)
		}
	}
	return true
}
