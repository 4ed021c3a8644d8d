package integrality

import (
	"cmp"
	"math"

	"github.com/pindown-opt/pindown/model"
)

// costGrid measures costs and duals in whole units, so that a proof needs only
// integer arithmetic. On an exact grid each cost is a whole number of units.
// Otherwise costs are rounded, each by at most one unit.
type costGrid struct {
	perUnit  float64 // units in a cost of 2^-exponent
	exponent int
	exact    bool

	// ceiling caps the costs. Lower costs can only weaken a lower bound, and a
	// column that is dearer than the whole solution would coarsen the grid.
	ceiling float64

	total float64 // of the capped costs, all taken as positive
}

// gridSpan bounds the units in all costs together, and in any potential, which
// leaves room to add a few of them.
const gridSpan = 1 << 60

func newCostGrid(p *model.Interval, objective float64) costGrid {
	var total, least float64
	for _, c := range p.Columns {
		total += math.Abs(c.Cost)
		if c.Cost < least {
			least = c.Cost
		}
	}
	grid := costGrid{ceiling: math.Inf(1), total: total}
	if grid.fitDecimals(p) {
		return grid
	}
	if least == 0 && objective > 0 {
		grid.ceiling, grid.total = math.Pow10(int(math.Log10(objective))+2), 0
		for _, c := range p.Columns {
			grid.total += min(c.Cost, grid.ceiling)
		}
		if grid.fitDecimals(p) {
			return grid
		}
	}
	return grid.finest()
}

// finest returns the rounded grid with the smallest units that fit.
func (g *costGrid) finest() costGrid {
	exponent := math.Ilogb(gridSpan) - math.Ilogb(cmp.Or(g.total, 1)) - 2
	return costGrid{perUnit: 1, exponent: exponent, ceiling: g.ceiling, total: g.total}
}

// fitDecimals looks for the fewest decimal places that hold every cost. A
// decimal of at most 15 digits is the shortest one for its float64.
func (g *costGrid) fitDecimals(p *model.Interval) bool {
	for places := 0; places <= 22 && g.total*math.Pow10(places) < gridSpan/2; places++ {
		g.perUnit, g.exact = math.Pow10(places), true
		for _, c := range p.Columns {
			cost := g.capped(c.Cost)
			if units := math.RoundToEven(cost * g.perUnit); units/g.perUnit != cost || math.Abs(units) > 1e15 {
				g.exact = false
				break
			}
		}
		if g.exact {
			return true
		}
	}
	return false
}

func (g *costGrid) capped(cost float64) float64 {
	if cost > g.ceiling {
		return g.ceiling
	}
	return cost
}

// measure returns a value in units, rounded but not yet known to fit an integer.
func (g *costGrid) measure(value float64) float64 {
	if g.exponent != 0 {
		value = math.Ldexp(value, g.exponent)
	}
	return math.RoundToEven(value * g.perUnit)
}

func (g *costGrid) cost(c model.Column) int64 { return int64(g.measure(g.capped(c.Cost))) }

func (g *costGrid) value(units float64) float64 { return math.Ldexp(units/g.perUnit, -g.exponent) }
