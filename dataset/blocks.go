package dataset

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Block is a part of a dataset that is read as a whole, such as a page of a Parquet
// column. Its values are those of the first of Query.Of.
type Block struct {
	File string
	node.ByteRange

	// Dictionary is needed to decode the block, unless it is empty. Several blocks
	// share it, so it is no part of their cost.
	Dictionary node.ByteRange

	// Values is how many selected values the block has if it is Counted, and
	// otherwise its number of rows, or node.Unknown.
	Values  int64
	Counted bool

	value.Range // infinite if there are no bounds to rely on
}

// ID returns the block's name as an item.
func (b Block) ID() string { return fmt.Sprintf("%s@%d", b.File, b.Offset) }

// Blocks returns the blocks that may hold selected values, in their stored order.
func (s *Selection) Blocks() []Block {
	blocks := make([]Block, len(s.blocks))
	for i := range blocks {
		blocks[i] = s.Block(i)
	}
	return blocks
}

// Block returns one of [Selection.Blocks], by its index.
func (s *Selection) Block(i int) Block {
	b := &s.survey.Blocks[s.blocks[i]]
	values, term := s.survey.Values(b, 0), s.survey.Program.Of[0]
	block := Block{
		File: b.File, ByteRange: node.ByteRange{Offset: b.Offset, Size: b.Cost}, Dictionary: b.Dictionary,
		Values: b.Rows, Counted: values.Counted, Range: value.Everything(),
	}
	if values.Counted {
		block.Values = values.Count
	}
	if values.Bounded {
		block.Low, block.High = term.Value(values.Low), term.Value(values.High)
	}
	return block
}

// Items is a selection as input for pindown.Plan and its like, from metadata alone.
type Items struct {
	// Items has one for each of [Selection.Blocks]. Its cost is the block's size.
	//
	// A block that is not counted is an unbounded item with a value for each row.
	// A plan holds whatever its true count is, though the ranks may then differ.
	Items   []model.Item
	Counted bool // every block is

	// Groups is nil without Query.By. Each is a problem of its own. They are in the order of their keys.
	Groups []ItemGroup

	// Axis says what the items' bounds, the Thresholds and the windows of a plan stand for.
	Axis *value.Axis

	Thresholds []float64                         // for pindown.WithThresholds
	Exact      func(coordinate float64) *big.Rat // for pindown.WithExactValues

	Notes []string // those of [Info], and what a plan's cost and count leave out
}

// ItemGroup is the blocks of the rows that share their keys.
type ItemGroup struct {
	Keys  []value.Value
	Items []int // indexes of [Items.Items]
}

// Items returns the blocks of one column as items, on an axis that holds any
// thresholds too. With keys, it fails unless the metadata puts each block in one
// group, as partitions do.
func (s *Selection) Items(thresholds ...value.Value) (*Items, error) {
	if s.survey == nil {
		return nil, files.Invalid("%s has no blocks to plan from", s.tree.Name)
	}
	program, blocks := s.survey.Program, s.Blocks()
	if len(program.Of) > 1 {
		return nil, files.Invalid("a plan is for one column, and %d are named", len(program.Of))
	}
	if i := slices.IndexFunc(blocks, func(b Block) bool { return b.Values == node.Unknown }); i >= 0 {
		return nil, files.Invalid("%s has no bounds or counts to plan from; an online run reads it all", blocks[i].File)
	}
	precision, err := Precision{Thresholds: thresholds}.For(program.Of[0].Source.Type)
	if err != nil {
		return nil, err
	}
	items := &Items{Items: make([]model.Item, len(blocks)), Notes: slices.Clone(s.survey.Tree.Notes)}
	if items.Groups, err = s.itemGroups(); err != nil {
		return nil, err
	}
	var ends []value.Value
	var uncounted int
	for _, b := range blocks {
		if !b.Counted {
			uncounted++
			b.Range = value.Everything()
		}
		ends = append(ends, b.Low, b.High)
	}
	axis, coordinates := value.Fit(program.Of[0].Source.Type.Kind, append(ends, precision.Thresholds...), value.Places)
	items.Axis, items.Exact, items.Thresholds, items.Counted = axis, axis.Exact(true), coordinates[len(ends):], uncounted == 0
	for i, b := range blocks {
		// A block of infinities is an item that is unbounded on that side.
		low, high := min(coordinates[2*i], math.MaxFloat64), max(coordinates[2*i+1], -math.MaxFloat64)
		items.Items[i] = model.Item{ID: b.ID(), Low: low, High: high, Cost: float64(b.Size), Count: b.Values}
	}
	if uncounted > 0 {
		items.Notes = append(items.Notes, fmt.Sprintf("the metadata does not say how many values %d of the %d blocks have; "+
			"each of their rows is taken for an unbounded value, so the count and the ranks are upper bounds, and a run reads them all", uncounted, len(blocks)))
	}
	if s.survey.HasUnusedDoubts() {
		items.Notes = append(items.Notes, "some statistics cannot be relied on, and were not used; --trust-statistics plans by them")
	}
	if slices.ContainsFunc(blocks, func(b Block) bool { return b.Dictionary.Size > 0 }) {
		items.Notes = append(items.Notes, "costs leave out dictionaries, which are read once for each row group")
	}
	return items, nil
}

func (s *Selection) itemGroups() (groups []ItemGroup, err error) {
	by := s.survey.Program.By
	if len(by) == 0 {
		return nil, nil
	}
	cells, order := make([][]vector.Cell, len(s.blocks)), make([]int, len(s.blocks))
	for i, root := range s.blocks {
		b := &s.survey.Blocks[root]
		if b.Mixed {
			return nil, files.Invalid("%s: a block may hold several values of %s, so the groups cannot be planned from metadata; an online run finds them",
				b.File, phrase.List(names(s.by)))
		}
		cells[i], order[i] = b.Cells(), i
	}
	compare := func(i, j int) int { return slices.CompareFunc(cells[i], cells[j], vector.Cell.Compare) }
	slices.SortStableFunc(order, compare)
	for j, i := range order {
		if j == 0 || compare(order[j-1], i) != 0 {
			groups = append(groups, ItemGroup{Keys: s.survey.Program.Names(cells[i])})
		}
		last := &groups[len(groups)-1]
		last.Items = append(last.Items, i)
	}
	if len(groups) > MaxGroups {
		return nil, s.survey.Program.ErrTooManyGroups()
	}
	return groups, nil
}
