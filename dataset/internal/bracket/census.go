package bracket

import (
	"cmp"
	"slices"
	"sort"
	"strconv"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/model/value"
)

// Tally is what one statement says of a series.
type Tally struct {
	Series
	Total  int64
	AtMost []int64

	// A count gives these. Holders has the cell of each of the Ranks.
	Ranks     []int64
	Holders   []*Cell
	IsSettled bool

	cells []*Cell // that are not empty
}

// census is what one statement says, by the name of each series.
type census map[string]*Tally

// name is the same for keys that are equal, however they are spelled.
func (s Series) name() string {
	name := strconv.Itoa(s.Column)
	for _, key := range s.Keys {
		if key.Kind().HasQuantiles() {
			name += " " + key.WithPlaces(0).Positional()
		} else {
			name += " " + key.Kind().String() + strconv.Quote(key.String())
		}
	}
	return name
}

var errInconsistent = files.Failed("the engine's counts contradict each other, or leave out a rank")

func (c census) add(cell Cell) error {
	name := cell.name()
	if c[name] == nil {
		c[name] = &Tally{Series: cell.Series, Total: cell.Total, AtMost: cell.AtMost}
	}
	t := c[name]
	if cell.Total != t.Total || cell.Below < 0 || cell.Below+cell.Count > t.Total {
		return errInconsistent
	}
	if cell.Count > 0 {
		t.cells = append(t.cells, &cell)
	}
	return nil
}

// bySize returns the tallies from the largest on, each with its cells in order.
func (c census) bySize() (tallies []*Tally) {
	for _, t := range c {
		slices.SortFunc(t.cells, func(a, b *Cell) int { return cmp.Compare(a.Below, b.Below) })
		tallies = append(tallies, t)
	}
	slices.SortFunc(tallies, func(a, b *Tally) int { return cmp.Compare(b.Total, a.Total) })
	return tallies
}

// locate verifies that the cells follow each other, and that one holds each rank.
func (t *Tally) locate(ranks []int64) error {
	for i := 1; i < len(t.cells); i++ {
		if earlier, later := t.cells[i-1], t.cells[i]; earlier.Below+earlier.Count > later.Below || earlier.High.Compare(later.Low) > 0 {
			return errInconsistent
		}
	}
	for _, rank := range ranks {
		i := t.reaching(float64(rank))
		if i == len(t.cells) || t.cells[i].Below >= rank {
			return errInconsistent
		}
		t.Ranks, t.Holders = append(t.Ranks, rank), append(t.Holders, t.cells[i])
	}
	return nil
}

// reaching returns the first cell that ends at or after a rank, or the number of cells.
func (t *Tally) reaching(rank float64) int {
	return sort.Search(len(t.cells), func(i int) bool { return float64(t.cells[i].Below+t.cells[i].Count) >= rank })
}

// between returns the narrowest range within outer that is known to hold the sample's
// ranks from first to last.
func (t *Tally) between(first, last float64, outer value.Range) value.Range {
	r := outer
	if i := t.reaching(first) - 1; i >= 0 && t.cells[i].Low.Compare(r.Low) > 0 {
		r.Low = t.cells[i].Low
	}
	if i := t.reaching(last); i < len(t.cells) && t.cells[i].High.Compare(r.High) < 0 {
		r.High = t.cells[i].High
	}
	if r.Low.Compare(r.High) > 0 { // the data has changed
		return outer
	}
	return r
}
