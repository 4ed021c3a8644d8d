package engine

import (
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
)

// standing is what is known of one group's ranks.
type standing[K node.Ordered] struct {
	values            int64
	counted, resolved bool

	ranks   []int64
	windows []tally.Span[K]
	open    []int // those that have to narrow
}

// newStanding returns that of a group with so many values, whose windows say nothing.
func (s *series[K]) newStanding(g *Group, values int64) (st standing[K], err error) {
	st = standing[K]{values: values, counted: s.uncounted(g).unread == 0}
	if values == 0 {
		st.resolved = st.counted
		return st, nil
	}
	st.ranks, err = s.run.Ranks(values)
	switch {
	case err != nil && !st.counted && s.endless > 0:
		err = nil // the unread blocks may have enough
	case err != nil && len(g.Cells) > 0:
		var names []string
		for _, name := range s.run.Program.Names(g.Cells) {
			names = append(names, name.String())
		}
		err = fmt.Errorf("group %s: %w", phrase.List(names), err)
	}
	st.windows = slices.Repeat([]tally.Span[K]{s.domain}, len(st.ranks))
	return st, err
}

// judge finds the windows that are too wide.
func (st *standing[K]) judge(goal *Goal) {
	var inexact []int
	st.open = nil
	for i, window := range st.windows {
		if window.Low < window.High {
			inexact = append(inexact, i)
			if goal.TooWide == nil || goal.TooWide(node.KeyOf(window.Low), node.KeyOf(window.High)) {
				st.open = append(st.open, i)
			}
		}
	}
	if len(st.open) == 0 && len(inexact) > 0 && goal.Settled != nil && !goal.Settled(st.values, st.list()) {
		st.open = inexact
	}
	st.resolved = st.counted && len(st.open) == 0
}

func (st *standing[K]) list() []Window {
	windows := make([]Window, len(st.windows))
	for i, window := range st.windows {
		windows[i] = Window{st.ranks[i], node.KeyOf(window.Low), node.KeyOf(window.High)}
	}
	return windows
}

func (st *standing[K]) answer(a *Answer) {
	a.Values, a.Counted, a.Resolved, a.Windows = st.values, st.counted, a.Resolved && st.resolved, st.list()
}

func (st *standing[K]) dependsOn(low, high node.Key) bool {
	return low != high && slices.ContainsFunc(st.windows, spanOf[K](low, high).Contains)
}

func (st *standing[K]) openRanks() []int64 {
	var ranks []int64
	for _, i := range st.open {
		ranks = append(ranks, st.ranks[i])
	}
	return ranks
}
