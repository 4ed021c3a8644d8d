package solve

import (
	"math"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

const (
	// sumNoise is the relative error of an activity, a dual or a reduced cost
	// that is taken for noise.
	sumNoise = 1e-13

	// sumRoundoff is the error of an activity relative to its terms. It is small
	// enough that a big M hides no slack.
	sumRoundoff = 0x1p-48

	// activeNoise is that error, from a solver's values, in a row that has a dual.
	activeNoise = 1e-10
)

// addSensitivity gives a solution its activities and, if it is the optimum of a
// linear program, the duals that prove that and their reduced costs.
func addSensitivity(p *model.Linear, s *Solution) {
	if s.X == nil {
		return
	}
	var duals []float64
	if proof := s.Certificate.Sensitivity; proof != nil && s.Status == backends.Optimal {
		duals = shortDecimals(proof.Duals)
		s.Duals, s.ReducedCosts = duals, shortDecimals(proof.ReducedCosts)
	}
	s.Activities = make([]float64, len(p.Rows))
	for i, r := range p.Rows {
		noise := sumRoundoff
		if duals != nil && duals[i] != 0 {
			noise = activeNoise
		}
		s.Activities[i] = cleanActivity(r, s.X, noise)
	}
}

// cleanActivity returns the value of a row at x. One that is near a bound or
// zero, relative to its terms, is exactly that.
func cleanActivity(r model.Row, x []float64, noise float64) float64 {
	activity, magnitude := r.Activity(x)
	if activity == math.Trunc(activity) {
		return activity
	}
	for _, round := range [...]float64{r.Lower, r.Upper, 0} {
		if math.Abs(activity-round) <= noise*magnitude {
			return round
		}
	}
	return shortDecimal(activity, sumNoise)
}

// shortDecimals returns v, which may be nil, without the noise in its last digits.
func shortDecimals(v []float64) []float64 {
	if v == nil {
		return nil
	}
	short := make([]float64, len(v))
	for i, value := range v {
		short[i] = shortDecimal(value, sumNoise)
	}
	return short
}
