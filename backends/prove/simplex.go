package prove

import (
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/backends/internal/revised"
)

// outcome is that of a node's relaxation, in fractions.
type outcome struct {
	status revised.Status
	x      []*big.Rat // of the variables: an optimum or, if there is none, a direction
	y      []*big.Rat // of the rows: the duals, or a ray
}

// simplex is the primal method in fractions, on Ax − s = 0 with a variable s for each row. It
// starts from a basis that is optimal or nearly so, and therefore factorises anew at each pivot.
// Bland's rule keeps it from cycling.
type simplex struct {
	*search
	columns [][]entry     // of each line
	bounds  [][2]*big.Rat // nil where infinite
	states  revised.Basis
	basic   []int // the lines
	factors *factors
	x       []*big.Rat
}

// solveExactly finishes the relaxation from where floating point ended, with that status.
func (s *search) solveExactly(status revised.Status) outcome {
	if !s.limit.Spend(stepsPerFraction * s.size) {
		return outcome{status: revised.Stopped}
	}
	if status == revised.Optimal { // a pivot in fractions is dear
		status = s.lp.Solve(s.ctx, revised.Options{Tolerance: 1e-11, Refine: true, Iterations: len(s.lines)})
	}
	m := &simplex{search: s, states: s.lp.Basis(), columns: make([][]entry, len(s.lines)), bounds: make([][2]*big.Rat, len(s.lines))}
	for k, l := range s.lines {
		for d, b := range l.bounds {
			if b.units != nil {
				m.bounds[k][d] = s.fraction(b.units)
			}
		}
		if k >= s.n {
			m.columns[k] = []entry{{k - s.n, big.NewRat(-1, 1)}}
			for _, t := range l.terms {
				m.columns[t.line] = append(m.columns[t.line], entry{k - s.n, s.fraction(t.units)})
			}
		}
	}
	var ray []float64
	if status == revised.Infeasible {
		ray = s.lp.Ray()
	}
	return m.run(m.mostInvolved(ray))
}

// mostInvolved returns the basic line whose row of the tableau a ray is, or −1.
func (m *simplex) mostInvolved(ray []float64) int {
	involved, largest := -1, 0.0
	for k, column := range m.columns {
		if ray == nil || m.states[k] != revised.Basic {
			continue
		}
		sum := 0.0
		for _, e := range column {
			value, _ := e.value.Float64()
			sum += value * ray[e.index]
		}
		if math.Abs(sum) > largest {
			involved, largest = k, math.Abs(sum)
		}
	}
	return involved
}

// run brings one line after another within its bounds, from the target on, while
// those that are within stay so. Then it minimises the objective.
func (m *simplex) run(target int) outcome {
	for m.refresh() {
		if target < 0 || m.violation(target) == 0 {
			target = -1
			if at := slices.IndexFunc(m.basic, func(k int) bool { return m.violation(k) != 0 }); at >= 0 {
				target = m.basic[at]
			}
		}
		costs := zeros(len(m.lines))
		if target >= 0 {
			costs[target].SetInt64(int64(m.violation(target)))
		} else {
			for _, t := range m.objective {
				costs[t.line].Mul(m.fraction(t.units), big.NewRat(int64(m.sense), 1))
			}
		}
		basicCosts := make([]*big.Rat, len(m.basic))
		for at, k := range m.basic {
			basicCosts[at] = new(big.Rat).Set(costs[k])
		}
		y := m.factors.solveTransposed(basicCosts)
		entering, way := m.price(costs, y)
		switch {
		case m.limit.Exceeded():
		case entering >= 0:
			if direction := m.pivot(entering, way, target); direction != nil && !m.limit.Exceeded() {
				return outcome{status: revised.Unbounded, x: direction[:m.n]}
			}
		case target >= 0:
			return outcome{status: revised.Infeasible, y: y}
		default:
			return outcome{status: revised.Optimal, x: m.x[:m.n], y: y}
		}
	}
	return outcome{status: revised.Stopped}
}

// refresh factorises the basis and finds its values. A singular one gives way to that of the rows.
func (m *simplex) refresh() bool {
	if !m.limit.Spend(stepsPerFraction * m.size) {
		return false
	}
	m.basic, m.x = nil, zeros(len(m.lines))
	var columns [][]entry
	right := zeros(len(m.lines) - m.n)
	for k, state := range m.states {
		if state == revised.Basic {
			m.basic, columns = append(m.basic, k), append(columns, m.columns[k])
			continue
		}
		d := lower
		if m.bounds[k][upper] != nil && (state == revised.AtUpper || m.bounds[k][lower] == nil) {
			d = upper
		}
		if m.bounds[k][d] != nil {
			m.x[k] = m.bounds[k][d]
		}
		subtractMultiple(m.limit, right, m.x[k], m.columns[k])
	}
	if m.factors = factorize(m.limit, columns, len(right)); m.factors == nil {
		m.states = append(make(revised.Basis, m.n), slices.Repeat(revised.Basis{revised.Basic}, len(right))...)
		return m.refresh()
	}
	for at, value := range m.factors.solve(right) {
		m.x[m.basic[at]] = value
	}
	return !m.limit.Exceeded()
}

// violation returns 1 if line k is above its bounds, −1 if it is below, and otherwise 0.
func (m *simplex) violation(k int) int {
	for d, b := range m.bounds[k] {
		if b != nil && b.Cmp(m.x[k]) == side(d).sign() {
			return -side(d).sign()
		}
	}
	return 0
}

// price returns the first nonbasic line that can lower the cost, or −1, and the sign of its move.
func (m *simplex) price(costs, y []*big.Rat) (entering, way int) {
	for k, state := range m.states {
		if state == revised.Basic {
			continue
		}
		subtractProducts(m.limit, costs[k], m.columns[k], y)
		way = -costs[k].Sign()
		if ahead := m.bounds[k][sideFor(-way)]; way != 0 && (ahead == nil || ahead.Cmp(m.x[k]) != 0) {
			return k, way
		}
	}
	return -1, 0
}

// pivot moves a line until it or another meets a bound. If none does, it returns the direction.
func (m *simplex) pivot(entering, way, target int) []*big.Rat {
	direction, right := zeros(len(m.lines)), zeros(len(m.basic))
	direction[entering].SetInt64(int64(way))
	subtractMultiple(m.limit, right, direction[entering], m.columns[entering])
	for at, rate := range m.factors.solve(right) {
		direction[m.basic[at]] = rate
	}
	var (
		shortest *big.Rat
		leaving  int
		at       side
	)
	for k, rate := range direction {
		d := sideFor(-rate.Sign())
		switch violation := m.violation(k); {
		case rate.Sign() == 0, violation != 0 && k != target:
			continue
		case violation != 0:
			d = sideFor(-violation)
		}
		if m.bounds[k][d] == nil {
			continue
		}
		length := new(big.Rat).Sub(m.bounds[k][d], m.x[k])
		if length.Quo(length, rate); shortest == nil || length.Cmp(shortest) < 0 {
			shortest, leaving, at = length, k, d
		}
	}
	if shortest == nil {
		return direction
	}
	m.states[entering] = revised.Basic
	m.states[leaving] = [...]revised.State{revised.AtLower, revised.AtUpper}[at]
	return nil
}
