package branchcut

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Forms are scaled so that their largest coefficient is near 1, which lets
// these tolerances be absolute. They bear on speed alone.
const (
	feasibilityTolerance = 1e-9  // a variable may be this far outside its bounds
	pivotTolerance       = 1e-9  // a smaller entry is never a pivot
	zeroTolerance        = 1e-14 // a smaller entry is taken for 0
)

// lpStatus is why the simplex method stopped. It is a claim, not a proof.
type lpStatus int

const (
	lpOptimal    lpStatus = iota
	lpCutOff              // the objective has passed its limit
	lpInfeasible          // a basic variable cannot reach its bounds
	lpUnfinished          // the pivots or the work ran out
)

// breakpoint is the dual step at which the reduced cost of nonbasic[column]
// changes its sign.
type breakpoint struct {
	ratio  float64
	column int
}

// dualSimplex runs the dual simplex method on a dual feasible tableau. With
// lpInfeasible it returns the row that shows it.
func (s *solver) dualSimplex(t *tableau, objectiveLimit float64, maxPivots int) (status lpStatus, row int) {
	for pivots := 0; ; pivots++ {
		if t.objective > objectiveLimit {
			return lpCutOff, 0
		}
		r, bound := t.leavingRow()
		if r < 0 {
			return lpOptimal, 0
		}
		if pivots == maxPivots {
			return lpUnfinished, 0
		}
		s.addWork(len(t.cells) + scanWork*len(t.nonbasic))
		if s.mustStop() {
			return lpUnfinished, 0
		}
		c := s.ratioTest(t, r, bound-t.basic[r].value)
		if c < 0 {
			return lpInfeasible, r
		}
		t.move(c, t.nonbasic[c].value+(bound-t.basic[r].value)/t.row(r)[c])
		t.basic[r].value = bound
		t.pivot(r, c)
	}
}

// leavingRow picks by steepest edge a basic variable that is out of bounds, and
// returns its row and the bound that it violates. The row is −1 if there is none.
func (t *tableau) leavingRow() (r int, bound float64) {
	r = -1
	bestScore := 0.0
	for i := range t.basic {
		v := &t.basic[i]
		var violated float64
		switch {
		case v.value > v.upper+feasibilityTolerance:
			violated = v.upper
		case v.value < v.lower-feasibilityTolerance:
			violated = v.lower
		default:
			continue
		}
		row, violation := t.row(i), v.value-violated
		if score := violation * violation / (1 + floats.Dot(row, row)); score > bestScore {
			r, bound, bestScore = i, violated, score
		}
	}
	return r, bound
}

// ratioTest is the bound-flipping ratio test for a row whose basic variable has
// to change by the given amount. In the order of their breakpoints, it flips
// variables to their other bounds for as long as that falls short, and returns
// the one that completes the change. If none does, it flips nothing and returns −1.
func (s *solver) ratioTest(t *tableau, r int, change float64) int {
	row, remaining := t.row(r), math.Abs(change)
	reach := func(c int) float64 { return math.Abs(row[c]) * (t.nonbasic[c].upper - t.nonbasic[c].lower) }

	points, first := s.breakpointsOf(t, r, math.Copysign(1, change))
	if first < 0 || remaining-reach(first) <= feasibilityTolerance {
		return first // the usual case, which needs no heap
	}
	s.byRatio.Reset(points)
	s.flips = s.flips[:0]
	for s.byRatio.Len() > 0 {
		c := s.byRatio.Pop().column
		remaining -= reach(c)
		if remaining <= feasibilityTolerance {
			for _, flipped := range s.flips {
				t.flip(flipped)
			}
			return c
		}
		s.flips = append(s.flips, c)
	}
	return -1
}

// breakpointsOf returns the breakpoints of the variables that can move the basic
// variable of row r in the direction of sign, and the column of the first, or −1.
func (s *solver) breakpointsOf(t *tableau, r int, sign float64) (points []breakpoint, first int) {
	points, first = s.breakpoints[:0], -1
	least := math.Inf(1)
	for c, a := range t.row(r) {
		v := &t.nonbasic[c]
		direction := v.direction()
		rate := a * sign * direction
		if rate > pivotTolerance && v.lower < v.upper {
			reduced := t.reduced[c] * direction
			if reduced < 0 {
				reduced = 0
			}
			// At a degenerate vertex many reduced costs are 0, and so all their ratios
			// would tie. Adding a tiny constant makes each ratioBias/rate, so the largest
			// pivot wins, which is the most stable. The constant is far smaller than the
			// perturbation of the costs, and so decides nothing but ties.
			ratio := (reduced + s.ratioBias) / rate
			points = append(points, breakpoint{ratio, c})
			if ratio < least || first < 0 {
				least, first = ratio, c
			}
		}
	}
	s.breakpoints = points
	return points, first
}
