package integrality

import (
	"context"
	"math"
	"math/rand/v2"
)

const (
	// maxConeCells and maxConeSteps bound the search for duals, which is dense,
	// to 32 MB and about a second.
	maxConeCells = 4 << 20
	maxConeSteps = 1 << 30

	// cancellation is the fraction of an entry below which what a subtraction
	// leaves of it is taken for zero.
	cancellation = 1e-12

	// leastPivot is the smallest pivot, in rows whose largest entry began as 1.
	leastPivot = 1e-9
)

// cone holds the directions in which a point can move without breaking a tight
// constraint. By Farkas' lemma either one of them improves the objective, or
// the tight rows have multipliers that prove the point optimal. Exchange steps
// on a dense table find which; both outcomes are verified by other code.
type cone struct {
	at *point
	effort

	// table[i][k] is the change in basic[i] per unit of nonbasic[k]. A last row
	// holds the objective, and a last column the shifts that prevent cycling.
	table           [][]float64
	basic, nonbasic []movement
	support         []int
}

// movement is the change in a variable or in a tight row, divided by scale so
// that it must not be negative if one side is tight.
type movement struct {
	row, column int
	scale       float64
	contact     contact
}

func newMovement(row, column int, size float64, c contact) movement {
	if c == atUpper {
		size = -size
	}
	return movement{row, column, size, c}
}

func (m movement) oneSided() bool { return m.contact == atLower || m.contact == atUpper }

// explore returns duals for the program as a minimisation, or an improving
// direction, or neither if the work is too much.
func (at *point) explore(ctx context.Context) (duals, direction []float64) {
	c := &cone{at: at, effort: effort{ctx.Done(), maxConeSteps}}
	if !c.fill() || !c.start() {
		return nil, nil
	}
	for c.spend(len(c.basic) + len(c.nonbasic)) {
		k := c.entering()
		if k == none {
			return c.duals(), nil
		}
		i := c.leaving(k)
		if i == none {
			return nil, c.direction(k)
		}
		c.exchange(i, k)
	}
	return nil, nil
}

func (c *cone) fill() bool {
	p := c.at.p
	place := make([]int, len(p.Vars))
	for j, touched := range c.at.columns {
		if place[j] = none; touched != atBoth {
			place[j] = len(c.nonbasic)
			c.nonbasic = append(c.nonbasic, newMovement(none, j, 1, touched))
		}
	}
	for i, touched := range c.at.rows {
		var largest float64
		for _, t := range p.Rows[i].Terms {
			if place[t.Var] != none {
				largest = max(largest, math.Abs(t.Coef))
			}
		}
		if touched != 0 && largest > 0 {
			_, exponent := math.Frexp(largest) // a power of two scales without error
			c.basic = append(c.basic, newMovement(i, none, math.Ldexp(1, exponent-1), touched))
		}
	}
	width := len(c.nonbasic) + 1
	if len(c.basic) > maxConeCells/width {
		return false
	}
	for _, m := range c.basic {
		line := make([]float64, width)
		for _, t := range p.Rows[m.row].Terms {
			if k := place[t.Var]; k != none {
				line[k] = t.Coef * c.nonbasic[k].scale / m.scale
			}
		}
		c.table = append(c.table, line)
	}
	costs := make([]float64, width)
	for k, m := range c.nonbasic {
		costs[k] = sense(p) * p.Vars[m.column].Cost * m.scale
	}
	c.table = append(c.table, costs)
	return true
}

// start makes the unrestricted movements basic and the forbidden ones nonbasic.
// It then moves each wall of the cone outwards by a different amount, which
// changes neither outcome and leaves no vertex degenerate.
func (c *cone) start() bool {
	for k, m := range c.nonbasic {
		if m.contact != 0 {
			continue
		}
		best, size := none, leastPivot
		for i, b := range c.basic {
			if entry := math.Abs(c.table[i][k]); b.contact != 0 && entry > size {
				best, size = i, entry
			}
		}
		if best != none && !c.exchange(best, k) {
			return false
		}
	}
	for i, b := range c.basic {
		if b.contact != atBoth {
			continue
		}
		best, size := none, leastPivot
		for k, m := range c.nonbasic {
			if entry := math.Abs(c.table[i][k]); m.contact != atBoth && entry > size {
				best, size = k, entry
			}
		}
		if best != none && !c.exchange(i, best) {
			return false
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range c.basic {
		c.table[i][len(c.nonbasic)] = 1 + random.Float64()
	}
	return true
}

// entering returns the movement that lowers the objective fastest, or none.
func (c *cone) entering() int {
	best, rate := none, 0.0
	for k, m := range c.nonbasic {
		switch cost := c.table[len(c.basic)][k]; {
		case m.contact == 0 && math.Abs(cost) > rate:
			best, rate = k, math.Abs(cost)
		case m.oneSided() && -cost > rate:
			best, rate = k, -cost
		}
	}
	return best
}

// heading is the sign with which movement k improves the objective.
func (c *cone) heading(k int) float64 { return -math.Copysign(1, c.table[len(c.basic)][k]) }

// leaving returns the first wall that movement k meets, or none.
func (c *cone) leaving(k int) int {
	best, nearest, heading := none, math.Inf(1), c.heading(k)
	for i, b := range c.basic {
		if rate := -heading * c.table[i][k]; b.oneSided() && rate > leastPivot {
			if distance := max(c.table[i][len(c.nonbasic)], 0) / rate; distance < nearest {
				best, nearest = i, distance
			}
		}
	}
	return best
}

// exchange swaps basic[i] with nonbasic[k], and reports whether effort is left.
func (c *cone) exchange(i, k int) bool {
	line := c.table[i]
	pivot := line[k]
	line[k] = -1
	c.support = c.support[:0]
	for l, entry := range line {
		if entry != 0 {
			line[l] = -entry / pivot
			c.support = append(c.support, l)
		}
	}
	steps := len(line) + len(c.table)
	for h, other := range c.table {
		factor := other[k]
		if h == i || factor == 0 {
			continue
		}
		other[k] = 0
		for _, l := range c.support {
			entry := other[l] + factor*line[l]
			if math.Abs(entry) <= cancellation*math.Abs(other[l]) {
				entry = 0
			}
			other[l] = entry
		}
		steps += len(c.support)
	}
	c.basic[i], c.nonbasic[k] = c.nonbasic[k], c.basic[i]
	return c.spend(steps)
}

// duals reads the multipliers off the objective's row, and refines them once
// against the program's own numbers.
func (c *cone) duals() []float64 {
	p := c.at.p
	y := make([]float64, len(p.Rows))
	collect := func(line []float64, factor float64) {
		for k, m := range c.nonbasic {
			if m.row != none {
				y[m.row] += factor * line[k] / m.scale
			}
		}
	}
	collect(c.table[len(c.basic)], 1)
	reduced := reducedCosts(p, sense(p), y)
	for i, b := range c.basic {
		if b.column != none {
			collect(c.table[i], reduced[b.column].value()*b.scale)
		}
	}
	return y
}

func (c *cone) direction(k int) []float64 {
	d, heading := make([]float64, len(c.at.x)), c.heading(k)
	if m := c.nonbasic[k]; m.column != none {
		d[m.column] = heading * m.scale
	}
	for i, b := range c.basic {
		if b.column != none {
			d[b.column] = heading * c.table[i][k] * b.scale
		}
	}
	return d
}
