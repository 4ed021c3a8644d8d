package model

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/radix"
	"github.com/pindown-opt/pindown/internal/base/rangemin"
	"github.com/pindown-opt/pindown/internal/base/runsum"
)

// These sums serve the solvers. The checker adds up rows by itself.

// Activity returns the value of the row at x in floating point, and the sum of the
// magnitudes of its terms, to which the roundoff in that value is proportional.
func (r Row) Activity(x []float64) (activity, magnitude float64) {
	for _, t := range r.Terms {
		term := t.Coef * x[t.Var]
		activity += term
		magnitude += math.Abs(term)
	}
	return activity, magnitude
}

// nearest rounds a float64 and leaves an int64 as it is, with no type switch:
// twice the fractional part truncates to ±1 exactly if that is at least a half.
func nearest[V int64 | float64](x V) int64 {
	truncated := int64(x)
	return truncated + int64(2*(x-V(truncated)))
}

// Surplus returns each row's activity at x less its demand. A float64 in x stands
// for the nearest integer.
func Surplus[V int64 | float64](p *Interval, x []V) []int64 {
	activity := runsum.New[int64](len(p.Demand))
	for j, c := range p.Columns {
		activity.Add(c.From, c.To, nearest(x[j])*p.WeightOf(j))
	}
	return p.lessDemand(activity)
}

// MaxSurplus returns the surplus of each row with every column at its upper bound.
// A row for which that is negative cannot be met.
func (p *Interval) MaxSurplus() []int64 {
	activity := runsum.New[int64](len(p.Demand))
	for j, c := range p.Columns {
		activity.Add(c.From, c.To, p.UpperOf(j)*p.WeightOf(j))
	}
	return p.lessDemand(activity)
}

func (p *Interval) lessDemand(activity runsum.Differences[int64]) []int64 {
	surplus := activity.Sums()
	for i, demand := range p.Demand {
		surplus[i] -= demand
	}
	return surplus
}

// FirstViolated returns the first row whose surplus is negative, or −1.
func FirstViolated(surplus []int64) int {
	return slices.IndexFunc(surplus, func(s int64) bool { return s < 0 })
}

// Meets reports whether x meets every row.
func Meets[V int64 | float64](p *Interval, x []V) bool {
	for i, s := range Surplus(p, x) {
		if s < 0 || (s > 0 && p.IsEqual(i)) {
			return false
		}
	}
	return true
}

// DropRedundant lowers the columns of a solution x as far as the rows allow, by
// increasing key. It leaves those for which key reports false. If the context ends,
// x is still a solution; a short list of columns is finished in any case.
func DropRedundant[V int64 | float64](ctx context.Context, p *Interval, x []V, key func(column int) (float64, bool)) {
	const columnsPerPoll = 4096
	var columns []radix.Entry
	for j := range x {
		if nearest(x[j]) <= 0 {
			continue
		}
		if k, ok := key(j); ok {
			columns = append(columns, radix.Entry{Key: k, Ref: int32(j)})
		}
	}
	if len(columns) <= columnsPerPoll {
		ctx = context.WithoutCancel(ctx)
	}
	if len(columns) == 0 || !Meets(p, x) || radix.Sort(ctx, columns) != nil {
		return
	}
	surplus := rangemin.New(Surplus(p, x))
	for n, e := range columns {
		if n%columnsPerPoll == 0 && ctx.Err() != nil {
			return
		}
		c, weight := p.Columns[e.Ref], p.WeightOf(int(e.Ref))
		redundant := min(nearest(x[e.Ref]), surplus.Min(c.From, c.To)/weight)
		if redundant > 0 {
			x[e.Ref] -= V(redundant)
			surplus.Add(c.From, c.To, -redundant*weight)
		}
	}
}
