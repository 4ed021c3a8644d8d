package gonum

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// corner has the limits t₀ ≤ 4, t ≥ 0, 2t₁ ≤ 12 and 3t₀ + 2t₁ ≤ 18.
func corner() []limit {
	return []limit{
		{0, atUpper, []float64{1, 0}, 4}, {1, atUpper, []float64{0, 1}, math.Inf(1)},
		{0, atLower, []float64{-1, 0}, 0}, {1, atLower, []float64{0, -1}, 0},
		{2, atUpper, []float64{0, 2}, 12}, {3, atUpper, []float64{3, 2}, 18},
	}
}

func TestBestStep(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	tight, err := bestStep([]candidate{{0, 1, 3}, {1, 1, 5}}, corner(), tolerance, random)
	require.NoError(t, err)
	assert.Equal(t, corner()[4:], tight)

	open := []limit{{0, atUpper, []float64{1}, math.Inf(1)}, {0, atLower, []float64{-1}, 0}}
	_, err = bestStep([]candidate{{0, 1, 1}}, open, tolerance, random)
	assert.ErrorIs(t, err, errUnbounded)
}

// Under a negative tolerance no vertex is good enough, as under a zero one at times.
func TestSimplexIsStopped(t *testing.T) {
	same := []limit{{rates: []float64{1}}, {rates: []float64{1}}}
	_, err := simplex([]float64{1, 1}, &meteredMatrix{same, 1000}, []float64{1}, -1, []int{0})
	assert.EqualError(t, err, errIterationLimit.Error())
}

func TestSimplexDoesNotPanic(t *testing.T) {
	tall := []limit{{rates: []float64{1, 1}}}
	_, err := simplex([]float64{1}, &meteredMatrix{tall, 1000}, []float64{1, 1}, tolerance, nil)
	assert.ErrorContains(t, err, "more equality constraints than variables")
}
