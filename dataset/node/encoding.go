package node

import (
	"math"
	"strings"
)

// Form is a way to turn values into keys.
type Form uint8

// The forms. The keys of the first four are uint64, and those of the others strings.
const (
	Signed   Form = iota // IntKey of a number of units
	Unsigned             // a number of units, or 0 and 1 for false and true
	Float64              // FloatKey
	Float32              // FloatKey of the float as a float64; it stands for its own shortest decimal
	Wide128              // a number of units in 16 big-endian bytes, with the sign bit flipped
	Wide256              // the same in 32
	Bytes                // text is its own key
	UUID                 // the 16 bytes of a text in the usual hexadecimal form
)

// Encoding maps a column's values to keys that sort as they do.
type Encoding struct {
	Form Form

	// The unit of an integer form is 10^-Scale, of a second for a time or a
	// duration, unless it is Days.
	Scale int
	Days  bool

	// Infinite, unless it is 0, is the number of units from which on a Signed value
	// stands for an infinity, as DuckDB's greatest date does. In a wide form it makes
	// the extreme keys do so.
	Infinite int64
}

// StringKeys reports whether the keys are strings, and not uint64.
func (e Encoding) StringKeys() bool { return e.Form >= Wide128 }

// IsFloat reports whether the values are floats.
func (e Encoding) IsFloat() bool { return e.Form == Float64 || e.Form == Float32 }

// wideSize returns the length of a number's key if that is a string, or else 0.
func (e Encoding) wideSize() int {
	switch e.Form {
	case Wide128:
		return 16
	case Wide256:
		return 32
	}
	return 0
}

// Extremes returns the least and the greatest key of a number or a time.
func (e Encoding) Extremes() (least, greatest Key) {
	if size := e.wideSize(); size > 0 {
		return Key{String: strings.Repeat("\x00", size)}, Key{String: strings.Repeat("\xff", size)}
	}
	if e.IsFloat() {
		return Key{Uint: FloatKey(math.Inf(-1))}, Key{Uint: FloatKey(math.Inf(1))}
	}
	return Key{}, Key{Uint: math.MaxUint64}
}
