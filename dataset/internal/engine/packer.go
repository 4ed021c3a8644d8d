package engine

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/tally"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/integer"
)

// tallyLoad is the values of some rows, sifted and in the order of their groups.
type tallyLoad[K node.Ordered] struct {
	*ranking[K]
	keys     []K
	gaps     []tally.Gap[K]
	segments []segment // of those two
	samples  []sample[K]
	yields   []yield[K]
}

// segment is one group's keys and gaps, and its counts outside the hull.
type segment struct {
	group        int32
	keys, gaps   int32
	below, above int32
}

type sample[K node.Ordered] struct {
	group int32
	key   K
}

func (l *tallyLoad[K]) bytes() int64 {
	const perLoad, perSegment = 512, 20
	return perLoad + l.keyBytes()*int64(cap(l.keys)+2*cap(l.gaps)) + perSegment*int64(cap(l.segments))
}

func (l *tallyLoad[K]) commit(ctx context.Context, task int) (err error) {
	if l.run.rereading {
		l.commitAgain()
	} else {
		err = l.commitFirst(ctx, task)
	}
	// The first loads of a run hold every value, and the later ones few.
	if cap(l.keys) <= 4*len(l.keys)+2*node.BatchRows {
		l.loads.Put(l)
	}
	return err
}

func (l *tallyLoad[K]) commitFirst(ctx context.Context, task int) error {
	m, observed := l.ranking, l.take(l.yields)
	for _, y := range l.yields {
		m.valuesSinceSieve += y.values
		if m.run.blocks[y.block].Mixed {
			m.taken += y.values
		}
	}
	var grown []*ranked[K]
	keys, gaps, least := l.keys, l.gaps, m.leastNarrowed()
	for _, s := range l.segments {
		g := m.group(s.group)
		if g.listed = true; !g.resolved {
			m.held -= g.tally.Memory()
			g.tally.Add(keys[:s.keys], tally.Sifted[K]{Below: s.below, Above: s.above, Gaps: gaps[:s.gaps]}, observed)
			m.held += g.tally.Memory()
			if g.lastTask != task {
				g.tasks, g.lastTask = g.tasks+1, task
			}
			if !m.run.sweeping && g.hasGrown(least) {
				grown = append(grown, g)
			}
		}
		keys, gaps = keys[s.keys:], gaps[s.gaps:]
	}
	for _, s := range l.samples {
		if g := m.groups[s.group]; !g.resolved {
			g.tally.AddSample(s.key)
		}
	}
	if m.isCrowded() {
		return errCrowded
	}
	for _, g := range grown {
		if err := ctx.Err(); err != nil {
			return err
		}
		if g.hasGrown(least) {
			m.held -= g.tally.Memory()
			m.narrow(g, math.MaxInt64)
			m.held += g.tally.Memory()
			m.staleSieves = true
		}
	}
	err := m.enforceLimit(ctx)
	if m.staleSieves && m.valuesSinceSieve >= valuesPerSieve*int64(len(m.groups)) {
		m.publish()
	}
	return err
}

func (l *tallyLoad[K]) commitAgain() {
	keys := l.keys
	for _, s := range l.segments {
		if g := l.group(s.group); s.keys > 0 && !g.resolved {
			g.tally.AddAgain(keys[:s.keys])
		}
		keys = keys[s.keys:]
	}
}

// valuesPerSieve is how many values pay for publishing one group's sieve.
const valuesPerSieve = 64

// publish tells the workers which values the tallies still want.
func (m *ranking[K]) publish() {
	sieves := make([]tally.Sieve[K], len(m.groups))
	for number, g := range m.groups {
		switch {
		case g == nil && !m.run.rereading:
			sieves[number].Hull = m.domain
		case g == nil || g.resolved || (m.run.rereading && !g.tally.Refilling()):
			sieves[number].Hull = m.domain.Empty()
		default:
			sieves[number] = g.tally.Sieve()
		}
	}
	m.sieves.Store(&sieves)
	m.staleSieves, m.valuesSinceSieve = false, 0
}

// tallyPacker only counts the values that their group's sieve holds back.
type tallyPacker[K node.Ordered] struct {
	*ranking[K]
	skipper tally.Skipper
	load    *tallyLoad[K]
	sieves  []tally.Sieve[K] // by group; those past the end want every value

	// The values in the hulls wait here, in the order of their rows.
	keys        []K // of the load's segments
	mixedKeys   []K
	mixedGroups []int32
	counts      [][3]int32 // for each group of the mixed rows: below, inside and above
}

func (m *ranking[K]) newPacker() packer { return &tallyPacker[K]{ranking: m} }

func (k *tallyPacker[K]) open(seed uint64) {
	l := k.loads.Get().(*tallyLoad[K])
	l.keys, l.gaps, l.segments, l.samples, l.yields = l.keys[:0], l.gaps[:0], l.segments[:0], l.samples[:0], l.yields[:0]
	k.load, k.sieves, k.skipper = l, *k.ranking.sieves.Load(), tally.NewSkipper(k.sampling, seed)
}

func (k *tallyPacker[K]) sieve(group int32) tally.Sieve[K] {
	if int(group) < len(k.sieves) {
		return k.sieves[group]
	}
	return tally.Sieve[K]{Hull: k.domain}
}

func (k *tallyPacker[K]) add(e *vector.Evaluator, block int) error {
	values, err := k.evaluate(e, block, &k.load.yields)
	if err != nil || len(values.Keys) == 0 {
		return err
	}
	group := k.run.states[block].group
	k.skipper.Pick(len(values.Keys), func(i int) {
		if values.Groups != nil {
			group = values.Groups[i]
		}
		k.load.samples = append(k.load.samples, sample[K]{group, tally.Detached(values.Keys[i])})
	})
	if values.Groups != nil {
		k.addMixed(values.Keys, values.Groups)
	} else {
		k.addGroup(values, group)
	}
	return nil
}

// addGroup takes values of one group.
func (k *tallyPacker[K]) addGroup(values vector.Values[K], group int32) {
	l := k.load
	if n := len(l.segments); n == 0 || l.segments[n-1].group != group {
		l.segments = append(l.segments, segment{group: group})
	}
	s, hull, before := &l.segments[len(l.segments)-1], k.sieve(group).Hull, len(k.keys)
	var below int
	switch {
	case values.High < hull.Low:
		below = len(values.Keys)
	case values.Low > hull.High:
	default:
		k.keys, below = tally.Sift(k.keys, values.Keys, hull)
		tally.Detach(k.keys[before:])
	}
	inside := len(k.keys) - before
	s.keys, s.below, s.above = s.keys+int32(inside), s.below+int32(below), s.above+int32(len(values.Keys)-below-inside)
}

// addMixed takes values and their groups.
func (k *tallyPacker[K]) addMixed(keys []K, groups []int32) {
	at(&k.counts, int32(k.run.grouper.End()-1))
	before := len(k.mixedKeys)
	k.mixedKeys, k.mixedGroups = slices.Grow(k.mixedKeys, len(keys)), slices.Grow(k.mixedGroups, len(keys))
	n := siftMixed(k.mixedKeys[before:][:len(keys)], k.mixedGroups[before:][:len(keys)], keys, groups, k.sieves, k.counts)
	k.mixedKeys, k.mixedGroups = k.mixedKeys[:before+n], k.mixedGroups[:before+n]
	tally.Detach(k.mixedKeys[before:])
}

// siftMixed is [tally.Sift] with a hull for each group. It returns how many values it kept.
func siftMixed[K node.Ordered](keptKeys []K, keptGroups []int32, keys []K, groups []int32, sieves []tally.Sieve[K], counts [][3]int32) (n int) {
	groups, keptGroups = groups[:len(keys)], keptGroups[:len(keptKeys)]
	for i, key := range keys {
		group, side := groups[i], 1
		if uint(group) < uint(len(sieves)) {
			hull := &sieves[group].Hull
			side = integer.Bit(key >= hull.Low) << integer.Bit(key > hull.High)
		}
		counts[group][side]++
		keptKeys[n], keptGroups[n] = key, group
		n += side & 1
	}
	return n
}

// close moves the values of mixed rows into the load, by a counting sort, and thins each segment.
func (k *tallyPacker[K]) close() load {
	l := k.load
	next := int32(len(k.keys))
	for group := range k.counts {
		count := &k.counts[group]
		if *count != [3]int32{} {
			l.segments = append(l.segments, segment{group: int32(group), below: count[0], keys: count[1], above: count[2]})
		}
		count[0], next = next, next+count[1] // now the place of the group's next key
	}
	keys, counts := slices.Grow(k.keys, len(k.mixedKeys))[:next], k.counts
	for i, key := range k.mixedKeys {
		place := &counts[k.mixedGroups[i]][0]
		keys[*place] = key
		*place++
	}
	k.counts, k.mixedKeys, k.mixedGroups = k.counts[:0], k.mixedKeys[:0], k.mixedGroups[:0]

	k.keys = keys[:0]
	for i := range l.segments {
		s, gapsBefore := &l.segments[i], len(l.gaps)
		var kept []K
		kept, l.gaps = k.sieve(s.group).Thin(keys[:s.keys], l.gaps)
		keys, l.keys = keys[s.keys:], append(l.keys, kept...)
		s.keys, s.gaps = int32(len(kept)), int32(len(l.gaps)-gapsBefore)
	}
	return l
}
