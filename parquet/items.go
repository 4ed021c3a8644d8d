package parquet

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Items is a column as input for [pindown.Plan] and its like, from metadata alone.
//
// Bounds, thresholds and the windows of a result are coordinates. Those are the
// values themselves if a float64 holds all of them, and otherwise their places in
// the order of the values.
type Items struct {
	// Items has one for each of [Column.Blocks]. Its cost is the block's size.
	//
	// A block that is not counted is an unbounded item with a value for each row.
	// A plan holds whatever its true count is, though the ranks may then differ.
	Items []pindown.Item

	// Groups is nil unless the column was opened with groups. Each is a problem of
	// its own. They are in the order of their values, with null last.
	Groups []ItemGroup

	// Thresholds is for [pindown.WithThresholds].
	Thresholds []float64

	// Exact is for [pindown.WithExactValues]. It is nil unless the coordinates are places.
	Exact func(place float64) *big.Rat

	Notes []string // those of [Info], and what a plan's cost and count leave out

	column  *Column
	counted bool
	places  []Value
}

// ItemGroup is the blocks of the rows that share a value.
type ItemGroup struct {
	Name  string // the value as text
	Null  bool   // the rows have no value, and Name is empty
	Items []int  // indexes of [Items.Items]
}

// Items returns the blocks as items, and the coordinates of any thresholds. With
// groups it fails unless the metadata puts each block in one, as partitions do.
func (c *Column) Items(thresholds ...Value) (*Items, error) {
	groups, err := c.itemGroups()
	if err != nil {
		return nil, err
	}
	blocks := c.Blocks()
	items := &Items{Items: make([]pindown.Item, len(blocks)), Groups: groups, Notes: slices.Clone(c.dataset.Notes), column: c}
	values := slices.Clone(thresholds)
	var uncounted int
	for i := range blocks {
		if !blocks[i].Counted {
			uncounted++
			blocks[i].Range = c.unbounded()
		}
		values = append(values, blocks[i].Low, blocks[i].High)
	}
	if slices.ContainsFunc(values, func(v Value) bool { return !v.isFloat64() }) {
		values = slices.DeleteFunc(values, Value.infinite)
		slices.SortFunc(values, Value.Compare)
		items.places = slices.CompactFunc(values, func(a, b Value) bool { return a.Compare(b) == 0 })
		items.Exact = func(place float64) *big.Rat { return items.Value(place).Rat() }
	}
	for i, b := range blocks {
		items.Items[i] = pindown.Item{
			ID:  fmt.Sprintf("%s@%d", b.File, b.Offset),
			Low: items.coordinate(b.Low), High: items.coordinate(b.High), Cost: float64(b.Size), Count: b.Values,
		}
		// A block of infinities is an item that is unbounded on that side.
		items.Items[i].Low = min(items.Items[i].Low, math.MaxFloat64)
		items.Items[i].High = max(items.Items[i].High, -math.MaxFloat64)
	}
	for _, threshold := range thresholds {
		items.Thresholds = append(items.Thresholds, items.coordinate(threshold))
	}
	items.counted = uncounted == 0
	if !items.counted {
		items.Notes = append(items.Notes, fmt.Sprintf("the metadata does not say how many values %d of the %d blocks have; "+
			"each of their rows is taken for an unbounded value, so the count and the ranks are upper bounds, and a run reads them all", uncounted, len(blocks)))
	}
	if slices.ContainsFunc(blocks, func(b Block) bool { return b.Dictionary.Size > 0 }) {
		items.Notes = append(items.Notes, "costs leave out dictionaries, which are read once for each row group")
	}
	return items, nil
}

func (c *Column) itemGroups() (groups []ItemGroup, err error) {
	if c.dataset.GroupBy == "" {
		return nil, nil
	}
	labels, members, err := c.dataset.Split()
	for _, label := range labels {
		group := ItemGroup{Name: c.dataset.LabelText(label), Null: label.Null}
		for _, i := range members[label] {
			group.Items = append(group.Items, c.places[i])
		}
		groups = append(groups, group)
	}
	return groups, err
}

// isFloat64 reports whether the model reads the nearest float64 as v.
func (v Value) isFloat64() bool {
	return v.exact == nil || decimal.Rat(v.Float64()).Cmp(v.exact) == 0
}

func (it *Items) coordinate(v Value) float64 {
	if it.places == nil || v.infinite() {
		return v.Float64()
	}
	place, _ := slices.BinarySearchFunc(it.places, v, Value.Compare)
	return float64(place)
}

// Value returns the value at the coordinate of a bound or a threshold. A place
// that is neither is rounded to the nearest that is.
func (it *Items) Value(coordinate float64) Value {
	switch c := it.column; {
	case math.IsInf(coordinate, 0) || math.IsNaN(coordinate):
		return c.float(coordinate)
	case it.places != nil:
		return it.places[int(min(max(math.Round(coordinate), 0), float64(len(it.places)-1)))]
	case c.dataType().Kind == datatype.Float:
		return c.float(coordinate)
	default:
		return c.rat(decimal.Rat(coordinate))
	}
}

// Answer returns what is known of the target before any block is read, from the
// values and the windows of a plan for that target. It is never Resolved.
func (it *Items) Answer(target pindown.Target, values int64, windows []model.Window) (Answer, error) {
	a := Answer{Values: values, Counted: it.counted}
	ranks, err := target.Ranks(values)
	if err != nil {
		return a, err
	}
	if !slices.EqualFunc(ranks, windows, func(rank int64, w model.Window) bool { return rank == w.Rank }) {
		return a, layout.Invalid("the windows are not those of the %v", target)
	}
	for _, w := range windows {
		a.Windows = append(a.Windows, Window{w.Rank, Range{it.Value(w.Low), it.Value(w.High)}})
	}
	it.column.addStatistics(&a, target)
	return a, nil
}
