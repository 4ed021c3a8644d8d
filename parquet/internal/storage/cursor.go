package storage

import (
	"context"
	"fmt"
	"slices"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/decode"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// BatchRows is the most rows in a batch. Their keys fit the first-level cache.
const BatchRows = 2048

// Batch is a run of rows of one block.
type Batch[K node.Ordered] struct {
	Rows    int
	Present []bool // for each row; nil if every row has a value

	// The values are in Keys, between Low and High, which need not be among them. If Indexes is not nil they
	// are those entries of Dictionary instead.
	Keys       []K
	Low, High  K
	Indexes    []uint32
	Dictionary []K
}

// Findings is what reading showed about the statistics.
type Findings struct {
	// Contradiction is the place of the first block that belies a summary with no
	// doubt. Disproof is that of the first which shows a doubt to be justified.
	Contradiction, Disproof string
}

// Cursor reads chosen blocks of one chunk after another, and holds each against its summary.
type Cursor[K node.Ordered] struct {
	Findings

	// KeepIndexes leaves the values of dictionary-coded pages as indexes, unless the
	// dictionary has a NaN.
	KeepIndexes bool

	// KeepNaNs treats NaNs as values.
	KeepNaNs bool

	chunk  *Chunk
	blocks []int // those after the current one
	block  *Block
	row    int64 // the next to be read
	count  int64 // of the block's values so far

	stream     stream
	page       decode.Page
	pageOffset int64
	shared     *Dictionary
	dictionary *entries[K]
	checkedFor []*Block // the last block whose bounds each entry was held against
	ownEntries []K      // the buffer of dictionaries that no batch refers to
	keys       []K
	present    []bool
}

// NewCursor returns a cursor that has no chunk yet.
func NewCursor[K node.Ordered](traffic *Traffic, limits Limits) *Cursor[K] {
	return &Cursor[K]{stream: stream{traffic: traffic, limits: limits}, keys: make([]K, BatchRows)}
}

// Start prepares to read the given blocks of the chunk, in increasing order.
func (c *Cursor[K]) Start(ctx context.Context, chunk *Chunk, blocks []int, dictionary *Dictionary) error {
	c.chunk, c.blocks, c.block, c.row = chunk, blocks, nil, 0
	c.shared, c.dictionary, c.Findings = dictionary, nil, Findings{}
	c.stream.reset(chunk)
	joinDictionary := chunk.Dictionary.Size > 0 && len(blocks) > 0 && blocks[0] == 0
	if joinDictionary {
		dictionary.mutex.Lock()
		defer dictionary.mutex.Unlock()
		joinDictionary = dictionary.read == nil
	}
	if joinDictionary {
		c.stream.add(chunk.Dictionary)
	}
	for _, i := range blocks {
		c.stream.add(chunk.Blocks[i].Range)
	}
	if joinDictionary {
		return c.fetchDictionary(ctx, &c.stream)
	}
	return nil
}

// Next returns up to n rows from the given one on, which must be in a chosen
// block and not before any that was returned. They last until the next call.
func (c *Cursor[K]) Next(ctx context.Context, row int64, n int) (Batch[K], error) {
	for c.block == nil || row >= c.block.FirstRow+c.block.Rows {
		c.block, c.blocks = &c.chunk.Blocks[c.blocks[0]], c.blocks[1:]
		c.row, c.count = c.block.FirstRow, 0
		c.page.Abandon()
		c.stream.seek(c.block.Offset)
	}
	for c.row < row {
		if _, err := c.next(ctx, int(min(row-c.row, BatchRows))); err != nil {
			return Batch[K]{}, err
		}
	}
	return c.next(ctx, min(n, BatchRows))
}

func (c *Cursor[K]) next(ctx context.Context, n int) (batch Batch[K], err error) {
	for c.page.Rows() == 0 {
		if err := c.startPage(ctx); err != nil {
			return batch, err
		}
	}
	raw, err := c.page.Next(n)
	if err != nil {
		return batch, c.stream.damaged(c.pageOffset, err)
	}
	if raw.Indexes != nil && c.dictionary == nil {
		if err := c.loadDictionary(ctx); err != nil {
			return batch, err
		}
	}
	if err := c.convert(&batch, raw); err != nil {
		return batch, c.stream.damaged(c.pageOffset, err)
	}
	c.row += int64(batch.Rows)
	c.count += int64(len(batch.Keys) + len(batch.Indexes))
	if c.row == c.block.FirstRow+c.block.Rows && c.block.Counted && c.count != c.block.Count {
		c.contradict()
	}
	return batch, nil
}

func (c *Cursor[K]) contradict() {
	if c.block.Doubt != nil {
		c.note(&c.Disproof)
	} else {
		c.note(&c.Contradiction)
	}
}

func (c *Cursor[K]) note(finding *string) {
	if *finding == "" {
		*finding = fmt.Sprintf("%s, the block at byte %d", c.chunk.place(), c.block.Offset)
	}
}

func (c *Cursor[K]) startPage(ctx context.Context) error {
	c.pageOffset = c.stream.position
	rowsLeft := c.block.FirstRow + c.block.Rows - c.row
	if c.pageOffset >= c.block.End() {
		return files.Invalid("%s: the file is damaged: the block at byte %d lacks %d of its %d rows", c.chunk.place(), c.block.Offset, rowsLeft, c.block.Rows)
	}
	header, body, err := c.stream.nextPage(ctx, c.block.End())
	if err != nil {
		return err
	}
	switch header.Type {
	case spec.DictionaryPage:
		c.dictionary, err = c.decodeDictionary(&c.page, header, body, c.ownEntries)
		c.checkedFor, c.ownEntries = c.checkedFor[:0], nil
		if err == nil && !c.KeepIndexes {
			c.ownEntries = c.dictionary.keys
		}
	case spec.DataPage, spec.DataPageV2:
		if header.Values > rowsLeft {
			return c.stream.damaged(c.pageOffset, fmt.Errorf("it claims %d rows, and %d are left", header.Values, rowsLeft))
		}
		err = c.page.Start(c.chunk.Column, header, body)
	}
	if err != nil {
		return c.stream.damaged(c.pageOffset, err)
	}
	return nil
}

// convert makes keys of the values, and holds them against the block's bounds.
func (c *Cursor[K]) convert(batch *Batch[K], raw decode.Batch) (err error) {
	batch.Rows, batch.Present = raw.Rows, raw.Present
	keys := c.keys[:raw.Values]
	switch {
	case raw.Values == 0:
		return nil
	case raw.Indexes == nil:
		batch.Low, batch.High, err = schema.Keys(c.chunk.Conversion, keys, raw.Plain)
		if err != nil {
			return err
		}
	case c.KeepIndexes && !c.dictionary.hasNaN:
		batch.Indexes, batch.Dictionary = raw.Indexes, c.dictionary.keys
		return c.checkEntries(raw.Indexes)
	default:
		if !gather(keys, c.dictionary.keys, raw.Indexes) {
			return errIndex
		}
		batch.Low, batch.High = c.dictionary.low, c.dictionary.high
		if !c.withinBlock() {
			batch.Low, batch.High = node.MinMax(keys)
		}
	}
	batch.Keys = keys
	if !c.KeepNaNs && c.hasNaN(batch.Low, batch.High) {
		if c.chunk.hidesNaNs && c.chunk.assumed {
			c.note(&c.Disproof)
		}
		c.removeNaNs(batch)
	}
	if len(batch.Keys) > 0 && !covers(&c.block.Summary, node.KeyOf(batch.Low), node.KeyOf(batch.High)) {
		c.contradict()
	}
	return nil
}

// hasNaN goes by the least and the greatest of some keys, since those of NaNs are outermost.
func (c *Cursor[K]) hasNaN(low, high K) bool {
	encoding := c.chunk.To.Encoding
	return schema.IsNaN(encoding, node.KeyOf(low)) || schema.IsNaN(encoding, node.KeyOf(high))
}

func (c *Cursor[K]) removeNaNs(batch *Batch[K]) {
	least, greatest := c.chunk.To.Encoding.Extremes()
	low, high := node.As[K](least), node.As[K](greatest)
	c.present = slices.Grow(c.present[:0], batch.Rows)[:batch.Rows]
	keys, numbers := batch.Keys, batch.Keys[:0]
	for row := range c.present {
		c.present[row] = false
		if batch.Present != nil && !batch.Present[row] {
			continue
		}
		if key := keys[0]; low <= key && key <= high {
			c.present[row] = true
			numbers = append(numbers, key)
		}
		keys = keys[1:]
	}
	batch.Present, batch.Keys = c.present, numbers
	if len(numbers) > 0 {
		batch.Low, batch.High = node.MinMax(numbers)
	}
}
