package parquet_test

import (
	"encoding/binary"
	"math"
	"math/big"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/parquet"
)

func int64Bound(i int64) []byte { return binary.LittleEndian.AppendUint64(nil, uint64(i)) }

func doubleBound(x float64) []byte { return binary.LittleEndian.AppendUint64(nil, math.Float64bits(x)) }

func editStatistics(file []byte, edit func(*format.Statistics)) []byte {
	return editChunk(file, func(c *format.ColumnChunk) { edit(&c.MetaData.Statistics) })
}

// tenPages has two row groups of five pages, for a hundred values.
var tenPages = parquetgen.Layout{GroupRows: 50, PageRows: 10}

// Each file holds 0 to 99 in order, so the median is 49, in the fifth of ten pages.
func TestStatisticsThatAreKnownToBeFalseAreNotUsedEvenOnTrust(t *testing.T) {
	integers := fileOf(pq.Optional(pq.Int(64)), tenPages, counting[int64](100)...)
	doubles := fileOf(pq.Leaf(pq.DoubleType), tenPages, counting[float64](100)...)
	unsigned := fileOf(pq.Uint(64), tenPages, counting[int64](100)...)
	var fixed []pq.Value
	for _, i := range counting[int64](100) {
		fixed = append(fixed, asBytes(4)(big.NewInt(i)))
	}
	decimals := fileOf(pq.Decimal(0, 9, pq.FixedLenByteArrayType(4)), tenPages, fixed...)

	index := func(file []byte, edit func(*format.ColumnIndex)) []byte {
		return parquetgen.EditIndex(file, 0, 0, edit)
	}
	writtenBy := func(writer string) []byte {
		return parquetgen.EditFooter(decimals, func(f *format.FileMetaData) { f.CreatedBy = writer })
	}
	onlyOldBounds := func(file []byte) []byte {
		return parquetgen.EditFooter(file, func(f *format.FileMetaData) {
			f.ColumnOrders = nil
			for _, group := range f.RowGroups {
				chunk := &group.Columns[0]
				s := &chunk.MetaData.Statistics
				s.Min, s.Max, chunk.ColumnIndexOffset, chunk.OffsetIndexOffset = s.MinValue, s.MaxValue, 0, 0
			}
		})
	}
	for name, c := range map[string]struct {
		file []byte
		read int
		note string
	}{
		"sound":                {integers, 1, ""},
		"no column order":      {parquetgen.EditFooter(integers, func(f *format.FileMetaData) { f.ColumnOrders = nil }), 10, ""},
		"old bounds, signed":   {onlyOldBounds(integers), 1, ""},
		"old bounds, unsigned": {onlyOldBounds(unsigned), 2, ""},
		"old bounds, bytes":    {onlyOldBounds(decimals), 2, ""},
		"parquet-mr 1.9":       {writtenBy("parquet-mr version 1.9.0 (build 1)"), 10, ""},
		"parquet-mr 1.10":      {writtenBy("parquet-mr version 1.10.0 (build 1)"), 1, ""},
		"arrow 3":              {writtenBy("parquet-cpp-arrow version 3.0.0"), 10, ""},
		"arrow 4":              {writtenBy("parquet-cpp-arrow version 4.0.0"), 1, ""},
		"a false null page":    {index(integers, func(x *format.ColumnIndex) { x.NullPages[0] = true }), 5, "marked as all null"},
		"too many nulls":       {index(integers, func(x *format.ColumnIndex) { x.NullCounts[0] = 11 }), 5, "null count is impossible"},
		"counts that disagree": {index(integers, func(x *format.ColumnIndex) { x.NullCounts[0] = 3 }), 5, "disagree on the number"},
		"bounds that disagree": {editStatistics(integers, func(s *format.Statistics) { s.MaxValue = int64Bound(30) }), 5, "disagree on the bounds"},
		"a short index":        {index(integers, func(x *format.ColumnIndex) { x.MinValues = x.MinValues[:2] }), 5, "index is damaged"},
		"swapped bounds":       {index(integers, func(x *format.ColumnIndex) { x.MinValues[1] = int64Bound(40) }), 2, ""},
		"a malformed bound":    {index(integers, func(x *format.ColumnIndex) { x.MinValues[1] = []byte{1} }), 2, ""},
		"a block that lies":    {index(integers, func(x *format.ColumnIndex) { x.MinValues[4] = int64Bound(45) }), 10, "contradicts its statistics"},
		"a NaN bound":          {index(doubles, func(x *format.ColumnIndex) { x.MaxValues[1] = doubleBound(math.NaN()) }), 10, "has NaNs"},
		"an index is missing":  {editChunk(doubles, func(c *format.ColumnChunk) { c.ColumnIndexOffset = 0 }), 10, "has NaNs"},
		"a +0 bound":           {index(doubles, func(x *format.ColumnIndex) { x.MinValues[0] = doubleBound(math.Copysign(0, -1)) }), 1, ""},
	} {
		outcome, err := median(t.Context(), oneFile(c.file), parquet.WithTrust())
		require.NoError(t, err, name)
		assert.Equal(t, "49", outcome.Windows[0].Low.String(), name)
		assert.EqualValues(t, 100, outcome.Values, name)
		assert.Len(t, outcome.Blocks, c.read, name)
		assert.Equal(t, c.note == "", len(outcome.Notes) == 0, name)
		assert.Contains(t, strings.Join(outcome.Notes, "\n"), c.note, name)
	}
}

func TestAnAbsentNullCountIsNotZero(t *testing.T) {
	values := make([]pq.Value, 100) // the first page is mostly null
	for i := range values {
		if i == 0 || i >= 10 {
			values[i] = pq.Int64Value(int64(i))
		}
	}
	file := parquetgen.EditIndex(fileOf(pq.Optional(pq.Int(64)), tenPages, values...), 0, 0, func(x *format.ColumnIndex) { x.NullCounts = nil })
	outcome, err := median(t.Context(), oneFile(file))
	require.NoError(t, err)
	assert.EqualValues(t, 91, outcome.Values)
	assert.Equal(t, "54", outcome.Windows[0].Low.String())
}

// Each file holds 0 to 99 in order, so sound statistics leave one page of ten to read.
func TestOnlyListedWritersAreTrustedByDefault(t *testing.T) {
	integers := fileOf(pq.Int(64), tenPages, counting[int64](100)...)
	doubles := fileOf(pq.Leaf(pq.DoubleType), tenPages, counting[float64](100)...)
	for _, c := range []struct {
		file    []byte
		writer  string
		assumes string // on trust
	}{
		{integers, "parquet-cpp-arrow version 12.0.0", ""},
		{doubles, "parquet-mr version 1.13.1 (build 1)", ""},
		{doubles, "parquet-cpp-arrow version 12.0.0", `no unread block of column "value" holds a NaN`},
		{integers, "parquet-cpp-arrow version 11.0.0", `the statistics of column "value" from "parquet-cpp-arrow version 11.0.0" are true`},
		{doubles, "", "from an unnamed writer are true, and hide no NaN"},
	} {
		files := oneFile(parquetgen.EditFooter(c.file, func(f *format.FileMetaData) { f.CreatedBy = c.writer }))
		byDefault, err := median(t.Context(), files)
		require.NoError(t, err)
		assert.Empty(t, byDefault.Assumes, c.writer)
		onTrust, err := median(t.Context(), files, parquet.WithTrust())
		require.NoError(t, err)
		assert.Len(t, onTrust.Blocks, 1, c.writer)
		if c.assumes == "" {
			assert.Len(t, byDefault.Blocks, 1, c.writer)
			assert.Empty(t, onTrust.Assumes, c.writer)
			continue
		}
		assert.Len(t, byDefault.Blocks, 10, c.writer)
		require.Len(t, onTrust.Assumes, 1, c.writer)
		assert.Contains(t, onTrust.Assumes[0], c.assumes)
	}
}

func TestANaNThatIsReadEndsTheTrust(t *testing.T) {
	values := counting[float64](100)
	for _, row := range []int{3, 4, 5, 45} {
		values[row] = math.NaN()
	}
	outcome, err := median(t.Context(), oneFile(fileOf(pq.Leaf(pq.DoubleType), tenPages, values...)), parquet.WithTrust())
	require.NoError(t, err)
	assert.Empty(t, outcome.Assumes)
	assert.Len(t, outcome.Blocks, 10)
	assert.Equal(t, "51", outcome.Windows[0].Low.String())
	assert.Contains(t, outcome.Notes[0], "contradicts its statistics")
}

func TestInfinitiesAreValues(t *testing.T) {
	outcome, err := median(t.Context(), oneFile(fileOf(pq.Leaf(pq.DoubleType), parquetgen.Layout{PageRows: 2}, math.Inf(-1), math.Inf(1), math.Inf(1), 3, math.Inf(1))))
	require.NoError(t, err)
	assert.True(t, math.IsInf(outcome.Windows[0].Low.Float64(), 1))
	assert.Zero(t, outcome.Windows[0].Width())
}

// The rows that a filter took on the word of false statistics have to be selected again.
func TestALyingFilterColumnIsReadInFull(t *testing.T) {
	file := parquetgen.Bytes(100, tenPages,
		parquetgen.Column{Name: "time", Node: pq.Int(64), Next: parquetgen.Slice(counting[int64](100))},
		parquetgen.Column{Name: "value", Node: pq.Int(64), Next: parquetgen.Slice(counting[int64](100))})
	file = parquetgen.EditIndex(file, 0, 0, func(x *format.ColumnIndex) {
		x.MinValues[1], x.MaxValues[1] = int64Bound(30), int64Bound(40) // taken whole
		x.MinValues[2] = int64Bound(22)                                 // read, and found out
	})
	outcome, err := median(t.Context(), oneFile(file), parquet.WithFilter("time", ">=", "25"))
	require.NoError(t, err)
	assert.EqualValues(t, 75, outcome.Values)
	assert.Equal(t, "62", outcome.Windows[0].Low.String())
	assert.Contains(t, outcome.Notes[0], `column "time", row group 1, the block at byte`)
}
