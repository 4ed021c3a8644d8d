package weighted

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/internal/radix"
	"github.com/pindown-opt/pindown/model"
)

// stride is how many columns are trimmed without a look at the context.
const stride = 4096

// surplusOf returns by how much x exceeds the demand of each row.
func surplusOf(p *model.Interval, x []int64) []int64 {
	surplus := make([]int64, len(p.Demand)+1)
	for j, c := range p.Columns {
		supply := x[j] * p.Weight[j]
		surplus[c.From] += supply
		surplus[c.To] -= supply
	}
	var activity int64
	for i, d := range p.Demand {
		activity += surplus[i]
		surplus[i] = activity - d
	}
	return surplus[:len(p.Demand)]
}

// trim takes from x every unit that is not needed and does not pay, the dearest
// for its weight first. It reports false, and does nothing, if x is no solution.
// If the context ends, x is still a solution.
func trim(ctx context.Context, p *model.Interval, x []int64) bool {
	surplus := surplusOf(p, x)
	for i, s := range surplus {
		if s < 0 || s > 0 && p.IsEqual(i) {
			return false
		}
	}
	var used []radix.Entry
	for j, c := range p.Columns {
		if x[j] > 0 && c.Cost >= 0 {
			used = append(used, radix.Entry{Key: -c.Cost / float64(p.Weight[j]), Ref: int32(j)})
		}
	}
	if len(used) <= stride {
		ctx = context.WithoutCancel(ctx)
	}
	if radix.Sort(ctx, used) != nil {
		return true
	}
	room := newMinima(surplus)
	for k, e := range used {
		if k%stride == 0 && ctx.Err() != nil {
			break
		}
		c, w := p.Columns[e.Ref], p.Weight[e.Ref]
		if spare := min(x[e.Ref], room.least(c.From, c.To)/w); spare > 0 {
			x[e.Ref] -= spare
			room.add(c.From, c.To, -spare*w)
		}
	}
	return true
}

// minima is a segment tree that adds to a run of values, and finds the least of
// one, in logarithmic time. Each node holds the least value below it, less the
// least value below its parent.
type minima []int64

// plenty is beyond every surplus, and far from overflow.
const plenty = math.MaxInt64 / 4

func newMinima(values []int64) minima {
	leaves := 2
	for leaves < len(values)+2 {
		leaves *= 2
	}
	m := make(minima, 2*leaves)
	for k := leaves; k < len(m); k++ {
		m[k] = plenty
	}
	copy(m[leaves+1:], values)
	for k := leaves - 1; k > 0; k-- {
		m.lift(k)
	}
	return m
}

// lift moves into node k what its children have in common.
func (m minima) lift(k int) {
	common := min(m[2*k], m[2*k+1])
	m[2*k] -= common
	m[2*k+1] -= common
	m[k] += common
}

// least returns the least of the values from to to−1, or plenty if there is none.
func (m minima) least(from, to int32) int64 {
	if from == to {
		return plenty
	}
	// The walks go up from the leaves just outside the run.
	l, r := len(m)/2+int(from), len(m)/2+int(to)+1
	var left, right int64 = 2 * plenty, 2 * plenty
	for ; l^r != 1; l, r = l/2, r/2 {
		if l%2 == 0 {
			left = min(left, m[l+1])
		}
		if r%2 == 1 {
			right = min(right, m[r-1])
		}
		left, right = left+m[l/2], right+m[r/2]
	}
	least := min(left, right)
	for k := l / 2; k > 0; k /= 2 {
		least += m[k]
	}
	return least
}

func (m minima) add(from, to int32, amount int64) {
	l, r := len(m)/2+int(from), len(m)/2+int(to)+1
	for ; l^r != 1; l, r = l/2, r/2 {
		if l%2 == 0 {
			m[l+1] += amount
		}
		if r%2 == 1 {
			m[r-1] += amount
		}
		m.lift(l / 2)
		m.lift(r / 2)
	}
	for k := l / 2; k > 0; k /= 2 {
		m.lift(k)
	}
}
