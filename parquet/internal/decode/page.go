// Package decode reads the pages of flat columns a batch at a time, so that its
// memory does not depend on how many values a page has, or claims to have.
//
// That is why only the unpacking of bits is parquet-go's. Its decoders expand a
// whole page at once, to the length that the page claims: six bytes of run-length
// encoding can ask for 8 GiB, and a sound page of small indexes grows thirtyfold.
package decode

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/parquet/internal/format"
)

var errShort = errors.New("it holds fewer values than it claims")

// Column is what is needed to decode the pages of a chunk.
type Column struct {
	Physical spec.Type
	Size     int // of a plain value in bytes, or 0 if it has a length prefix
	MaxLevel int // 0 if the column has no nulls
	Codec    spec.CompressionCodec
}

// Batch is a run of rows. Its values, nulls left out, are in Indexes if that is
// not nil, and otherwise in Plain.
type Batch struct {
	Rows, Values int
	Present      []bool   // for each row; nil if none is null
	Indexes      []uint32 // into the dictionary
	Plain        []byte   // in the PLAIN encoding, with a byte for each boolean
}

// Page decodes one page after another, and reuses its buffers. The zero Page is ready.
type Page struct {
	column Column
	rows   int // how many are left
	levels hybrid
	values values

	buffer  []byte
	numbers []uint32
	present []bool
}

// Rows returns how many rows of the page are left.
func (p *Page) Rows() int { return p.rows }

// Abandon skips the rest of the page.
func (p *Page) Abandon() { p.rows = 0 }

// Dictionary returns the plain values of a dictionary page.
func (p *Page) Dictionary(column Column, header *format.PageHeader, body []byte) ([]byte, error) {
	if header.Encoding != spec.Plain && header.Encoding != format.PlainDictionary {
		return nil, fmt.Errorf("a dictionary cannot have the encoding %v", header.Encoding)
	}
	plain, err := p.decompress(column.Codec, body, header.UncompressedSize)
	if err != nil || column.Physical != spec.Boolean {
		return plain, err
	}
	return appendBits(nil, plain, 0, int(min(header.Values, 8*int64(len(plain))))), nil
}

// Start begins a data page, whose body must stay unchanged while it is read.
func (p *Page) Start(column Column, header *format.PageHeader, body []byte) error {
	p.column, p.rows = column, 0
	if header.Uncompressed {
		p.column.Codec = spec.Uncompressed
	}
	split := p.splitVersion1
	if header.Type == spec.DataPageV2 {
		split = p.splitVersion2
	}
	levels, data, err := split(header, body)
	if err != nil {
		return err
	}
	p.levels = hybrid{data: levels, width: uint(bits.Len(uint(column.MaxLevel)))}
	p.values.reset(column, header.Encoding, data)
	p.rows = int(header.Values)
	return nil
}

func (p *Page) splitVersion1(header *format.PageHeader, body []byte) (levels, data []byte, err error) {
	data, err = p.decompress(p.column.Codec, body, header.UncompressedSize)
	if err != nil || p.column.MaxLevel == 0 {
		return nil, data, err
	}
	if header.LevelEncoding != spec.RLE {
		return nil, nil, fmt.Errorf("levels in the encoding %v are not supported", header.LevelEncoding)
	}
	return cutPrefixed(data)
}

func (p *Page) splitVersion2(header *format.PageHeader, body []byte) (levels, data []byte, err error) {
	end, err := levelBytes(header)
	if err != nil {
		return nil, nil, err
	}
	data, err = p.decompress(p.column.Codec, body[end:], header.UncompressedSize-end)
	return body[header.RepetitionBytes:end], data, err
}

// levelBytes returns how many bytes at the start of a page are never compressed.
func levelBytes(header *format.PageHeader) (int64, error) {
	size := min(header.Size, header.UncompressedSize)
	start, length := header.RepetitionBytes, header.DefinitionBytes
	if start < 0 || length < 0 || start > size || length > size-start {
		return 0, errors.New("its levels are longer than the page")
	}
	return start + length, nil
}

// cutPrefixed splits off the bytes that follow their 32-bit length.
func cutPrefixed(data []byte) (first, rest []byte, err error) {
	const prefix = 4
	if len(data) < prefix || uint64(binary.LittleEndian.Uint32(data)) > uint64(len(data)-prefix) {
		return nil, nil, errShort
	}
	end := prefix + int(binary.LittleEndian.Uint32(data))
	return data[prefix:end], data[end:], nil
}

// Next returns up to n more rows, which last until the next call.
func (p *Page) Next(n int) (Batch, error) {
	n = min(n, p.rows)
	p.rows -= n
	batch := Batch{Rows: n, Values: n}
	if p.column.MaxLevel > 0 && !p.levels.skipRepeats(uint32(p.column.MaxLevel), n) {
		if err := p.readLevels(&batch); err != nil {
			return batch, err
		}
	}
	if batch.Values == 0 {
		return batch, nil
	}
	err := p.values.read(&batch)
	return batch, err
}

func (p *Page) readLevels(batch *Batch) error {
	p.numbers = slices.Grow(p.numbers[:0], batch.Rows)[:batch.Rows]
	p.present = slices.Grow(p.present[:0], batch.Rows)[:batch.Rows]
	if err := p.levels.read(p.numbers); err != nil {
		return err
	}
	defined, present := uint32(p.column.MaxLevel), p.present[:len(p.numbers)]
	var values int
	var highest uint32
	for i, level := range p.numbers {
		present[i] = level == defined
		highest = max(highest, level)
		if level == defined {
			values++
		}
	}
	if highest > defined {
		return errors.New("a definition level is out of range")
	}
	batch.Present, batch.Values = present, values
	return nil
}
