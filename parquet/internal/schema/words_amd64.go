//go:build !purego

package schema

import (
	"math"
	"slices"

	"golang.org/x/sys/cpu"
)

const lanes = 8

// vectorKeys is scalarKeys for as many of the first words as the processor can take
// in vectors, which is several times as fast.
func vectorKeys(keys []uint64, plain []byte, zero, negatives uint64) (done int, low, high uint64) {
	if !cpu.X86.HasAVX512F || len(keys) < lanes {
		return 0, math.MaxUint64, 0
	}
	done = len(keys) / lanes * lanes
	var lows, highs [lanes]uint64
	keysAVX512(&keys[0], &plain[:8*done][0], done, zero, negatives, &lows, &highs)
	return done, slices.Min(lows[:]), slices.Max(highs[:])
}

// keysAVX512 takes n words, a positive multiple of lanes. Each lane has its own extremes.
//
//go:noescape
func keysAVX512(keys *uint64, plain *byte, n int, zero, negatives uint64, lows, highs *[lanes]uint64)
