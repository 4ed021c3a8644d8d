package tally

import "math"

// spread is how much the batches that were added differ from each other. The more
// alike they are, the closer a bracket can be drawn round a rank.
type spread struct {
	squares float64 // the sum of each batch's size times its squared distance
	size    float64
}

// measure notes the Kolmogorov–Smirnov distance, at the ends of the cells, between
// the values that were just added and those before them. The mean of several
// batches varies less than one does, by their number.
func (t *Tally[K]) measure(before []int64, added, batches int64) {
	if len(t.cells) == 1 || added == t.total {
		return // there is nothing to compare
	}
	perAdded, perEarlier := 1/float64(added), 1/float64(t.total-added)
	var gap, distance float64
	for i, earlier := range before {
		gap += float64(t.cells[i].count-earlier)*perAdded - float64(earlier)*perEarlier
		distance = max(distance, math.Abs(gap))
	}
	t.spread.squares += float64(added) * float64(batches) * distance * distance
	t.spread.size += float64(added)
}

// Variance estimates, from above, the variance among the batches of the share of
// their values that lies below a key, for any key in a bracket.
func (t *Tally[K]) Variance() float64 {
	if t.spread.size == 0 {
		return 1
	}
	// Within a cell, the batches may differ unseen by as much as it holds.
	var largest int64
	for i := range t.cells {
		if t.cells[i].state == kept {
			largest = max(largest, t.cells[i].count)
		}
	}
	deviation := math.Sqrt(t.spread.squares/t.spread.size) + float64(largest)/float64(t.total)
	return deviation * deviation
}
