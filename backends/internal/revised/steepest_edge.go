package revised

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/revised/lu"
)

// The row that leaves is the one whose violation is largest against the norm of its
// row of B⁻¹: dual steepest edge (Forrest and Goldfarb, 1992).

// infeasibleRows lists the rows whose variables are past a bound, and some that no longer are.
// Where those are many it lists only the steepest, so that a pivot need not look at them all.
type infeasibleRows struct {
	squared  []float64 // the violation of each row
	list     []int32
	isListed []bool
	cutoff   float64 // the squared violation for each unit of weight that gets a row listed
}

func (rows *infeasibleRows) reset(size int) {
	rows.squared = slices.Grow(rows.squared[:0], size)[:size]
	rows.isListed = slices.Grow(rows.isListed[:0], size)[:size]
	rows.list, rows.cutoff = rows.list[:0], 0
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
	if !rows.isListed[i] && (rows.cutoff == 0 || rows.squared[i] > rows.cutoff*s.weight[s.basic[i]]) {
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

// shortlistLength is about how many rows are listed out of many.
const shortlistLength = 250

func (s *Solver) steepestRow() int32 {
	if len(s.infeasible.list) > 8*shortlistLength {
		s.shortlist()
	}
	best := s.steepestListed()
	if best == nonbasic && s.infeasible.cutoff > 0 {
		s.shortlist()
		return s.steepestListed()
	}
	return best
}

// shortlist lists the steepest rows, by a cutoff that it takes from a sample.
func (s *Solver) shortlist() {
	const stride = 16
	rows := &s.infeasible
	rows.reset(len(s.rows))
	var sample []float64
	for i := 0; i < len(rows.squared); i += stride {
		if squared := rows.squared[i]; squared > 0 {
			sample = append(sample, squared/s.weight[s.basic[i]])
		}
	}
	if rank := shortlistLength / stride; len(sample) > 4*rank {
		slices.Sort(sample)
		rows.cutoff = sample[len(sample)-rank] * (1 - 1e-9) // so that rounding keeps its own row
	}
	for i, squared := range rows.squared {
		isFull := rows.cutoff > 0 && len(rows.list) == 4*shortlistLength // of ties
		if squared > 0 && !isFull && squared >= rows.cutoff*s.weight[s.basic[i]] {
			rows.isListed[i], rows.list = true, append(rows.list, int32(i))
		}
	}
	if len(rows.list) == 0 && rows.cutoff > 0 { // a weight is no number, and no row may be lost to that
		rows.cutoff = 0
		for i := range s.basic {
			s.noteValue(int32(i))
		}
	}
}

func (s *Solver) steepestListed() int32 {
	rows := &s.infeasible
	best, steepest := int32(nonbasic), 0.0
	kept := rows.list[:0]
	for _, i := range rows.list {
		squared, weight := rows.squared[i], s.weight[s.basic[i]]
		if squared == 0 || squared < rows.cutoff*weight {
			rows.isListed[i] = false
			continue
		}
		kept = append(kept, i)
		if squared > steepest*weight || best == nonbasic {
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
