package pindown

import (
	"context"
	"math"
	"math/bits"

	"github.com/pindown-opt/pindown/internal/radix"
	"github.com/pindown-opt/pindown/model"
)

// dropUnneeded leaves out the columns of cost zero that x can do without,
// shortest first. A solver has no reason to, but a user has to make each query.
func dropUnneeded(p *model.Interval, x []float64) {
	var free []radix.Entry
	for j, c := range p.Columns {
		if c.Cost == 0 && x[j] > 0.5 {
			free = append(free, radix.Entry{Key: float64(c.To - c.From), Ref: int32(j)})
		}
	}
	if free == nil {
		return
	}
	surplus := surpluses(p, x)
	for i := range surplus {
		if p.IsEqual(i) {
			surplus[i] = 0
		}
	}
	spare := newMinTree(surplus)
	_ = radix.Sort(context.Background(), free) // fails only if the context ends
	for _, e := range free {
		j, c := int(e.Ref), p.Columns[e.Ref]
		if n := min(int64(math.Round(x[j])), spare.least(int(c.From), int(c.To))/p.WeightOf(j)); n > 0 {
			x[j] -= float64(n)
			spare.add(int(c.From), int(c.To), -n*p.WeightOf(j))
		}
	}
}

// surpluses returns by how much x, rounded, exceeds each demand.
func surpluses(p *model.Interval, x []float64) []int64 {
	surplus := make([]int64, len(p.Demand)+1)
	for j, c := range p.Columns {
		supply := int64(math.RoundToEven(x[j])) * p.WeightOf(j)
		surplus[c.From] += supply
		surplus[c.To] -= supply
	}
	var cover int64
	for i, demand := range p.Demand {
		cover += surplus[i]
		surplus[i] = cover - demand
	}
	return surplus[:len(p.Demand)]
}

// minTree adds to ranges of an array and finds their minima, in logarithmic
// time. Node v has the children 2v and 2v+1, and holds the minimum below it
// less that below its parent. The array is the leaves, with one more on each side.
type minTree []int64

const plenty = math.MaxInt64 / 4

func newMinTree(values []int64) minTree {
	leaves := 1 << bits.Len(uint(len(values)+1))
	t := make(minTree, 2*leaves)
	for v := leaves; v < len(t); v++ {
		t[v] = plenty
	}
	copy(t[leaves+1:], values)
	for v := leaves - 1; v > 0; v-- {
		t.lift(2 * v)
	}
	return t
}

// lift moves the minimum of v and its sibling up into their parent.
func (t minTree) lift(v int) {
	least := min(t[v], t[v^1])
	t[v], t[v^1], t[v/2] = t[v]-least, t[v^1]-least, t[v/2]+least
}

// add and least climb from the two leaves just outside [from, to). The siblings
// that they pass on the inner side make up the range.
func (t minTree) add(from, to int, amount int64) {
	l, r := len(t)/2+from, len(t)/2+to+1
	for ; l > 1; l, r = l/2, r/2 {
		if r-l > 1 {
			t[l^1] += amount * int64(1-l&1)
			t[r^1] += amount * int64(r&1)
		}
		t.lift(l)
		t.lift(r)
	}
}

func (t minTree) least(from, to int) int64 {
	l, r := len(t)/2+from, len(t)/2+to+1
	var left, right int64 = plenty, plenty
	for ; l > 1; l, r = l/2, r/2 {
		if r-l > 1 && l&1 == 0 {
			left = min(left, t[l^1])
		}
		if r-l > 1 && r&1 == 1 {
			right = min(right, t[r^1])
		}
		left, right = left+t[l/2], right+t[r/2]
	}
	return min(left, right)
}
