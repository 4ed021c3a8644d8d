package unimodular

import (
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// stepsPerLookup is what it costs to look a line up by its hash.
const stepsPerLookup = 16

// reducer does series-parallel reduction. It removes the lines that have no
// bearing on total unimodularity: those with at most one nonzero, and those that
// repeat another up to sign. The hash of a line's support is a sum over its
// nonzeros, so a removal updates it in constant time, and the reduction takes
// linear time.
type reducer struct {
	m        *ternary.Matrix
	removed  perLine[bool]
	removals []Removal

	remaining perLine[support]
	byHash    map[uint64]line // a line that once had each hash
	queue     []line
	signs     perLine[int8] // scratch for compare; zero between uses
}

// support describes the nonzeros that remain of a line.
type support struct {
	hash   uint64
	length int32
	queued bool
}

func newReducer(m *ternary.Matrix) *reducer {
	lines := m.Count(ternary.Row) + m.Count(ternary.Column)
	r := &reducer{
		m: m, removed: newPerLine[bool](m), remaining: newPerLine[support](m), signs: newPerLine[int8](m),
		byHash: make(map[uint64]line, lines), queue: make([]line, 0, lines),
	}
	for _, axis := range ternary.Axes {
		for index, entries := range m.Lines[axis] {
			l := line{axis, int32(index)}
			s := support{length: int32(len(entries)), queued: true}
			for _, e := range entries {
				s.hash += l.crossing(e).hash()
			}
			*r.remaining.of(l) = s
			r.queue = append(r.queue, l)
		}
	}
	return r
}

// hash mixes the bits of a line's number, by multiplying with an odd constant and
// folding the high half into the low one, twice.
func (l line) hash() uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15 // 2⁶⁴/φ
	h := (2*uint64(l.index) + uint64(l.axis) + 1) * goldenRatio
	h = (h ^ h>>32) * goldenRatio
	return h ^ h>>32
}

// run removes lines until none is left to remove. If two lines have the same
// support and are not equal up to sign, it returns their 2 by 2 violator.
func (r *reducer) run(limit *effort.Limit) Lines {
	limit.Spend(2 * r.m.Size())
	for len(r.queue) > 0 && limit.Spend(stepsPerLookup) {
		l := r.queue[0]
		r.queue = r.queue[1:]
		s := r.remaining.of(l)
		s.queued = false
		if s.length <= 1 {
			r.remove(l, none)
			continue
		}
		twin, found := r.byHash[s.hash]
		if !found || !r.mayBeTwins(l, twin) {
			r.byHash[s.hash] = l
			continue
		}
		limit.Spend(len(r.m.Lines[l.axis][l.index]) + len(r.m.Lines[twin.axis][twin.index]))
		sameSupport, equalAt, oppositeAt := r.compare(l, twin)
		switch {
		case !sameSupport:
		case equalAt == none || oppositeAt == none:
			r.remove(l, twin.index)
		default:
			var violator Lines
			violator[l.axis] = []int32{twin.index, l.index}
			violator[l.axis.Other()] = []int32{equalAt, oppositeAt}
			return violator
		}
	}
	return Lines{}
}

func (r *reducer) mayBeTwins(l, twin line) bool {
	if twin == l || twin.axis != l.axis || *r.removed.of(twin) {
		return false
	}
	s, t := r.remaining.of(l), r.remaining.of(twin)
	return s.hash == t.hash && s.length == t.length
}

// compare looks at what remains of two lines of equal length. It returns one place
// where they are equal and one where they are opposite, each none if there is none.
func (r *reducer) compare(l, twin line) (sameSupport bool, equalAt, oppositeAt int32) {
	across := l.axis.Other()
	for _, e := range r.m.Lines[l.axis][twin.index] {
		r.signs[across][e.Index] = e.Sign
	}
	sameSupport, equalAt, oppositeAt = true, none, none
	for _, e := range r.m.Lines[l.axis][l.index] {
		switch {
		case r.removed[across][e.Index]:
		case r.signs[across][e.Index] == e.Sign:
			equalAt = e.Index
		case r.signs[across][e.Index] == -e.Sign:
			oppositeAt = e.Index
		default:
			sameSupport = false
		}
	}
	for _, e := range r.m.Lines[l.axis][twin.index] {
		r.signs[across][e.Index] = 0
	}
	return sameSupport, equalAt, oppositeAt
}

func (r *reducer) remove(l line, twin int32) {
	*r.removed.of(l) = true
	r.removals = append(r.removals, Removal{Axis: l.axis, Index: l.index, Twin: twin})
	hash := l.hash()
	for _, e := range r.m.Lines[l.axis][l.index] {
		crossing := l.crossing(e)
		s := r.remaining.of(crossing)
		s.hash -= hash
		s.length--
		if !s.queued && !*r.removed.of(crossing) {
			s.queued = true
			r.queue = append(r.queue, crossing)
		}
	}
}
