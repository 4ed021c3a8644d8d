// Package format decodes Parquet's metadata: footers, page indexes and page
// headers. Field IDs are those of parquet.thrift in apache/parquet-format.
//
// parquet-go's structs cannot tell an absent count from zero, and lack NaN counts,
// exactness flags and the newer column orders, on all of which bounds depend. Its
// Thrift decoder allocates whatever a list claims, so a few damaged bytes exhaust
// the memory, which no program can recover from. This one allocates only for
// what it has read, and decodes only the column chunks that are asked for.
package format

import spec "github.com/parquet-go/parquet-go/format"

// Absent is the value of an optional integer that was not written.
const Absent = -1

// PlainDictionary is the older name of the dictionary encoding.
const PlainDictionary = spec.PlainDictionary //nolint:staticcheck // deprecated for writers, and in most files

// Footer is a file's metadata.
type Footer struct {
	Schema    []SchemaElement // the tree in depth-first order, from its root
	Rows      int64
	RowGroups []RowGroup
	CreatedBy string
	Metadata  map[string][]byte // what the writer adds, such as ARROW:schema
	Orders    []Order           // one for each leaf of the schema, or none
}

// Order is the order in which a column's bounds were taken.
type Order int64

// The known orders.
const (
	TypeDefinedOrder Order = iota + 1
	IEEE754TotalOrder
	Int96TimestampOrder
)

// RowGroup is a run of rows, with a chunk for each leaf of the schema.
type RowGroup struct {
	Rows   int64
	Chunks [][]byte // for ParseChunk
}

// Range is a run of bytes in a file.
type Range struct{ Offset, Size int64 }

// End returns the offset after the range.
func (r Range) End() int64 { return r.Offset + r.Size }

// Chunk describes one column of a row group.
type Chunk struct {
	ExternalFile                 string
	Encrypted                    bool
	DictionaryCoded              bool // some of its pages are
	Codec                        spec.CompressionCodec
	Values, Size                 int64
	DataOffset, DictionaryOffset int64
	OffsetIndex, ColumnIndex     Range
	Statistics                   Statistics
}

// Statistics is what the writer says of a chunk or a page. An absent bound is nil.
type Statistics struct {
	Min, Max             []byte // in the column's order
	SignedMin, SignedMax []byte // the deprecated fields, by signed comparison
	Inexact              bool   // a bound is marked as not attained
	Nulls, NaNs          int64
}

// ParseFooter decodes a footer. The result refers to data.
func ParseFooter(data []byte) (*Footer, error) {
	t := newThrift(data)
	footer := new(Footer)
	for id := range t.fields() {
		switch id {
		case 2:
			footer.Schema = list(t, readSchemaElement)
		case 3:
			footer.Rows = t.int()
		case 4:
			footer.RowGroups = list(t, readRowGroup)
		case 5:
			footer.Metadata = make(map[string][]byte)
			t.elements(func() { readKeyValue(t, footer.Metadata) })
		case 6:
			footer.CreatedBy = string(t.bytes())
		case 7:
			footer.Orders = list(t, func(t *thrift) Order { return Order(t.member()) })
		}
	}
	return footer, t.err
}

func readKeyValue(t *thrift, into map[string][]byte) {
	var key, value []byte
	for id := range t.fields() {
		switch id {
		case 1:
			key = t.bytes()
		case 2:
			value = t.bytes()
		}
	}
	into[string(key)] = value
}

func readRowGroup(t *thrift) (group RowGroup) {
	for id := range t.fields() {
		switch id {
		case 1:
			group.Chunks = list(t, (*thrift).raw)
		case 3:
			group.Rows = t.int()
		}
	}
	return group
}

// ParseChunk decodes an element of [RowGroup.Chunks]. The result refers to data.
func ParseChunk(data []byte) (Chunk, error) {
	t := newThrift(data)
	chunk := Chunk{Statistics: Statistics{Nulls: Absent, NaNs: Absent}}
	for id := range t.fields() {
		switch id {
		case 1:
			chunk.ExternalFile = string(t.bytes())
		case 3:
			chunk.readMetadata(t)
		case 4:
			chunk.OffsetIndex.Offset = t.int()
		case 5:
			chunk.OffsetIndex.Size = t.int()
		case 6:
			chunk.ColumnIndex.Offset = t.int()
		case 7:
			chunk.ColumnIndex.Size = t.int()
		case 8, 9:
			chunk.Encrypted = true
		}
	}
	return chunk, t.err
}

func (c *Chunk) readMetadata(t *thrift) {
	for id := range t.fields() {
		switch id {
		case 2:
			t.elements(func() {
				encoding := spec.Encoding(t.int())
				c.DictionaryCoded = c.DictionaryCoded || encoding == spec.RLEDictionary || encoding == PlainDictionary
			})
		case 4:
			c.Codec = spec.CompressionCodec(t.int())
		case 5:
			c.Values = t.int()
		case 7:
			c.Size = t.int()
		case 9:
			c.DataOffset = t.int()
		case 11:
			c.DictionaryOffset = t.int()
		case 12:
			c.Statistics.read(t)
		}
	}
}

func (s *Statistics) read(t *thrift) {
	for id := range t.fields() {
		switch id {
		case 1:
			s.SignedMax = t.bytes()
		case 2:
			s.SignedMin = t.bytes()
		case 3:
			s.Nulls = t.int()
		case 5:
			s.Max = t.bytes()
		case 6:
			s.Min = t.bytes()
		case 7, 8:
			s.Inexact = !t.bool() || s.Inexact
		case 9:
			s.NaNs = t.int()
		}
	}
}
