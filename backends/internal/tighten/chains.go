package tighten

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

const (
	// maxChainRatio is the largest coefficient that a chain may give an integer
	// variable, relative to the row's largest other one, before it counts as a big M.
	maxChainRatio = 5e6

	// maxChainLength is how many rows a chain is sure to be followed through.
	maxChainLength = 8

	// maxSlope leaves room to add up several integers of that size exactly.
	maxSlope = 1 << 50
)

// variableBound is the inequality sign·y ≤ slope·z + offset on a variable y, where z
// is an integer variable. It is absent if its slope is 0.
type variableBound struct {
	z             int
	slope, offset float64

	// magnitude is that of the terms that the offset was added up from. They and the slope
	// have roundoff unless they come from integers by products alone.
	magnitude float64
	rounded   bool
}

// meets reports whether the bounds on y and on −y make an exact equation.
func (b variableBound) meets(opposite variableBound) bool {
	return !b.rounded && !opposite.rounded && opposite.z == b.z && opposite.slope == -b.slope && opposite.offset == -b.offset
}

// signedVar is a variable, or its negative.
type signedVar struct {
	variable int
	sign     float64
}

// Unchain makes explicit each big M that is spread over several rows: from
// x ≤ 10⁵·y and y ≤ 10⁵·z, with y continuous and z integer, it derives x ≤ 10¹⁰·z.
// It returns a program with the same solutions, and the rows that it derived. Each
// of those has the name of its source, and the integer variable as its last term.
func Unchain(p *model.Linear) (explicit *model.Linear, derived []model.Row) {
	bounds := variableBounds(p)
	if len(bounds) == 0 {
		return p, nil
	}
	q := *p
	q.Rows = slices.Clone(p.Rows)
	for i, r := range p.Rows {
		k, others := dominantTerm(r.Terms)
		if others == 0 {
			continue
		}
		y, coef := r.Terms[k].Var, r.Terms[k].Coef
		for _, side := range inequalities(r) {
			// The term is −|coef| times a signed variable, and so at least
			// −|coef| times that variable's bound.
			sign := -math.Copysign(1, side.sign*coef)
			bound, opposite := bounds[signedVar{y, sign}], bounds[signedVar{y, -sign}]
			if math.Abs(coef*bound.slope) <= maxChainRatio*others {
				continue
			}
			row, exact := substitute(p.Vars, r.Terms, k, side, bound)
			row.Name = p.RowName(i)
			derived = append(derived, row)
			if exact && bound.meets(opposite) { // y equals its bound, so the new row says all
				dropSide(&q.Rows[i], side)
			}
		}
	}
	q.Rows = append(q.Rows, derived...)
	return &q, derived
}

// substitute returns one side of a row, with term k replaced by its bound. Unless
// that is exact, the row is loosened by its roundoff.
func substitute(vars []model.Var, terms []model.Term, k int, side inequality, bound variableBound) (row model.Row, exact bool) {
	size := math.Abs(terms[k].Coef)
	row = model.Row{Lower: math.Inf(-1), Upper: side.rhs + size*bound.offset}
	last := model.Term{Var: bound.z, Coef: -size * bound.slope}
	slope, magnitude := math.Abs(last.Coef), math.Abs(side.rhs)+size*bound.magnitude
	exact = !bound.rounded && integer.Is(size) && integer.Is(side.rhs)
	for _, t := range slices.Concat(terms[:k], terms[k+1:]) {
		if t.Var == bound.z {
			last.Coef += side.sign * t.Coef
			slope, exact = slope+math.Abs(t.Coef), exact && integer.Is(t.Coef)
		} else {
			row.Terms = append(row.Terms, model.Term{Var: t.Var, Coef: side.sign * t.Coef})
		}
	}
	row.Terms = append(row.Terms, last)
	if exact && slope+magnitude < model.MaxCount {
		return row, true
	}
	const operations = 4 * (maxChainLength + 1) // a few for each row of the chain
	reach := max(math.Abs(vars[bound.z].Lower), math.Abs(vars[bound.z].Upper))
	row.Upper += operations * epsilon * (slope*reach + magnitude)
	return row, false
}

func dropSide(r *model.Row, side inequality) {
	if side.sign > 0 {
		r.Upper = math.Inf(1)
	} else {
		r.Lower = math.Inf(-1)
	}
}

// dominantTerm returns the position of the largest coefficient, and the size of
// the next largest.
func dominantTerm(terms []model.Term) (position int, next float64) {
	var largest float64
	for k, t := range terms {
		size := math.Abs(t.Coef)
		next = max(next, min(size, largest))
		if size > largest {
			position, largest = k, size
		}
	}
	return position, next
}

// inequality is one side of a row, as sign·Σ terms ≤ rhs.
type inequality struct{ sign, rhs float64 }

func inequalities(r model.Row) []inequality {
	both := []inequality{{1, r.Upper}, {-1, -r.Lower}}
	return slices.DeleteFunc(both, func(side inequality) bool { return math.IsInf(side.rhs, 1) })
}

// variableBounds follows rows of two terms from the integer variables to
// continuous ones, for as long as each row magnifies. It keeps the steepest bound.
func variableBounds(p *model.Linear) map[signedVar]variableBound {
	bounds := make(map[signedVar]variableBound)
	// follow takes a·y + b·w ≤ rhs, and so |a|·(±y) ≤ rhs + |b|·(∓w).
	follow := func(y, w model.Term, side inequality) (changed bool) {
		a, b := side.sign*y.Coef, side.sign*w.Coef
		if p.Vars[y.Var].Integer || a == 0 || math.Abs(b) <= math.Abs(a) {
			return false
		}
		from := signedVar{w.Var, -math.Copysign(1, b)}
		known := bounds[from]
		if p.Vars[w.Var].Integer {
			known = variableBound{z: w.Var, slope: from.sign}
		}
		derived := variableBound{
			z:      known.z,
			slope:  math.Abs(b/a) * known.slope,
			offset: (side.rhs + math.Abs(b)*known.offset) / math.Abs(a),

			magnitude: (math.Abs(side.rhs) + math.Abs(b)*known.magnitude) / math.Abs(a),
			rounded:   known.rounded || math.Abs(a) != 1 || !integer.Is(b) || !integer.Is(side.rhs),
		}
		to := signedVar{y.Var, math.Copysign(1, a)}
		if math.Abs(derived.slope) <= math.Abs(bounds[to].slope) || math.Abs(derived.slope) > maxSlope {
			return false
		}
		bounds[to] = derived
		return true
	}
	for pass, changed := 0, true; changed && pass < maxChainLength; pass++ {
		changed = false
		for _, r := range p.Rows {
			if len(r.Terms) != 2 {
				continue
			}
			for _, side := range inequalities(r) {
				forwards, backwards := follow(r.Terms[0], r.Terms[1], side), follow(r.Terms[1], r.Terms[0], side)
				changed = changed || forwards || backwards
			}
		}
	}
	return bounds
}
