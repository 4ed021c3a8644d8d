package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
)

// crowding finds the ranks of a term in very many groups. It reads every block, at least twice.
type crowding[K node.Ordered] struct {
	series[K]
	sample    []K
	crowd     *tally.Crowd[K]
	standings []standing[K] // by group
	seeking   bool          // the first reading is over
	loads     sync.Pool
}

func newCrowding[K node.Ordered](r *run, term int, sample []K) *crowding[K] {
	m := &crowding[K]{series: newSeries[K](r, term), sample: sample}
	m.crowd = tally.NewCrowd(m.domain, sample)
	m.loads.New = func() any { return &crowdLoad[K]{crowding: m} }
	return m
}

func (m *crowding[K]) successor(bool) measure { return newCrowding(m.run, m.term, m.sample) }

// assign takes no count from a summary, since a crowd knows no unread values.
func (m *crowding[K]) assign() {
	m.takeSummaries()
	for i := range m.blocks {
		if m.blocks[i].count > 0 {
			m.blocks[i].count = node.Unknown
		}
	}
	m.addExtents()
}

func (m *crowding[K]) required() []int { return m.unreadBlocks(func(int) bool { return true }) }
func (m *crowding[K]) choose() []int   { return nil }
func (m *crowding[K]) missed() bool    { return !m.resolved() }
func (m *crowding[K]) close() bool     { return m.crowd.Close() }

func (m *crowding[K]) reopen() (blocks []int) {
	isOpen := func(group int32) bool { return !m.standings[group].resolved }
	m.crowd.Reopen(isOpen, m.capacity())
	for i := range m.blocks {
		if m.blocks[i].values > 0 && (m.run.blocks[i].Mixed || isOpen(m.run.states[i].group)) {
			blocks = append(blocks, i)
		}
	}
	return blocks
}

func (m *crowding[K]) update(ctx context.Context) (err error) {
	isFirst := !m.seeking
	m.seeking = m.unread == 0
	if isFirst {
		for _, number := range m.crowd.Groups() {
			m.run.list(number)
		}
	}
	for _, g := range m.run.groups {
		if g == nil {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		st := at(&m.standings, g.number)
		if isFirst {
			if *st, err = m.newStanding(g, m.crowd.Total(g.number)+m.unreadRows(g)); err != nil {
				return err
			}
		}
		if isFirst && m.seeking && st.values > 0 {
			st.windows = m.crowd.Seek(g.number, st.ranks)
		}
		st.judge(m.goal)
	}
	return nil
}

func (m *crowding[K]) resolved() bool {
	isOpen := func(g *Group) bool { return !get(m.standings, g.number).resolved }
	return m.unread == 0 && !slices.ContainsFunc(m.run.arrived, isOpen)
}

func (m *crowding[K]) answer(g *Group, a *Answer) { new(get(m.standings, g.number)).answer(a) }

func (m *crowding[K]) dependsOn(int32, node.Key, node.Key) bool { return true }

// crowdLoad is values on their way to the crowd.
type crowdLoad[K node.Ordered] struct {
	*crowding[K]
	arrivals []tally.Arrival[K]
	yields   []yield[K]
}

func (l *crowdLoad[K]) bytes() int64 { return (8 + l.keyBytes()) * int64(cap(l.arrivals)) }

func (l *crowdLoad[K]) commit(context.Context, int) error {
	if !l.run.rereading {
		l.take(l.yields)
	}
	l.crowd.Add(l.arrivals)
	l.loads.Put(l)
	return nil
}

type crowdPacker[K node.Ordered] struct {
	*crowding[K]
	load   *crowdLoad[K]
	groups [node.BatchRows]int32
}

func (m *crowding[K]) newPacker() packer { return &crowdPacker[K]{crowding: m} }

func (k *crowdPacker[K]) open(uint64) {
	k.load = k.loads.Get().(*crowdLoad[K])
	k.load.arrivals, k.load.yields = k.load.arrivals[:0], k.load.yields[:0]
}

func (k *crowdPacker[K]) add(e *vector.Evaluator, block int) error {
	values, err := k.evaluate(e, block, &k.load.yields)
	if values.Groups == nil {
		values.Groups = k.groups[:len(values.Keys)]
		vector.Fill(values.Groups, k.run.states[block].group)
	}
	k.load.arrivals = k.crowd.Route(k.load.arrivals, values.Keys, values.Groups)
	return err
}

func (k *crowdPacker[K]) close() load { return k.load }
