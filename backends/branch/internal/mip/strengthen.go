package mip

import (
	"math"

	"github.com/pindown-opt/pindown/model"
)

const (
	// boundPasses is how often the rows are gone through for implied bounds.
	boundPasses = 20

	// leastCoefficient keeps new coefficients clear of the solvers' tolerances.
	leastCoefficient = 1e-3
)

// strengthen shrinks each coefficient of a 0/1 variable that is larger than it
// takes to switch its row off. The solutions stay the same, and the relaxation,
// in which a sliver of the variable did that, gets tighter.
func (p *program) strengthen() {
	b := p.impliedBox()
	for i := range p.rows {
		switch r := &p.rows[i]; {
		case math.IsInf(r.Lower, -1) && !math.IsInf(r.Upper, 1):
			r.Upper = p.strengthenSide(b, r.Terms, 1, r.Upper)
		case math.IsInf(r.Upper, 1) && !math.IsInf(r.Lower, -1):
			r.Lower = -p.strengthenSide(b, r.Terms, -1, -r.Lower)
		}
	}
}

// strengthenSide changes the terms of sign·Σ terms ≤ side, and returns the new side.
func (p *program) strengthenSide(b box, terms []model.Term, sign, side float64) float64 {
	least, unbounded, margin := b.reach(terms, -sign)
	// No coefficient need be larger than the most by which the row can be
	// broken. A whole number keeps whole rows whole.
	excess := -least - side + margin
	if p.stepOf(terms) > 0 {
		excess = math.Ceil(excess - 2*rowTolerance)
	}
	if unbounded > 0 || excess < leastCoefficient {
		return side
	}
	for k, t := range terms {
		v, coef := p.vars[t.Var], sign*t.Coef
		if !v.Integer || v.Lower != 0 || v.Upper != 1 || b.lower[t.Var] != 0 || b.upper[t.Var] != 1 || math.Abs(coef) <= excess {
			continue
		}
		if coef > 0 {
			side -= coef - excess
		}
		terms[k].Coef = math.Copysign(excess, t.Coef)
	}
	return side
}

// impliedBox returns bounds that the rows imply, for continuous variables too.
func (p *program) impliedBox() box {
	b := p.boxOf(nil)
	for pass, changed := 0, true; pass < boundPasses && changed; pass++ {
		changed = false
		note := func(int) { changed = true }
		for _, r := range p.rows {
			if !p.tightenRow(b, r, true, note) {
				return p.boxOf(nil) // the search will find that there is no solution
			}
		}
	}
	return b
}

// leanings returns for each variable 1 if fewer rows can object to raising it
// than to lowering it, −1 if more, and otherwise 0.
func (p *program) leanings() []int {
	leanings := make([]int, len(p.vars))
	for _, r := range p.rows {
		for _, t := range r.Terms {
			sign := int(math.Copysign(1, t.Coef))
			if !math.IsInf(r.Lower, -1) {
				leanings[t.Var] += sign
			}
			if !math.IsInf(r.Upper, 1) {
				leanings[t.Var] -= sign
			}
		}
	}
	for j, lean := range leanings {
		leanings[j] = max(-1, min(lean, 1))
	}
	return leanings
}
