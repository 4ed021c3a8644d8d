package node

import (
	"cmp"
	"math"
	"strings"
)

// Ordered is the type of a key in bulk.
type Ordered interface{ uint64 | string }

// Key is a single key of either type. The field of the other type is zero.
type Key struct {
	Uint   uint64
	String string
}

// Compare returns −1, 0 or 1 as k is less than, equal to or greater than other.
func (k Key) Compare(other Key) int {
	return cmp.Or(cmp.Compare(k.Uint, other.Uint), strings.Compare(k.String, other.String))
}

// KeyOf wraps a key.
func KeyOf[K Ordered](k K) Key {
	if u, ok := any(k).(uint64); ok {
		return Key{Uint: u}
	}
	return Key{String: any(k).(string)}
}

// As unwraps a key.
func As[K Ordered](key Key) (k K) {
	switch p := any(&k).(type) {
	case *uint64:
		*p = key.Uint
	case *string:
		*p = key.String
	}
	return k
}

// SignBit is the key of 0, as a signed integer and as a float.
const SignBit = 1 << 63

// IntKey returns the key of a signed integer.
func IntKey(i int64) uint64 { return uint64(i) ^ SignBit }

// FloatKey returns the key of a float. It turns sign and magnitude into two's
// complement, so −0 and +0 share a key. Those of NaNs lie beyond the infinities'.
func FloatKey(x float64) uint64 {
	bits := math.Float64bits(x)
	negative := uint64(int64(bits) >> 63)
	return (bits ^ (negative | SignBit)) - negative
}

// KeyFloat is the inverse of [FloatKey].
func KeyFloat(key uint64) float64 {
	if key >= SignBit {
		return math.Float64frombits(key - SignBit)
	}
	return -math.Float64frombits(SignBit - key)
}

// MinMax returns the least and the greatest of one or more keys. It takes them in
// pairs, to halve the chain of dependent comparisons.
func MinMax[K Ordered](keys []K) (low, high K) {
	low, high = keys[0], keys[0]
	for i := len(keys) - 1; i > 0; i -= 2 {
		a, b := keys[i], keys[i-1]
		low, high = min(low, min(a, b)), max(high, max(a, b))
	}
	return low, high
}
