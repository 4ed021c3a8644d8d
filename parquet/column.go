// Package parquet finds exact quantiles of Parquet columns, from the fewest bytes
// and in bounded memory.
//
// A Parquet file already holds what pindown needs. Each page, or each row group
// where there is no page index, is a block: an item whose bounds are its minimum
// and maximum, whose count is its values, and whose cost is its bytes.
//
// [NewDataset] gives files to [dataset.Run], which answers any query. A [Column] is
// the short way to ask about one column: [Open] reads its metadata, [Column.Run]
// reads only the blocks that the online greedy asks for, and [Column.Items] gives
// the blocks to pindown.Plan.
//
// Nulls and NaNs are left out. Statistics that cannot be relied on make a block
// unbounded, and every block that is read is held against its own.
//
// Bad input gives an error that matches [model.ErrInvalid], and a file that fails
// or changes one that matches [ErrSource].
package parquet

import (
	"context"
	"io/fs"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/model/value"
)

// Column is the metadata of one column in a set of files. It holds nothing open,
// and is safe for concurrent use.
type Column struct {
	query     dataset.Query
	selection *dataset.Selection
}

// Open is [OpenFiles] for all data files of a file system.
func Open(ctx context.Context, fsys fs.FS, column string, options ...Option) (*Column, error) {
	found, err := files.InFS(ctx, fsys)
	if err != nil {
		return nil, err
	}
	return OpenFiles(ctx, found, column, options...)
}

// OpenFiles reads the files' footers and the page index of one column, which
// holds numbers, dates or times. A field of a struct is named a.b. The error for
// any other name lists the columns that would do.
func OpenFiles(ctx context.Context, files []File, column string, options ...Option) (*Column, error) {
	query := dataset.Query{Of: []expr.Expr{expr.Column(column)}}
	apply(&query, options)
	selection, err := dataset.Open(ctx, NewDataset(files), query)
	if err != nil {
		return nil, err
	}
	return &Column{query, selection}, nil
}

func apply[O Option | RunOption](query *dataset.Query, options []O) {
	for _, option := range options {
		if option != nil {
			option(query)
		}
	}
}

// Info is what the metadata says of a column.
type Info struct {
	Type     string // such as double, decimal(12,2) or timestamp(us, UTC)
	Temporal bool   // the values are dates or times, and widths are in seconds

	Files  int   // those that were opened: all but the partitions that a filter excludes
	Blocks int   // those that may hold selected values
	Size   int64 // the bytes of all of the column's blocks in those files

	BytesRead, Requests int64 // for the metadata

	Notes   []string // what a person should know, such as statistics that were set aside
	Assumes []string // what the blocks' counts and bounds take on trust
}

// Info describes the column.
func (c *Column) Info() Info {
	info := c.selection.Info()
	return Info{
		Type: info.Columns[0].Stored, Temporal: info.Columns[0].Type.Kind.InSeconds(),
		Files: info.Files, Blocks: info.Blocks, Size: info.Cost,
		BytesRead: info.Traffic.Bytes, Requests: info.Traffic.Requests, Notes: info.Notes, Assumes: info.Assumes,
	}
}

// Parse reads a number, or a date or a time if the column holds those.
func (c *Column) Parse(text string) (value.Value, error) {
	column := c.selection.Info().Columns[0]
	v, err := column.Type.Parse(text)
	if err != nil {
		return v, files.Invalid("the type of column %q is %s, and %w", column.Name, column.Stored, err)
	}
	return v, nil
}

// Blocks is [dataset.Selection.Blocks].
func (c *Column) Blocks() []dataset.Block { return c.selection.Blocks() }

// Items is [dataset.Selection.Items].
func (c *Column) Items(thresholds ...value.Value) (*dataset.Items, error) {
	return c.selection.Items(thresholds...)
}
