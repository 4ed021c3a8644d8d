package schema

import (
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

const nanosecondsPerMicrosecond = 1000

// Cast reads the field as a table's schema declares it, which outranks the file. A float
// that was widened is the double of the same bits, a timestamp has a zone or none as
// the table says, and one in nanoseconds is rounded down to the table's microseconds.
func (f *Field) Cast(to *node.Column) {
	isTimestamp := func(t value.Type) bool { return t.Kind == value.Time || t.Kind == value.LocalTime }
	f.Encoding.Infinite = 0
	switch {
	case f.Encoding.Form == node.Float32 && to.Encoding.Form == node.Float64:
		f.Encoding.Form = node.Float64
	case f.Type.Kind == value.Text && to.Type.Kind == value.Text && f.Size == 16:
		f.Encoding = to.Encoding
	case isTimestamp(f.Type) && isTimestamp(to.Type):
		f.Type = to.Type
		if f.Encoding.Scale == nanoDigits && to.Encoding.Scale == microDigits {
			f.Encoding, f.inMicroseconds = to.Encoding, true
		}
	}
}

// microsecondKeys is ownKeys for such a timestamp. An INT96 wraps round as it does in Spark.
func (f *Field) microsecondKeys(keys []uint64, plain []byte) {
	for i := range keys {
		stored := plain[f.Size*i:]
		nanoseconds := int64(littleEndian.Uint64(stored))
		microseconds := nanoseconds / nanosecondsPerMicrosecond
		if nanoseconds%nanosecondsPerMicrosecond < 0 {
			microseconds--
		}
		if f.Physical == spec.Int96 {
			days := int64(int32(littleEndian.Uint32(stored[8:]))) - julianDayOf1970
			microseconds += days * secondsPerDay * 1e6
		}
		keys[i] = node.IntKey(microseconds)
	}
}

// IsPossible reports whether the column can hold any of the field's values.
func (c *Conversion) IsPossible() bool { return c.compatible }
