package schema

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	spec "github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// fieldOf returns the only field of a file with that element and metadata.
func fieldOf(t *testing.T, e format.SchemaElement, metadata ...string) *Field {
	t.Helper()
	e.Name = "v"
	if e.Converted == 0 {
		e.Converted = format.Absent
	}
	footer := &format.Footer{Metadata: make(map[string][]byte)}
	for pair := range slices.Chunk(metadata, 2) {
		footer.Metadata[pair[0]] = []byte(pair[1])
	}
	fields, err := Fields(footer, []format.Leaf{{SchemaElement: &e, Path: e.Name}})
	require.NoError(t, err)
	return &fields[0]
}

// read returns the value of plain bytes in the column, or the error.
func read(f *Field, to *node.Column, plain []byte) string {
	var key node.Key
	var err error
	if to.Encoding.StringKeys() {
		key.String, _, err = Keys(f.Convert(to), make([]string, 1), plain)
	} else {
		key.Uint, _, err = Keys(f.Convert(to), make([]uint64, 1), plain)
	}
	if err != nil {
		return err.Error()
	}
	return to.Value(key).String()
}

func word(n int64) []byte { return littleEndian.AppendUint64(nil, uint64(n)) }

func TestWordsGiveTheSameKeysInVectorsAndOneByOne(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	odd := []uint64{0, node.SignBit, math.MaxUint64, math.Float64bits(math.NaN()), math.Float64bits(math.Inf(-1))}
	for form, keyOf := range map[node.Form]func(uint64) uint64{
		node.Unsigned: func(w uint64) uint64 { return w },
		node.Signed:   func(w uint64) uint64 { return node.IntKey(int64(w)) },
		node.Float64:  func(w uint64) uint64 { return node.FloatKey(math.Float64frombits(w)) },
	} {
		f := &Field{Column: node.Column{Encoding: node.Encoding{Form: form}}}
		for n := 1; n < 70; n++ {
			plain, want, got := []byte{0}, make([]uint64, n), make([]uint64, n)
			for i := range want {
				w := r.Uint64()
				if r.IntN(3*n) == 0 {
					w = odd[r.IntN(len(odd))]
				}
				plain, want[i] = littleEndian.AppendUint64(plain, w), keyOf(w)
			}
			for _, keys := range []func() (uint64, uint64){
				func() (uint64, uint64) { return f.wordKeys(got, plain[1:]) },
				func() (uint64, uint64) {
					return scalarKeys(got, plain[1:], keyOf(0), map[node.Form]uint64{node.Float64: node.SignBit}[form])
				},
			} {
				clear(got)
				low, high := keys()
				require.Equal(t, want, got)
				require.Equal(t, [2]uint64{slices.Min(want), slices.Max(want)}, [2]uint64{low, high})
			}
		}
	}
}

var (
	int32Element  = format.SchemaElement{Physical: spec.Int32}
	int64Element  = format.SchemaElement{Physical: spec.Int64}
	uint64Element = format.SchemaElement{Physical: spec.Int64, Converted: deprecated.Uint64}
	floatElement  = format.SchemaElement{Physical: spec.Float}
	doubleElement = format.SchemaElement{Physical: spec.Double}
	dateElement   = format.SchemaElement{Physical: spec.Int32, Logical: format.Date}
	int96Element  = format.SchemaElement{Physical: spec.Int96}
)

func timestampElement(unit int64, utc bool) format.SchemaElement {
	return format.SchemaElement{Physical: spec.Int64, Logical: format.Timestamp, Unit: unit, UTC: utc}
}

func decimalElement(precision, scale int64) format.SchemaElement {
	return format.SchemaElement{Physical: spec.Int64, Logical: format.Decimal, Precision: precision, Scale: scale}
}

func TestAValueIsTheSameBesideAnyOtherType(t *testing.T) {
	const milli, micro, nano, year9999 = 1, 2, 3, 253402214400000
	for _, c := range []struct {
		own, other format.SchemaElement
		narrow     bool
		plain      []byte
		want       string
	}{
		{int32Element, int64Element, true, word(-7), "-7"},
		{int32Element, uint64Element, false, word(-7), "-7"},
		{uint64Element, int32Element, false, word(-1), "18446744073709551615"},
		{uint64Element, int32Element, true, word(-1), "does not fit"},
		{int64Element, decimalElement(9, 2), true, word(-7), "-7.00"},
		{decimalElement(18, 1), decimalElement(18, 17), false, word(123456789012345678), "12345678901234567.80000000000000000"},
		{decimalElement(30, 1), decimalElement(38, 30), false, word(-15), "-1.500000000000000000000000000000"},
		{floatElement, doubleElement, true, word(int64(math.Float32bits(0.1))), "0.1"},
		{int64Element, floatElement, true, word(1<<24 + 1), "16777217"},
		{decimalElement(9, 2), doubleElement, true, word(1234), "12.34"},
		{int64Element, doubleElement, true, word(1<<53 + 1), "its value 9007199254740993 does not fit"},
		{dateElement, timestampElement(micro, false), true, word(31), "1970-02-01T00:00:00"},
		{dateElement, timestampElement(micro, false), true, word(math.MaxInt32), "inf"},
		{timestampElement(milli, true), timestampElement(micro, true), true, word(-math.MaxInt64), "-inf"},
		{timestampElement(milli, true), timestampElement(nano, true), false, word(year9999), "9999-12-31T00:00:00Z"},
		{timestampElement(milli, true), int96Element, true, word(-1), "1969-12-31T23:59:59.999Z"},
		{timestampElement(nano, false), timestampElement(nano, false), true, word(math.MaxInt64), "2262-04-11T23:47:16.854775807"},
	} {
		own, other := fieldOf(t, c.own), fieldOf(t, c.other)
		require.True(t, Compatible(&own.Column, &other.Column))
		column := Unify([]*Field{own, other}, func(*node.Column) bool { return c.narrow })
		assert.Contains(t, read(own, &column, c.plain[:own.Size]), c.want, column.Stored)
	}
	assert.False(t, Compatible(&fieldOf(t, timestampElement(milli, true)).Column, &fieldOf(t, timestampElement(milli, false)).Column))
}

func int96(nanoseconds int64, julianDay int32) []byte {
	return littleEndian.AppendUint32(word(nanoseconds), uint32(julianDay))
}

func TestSparksInt96WrapsRound(t *testing.T) {
	const microsecondsPerDay, julianDayOf1970 = secondsPerDay * 1e6, 2440588
	f := fieldOf(t, int96Element)
	for _, year := range []int{1, 2026, 290_000} {
		instant := time.Date(year, time.March, 4, 5, 6, 7, 0, time.UTC)
		julian := instant.UnixMicro() + julianDayOf1970*microsecondsPerDay // which overflows for the last
		plain := int96(julian%microsecondsPerDay*1000, int32(julian/microsecondsPerDay))
		assert.Equal(t, instant.Format(time.RFC3339), read(f, &f.Column, plain))
	}
}

func TestTheLegacyCalendar(t *testing.T) {
	const version, legacy, zone = "org.apache.spark.version", "org.apache.spark.legacyDateTime", "org.apache.spark.timeZone"
	// The first Gregorian day followed 4 October 1582, and the year 1 began on the Julian day 1721424.
	const year1, reform, noon = 1721424 - 2440588, -141427, secondsPerDay * 1000 / 2
	for _, c := range []struct {
		element  format.SchemaElement
		metadata []string
		plain    []byte
		want     string
	}{
		{dateElement, []string{version, "3.5.1"}, word(year1), "0000-12-30"},
		{dateElement, []string{version, "3.5.1", legacy, ""}, word(year1), "0001-01-01"},
		{dateElement, []string{version, "2.4.8"}, word(reform - 1), "1582-10-04"},
		{dateElement, []string{"writer.date.proleptic", "false"}, word(reform), "1582-10-15"},
		{timestampElement(1, true), []string{legacy, "", zone, "UTC"}, word(year1*secondsPerDay*1000 + noon), "0001-01-01T12:00:00Z"},
		{timestampElement(1, true), []string{legacy, "", zone, "Asia/Tokyo"}, word(year1 * secondsPerDay * 1000), "before 1900"},
		{timestampElement(1, true), []string{legacy, "", zone, "Asia/Tokyo"}, word(noon), "1970-01-01T12:00:00Z"},
		{int96Element, []string{version, "3.0.3", zone, "UTC"}, int96(0, 1721424), "0001-01-01T00:00:00Z"},
	} {
		f := fieldOf(t, c.element, c.metadata...)
		assert.Contains(t, read(f, &f.Column, c.plain[:f.Size]), c.want, c.metadata)
	}
}

func TestFastparquetsZonesAndDurations(t *testing.T) {
	zoned := fieldOf(t, timestampElement(3, true), "pandas", `{"columns": [{"field_name": "v", "pandas_type": "datetimetz", "metadata": {"timezone": "Asia/Tokyo"}}]}`)
	assert.Equal(t, "timestamp(ns, Asia/Tokyo)", zoned.Stored)
	lost := fieldOf(t, timestampElement(3, true), "pandas", `{"columns": [{"field_name": "v", "pandas_type": "datetimetz", "metadata": {"timezone": "Mars/Gale"}}]}`)
	assert.Contains(t, lost.Unusable, `unknown time zone "Mars/Gale"`)
	wait := fieldOf(t, format.SchemaElement{Physical: spec.Int64, Converted: deprecated.TimeMicros}, "pandas", `{"columns": [{"field_name": "v", "pandas_type": "timedelta64", "metadata": null}]}`)
	assert.Equal(t, "duration(us)", wait.Stored)
}
