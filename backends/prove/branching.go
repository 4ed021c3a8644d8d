package prove

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/revised"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// split is the choice between an upper bound of floor and a lower bound of floor + 1.
type split struct {
	variable int
	floor    *big.Int
	first    side

	// Of the relaxation, if floating point chose the split:
	value, objective float64
	distance, gain   [2]float64 // to each new bound, and what it is expected to add to the objective
}

// score is the product of the gains. A gain of 0 must not hide the other one.
func (c split) score() float64 {
	least := 1e-9 * (1 + math.Abs(c.objective))
	return max(c.gain[lower], least) * max(c.gain[upper], least)
}

// pseudoCost is what new bounds on a variable have added to the objective, per unit of distance.
type pseudoCost struct{ sum, count [2]float64 }

// learn records the result of solving one side of a split, and returns its gain.
func (s *search) learn(c split, d side, status revised.Status) float64 {
	room := s.cutoff - c.objective
	if math.IsInf(room, 1) {
		room = 1 + math.Abs(c.objective)
	}
	gain := room
	if status == revised.Optimal || status == revised.Stopped {
		gain = max(0, min(s.lp.Objective()-c.objective, room))
	}
	cost := &s.costs[c.variable]
	cost.sum[d] += gain / max(c.distance[d], 0.01)
	cost.count[d]++
	return gain
}

// choose picks a variable that is clearly fractional, by reliability branching (Achterberg,
// Koch and Martin, 2005): both sides are tried until its pseudo-costs can be trusted.
func (s *search) choose() (best split, found bool) {
	const (
		tolerance = 1e-6
		reliable  = 8  // observations
		patience  = 8  // trials that find nothing better
		pivots    = 50 // of a trial
	)
	var candidates []split
	objective := s.lp.Objective()
	for j, v := range s.p.Vars {
		x, bounds := s.lp.Value(j), s.lines[j].floats()
		if !v.Integer || !(integer.Distance(x) > tolerance && bounds.Lower < x && x < bounds.Upper) {
			continue
		}
		c := split{variable: j, value: x, objective: objective, distance: [2]float64{math.Ceil(x) - x, x - math.Floor(x)}}
		for d, count := range s.costs[j].count {
			c.gain[d] = math.Inf(1) // so that it is tried
			if count > 0 {
				c.gain[d] = c.distance[d] * s.costs[j].sum[d] / count
			}
		}
		candidates = append(candidates, c)
	}
	slices.SortStableFunc(candidates, func(a, b split) int { return cmp.Compare(b.score(), a.score()) })
	basis, inVain := s.lp.Basis(), 0
	for _, c := range candidates {
		if count := s.costs[c.variable].count; min(count[lower], count[upper]) < reliable {
			for _, d := range []side{lower, upper} {
				trial := s.lines[c.variable]
				trial.bounds[d].value = math.Floor(c.value) + float64(d.opposite())
				s.lp.SetBounds(c.variable, trial.floats())
				c.gain[d] = s.learn(c, d, s.solve(pivots))
				s.lp.SetBounds(c.variable, s.lines[c.variable].floats())
				s.lp.SetBasis(basis)
			}
		}
		if inVain++; !found || c.score() > best.score() {
			best, found, inVain = c, true, 0
		}
		if inVain == patience || s.limit.Exceeded() {
			break
		}
	}
	if best.floor = big.NewInt(int64(math.Floor(best.value))); best.gain[upper] < best.gain[lower] {
		best.first = upper
	}
	return best, found
}
