package lu

// The directions in which a substitution goes through the pivots.
const (
	forwards  = 1
	backwards = -1
)

// A result with more than this share of nonzeros is found faster by a sweep than by a search.
const hypersparse = 0.08

// search is the scratch space of a depth-first search.
type search struct {
	visited  []bool
	stack    []frame
	finished []int32
}

type frame struct{ pivot, next int32 }

// substitute solves a triangular system in place. Each pivot's value, divided by the
// diagonal if there is one, is subtracted in the multiples that its list gives.
func (s *search) substitute(v *Vector, lists [][]Entry, order []int32, direction int, diagonal []float64) {
	if v.density < hypersparse && float64(len(v.Index)) < hypersparse*float64(len(lists)) {
		order, direction = s.reachable(v.Index, lists), backwards
	}
	first := 0
	if direction == backwards {
		first = len(order) - 1
	}
	values, index := v.Values, v.Index[:0]
	for at := first; uint(at) < uint(len(order)); at += direction {
		pivot := order[at]
		if pivot == hole {
			continue
		}
		x := values[pivot]
		if x == 0 { // as most are
			continue
		}
		if -negligible <= x && x <= negligible {
			values[pivot] = 0
			continue
		}
		if diagonal != nil {
			x /= diagonal[pivot]
			values[pivot] = x
		}
		index = append(index, pivot)
		for _, e := range lists[pivot] {
			values[e.Index] -= x * e.Value
		}
	}
	v.Index = index
}

// reachable returns the pivots that the lists lead to from the roots, each after all that it leads to.
func (s *search) reachable(roots []int32, lists [][]Entry) []int32 {
	visited, finished, stack := s.visited, s.finished[:0], s.stack[:0]
	for _, root := range roots {
		if visited[root] {
			continue
		}
		visited[root] = true
		for at := (frame{pivot: root}); ; {
			if list := lists[at.pivot]; int(at.next) < len(list) {
				child := list[at.next].Index
				at.next++
				if !visited[child] {
					visited[child] = true
					stack, at = append(stack, at), frame{pivot: child}
				}
				continue
			}
			finished = append(finished, at.pivot)
			if len(stack) == 0 {
				break
			}
			stack, at = stack[:len(stack)-1], stack[len(stack)-1]
		}
	}
	for _, pivot := range finished {
		visited[pivot] = false
	}
	s.finished, s.stack = finished, stack
	return finished
}
