package datatype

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

// Next returns the key after that of a number, which must not be the greatest.
func Next[K Ordered](k K) K { return step(k, 1) }

// Previous returns the key before that of a number, which must not be the least.
func Previous[K Ordered](k K) K { return step(k, -1) }

func step[K Ordered](k K, by int) K {
	key := KeyOf(k)
	key.Uint += uint64(by)
	digits := []byte(key.String)
	for i := len(digits) - 1; i >= 0 && by != 0; i-- {
		sum := int(digits[i]) + by
		digits[i], by = byte(sum), sum>>8
	}
	key.String = string(digits)
	return As[K](key)
}

// Detach gives string keys their own memory, so that they do not keep their batch alive.
func Detach[K Ordered](keys []K) {
	texts, _ := any(keys).([]string)
	for i, s := range texts {
		texts[i] = strings.Clone(s)
	}
}

// Detached is [Detach] for one key.
func Detached[K Ordered](k K) K {
	key := KeyOf(k)
	key.String = strings.Clone(key.String)
	return As[K](key)
}

// Extremes returns the least and the greatest key of a numeric type. A float's
// key lies outside them exactly if it is NaN.
func (t Type) Extremes() (least, greatest Key) {
	if size := t.wideSize(); size > 0 {
		return Key{String: strings.Repeat("\x00", size)}, Key{String: strings.Repeat("\xff", size)}
	}
	if t.Kind == Float {
		return Key{Uint: floatKey(math.Inf(-1))}, Key{Uint: floatKey(math.Inf(1))}
	}
	return Key{}, Key{Uint: math.MaxUint64}
}

// IsNaN reports whether the key is that of a NaN.
func (t Type) IsNaN(key Key) bool { return t.Kind == Float && math.IsNaN(keyFloat(key.Uint)) }

const signBit = 1 << 63

func intKey(i int64) uint64 { return uint64(i) ^ signBit }

func floatKey(x float64) uint64 { return bitsKey(math.Float64bits(x)) }

// bitsKey turns a double's sign and magnitude into two's complement, so −0 and +0 share a key.
func bitsKey(bits uint64) uint64 {
	negative := uint64(int64(bits) >> 63)
	return (bits ^ (negative | signBit)) - negative
}

func keyFloat(key uint64) float64 {
	if key >= signBit {
		return math.Float64frombits(key - signBit)
	}
	return -math.Float64frombits(signBit - key)
}
