package unimodular

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// minimalViolator shrinks a violator of m to a minimal one.
func (s *search) minimalViolator(m *ternary.Matrix, violator Lines) Lines {
	if violator.IsEmpty() {
		return violator
	}
	findViolator := func(sub *ternary.Matrix) Lines {
		_, violator := s.decompose(sub, anyMatrix)
		return violator
	}
	return s.shrink(m, union(violator), shrinking{axes: ternary.Axes[:], mostBatches: violator.count(), findFault: findViolator})
}

// shrinking says how a faulty submatrix is to be shrunk.
type shrinking struct {
	axes        []ternary.Axis // along which lines are deleted
	mostBatches int            // that the lines are split into; if there are no more lines, the result is minimal

	// findFault returns a faulty submatrix of its argument, or nothing. A matrix
	// must be faulty if a submatrix is, and a hole must have none that is.
	findFault func(*ternary.Matrix) Lines
}

// shrink deletes lines from a faulty submatrix for as long as it stays faulty: in
// large batches first and then in ever smaller ones, as delta debugging does. It
// returns nothing if the limit is exceeded.
func (s *search) shrink(m *ternary.Matrix, lines Lines, how shrinking) Lines {
	m = s.submatrix(m, lines)
	for batch := lines.count(); batch > 1 && !isHole(m); {
		longest := 0
		for _, axis := range how.axes {
			longest = max(longest, m.Count(axis))
		}
		batch = (min(batch, longest) + 1) / 2
		if longest/batch > how.mostBatches {
			break
		}
		for _, axis := range how.axes {
			for from := 0; from < m.Count(axis) && !isHole(m); {
				kept := allLines(m)
				kept[axis] = slices.Delete(kept[axis], from, min(from+batch, m.Count(axis)))
				fault := how.findFault(s.submatrix(m, kept))
				if s.limit.Exceeded() {
					return Lines{}
				}
				if fault.IsEmpty() {
					from += batch
					continue
				}
				kept = union(kept.pick(fault))
				from, _ = slices.BinarySearch(kept[axis], int32(from))
				lines = lines.pick(kept)
				m = s.submatrix(m, kept)
			}
		}
	}
	return lines
}
