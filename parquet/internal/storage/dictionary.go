package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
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
	read  any // an *entries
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
	if c.shared.read == nil {
		separate := stream{traffic: c.stream.traffic, limits: c.stream.limits, chunk: c.chunk}
		separate.add(c.chunk.Dictionary)
		if err := c.fetchDictionary(ctx, &separate); err != nil {
			return err
		}
	}
	c.dictionary, c.checkedFor = c.shared.read.(*entries[K]), c.checkedFor[:0]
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
	read, err := c.decodeDictionary(new(decode.Page), header, body, nil)
	if err != nil {
		return from.damaged(place.Offset, err)
	}
	c.shared.read, c.shared.size = read, read.size
	return nil
}

// entries is a decoded dictionary.
type entries[K node.Ordered] struct {
	keys      []K
	low, high K
	hasNaN    bool
	size      int64 // in memory, and never 0
}

// decodeDictionary puts the keys into the buffer, if that is large enough.
func (c *Cursor[K]) decodeDictionary(page *decode.Page, header *format.PageHeader, body []byte, buffer []K) (*entries[K], error) {
	plain, err := page.Dictionary(c.chunk.Column, header, body)
	if err != nil {
		return nil, err
	}
	const lengthPrefix, uintSize, stringSize = 4, 8, 16
	if header.Values > int64(len(plain)/cmp.Or(c.chunk.Size, lengthPrefix)) {
		return nil, fmt.Errorf("it claims %d values in %d bytes", header.Values, len(plain))
	}
	e := &entries[K]{keys: slices.Grow(buffer[:0], int(header.Values))[:header.Values], size: 1 + uintSize*header.Values}
	if c.chunk.To.Encoding.StringKeys() {
		e.size = 1 + stringSize*header.Values + int64(len(plain))
	}
	e.low, e.high, err = schema.Keys(c.chunk.Conversion, e.keys, plain)
	e.hasNaN = len(e.keys) > 0 && c.hasNaN(e.low, e.high)
	return e, err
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

// withinBlock reports whether every entry is a value that the block's bounds allow.
// Its rows then need no check.
func (c *Cursor[K]) withinBlock() bool {
	return !c.dictionary.hasNaN && covers(&c.block.Summary, node.KeyOf(c.dictionary.low), node.KeyOf(c.dictionary.high))
}

// checkEntries holds each dictionary entry that the block uses against its bounds, once.
func (c *Cursor[K]) checkEntries(indexes []uint32) error {
	keys, block := c.dictionary.keys, c.block
	if int64(greatest(indexes)) >= int64(len(keys)) {
		return errIndex
	}
	if c.withinBlock() {
		return nil
	}
	if len(c.checkedFor) == 0 {
		c.checkedFor = append(c.checkedFor, make([]*Block, len(keys))...)
	}
	checkedFor := c.checkedFor
	for _, index := range indexes {
		if checkedFor[index] == block {
			continue
		}
		checkedFor[index] = block
		if key := node.KeyOf(keys[index]); !covers(&block.Summary, key, key) {
			c.contradict()
		}
	}
	return nil
}
