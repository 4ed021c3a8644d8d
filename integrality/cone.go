package integrality

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/pindown-opt/pindown/internal/base/effort"
)

const (
	// maxConeCells and maxConeSteps bound the search for duals, which is dense,
	// to 32 MB and about a second.
	maxConeCells = 4 << 20
	maxConeSteps = 1 << 30

	// cancellationTolerance is the fraction of a number below which what a
	// subtraction leaves of it is taken for zero.
	cancellationTolerance = 1e-12

	// pivotTolerance is the smallest pivot, in rows whose largest entry began as 1.
	pivotTolerance = 1e-9
)

// cone is the cone of feasible directions at a point: those that violate no
// active constraint. By Farkas' lemma either one of them improves the objective,
// or the active rows have duals that prove the point optimal. The primal simplex
// method, on a dense tableau and with Dantzig's rule, finds which.
//
// Nothing here is trusted: the caller verifies either outcome.
type cone struct {
	at    *point
	limit *effort.Limit

	// tableau[i][k] is the change in basic[i] per unit of nonbasic[k]. A last row
	// holds the objective, and a last column the perturbed right-hand side.
	tableau         [][]float64
	basic, nonbasic []coneVariable
	pivotNonzeros   []int // scratch
}

// coneVariable is the change in a variable or in an active row, divided by scale.
// It is free if no bound is active, fixed at zero if both are, and otherwise
// nonnegative: at an upper bound the scale is negative.
type coneVariable struct {
	row, column int // one of them is none
	scale       float64
	active      activeBounds
}

func newConeVariable(row, column int, scale float64, active activeBounds) coneVariable {
	if active == atUpper {
		scale = -scale
	}
	return coneVariable{row: row, column: column, scale: scale, active: active}
}

func (v coneVariable) isFree() bool        { return v.active == inactive }
func (v coneVariable) isFixed() bool       { return v.active == atBoth }
func (v coneVariable) isNonnegative() bool { return !v.isFree() && !v.isFixed() }

// searchCone returns duals for the program as a minimisation, or an improving
// direction, or neither if the work is too much.
func (at *point) searchCone(ctx context.Context) (duals, direction []float64) {
	c := &cone{at: at, limit: effort.New(ctx, maxConeSteps)}
	if !c.buildTableau() || !c.crash() {
		return nil, nil
	}
	c.perturb()
	for c.limit.Spend(len(c.basic) + len(c.nonbasic)) {
		k := c.entering()
		if k == none {
			return c.duals(), nil
		}
		i := c.leaving(k)
		if i == none {
			return nil, c.direction(k)
		}
		c.pivot(i, k)
	}
	return nil, nil
}

// buildTableau starts with the active rows basic, and reports whether they fit.
func (c *cone) buildTableau() bool {
	p := c.at.p
	position := make([]int, len(p.Vars)) // among the nonbasic variables
	for j, active := range c.at.columns {
		position[j] = none
		if active != atBoth {
			position[j] = len(c.nonbasic)
			c.nonbasic = append(c.nonbasic, newConeVariable(none, j, 1, active))
		}
	}
	for i, active := range c.at.rows {
		var largest float64
		for _, t := range p.Rows[i].Terms {
			if position[t.Var] != none {
				largest = max(largest, math.Abs(t.Coef))
			}
		}
		if active != inactive && largest > 0 {
			scale := math.Ldexp(1, math.Ilogb(largest)) // a power of two scales without error
			c.basic = append(c.basic, newConeVariable(i, none, scale, active))
		}
	}
	width := len(c.nonbasic) + 1
	if len(c.basic) > maxConeCells/width {
		return false
	}
	for _, b := range c.basic {
		row := make([]float64, width)
		for _, t := range p.Rows[b.row].Terms {
			if k := position[t.Var]; k != none {
				row[k] = t.Coef * c.nonbasic[k].scale / b.scale
			}
		}
		c.tableau = append(c.tableau, row)
	}
	costs := make([]float64, width)
	for k, v := range c.nonbasic {
		costs[k] = p.Sense() * p.Vars[v.column].Cost * v.scale
	}
	c.tableau = append(c.tableau, costs)
	return true
}

func (c *cone) costs() []float64 { return c.tableau[len(c.basic)] }

// crash makes the free variables basic and the fixed ones nonbasic, each by its
// largest pivot, and reports whether the limit allows more.
func (c *cone) crash() bool {
	for k, v := range c.nonbasic {
		if !v.isFree() {
			continue
		}
		best, largest := none, pivotTolerance
		for i, b := range c.basic {
			if size := math.Abs(c.tableau[i][k]); !b.isFree() && size > largest {
				best, largest = i, size
			}
		}
		if best != none && !c.pivot(best, k) {
			return false
		}
	}
	for i, b := range c.basic {
		if !b.isFixed() {
			continue
		}
		best, largest := none, pivotTolerance
		for k, v := range c.nonbasic {
			if size := math.Abs(c.tableau[i][k]); !v.isFixed() && size > largest {
				best, largest = k, size
			}
		}
		if best != none && !c.pivot(i, best) {
			return false
		}
	}
	return true
}

// perturb replaces the zero right-hand side by a random positive one. That
// changes neither outcome, and leaves no vertex degenerate, so nothing cycles.
func (c *cone) perturb() {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range c.basic {
		c.tableau[i][len(c.nonbasic)] = 1 + random.Float64()
	}
}

// entering returns the nonbasic variable that lowers the objective fastest, or none.
func (c *cone) entering() int {
	best, rate := none, 0.0
	for k, v := range c.nonbasic {
		cost := c.costs()[k]
		switch {
		case v.isFree() && math.Abs(cost) > rate:
			best, rate = k, math.Abs(cost)
		case v.isNonnegative() && -cost > rate:
			best, rate = k, -cost
		}
	}
	return best
}

// improvingSign is the sign with which nonbasic[k] lowers the objective.
func (c *cone) improvingSign(k int) float64 { return -math.Copysign(1, c.costs()[k]) }

// leaving is the ratio test. It returns the first basic variable that nonbasic[k]
// drives to zero, or none.
func (c *cone) leaving(k int) int {
	best, leastRatio := none, math.Inf(1)
	sign := c.improvingSign(k)
	for i, b := range c.basic {
		decrease := -sign * c.tableau[i][k]
		if !b.isNonnegative() || decrease <= pivotTolerance {
			continue
		}
		value := max(c.tableau[i][len(c.nonbasic)], 0)
		if ratio := value / decrease; ratio < leastRatio {
			best, leastRatio = i, ratio
		}
	}
	return best
}

// pivot exchanges basic[i] and nonbasic[k], and reports whether the limit allows more.
func (c *cone) pivot(i, k int) bool {
	// Solve row i for nonbasic[k].
	pivotRow := c.tableau[i]
	pivot := pivotRow[k]
	pivotRow[k] = -1
	c.pivotNonzeros = c.pivotNonzeros[:0]
	for l, entry := range pivotRow {
		if entry != 0 {
			pivotRow[l] = -entry / pivot
			c.pivotNonzeros = append(c.pivotNonzeros, l)
		}
	}

	// Substitute it in the other rows.
	steps := len(pivotRow) + len(c.tableau)
	for h, row := range c.tableau {
		factor := row[k]
		if h == i || factor == 0 {
			continue
		}
		row[k] = 0
		for _, l := range c.pivotNonzeros {
			row[l] = addCancelling(row[l], factor*pivotRow[l])
		}
		steps += len(c.pivotNonzeros)
	}
	c.basic[i], c.nonbasic[k] = c.nonbasic[k], c.basic[i]
	return c.limit.Spend(steps)
}

// addCancelling returns a + b, or 0 if only rounding error is left of a.
func addCancelling(a, b float64) float64 {
	sum := a + b
	if math.Abs(sum) <= cancellationTolerance*math.Abs(a) {
		return 0
	}
	return sum
}

// duals reads the duals off the objective's row, and improves them by one step
// of iterative refinement against the program's own numbers.
func (c *cone) duals() []float64 {
	p := c.at.p
	y := make([]float64, len(p.Rows))
	addRow := func(row []float64, factor float64) {
		for k, v := range c.nonbasic {
			if v.row != none {
				y[v.row] += factor * row[k] / v.scale
			}
		}
	}
	addRow(c.costs(), 1)
	reduced := reducedCosts(p, y)
	for i, b := range c.basic {
		if b.column != none {
			addRow(c.tableau[i], reduced[b.column].value()*b.scale)
		}
	}
	return y
}

// direction returns the ray along which nonbasic[k] moves, in the program's variables.
func (c *cone) direction(k int) []float64 {
	d := make([]float64, len(c.at.x))
	sign := c.improvingSign(k)
	if v := c.nonbasic[k]; v.column != none {
		d[v.column] = sign * v.scale
	}
	for i, b := range c.basic {
		if b.column != none {
			d[b.column] = sign * c.tableau[i][k] * b.scale
		}
	}
	return d
}
