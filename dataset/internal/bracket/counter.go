// Package bracket finds exact ranks among values that it never sees, by having them
// counted where they are. It is the selection of Floyd and Rivest (1975): a sample
// gives a bracket round each rank, and only the values inside have to be put in order.
//
// A sample decides only how fast the answer comes. The answer itself is read off the
// last count alone, so it is true of one snapshot even if the data keeps changing.
package bracket

import (
	"context"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/model/value"
)

// Source is a dataset that does the work where the data is, and has no nodes.
type Source interface {
	// Select takes expressions that are bound to the dataset's columns.
	Select(of, by []*expr.Term, where *expr.Filter) (Counter, error)
}

// Counter makes passes over the selected values. Each call is one statement.
type Counter interface {
	// Sample draws each value in the pass's brackets with the given chance, or each
	// value of all if there are none, and stops at SampleLimit for each column. Of a
	// series with at least LeastSample, it visits evenly spaced ones as cells of their
	// own. It reports whether it has stopped short.
	Sample(ctx context.Context, pass Pass, chance float64, visit func(Cell) error) (isCut bool, err error)

	// Count cuts each series into cells at the ends of its brackets. It visits the
	// first cell of each series, and those near the wanted ranks.
	Count(ctx context.Context, pass Pass, wanted Wanted, visit func(Cell) error) error
}

// The sizes of a sample: that of a series for it to be of use, and that of all.
const (
	LeastSample = 200
	SampleLimit = 1_000_000
)

// Series names the values of one column in one group.
type Series struct {
	Column int
	Keys   []value.Value
}

// Bracketed is a series with its brackets, which are disjoint and in increasing order.
type Bracketed struct {
	Series
	Brackets []value.Range
}

// Pass says how the values are cut.
type Pass struct {
	Series []Bracketed

	// Lists gives a cell of its own to each value inside a bracket, and to each value
	// of a series that has none. The ends of a bracket have theirs in any case.
	Lists bool
}

// Wanted says which ranks matter, before the number of values is known.
type Wanted struct {
	Quantiles []float64       // in increasing order
	Ranks     []float64       // likewise
	CDF       [][]value.Value // for each column
}

// Cell is consecutive values of a series: those of the ranks Below+1 to Below+Count.
type Cell struct {
	Series
	value.Range // from the least to the greatest, if there are any

	Below, Count int64
	Total        int64   // in the series
	AtMost       []int64 // in the series, for each of its column's Wanted.CDF
}

// Window returns where a rank of the cell lies.
func (c *Cell) Window(rank int64) value.Range {
	switch rank {
	case c.Below + 1:
		return value.Range{Low: c.Low, High: c.Low}
	case c.Below + c.Count:
		return value.Range{Low: c.High, High: c.High}
	}
	return c.Range
}
