package integrality

import (
	"context"
	"errors"
	"math"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// CheckInterval verifies a claim about an interval problem: that each column is
// a run of rows, which makes an unweighted matrix totally unimodular [6.1];
// that the solution is integral, feasible and a vertex; and that a dual bound
// meets its cost. With duals, it takes linear time.
//
// A solution of a weighted problem need not be a vertex, and its duals need not
// reach its cost. There the certificate has the bound that the duals prove.
func CheckInterval(ctx context.Context, p *model.Interval, claim Claim) (Certificate, error) {
	certificate := Certificate{Unimodular: Unknown, Bound: math.Inf(-1)}
	if err := checkRuns(p); err != nil {
		return certificate, err
	}
	point := intervalPoint{Interval: p}
	certificate.Unimodular = Yes
	if point.hasWeightedEntry() {
		certificate.Unimodular = No // the entry is a submatrix with a determinant beyond ±1
	}
	if err := point.checkValues(claim); err != nil {
		return certificate, err
	}
	certificate.Integral = true
	if err := point.checkRows(); err != nil {
		return certificate, err
	}
	certificate.Feasible = true
	certificate.Objective = point.cost
	certificate.Vertex = point.interior == 0 || point.movableColumn() == none

	var err error
	if p.Weighted() {
		err = point.boundWeighted(claim.Duals, &certificate)
	} else {
		err = point.proveOptimal(ctx, claim, &certificate)
	}
	if certificate.Optimal {
		certificate.Tolerance.Objective = certificate.Objective - certificate.Bound
	}
	return certificate, err
}

// checkRuns validates the problem, and names a column that is no run of rows.
func checkRuns(p *model.Interval) error {
	err := p.Validate()
	if err == nil || p == nil {
		return err
	}
	for j, c := range p.Columns {
		if c.From < 0 || c.From > c.To || int(c.To) > len(p.Demand) {
			return errors.Join(reject(ConsecutiveOnes, none, j, "column %d is not a run of rows", j), err)
		}
	}
	return err
}

// intervalPoint is a claimed solution of an interval problem.
//
// The checks use the problem's network form: node i is the boundary before row
// i, a column is an arc from node From to node To, and the surplus of row i is
// an arc from node i+1 back to node i.
type intervalPoint struct {
	*model.Interval
	x        []float64
	surplus  []int64 // of each row, once the values are known to be integers
	cost     float64
	interior int64 // how many columns are at neither bound
}

// value returns the integer that x[j] stands for, which is not negative.
func (p *intervalPoint) value(j int) int64 { return int64(p.x[j] + 0.5) }

func (p *intervalPoint) hasWeightedEntry() bool {
	for j, w := range p.Weight {
		if w != 1 && p.Columns[j].From < p.Columns[j].To {
			return true
		}
	}
	return false
}

// checkValues demands integers within their bounds, and adds up their cost and
// the surplus of each row.
func (p *intervalPoint) checkValues(claim Claim) error {
	if len(claim.X) != len(p.Columns) {
		return reject(Shape, none, none, "%d values for %d columns", len(claim.X), len(p.Columns))
	}
	if claim.Duals != nil && len(claim.Duals) != len(p.Demand) {
		return reject(Shape, none, none, "%d duals for %d rows", len(claim.Duals), len(p.Demand))
	}
	p.x = claim.X
	change := make([]int64, len(p.Demand)+1) // of the activity, from one row to the next
	var cost decimal.Sum
	for j, c := range p.Columns {
		upper := p.UpperOf(j)
		if !isWithin(p.x[j], -integerTolerance, float64(upper)+integerTolerance) {
			return reject(Feasibility, none, j, "column %d is %v, outside 0 to %d", j, p.x[j], upper)
		}
		value := p.value(j)
		if math.Abs(p.x[j]-float64(value)) > integerTolerance {
			return p.rejectFraction(j)
		}
		p.interior += indicator(value > 0) & indicator(value < upper)
		change[c.From] += value * p.WeightOf(j)
		change[c.To] -= value * p.WeightOf(j)
		cost.Add(c.Cost, value)
	}
	p.cost = cost.Float()

	p.surplus = change[:len(p.Demand)] // each change is read before it is overwritten
	var activity int64
	for i, demand := range p.Demand {
		activity += change[i]
		p.surplus[i] = activity - demand
	}
	return nil
}

func (p *intervalPoint) checkRows() error {
	for i, surplus := range p.surplus {
		if surplus < 0 || (surplus > 0 && p.IsEqual(i)) {
			return reject(Feasibility, i, none, "row %d demands %d and has %d", i, p.Demand[i], p.Demand[i]+surplus)
		}
	}
	return nil
}

// rejectFraction rejects a fractional value, and says so too if the solution is
// not a vertex, since a solver could then have moved on to one.
func (p *intervalPoint) rejectFraction(j int) error {
	fractional := reject(Integrality, none, j, "column %d is %v, which is not an integer", j, p.x[j])
	movable := p.movableColumn()
	if movable == none {
		return fractional
	}
	return errors.Join(fractional, reject(Vertex, none, movable, "column %d can move both ways without loosening a tight row", movable))
}

// movableColumn returns a column that shows x not to be a vertex, or none. In
// the network form, x is a vertex exactly if the arcs that are at neither bound
// hold no cycle, which union-find detects. Weights scale entire columns, and so
// change nothing.
func (p *intervalPoint) movableColumn() int {
	nodes := newUnionFind(len(p.Demand) + 1)
	for i, tight := range p.tightRows() {
		if !tight {
			nodes.join(int32(i), int32(i+1)) // by the arc of the surplus
		}
	}
	for j, c := range p.Columns {
		isInterior := integerTolerance < p.x[j] && p.x[j] < float64(p.UpperOf(j))-integerTolerance
		if isInterior && !nodes.join(c.From, c.To) {
			return j
		}
	}
	return none
}

// tightRows says of each row whether it holds with equality: exactly if the
// values are integers, and otherwise within the tolerance.
func (p *intervalPoint) tightRows() []bool {
	tight := make([]bool, len(p.Demand))
	if p.surplus != nil {
		for i, surplus := range p.surplus {
			tight[i] = surplus == 0
		}
		return tight
	}
	change := make([]float64, len(p.Demand)+1)
	for j, c := range p.Columns {
		change[c.From] += p.x[j] * float64(p.WeightOf(j))
		change[c.To] -= p.x[j] * float64(p.WeightOf(j))
	}
	activity := 0.0
	for i, demand := range p.Demand {
		activity += change[i]
		tight[i] = math.Abs(activity-float64(demand)) <= integerTolerance
	}
	return tight
}
