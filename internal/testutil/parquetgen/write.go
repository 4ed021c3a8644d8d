// Package parquetgen writes Parquet files for tests and benchmarks. It uses
// parquet-go's writer, which shares no decoding with the reader under test.
package parquetgen

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Column is a top-level column and its values.
type Column struct {
	Name string
	Node parquet.Node

	// Next returns the value of the next row. The zero Value is a null.
	Next func() parquet.Value

	PageRows int // if it differs from the layout's
}

// Slice returns a Next that goes through the values.
func Slice[T any](values []T) func() parquet.Value {
	return func() parquet.Value {
		value := values[0]
		values = values[1:]
		if v, ok := any(value).(parquet.Value); ok {
			return v
		}
		return parquet.ValueOf(value)
	}
}

// Layout says how rows are stored. Its zero fields are those of the benchmarks:
// row groups of a million, version 1 pages of 20,000, Snappy and a page index.
type Layout struct {
	GroupRows, PageRows int
	Codec               compress.Codec
	PageVersion         int
	NoIndex             bool
	NoChecksums         bool
	Metadata            map[string]string // for the footer
	DictionaryBytes     int64             // a larger dictionary gives way to plain pages
}

// parquet-go names its version in a file only if the program has build information,
// which a test lacks. Readers go by that version, so Write states it.
const writerModule, writerVersion = "github.com/parquet-go/parquet-go", "0.32.1"

// Write writes a file of so many rows.
func Write(w io.Writer, rows int, layout Layout, columns ...Column) error {
	if layout.NoChecksums {
		layout.NoChecksums = false
		_, err := w.Write(WithoutChecksums(Bytes(rows, layout, columns...)))
		return err
	}
	columns = slices.SortedFunc(slices.Values(columns), func(a, b Column) int { return strings.Compare(a.Name, b.Name) })
	schema := make(parquet.Group)
	for _, c := range columns {
		schema[c.Name] = c.Node
	}
	if layout.Codec == nil {
		layout.Codec = &parquet.Snappy
	}
	out := &redirect{w}
	writer := parquet.NewWriter(out, parquet.NewSchema("table", schema), parquet.Compression(layout.Codec),
		parquet.DataPageVersion(cmp.Or(layout.PageVersion, 1)), parquet.DataPageStatistics(false),
		parquet.CreatedBy(writerModule, writerVersion, ""), parquet.WriteBufferSize(0), parquet.DictionaryMaxBytes(layout.DictionaryBytes))
	for key, value := range layout.Metadata {
		writer.SetKeyValueMetadata(key, value)
	}
	for rows > 0 {
		groupRows := min(rows, cmp.Or(layout.GroupRows, 1_000_000))
		for i, c := range columns {
			if err := writeChunk(writer.ColumnWriters()[i], i, c, groupRows, cmp.Or(c.PageRows, layout.PageRows, 20_000)); err != nil {
				return err
			}
		}
		if err := writer.Flush(); err != nil {
			return err
		}
		rows -= groupRows
	}

	var end bytes.Buffer
	out.Writer = &end
	if err := writer.Close(); err != nil {
		return err
	}
	data := end.Bytes()
	if layout.NoIndex {
		data = EditFooter(data, removeIndexes)
	}
	_, err := w.Write(data)
	return err
}

type redirect struct{ io.Writer }

func writeChunk(w *parquet.ColumnWriter, index int, c Column, rows, pageRows int) error {
	page := make([]parquet.Value, min(rows, pageRows))
	optional := c.Node.Optional()
	for ; rows > 0; rows -= len(page) {
		page = page[:min(rows, len(page))]
		for i := range page {
			value, level := c.Next(), 0
			if optional && !value.IsNull() {
				level = 1
			}
			page[i] = value.Level(0, level, index)
		}
		if _, err := w.WriteRowValues(page); err != nil {
			return err
		}
		if err := w.Flush(); err != nil {
			return err
		}
	}
	return nil
}

// Bytes returns the file that Write writes. It panics if the columns do not suit their nodes.
func Bytes(rows int, layout Layout, columns ...Column) []byte {
	var file bytes.Buffer
	must(Write(&file, rows, layout, columns...))
	return file.Bytes()
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func removeIndexes(footer *format.FileMetaData) {
	for _, group := range footer.RowGroups {
		for i := range group.Columns {
			chunk := &group.Columns[i]
			chunk.ColumnIndexOffset, chunk.ColumnIndexLength, chunk.OffsetIndexOffset, chunk.OffsetIndexLength = 0, 0, 0, 0
		}
	}
}

// splitFooter returns what precedes the footer of a sound file, and the footer.
func splitFooter(file []byte) (body []byte, footer *format.FileMetaData) {
	const trailerSize = 8
	end := len(file) - trailerSize
	start := end - int(binary.LittleEndian.Uint32(file[end:]))
	footer = new(format.FileMetaData)
	must(thrift.Unmarshal(new(thrift.CompactProtocol), slices.Clone(file[start:end]), footer))
	return slices.Clone(file[:start]), footer
}

func marshal(structure any) []byte {
	data, err := thrift.Marshal(new(thrift.CompactProtocol), structure)
	must(err)
	return data
}

func appendFooter(body []byte, footer *format.FileMetaData) []byte {
	data := marshal(footer)
	return append(binary.LittleEndian.AppendUint32(append(body, data...), uint32(len(data))), "PAR1"...)
}

// EditFooter returns a copy of a sound file with its footer changed.
func EditFooter(file []byte, edit func(*format.FileMetaData)) []byte {
	body, footer := splitFooter(file)
	edit(footer)
	return appendFooter(body, footer)
}

// EditIndex returns a copy of a sound file with the column index of one chunk changed.
func EditIndex(file []byte, rowGroup, column int, edit func(*format.ColumnIndex)) []byte {
	body, footer := splitFooter(file)
	chunk := &footer.RowGroups[rowGroup].Columns[column]
	index := new(format.ColumnIndex)
	must(thrift.Unmarshal(new(thrift.CompactProtocol), slices.Clone(body[chunk.ColumnIndexOffset:][:chunk.ColumnIndexLength]), index))
	edit(index)
	data := marshal(index)
	chunk.ColumnIndexOffset, chunk.ColumnIndexLength = int64(len(body)), int32(len(data))
	return appendFooter(append(body, data...), footer)
}

// WithoutChecksums returns a copy of a sound file whose pages have none. Each
// header keeps its length, so the offsets hold.
func WithoutChecksums(file []byte) []byte {
	_, footer := splitFooter(file)
	file = slices.Clone(file)
	for _, group := range footer.RowGroups {
		for _, chunk := range group.Columns {
			pages := file[cmp.Or(chunk.MetaData.DictionaryPageOffset, chunk.MetaData.DataPageOffset):][:chunk.MetaData.TotalCompressedSize]
			for len(pages) > 0 {
				pages = removeChecksum(pages)
			}
		}
	}
	return file
}

// removeChecksum rewrites the first page's header, and returns the pages after it.
func removeChecksum(pages []byte) []byte {
	var header format.PageHeader
	rest := bytes.NewReader(pages)
	must(thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(rest)).Decode(&header))
	length := len(pages) - rest.Len()
	header.CRC = 0
	shorter := marshal(&header)
	// The first field is the page's type, a varint of one byte, which may be padded with zeros.
	if padding := length - len(shorter); padding > 0 {
		padded := slices.Concat(shorter[:1], []byte{shorter[1] | 0x80}, bytes.Repeat([]byte{0x80}, padding-1), []byte{0}, shorter[2:])
		copy(pages, padded)
	}
	return pages[length+int(header.CompressedPageSize):]
}
