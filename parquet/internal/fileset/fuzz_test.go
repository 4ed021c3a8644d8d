package fileset_test

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet/internal/fileset"
	"github.com/pindown-opt/pindown/parquet/internal/storage"
)

// seedFiles returns small files of every encoding and codec. They have no checksums,
// which would hide most damage from the decoder.
func seedFiles(f *testing.F) (seeds [][]byte) {
	r := rand.New(rand.NewPCG(1, 1))
	codecs := []compress.Codec{&pq.Snappy, &pq.Gzip, &pq.Brotli, &pq.Zstd, &pq.Lz4Raw}
	integers := []encoding.Encoding{&pq.Plain, &pq.RLEDictionary, &pq.DeltaBinaryPacked, &pq.ByteStreamSplit}
	arrays := []encoding.Encoding{&pq.Plain, &pq.RLEDictionary, &pq.DeltaByteArray}
	for _, c := range []struct {
		node      pq.Node
		encodings []encoding.Encoding
		value     func(n int) any
	}{
		{pq.Leaf(pq.BooleanType), []encoding.Encoding{&pq.Plain, &pq.RLE}, func(n int) any { return n%2 == 0 }},
		{pq.Date(), integers, func(n int) any { return int32(n) }},
		{pq.Timestamp(pq.Microsecond), integers, func(n int) any { return int64(n) << 40 }},
		{pq.Leaf(pq.DoubleType), integers[:2], func(n int) any { return float64(n) / 7 }},
		{pq.String(), append(arrays, &pq.DeltaLengthByteArray), func(n int) any { return "quantiles"[:n] }},
		{pq.Decimal(2, 20, pq.FixedLenByteArrayType(9)), arrays, func(n int) any { return [9]byte{8: byte(n)} }},
	} {
		for _, e := range c.encodings {
			for _, codec := range []compress.Codec{&pq.Uncompressed, codecs[r.IntN(len(codecs))]} {
				layout := parquetgen.Layout{PageRows: 100, PageVersion: 1 + r.IntN(2), Codec: codec, NoIndex: r.IntN(2) == 0, NoChecksums: true}
				if r.IntN(3) == 0 {
					layout.Metadata = map[string]string{"org.apache.spark.legacyDateTime": "", "org.apache.spark.timeZone": "UTC"}
				}
				seeds = append(seeds, parquetgen.Bytes(130, layout, parquetgen.Column{Name: "v", Node: pq.Optional(pq.Encoded(c.node, e)), Next: func() pq.Value {
					if r.IntN(9) == 0 {
						return pq.Value{}
					}
					return pq.ValueOf(c.value(r.IntN(9)))
				}}))
			}
		}
	}
	for _, name := range []string{"pyarrow-types", "pyarrow-int96", "polars-wide"} {
		file, err := os.ReadFile(filepath.Join("..", "..", "testdata", name+".parquet"))
		require.NoError(f, err)
		seeds = append(seeds, file)
	}
	return seeds
}

// FuzzFile opens any bytes beside a sound file, and reads every column. Nothing may
// panic, every value must print, and an error must be of a known class.
func FuzzFile(f *testing.F) {
	for _, seed := range seedFiles(f) {
		f.Add(seed)
	}
	other := parquetgen.Bytes(1, parquetgen.Layout{}, parquetgen.Column{Name: "v", Node: pq.Decimal(3, 9, pq.Int32Type), Next: parquetgen.Slice([]int32{1})})
	limits := storage.Limits{Request: 1 << 12, Page: 1 << 16}
	words, texts := storage.NewCursor[uint64](storage.NewTraffic(), limits), storage.NewCursor[string](storage.NewTraffic(), limits)
	f.Fuzz(func(t *testing.T, data []byte) {
		all := []files.File{files.New("f", bytes.NewReader(data), int64(len(data))), files.New("other", bytes.NewReader(other), int64(len(other)))}
		check := func(err error) {
			if err != nil && !errors.Is(err, model.ErrInvalid) && !errors.Is(err, node.ErrSource) {
				t.Fatal(err)
			}
		}
		for count := range all {
			table, err := fileset.Open(t.Context(), all[:1+count], node.Request{Wants: func(name string) bool { return count == 0 || name == "v" }})
			if check(err); err != nil {
				return
			}
			for _, group := range table.RowGroups {
				for _, chunk := range group.Chunks {
					switch {
					case chunk == nil:
					case chunk.To.Encoding.StringKeys():
						check(readChunk(t.Context(), texts, chunk))
					default:
						check(readChunk(t.Context(), words, chunk))
					}
				}
			}
		}
	})
}

func readChunk[K node.Ordered](ctx context.Context, cursor *storage.Cursor[K], chunk *storage.Chunk) error {
	const mostRows = 5000 // a few bytes can hold billions
	all := make([]int, len(chunk.Blocks))
	for i := range all {
		all[i] = i
	}
	cursor.KeepIndexes = chunk.Blocks[0].Size%2 == 0
	err := cursor.Start(ctx, chunk, all, new(storage.Dictionary))
	for row := int64(0); err == nil && row < min(chunk.Rows(), mostRows); {
		var batch storage.Batch[K]
		if batch, err = cursor.Next(ctx, row, storage.BatchRows); err == nil && len(batch.Keys) > 0 {
			_ = chunk.To.Value(node.KeyOf(batch.Low)).String()
		}
		row += int64(batch.Rows)
	}
	return err
}
