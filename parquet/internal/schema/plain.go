package schema

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"

	spec "github.com/parquet-go/parquet-go/format"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

var (
	errShort    = errors.New("it holds fewer values than it claims")
	errOverflow = errors.New("a decimal has more digits than its type allows")

	littleEndian = binary.LittleEndian
)

// lengthPrefix is the size of the length before each plain byte array.
const lengthPrefix = 4

// ownKeys fills keys from values in the PLAIN encoding, with a byte for each boolean,
// and returns the least and the greatest. K must be the field's own kind of key.
func ownKeys[K node.Ordered](f *Field, keys []K, plain []byte) (low, high K, err error) {
	narrow, isNarrow := any(keys).([]uint64)
	switch {
	case len(keys) == 0:
		return low, high, nil
	case len(plain) < len(keys)*f.Size:
		return low, high, errShort
	case f.inMicroseconds:
		f.microsecondKeys(narrow, plain)
	case isNarrow && (f.Physical == spec.Int64 || f.Physical == spec.Double):
		least, greatest := f.wordKeys(narrow, plain)
		return node.As[K](node.Key{Uint: least}), node.As[K](node.Key{Uint: greatest}), nil
	case isNarrow:
		err = f.narrowKeys(narrow, plain)
	case f.Type.Kind == value.Text:
		err = f.textKeys(any(keys).([]string), plain)
	default:
		err = f.wideKeys(any(keys).([]string), plain)
	}
	low, high = node.MinMax(keys)
	return low, high, err
}

// Bound returns the field's own key for a bound in the statistics, if it is well formed.
func (f *Field) Bound(bound []byte) (key node.Key, ok bool) {
	if bound == nil || (f.Size > 0 && len(bound) != f.Size) || f.isBool8() {
		return key, false
	}
	if f.Size == 0 {
		bound = append(littleEndian.AppendUint32(nil, uint32(len(bound))), bound...)
	}
	if f.Encoding.StringKeys() {
		var keys [1]string
		text, _, err := ownKeys(f, keys[:], bound)
		return node.Key{String: text}, err == nil
	}
	var keys [1]uint64
	number, _, err := ownKeys(f, keys[:], bound)
	return node.Key{Uint: number}, err == nil
}

// isBool8 reports whether the values are bytes of which all but 0 are true. Their bounds are of no use.
func (f *Field) isBool8() bool { return f.Type.Kind == value.Boolean && f.Physical == spec.Int32 }

func (f *Field) narrowKeys(keys []uint64, plain []byte) error {
	switch {
	case f.Physical == spec.Float:
		for i := range keys {
			keys[i] = node.FloatKey(float64(math.Float32frombits(littleEndian.Uint32(plain[4*i : 4*i+4]))))
		}
	case f.Encoding.IsFloat():
		for i := range keys {
			keys[i] = node.FloatKey(halfFloat(littleEndian.Uint16(plain[2*i:])))
		}
	case f.Physical == spec.Boolean:
		for i := range keys {
			keys[i] = uint64(plain[i] & 1)
		}
	case f.isBool8():
		for i := range keys {
			keys[i] = uint64(min(plain[4*i], 1))
		}
	case f.Encoding.Form == node.Unsigned:
		for i := range keys {
			keys[i] = uint64(littleEndian.Uint32(plain[4*i : 4*i+4]))
		}
	case f.Physical == spec.Int32:
		for i := range keys {
			keys[i] = node.IntKey(int64(int32(littleEndian.Uint32(plain[4*i : 4*i+4]))))
		}
	default:
		return f.narrowDecimalKeys(keys, plain)
	}
	return nil
}

// halfFloat decodes IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction.
func halfFloat(h uint16) float64 {
	exponent, fraction := int(h>>10&0x1f), float64(h&0x3ff)
	var magnitude float64
	switch {
	case exponent == 0:
		magnitude = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		magnitude = math.Ldexp(0x400+fraction, exponent-25)
	case fraction == 0:
		magnitude = math.Inf(1)
	default:
		return math.NaN()
	}
	return math.Copysign(magnitude, float64(int16(h)))
}

// cut returns the first plain value and what follows it.
func (f *Field) cut(plain []byte) (first, rest []byte, err error) {
	size := uint64(f.Size)
	if size == 0 {
		if len(plain) < lengthPrefix {
			return nil, nil, errShort
		}
		size, plain = uint64(littleEndian.Uint32(plain)), plain[lengthPrefix:]
	}
	if size > uint64(len(plain)) {
		return nil, nil, errShort
	}
	return plain[:size], plain[size:], nil
}

func (f *Field) narrowDecimalKeys(keys []uint64, plain []byte) error {
	var key [8]byte
	for i := range keys {
		bytes, rest, err := f.cut(plain)
		if err != nil {
			return err
		}
		if !putInteger(key[:], bytes) {
			return errOverflow
		}
		keys[i], plain = binary.BigEndian.Uint64(key[:]), rest
	}
	return nil
}

func (f *Field) wideKeys(keys []string, plain []byte) error {
	size := wideSize(f.Encoding)
	packed := make([]byte, size*len(keys))
	var scratch [17]byte
	for key := range slices.Chunk(packed, size) {
		bytes, rest, err := f.cut(plain)
		if err != nil {
			return err
		}
		switch {
		case f.Physical == spec.Int96:
			bytes = appendInt96Nanoseconds(scratch[:0], bytes)
		case !f.IsByteArray() || f.int128 != 0:
			bytes = append(scratch[:0], bytes...)
			if f.int128 == unsigned128 {
				bytes = append(bytes, 0)
			}
			slices.Reverse(bytes)
		}
		if !putInteger(key, bytes) {
			return errOverflow
		}
		plain = rest
	}
	all := string(packed)
	for i := range keys {
		keys[i] = all[i*size : (i+1)*size]
	}
	return nil
}

// putInteger writes the key of a big-endian two's-complement integer, if it fits.
func putInteger(key, integer []byte) bool {
	if len(integer) == 0 {
		return false
	}
	sign := byte(int8(integer[0]) >> 7)
	for ; len(integer) > len(key); integer = integer[1:] {
		if integer[0] != sign || byte(int8(integer[1])>>7) != sign {
			return false
		}
	}
	padding := len(key) - len(integer)
	for i := range padding {
		key[i] = sign
	}
	copy(key[padding:], integer)
	key[0] ^= 0x80
	return true
}

// appendInt96Nanoseconds appends, as a big-endian 128-bit integer, the time since
// 1970 of an INT96: nanoseconds of the day, and then the Julian day.
func appendInt96Nanoseconds(dst, int96 []byte) []byte {
	const nanosecondsPerDay = secondsPerDay * 1e9
	nanoseconds := int64(littleEndian.Uint64(int96))
	days := int64(int32(littleEndian.Uint32(int96[8:]))) - julianDayOf1970
	high, low := bits.Mul64(uint64(days), nanosecondsPerDay)
	if days < 0 {
		high -= nanosecondsPerDay
	}
	low, carry := bits.Add64(low, uint64(nanoseconds), 0)
	high += uint64(nanoseconds>>63) + carry
	// Spark counts microseconds from the first Julian day in 64 bits, which wrap round
	// for the last 6,700 years that it can hold. Its reader wraps them back.
	if nanoseconds <= 0 && int64(high) < -nanosecondsPerMicrosecond/2 {
		high += nanosecondsPerMicrosecond
	}
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, high), low)
}

func (f *Field) textKeys(keys []string, plain []byte) error {
	all := string(plain)
	for i := range keys {
		bytes, rest, err := f.cut(plain)
		if err != nil {
			return err
		}
		end := len(all) - len(rest)
		keys[i], plain = all[end-len(bytes):end], rest
	}
	return nil
}
