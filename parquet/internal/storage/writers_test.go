package storage

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// audit reads every block of a file, and fails if one belies a summary that has no
// doubt. It returns the columns that have such summaries with bounds.
func audit(t *testing.T, name string, data []byte) (sound []string) {
	t.Helper()
	metadata, err := ReadMetadata(t.Context(), new(files.New(name, bytes.NewReader(data), int64(len(data)))), NewTraffic())
	require.NoError(t, err)
	for _, field := range metadata.Fields {
		if field.Unusable != "" {
			continue
		}
		chunks, err := metadata.Chunks(t.Context(), field)
		require.NoError(t, err)
		var bounded bool
		for _, chunk := range chunks {
			chunk = chunk.Converted(chunk.Conversion)
			read := readChunk[uint64]
			if field.Encoding.StringKeys() {
				read = readChunk[string]
			}
			assert.Empty(t, read(t, chunk).Contradiction)
			for _, block := range chunk.Blocks {
				bounded = bounded || (block.Bounded && block.Doubt == nil)
			}
		}
		if bounded {
			sound = append(sound, field.Name)
		}
	}
	return sound
}

func readChunk[K node.Ordered](t *testing.T, chunk *Chunk) Findings {
	cursor := NewCursor[K](NewTraffic(), Limits{Request: 1 << 16, Page: DefaultPageLimit})
	all := make([]int, len(chunk.Blocks))
	for i := range all {
		all[i] = i
	}
	require.NoError(t, cursor.Start(t.Context(), chunk, all, new(Dictionary)))
	for row := int64(0); row < chunk.Rows(); {
		batch, err := cursor.Next(t.Context(), row, BatchRows)
		require.NoError(t, err)
		row += int64(batch.Rows)
	}
	return cursor.Findings
}

// parquet-go takes bounds with vector kernels that it picks by the size of a page.
func TestParquetGoIsSoundForIntegers(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, pageRows := range []int{1, 7, 33, 1000, 33_000, 270_000} {
		for _, e := range []encoding.Encoding{&pq.Plain, &pq.RLEDictionary, &pq.DeltaBinaryPacked} {
			column := func(name string, leaf pq.Node, value func(uint64) pq.Value) parquetgen.Column {
				nulls := pageRows <= 1000 && r.IntN(2) == 0
				return parquetgen.Column{Name: name, Node: pq.Optional(pq.Encoded(leaf, e)), Next: func() pq.Value {
					if nulls && r.IntN(3) == 0 {
						return pq.Value{}
					}
					if r.IntN(1+pageRows/8) == 0 { // so that one value is the bound, wherever it stands
						return value(r.Uint64())
					}
					return value(1<<30 + r.Uint64N(50))
				}}
			}
			narrow := func(n uint64) pq.Value { return pq.Int32Value(int32(n)) }
			wide := func(n uint64) pq.Value { return pq.Int64Value(int64(n)) }
			file := parquetgen.Bytes(max(pageRows, min(40*pageRows, 66_000)), parquetgen.Layout{PageRows: pageRows, Codec: &pq.Uncompressed},
				column("int32", pq.Int(32), narrow), column("int64", pq.Int(64), wide), column("uint32", pq.Uint(32), narrow), column("uint64", pq.Uint(64), wide))
			assert.Len(t, audit(t, e.String(), file), 4, "pages of %d rows", pageRows)
		}
	}
}

func TestParquetGoIsDoubtedForTheRest(t *testing.T) {
	file := parquetgen.Bytes(3, parquetgen.Layout{},
		parquetgen.Column{Name: "flag", Node: pq.Leaf(pq.BooleanType), Next: parquetgen.Slice([]bool{false, true, false})},
		parquetgen.Column{Name: "double", Node: pq.Leaf(pq.DoubleType), Next: parquetgen.Slice([]float64{1, math.NaN(), 2})},
		parquetgen.Column{Name: "text", Node: pq.String(), Next: parquetgen.Slice([]string{"a", "b", "c"})},
		parquetgen.Column{Name: "decimal", Node: pq.Decimal(0, 2, pq.FixedLenByteArrayType(1)), Next: parquetgen.Slice([][1]byte{{1}, {0xff}, {2}})})
	assert.Equal(t, []string{"flag"}, audit(t, "f", file))
}

func TestParquetGoWithoutBoundsHasAnIndexOfZeros(t *testing.T) {
	type row struct{ V int64 }
	var file bytes.Buffer
	require.NoError(t, pq.Write(&file, []row{{5}, {6}}, pq.SkipPageBounds("V"), pq.CreatedBy("github.com/parquet-go/parquet-go", "0.32.1", "")))
	assert.Empty(t, audit(t, "f", file.Bytes()))
}

func TestDuckDBIsSound(t *testing.T) {
	if _, err := exec.LookPath("duckdb"); err != nil {
		t.Skip("no duckdb command")
	}
	path := filepath.Join(t.TempDir(), "f.parquet")
	const query = `copy (
		with r as (select i, case when hash(i) % 7 > 0 and i // 2048 <> 2 then hash(i, 1) end as u, (u::hugeint - 2**63::hugeint)::hugeint as s from range(12000) t(i))
		select (s // 2)::bigint as int64, (s % 100)::tinyint as int8, u as uint64, (u % 4000000000)::uinteger as uint32, u % 2 = 0 as flag,
			s::decimal(30, 2) as long, (s % 1000)::decimal(9, 2) as short, date '1970-01-01' + (s % 90000)::int as day, make_timestamp((s // 1000)::bigint) as ts,
			case when i = 9000 then 'nan' else s::double end as plain, case when i = 100 then 'nan' else (s % 5)::float end as coded,
			chr((65 + u % 900)::int) || repeat('z', (u % 300)::int) as text, md5(u::text)::uuid as id, case when i % 3 > 0 then {x: (s % 9)::int} end as nested
		from r) to '`
	for _, version := range []string{"v1", "v2"} {
		out, err := exec.CommandContext(t.Context(), "duckdb", "-c", query+path+"' (row_group_size 2048, parquet_version "+version+")").CombinedOutput()
		require.NoError(t, err, string(out))
		file, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Subset(t, audit(t, path, file), []string{"int64", "uint64", "flag", "long", "day", "plain", "coded", "text", "nested.x"})
	}
}

func TestPyarrowAndPolarsAreDoubtedWhereTheyErr(t *testing.T) {
	for name, sound := range map[string][]string{
		"pyarrow-types": {"v", "tokyo", "offset", "local", "wait", "span.wait", "id"},
		"pyarrow-int96": {"v"},
		"pyarrow-nan":   {"v"},
		"polars-wide":   {"v"},
		"polars-faults": {"nulls"},
	} {
		file, err := os.ReadFile(filepath.Join("..", "..", "testdata", name+".parquet"))
		require.NoError(t, err)
		assert.Equal(t, sound, audit(t, name, file))
	}
}

func TestWritersAreListedByNameAndVersion(t *testing.T) {
	const usual = signed | unsigned | text | fixedDecimals | floats
	for createdBy, want := range map[string]types{
		"":                                    0,
		"parquet-mr":                          0,
		"parquet-mr version 1.8.1 (build 4a)": signed,
		"parquet-mr version 1.13.1 (build d)": usual | otherDecimals | showsNaNs,
		"parquet-mr compatible Photon version 0.2 (build 14.3)": 0,
		"parquet-mr-trino version 480-e.5 (build n/a)":          usual | showsNaNs,
		"parquet-cpp version 1.5.1-SNAPSHOT":                    0,
		"parquet-cpp-arrow version 11.0.0":                      0,
		"parquet-cpp-arrow version 25.0.0":                      usual,
		"parquet-rs version 54.2.1":                             usual,
		"DuckDB":                                                0,
		"DuckDB version v1.2.2 (build 7c039464e4)":              0,
		"DuckDB version v1.4.3 (build d1dc88f950)":              usual | showsNaNs,
		"Polars": signed,
		"github.com/parquet-go/parquet-go version 0.32.1(build )": signed | unsigned,
		"github.com/segmentio/parquet-go version 0.32.1(build )":  0,
		"fastparquet-python version 2025.12.0 (build 0)":          0,
	} {
		assert.Equal(t, want, soundTypes(format.ParseWriter(createdBy)), createdBy)
	}
}
