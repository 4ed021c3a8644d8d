package revised

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/revised/lu"
)

// The row that leaves is the one whose violation is largest against the norm of its
// row of B⁻¹: dual steepest edge (Forrest and Goldfarb, 1992).

// infeasibleRows lists the rows whose variables are past a bound, and some that no longer are.
type infeasibleRows struct {
	squared  []float64 // the violation of each row
	list     []int32
	isListed []bool
}

func (rows *infeasibleRows) reset(size int) {
	rows.squared = slices.Grow(rows.squared[:0], size)[:size]
	rows.isListed = slices.Grow(rows.isListed[:0], size)[:size]
	rows.list = rows.list[:0]
	clear(rows.isListed)
}

// noteValue is called when that of a row's variable has changed.
func (s *Solver) noteValue(i int32) {
	rows := &s.infeasible
	violation := s.violation(s.basic[i])
	if math.Abs(violation) <= s.options.Tolerance {
		rows.squared[i] = 0
		return
	}
	rows.squared[i] = violation * violation
	if !rows.isListed[i] {
		rows.isListed[i], rows.list = true, append(rows.list, i)
	}
}

// moveBasics adds a multiple of a vector to the basic variables.
func (s *Solver) moveBasics(factor float64, v *lu.Vector) {
	for _, i := range v.Index {
		s.x[s.basic[i]] += factor * v.Values[i]
		s.noteValue(i)
	}
}

// chooseLeaving returns a row, whose inverseRow it has computed; or nonbasic if the
// basis is feasible. That shows the row's true weight, and it chooses again if the one
// it went by was far too small.
func (s *Solver) chooseLeaving() int32 {
	for {
		r := s.steepestRow()
		if r == nonbasic {
			return r
		}
		s.factors.InverseRow(r, &s.inverseRow)
		estimate, weight := s.weight[s.basic[r]], s.inverseRow.SquaredNorm()
		s.weight[s.basic[r]] = weight
		if !(estimate < weight/4) { // a NaN ends the loop too
			return r
		}
	}
}

func (s *Solver) steepestRow() int32 {
	rows := &s.infeasible
	best, steepest := int32(nonbasic), 0.0
	kept := rows.list[:0]
	for _, i := range rows.list {
		squared := rows.squared[i]
		if squared == 0 {
			rows.isListed[i] = false
			continue
		}
		kept = append(kept, i)
		if weight := s.weight[s.basic[i]]; squared > steepest*weight || best == nonbasic {
			best, steepest = i, squared/weight
		}
	}
	rows.list = kept
	return best
}

// updateWeights gives them for the basis in which q has replaced row r's variable.
func (s *Solver) updateWeights(r, q int32) {
	const leastWeight = 1e-4
	products := &s.products // of each row of B⁻¹ with row r
	products.Reset(len(s.rows))
	for _, i := range s.inverseRow.Index {
		products.Add(i, s.inverseRow.Values[i])
	}
	s.factors.Solve(products)
	weight, perPivot := s.weight[s.basic[r]], 1/s.column.Values[r]
	for _, i := range s.column.Index {
		j, ratio := s.basic[i], s.column.Values[i]*perPivot
		updated := s.weight[j] + ratio*(ratio*weight-2*products.Values[i])
		if updated < leastWeight {
			updated = leastWeight
		}
		s.weight[j] = updated
	}
	s.weight[q] = max(weight*perPivot*perPivot, leastWeight)
}
