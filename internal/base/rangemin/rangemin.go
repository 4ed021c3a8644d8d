// Package rangemin keeps the least of any range of values, as ranges are added to.
package rangemin

import "math"

// Tree is a segment tree with range addition and range minimum, both in
// logarithmic time. Node k has the children 2k and 2k+1, and holds the minimum
// of its leaves less the minimum of its parent's. The values lie between two
// sentinel leaves.
type Tree []int64

// infinity is above every value, and far from overflow.
const infinity = math.MaxInt64 / 4

// New returns the tree of these values.
func New(values []int64) Tree {
	leaves := 2
	for leaves < len(values)+2 {
		leaves *= 2
	}
	t := make(Tree, 2*leaves)
	for k := leaves; k < len(t); k++ {
		t[k] = infinity
	}
	copy(t[leaves+1:], values)
	for k := leaves - 1; k > 0; k-- {
		t.normalise(k)
	}
	return t
}

// normalise moves the minimum of its children into node k.
func (t Tree) normalise(k int) {
	common := min(t[2*k], t[2*k+1])
	t[2*k] -= common
	t[2*k+1] -= common
	t[k] += common
}

// Min returns the least of the values from to to−1, or a huge number if there is none.
func (t Tree) Min(from, to int32) int64 {
	if from == to {
		return infinity
	}
	// Walk up from the leaves just outside the range. The inner sibling of a
	// node on either path lies inside it.
	l, r := len(t)/2+int(from), len(t)/2+int(to)+1
	var left, right int64 = 2 * infinity, 2 * infinity
	for ; !siblings(l, r); l, r = l/2, r/2 {
		if l%2 == 0 {
			left = min(left, t[l+1])
		}
		if r%2 == 1 {
			right = min(right, t[r-1])
		}
		left, right = left+t[l/2], right+t[r/2]
	}
	least := min(left, right)
	for k := l / 2; k > 0; k /= 2 {
		least += t[k]
	}
	return least
}

// Add adds to the values from to to−1.
func (t Tree) Add(from, to int32, amount int64) {
	l, r := len(t)/2+int(from), len(t)/2+int(to)+1
	for ; !siblings(l, r); l, r = l/2, r/2 {
		if l%2 == 0 {
			t[l+1] += amount
		}
		if r%2 == 1 {
			t[r-1] += amount
		}
		t.normalise(l / 2)
		t.normalise(r / 2)
	}
	for k := l / 2; k > 0; k /= 2 {
		t.normalise(k)
	}
}

func siblings(l, r int) bool { return l^r == 1 }
