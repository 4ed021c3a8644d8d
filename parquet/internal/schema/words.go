package schema

import (
	"math"

	"github.com/pindown-opt/pindown/dataset/node"
)

// wordKeys is ownKeys for 64-bit integers and doubles. Every value of most columns
// passes through it, so it finds the extremes on its way, and uses vectors if it can.
func (f *Field) wordKeys(keys []uint64, plain []byte) (low, high uint64) {
	var zero, negatives uint64
	if f.Encoding.Form != node.Unsigned {
		zero = node.SignBit
	}
	if f.Encoding.IsFloat() {
		negatives = node.SignBit
	}
	done, low, high := vectorKeys(keys, plain, zero, negatives)
	restLow, restHigh := scalarKeys(keys[done:], plain[8*done:], zero, negatives)
	return min(low, restLow), max(high, restHigh)
}

// scalarKeys gives a word the key −word if it has the sign bit of negatives, as
// [node.FloatKey] does, and otherwise word ^ zero. It takes words in fours, to shorten
// the chain of dependent comparisons.
func scalarKeys(keys []uint64, plain []byte, zero, negatives uint64) (low, high uint64) {
	key := func(bytes []byte) uint64 {
		word := littleEndian.Uint64(bytes)
		negate := uint64(int64(word&negatives) >> 63)
		return (word ^ (zero | negate)) - negate
	}
	low = math.MaxUint64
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
