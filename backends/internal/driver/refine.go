package driver

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/effort"
)

// Iterative refinement, after Gleixner, Steffy and Wolter. A solver's tolerances
// are absolute, while the checker's are relative to each row and column. So a
// point and its duals are made the origin, what is left to correct is magnified,
// and the solver solves for the correction, from the basis that it ended with.

const (
	// A dual or a reduced cost that is larger than this once magnified is taken
	// to keep its sign.
	firmMultiplier = 1e3

	// The magnification brings the worst error to about 1, up to this limit.
	maxMagnification = 1e9

	// roundingError, relative to the terms of a sum, is left uncorrected, since
	// the data may be inconsistent by as much.
	roundingError = 1e-13
)

// Accuracy says how near a point and its duals are to a proved optimum.
type Accuracy int

// The accuracies, the worst first.
const (
	Inaccurate Accuracy = iota
	Confirmed           // by the driver, but not to the checker's standard
	Proved
)

// Accuracy judges x and the duals y, and cleans them.
func (p *Problem) Accuracy(x, y []float64) Accuracy {
	if !p.RoundAndCheck(x) || !p.provesOptimal(x, y) {
		return Inaccurate
	}
	certificate, _ := integrality.CheckLinear(effort.Ended(), p.linear(), integrality.Claim{X: x, Duals: y})
	if !certificate.Optimal {
		return Confirmed
	}
	return Proved
}

// A Correction is the problem whose solution refines a point and its duals. It
// has the same matrix but for scaling, and so the same bases.
type Correction struct {
	*Problem
	scaling                Scaling
	x, y                   []float64 // the origin, scaled
	primalScale, dualScale float64
}

// Correction returns the problem that refines x and y, which [Problem.Accuracy]
// has cleaned.
func (p *Problem) Correction(x, y []float64) *Correction {
	s := GeometricScaling(p)
	scaled := s.Apply(p)
	c := &Correction{Problem: new(*scaled), scaling: s, x: shifted(x, s.column, -1), y: shifted(y, s.row, -1)}
	c.shiftBounds(scaled)
	c.shiftCosts(scaled)
	return c
}

// shiftBounds measures the bounds from x.
func (c *Correction) shiftBounds(p *Problem) {
	activities, magnitudes := p.activities(c.x)
	c.RowLower, c.RowUpper = make([]float64, len(activities)), make([]float64, len(activities))
	var worst float64
	for i, activity := range activities {
		c.RowLower[i] = withoutRounding(p.RowLower[i]-activity, magnitudes[i])
		c.RowUpper[i] = withoutRounding(p.RowUpper[i]-activity, magnitudes[i])
		worst = max(worst, c.RowLower[i], -c.RowUpper[i])
	}
	c.primalScale = magnification(worst)
	for i := range activities {
		c.RowLower[i] *= c.primalScale
		c.RowUpper[i] *= c.primalScale
	}
	c.Lower, c.Upper = make([]float64, len(c.x)), make([]float64, len(c.x))
	for j, value := range c.x {
		c.Lower[j], c.Upper[j] = c.primalScale*(p.Lower[j]-value), c.primalScale*(p.Upper[j]-value)
	}
}

// shiftCosts makes the reduced costs the costs. That leaves the optimum where it
// is only for the duals of equations. So a row with a firm dual is held at its
// bound, and any other inequality starts again from the dual 0.
func (c *Correction) shiftCosts(p *Problem) {
	y := c.y
	reduced := make([]float64, len(p.Cost))
	var worst float64
	for j, cost := range p.Cost {
		price, magnitude := p.price(j, y)
		reduced[j] = withoutRounding(cost-price, magnitude)
		if c.x[j] != minimiser(reduced[j], p.Lower[j], p.Upper[j]) {
			worst = max(worst, math.Abs(reduced[j]))
		}
	}
	c.dualScale = magnification(worst)

	released := make([]float64, len(y))
	for i, dual := range y {
		switch {
		case p.RowLower[i] == p.RowUpper[i]:
		case c.dualScale*math.Abs(dual) > firmMultiplier:
			bound := minimiser(dual, c.RowLower[i], c.RowUpper[i])
			c.RowLower[i], c.RowUpper[i] = bound, bound
		default:
			released[i], c.y[i] = dual, 0
		}
	}
	c.Cost = make([]float64, len(p.Cost))
	for j := range c.Cost {
		price, _ := p.price(j, released)
		c.Cost[j] = c.dualScale * (reduced[j] + price)
		isFirm := c.dualScale*math.Abs(reduced[j]) > firmMultiplier
		if isFirm && c.x[j] == minimiser(reduced[j], p.Lower[j], p.Upper[j]) {
			c.Cost[j], c.Lower[j], c.Upper[j] = 0, 0, 0
		}
	}
}

// Apply returns the refined point and duals, given those of the correction.
func (c *Correction) Apply(x, y []float64) (refinedX, refinedY []float64) {
	refinedX, refinedY = slices.Clone(c.x), slices.Clone(c.y)
	for j := range x {
		refinedX[j] += x[j] / c.primalScale
	}
	for i := range y {
		refinedY[i] += y[i] / c.dualScale
	}
	return shifted(refinedX, c.scaling.column, 1), shifted(refinedY, c.scaling.row, 1)
}

func withoutRounding(residual, magnitude float64) float64 {
	if math.Abs(residual) <= roundingError*magnitude {
		return 0
	}
	return residual
}

// magnification returns a power of two, which changes no digit.
func magnification(worst float64) float64 {
	if worst == 0 {
		return 1
	}
	return math.Ldexp(1, math.Ilogb(min(1/worst, maxMagnification)))
}
