package engine

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// counting counts a term's values below each cut. It reads only the blocks that straddle one, or have no count.
type counting[K node.Ordered] struct {
	series[K]
	cuts []K

	// A value's place is the number of cuts that it reaches.
	counts  []int64  // of the values that were read, for each group and place
	answers []Answer // by group
}

func newCounting[K node.Ordered](r *run, term int) *counting[K] {
	m := &counting[K]{series: newSeries[K](r, term)}
	for _, cut := range m.goal.Cuts {
		m.cuts = append(m.cuts, node.As[K](cut))
	}
	return m
}

func (m *counting[K]) successor(bool) measure { return newCounting[K](m.run, m.term) }

func (m *counting[K]) place(key K) (place int) {
	for n := len(m.cuts) + 1; n > 1; n -= n / 2 {
		place += n / 2 * integer.Bit(m.cuts[place+n/2-1] <= key)
	}
	return place
}

func (m *counting[K]) dependsOn(_ int32, low, high node.Key) bool {
	return m.place(node.As[K](low)) != m.place(node.As[K](high))
}

func (m *counting[K]) required() []int {
	return m.unreadBlocks(func(i int) bool {
		return m.blocks[i].count == node.Unknown || m.place(m.bounds[i].Low) != m.place(m.bounds[i].High)
	})
}

func (m *counting[K]) resolved() bool {
	return len(m.required()) == 0 && !slices.ContainsFunc(m.run.arrived, func(g *Group) bool { return !get(m.answers, g.number).Resolved })
}

func (m *counting[K]) choose() []int { return nil }
func (m *counting[K]) missed() bool  { return false }
func (m *counting[K]) reopen() []int { return nil }
func (m *counting[K]) close() bool   { return true }

// update puts each unread value at its block's high for the least count, and at its low for the most.
func (m *counting[K]) update(context.Context) error {
	places := len(m.cuts) + 1
	at(&m.counts, int32(max(len(m.run.groups), 1)*places-1))
	atHighs, atLows := slices.Clone(m.counts), slices.Clone(m.counts)
	for _, i := range m.unreadBlocks(func(i int) bool { return m.blocks[i].count != node.Unknown }) {
		first, unread := int(m.run.states[i].group)*places, max(m.blocks[i].count-m.blocks[i].values, 0)
		atHighs[first+m.place(m.bounds[i].High)] += unread
		atLows[first+m.place(m.bounds[i].Low)] += unread
	}
	for _, g := range m.run.arrived {
		a := Answer{Counted: m.uncounted(g).unread == 0, Below: make([]Count, 0, places)}
		a.Resolved = a.Counted
		count, first := Count{Most: m.unreadRows(g)}, int(g.number)*places
		for place := range places {
			count.Least, count.Most = count.Least+atHighs[first+place], count.Most+atLows[first+place]
			a.Below, a.Resolved = append(a.Below, count), a.Resolved && count.Least == count.Most
		}
		a.Values, a.Below = count.Most, a.Below[:len(m.cuts)]
		*at(&m.answers, g.number) = a
	}
	return nil
}

func (m *counting[K]) answer(g *Group, a *Answer) {
	own := get(m.answers, g.number)
	if m.run.Ranks == nil {
		a.Values, a.Counted = own.Values, own.Counted
	}
	a.Below, a.Resolved = own.Below, a.Resolved && own.Resolved
}

// countLoad is the counts of some rows, for each group and place.
type countLoad[K node.Ordered] struct {
	*counting[K]
	counts []int32
	yields []yield[K]
}

func (l *countLoad[K]) bytes() int64 { return 4 * int64(cap(l.counts)) }

func (l *countLoad[K]) commit(context.Context, int) error {
	l.take(l.yields)
	for i, count := range l.counts {
		if count > 0 {
			*at(&l.counting.counts, int32(i)) += int64(count)
			l.run.list(int32(i / (len(l.cuts) + 1)))
		}
	}
	return nil
}

type countPacker[K node.Ordered] struct {
	*counting[K]
	load *countLoad[K]
}

func (m *counting[K]) newPacker() packer { return &countPacker[K]{counting: m} }
func (k *countPacker[K]) open(uint64)    { k.load = &countLoad[K]{counting: k.counting} }
func (k *countPacker[K]) close() load    { return k.load }

func (k *countPacker[K]) add(e *vector.Evaluator, block int) error {
	values, err := k.evaluate(e, block, &k.load.yields)
	if err != nil || len(values.Keys) == 0 {
		return err
	}
	places := len(k.cuts) + 1
	at(&k.load.counts, int32(k.run.grouper.End()*places-1))
	counts := k.load.counts
	if values.Groups != nil {
		for i, key := range values.Keys {
			counts[int(values.Groups[i])*places+k.place(key)]++
		}
		return nil
	}
	counts = counts[int(k.run.states[block].group)*places:]
	for _, key := range values.Keys {
		counts[k.place(key)]++
	}
	return nil
}
