// Package parquet finds exact quantiles of Parquet columns, from the fewest bytes
// and in bounded memory.
//
// A Parquet file already holds what pindown needs. Each page, or each row group
// where there is no page index, is a block: an item whose bounds are its minimum
// and maximum, whose count is its values, and whose cost is its bytes. [Open] reads
// that metadata. [Column.Run] then reads only the blocks that the online greedy
// asks for, and [Column.Items] gives the blocks to [pindown.Plan].
//
// Nulls and NaNs are left out. Statistics that cannot be trusted make a block
// unbounded, and every block that is read is held against its own.
//
// Bad input gives an error that matches [model.ErrInvalid], and a file that fails
// or changes one that matches [ErrSource].
package parquet

import (
	"context"
	"io/fs"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/query"
)

// Column is the metadata of one column in a set of files. It holds nothing open,
// and is safe for concurrent use.
type Column struct {
	dataset *query.Dataset
	blocks  []int // the dataset's blocks that may hold selected values
	places  []int // for each of the dataset's blocks, its place among those or −1
	size    int64
}

// Open reads the metadata of a column from all files of a file system, which is
// searched as [Find] says. It takes the options of [OpenFiles].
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
//
// It takes [WithFilter], [WithGroups] and [WithScan].
func OpenFiles(ctx context.Context, files []File, column string, options ...Option) (*Column, error) {
	selection := newSettings(options).selection
	selection.Column = column
	stored := make([]*layout.File, len(files))
	for i, file := range files {
		if file.Reader == nil {
			return nil, layout.Invalid("%s: the file has no Reader", file.Name)
		}
		stored[i] = &layout.File{Name: file.Name, Reader: file.Reader, Remote: file.Remote}
	}
	dataset, err := query.Open(ctx, stored, selection)
	if err != nil {
		return nil, err
	}
	c := &Column{dataset: dataset, places: make([]int, len(dataset.Blocks))}
	for i := range dataset.Blocks {
		c.size += dataset.Blocks[i].Stored().Size
		c.places[i] = -1
		if !dataset.Blocks[i].Excluded {
			c.places[i] = len(c.blocks)
			c.blocks = append(c.blocks, i)
		}
	}
	return c, nil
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
	d := c.dataset
	return Info{
		Type: d.Type.String(), Temporal: d.Type.Temporal(),
		Files: d.Files, Blocks: len(c.blocks), Size: c.size,
		BytesRead: d.Bytes, Requests: d.Requests,
		Notes: append([]string(nil), d.Notes...), Assumes: d.Assumptions(),
	}
}

// ByteRange is a part of a file.
type ByteRange struct{ Offset, Size int64 }

// Block is the least that can be read: a page, or a row group's part of the column
// where there is no page index.
type Block struct {
	File string
	ByteRange

	// Dictionary is needed to decode the page, unless it is empty. The pages of a
	// row group share it, so it is no part of a block's cost.
	Dictionary ByteRange

	// Values is how many selected values the block has if it is Counted, and
	// otherwise its number of rows.
	Values  int64
	Counted bool

	Range // infinite if there are no bounds to trust
}

// Blocks returns the blocks that may hold selected values, in the order of the files.
func (c *Column) Blocks() []Block {
	blocks := make([]Block, len(c.blocks))
	for i := range blocks {
		blocks[i] = c.Block(i)
	}
	return blocks
}

// Block returns one of [Column.Blocks], by its index.
func (c *Column) Block(i int) Block {
	b := &c.dataset.Blocks[c.blocks[i]]
	stored := b.Stored()
	block := Block{
		File: b.Chunk().File.Name, ByteRange: ByteRange(stored.Range), Dictionary: ByteRange(b.Chunk().Dictionary),
		Values: b.Count, Counted: b.Count != layout.UnknownCount,
		Range: c.unbounded(),
	}
	if !block.Counted {
		block.Values = stored.Rows
	}
	if b.Bounded {
		block.Low, block.High = c.value(stored.Low), c.value(stored.High)
	}
	return block
}

func (c *Column) dataType() *datatype.Type { return &c.dataset.Type }
