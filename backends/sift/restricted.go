package sift

import (
	"context"
	"sort"

	"github.com/pindown-opt/pindown/internal/base/radix"
	"github.com/pindown-opt/pindown/model"
)

// restricted is the problem that the backend sees in one round: the rows of the
// working set and its free columns. Those of one run and one cost are merged.
type restricted struct {
	problem *model.Interval
	members []member
}

// member is a free column, with its run among the rows of the working set.
type member struct {
	model.Column
	index  int32 // in the problem that is being sifted
	merged int32 // its column in the restricted problem, or atUpper or atZero
}

// These mark a member whose value is known without the backend.
const (
	atUpper = -1 - iota
	atZero
)

// restrict builds the restricted problem.
//
// Among the columns of one run, an optimum leaves out the costliest first, and
// no more units than the least slack of the run's rows. The cheaper ones are thus
// at their upper bounds, and the backend need not see them. It does get the first
// column past that slack: that one is in use, so its reduced cost is not positive,
// and then neither is that of any cheaper one.
func (w *workingSet) restrict(ctx context.Context) (*restricted, error) {
	members, err := w.sortFree(ctx)
	if err != nil {
		return nil, err
	}
	p := &model.Interval{
		Demand:  make([]int64, len(w.rows)),
		Columns: make([]model.Column, 0, len(members)),
		Upper:   make([]int64, 0, len(members)),
	}
	slack := w.slack()
	leastSlack := rangeMinimum{values: slack}
	var slackLeft int64 // of the current run, with its costlier columns left out
	for n := range members {
		m := &members[n]
		if m.From == m.To {
			m.merged = atZero
			continue
		}
		if n == 0 || !m.hasRunOf(&members[n-1]) {
			slackLeft = leastSlack.over(m.From, m.To)
		}
		upper, last := w.UpperOf(int(m.index)), len(p.Columns)-1
		switch {
		case last >= 0 && p.Columns[last] == m.Column:
			p.Upper[last] += upper
			m.merged = int32(last)
		case slackLeft >= 0:
			p.Columns = append(p.Columns, m.Column)
			p.Upper = append(p.Upper, upper)
			m.merged = int32(last + 1)
		default:
			m.merged = atUpper
		}
		slackLeft -= upper
	}

	// Each row keeps its slack, so it demands the most that its columns can
	// supply, less that.
	maxActivity := p.MaxSurplus() // as the demands are still 0
	for i := range p.Demand {
		p.Demand[i] = maxActivity[i] - slack[i]
	}
	return &restricted{p, members}, nil
}

func (m *member) hasRunOf(other *member) bool { return m.From == other.From && m.To == other.To }

// rangeMinimum finds the least value in ranges whose ends do not decrease, with a
// monotonic stack.
type rangeMinimum struct {
	values []int64
	stack  []int32 // the indices before next whose value is below all later ones
	next   int32
}

func (r *rangeMinimum) over(from, to int32) int64 {
	for ; r.next < to; r.next++ {
		for len(r.stack) > 0 && r.values[r.stack[len(r.stack)-1]] >= r.values[r.next] {
			r.stack = r.stack[:len(r.stack)-1]
		}
		r.stack = append(r.stack, r.next)
	}
	first := sort.Search(len(r.stack), func(i int) bool { return r.stack[i] >= from })
	return r.values[r.stack[first]]
}

// sortFree orders the free columns by the end of their run, by its start, and
// by decreasing cost. Among equals the short ones come first and so are left out
// first, which violates fewer rows outside the working set. The sorts are stable,
// and go from the last of these keys to the first.
func (w *workingSet) sortFree(ctx context.Context) ([]member, error) {
	order := make([]radix.Entry, len(w.free))
	for n, j := range w.free {
		order[n] = radix.Entry{Key: float64(w.Columns[j].To - w.Columns[j].From), Ref: j}
	}
	if err := radix.Sort(ctx, order); err != nil {
		return nil, err
	}
	for n, e := range order {
		order[n].Key = -w.Columns[e.Ref].Cost
	}
	if err := radix.Sort(ctx, order); err != nil {
		return nil, err
	}
	members, scratch := make([]member, len(order)), make([]member, len(order))
	for n, e := range order {
		members[n] = member{Column: w.duals.project(w.Columns[e.Ref]), index: e.Ref}
	}
	countingSort(scratch, members, len(w.rows), func(m *member) int32 { return m.From })
	countingSort(members, scratch, len(w.rows), func(m *member) int32 { return m.To })
	return members, nil
}

// countingSort writes the members to sorted, stably, by keys from 0 to maxKey.
func countingSort(sorted, members []member, maxKey int, key func(*member) int32) {
	next := make([]int32, maxKey+2)
	for n := range members {
		next[key(&members[n])+1]++
	}
	for k := range maxKey + 1 {
		next[k+1] += next[k]
	}
	for n := range members {
		k := key(&members[n])
		sorted[next[k]] = members[n]
		next[k]++
	}
}

// adopt takes over the optimum of a restricted problem, and uses up its x. The
// value of a merged column goes to its members from the last one back.
func (w *workingSet) adopt(r *restricted, solution optimum) {
	for n := len(r.members) - 1; n >= 0; n-- {
		m := &r.members[n]
		x := w.UpperOf(int(m.index))
		switch m.merged {
		case atUpper:
		case atZero:
			x = 0
		default:
			x = min(x, int64(solution.x[m.merged]))
			solution.x[m.merged] -= float64(x)
		}
		w.set(int(m.index), x)
	}
	w.y = solution.y
}
