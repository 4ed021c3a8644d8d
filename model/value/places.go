package value

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// places numbers values by their order. The bounds get 0, 1, 2, …; a value that
// arrives later, such as a query's answer, gets a float64 between its neighbours'.
type places struct {
	bounds []Value // finite, distinct and sorted; never empty

	mu    sync.RWMutex
	later map[int][]point // sorted; under i are those between bounds[i-1] and bounds[i]
}

// point is a value with its coordinate.
type point struct {
	value Value
	x     float64
}

func newPlaces(ends []Value) *places {
	bounds := slices.DeleteFunc(slices.Clone(ends), Value.IsInf)
	slices.SortFunc(bounds, Value.Compare)
	return &places{bounds: slices.CompactFunc(bounds, func(v, w Value) bool { return v.Compare(w) == 0 }), later: map[int][]point{}}
}

// bound returns the i-th bound. One place before the first and after the last,
// it makes up a neighbour as far away as the bounds are wide.
func (p *places) bound(i int) point {
	last := len(p.bounds) - 1
	if i >= 0 && i <= last {
		return point{p.bounds[i], float64(i)}
	}
	span := p.bounds[last].Sub(p.bounds[0])
	if i < 0 {
		return point{p.bounds[0].Sub(span), -1}
	}
	return point{p.bounds[last].Add(span), float64(last + 1)}
}

// neighbours returns the points on either side of position at in a gap's later points.
func (p *places) neighbours(gap, at int) (below, above point) {
	below, above = p.bound(gap-1), p.bound(gap)
	later := p.later[gap]
	if at > 0 {
		below = later[at-1]
	}
	if at < len(later) {
		above = later[at]
	}
	return below, above
}

// minShare is the least part of the distance between its neighbours that a new
// point leaves on either side, for those that may follow it in a cluster.
const minShare = 1.0 / (1 << 16)

// coordinate returns the place of a finite value. If no float64 is left between
// its neighbours, it shares the place of one and exact is false.
func (p *places) coordinate(v Value) (x float64, exact bool) {
	gap, found := slices.BinarySearchFunc(p.bounds, v, Value.Compare)
	if found {
		return float64(gap), true
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	at, found := slices.BinarySearchFunc(p.later[gap], v, func(q point, v Value) int { return q.value.Compare(v) })
	if found {
		return p.later[gap][at].x, true
	}
	below, above := p.neighbours(gap, at)
	share := 0.5
	if v.Compare(below.value) > 0 && v.Compare(above.value) < 0 { // else it is beyond a made-up neighbour
		part := v.Sub(below.value).Float64()
		distance := above.value.Sub(below.value).Float64()
		share = min(max(part/distance, minShare), 1-minShare)
	}
	x = below.x + share*(above.x-below.x)
	if x <= below.x || x >= above.x {
		x = (below.x + above.x) / 2
	}
	if x <= below.x || x >= above.x {
		return x, false
	}
	p.later[gap] = slices.Insert(p.later[gap], at, point{v, x})
	return x, true
}

// value inverts coordinate. Between the places given out, it interpolates.
func (p *places) value(x float64) Value {
	gap := int(min(max(math.Ceil(x), 0), float64(len(p.bounds))))
	if x == float64(gap) && gap < len(p.bounds) {
		return p.bounds[gap]
	}
	p.mu.RLock()
	defer p.mu.RUnlock()
	at, found := slices.BinarySearchFunc(p.later[gap], x, func(q point, x float64) int { return cmp.Compare(q.x, x) })
	if found {
		return p.later[gap][at].value
	}
	below, above := p.neighbours(gap, at)
	distance := above.value.Sub(below.value).Float64()
	return below.value.Add(FromFloat(distance * (x - below.x) / (above.x - below.x)))
}
