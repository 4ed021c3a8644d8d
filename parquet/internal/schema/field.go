// Package schema says what the columns of a Parquet file hold, finds one type for
// a column of many files, and turns stored values into that type's keys.
package schema

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// Field is a column as one file has it, or a struct, list or map of columns.
type Field struct {
	node.Column

	Leaf     int   // its place among the chunks of a row group, or −1 for a group of leaves
	ID       int64 // its field id, or 0
	Physical spec.Type
	Size     int // of a plain value in bytes, or 0 if it has a length prefix
	MaxLevel int // 0 if it has no nulls

	calendar calendar
	int128   int128 // Polars stores those in 16 bytes, with the lowest first

	inMicroseconds bool // see Cast
}

type int128 uint8

const (
	signed128 int128 = iota + 1
	unsigned128
)

const (
	milliDigits, microDigits, nanoDigits = 3, 6, 9
	secondsPerDay                        = 24 * 60 * 60
	julianDayOf1970                      = 2440588

	// The most digits that integers of 64, 128 and 256 bits always hold.
	digits64, digits128, digits256 = 18, 38, 76

	maxFixedLength = 1 << 20

	unsupported = "has an unsupported type"
)

// Fields returns one for each leaf of a file's schema, and then one for each group of leaves.
func Fields(footer *format.Footer, leaves []format.Leaf) ([]Field, error) {
	hints, err := readHints(footer)
	if err != nil {
		return nil, err
	}
	writer := format.ParseWriter(footer.CreatedBy)
	fields := make([]Field, len(leaves))
	for i, leaf := range leaves {
		f := &fields[i]
		f.Name, f.Leaf, f.ID, f.MaxLevel = leaf.Path, i, leaf.FieldID, leaf.MaxLevel
		f.readType(withLogicalType(*leaf.SchemaElement))
		if f.Unusable == "" {
			f.applyHint(hints[leaf.Path])
		}
		if leaf.Repeated {
			f.Unusable = isRepeated
		}
		f.markInfinities(writer)
		f.calendar = calendarOf(f, footer.Metadata)
	}
	dropIdleIDs(fields, writer)
	return append(fields, groups(leaves)...), nil
}

const isRepeated = "is repeated (a list or a map), which is not supported"

// groups returns the structs, lists and maps, so that naming one gets a fitting error.
func groups(leaves []format.Leaf) (fields []Field) {
	seen := make(map[*format.Leaf]bool)
	for _, leaf := range leaves {
		for child := &leaf; child.Parent != nil && !seen[child.Parent]; child = child.Parent {
			seen[child.Parent] = true
			group := node.Column{Name: child.Parent.Path, Stored: "struct", Unusable: "is a struct: name one of its fields"}
			if child.Repeated {
				group.Stored, group.Unusable = "list or map", isRepeated
			}
			fields = append(fields, Field{Column: group, Leaf: -1})
		}
	}
	return fields
}

// dropIdleIDs forgets field ids that identify nothing: those that a writer gives
// to every column, and those of Arrow before 5, which numbered columns by their place.
func dropIdleIDs(fields []Field, writer format.Writer) {
	byPlace := writer.Name == "parquet-cpp" || (writer.Name == "parquet-cpp-arrow" && writer.Major < 5)
	uses := make(map[int64]int)
	for i := range fields {
		if id := fields[i].ID; id != 0 {
			uses[id]++
		}
	}
	for i := range fields {
		if f := &fields[i]; byPlace || f.ID < 0 || uses[f.ID] > 1 {
			f.ID = 0
		}
	}
}

// withLogicalType restates the older annotation as the newer.
func withLogicalType(e format.SchemaElement) *format.SchemaElement {
	if e.Logical != 0 {
		return &e
	}
	switch c := e.Converted; c {
	case format.Absent:
	case deprecated.UTF8, deprecated.Enum, deprecated.Json:
		e.Logical = format.String
	case deprecated.Decimal:
		e.Logical = format.Decimal
	case deprecated.Date:
		e.Logical = format.Date
	case deprecated.TimeMillis, deprecated.TimeMicros:
		e.Logical, e.Unit = format.Time, 1+int64(c-deprecated.TimeMillis)
	case deprecated.TimestampMillis, deprecated.TimestampMicros:
		e.Logical, e.Unit, e.UTC = format.Timestamp, 1+int64(c-deprecated.TimestampMillis), true
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		e.Logical, e.Bits = format.Integer, 8<<(c-deprecated.Uint8)
	case deprecated.Int8, deprecated.Int16, deprecated.Int32, deprecated.Int64:
		e.Logical, e.Bits, e.Signed = format.Integer, 8<<(c-deprecated.Int8), true
	default:
		e.Logical = format.Absent
	}
	return &e
}

func (f *Field) set(stored string, kind value.Kind, encoding node.Encoding) {
	f.Stored, f.Type, f.Encoding = stored, value.Type{Kind: kind}, encoding
}

func (f *Field) readType(e *format.SchemaElement) {
	if !f.readPhysicalType(e) || !f.annotate(e) {
		f.set("an unsupported type", value.Text, node.Encoding{Form: node.Bytes})
		f.Unusable = unsupported
	}
}

func (f *Field) readPhysicalType(e *format.SchemaElement) (known bool) {
	switch f.Physical = e.Physical; e.Physical {
	case spec.Boolean:
		f.Size = 1
		f.set("boolean", value.Boolean, node.Encoding{Form: node.Unsigned})
	case spec.Int32:
		f.Size = 4
		f.set("int32", value.Number, node.Encoding{Form: node.Signed})
	case spec.Int64:
		f.Size = 8
		f.set("int64", value.Number, node.Encoding{Form: node.Signed})
	case spec.Int96:
		f.Size = 12
		f.set("timestamp(int96)", value.Time, node.Encoding{Form: node.Wide128, Scale: nanoDigits})
	case spec.Float:
		f.Size = 4
		f.set("float", value.Number, node.Encoding{Form: node.Float32})
	case spec.Double:
		f.Size = 8
		f.set("double", value.Number, node.Encoding{Form: node.Float64})
	case spec.ByteArray:
		f.set("text", value.Text, node.Encoding{Form: node.Bytes})
	case spec.FixedLenByteArray:
		f.Size = int(e.Length)
		f.set("text", value.Text, node.Encoding{Form: node.Bytes})
		return e.Length > 0 && e.Length <= maxFixedLength
	default:
		return false
	}
	return true
}

// annotate applies the logical type, and reports whether it is known and suits the physical one.
func (f *Field) annotate(e *format.SchemaElement) (valid bool) {
	isInteger, scale := f.Physical == spec.Int32 || f.Physical == spec.Int64, milliDigits*int(e.Unit)
	switch e.Logical {
	case 0:
		return true
	case format.Null:
		f.Stored, f.Type.Kind = "null", value.Null
		return true
	case format.String, format.Enum, format.JSON:
		return f.IsByteArray()
	case format.UUID:
		f.set("uuid", value.Text, node.Encoding{Form: node.UUID})
		return f.IsByteArray() && f.Size == 16
	case format.Float16:
		f.set("float16", value.Number, node.Encoding{Form: node.Float64})
		return f.IsByteArray() && f.Size == 2
	case format.Integer:
		f.Stored = fmt.Sprintf("int%d", e.Bits)
		if !e.Signed {
			f.set("u"+f.Stored, value.Number, node.Encoding{Form: node.Unsigned})
		}
		return isInteger
	case format.Decimal:
		f.set(fmt.Sprintf("decimal(%d,%d)", e.Precision, e.Scale), value.Number, node.Encoding{Form: formFor(int(e.Precision)), Scale: int(e.Scale)})
		return (isInteger || f.IsByteArray()) && e.Precision > 0 && e.Precision <= digits256 && e.Scale >= 0 && e.Scale <= digits256
	case format.Date:
		f.set("date", value.Date, node.Encoding{Days: true})
		return f.Physical == spec.Int32
	case format.Time:
		f.setUnit("time", value.TimeOfDay, scale)
	case format.Timestamp:
		f.setUnit("timestamp", value.LocalTime, scale)
		if e.UTC {
			f.setZone(time.UTC)
		}
	default:
		return false
	}
	return isInteger && e.Unit >= 1 && e.Unit <= 3
}

// setUnit makes the values count 10^-scale seconds.
func (f *Field) setUnit(name string, kind value.Kind, scale int) {
	f.set(name+"("+unitNames[scale]+")", kind, node.Encoding{Scale: scale})
}

var unitNames = map[int]string{0: "s", milliDigits: "ms", microDigits: "us", nanoDigits: "ns"}

// setZone makes timestamps instants, whose days begin in the zone.
func (f *Field) setZone(zone *time.Location) {
	f.Type = value.Type{Kind: value.Time}
	if zone != time.UTC {
		f.Type.Zone = zone
	}
	if f.Physical != spec.Int96 {
		f.Stored = fmt.Sprintf("timestamp(%s, %v)", unitNames[f.Encoding.Scale], zone)
	}
}

// markInfinities reads the greatest dates and times, and their negatives, as DuckDB
// and PostgreSQL mean them. In nanoseconds those are the years 1677 and 2262, which
// pandas means as they are.
func (f *Field) markInfinities(writer format.Writer) {
	switch {
	case f.Encoding.Days:
		f.Encoding.Infinite = math.MaxInt32
	case f.Type.Kind.OnCalendar() && f.Physical == spec.Int64 && (f.Encoding.Scale < nanoDigits || writer.Name == "DuckDB"):
		f.Encoding.Infinite = math.MaxInt64
	}
}

// formFor returns the narrowest form that holds all integers of so many digits.
func formFor(digits int) node.Form {
	switch {
	case digits > digits128:
		return node.Wide256
	case digits > digits64:
		return node.Wide128
	}
	return node.Signed
}

// wideSize returns the length of a wide number's key.
func wideSize(e node.Encoding) int {
	if e.Form == node.Wide256 {
		return 32
	}
	return 16
}

// IsByteArray reports whether the values are stored as byte arrays.
func (f *Field) IsByteArray() bool {
	return f.Physical == spec.ByteArray || f.Physical == spec.FixedLenByteArray
}

// IsNaN reports whether a key of the encoding is that of a NaN.
func IsNaN(e node.Encoding, key node.Key) bool {
	return e.IsFloat() && math.IsNaN(node.KeyFloat(key.Uint))
}

// IsDecimal reports whether Parquet's own type for the field is a decimal.
func (f *Field) IsDecimal() bool { return strings.HasPrefix(f.Stored, "decimal") }

// IsGroup reports whether the field is a struct, a list or a map, and no leaf.
func (f *Field) IsGroup() bool { return f.Leaf < 0 }
