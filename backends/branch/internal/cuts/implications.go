package cuts

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/tighten"
)

// maxLiterals bounds the table of conflicts.
const maxLiterals = 1000

// Implications gives each fractional binary both its values in turn, and propagates. The
// bounds that follow give implied-bound cuts, and the binaries that exclude each other
// give cliques. The domain must have the program's bounds. It stops at the given work.
func (r *Round) Implications(ctx context.Context, d *tighten.Domain, work int64) {
	var literals []term // each is 1 for one value of a binary
	for j := range r.p.Vars {
		if d.IsBinary(j) && r.lines[j].slack() > tolerance && len(literals) < maxLiterals {
			literals = append(literals, r.distance(j, 1, 1), r.distance(j, -1, 1))
		}
	}
	slices.SortStableFunc(literals, func(a, b term) int { return cmp.Compare(b.value, a.value) })
	conflicts := make([]bool, len(literals)*len(literals))
	mark, limit := d.Mark(), d.Work+work
	for a, literal := range literals {
		if d.Work > limit || ctx.Err() != nil {
			break
		}
		if d.Fix(literal.line, literal.origin+literal.sign) {
			r.impliedBounds(literal, d, mark)
			for b, other := range literals {
				if d.Fixed(other.line) && d.Lower[other.line] == other.origin {
					conflicts[a*len(literals)+b], conflicts[b*len(literals)+a] = true, true
				}
			}
		} else {
			r.offer(inequality{terms: []term{literal}})
		}
		d.Undo(mark)
	}
	r.cliques(literals, conflicts)
}

// impliedBounds says of each variable that is at least g from a bound if the literal is 1: g·literal ≤ distance.
func (r *Round) impliedBounds(literal term, d *tighten.Domain, mark int) {
	for _, c := range d.Since(mark) {
		for sign, bound := range [...]float64{d.Upper[c.Var], d.Lower[c.Var]} {
			distance := r.distance(c.Var, float64(2*sign-1), -1)
			if math.IsInf(distance.origin, 0) {
				continue
			}
			var gain sum
			gain.add(distance.sign, bound)
			gain.add(-distance.sign, distance.origin)
			if literal.coef = gain.below(); literal.coef*literal.value > distance.value+minEfficacy {
				r.offer(inequality{terms: []term{literal, distance}})
			}
		}
	}
}

// cliques grows one from each literal, greedily by value. At most one of its members is 1.
func (r *Round) cliques(literals []term, conflicts []bool) {
	isUsed := make([]bool, len(literals))
	for first := range literals {
		if isUsed[first] {
			continue
		}
		members, total := []int{first}, literals[first].value
		for b, literal := range literals {
			if !slices.ContainsFunc(members, func(a int) bool { return !conflicts[a*len(literals)+b] }) {
				members, total = append(members, b), total+literal.value
			}
		}
		r.Work += int64(len(literals))
		if total > 1+minEfficacy {
			clique := inequality{rhs: 1}
			for _, a := range members {
				clique.terms, isUsed[a] = append(clique.terms, literals[a]), true
			}
			r.offer(clique)
		}
	}
}
