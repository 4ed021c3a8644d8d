package tally

import (
	"slices"
	"sort"

	"github.com/pindown-opt/pindown/dataset/node"
)

// Forecast is how many of all values, read or not, may lie below some key.
type Forecast struct{ Least, Likely, Most float64 }

// Outlook says which cells are worth keeping.
type Outlook[K node.Ordered] struct {
	Ranks []int64 // in increasing order

	// Forecast is given a key, and how many of the tally's values are below it.
	Forecast func(key K, below int64) Forecast

	// Separate, if not nil, says whether a cell with no values is still worth a
	// count of its own. That costs time, and gives narrower windows before the end.
	Separate func(Span[K]) bool
}

const (
	// cellsPerRank is how finely a bracket is cut, and so how closely it can narrow.
	cellsPerRank, cellsPerRankIfSeparate = 6, 32

	// A cell of smallestCell values costs as much as they do, and is not split.
	smallestCell = cellCost

	// Neighbours become one cell if together they have few values, or a small
	// share of the average cell's. Finding a window leaves many such.
	fewValues, smallShare = 64, 8
)

// Narrow drops the values of the cells in which no rank is forecast to fall. If
// more than limit would remain, it draws the forecasts in towards the likely.
func (t *Tally[K]) Narrow(outlook Outlook[K], limit int64) {
	const shrinkage, leastScale = 0.7, 1e-4
	cells := int64(cellsPerRank * len(outlook.Ranks))
	if outlook.Separate != nil {
		cells = int64(cellsPerRankIfSeparate * len(outlook.Ranks))
	}
	t.flush()
	forecasts := t.forecasts(outlook)
	for scale := 1.0; ; {
		wanted, count := t.wanted(outlook.Ranks, forecasts, scale)
		if t.splitLarge(wanted, max(count/cells, smallestCell)) {
			forecasts = t.forecasts(outlook)
			continue
		}
		if count <= limit || scale < leastScale {
			t.keepOnly(wanted, outlook.Separate)
			return
		}
		scale *= shrinkage
	}
}

// forecasts returns one for the low end of each cell but the first.
func (t *Tally[K]) forecasts(outlook Outlook[K]) []Forecast {
	forecasts := make([]Forecast, len(t.cells)-1)
	var below int64
	for i := range forecasts {
		below += t.cells[i].count
		forecasts[i] = outlook.Forecast(t.lows[i+1], below)
	}
	return forecasts
}

// wanted marks the cells in which a rank may fall, and counts their kept values.
func (t *Tally[K]) wanted(ranks []int64, forecasts []Forecast, scale float64) (wanted []bool, count int64) {
	wanted = make([]bool, len(t.cells))
	for i := range t.cells {
		var leastBefore float64
		if i > 0 {
			f := forecasts[i-1]
			leastBefore = f.Likely - scale*(f.Likely-f.Least)
		}
		next := sort.Search(len(ranks), func(j int) bool { return float64(ranks[j]) > leastBefore })
		wanted[i] = next < len(ranks)
		if wanted[i] && i < len(forecasts) {
			f := forecasts[i]
			wanted[i] = float64(ranks[next]) <= f.Likely+scale*(f.Most-f.Likely)
		}
		if wanted[i] && t.cells[i].state == kept {
			count += t.cells[i].count
		}
	}
	return wanted, count
}

// splitLarge splits the wanted cells of more than size values, and reports whether there were any.
func (t *Tally[K]) splitLarge(wanted []bool, size int64) (split bool) {
	const mostParts, large = 64, 1 << 12
	finer := int64(2) // than it has to, which puts off the next split
	if size > large {
		finer = 8
	}
	for i := len(wanted) - 1; i >= 0; i-- {
		if c := &t.cells[i]; wanted[i] && c.state == kept && c.count > size {
			t.split(i, int(min(finer*c.count/size+1, mostParts)))
			split = true
		}
	}
	return split
}

// KeepWithin drops the values of the cells that meet none of the windows.
func (t *Tally[K]) KeepWithin(windows []Span[K]) {
	t.flush()
	meets := func(cell Span[K]) bool { return cell.MeetsAny(windows) }
	wanted := make([]bool, len(t.cells))
	for i := range t.cells {
		wanted[i] = meets(t.span(i))
	}
	t.keepOnly(wanted, meets)
}

func (t *Tally[K]) drop(c *cell[K]) {
	t.capacity -= c.values.drain(t.pool, func([]K) {})
	c.state = counted
}

// keepOnly drops the other cells' values, and merges the neighbours that it can.
func (t *Tally[K]) keepOnly(wanted []bool, separate func(Span[K]) bool) {
	n := 0 // cells so far
	previousMerges := false
	mergeBelow := max(fewValues, t.capacity/int64(smallShare*len(t.cells)))
	for i := range t.cells {
		c := t.cells[i]
		if !wanted[i] {
			t.drop(&c)
		}
		merges := c.state == counted && (separate == nil || !separate(t.span(i)))
		switch {
		case n > 0 && merges && previousMerges:
			t.cells[n-1].count += c.count
		case n > 0 && c.state == kept && t.cells[n-1].state == kept && c.count+t.cells[n-1].count <= mergeBelow:
			t.capacity -= c.values.drain(t.pool, func(keys []K) { t.put(keys, &t.cells[n-1]) })
		default:
			t.lows[n], t.cells[n] = t.lows[i], c
			n++
		}
		previousMerges = merges
	}
	t.lows, t.cells, t.locator = slices.Clone(t.lows[:n]), slices.Clone(t.cells[:n]), nil
	t.updateSieve()
}
