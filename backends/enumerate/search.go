package enumerate

import (
	"context"
	"slices"
)

// search finds the dearest set of columns that the slack allows to be left out.
type search struct {
	ctx     context.Context
	slack   []int64 // less the special columns that are left out
	special []column

	// starting has for each row the other columns that start there, the dearest
	// first. They all hold the last row, and no more than its slack are kept.
	starting [][]column

	out  []column // the special columns that are left out
	best []column
	paid float64 // for the columns that the search could leave out and best does not

	room          []int64
	kept, merging []column
	found         bool
	steps         int
}

// visit tries every way of leaving out more special columns, from the given one
// on, that keeps all rows coverable. It reports whether it finished.
func (s *search) visit(from int) bool {
	if !s.complete() {
		return false
	}
	for j := from; j < len(s.special); j++ {
		c := s.special[j]
		rows := s.slack[c.From:c.To]
		if slices.Contains(rows, 0) {
			continue
		}
		add(rows, -1)
		s.out = append(s.out, c)
		finished := s.visit(j + 1)
		s.out = s.out[:len(s.out)-1]
		if add(rows, 1); !finished {
			return false
		}
	}
	return true
}

func add(rows []int64, n int64) {
	for i := range rows {
		rows[i] += n
	}
}

// complete leaves out the dearest other columns that it can. Those that start
// by a row hold all later rows, and so share the least slack among them.
func (s *search) complete() bool {
	const pollEvery = 1 << 16
	least := s.slack[len(s.slack)-1]
	for i, slack := range slices.Backward(s.slack) {
		least = min(least, slack)
		s.room[i] = least
	}
	paid, out := 0.0, s.out
	for _, c := range s.special {
		if len(out) > 0 && out[0] == c {
			out = out[1:]
		} else {
			paid += c.Cost
		}
	}
	s.kept = s.kept[:0]
	for i, starting := range s.starting {
		if s.steps += 1 + len(s.kept); s.steps > pollEvery {
			if s.steps = 0; s.ctx.Err() != nil {
				return false
			}
		}
		if len(starting) == 0 {
			continue
		}
		s.merging = merge(s.merging[:0], s.kept, starting)
		n := min(int64(len(s.merging)), s.room[i])
		for _, c := range s.merging[n:] {
			paid += c.Cost
		}
		s.kept, s.merging = s.merging[:n], s.kept
	}
	if !s.found || paid < s.paid {
		s.found, s.paid, s.best = true, paid, append(append(s.best[:0], s.out...), s.kept...)
	}
	return true
}

// merge appends two lists to merged, keeping the dearest first.
func merge(merged, a, b []column) []column {
	for len(a) > 0 && len(b) > 0 {
		if a[0].Cost < b[0].Cost {
			a, b = b, a
		}
		merged, a = append(merged, a[0]), a[1:]
	}
	return append(append(merged, a...), b...)
}
