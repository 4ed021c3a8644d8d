package rangemin

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTreeAgreesWithASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := int32(1); n <= 35; n++ {
		values := make([]int64, n)
		tree := New(values)
		for range 200 {
			from := random.Int32N(n)
			to, amount := from+1+random.Int32N(n-from), random.Int64N(21)-10
			require.Equal(t, slices.Min(values[from:to]), tree.Min(from, to))
			tree.Add(from, to, amount)
			for i := from; i < to; i++ {
				values[i] += amount
			}
		}
	}
}
