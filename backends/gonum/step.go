package gonum

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

const (
	// gainRange is the least gain of a candidate, relative to the greatest, and
	// gainPerturbation the relative amount by which each is perturbed. Their
	// product is well above the fixed tolerances of lp.Simplex.
	gainRange        = 1e-4
	gainPerturbation = 1e-5

	// maxStepRatio is how much longer than the largest finite slack a step may
	// be. lp.Simplex takes no infinite cost, so that stands in for one.
	maxStepRatio = 1e4

	// singleStepLimit stands in for an infinite slack when there is one candidate.
	// The program is then a ratio test, whose accuracy a huge number does not harm.
	singleStepLimit = 1e100

	// subproblemIterations limits the work of lp.Simplex, for each of its rows.
	// It usually takes two or three.
	subproblemIterations = 20
)

var (
	errUnbounded      = errors.New("nothing limits its step")
	errIterationLimit = errors.New("lp.Simplex reached its iteration limit")
)

// A limit is the constraint rates·t ≤ slack on the steps t. Where it is tight,
// the variable is in the state given.
type limit struct {
	variable int
	state    state
	rates    []float64
	slack    float64
}

// bestStep maximises gain·t within the limits, of which the first are t ≤ slack,
// and returns those that fix the optimum: as many as there are candidates.
//
// It hands lp.Simplex the dual program,
//
//	minimise Σ slack[l]·λ[l]  subject to  Σ rates[l]·λ[l] = gain,  λ ≥ 0,
//
// which has just one row for each candidate. Its first columns are the identity
// matrix, so it has full rank and a feasible basis to start from. Perturbing the gains
// keeps it from being degenerate, so the final basis is the support of λ.
func bestStep(entering []candidate, limits []limit, tolerance float64, random *rand.Rand) ([]limit, error) {
	count := len(entering)
	gain, start := make([]float64, count), make([]int, count)
	for k, c := range entering {
		gain[k] = c.gain / entering[0].gain * (1 + gainPerturbation*random.Float64())
		start[k] = k
	}
	longestStep := singleStepLimit
	if count > 1 {
		longestStep = maxStepRatio
		for _, l := range limits {
			if !math.IsInf(l.slack, 0) {
				longestStep = max(longestStep, maxStepRatio*l.slack)
			}
		}
	}
	slack := make([]float64, len(limits))
	for l := range limits {
		slack[l] = min(limits[l].slack, longestStep)
	}

	// The matrix is read up to three times before the first iteration.
	reads := count * (3*len(limits) + subproblemIterations*(count+1))
	subproblemTolerance := tolerance / 10 // stricter than the caller's own test
	weights, err := simplex(slack, &meteredMatrix{limits, reads}, gain, subproblemTolerance, start)
	if err != nil {
		return nil, err
	}
	var tight []limit
	for l, weight := range weights {
		if weight != 0 && math.IsInf(limits[l].slack, 0) {
			if count > 1 {
				return nil, errors.New("its step is too long")
			}
			return nil, errUnbounded
		}
		if weight != 0 {
			tight = append(tight, limits[l])
		}
	}
	if len(tight) != count {
		return nil, errors.New("lp.Simplex ended on a degenerate basis")
	}
	return tight, nil
}

// simplex is lp.Simplex with its panics, and those of its matrix, as errors.
func simplex(c []float64, a mat.Matrix, b []float64, tolerance float64, basis []int) (x []float64, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			x, err = nil, fmt.Errorf("%v", cause)
		}
	}()
	_, x, err = lp.Simplex(c, a, b, tolerance, basis)
	return x, err
}

// meteredMatrix has the rates of a limit in each column, and panics once it has
// been read too often. That is the only way to stop lp.Simplex, which can cycle,
// and which reads a column in every iteration.
type meteredMatrix struct {
	limits []limit
	reads  int // how many more are allowed
}

func (m *meteredMatrix) Dims() (rows, columns int) { return len(m.limits[0].rates), len(m.limits) }

func (m *meteredMatrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

func (m *meteredMatrix) At(i, j int) float64 {
	m.reads--
	if m.reads < 0 {
		panic(errIterationLimit)
	}
	return m.limits[j].rates[i]
}
