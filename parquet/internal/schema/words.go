package schema

import (
	"math"

	"github.com/pindown-opt/pindown/dataset/node"
)

// Every value of most columns passes through the loops of this file. So they find the
// extremes on their way, and take several values at once to shorten the chain of comparisons.

// wordKeys is ownKeys for 64-bit integers and doubles.
func (f *Field) wordKeys(keys []uint64, plain []byte) (low, high uint64) {
	var zero uint64 = node.SignBit
	if f.Encoding.Form == node.Unsigned {
		zero = 0
	}
	isFloat := f.Encoding.IsFloat()
	done, low, high := vectorKeys(keys, plain, zero, isFloat)
	keys, plain = keys[done:], plain[8*done:]
	var restLow, restHigh uint64
	if isFloat {
		restLow, restHigh = doubleKeys(keys, plain)
	} else {
		restLow, restHigh = integerKeys(keys, plain, zero)
	}
	return min(low, restLow), max(high, restHigh)
}

func integerKeys(keys []uint64, plain []byte, zero uint64) (low, high uint64) {
	low = math.MaxUint64
	key := func(word []byte) uint64 { return littleEndian.Uint64(word) ^ zero }
	i := 0
	for ; i < len(keys)-3; i += 4 {
		four, words := keys[i:i+4], plain[8*i:8*i+32]
		a, b, c, d := key(words), key(words[8:]), key(words[16:]), key(words[24:])
		four[0], four[1], four[2], four[3] = a, b, c, d
		low, high = min(low, min(min(a, b), min(c, d))), max(high, max(max(a, b), max(c, d)))
	}
	for ; i < len(keys); i++ {
		keys[i] = key(plain[8*i:])
		low, high = min(low, keys[i]), max(high, keys[i])
	}
	return low, high
}

func doubleKeys(keys []uint64, plain []byte) (low, high uint64) {
	low = math.MaxUint64
	key := func(word []byte) uint64 { return node.FloatKey(math.Float64frombits(littleEndian.Uint64(word))) }
	i := 0
	for ; i < len(keys)-1; i += 2 {
		two, words := keys[i:i+2], plain[8*i:8*i+16]
		a, b := key(words), key(words[8:])
		two[0], two[1] = a, b
		low, high = min(low, min(a, b)), max(high, max(a, b))
	}
	if i < len(keys) {
		keys[i] = key(plain[8*i:])
		low, high = min(low, keys[i]), max(high, keys[i])
	}
	return low, high
}
