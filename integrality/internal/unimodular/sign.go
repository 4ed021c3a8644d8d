package unimodular

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// This file finds the ε of a 3-sum. Call a line marked if it crosses the other
// side. A chordless path within one side, from a marked row to a marked column,
// shrinks by pivots to a single entry, which for the other side's part is ε.

// markedPath is such a path, and that entry with the markers' signs divided out.
type markedPath struct {
	lines Lines
	sign  int8
}

// findSign sets ε, and adds to the stand-ins what is needed to make both the 0 and
// the ε of a marker row. If the two sides disagree on ε, their paths form an odd
// hole, which it returns.
func (s *separation) findSign() Lines {
	var paths [2]markedPath
	for side := range 2 {
		paths[side] = s.markedEntry(side)
		detour := s.detour(side)
		if paths[side].sign == 0 {
			paths[side] = detour
		}
		// Where all marked entries equal ε, a detour pivots one of them to 0.
		zero := s.entryOtherThan(side, paths[side].sign)
		if zero.IsEmpty() {
			zero = detour.lines
		}
		s.standIns = union(s.standIns, paths[side].lines, zero)
	}
	if paths[0].sign != paths[1].sign {
		return union(paths[0].lines, paths[1].lines)
	}
	s.sum.Sign = paths[0].sign
	return Lines{}
}

func (s *separation) isMarked(l line, side int) bool {
	return *s.sides.of(l) == side && *s.markers.of(l) != 0
}

func (s *separation) markedLines(side int, axis ternary.Axis) []int32 {
	return slices.DeleteFunc(slices.Clone(s.sum.Parts[side].Lines[axis]), func(index int32) bool {
		return s.markers[axis][index] == 0
	})
}

// markedEntry returns a path of one nonzero, or one with the sign 0 if there is none.
func (s *separation) markedEntry(side int) markedPath {
	for _, i := range s.markedLines(side, ternary.Row) {
		for _, e := range s.m.Lines[ternary.Row][i] {
			if s.isMarked(line{ternary.Column, e.Index}, side) {
				return markedPath{Lines{{i}, {e.Index}}, s.markers[ternary.Row][i] * e.Sign * s.markers[ternary.Column][e.Index]}
			}
		}
	}
	return markedPath{}
}

// entryOtherThan returns a marked row and a marked column whose entry, with the
// markers' signs divided out, differs from the given sign; or nothing.
func (s *separation) entryOtherThan(side int, sign int8) Lines {
	columns := s.markedLines(side, ternary.Column)
	for _, i := range s.markedLines(side, ternary.Row) {
		dense := make([]int8, s.m.Count(ternary.Column))
		for _, e := range s.m.Lines[ternary.Row][i] {
			dense[e.Index] = e.Sign
		}
		for _, j := range columns {
			if s.markers[ternary.Row][i]*dense[j]*s.markers[ternary.Column][j] != sign {
				return Lines{{i}, {j}}
			}
		}
	}
	return Lines{}
}

// detour returns a shortest path that uses no entry of a marked row in a marked
// column. If those entries are all 0, or all ε, there is one: otherwise the side
// would fall into two that each cross the rest with rank 1, a 2-separation.
func (s *separation) detour(side int) markedPath {
	type visit struct {
		from int32
		sign int8 // of the path so far; 0 if the line is not reached
	}
	visits := newPerLine[visit](s.m)
	var queue []line
	for _, i := range s.markedLines(side, ternary.Row) {
		visits[ternary.Row][i] = visit{from: none, sign: s.markers[ternary.Row][i]}
		queue = append(queue, line{ternary.Row, i})
	}
	for ; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for _, e := range s.m.Lines[from.axis][from.index] {
			to := from.crossing(e)
			isMarkedEntry := s.isMarked(from, side) && s.isMarked(to, side)
			if *s.sides.of(to) != side || visits.of(to).sign != 0 || isMarkedEntry {
				continue
			}
			sign := visits.of(from).sign * e.Sign
			if to.axis == ternary.Row {
				sign = -sign // the path's inner rows each take a pivot
			}
			*visits.of(to) = visit{from: from.index, sign: sign}
			if !s.isMarked(to, side) {
				queue = append(queue, to)
				continue
			}
			path := markedPath{sign: sign * *s.markers.of(to)}
			for l := to; l.index != none; l = (line{l.axis.Other(), visits.of(l).from}) {
				path.lines[l.axis] = append(path.lines[l.axis], l.index)
			}
			return path
		}
	}
	return markedPath{}
}
