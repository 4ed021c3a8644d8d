package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/decode"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// Chunk is one column of a row group.
type Chunk struct {
	decode.Column
	*schema.Conversion
	File     *files.File
	RowGroup int

	// Dictionary is what precedes the first indexed page. Without an offset
	// index it is empty, and the only block starts with its dictionary.
	Dictionary format.Range
	Blocks     []Block

	Distrusted string // why some of the statistics were set aside, if any were

	writer      string
	columnIndex bool // the writer gave one
	hidesNaNs   bool // the statistics would not show one
	signOfNaN   bool // the metadata hints at one all the same
	assumed     bool // some summary of the column, in any file, assumes that there is none
}

// Block is the least that can be read: a page, or a chunk that has no offset index.
type Block struct {
	format.Range
	FirstRow, Rows int64
	node.Summary
}

// Rows returns the number of rows in the chunk.
func (c *Chunk) Rows() int64 {
	last := &c.Blocks[len(c.Blocks)-1]
	return last.FirstRow + last.Rows
}

// Overlapping returns the run of blocks, from first to end−1, that hold the rows of b.
func (c *Chunk) Overlapping(b *Block) (first, end int) {
	first = sort.Search(len(c.Blocks), func(i int) bool { return c.Blocks[i].FirstRow > b.FirstRow }) - 1
	end = sort.Search(len(c.Blocks), func(i int) bool { return c.Blocks[i].FirstRow >= b.FirstRow+b.Rows })
	return first, end
}

// Fits reports whether the summaries claim that a column can hold all values.
func (c *Chunk) Fits(column *node.Column) bool {
	conversion := c.From.Convert(column)
	return conversion.AlwaysFits() || !slices.ContainsFunc(c.Blocks, func(b Block) bool {
		return !isEmpty(&b.Summary) && !converted(b.Summary, conversion).Bounded
	})
}

// Empty reports whether the summaries claim that all rows are null.
func (c *Chunk) Empty() bool {
	return !slices.ContainsFunc(c.Blocks, func(b Block) bool { return !isEmpty(&b.Summary) })
}

// Converted returns the chunk in the type of a column.
func (c *Chunk) Converted(conversion *schema.Conversion) *Chunk {
	result := *c
	result.Conversion, result.Blocks = conversion, slices.Clone(c.Blocks)
	if !conversion.KeepsKeys() {
		for i := range result.Blocks {
			result.Blocks[i].Summary = converted(c.Blocks[i].Summary, conversion)
		}
	}
	return &result
}

func converted(s node.Summary, conversion *schema.Conversion) node.Summary {
	if !s.Bounded {
		return s
	}
	low, lowErr := conversion.Key(s.Low)
	high, highErr := conversion.Key(s.High)
	if lowErr != nil || highErr != nil {
		return node.Summary{}
	}
	s.Low, s.High = low, high
	return s
}

func (c *Chunk) place() string {
	return fmt.Sprintf("%s: column %q, row group %d", c.File.Name, c.From.Name, c.RowGroup+1)
}

// maxRows is the limit on a row group. It keeps sums of counts far from overflow.
const maxRows = 1 << 36

// RowCounts returns the rows of each row group that has any.
func (m *Metadata) RowCounts() (counts []int64) {
	for _, group := range m.RowGroups {
		if group.Rows > 0 {
			counts = append(counts, group.Rows)
		}
	}
	return counts
}

func (m *Metadata) checkRows() error {
	var rows int64
	for i, group := range m.RowGroups {
		if group.Rows < 0 || group.Rows > maxRows {
			return fmt.Errorf("row group %d claims %d rows, and the limit is %d", i+1, group.Rows, int64(maxRows))
		}
		rows += group.Rows
	}
	if rows < m.Rows { // some writers leave the file's count at 0
		return fmt.Errorf("it claims %d rows, and its row groups have %d", m.Rows, rows)
	}
	return nil
}

// Chunks returns a field's chunk for each row group that has rows. It reads that
// column's page index. The summaries have the field's own keys; see [Chunk.Converted].
func (m *Metadata) Chunks(ctx context.Context, field schema.Field) ([]*Chunk, error) {
	column := decode.Column{Physical: field.Physical, Size: field.Size, MaxLevel: field.MaxLevel}
	conversion := field.Convert(&field.Column)
	var chunks []*Chunk
	var described []format.Chunk
	var indexes []format.Range
	for i, group := range m.RowGroups {
		chunk := &Chunk{Column: column, Conversion: conversion, File: m.file, RowGroup: i, writer: m.CreatedBy}
		description, err := m.describe(chunk, group, field.Leaf)
		if err != nil {
			return nil, files.Invalid("%s: %w", chunk.place(), err)
		}
		if group.Rows == 0 {
			continue
		}
		chunks, described = append(chunks, chunk), append(described, description)
		indexes = append(indexes, description.OffsetIndex, description.ColumnIndex)
	}
	indexData, err := m.readRanges(ctx, indexes)
	if err != nil {
		return nil, err
	}
	rules := m.rulesFor(&field)
	for i, chunk := range chunks {
		indexed := chunk.splitIntoPages(indexData[2*i], described[i].DictionaryOffset)
		rules.summarize(chunk, &described[i], indexed, indexData[2*i+1])
	}
	return chunks, nil
}

// describe makes the chunk one block, from the footer.
func (m *Metadata) describe(chunk *Chunk, group format.RowGroup, leaf int) (d format.Chunk, err error) {
	if len(group.Chunks) == 0 && group.Rows == 0 {
		return d, nil
	}
	if len(group.Chunks) != m.leaves {
		return d, fmt.Errorf("the footer is damaged: it has %d chunks for %d columns", len(group.Chunks), m.leaves)
	}
	d, err = format.ParseChunk(group.Chunks[leaf])
	place := format.Range{Offset: d.DataOffset, Size: d.Size}
	if d.DictionaryOffset > 0 && d.DictionaryOffset < d.DataOffset {
		place.Offset = d.DictionaryOffset
	}
	switch {
	case err != nil:
		return d, fmt.Errorf("the footer is damaged: %w", err)
	case d.Encrypted:
		return d, errors.New("encrypted columns are not supported")
	case d.ExternalFile != "":
		return d, fmt.Errorf("its data is in another file, %q: name that file instead", d.ExternalFile)
	case d.Values != group.Rows:
		return d, fmt.Errorf("the footer is damaged: it claims %d values in %d rows", d.Values, group.Rows)
	case group.Rows > 0 && !m.holds(place):
		return d, fmt.Errorf("the file is damaged or truncated: the footer claims %d bytes at byte %d of %d", place.Size, place.Offset, m.size)
	}
	chunk.Codec = d.Codec
	chunk.Blocks = []Block{{Range: place, Rows: group.Rows}}
	return d, decode.CheckCodec(d.Codec)
}

// readRanges returns the bytes of each range, or nil for one that is absent or
// absurd. Ranges that are close are read in one request.
func (m *Metadata) readRanges(ctx context.Context, ranges []format.Range) ([][]byte, error) {
	const remoteGap, maxJoined = 16 << 10, 8 << 20
	var gap int64
	if m.file.Remote {
		gap = remoteGap
	}
	var order []int
	for i, r := range ranges {
		if m.holds(r) && r.Size <= maxMetadataSize {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(ranges[a].Offset, ranges[b].Offset) })
	data := make([][]byte, len(ranges))
	var requests errgroup.Group
	requests.SetLimit(RemoteRequests)
	for len(order) > 0 {
		joined, n := ranges[order[0]], 1
		for ; n < len(order); n++ {
			next := ranges[order[n]]
			overlaps := next.Offset < joined.End()
			if !overlaps && (next.Offset > joined.End()+gap || joined.Size > maxJoined) {
				break
			}
			joined.Size = max(joined.Size, next.End()-joined.Offset)
		}
		members := order[:n]
		order = order[n:]
		read := func() error {
			all, err := m.read(ctx, joined)
			for _, i := range members {
				data[i] = all[ranges[i].Offset-joined.Offset:][:ranges[i].Size]
			}
			return err
		}
		if m.file.Remote {
			requests.Go(read)
		} else if err := read(); err != nil {
			return nil, err
		}
	}
	return data, requests.Wait()
}

// splitIntoPages replaces the chunk's one block by its pages, if the offset index
// accounts for all of its bytes and rows.
func (c *Chunk) splitIntoPages(offsetIndex []byte, dictionaryOffset int64) bool {
	if offsetIndex == nil {
		return false
	}
	entire := c.Blocks[0]
	pages, err := format.ParseOffsetIndex(offsetIndex)
	if err != nil || len(pages) == 0 || pages[0].FirstRow != 0 || pages[0].Offset < entire.Offset || pages[0].Offset == dictionaryOffset {
		return false
	}
	blocks := make([]Block, len(pages))
	end, endRow := entire.End(), entire.Rows
	for i, page := range slices.Backward(pages) {
		if page.Size <= 0 || page.Offset != end-page.Size || page.FirstRow >= endRow {
			return false
		}
		blocks[i] = Block{Range: page.Range, FirstRow: page.FirstRow, Rows: endRow - page.FirstRow}
		end, endRow = page.Offset, page.FirstRow
	}
	c.Dictionary, c.Blocks = format.Range{Offset: entire.Offset, Size: end - entire.Offset}, blocks
	return true
}
