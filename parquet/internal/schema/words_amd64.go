//go:build !purego

package schema

import (
	"math"
	"slices"

	"golang.org/x/sys/cpu"
)

const lanes = 8

// vectorKeys does as many of the first keys as the processor can do in vectors, which
// is several times as fast. The key of the integer 0 is zero.
func vectorKeys(keys []uint64, plain []byte, zero uint64, isFloat bool) (done int, low, high uint64) {
	if !cpu.X86.HasAVX512F || len(keys) < lanes {
		return 0, math.MaxUint64, 0
	}
	done = len(keys) / lanes * lanes
	var negatives uint64
	if isFloat {
		negatives = 1 << 63
	}
	var lows, highs [lanes]uint64
	keysAVX512(&keys[0], &plain[:8*done][0], done, zero, negatives, &lows, &highs)
	return done, slices.Min(lows[:]), slices.Max(highs[:])
}

// keysAVX512 takes n words, a positive multiple of lanes. The key of one is −word if
// it has a bit of negatives, and otherwise word ^ zero. Each lane has its own extremes.
//
//go:noescape
func keysAVX512(keys *uint64, plain *byte, n int, zero, negatives uint64, lows, highs *[lanes]uint64)
