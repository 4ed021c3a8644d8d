package tally

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/stretchr/testify/require"
)

// randomKeys returns keys in clusters of any width, among them the extremes.
func randomKeys(r *rand.Rand, n int) []uint64 {
	centres := []uint64{0, math.MaxUint64, r.Uint64(), r.Uint64()}[r.IntN(4):]
	shift := r.IntN(64)
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = centres[r.IntN(len(centres))] ^ r.Uint64()>>shift
	}
	return keys
}

func TestLocateAgreesWithBinarySearch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 1000 {
		lows := append(randomKeys(r, r.IntN(60)), 0)
		slices.Sort(lows)
		lows = slices.Compact(lows)
		keys := randomKeys(r, 20)
		for _, low := range lows {
			keys = append(keys, low-1, low, low+1)
		}
		var want []int32
		for _, key := range keys {
			want = append(want, int32(sort.Search(len(lows), func(i int) bool { return lows[i] > key })-1))
		}
		got := make([]int32, len(keys))
		newLocator(lows, math.MaxInt64).locate(got, keys)
		require.Equal(t, want, got, "lows %v", lows)
	}
}

func TestSiftAgreesWithItsDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 0))
	for range 1000 {
		keys := append(randomKeys(r, r.IntN(20)), 0, math.MaxUint64)
		hull := Span[uint64]{keys[r.IntN(len(keys))], keys[r.IntN(len(keys))]}
		r.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
		wantInside, wantBelow := []uint64{}, 0
		for _, key := range keys {
			if key < hull.Low {
				wantBelow++
			} else if key <= hull.High {
				wantInside = append(wantInside, key)
			}
		}
		inside, below := Sift(keys[:0], keys, hull)
		require.Equal(t, wantInside, inside)
		require.Equal(t, wantBelow, below)
	}
}
