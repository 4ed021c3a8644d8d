package total

import (
	"context"
	"math/big"
	"math/bits"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

const (
	// fineBits is the precision at which rounded sizes are remembered.
	fineBits = 61

	// weightBits is the precision of an average rounded weight.
	weightBits = 30

	// totalBits keeps the rounded weights within MaxCount.
	totalBits = 52
)

// sizeFunc gives the exact size of an item, valid until its next call. Each
// goroutine makes its own.
type sizeFunc func(item int) *big.Int

// oversize marks an item that exceeds the capacity by itself.
const oversize = -1

// pack states that the sizes of the items left at 0 add up to at most capacity.
func (k *Knapsack) pack(ctx context.Context, n int, newSize func() sizeFunc, capacity *big.Int, cost func(item int) float64) error {
	all, err := summariseSizes(ctx, n, newSize, capacity)
	if err != nil {
		return err
	}
	binding := all.total.Cmp(capacity) > 0 // or else the first row is not needed
	unit, exact := all.unit()
	if binding && !exact {
		smaller, smallerCapacity, err := compressNoise(ctx, n, newSize, capacity, all)
		if err != nil {
			return err
		}
		if smaller != nil {
			return k.pack(ctx, n, smaller, smallerCapacity, cost)
		}
	}
	sizes := make([]int64, n)
	err = parallel.Blocks(ctx, n, func(from, to int) {
		size, units, rest := newSize(), new(big.Int), new(big.Int)
		for j := from; j < to; j++ {
			switch s := size(j); {
			case s.Cmp(capacity) > 0:
				sizes[j] = oversize
			case s.Sign() > 0 && binding:
				units.QuoRem(s, unit, rest)
				sizes[j] = units.Int64() + int64(rest.Sign()) // rounded up
			}
		}
	})
	if err != nil {
		return err
	}

	k.setColumns(sizes, all, binding, cost)
	if !binding {
		return nil
	}

	capacityUnits := new(big.Int).Quo(capacity, unit).Int64()
	totalUnits := new(big.Int).Quo(all.total, unit)
	if exact {
		k.Problem.Demand[0] = totalUnits.Int64() - capacityUnits
		return nil
	}
	precision := min(totalBits, weightBits+bits.Len(uint(all.fitting)))
	k.rounding = &rounding{sizes: k.Problem.Weight, capacity: capacityUnits, shift: totalUnits.BitLen() - precision}
	k.Problem = k.Restricted(nil)
	return nil
}

// setColumns gives the problem its rows, and a column for each item whose size is
// not 0. The demand of the binding row is left at 0. The weights overwrite sizes.
func (k *Knapsack) setColumns(sizes []int64, all sizeSummary, binding bool, cost func(item int) float64) {
	p, count := k.Problem, all.oversize
	if binding {
		p.Demand = append(p.Demand, 0)
		count += all.fitting
	}
	last := int32(len(p.Demand))
	if all.oversize > 0 {
		p.Demand = append(p.Demand, int64(all.oversize))
	}
	p.Columns, p.Weight, k.Items = make([]model.Column, 0, count), sizes[:0], make([]int32, 0, count)
	for j, size := range sizes {
		switch size {
		case 0:
			continue
		case oversize:
			p.Columns = append(p.Columns, model.Column{From: last, To: last + 1, Cost: cost(j)})
			p.Weight = append(p.Weight, 1)
		default:
			p.Columns = append(p.Columns, model.Column{To: 1, Cost: cost(j)})
			p.Weight = append(p.Weight, size)
		}
		k.Items = append(k.Items, int32(j))
	}
}

// sizeSummary describes the items that have a size.
type sizeSummary struct {
	fitting, oversize int
	total, gcd        *big.Int // of those that fit
}

func summariseSizes(ctx context.Context, n int, newSize func() sizeFunc, capacity *big.Int) (sizeSummary, error) {
	parts, err := parallel.Map(ctx, n, func(from, to int) sizeSummary {
		part, size := sizeSummary{total: new(big.Int), gcd: new(big.Int)}, newSize()
		for j := from; j < to; j++ {
			if s := size(j); s.Cmp(capacity) > 0 {
				part.oversize++
			} else if s.Sign() > 0 {
				part.add(sizeSummary{fitting: 1, total: s, gcd: s})
			}
		}
		return part
	})
	all := sizeSummary{total: new(big.Int), gcd: new(big.Int)}
	for _, part := range parts {
		if part.total != nil { // the context may have ended before it
			all.add(part)
		}
	}
	return all, err
}

func (s *sizeSummary) add(more sizeSummary) {
	s.fitting += more.fitting
	s.oversize += more.oversize
	s.total.Add(s.total, more.total)
	if !plainlyDivides(s.gcd, more.gcd) {
		s.gcd.GCD(nil, nil, s.gcd, more.gcd)
	}
}

// plainlyDivides reports whether a divides b, where one machine word can tell.
// That spares nearly every call of the slow big.Int.GCD.
func plainlyDivides(a, b *big.Int) bool {
	if a.Sign() == 0 || !a.IsUint64() {
		return false
	}
	return a.Uint64() == 1 || (b.IsUint64() && b.Uint64()%a.Uint64() == 0)
}

// unit returns the unit in which to count the sizes: their greatest common
// divisor if they then fit in a problem, and otherwise the fine unit, in which
// their total has fineBits bits.
func (s *sizeSummary) unit() (unit *big.Int, exact bool) {
	limit := big.NewInt(model.MaxCount - int64(s.oversize))
	limit.Mul(limit, s.gcd)
	if s.total.Cmp(limit) <= 0 {
		return s.gcd, true
	}
	unit = new(big.Int).Rsh(s.total, fineBits)
	return unit.Add(unit, big.NewInt(1)), false
}

// rounding remembers the first row of a knapsack more finely than a problem can.
type rounding struct {
	sizes    []int64 // of each column, in fine units, rounded up
	capacity int64   // in fine units, rounded down
	shift    int     // a unit of weight is 2^shift fine units
}

// Exact reports whether Problem is the true problem, with nothing rounded.
func (k *Knapsack) Exact() bool { return k.rounding == nil }

// Coarse returns the knapsack with its weights rounded to the given number of
// bits, for a solver that works in floating point. That is k itself if they have
// no more.
func (k *Knapsack) Coarse(precision int) *Knapsack {
	var largest, total int64
	for j, c := range k.Problem.Columns {
		if c.From == 0 {
			largest = max(largest, k.Problem.Weight[j])
			total += k.Problem.Weight[j]
		}
	}
	excess := bits.Len64(uint64(largest)) - max(precision, 1)
	if excess <= 0 {
		return k
	}
	r := rounding{sizes: k.Problem.Weight, capacity: total - k.Problem.Demand[0]}
	if !k.Exact() {
		r = *k.rounding
	}
	r.shift += excess
	coarse := *k
	coarse.rounding = &r
	coarse.Problem = coarse.Restricted(nil)
	return &coarse
}

// Restricted returns a problem with the columns of Problem, all of whose
// solutions solve the true problem. Its rounding errors add up only over the
// columns in which a solution differs from near, which may be nil.
func (k *Knapsack) Restricted(near []float64) *model.Interval { return k.round(near, false) }

// Relaxed is like [Knapsack.Restricted], but every solution of the true problem
// solves it, so its optimum is a lower bound.
func (k *Knapsack) Relaxed(near []float64) *model.Interval { return k.round(near, true) }

// round returns the restriction or the relaxation with coarse weights.
//
// A restriction may overstate a weight freely, but has to take any understatement
// off the capacity; a relaxation is the reverse. Columns that are 1 in near are
// rounded in the free direction. Those that are 0, and so packed, are rounded in
// the other, where the change of the capacity cancels their error while they stay.
func (k *Knapsack) round(near []float64, relax bool) *model.Interval {
	r := k.rounding
	if r == nil {
		return k.Problem
	}
	p := &model.Interval{Demand: slices.Clone(k.Problem.Demand), Columns: k.Problem.Columns, Weight: slices.Clone(r.sizes)}
	capacity, total := r.capacity, int64(0)
	for j, size := range r.sizes {
		if p.Columns[j].From > 0 {
			continue
		}
		if relax {
			size-- // it was rounded up
		}
		weight := size >> r.shift
		roundUp := isChosen(near, j)
		if relax {
			roundUp = !roundUp
		}
		inexact := weight<<r.shift < size
		if weight == 0 || (roundUp && inexact) {
			weight++
		}
		excess := weight<<r.shift - size
		if relax {
			capacity += max(excess, 0)
		} else {
			capacity += min(excess, 0)
		}
		p.Weight[j] = weight
		total += weight
	}
	p.Demand[0] = total - max(capacity, 0)>>r.shift
	return p
}
