package layout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"golang.org/x/sync/errgroup"

	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/decode"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

type typed struct {
	decode.Column
	Type datatype.Type
}

// Chunk is one column of a row group.
type Chunk struct {
	typed
	File     *File
	Path     string
	RowGroup int

	// Dictionary is what precedes the first indexed page. Without an offset
	// index it is empty, and the only block starts with its dictionary.
	Dictionary format.Range
	Blocks     []Block

	Writer      string
	Distrusted  string // why some of the statistics were set aside, if any were
	ColumnIndex bool   // whether the writer gave one
	CountsNaNs  bool   // whether the writer says how many NaNs there are
	SignOfNaN   bool   // the metadata hints at a NaN that it does not count
}

// Block is the least that can be read: a page, or a chunk that has no offset index.
type Block struct {
	format.Range
	FirstRow, Rows int64
	Summary
}

// UnknownCount is the Count of a block that has to be read to be counted.
const UnknownCount = -1

// Summary is what the trusted statistics say of a block's values. Nulls and NaNs are not values.
type Summary struct {
	Count        int64
	Low, High    datatype.Key // if Bounded
	Bounded      bool
	AssumesNoNaN bool // the rest holds only if the block has no NaN
}

// Unknown is the summary that says nothing.
var Unknown = Summary{Count: UnknownCount}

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

func (c *Chunk) place() string {
	return fmt.Sprintf("%s: column %q, row group %d", c.File.Name, c.Path, c.RowGroup+1)
}

// maxRows is the limit on a row group. It keeps sums of counts far from overflow.
const maxRows = 1 << 36

// Chunks returns a flat leaf's chunk for each row group that has rows. It reads
// that column's page index.
func (m *Metadata) Chunks(ctx context.Context, leaf int) ([]*Chunk, error) {
	t := datatype.Of(m.Leaves[leaf].SchemaElement)
	column := typed{decode.Column{Physical: t.Physical, Size: t.Size, MaxLevel: m.Leaves[leaf].MaxLevel}, t}
	var chunks []*Chunk
	var described []format.Chunk
	var indexes []format.Range
	var rows int64
	for i, group := range m.RowGroups {
		chunk := &Chunk{typed: column, File: m.file, Path: m.Leaves[leaf].Path, RowGroup: i, Writer: m.CreatedBy}
		description, err := m.describe(chunk, group, leaf)
		if err != nil {
			return nil, Invalid("%s: %w", chunk.place(), err)
		}
		if group.Rows == 0 {
			continue
		}
		rows += group.Rows
		chunks, described = append(chunks, chunk), append(described, description)
		indexes = append(indexes, description.OffsetIndex, description.ColumnIndex)
	}
	// Some writers leave the file's count at 0.
	if rows < m.Rows {
		return nil, Invalid("%s: the footer is damaged: it claims %d rows, and its row groups have %d", m.file.Name, m.Rows, rows)
	}
	indexData, err := m.readRanges(ctx, indexes)
	if err != nil {
		return nil, err
	}
	rules := m.rulesFor(leaf, column)
	for i, chunk := range chunks {
		indexed := chunk.splitIntoPages(indexData[2*i], described[i].DictionaryOffset)
		rules.summarize(chunk, described[i].Statistics, indexed, indexData[2*i+1])
	}
	return chunks, nil
}

// describe makes the chunk one block, from the footer.
func (m *Metadata) describe(chunk *Chunk, group format.RowGroup, leaf int) (d format.Chunk, err error) {
	if len(group.Chunks) == 0 && group.Rows == 0 {
		return d, nil
	}
	if len(group.Chunks) != len(m.Leaves) {
		return d, fmt.Errorf("the footer is damaged: it has %d chunks for %d columns", len(group.Chunks), len(m.Leaves))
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
	case group.Rows < 0 || group.Rows > maxRows:
		return d, fmt.Errorf("the footer claims %d rows, and the limit is %d", group.Rows, int64(maxRows))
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
