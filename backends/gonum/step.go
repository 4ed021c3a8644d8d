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
	// gainRange is the least gain in a round, relative to the greatest, and
	// jitter the relative amount by which each is disturbed. Their product is
	// well above the fixed tolerances of lp.Simplex.
	gainRange = 1e-4
	jitter    = 1e-5

	// horizon is how much longer than the room of any limit a step may be.
	horizon = 1e4

	// iterations bounds the work of lp.Simplex for each of its rows. It
	// usually takes two or three.
	iterations = 20
)

var (
	errNoLimit  = errors.New("nothing limits its step")
	errOverwork = errors.New("lp.Simplex reached its bound on work")
)

// A limit is the constraint rates·t ≤ room on the steps t. Where it is tight,
// the variable is in the state given.
type limit struct {
	variable int
	state    state
	rates    []float64
	room     float64
}

// bestStep maximises gain·t within the limits, of which the first are t ≤ room,
// and returns those that fix the optimum: as many as there are candidates.
//
// It hands lp.Simplex the dual program,
//
//	minimise Σ room[l]·λ[l]  subject to  Σ rates[l]·λ[l] = gain,  λ ≥ 0,
//
// which has just one row for each candidate. Its first columns are the identity
// matrix, so it has full rank and a feasible basis to start from. The jitter keeps
// it from being degenerate, so the final basis is the support of λ.
func bestStep(released []candidate, limits []limit, tolerance float64, random *rand.Rand) ([]limit, error) {
	count := len(released)
	gain, start := make([]float64, count), make([]int, count)
	for k, c := range released {
		gain[k], start[k] = c.gain/released[0].gain*(1+jitter*random.Float64()), k
	}
	endless := 1e100 // a single step is a ratio test, which no size upsets
	if count > 1 {
		endless = horizon
		for _, l := range limits {
			if !math.IsInf(l.room, 0) {
				endless = max(endless, horizon*l.room)
			}
		}
	}
	room := make([]float64, len(limits))
	for l := range limits {
		room[l] = min(limits[l].room, endless)
	}

	// The matrix is read up to three times before the first iteration.
	reads := count * (3*len(limits) + iterations*(count+1))
	weights, err := simplex(room, &meteredMatrix{limits, reads}, gain, tolerance/10, start)
	if err != nil {
		return nil, err
	}
	var tight []limit
	for l, weight := range weights {
		if weight != 0 && math.IsInf(limits[l].room, 0) {
			if count > 1 {
				return nil, errors.New("its step is beyond the horizon")
			}
			return nil, errNoLimit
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
	reads  int // that are left
}

func (m *meteredMatrix) Dims() (rows, columns int) { return len(m.limits[0].rates), len(m.limits) }

func (m *meteredMatrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

func (m *meteredMatrix) At(i, j int) float64 {
	if m.reads--; m.reads < 0 {
		panic(errOverwork)
	}
	return m.limits[j].rates[i]
}
