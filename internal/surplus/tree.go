package surplus

import "math"

// Tree is a segment tree that adds to a run of values, and finds the least of
// one, in logarithmic time. Each node holds the least value below it, less the
// least value below its parent.
type Tree []int64

// plenty is beyond every surplus, and far from overflow.
const plenty = math.MaxInt64 / 4

// NewTree returns the tree of these values.
func NewTree(values []int64) Tree {
	leaves := 2
	for leaves < len(values)+2 {
		leaves *= 2
	}
	t := make(Tree, 2*leaves)
	for k := leaves; k < len(t); k++ {
		t[k] = plenty
	}
	copy(t[leaves+1:], values)
	for k := leaves - 1; k > 0; k-- {
		t.lift(k)
	}
	return t
}

// lift moves into node k what its children have in common.
func (t Tree) lift(k int) {
	common := min(t[2*k], t[2*k+1])
	t[2*k] -= common
	t[2*k+1] -= common
	t[k] += common
}

// Least returns the least of the values from to to−1, or a huge number if there is none.
func (t Tree) Least(from, to int32) int64 {
	if from == to {
		return plenty
	}
	// The walks go up from the leaves just outside the run.
	l, r := len(t)/2+int(from), len(t)/2+int(to)+1
	var left, right int64 = 2 * plenty, 2 * plenty
	for ; l^r != 1; l, r = l/2, r/2 {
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
	for ; l^r != 1; l, r = l/2, r/2 {
		if l%2 == 0 {
			t[l+1] += amount
		}
		if r%2 == 1 {
			t[r-1] += amount
		}
		t.lift(l / 2)
		t.lift(r / 2)
	}
	for k := l / 2; k > 0; k /= 2 {
		t.lift(k)
	}
}
