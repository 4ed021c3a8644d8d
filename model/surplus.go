// Package surplus adds up the rows of a problem at a solution, and removes from
// a solution what no row needs. A row's surplus is its activity less its demand.
//
// It serves the solvers. The checker adds up rows by itself.
package surplus

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/internal/base/radix"
	"github.com/pindown-opt/pindown/internal/base/runsum"
	"github.com/pindown-opt/pindown/model"
)

// Activity returns the value of a linear row at x, and the sum of the
// magnitudes of its terms, to which the roundoff in that value is proportional.
func Activity(terms []model.Term, x []float64) (activity, magnitude float64) {
	for _, t := range terms {
		term := t.Coef * x[t.Var]
		activity += term
		magnitude += math.Abs(term)
	}
	return activity, magnitude
}

// Value is a column's value. A float64 stands for the nearest integer.
type Value interface{ int64 | float64 }

// nearest rounds a float64 and leaves an int64 as it is, with no type switch:
// twice the fractional part truncates to ±1 exactly if that is at least a half.
func nearest[V Value](x V) int64 {
	truncated := int64(x)
	return truncated + int64(2*(x-V(truncated)))
}

// Of returns the surplus of each row at x.
func Of[V Value](p *model.Interval, x []V) []int64 {
	activity := runsum.New[int64](len(p.Demand))
	for j, c := range p.Columns {
		activity.Add(c.From, c.To, nearest(x[j])*p.WeightOf(j))
	}
	return lessDemand(p, activity)
}

// Max returns the surplus of each row with every column at its upper bound. A
// row for which that is negative cannot be met.
func Max(p *model.Interval) []int64 {
	activity := runsum.New[int64](len(p.Demand))
	for j, c := range p.Columns {
		activity.Add(c.From, c.To, p.UpperOf(j)*p.WeightOf(j))
	}
	return lessDemand(p, activity)
}

func lessDemand(p *model.Interval, activity runsum.Differences[int64]) []int64 {
	surplus := activity.Sums()
	for i, demand := range p.Demand {
		surplus[i] -= demand
	}
	return surplus
}

// FirstViolated returns the first row whose surplus is negative, or −1.
func FirstViolated(surplus []int64) int {
	for i, s := range surplus {
		if s < 0 {
			return i
		}
	}
	return -1
}

// Feasible reports whether x meets every row.
func Feasible[V Value](p *model.Interval, x []V) bool {
	for i, s := range Of(p, x) {
		if s < 0 || (s > 0 && p.IsEqual(i)) {
			return false
		}
	}
	return true
}

// pollInterval is the number of columns between two looks at the context.
const pollInterval = 4096

// DropRedundant lowers the columns that the entries refer to, by increasing key,
// as far as the rows allow. A feasible x stays so, even if the context ends. A
// short list is finished in any case.
func DropRedundant[V Value](ctx context.Context, p *model.Interval, x []V, columns []radix.Entry) {
	if len(columns) == 0 {
		return
	}
	if len(columns) <= pollInterval {
		ctx = context.WithoutCancel(ctx)
	}
	if radix.Sort(ctx, columns) != nil {
		return
	}
	surplus := NewTree(Of(p, x))
	for n, e := range columns {
		if n%pollInterval == 0 && ctx.Err() != nil {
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
