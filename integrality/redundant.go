package integrality

import "slices"

// reducer strikes out the lines that have no bearing on total unimodularity:
// those with at most one nonzero, and those that repeat another up to sign.
type reducer struct {
	m       *signMatrix
	gone    perLine[bool]
	length  perLine[int32]
	short   []line
	removed []Removal
}

func newReducer(m *signMatrix) *reducer {
	r := &reducer{m: m, gone: newPerLine[bool](m), length: newPerLine[int32](m)}
	for l := range m.all() {
		if *r.length.of(l) = int32(len(m.at(l))); len(m.at(l)) <= 1 {
			r.short = append(r.short, l)
		}
	}
	return r
}

// run removes lines until none is left to remove, or the effort is spent.
func (r *reducer) run(work *effort) {
	for before := none; before < len(r.removed) && work.left >= 0; {
		before = len(r.removed)
		for _, a := range bothAxes {
			r.removeShort()
			r.removeTwins(work, a)
		}
	}
}

func (r *reducer) remove(l line, twin int) {
	*r.gone.of(l) = true
	r.removed = append(r.removed, Removal{l.axis == columnAxis, int(l.index), twin})
	for _, e := range r.m.at(l) {
		crossing := line{l.axis.other(), e.index}
		if *r.length.of(crossing)--; *r.length.of(crossing) == 1 {
			r.short = append(r.short, crossing)
		}
	}
}

func (r *reducer) removeShort() {
	for k := 0; k < len(r.short); k++ {
		if l := r.short[k]; !*r.gone.of(l) {
			r.remove(l, none)
		}
	}
	r.short = r.short[:0]
}

func (r *reducer) removeTwins(work *effort, a axis) {
	first := make(map[uint64]int32)
	var entries, others []signed
	for index := range int32(len(r.m.lines[a])) {
		l := line{a, index}
		if !work.spend(1 + len(r.m.at(l))) {
			return
		}
		if *r.gone.of(l) {
			continue
		}
		entries = r.m.remainder(l, r.gone, entries)
		var hash uint64
		for _, e := range entries {
			hash = (hash ^ hash>>29 + uint64(4*int64(e.index)+int64(e.sign)+2)) * 0x9e3779b97f4a7c15
		}
		twin, found := first[hash]
		if !found {
			first[hash] = index
		} else if others = r.m.remainder(line{a, twin}, r.gone, others); slices.Equal(entries, others) {
			r.remove(l, int(twin))
		}
	}
}

// remainder returns what is left of a line, negated if it starts with −1.
func (m *signMatrix) remainder(l line, gone perLine[bool], buffer []signed) []signed {
	buffer = buffer[:0]
	var sign int8
	for _, e := range m.at(l) {
		if !gone[l.axis.other()][e.index] {
			if sign == 0 {
				sign = e.sign
			}
			buffer = append(buffer, signed{e.index, e.sign * sign})
		}
	}
	return buffer
}
