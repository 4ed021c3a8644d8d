package backends_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pindown-opt/pindown/backends"
)

func TestMayStop(t *testing.T) {
	absolute, relative := backends.Settings{AbsoluteGap: 2}, backends.Settings{RelativeGap: 0.25}
	assert.True(t, absolute.MayStop(10, 8))
	assert.False(t, absolute.MayStop(10, 7.5))
	assert.True(t, relative.MayStop(-8, -6), "when maximising")
	assert.False(t, relative.MayStop(8, 5.5))
	assert.False(t, relative.MayStop(math.Inf(1), 5), "without an incumbent")
	assert.False(t, relative.MayStop(8, math.Inf(-1)), "without a bound")
	assert.False(t, backends.Settings{}.MayStop(8, 8), "without a gap")
}

func TestLeastGapIsThatNearestToZero(t *testing.T) {
	c := backends.Settings{AbsoluteGap: 1, RelativeGap: 0.5}
	assert.Equal(t, 4.0, c.LeastGap(8, math.Inf(1)))
	assert.Equal(t, 3.0, c.LeastGap(-8, -6))
	assert.Equal(t, 1.0, c.LeastGap(-8, 6))
}

func TestAffineDecidesAndReportsAsTheCallerWould(t *testing.T) {
	var reported [2]float64
	progress := func(incumbent, bound float64) { reported = [2]float64{incumbent, bound} }
	original := func(z float64) float64 { return -2*(4*z+8) + 100 }
	for _, c := range []backends.Settings{{AbsoluteGap: 16, Progress: progress}, {RelativeGap: 0.5, Progress: progress}} {
		derived := c.Affine(-2, 100).Affine(4, 8)
		for incumbent := range 16 {
			for bound := range incumbent {
				i, b := float64(incumbent), float64(bound)
				assert.Equal(t, c.MayStop(original(i), original(b)), derived.MayStop(i, b))
				derived.Report(i, b)
				assert.Equal(t, [2]float64{original(i), original(b)}, reported)
			}
		}
	}
}
