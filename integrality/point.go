package integrality

import (
	"math"

	"github.com/pindown-opt/pindown/model"
)

// contact says which sides of a row, or bounds of a variable, are tight.
type contact uint8

const (
	atLower contact = 1 << iota
	atUpper
	atBoth = atLower | atUpper
)

// point is a feasible solution of a general program.
type point struct {
	p      *model.Linear
	x      []float64 // with the integer variables rounded
	radius []float64 // nil, or how far rounding for print may have moved each value
	unit   float64   // the largest value, kept from leastUnit to 1: noise is measured against it

	objective dot     // without the constant
	margin    float64 // objectives that differ by no more than this are equal
	integral  bool
	exact     bool // rows and bounds hold in whole numbers

	activity      []dot
	rows, columns []contact
}

// locate checks that x is feasible, and finds the constraints that it touches.
func locate(p *model.Linear, x, radius []float64) (*point, error) {
	at := &point{p: p, radius: radius, unit: leastUnit, exact: true}
	if err := checkVector(radius, len(p.Vars), "radii"); radius != nil && err != nil {
		return at, err
	}
	if err := at.round(x); err != nil {
		return at, err
	}
	if err := at.touchBounds(); err != nil {
		return at, err
	}
	return at, at.touchRows(x)
}

// round takes the values, and makes those of integer variables whole.
func (at *point) round(x []float64) error {
	p := at.p
	if len(x) != len(p.Vars) {
		return reject(Shape, none, none, "%d values for %d variables", len(x), len(p.Vars))
	}
	at.x = make([]float64, len(x))
	fractional, allWhole := none, true
	for j, value := range x {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return reject(Shape, none, j, "%s is %v", p.VarName(j), value)
		}
		nearest := math.Round(value)
		switch off := math.Abs(value - nearest); {
		case !p.Vars[j].Integer:
			allWhole = allWhole && off <= roundoff*math.Abs(value)+valueTolerance*min(math.Abs(value), 1)
		case off <= integerTolerance:
			value = nearest
		case fractional == none:
			fractional = j
		}
		at.x[j] = value
		at.unit = max(at.unit, min(math.Abs(value), 1))
	}
	for j, v := range p.Vars {
		at.objective.add(v.Cost, at.x[j])
		at.margin += at.allowance(v.Cost, j)
	}
	if fractional != none {
		return reject(Integrality, none, fractional, "%s is %v, and must be a whole number", p.VarName(fractional), x[fractional])
	}
	at.integral = allWhole || p.IsMIP()
	return nil
}

// allowance returns the error that the term coef·x[j] may carry.
func (at *point) allowance(coef float64, j int) float64 {
	v, x := &at.p.Vars[j], at.x[j]
	size := math.Abs(coef * x)
	var allowed float64
	switch {
	case !isWhole(x):
		// A small value may be what is left of a difference of larger ones.
		allowed = valueTolerance*size + min(size, valueTolerance*at.unit*min(math.Abs(coef), 1))
	case !isWhole(coef):
		// Files hold 1/3 as 0.333333333.
		allowed = valueTolerance*min(size, 1) + roundoff*size
	case !v.Integer && x != v.Lower && x != v.Upper:
		allowed = roundoff * size
	}
	if at.radius != nil && (!v.Integer || at.radius[j] >= 1) {
		allowed += math.Abs(coef) * at.radius[j]
	}
	return allowed
}

// touch compares a sum with its sides. Where it breaks one, it returns that
// side and the word for it.
func touch(sum dot, lower, upper, allowed float64) (c contact, fault string, side float64) {
	// A side such as 2e-16 is a zero that some program computed.
	slack := func(side float64) float64 {
		if isWhole(side) || math.IsInf(side, 0) {
			return allowed
		}
		return allowed + roundoff*max(math.Abs(side), 1)
	}
	above, below := sum.minus(lower), -sum.minus(upper)
	switch {
	case !(above >= -slack(lower)):
		return 0, "least", lower
	case !(below >= -slack(upper)):
		return 0, "most", upper
	}
	if above <= slack(lower) {
		c |= atLower
	}
	if below <= slack(upper) {
		c |= atUpper
	}
	return c, "", 0
}

// meetsExactly reports whether a sum equals each side that it touches.
func meetsExactly(sum dot, lower, upper float64, c contact) bool {
	return (c&atLower == 0 || sum.minus(lower) == 0) && (c&atUpper == 0 || sum.minus(upper) == 0)
}

func (at *point) touchBounds() error {
	at.columns = make([]contact, len(at.x))
	for j, v := range at.p.Vars {
		value := dot{high: at.x[j]}
		c, fault, side := touch(value, v.Lower, v.Upper, at.allowance(1, j))
		if fault != "" {
			return reject(Feasibility, none, j, "%s is %v, and must be at %s %v", at.p.VarName(j), at.x[j], fault, side)
		}
		at.columns[j] = c
		at.exact = at.exact && isWhole(at.x[j]) && meetsExactly(value, v.Lower, v.Upper, c)
	}
	return nil
}

// touchRows checks the rows. The values as given serve only to explain a fault.
func (at *point) touchRows(given []float64) error {
	at.rows, at.activity = make([]contact, len(at.p.Rows)), make([]dot, len(at.p.Rows))
	for i, r := range at.p.Rows {
		var sum dot
		var allowed float64
		for _, t := range r.Terms {
			if x := at.x[t.Var]; x != 0 || at.radius != nil {
				sum.add(t.Coef, x)
				allowed += at.allowance(t.Coef, t.Var)
				at.exact = at.exact && isWhole(t.Coef) && isWhole(sum.high) && sum.low == 0
			}
		}
		c, fault, side := touch(sum, r.Lower, r.Upper, allowed)
		if fault != "" {
			return reject(Feasibility, i, none, "row %s comes to %.12g%s, and must be at %s %v",
				at.p.RowName(i), sum.value(), at.rounding(r, given), fault, side)
		}
		at.rows[i], at.activity[i] = c, sum
		at.exact = at.exact && meetsExactly(sum, r.Lower, r.Upper, c)
	}
	return nil
}

// rounding names the variable whose rounding changed a row the most, if any did.
func (at *point) rounding(r model.Row, given []float64) string {
	culprit, most := none, 0.0
	for _, t := range r.Terms {
		if change := math.Abs(t.Coef * (at.x[t.Var] - given[t.Var])); change > most {
			culprit, most = t.Var, change
		}
	}
	if culprit == none {
		return ""
	}
	return " once " + at.p.VarName(culprit) + " is rounded"
}

// sense is the factor that turns the objective into one to minimise.
func sense(p *model.Linear) float64 {
	if p.Maximize {
		return -1
	}
	return 1
}
