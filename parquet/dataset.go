package parquet

import (
	"context"
	"slices"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/fileset"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// NewDataset returns files as one table, for dataset.Run.
//
// Its leaves are the pages of the column that is asked about, or the row groups
// where there is no page index. Their costs are that column's bytes.
func NewDataset(files []File) node.Dataset { return fileSet(files) }

type fileSet []File

// leaf is a node's rows in a row group.
type leaf struct {
	group *fileset.RowGroup
	lead  *storage.Chunk // nil if the file stores no column that is asked about
	index int            // of the block in that
	rows  *storage.Block

	deleted *groupMask // nil if none of its rows is
}

func leafOf(part node.Part) *leaf { return part.Ref.(*leaf) }

// Open reads the footers, and the page indexes of the columns that are wanted.
func (f fileSet) Open(ctx context.Context, request node.Request) (*node.Tree, error) {
	table, err := fileset.Open(ctx, f, request)
	if err != nil {
		return nil, err
	}
	tree := &node.Tree{
		Name: table.Name, Columns: table.Columns, Used: table.Used, Files: table.Files,
		Remote: table.Remote, Traffic: table.Traffic, Notes: table.Notes, Verify: table.Verify,
	}
	var measured []int
	var encodings []node.Encoding
	tree.Scan = func(limits node.Limits) node.Scanner { return newScanner(encodings, table.Remote, limits) }
	for c, column := range table.Used {
		encodings = append(encodings, table.Columns[column].Encoding)
		if request.Measures(table.Columns[column].Name) {
			measured = append(measured, c)
		}
	}
	var leaves []leaf
	for i := range table.RowGroups {
		leaves = appendLeaves(leaves, &table.RowGroups[i], measured)
	}
	tree.Nodes = make([]node.Node, len(leaves))
	summaries := make([]node.Summary, len(leaves)*len(table.Used))
	for i := range leaves {
		tree.Nodes[i] = leaves[i].node(summaries[i*len(table.Used):][:len(table.Used)])
	}
	return tree, nil
}

func appendLeaves(leaves []leaf, group *fileset.RowGroup, measured []int) []leaf {
	first := slices.IndexFunc(measured, func(c int) bool { return group.Chunks[c] != nil })
	if first < 0 {
		return append(leaves, leaf{group: group, rows: &storage.Block{Rows: group.Rows}})
	}
	lead := group.Chunks[measured[first]]
	for i := range lead.Blocks {
		leaves = append(leaves, leaf{group: group, lead: lead, index: i, rows: &lead.Blocks[i]})
	}
	return leaves
}

func (l *leaf) node(summaries []node.Summary) node.Node {
	for c, chunk := range l.group.Chunks {
		switch chunk {
		case nil:
			summaries[c] = l.group.Constants[c]
			summaries[c].Count = min(summaries[c].Count, l.rows.Rows)
		case l.lead:
			summaries[c] = l.rows.Summary
		default:
			first, end := chunk.Overlapping(l.rows)
			summaries[c] = summarize(chunk.Blocks[first:end], l.rows.Rows)
		}
	}
	n := node.Node{File: l.group.File.Name, Offset: l.rows.Offset, Cost: l.rows.Size, Rows: l.rows.Rows, Summaries: summaries, Ref: l}
	if l.lead != nil {
		n.Dictionary = node.ByteRange(l.lead.Dictionary)
	}
	return n
}

// summarize returns what another column's blocks say of so many of their rows.
func summarize(blocks []storage.Block, rows int64) node.Summary {
	s := node.Summary{Bounded: true, Counted: true}
	var allRows int64
	var hasValues bool
	for i := range blocks {
		b := &blocks[i]
		allRows, s.Count, s.Counted = allRows+b.Rows, s.Count+b.Count, s.Counted && b.Counted
		if b.Doubt != nil {
			s.Doubt = b.Doubt
		}
		if b.Counted && b.Count == 0 {
			continue
		}
		if !hasValues || b.Low.Compare(s.Low) < 0 {
			s.Low = b.Low
		}
		if !hasValues || b.High.Compare(s.High) > 0 {
			s.High = b.High
		}
		s.Bounded, hasValues = s.Bounded && b.Bounded, true
	}
	s.Bounded = s.Bounded && hasValues
	s.Counted = s.Counted && (allRows == rows || s.Count == allRows || s.Count == 0)
	s.Count = min(s.Count, rows)
	return s
}
