package integrality

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// reducedCost is a variable's cost less what the rows' multipliers charge it.
type reducedCost struct {
	dot
	size, doubt float64 // the sums of all terms' magnitudes, and of those not whole
}

func (r *reducedCost) charge(coef, multiplier float64) {
	r.add(coef, multiplier)
	size := math.Abs(coef * multiplier)
	if r.size += size; !isWhole(coef) || !isWhole(multiplier) {
		r.doubt += size
	}
}

// settled returns the reduced cost, or 0 if it is within its tolerance of that.
func (r *reducedCost) settled() float64 {
	if value := r.value(); !(math.Abs(value) <= dualTolerance*r.doubt+roundoff*r.size) {
		return value
	}
	return 0
}

// reducedCosts returns weight·c − Aᵀy.
func reducedCosts(p *model.Linear, weight float64, y []float64) []reducedCost {
	reduced := make([]reducedCost, len(p.Vars))
	for j, v := range p.Vars {
		reduced[j].charge(v.Cost, weight)
	}
	for i, r := range p.Rows {
		if y[i] != 0 {
			for _, t := range r.Terms {
				reduced[t.Var].charge(-t.Coef, y[i])
			}
		}
	}
	return reduced
}

// pressed returns the side on which a multiplier of this sign presses.
func pressed(multiplier, lower, upper float64) (float64, contact) {
	if multiplier > 0 {
		return lower, atLower
	}
	return upper, atUpper
}

// noiseLevels are the fractions of a vector's largest entry below which its
// entries are, in turn, taken for a solver's noise. Dropping them risks nothing,
// since the vector is verified afterwards.
var noiseLevels = []float64{0, 1e-14, 1e-11, 1e-8}

// withoutNoise returns factor·v, without the entries up to level times the largest.
func withoutNoise(v []float64, factor, level float64) []float64 {
	var largest float64
	for _, value := range v {
		largest = max(largest, math.Abs(value))
	}
	clean := make([]float64, len(v))
	for i, value := range v {
		if math.Abs(value) > level*largest {
			clean[i] = factor * value
		}
	}
	return clean
}

// gap is what weak duality shows of a point x. For any multipliers y, with
// d = c − Aᵀy, no solution is better than x by more than
//
//	Σ y[i]·(row i − the side that y[i] presses) + Σ d[j]·(x[j] − the bound that d[j] presses).
//
// No term is negative, so unlike the difference of two objectives the sum loses
// nothing to a large constant or a large cost.
type gap struct {
	width float64
	exact bool // whole numbers throughout, and no tolerance was used

	// The multiplier or reduced cost that is furthest from the zero it should be.
	row, column int
	fault       float64
}

func (g *gap) blame(row, column int, multiplier float64) {
	if math.Abs(multiplier) > math.Abs(g.fault) {
		g.row, g.column, g.fault = row, column, multiplier
	}
}

// measure returns the gap that y leaves, for the program as a minimisation. It
// zeroes the multipliers that press on an absent side.
func (at *point) measure(y []float64) gap {
	g := gap{exact: at.exact, row: none, column: none}
	for i, r := range at.p.Rows {
		side, c := pressed(y[i], r.Lower, r.Upper)
		if y[i] == 0 || at.rows[i]&c != 0 {
			continue
		}
		g.blame(i, none, y[i])
		if math.IsInf(side, 0) {
			y[i] = 0
		} else {
			g.width += y[i] * at.activity[i].minus(side)
		}
	}
	reduced := reducedCosts(at.p, sense(at.p), y)
	for j, v := range at.p.Vars {
		d := reduced[j].settled()
		g.exact = g.exact && reduced[j].doubt == 0 && isWhole(reduced[j].size) && d == reduced[j].value()
		switch bound, c := pressed(d, v.Lower, v.Upper); {
		case d == 0:
		case at.columns[j]&c == 0:
			g.blame(none, j, d)
			g.width += d * (at.x[j] - bound)
		default: // next to the bound is not on it, if the cost is huge
			g.width += math.Abs(v.Cost * (at.x[j] - bound))
		}
	}
	if math.IsNaN(g.width) { // the multipliers overflowed
		g.width = math.Inf(1)
	}
	g.exact = g.exact && g.width == 0
	return g
}

// narrowest returns the least gap that factor·duals leave, with or without noise.
func (at *point) narrowest(duals []float64, factor float64) gap {
	var best gap
	var previous []float64
	for _, level := range noiseLevels {
		y := withoutNoise(duals, factor, level)
		if previous != nil && slices.Equal(y, previous) {
			continue
		}
		if g := at.measure(slices.Clone(y)); previous == nil || g.width < best.width {
			best = g
		}
		if previous = y; best.width <= at.margin {
			break
		}
	}
	return best
}

// falseDuals returns an error if the claimed duals, which left the gap g, are
// wrong by more than inaccuracy explains.
func (at *point) falseDuals(g gap) error {
	p := at.p
	var largest float64
	for _, v := range p.Vars {
		largest = max(largest, math.Abs(v.Cost))
	}
	switch fault := sense(p) * g.fault; {
	case math.Abs(fault) <= falseDualTolerance*largest:
		return nil
	case g.row != none:
		return reject(Duality, g.row, none, "row %s has the dual %.12g, and is not tight on that side", p.RowName(g.row), fault)
	default:
		return reject(Duality, none, g.column, "the duals give %s the reduced cost %.12g, and it is not at that bound", p.VarName(g.column), fault)
	}
}

// objectiveStep returns a number that divides the difference between the
// objectives of any two solutions, or 0.
func objectiveStep(p *model.Linear) float64 {
	var step int64
	for _, v := range p.Vars {
		if v.Cost == 0 || v.Lower == v.Upper {
			continue
		}
		if !v.Integer || !isWhole(v.Cost) {
			return 0
		}
		for rest := int64(math.Abs(v.Cost)); rest != 0; {
			step, rest = rest, step%rest
		}
	}
	return float64(step)
}
