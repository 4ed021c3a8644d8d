package storage

import (
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/format"
	"github.com/pindown-opt/pindown/parquet/internal/schema"
)

// types is a set of types that writers compare in one way.
type types uint16

const (
	signed        types = 1 << iota // integers of 32 and 64 bits, and the dates, times and decimals stored in them
	unsigned                        // and booleans
	text                            // and UUIDs
	fixedDecimals                   // in byte arrays of a fixed length
	otherDecimals                   // in those of any length
	floats                          // the bounds of the numbers, and the counts of nulls and NaNs
	rareTypes                       // float16, INT96 and integers of 128 bits

	// showsNaNs is no type. The writer gives no bounds, or a NaN as one, where there is a NaN.
	showsNaNs
)

// soundWriters lists the writers whose statistics are true, from which version on,
// and for which types. No others are used unless the query asks for trust. Each row
// has its evidence: the writer's source, its tracker, or writers_test.go.
var soundWriters = []struct {
	name         string
	major, minor int
	types        types
}{
	// Its own reader distrusts only byte arrays before 1.8 (PARQUET-251), and only
	// orders that are not signed before 1.10 (PARQUET-686, PARQUET-1025). Since then
	// floats go by Double.compare, for which a NaN is the greatest, and
	// DoubleColumnIndexBuilder drops an index that has one (PARQUET-1246). From 1.18 on
	// it counts NaNs, of float16 too.
	{"parquet-mr", 1, 8, signed},
	{"parquet-mr", 1, 10, unsigned | text | fixedDecimals | otherDecimals | floats | showsNaNs},
	{"parquet-mr", 1, 18, rareTypes},

	// Trino gathers statistics with parquet-java's classes, and keeps their meaning
	// of a NaN (trino#30906).
	{"parquet-mr-trino", 400, 0, signed | unsigned | text | fixedDecimals | floats | showsNaNs},

	// pyarrow, R's arrow and ParquetSharp. It had false null counts for dictionaries
	// before 6 (ARROW-12513), false bounds of chunks before 11 (arrow#15042), and of
	// pages before 12 (arrow#34106). It leaves NaNs out of the bounds.
	{"parquet-cpp-arrow", 12, 0, signed | unsigned | text | fixedDecimals | floats},

	// Null counts were false in its first releases (arrow-rs#306), and decimals until
	// 2022 (arrow-rs#1621). Those in arrays of any length still are (arrow-rs#10860,
	// #11073). It leaves NaNs out of the bounds.
	{"parquet-rs", 30, 0, signed | unsigned | text | fixedDecimals | floats},

	// Tested, with 1.4.3 and 1.5.1. It gives no bounds to a chunk that has a NaN.
	{"DuckDB", 1, 4, signed | unsigned | text | fixedDecimals | floats | showsNaNs},

	// It gives no version, so a type is out if any release got it wrong: unsigned
	// integers (polars#15323), long decimals (#29347), and floats, whose pages it marks
	// as null for one NaN. For its null counts, see [rules.inflatesNulls].
	{"Polars", 0, 0, signed},

	// Tested. It orders decimals as unsigned bytes, a NaN narrows the bounds of a
	// dictionary, and it can cut a text's maximum short without raising it.
	{"github.com/parquet-go/parquet-go", 0, 32, signed | unsigned},
}

// soundTypes returns the types for which the writer is listed.
func soundTypes(w format.Writer) (all types) {
	for _, row := range soundWriters {
		if row.name == w.Name && !w.Before(row.major, row.minor) {
			all |= row.types
		}
	}
	return all
}

func typeOf(f *schema.Field) types {
	switch {
	case f.Physical == spec.Float || f.Physical == spec.Double:
		return floats
	case f.Encoding.Form == node.Unsigned:
		return unsigned
	case f.Physical == spec.Int32 || f.Physical == spec.Int64:
		return signed
	case f.Type.Kind == value.Text:
		return text
	case !f.IsDecimal():
		return rareTypes
	case f.Physical == spec.FixedLenByteArray:
		return fixedDecimals
	}
	return otherDecimals
}

// missortsDecimals reports whether the writer is known to have compared decimals as
// plain byte arrays. Such bounds are not used even on trust.
func missortsDecimals(w format.Writer) bool {
	switch w.Name {
	case "parquet-mr":
		return w.Before(1, 10)
	case "parquet-cpp", "parquet-cpp-arrow":
		return w.Before(4, 0)
	}
	return false
}
