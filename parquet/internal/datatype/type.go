// Package datatype gives every flat Parquet type one representation: a key that
// sorts as the values do. Numbers and times of up to 64 bits have uint64 keys.
// Wider ones have big-endian strings of a fixed length, and text is its own key.
package datatype

import (
	"fmt"

	"github.com/parquet-go/parquet-go/deprecated"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/parquet/internal/format"
)

// Kind is a family of types.
type Kind uint8

// The kinds. Those from Signed on have quantiles.
const (
	Unsupported Kind = iota
	Boolean
	Text
	UUID
	Signed
	Unsigned
	Float
	Decimal
	Date
	Time
	Timestamp
)

// Type is the type of a column.
type Type struct {
	Kind     Kind
	Physical spec.Type
	Size     int // of a plain value in bytes, or 0 if it has a length prefix

	bits      int // of an integer or a float
	precision int // of a decimal
	scale     int // a decimal counts units of 10^-scale, and a time 10^-scale seconds
	utc       bool
}

// Types for values that are not stored in a column.
var (
	Int64Type     = Type{Kind: Signed, Physical: spec.Int64, Size: 8, bits: 64}
	DoubleType    = Type{Kind: Float, Physical: spec.Double, Size: 8, bits: 64}
	TimestampType = Type{Kind: Timestamp, Physical: spec.Int96, Size: 12, scale: nanoDigits}
	TextType      = Type{Kind: Text, Physical: spec.ByteArray}
)

const (
	milliDigits, microDigits, nanoDigits = 3, 6, 9

	// The most digits that integers of 64, 128 and 256 bits always hold.
	digits64, digits128, digits256 = 18, 38, 76

	maxFixedLength = 1 << 20
)

// Of returns the type of a leaf of the schema.
func Of(e *format.SchemaElement) Type {
	t := physicalType(e)
	switch annotation := withLogicalType(*e); {
	case t.Kind == Unsupported:
	case annotation.Logical != 0:
		t.annotate(&annotation)
	case e.Converted != format.Absent:
		t.Kind = Unsupported
	}
	return t
}

func physicalType(e *format.SchemaElement) Type {
	switch e.Physical {
	case spec.Boolean:
		return Type{Kind: Boolean, Physical: e.Physical, Size: 1}
	case spec.Int32:
		return Type{Kind: Signed, Physical: e.Physical, Size: 4, bits: 32}
	case spec.Int64:
		return Int64Type
	case spec.Int96:
		return TimestampType
	case spec.Float:
		return Type{Kind: Float, Physical: e.Physical, Size: 4, bits: 32}
	case spec.Double:
		return DoubleType
	case spec.ByteArray:
		return TextType
	case spec.FixedLenByteArray:
		if e.Length > 0 && e.Length <= maxFixedLength {
			return Type{Kind: Text, Physical: e.Physical, Size: int(e.Length)}
		}
	}
	return Type{}
}

// withLogicalType restates the older annotation as the newer.
func withLogicalType(e format.SchemaElement) format.SchemaElement {
	if e.Logical != 0 {
		return e
	}
	switch c := e.Converted; c {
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
	}
	return e
}

func (t *Type) annotate(e *format.SchemaElement) {
	integer, bytes := t.Kind == Signed, t.Kind == Text
	var valid bool
	switch e.Logical {
	case format.Null:
		valid = true
	case format.String, format.Enum, format.JSON:
		valid = bytes
	case format.UUID:
		t.Kind, valid = UUID, bytes && t.Size == 16
	case format.Float16:
		t.Kind, t.bits, valid = Float, 16, bytes && t.Size == 2
	case format.Integer:
		t.bits, valid = int(e.Bits), integer
		if !e.Signed {
			t.Kind = Unsigned
		}
	case format.Decimal:
		t.Kind, t.bits, t.precision, t.scale = Decimal, 0, int(e.Precision), int(e.Scale)
		valid = (integer || bytes) && e.Precision > 0 && e.Precision <= digits256 && e.Scale >= 0 && e.Scale <= digits256
	case format.Date:
		t.Kind, valid = Date, integer && t.Size == 4
	case format.Time, format.Timestamp:
		t.Kind, t.scale = Time, milliDigits*int(e.Unit)
		if e.Logical == format.Timestamp {
			t.Kind, t.utc = Timestamp, e.UTC
		}
		valid = integer && e.Unit >= 1 && e.Unit <= 3
	}
	if !valid {
		t.Kind = Unsupported
	}
}

// String names the type. Types of one name have the same keys.
func (t Type) String() string {
	unit := map[int]string{milliDigits: "ms", microDigits: "us", nanoDigits: "ns"}[t.scale]
	switch t.Kind {
	case Boolean:
		return "boolean"
	case Text:
		return "text"
	case UUID:
		return "uuid"
	case Signed:
		return fmt.Sprintf("int%d", t.bits)
	case Unsigned:
		return fmt.Sprintf("uint%d", t.bits)
	case Float:
		return map[int]string{16: "float16", 32: "float", 64: "double"}[t.bits]
	case Decimal:
		return fmt.Sprintf("decimal(%d,%d)", t.precision, t.scale)
	case Date:
		return "date"
	case Time:
		return "time(" + unit + ")"
	case Timestamp:
		if t.Physical == spec.Int96 {
			unit = "int96"
		} else if t.utc {
			unit += ", UTC"
		}
		return "timestamp(" + unit + ")"
	}
	return "an unsupported type"
}

// Numeric reports whether the values are numbers or times.
func (t Type) Numeric() bool { return t.Kind >= Signed }

// Temporal reports whether the values are dates or times.
func (t Type) Temporal() bool { return t.Kind >= Date }

// ByteArray reports whether the values are stored as byte arrays.
func (t Type) ByteArray() bool {
	return t.Physical == spec.ByteArray || t.Physical == spec.FixedLenByteArray
}

// StringKeys reports whether the keys are strings, and not uint64.
func (t Type) StringKeys() bool { return t.Kind == Text || t.Kind == UUID || t.wideSize() > 0 }

// wideSize returns the length of a number's key if that is a string, or else 0.
func (t Type) wideSize() int {
	switch {
	case t.precision > digits128:
		return 32
	case t.precision > digits64 || t.Physical == spec.Int96:
		return 16
	}
	return 0
}
