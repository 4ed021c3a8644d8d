package driver

import (
	"errors"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

const (
	// tolerance is how far a row may be violated or a reduced cost have the
	// wrong sign. It is a hundred times what the solvers are asked to keep.
	tolerance = 1e-7

	// sumTolerance is the error allowed in a sum, relative to the magnitude of
	// its terms.
	sumTolerance = 1e-10

	// objectiveTolerance is the difference, relative to the magnitude of their
	// terms, below which two objectives count as equal.
	objectiveTolerance = 1e-12

	// zeroTolerance is the size, relative to the largest, of a multiplier that
	// is nothing but rounding error.
	zeroTolerance = 1e-14
)

// confirmOptimal accepts a solution of a linear program if it is feasible and
// its duals close the gap.
func (p *Problem) confirmOptimal(claim *backends.Result) (*backends.Result, error) {
	switch {
	case claim.Status != backends.Optimal:
		return nil, fmt.Errorf("it called a problem %s that has an optimum", claim.Status)
	case !p.RoundAndCheck(claim.X):
		return nil, errors.New("its solution violates a row")
	case !p.provesOptimal(claim.X, claim.Duals):
		return nil, errors.New("its duals do not prove its solution optimal")
	}
	return &backends.Result{Status: backends.Optimal, X: claim.X, Duals: claim.Duals}, nil
}

// RoundAndCheck moves x within its bounds, rounds its integers, and reports
// whether the rows hold after that.
func (p *Problem) RoundAndCheck(x []float64) bool {
	if len(x) != len(p.Cost) {
		return false
	}
	for j := range x {
		x[j] = max(p.Lower[j], min(x[j], p.Upper[j])) + 0 // −0 + 0 is 0
	}
	for _, j := range p.Integers {
		x[j] = integer.Round(x[j])
	}
	activities, magnitudes := p.activities(x)
	for i, activity := range activities {
		allowed := tolerance + sumTolerance*magnitudes[i]
		if math.IsNaN(activity) || activity < p.RowLower[i]-allowed || activity > p.RowUpper[i]+allowed {
			return false
		}
	}
	return true
}

// cleanMultipliers zeroes those that are rounding error, or whose sign selects
// an absent row bound. It returns the size of the largest.
func (p *Problem) cleanMultipliers(y []float64) (largest float64) {
	for _, v := range y {
		largest = max(largest, math.Abs(v))
	}
	// A tiny multiplier still matters in a row of large coefficients.
	matters := make([]bool, len(y))
	for k, i := range p.Index {
		if math.Abs(y[i]*p.Value[k]) >= tolerance {
			matters[i] = true
		}
	}
	for i, v := range y {
		isNoise := math.Abs(v) <= zeroTolerance*largest && math.Abs(v) < tolerance && !matters[i]
		if isNoise || math.IsInf(minimiser(v, p.RowLower[i], p.RowUpper[i]), 0) {
			y[i] = 0
		}
	}
	return largest
}

// provesOptimal reports whether the duals y, which it cleans, leave no duality
// gap at the feasible point x. The gap is the sum of the violations of
// complementary slackness.
func (p *Problem) provesOptimal(x, y []float64) bool {
	if len(y) != len(p.RowLower) {
		return false
	}
	dualTolerance := tolerance + zeroTolerance*p.cleanMultipliers(y)
	var gap float64
	activities, magnitudes := p.activities(x)
	for i, v := range y {
		if v != 0 {
			slack := math.Abs(activities[i] - minimiser(v, p.RowLower[i], p.RowUpper[i]))
			gap += math.Abs(v) * max(0, slack-sumTolerance*magnitudes[i])
		}
	}
	for j, cost := range p.Cost {
		price, magnitude := p.price(j, y)
		reduced := cost - price
		if math.IsNaN(reduced) || math.Abs(reduced) > dualTolerance+sumTolerance*magnitude {
			gap += reduced * (x[j] - minimiser(reduced, p.Lower[j], p.Upper[j]))
		}
	}
	_, magnitude := p.Objective(x)
	return gap <= tolerance*(1+magnitude)
}

// provesInfeasible reports whether the checker accepts y, which it cleans, as a
// Farkas ray. A search discards a node on this verdict alone, so it is held to
// the same standard as a final answer.
func (p *Problem) provesInfeasible(y []float64) bool {
	if len(y) != len(p.RowLower) {
		return false
	}
	p.cleanMultipliers(y)
	_, err := integrality.CheckInfeasible(p.linear(), y)
	return integrality.Stands(err)
}

// attains reports whether x costs no more than the given objective.
func (p *Problem) attains(x []float64, objective float64) bool {
	value, magnitude := p.Objective(x)
	return value <= objective+tolerance+objectiveTolerance*magnitude
}

// minimiser returns the bound at which factor times a value is least.
func minimiser(factor, lower, upper float64) float64 {
	if factor < 0 {
		return upper
	}
	return lower
}
