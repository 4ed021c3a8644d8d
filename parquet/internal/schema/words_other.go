//go:build !amd64 || purego

package schema

import "math"

func vectorKeys([]uint64, []byte, uint64, uint64) (done int, low, high uint64) {
	return 0, math.MaxUint64, 0
}
