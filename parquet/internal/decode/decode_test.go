package decode

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding"
	spec "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// chunkOf returns the only column of a file of one row group, and its pages.
func chunkOf(t testing.TB, file []byte) (Column, []byte) {
	t.Helper()
	opened, err := pq.OpenFile(bytes.NewReader(file), int64(len(file)))
	require.NoError(t, err)
	chunk, leaf := opened.Metadata().RowGroups[0].Columns[0].MetaData, opened.Root().Columns()[0]
	column := Column{Physical: chunk.Type, Codec: chunk.Codec, MaxLevel: leaf.MaxDefinitionLevel()}
	column.Size = map[spec.Type]int{
		spec.Boolean: 1, spec.Int32: 4, spec.Float: 4, spec.Int64: 8, spec.Double: 8, spec.Int96: 12, spec.FixedLenByteArray: leaf.Type().Length(),
	}[chunk.Type]
	return column, file[cmp.Or(chunk.DictionaryPageOffset, chunk.DataPageOffset):][:chunk.TotalCompressedSize]
}

// walk decodes the pages of a chunk, in batches of the sizes that it is given.
func walk(t testing.TB, column Column, pages []byte, streamed bool, size func() int, use func(dictionary []byte, batch Batch)) {
	var page, dictionaryPage Page
	var dictionary []byte
	for len(pages) > 0 {
		header, length, err := format.ParsePageHeader(pages)
		require.NoError(t, err)
		body := pages[length:][:header.Size]
		pages = pages[length+len(body):]
		if header.Type == spec.DictionaryPage {
			dictionary, err = dictionaryPage.Dictionary(column, &header, body)
			require.NoError(t, err)
			continue
		}
		if streamed {
			inflated := make([]byte, header.UncompressedSize)
			require.NoError(t, Inflate(inflated, column.Codec, &header, bytes.NewReader(body)))
			body = inflated
		}
		require.NoError(t, page.Start(column, &header, body))
		for page.Rows() > 0 {
			batch, err := page.Next(size())
			if err != nil {
				t.Fatal(err)
			}
			use(dictionary, batch)
		}
	}
}

// split cuts plain values apart.
func split(column Column, plain []byte) (values []string) {
	for len(plain) > 0 {
		size := column.Size
		if size == 0 {
			size, plain = int(binary.LittleEndian.Uint32(plain)), plain[4:]
		}
		values, plain = append(values, string(plain[:size])), plain[size:]
	}
	return values
}

const null = "null"

func decodeAll(t *testing.T, file []byte, r *rand.Rand) (rows []string) {
	column, pages := chunkOf(t, file)
	var entries []string
	size := func() int { return 1 + r.IntN(1<<r.IntN(11)) }
	walk(t, column, pages, r.IntN(2) == 0, size, func(dictionary []byte, batch Batch) {
		if entries == nil {
			entries = split(column, dictionary)
		}
		values := split(column, batch.Plain)
		for _, index := range batch.Indexes {
			values = append(values, entries[index])
		}
		require.Len(t, values, batch.Values)
		for row := range batch.Rows {
			if batch.Present != nil && !batch.Present[row] {
				rows = append(rows, null)
			} else {
				rows, values = append(rows, values[0]), values[1:]
			}
		}
	})
	return rows
}

func TestEveryEncodingAndCodecGivesWhatWasWritten(t *testing.T) {
	codecs := []compress.Codec{&pq.Uncompressed, &pq.Snappy, &pq.Gzip, &pq.Brotli, &pq.Zstd, &pq.Lz4Raw}
	integers := []encoding.Encoding{&pq.Plain, &pq.RLEDictionary, &pq.DeltaBinaryPacked, &pq.ByteStreamSplit}
	floats := []encoding.Encoding{&pq.Plain, &pq.RLEDictionary, &pq.ByteStreamSplit}
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		leaf      pq.Type
		encodings []encoding.Encoding
		value     func(n uint64) pq.Value
	}{
		{pq.BooleanType, []encoding.Encoding{&pq.Plain, &pq.RLE, &pq.RLEDictionary}, func(n uint64) pq.Value { return pq.BooleanValue(n&1 == 1) }},
		{pq.Int32Type, integers, func(n uint64) pq.Value { return pq.Int32Value(int32(n)) }},
		{pq.Int64Type, integers, func(n uint64) pq.Value { return pq.Int64Value(int64(n)) }},
		{pq.Int96Type, floats[:2], func(n uint64) pq.Value { return pq.Int96Value(deprecated.Int96{uint32(n), 7, uint32(n >> 32)}) }},
		{pq.FloatType, floats, func(n uint64) pq.Value { return pq.FloatValue(float32(int32(n)) / 3) }},
		{pq.DoubleType, floats, func(n uint64) pq.Value { return pq.DoubleValue(float64(int64(n)) / 3) }},
		{pq.ByteArrayType, []encoding.Encoding{&pq.Plain, &pq.RLEDictionary, &pq.DeltaLengthByteArray, &pq.DeltaByteArray},
			func(n uint64) pq.Value { return pq.ByteArrayValue(fmt.Appendf(nil, "%.0d", n)) }},
		{pq.FixedLenByteArrayType(5), []encoding.Encoding{&pq.Plain, &pq.RLEDictionary, &pq.DeltaByteArray, &pq.ByteStreamSplit},
			func(n uint64) pq.Value { return pq.FixedLenByteArrayValue(binary.BigEndian.AppendUint64(nil, n)[3:]) }},
	} {
		for _, e := range c.encodings {
			for i := range 2 * len(codecs) {
				layout := parquetgen.Layout{Codec: codecs[i/2], PageVersion: 1 + i%2, PageRows: 300 + r.IntN(1500), DictionaryBytes: int64(r.IntN(3)) * 2000}
				node, nulls := pq.Encoded(pq.Leaf(c.leaf), e), []float64{0, 0, 0.002, 0.5, 1}[r.IntN(5)]
				if nulls > 0 || r.IntN(2) == 0 {
					node = pq.Optional(node)
				}
				values, want := make([]pq.Value, 1+r.IntN(2500)), []string(nil)
				n, shift, repeats := uint64(0), r.IntN(65), r.Float64()
				for i := range values {
					if r.Float64() > repeats {
						n = r.Uint64() >> shift
					}
					if want = append(want, null); r.Float64() >= nulls {
						values[i] = c.value(n)
						want[i] = string(values[i].Bytes())
					}
				}
				file := parquetgen.Bytes(len(values), layout, parquetgen.Column{Name: "v", Node: node, Next: parquetgen.Slice(values)})
				require.Equal(t, want, decodeAll(t, file, r), "%v, %v, %+v", c.leaf, e, layout)
			}
		}
	}
}

func TestHybridRunsOfEveryWidth(t *testing.T) {
	// The example of Encodings.md in apache/parquet-format, and then a run of three fives.
	h, got := hybrid{data: []byte{0b11, 0b10001000, 0b11000110, 0b11111010, 3 << 1, 5}, width: 3}, make([]uint32, 11)
	require.NoError(t, h.read(got))
	assert.Equal(t, []uint32{0, 1, 2, 3, 4, 5, 6, 7, 5, 5, 5}, got)
	assert.ErrorIs(t, h.read(got[:1]), errShort)

	r := rand.New(rand.NewPCG(1, 2))
	for width := range uint(33) {
		var data []byte
		var want []uint32
		for range 20 {
			n, value := 1+r.IntN(1<<r.IntN(8)), uint32(r.Uint64()>>(64-width))
			data = append(binary.AppendUvarint(data, uint64(n<<1)), binary.LittleEndian.AppendUint32(nil, value)[:(width+7)/8]...)
			want = append(want, slices.Repeat([]uint32{value}, n)...)

			packed := make([]byte, uint(n)*width)
			for i := range uint(8 * n) {
				want = append(want, uint32(r.Uint64()>>(64-width)))
				for bit := range width {
					packed[(i*width+bit)/8] |= byte(want[len(want)-1]>>bit&1) << ((i*width + bit) % 8)
				}
			}
			data = append(binary.AppendUvarint(data, uint64(n<<1|1)), packed...)
		}
		h, got := hybrid{data: data, width: width}, make([]uint32, len(want))
		for rest := got; len(rest) > 0; {
			n := min(1+r.IntN(500), len(rest))
			require.NoError(t, h.read(rest[:n]))
			rest = rest[n:]
		}
		require.Equal(t, want, got, "width %d", width)
	}
}

func TestTheDeprecatedLZ4InEachFraming(t *testing.T) {
	want := bytes.Repeat([]byte("quantiles of a column "), 50)
	block := func(plain []byte) []byte {
		packed := make([]byte, lz4.CompressBlockBound(len(plain)))
		n, err := lz4.CompressBlock(plain, packed, nil)
		require.NoError(t, err)
		return packed[:n]
	}
	size := func(of []byte) []byte { return binary.BigEndian.AppendUint32(nil, uint32(len(of))) }
	var frame bytes.Buffer
	writer := lz4.NewWriter(&frame)
	_, err := writer.Write(want)
	require.NoError(t, errors.Join(err, writer.Close()))

	head, tail := block(want[:400]), block(want[400:])
	for name, src := range map[string][]byte{
		"raw":                     block(want),
		"frame":                   frame.Bytes(),
		"Hadoop's, in two runs":   slices.Concat(size(want[:400]), size(head), head, size(want[400:]), size(tail), tail),
		"Hadoop's, in two blocks": slices.Concat(size(want), size(head), head, size(tail), tail),
	} {
		got, err := new(Page).decompress(spec.Lz4, src, int64(len(want)))
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
		_, err = new(Page).decompress(spec.Lz4, src[:len(src)-9], int64(len(want)))
		assert.Error(t, err, name)
	}
}

func TestAPageOfAnotherSizeThanItClaimsIsRefused(t *testing.T) {
	plain := bytes.Repeat([]byte{1, 2, 3}, 100)
	for _, codec := range []compress.Codec{&pq.Snappy, &pq.Gzip, &pq.Brotli, &pq.Zstd, &pq.Lz4Raw} {
		src, err := codec.Encode(nil, plain)
		require.NoError(t, err)
		for _, size := range []int{len(plain) - 1, len(plain) + 1} {
			_, err := new(Page).decompress(codec.CompressionCodec(), src, int64(size))
			assert.Error(t, err, codec)
			assert.Error(t, inflate(make([]byte, size), codec.CompressionCodec(), bytes.NewReader(src)), codec)
		}
	}
}

// BenchmarkBesideParquetGo decodes a million rows with each. Both stop at plain values or at dictionary indexes.
func BenchmarkBesideParquetGo(b *testing.B) {
	const rows = 1_000_000
	r, clock := rand.New(rand.NewPCG(1, 3)), int64(0)
	latency := func() pq.Value { return pq.DoubleValue(math.Round(1000*math.Exp(3+0.5*r.NormFloat64())) / 1000) }
	for _, c := range []parquetgen.Column{
		{Name: "plain", Node: pq.Leaf(pq.DoubleType), Next: latency},
		{Name: "dictionary", Node: pq.Optional(pq.Encoded(pq.Leaf(pq.DoubleType), &pq.RLEDictionary)), Next: latency},
		{Name: "runs", Node: pq.Encoded(pq.Int(64), &pq.RLEDictionary), Next: func() pq.Value { return pq.Int64Value(max(r.Int64N(100), 94)) }},
		{Name: "delta", Node: pq.Encoded(pq.Int(64), &pq.DeltaBinaryPacked), Next: func() pq.Value { clock += r.Int64N(2e6); return pq.Int64Value(clock) }},
		{Name: "nulls", Node: pq.Optional(pq.Leaf(pq.DoubleType)), Next: func() pq.Value { return []pq.Value{{}, latency()}[r.IntN(2)] }},
	} {
		file := parquetgen.Bytes(rows, parquetgen.Layout{NoChecksums: true}, c)
		b.Run(c.Name+"/pindown", func(b *testing.B) {
			column, pages := chunkOf(b, file)
			for b.Loop() {
				walk(b, column, pages, false, func() int { return 2048 }, func([]byte, Batch) {})
			}
		})
		b.Run(c.Name+"/parquet-go", func(b *testing.B) {
			opened, err := pq.OpenFile(bytes.NewReader(file), int64(len(file)))
			require.NoError(b, err)
			for b.Loop() {
				pages := opened.RowGroups()[0].ColumnChunks()[0].Pages()
				for page, err := pages.ReadPage(); !errors.Is(err, io.EOF); page, err = pages.ReadPage() {
					require.NoError(b, err)
					pq.Release(page)
				}
				require.NoError(b, pages.Close())
			}
		})
	}
}

func TestALoneSnappyLiteralIsNotCopied(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	for _, size := range []int{61, 256, 257, 70_000} {
		plain := make([]byte, size)
		for i := range plain {
			plain[i] = byte(r.Uint32())
		}
		block, err := pq.Snappy.Encode(nil, plain)
		require.NoError(t, err)
		assert.Equal(t, plain, soleLiteral(block))
		assert.Nil(t, soleLiteral(block[:len(block)-1]))
		block[len(block)-size-1]++ // the literal's length
		assert.Nil(t, soleLiteral(block))
	}
}
