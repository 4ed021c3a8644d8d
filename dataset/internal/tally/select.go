package tally

import (
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// selectRanks sets each window to the value of its rank, among keys that follow so
// many smaller values. The ranks increase, and the keys are reordered.
func selectRanks[K node.Ordered](keys []K, before int64, ranks []int64, windows []Span[K]) {
	quickselect(keys, before, ranks, 2*bits.Len(uint(len(keys))))
	for i, rank := range ranks {
		key := keys[rank-before-1]
		windows[i] = Span[K]{key, key}
	}
}

// quickselect is Hoare's, for several ranks at once. It sorts what is left at the given depth.
func quickselect[K node.Ordered](keys []K, before int64, ranks []int64, depth int) {
	const short = 12
	for ; len(ranks) > 0; depth-- {
		if len(keys) <= short || depth == 0 {
			slices.Sort(keys)
			return
		}
		a, b, c := keys[len(keys)/4], keys[len(keys)/2], keys[len(keys)/4*3]
		pivot := max(min(a, b), min(max(a, b), c))
		less := partition(keys, pivot, false)
		ties := less == 0
		if ties {
			less = partition(keys, pivot, true)
		}
		within, _ := slices.BinarySearch(ranks, before+int64(less)+1)
		if !ties {
			quickselect(keys[:less], before, ranks[:within], depth-1)
		}
		keys, before, ranks = keys[less:], before+int64(less), ranks[within:]
	}
}

// partition moves the keys below the pivot to the front, or those up to it, and
// counts them. It is Lomuto's, which needs no branch.
func partition[K node.Ordered](keys []K, pivot K, inclusive bool) (n int) {
	if inclusive {
		for i, key := range keys {
			keys[i], keys[n] = keys[n], key
			n += integer.Bit(key <= pivot)
		}
		return n
	}
	for i, key := range keys {
		keys[i], keys[n] = keys[n], key
		n += integer.Bit(key < pivot)
	}
	return n
}
