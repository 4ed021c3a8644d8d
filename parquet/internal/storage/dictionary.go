package storage

import (
	"context"
	"errors"
	"fmt"
	"sync"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/decode"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// Dictionary holds a chunk's dictionary once a cursor has read it, for any
// others. The zero Dictionary is ready, and safe for concurrent use.
type Dictionary struct {
	mutex sync.Mutex
	keys  any
	size  int64
}

// Size returns about how many bytes of memory it takes, or 0 before it is read.
func (d *Dictionary) Size() int64 {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.size
}

// loadDictionary takes the shared dictionary, and reads it if no cursor has.
func (c *Cursor[K]) loadDictionary(ctx context.Context) error {
	if c.chunk.Dictionary.Size == 0 {
		return c.stream.damaged(c.pageOffset, errors.New("it refers to a dictionary, and there is none"))
	}
	c.shared.mutex.Lock()
	defer c.shared.mutex.Unlock()
	if c.shared.keys == nil {
		separate := stream{traffic: c.stream.traffic, limits: c.stream.limits, chunk: c.chunk}
		separate.add(c.chunk.Dictionary)
		if err := c.fetchDictionary(ctx, &separate); err != nil {
			return err
		}
	}
	c.dictionary, c.entries = c.shared.keys.([]K), entryChecks{checkedFor: c.entries.checkedFor[:0]}
	return nil
}

// fetchDictionary fills the shared dictionary, whose mutex must be held.
func (c *Cursor[K]) fetchDictionary(ctx context.Context, from *stream) error {
	place := c.chunk.Dictionary
	from.seek(place.Offset)
	header, body, err := from.nextPage(ctx, place.End())
	if err != nil {
		return err
	}
	if header.Type != spec.DictionaryPage {
		return from.damaged(place.Offset, errors.New("it should be a dictionary"))
	}
	keys, size, err := c.decodeDictionary(new(decode.Page), header, body)
	if err != nil {
		return from.damaged(place.Offset, err)
	}
	c.shared.keys, c.shared.size = keys, size
	return nil
}

func (c *Cursor[K]) decodeDictionary(page *decode.Page, header *format.PageHeader, body []byte) (keys []K, size int64, err error) {
	plain, err := page.Dictionary(c.chunk.Column, header, body)
	if err != nil {
		return nil, 0, err
	}
	const lengthPrefix, uintSize, stringSize = 4, 8, 16
	leastSize := c.chunk.Size
	if leastSize == 0 {
		leastSize = lengthPrefix
	}
	if header.Values > int64(len(plain)/leastSize) {
		return nil, 0, fmt.Errorf("it claims %d values in %d bytes", header.Values, len(plain))
	}
	keys, size = make([]K, header.Values), uintSize*header.Values
	if c.chunk.To.Encoding.StringKeys() {
		size = stringSize*header.Values + int64(len(plain))
	}
	_, _, err = schema.Keys(c.chunk.Conversion, keys, plain)
	return keys, size + 1, err
}

var errIndex = errors.New("an index lies outside the dictionary")

func gather[K node.Ordered](keys, dictionary []K, indexes []uint32) bool {
	keys = keys[:len(indexes)]
	for i, index := range indexes {
		if uint(index) >= uint(len(dictionary)) {
			return false
		}
		keys[i] = dictionary[index]
	}
	return true
}

// greatest takes the indexes in fours, to shorten the chain of dependent comparisons.
func greatest(indexes []uint32) (most uint32) {
	for ; len(indexes) >= 4; indexes = indexes[4:] {
		most = max(most, max(max(indexes[0], indexes[1]), max(indexes[2], indexes[3])))
	}
	for _, index := range indexes {
		most = max(most, index)
	}
	return most
}

// entryChecks is what is known of a dictionary's entries and the blocks' bounds.
type entryChecks struct {
	low, high  node.Key // of all entries
	checkedFor []*Block // the last block whose bounds each entry was held against
}

// checkEntries holds each dictionary entry that the block uses against its bounds, once.
func (c *Cursor[K]) checkEntries(indexes []uint32) error {
	if int64(greatest(indexes)) >= int64(len(c.dictionary)) {
		return errIndex
	}
	if len(c.entries.checkedFor) == 0 {
		low, high := node.MinMax(c.dictionary)
		c.entries = entryChecks{node.KeyOf(low), node.KeyOf(high), append(c.entries.checkedFor, make([]*Block, len(c.dictionary))...)}
	}
	checkedFor, block := c.entries.checkedFor, c.block
	if covers(&block.Summary, c.entries.low, c.entries.high) {
		return nil
	}
	for _, index := range indexes {
		if checkedFor[index] == block {
			continue
		}
		checkedFor[index] = block
		if key := node.KeyOf(c.dictionary[index]); !covers(&block.Summary, key, key) {
			c.contradict()
		}
	}
	return nil
}
