package weighted

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/rangemin"
	"github.com/pindown-opt/pindown/internal/base/runsum"
	"github.com/pindown-opt/pindown/model"
)

// domain is the range of values that are left to a column.
type domain struct {
	column       int32
	lower, upper int64
}

func (d domain) isFixed() bool { return d.lower == d.upper }

// subproblem is what remains of a problem when most columns are fixed. It is an
// interval problem again: its column k is how far the column of domains[k] is
// above its lower bound.
type subproblem struct {
	model.Interval
	domains []domain
	fixed   []domain // those that presolve has fixed
}

// maxPresolvePasses bounds the alternation of row and column reductions.
const maxPresolvePasses = 4

// newSubproblem returns the presolved subproblem of p in which the columns without
// a domain stay as in base. It reports false if presolve finds that infeasible.
func newSubproblem(ctx context.Context, p *model.Interval, base point, domains []domain) (q *subproblem, feasible bool) {
	q = &subproblem{domains: domains}
	released := runsum.New[int64](len(p.Demand)) // by lowering base to the lower bounds
	for _, d := range domains {
		c, weight := p.Columns[d.column], p.Weight[d.column]
		q.Columns = append(q.Columns, c)
		q.Weight = append(q.Weight, weight)
		q.Upper = append(q.Upper, d.upper-d.lower)
		released.Add(c.From, c.To, weight*(base.x[d.column]-d.lower))
	}
	q.Demand, q.Equal = released.Sums(), p.Equal
	for i := range q.Demand {
		q.Demand[i] -= base.surplus[i]
	}

	for pass := 0; pass < maxPresolvePasses && ctx.Err() == nil; pass++ {
		if !q.removeRedundantRows() {
			return nil, false
		}
		changed, feasible := q.tightenColumns()
		if !feasible {
			return nil, false
		}
		if !changed {
			break
		}
	}
	return q, true
}

// removeRedundantRows removes the rows that always hold, and those that a
// neighbour dominates. It reports false if a row without columns is violated.
func (q *subproblem) removeRedundantRows() (feasible bool) {
	// started[i] and ended[i] count the columns that have done so by row i.
	rows := len(q.Demand)
	started, ended := make([]int32, rows+1), make([]int32, rows+1)
	for _, c := range q.Columns {
		if c.From < c.To {
			started[c.From]++
			ended[c.To]++
		}
	}
	// Row a dominates row b if it demands as much of a subset of its columns.
	// They are a subset if a is earlier and none ends between the two, or if a
	// is later and none starts.
	dominates := func(a, b int) bool {
		noneStarts, noneEnds := started[a] == started[b], ended[a] == ended[b]
		if q.IsEqual(b) {
			sameColumns := noneStarts && noneEnds
			return sameColumns && q.IsEqual(a) && q.Demand[a] == q.Demand[b]
		}
		subset := (a < b && noneEnds) || (a > b && noneStarts)
		return subset && q.Demand[a] >= q.Demand[b]
	}

	var kept []int
	for i, demand := range q.Demand {
		started[i+1] += started[i]
		ended[i+1] += ended[i]
		holdsAtZero := demand == 0 || (demand < 0 && !q.IsEqual(i))
		switch empty := started[i] == ended[i]; {
		case empty && !holdsAtZero:
			return false
		case empty, holdsAtZero && !q.IsEqual(i):
			continue
		case len(kept) > 0 && dominates(kept[len(kept)-1], i):
			continue
		}
		for len(kept) > 0 && dominates(i, kept[len(kept)-1]) {
			kept = kept[:len(kept)-1]
		}
		kept = append(kept, i)
	}
	q.keepRows(kept, started)
	return true
}

// keepRows removes all rows but the given ones, which are in increasing order.
// It overwrites scratch, which has one entry more than there are rows.
func (q *subproblem) keepRows(kept []int, scratch []int32) {
	demand, equal := make([]int64, len(kept)), make([]bool, len(kept))
	keptBefore, k := scratch, 0
	for i := range keptBefore {
		keptBefore[i] = int32(k)
		if k < len(kept) && kept[k] == i {
			demand[k], equal[k] = q.Demand[i], q.IsEqual(i)
			k++
		}
	}
	for j := range q.Columns {
		c := &q.Columns[j]
		c.From, c.To = keptBefore[c.From], keptBefore[c.To]
	}
	q.Demand, q.Equal = demand, equal
}

// tightenColumns raises each column's lower bound to what some row needs of it,
// fixes those whose best value is plain from their cost, and removes the fixed ones.
func (q *subproblem) tightenColumns() (changed, feasible bool) {
	maxSurplus := q.MaxSurplus()
	if model.FirstViolated(maxSurplus) >= 0 {
		return false, false
	}
	slack, hasEquations := rangemin.New(maxSurplus), slices.Contains(q.Equal, true)
	raised := make([]int64, len(q.Columns))
	for k, c := range q.Columns {
		empty := c.From == c.To
		neverViolates := empty || !hasEquations
		switch {
		case empty && c.Cost >= 0:
			q.Upper[k] = 0
		case neverViolates && c.Cost <= 0:
			raised[k] = q.Upper[k]
		default:
			raised[k] = max(0, q.Upper[k]-slack.Min(c.From, c.To)/q.Weight[k])
		}
	}
	for i, s := range model.Surplus(&q.Interval, raised) {
		q.Demand[i] = -s
	}

	n := 0
	for k, d := range q.domains {
		d.lower, d.upper = d.lower+raised[k], d.lower+q.Upper[k]
		changed = changed || raised[k] > 0 || d.isFixed()
		if d.isFixed() {
			q.fixed = append(q.fixed, d)
			continue
		}
		q.domains[n], q.Upper[n] = d, d.upper-d.lower
		q.Columns[n], q.Weight[n] = q.Columns[k], q.Weight[k]
		n++
	}
	q.domains, q.Columns, q.Weight, q.Upper = q.domains[:n], q.Columns[:n], q.Weight[:n], q.Upper[:n]
	return changed, true
}

// atLowerBounds returns a copy of x with every column of the subproblem at its
// lower bound.
func (q *subproblem) atLowerBounds(x []int64) []int64 {
	x = slices.Clone(x)
	for _, d := range slices.Concat(q.fixed, q.domains) {
		x[d.column] = d.lower
	}
	return x
}
