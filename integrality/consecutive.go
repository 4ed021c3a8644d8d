package integrality

import (
	"cmp"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// CheckConsecutiveOnes demands that each column of p be one run of ones, with
// the rows in the order given. Its [*Error] names the column and row at fault.
func CheckConsecutiveOnes(p *model.Linear) error {
	if err := p.Validate(); err != nil {
		return err
	}
	end := make([]int, len(p.Vars)) // the row after each run so far
	for i, r := range p.Rows {
		for _, t := range r.Terms {
			switch j := t.Var; {
			case t.Coef == 0:
			case t.Coef != 1:
				return reject(ConsecutiveOnes, i, j, "column %s has %v in row %s", p.VarName(j), t.Coef, p.RowName(i))
			case end[j] != 0 && end[j] != i:
				return reject(ConsecutiveOnes, end[j], j, "column %s has a gap at row %s", p.VarName(j), p.RowName(end[j]))
			default:
				end[j] = i + 1
			}
		}
	}
	return nil
}

// arrangement looks for an order of elements in which every set is a run, by
// refining an ordered partition in O(nonzeros · log elements).
//
// It starts from the largest set not yet placed, and goes on with the sets that
// span two classes. Such a set overlaps one already placed, so its position is
// forced (Fulkerson and Gross). When none is left, each remaining set lies in
// one class, within which the same is done again.
type arrangement struct {
	sets, holders [][]signed // the elements of each set, and the sets of each element

	elements, position, classOf []int32
	classes                     []class

	// The sets being placed cover the classes from first to last, and draw new
	// elements from the class pool.
	pool, first, last int32

	queued  []bool
	queue   []int32
	hits    []int32
	touched []int32
}

// class is elements[from:to], of which the first few may be marked.
type class struct {
	from, to, marked int32
	previous, next   int32
}

// consecutiveOrder returns the order, or nil if there is none.
func consecutiveOrder(work *effort, sets, holders [][]signed) []int32 {
	n := int32(len(holders))
	a := &arrangement{
		sets: sets, holders: holders, classOf: make([]int32, n), classes: []class{{to: n}},
		queued: make([]bool, len(sets)), hits: make([]int32, len(sets)),
	}
	for e := range n {
		a.elements, a.position = append(a.elements, e), append(a.position, e)
	}
	bySize := counting(len(sets))
	slices.SortStableFunc(bySize, func(s, t int) int { return cmp.Compare(len(sets[t]), len(sets[s])) })
	for _, s := range bySize {
		if a.queued[s] || len(sets[s]) < 2 {
			continue
		}
		if !work.spend(len(sets[s])) {
			return nil
		}
		a.queued[s] = true
		a.pool = a.mark(int32(s))[0]
		a.first = a.split(a.pool, a.pool)
		a.last = a.first
		for len(a.queue) > 0 {
			next := a.queue[0]
			if a.queue = a.queue[1:]; !work.spend(len(sets[next])) || !a.place(next) {
				return nil
			}
		}
	}
	// The classes form a ring, and class 0 is only ever a pool, so it is an end.
	var order []int32
	for c := int32(0); len(order) < int(n); c = a.classes[c].next {
		order = append(order, a.elements[a.classes[c].from:a.classes[c].to]...)
	}
	return order
}

// mark moves a set's elements to the front of their classes, and returns those.
func (a *arrangement) mark(set int32) []int32 {
	a.touched = a.touched[:0]
	for _, e := range a.sets[set] {
		c := &a.classes[a.classOf[e.index]]
		if c.marked == 0 {
			a.touched = append(a.touched, a.classOf[e.index])
		}
		from, to := a.position[e.index], c.from+c.marked
		displaced := a.elements[to]
		a.elements[from], a.elements[to] = displaced, e.index
		a.position[displaced], a.position[e.index] = from, to
		c.marked++
	}
	return a.touched
}

func (a *arrangement) full(c int32) bool {
	return a.classes[c].marked == a.classes[c].to-a.classes[c].from
}

// place refines the partition so that the set is a run, if it can be one.
func (a *arrangement) place(set int32) bool {
	touched := a.mark(set)
	grows := a.classes[a.pool].marked > 0
	touched = slices.DeleteFunc(touched, func(c int32) bool { return c == a.pool })
	left, right, run := touched[0], touched[0], 1
	for ; left != a.first && a.classes[a.classes[left].previous].marked > 0; run++ {
		left = a.classes[left].previous
	}
	for ; right != a.last && a.classes[a.classes[right].next].marked > 0; run++ {
		right = a.classes[right].next
	}
	if run != len(touched) || slices.ContainsFunc(touched, func(c int32) bool { return c != left && c != right && !a.full(c) }) {
		return false
	}

	toRight := grows && right == a.last && (left == right || a.full(right))
	toLeft := grows && !toRight
	if toLeft && (left != a.first || left != right && !a.full(left)) {
		return false
	}
	if (left != right || toRight) && !a.full(left) {
		if part := a.split(left, left); left == a.last {
			a.last = part
		}
	}
	if (left != right || toLeft) && !a.full(right) {
		if part := a.split(right, a.classes[right].previous); right == a.first {
			a.first = part
		}
	}
	for _, c := range touched {
		a.classes[c].marked = 0
	}
	if toRight {
		a.last = a.split(a.pool, a.last)
	} else if toLeft {
		a.first = a.split(a.pool, a.classes[a.first].previous)
	}
	return true
}

// split makes a class of the marked part of c, places it after another class,
// and queues the sets that now span both parts.
func (a *arrangement) split(c, after int32) int32 {
	old, part := a.classes[c], int32(len(a.classes))
	middle, next := old.from+old.marked, a.classes[after].next
	a.classes = append(a.classes, class{from: old.from, to: middle, previous: after, next: next})
	a.classes[after].next, a.classes[next].previous = part, part
	a.classes[c].from, a.classes[c].marked = middle, 0

	smaller := a.elements[old.from:middle]
	for _, e := range smaller {
		a.classOf[e] = part
	}
	if old.to-middle < old.marked {
		smaller = a.elements[middle:old.to]
	}
	for _, e := range smaller {
		for _, s := range a.holders[e] {
			a.hits[s.index]++
		}
	}
	for _, e := range smaller {
		for _, s := range a.holders[e] {
			if hits := int(a.hits[s.index]); hits > 0 && hits < len(a.sets[s.index]) && !a.queued[s.index] {
				a.queued[s.index] = true
				a.queue = append(a.queue, s.index)
			}
			a.hits[s.index] = 0
		}
	}
	return part
}

// positiveSigns returns a sign for each line that turns every nonzero into +1,
// and whether there is one.
func (m *signMatrix) positiveSigns() (perLine[int8], bool) {
	signs, seen := newPerLine[int8](m), newPerLine[bool](m)
	for start := range m.all() {
		if *seen.of(start) {
			continue
		}
		*signs.of(start) = 1
		for k, l := range m.connected(start, seen) {
			if m.stopped(k) {
				return signs, false
			}
			for _, e := range m.at(l) {
				crossing, wanted := &signs[l.axis.other()][e.index], e.sign**signs.of(l)
				if *crossing == -wanted {
					return signs, false
				}
				*crossing = wanted
			}
		}
	}
	return signs, true
}
