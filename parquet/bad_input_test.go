package parquet_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

// fileOf returns a file whose only column is named value.
func fileOf[T any](node pq.Node, layout parquetgen.Layout, values ...T) []byte {
	return parquetgen.Bytes(len(values), layout, parquetgen.Column{Name: "value", Node: node, Next: parquetgen.Slice(values)})
}

// counting returns 0, 1, … n−1.
func counting[T int64 | float64](n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(i)
	}
	return values
}

func median(ctx context.Context, files []parquet.File, options ...parquet.Option) (*parquet.Outcome, error) {
	column, err := parquet.OpenFiles(ctx, files, "value", options...)
	if err != nil {
		return nil, err
	}
	return column.Run(ctx, pindown.Median(), 0)
}

func oneFile(data []byte) []parquet.File { return []parquet.File{memoryFile("the.parquet", data)} }

func editChunk(file []byte, edit func(*format.ColumnChunk)) []byte {
	return parquetgen.EditFooter(file, func(f *format.FileMetaData) { edit(&f.RowGroups[0].Columns[0]) })
}

// editPage changes the header of the first page of a file that has no page index.
func editPage(t *testing.T, file []byte, edit func(*format.PageHeader)) []byte {
	const start = len("PAR1")
	protocol, header := new(thrift.CompactProtocol), new(format.PageHeader)
	rest := bytes.NewReader(file[start:])
	require.NoError(t, thrift.NewDecoder(protocol.NewReader(rest)).Decode(header))
	edit(header)
	encoded, err := thrift.Marshal(protocol, header)
	require.NoError(t, err)
	edited := slices.Concat(file[:start], encoded, file[len(file)-rest.Len():])
	return editChunk(edited, func(c *format.ColumnChunk) { c.MetaData.TotalCompressedSize += int64(len(edited) - len(file)) })
}

func withFooter(footer []byte) []byte {
	return slices.Concat([]byte("PAR1"), footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))
}

func TestBadFilesAreRefusedByNameAndInLittleMemory(t *testing.T) {
	layout := parquetgen.Layout{PageRows: 50, NoIndex: true}
	sound := fileOf(pq.Int(64), layout, counting[int64](100)...)
	footerLength := func(n uint32) []byte {
		return append(binary.LittleEndian.AppendUint32(slices.Clone(sound[:len(sound)-8]), n), "PAR1"...)
	}
	editFooter := func(edit func(*format.FileMetaData)) []byte { return parquetgen.EditFooter(sound, edit) }
	rows := func(n int64) []byte {
		return editFooter(func(f *format.FileMetaData) {
			f.RowGroups[0].NumRows, f.RowGroups[0].Columns[0].MetaData.NumValues = n, n
		})
	}
	codec := func(codec format.CompressionCodec) []byte {
		return editChunk(sound, func(c *format.ColumnChunk) { c.MetaData.Codec = codec })
	}
	const schemaList, longListOfStructs, structField = 0x29, 0xfc, 0x1c
	for _, c := range []struct {
		file  []byte
		cause string
	}{
		{nil, "only 0 bytes"},
		{[]byte("low,high\n1,2\n3,4\n"), "not a Parquet file"},
		{sound[:len(sound)/2], "truncated"},
		{sound[len(sound)/2:], "damaged"},
		{append(slices.Clone(sound[:len(sound)-1]), 'E'), "encrypted"},
		{footerLength(math.MaxUint32), "claims 4294967295 bytes"},
		{footerLength(9), "the footer is damaged"},
		{withFooter(binary.AppendUvarint([]byte{schemaList, longListOfStructs}, math.MaxInt32)), "claims 2147483647 elements"},
		{withFooter(bytes.Repeat([]byte{structField}, 1000)), "nest too deep"},
		{editFooter(func(f *format.FileMetaData) { f.Schema = f.Schema[:1] }), "not a tree"},
		{editFooter(func(f *format.FileMetaData) { f.RowGroups[0].NumRows = 0 }), "its row groups have 0"},
		{editFooter(func(f *format.FileMetaData) { f.RowGroups = nil }), "claims 100 rows, and its row groups have 0"},
		{rows(math.MaxInt64), "the limit is"},
		{rows(1 << 35), "lacks 34359738268 of its"},
		{editChunk(sound, func(c *format.ColumnChunk) { c.MetaData.TotalCompressedSize = 1 << 50 }), "damaged or truncated"},
		{editChunk(sound, func(c *format.ColumnChunk) { c.MetaData.DataPageOffset = -8 }), "damaged or truncated"},
		{editChunk(sound, func(c *format.ColumnChunk) { c.FilePath = "other" }), "in another file"},
		{editChunk(sound, func(c *format.ColumnChunk) { c.EncryptedColumnMetadata = []byte{1} }), "encrypted"},
		{codec(format.LZO), "LZO codec is not supported"},
		{codec(99), "codec 99"},
		{codec(format.Lz4Raw), "cannot be decompressed"},
		{editPage(t, sound, func(h *format.PageHeader) { h.UncompressedPageSize = math.MaxInt32 }), "the limit is 256 MiB"},
		{editPage(t, sound, func(h *format.PageHeader) { h.CompressedPageSize = math.MaxInt32 }), "bytes are left"},
		{editPage(t, sound, func(h *format.PageHeader) { h.CompressedPageSize = -1 }), "bytes are left"},
		{editPage(t, sound, func(h *format.PageHeader) { h.DataPageHeader.V.NumValues = math.MaxInt32 }), "100 are left"},
		{editPage(t, sound, func(h *format.PageHeader) { h.DataPageHeader.V.NumValues = 60 }), "fewer values than it claims"},
		{editPage(t, sound, func(h *format.PageHeader) { h.DataPageHeader.V.Encoding = 77 }), "encoding"},
		{fileOf[int64](pq.Int(64), layout), "no values"},
		{fileOf(pq.Optional(pq.Int(64)), layout, pq.Value{}, pq.Value{}), "no values"},
		{fileOf(pq.Leaf(pq.DoubleType), layout, math.NaN(), math.NaN()), "no values"},
		{fileOf(pq.String(), layout, "a"), "is text, and has no quantiles"},
	} {
		for _, scan := range []parquet.Option{nil, parquet.WithScan()} {
			var err error
			bytes := allocated(func() { _, err = median(t.Context(), oneFile(c.file), scan) })
			require.ErrorIs(t, err, model.ErrInvalid, c.cause)
			assert.ErrorContains(t, err, "the.parquet")
			assert.ErrorContains(t, err, c.cause)
			assert.Less(t, bytes, uint64(2<<20), c.cause)
		}
	}
}

func allocated(do func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestBadQuestionsAreRefused(t *testing.T) {
	files := []parquet.File{memoryFile("day=2026-01-01/f", parquetgen.Sample())}
	ask := func(name string, target pindown.Target, option parquet.Option, options ...parquet.RunOption) error {
		column, err := parquet.OpenFiles(t.Context(), files, name, option)
		if err == nil {
			_, err = column.Run(t.Context(), target, 0, options...)
		}
		return err
	}
	where := func(column, operator, value string) error {
		return ask("latency_ms", pindown.Median(), parquet.WithFilter(column, operator, value))
	}
	for cause, err := range map[string]error{
		`would do: "latency_ms" (int32), "time" (timestamp(ms, UTC))`: ask("", pindown.Median(), nil),
		`"time", "day"`:                 where("host", "=", "a"),
		"the operator must be":          where("service", "~", "a"),
		`"fast" is not a number`:        where("latency_ms", "<", "fast"),
		`"03/04/2026" is ambiguous`:     where("time", "<", "03/04/2026"),
		`"Monday" is not a date`:        where("day", "<", "Monday"),
		`"service = 'mail'"`:            where("service", "=", "mail"),
		`"time > 2027-01-01"`:           where("time", ">", "2027-01-01"),
		"the filter keeps no row":       where("day", "!=", "2026-01-01"),
		"the sum of a column":           ask("latency_ms", pindown.Sum(), nil),
		"relative width has no meaning": ask("time", pindown.Median(), nil, parquet.WithRelative(0.01)),
		"129601":                        ask("latency_ms", pindown.Rank(129601), nil),
		`group "auth"`:                  ask("latency_ms", pindown.Rank(100_000), parquet.WithGroups("service")),
		"more than 100000 distinct":     ask("latency_ms", pindown.Median(), parquet.WithGroups("time")),
		"must be positive":              ask("latency_ms", pindown.Median(), nil, parquet.WithMemory(-1)),
		"must be 0 or more":             ask("latency_ms", pindown.Median(), nil, parquet.WithBudget(-1)),
		"the plan names block 180":      ask("latency_ms", pindown.Median(), nil, parquet.WithPlan([]int{180})),
	} {
		assert.ErrorIs(t, err, model.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
}

func TestABadChecksumIsAFailedSource(t *testing.T) {
	file := fileOf(pq.Int(64), parquetgen.Layout{Codec: &pq.Uncompressed}, counting[int64](100)...)
	file[400]++
	_, err := median(t.Context(), oneFile(file))
	require.ErrorIs(t, err, parquet.ErrSource)
	assert.ErrorContains(t, err, `the.parquet: column "value", row group 1: the page at byte 4 fails its checksum`)
}

func TestAFileThatChangesIsAFailedSource(t *testing.T) {
	file := fileOf(pq.Int(64), parquetgen.Layout{}, counting[int64](100)...)
	for cause, change := range map[string]func(path string) error{
		"changed while": func(path string) error { return os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)) },
		"it was in use": func(path string) error { return os.Truncate(path, 10) },
		"f.parquet: ":   os.Remove,
	} {
		folder := t.TempDir()
		path := filepath.Join(folder, "f.parquet")
		require.NoError(t, os.WriteFile(path, file, 0o600))
		column, err := parquet.Open(t.Context(), os.DirFS(folder), "value")
		require.NoError(t, err)
		require.NoError(t, change(path))
		outcome, err := column.Run(t.Context(), pindown.Median(), 0)
		require.ErrorIs(t, err, parquet.ErrSource)
		assert.ErrorContains(t, err, cause)
		assert.Equal(t, "99", outcome.Windows[0].High.String())
	}
}

// FuzzDamage overwrites bytes of a random table's file, whose checksums would
// hide most damage from the decoders and so are left out. Any answer will do, but
// an error must be of a known class, and must not come from a panic.
func FuzzDamage(f *testing.F) {
	for seed := range uint64(40) {
		f.Add(seed, seed)
	}
	f.Fuzz(func(t *testing.T, tableSeed, damageSeed uint64) {
		r := rand.New(rand.NewPCG(tableSeed, 2))
		table := randomTable(r, 300)
		sound := parquetgen.WithoutChecksums(table.write(r, table.rows, true))
		r = rand.New(rand.NewPCG(damageSeed, 3))
		for range 30 {
			file := slices.Clone(sound)
			for range 1 + r.IntN(3) {
				at := r.IntN(len(file))
				copy(file[at:], pick(r, []byte{file[at] ^ 1<<r.IntN(8)}, []byte{byte(r.Uint32())}, []byte{0xff, 0xff, 0xff, 0x7f}))
			}
			_, err := median(t.Context(), oneFile(file), pick(r, nil, parquet.WithScan()), pick(r, nil, parquet.WithGroups("service")),
				pick(r, nil, parquet.WithFilter("sequence", ">", "3")))
			if err != nil {
				require.True(t, errors.Is(err, model.ErrInvalid) || errors.Is(err, parquet.ErrSource), err)
				require.NotContains(t, err.Error(), "cannot be decoded")
			}
		}
	})
}
