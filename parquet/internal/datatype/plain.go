package datatype

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"

	spec "github.com/parquet-go/parquet-go/format"
)

var (
	errShort    = errors.New("it holds fewer values than it claims")
	errOverflow = errors.New("a decimal has more digits than its type allows")

	littleEndian = binary.LittleEndian
)

// lengthPrefix is the size of the length before each plain byte array.
const lengthPrefix = 4

// Keys fills keys from values in the PLAIN encoding, with a byte for each
// boolean, and returns the least and the greatest. K must be the type's kind of key.
func Keys[K Ordered](t Type, keys []K, plain []byte) (low, high K, err error) {
	narrow, isNarrow := any(keys).([]uint64)
	switch {
	case len(keys) == 0:
		return low, high, nil
	case len(plain) < len(keys)*t.Size:
		return low, high, errShort
	case isNarrow && (t.Physical == spec.Int64 || t.Physical == spec.Double):
		least, greatest := t.wordKeys(narrow, plain)
		return As[K](Key{Uint: least}), As[K](Key{Uint: greatest}), nil
	case isNarrow:
		err = t.narrowKeys(narrow, plain)
	case t.wideSize() > 0:
		err = t.wideKeys(any(keys).([]string), plain)
	default:
		err = t.textKeys(any(keys).([]string), plain)
	}
	low, high = MinMax(keys)
	return low, high, err
}

// MinMax returns the least and the greatest of one or more keys. It takes them in
// pairs, to halve the chain of dependent comparisons.
func MinMax[K Ordered](keys []K) (low, high K) {
	low, high = keys[0], keys[0]
	for i := len(keys) - 1; i > 0; i -= 2 {
		a, b := keys[i], keys[i-1]
		low, high = min(low, min(a, b)), max(high, max(a, b))
	}
	return low, high
}

// wordKeys is Keys for 64-bit values. A double that is not negative has the key
// of the integer with the same bits.
func (t Type) wordKeys(keys []uint64, plain []byte) (low, high uint64) {
	low, high = flipWords(keys, plain, t.zeroKey())
	if t.Physical != spec.Double || low >= signBit {
		return low, high
	}
	low, high = math.MaxUint64, 0
	for i, key := range keys {
		key = bitsKey(key ^ signBit)
		keys[i], low, high = key, min(low, key), max(high, key)
	}
	return low, high
}

// flipWords sets each key to a word of plain with the mask's bits flipped. It sees
// every value of most columns, so it is unrolled and finds the extremes on its way.
func flipWords(keys []uint64, plain []byte, mask uint64) (low, high uint64) {
	low = math.MaxUint64
	step := func(word []byte) uint64 {
		key := littleEndian.Uint64(word) ^ mask
		low, high = min(low, key), max(high, key)
		return key
	}
	i := 0
	for ; i < len(keys)-3; i += 4 {
		four, words := keys[i:i+4], plain[8*i:8*i+32]
		four[0] = step(words[0:8])
		four[1] = step(words[8:16])
		four[2] = step(words[16:24])
		four[3] = step(words[24:32])
	}
	for ; i < len(keys); i++ {
		keys[i] = step(plain[8*i:])
	}
	return low, high
}

// Bound returns the key of a bound in the statistics, if it is well formed.
func (t Type) Bound(bound []byte) (key Key, ok bool) {
	if bound == nil || (t.Size > 0 && len(bound) != t.Size) {
		return key, false
	}
	if t.Size == 0 {
		bound = append(littleEndian.AppendUint32(nil, uint32(len(bound))), bound...)
	}
	if t.StringKeys() {
		var keys [1]string
		text, _, err := Keys(t, keys[:], bound)
		return Key{String: text}, err == nil
	}
	var keys [1]uint64
	number, _, err := Keys(t, keys[:], bound)
	return Key{Uint: number}, err == nil
}

func (t Type) narrowKeys(keys []uint64, plain []byte) error {
	switch {
	case t.Physical == spec.Float:
		for i := range keys {
			keys[i] = floatKey(float64(math.Float32frombits(littleEndian.Uint32(plain[4*i : 4*i+4]))))
		}
	case t.Kind == Float:
		for i := range keys {
			keys[i] = floatKey(halfFloat(littleEndian.Uint16(plain[2*i:])))
		}
	case t.Kind == Boolean:
		for i := range keys {
			keys[i] = uint64(plain[i] & 1)
		}
	case t.Kind == Unsigned:
		for i := range keys {
			keys[i] = uint64(littleEndian.Uint32(plain[4*i : 4*i+4]))
		}
	case t.Physical == spec.Int32:
		for i := range keys {
			keys[i] = intKey(int64(int32(littleEndian.Uint32(plain[4*i : 4*i+4]))))
		}
	default:
		return t.narrowDecimalKeys(keys, plain)
	}
	return nil
}

// zeroKey returns the uint64 key of the integer 0.
func (t Type) zeroKey() uint64 {
	if t.Kind == Unsigned || t.Kind == Boolean {
		return 0
	}
	return signBit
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
func (t Type) cut(plain []byte) (value, rest []byte, err error) {
	size := uint64(t.Size)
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

func (t Type) narrowDecimalKeys(keys []uint64, plain []byte) error {
	var key [8]byte
	for i := range keys {
		value, rest, err := t.cut(plain)
		if err != nil {
			return err
		}
		if !putInteger(key[:], value) {
			return errOverflow
		}
		keys[i], plain = binary.BigEndian.Uint64(key[:]), rest
	}
	return nil
}

func (t Type) wideKeys(keys []string, plain []byte) error {
	size := t.wideSize()
	packed := make([]byte, size*len(keys))
	var scratch [16]byte
	for key := range slices.Chunk(packed, size) {
		value, rest, err := t.cut(plain)
		if err != nil {
			return err
		}
		switch {
		case t.Physical == spec.Int96:
			value = appendInt96Nanoseconds(scratch[:0], value)
		case !t.ByteArray():
			value = append(scratch[:0], value...)
			slices.Reverse(value)
		}
		if !putInteger(key, value) {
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
func putInteger(key, value []byte) bool {
	if len(value) == 0 {
		return false
	}
	sign := byte(int8(value[0]) >> 7)
	for ; len(value) > len(key); value = value[1:] {
		if value[0] != sign || byte(int8(value[1])>>7) != sign {
			return false
		}
	}
	padding := len(key) - len(value)
	for i := range padding {
		key[i] = sign
	}
	copy(key[padding:], value)
	key[0] ^= 0x80
	return true
}

// appendInt96Nanoseconds appends, as a big-endian 128-bit integer, the time since
// 1970 of an INT96: nanoseconds of the day, and then the Julian day.
func appendInt96Nanoseconds(dst, value []byte) []byte {
	const julianDayOf1970, nanosecondsPerDay = 2440588, secondsPerDay * 1e9
	nanoseconds := int64(littleEndian.Uint64(value))
	days := int64(int32(littleEndian.Uint32(value[8:]))) - julianDayOf1970
	high, low := bits.Mul64(uint64(days), nanosecondsPerDay)
	if days < 0 {
		high -= nanosecondsPerDay
	}
	low, carry := bits.Add64(low, uint64(nanoseconds), 0)
	high += uint64(nanoseconds>>63) + carry
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, high), low)
}

func (t Type) textKeys(keys []string, plain []byte) error {
	all := string(plain)
	for i := range keys {
		value, rest, err := t.cut(plain)
		if err != nil {
			return err
		}
		end := len(all) - len(rest)
		keys[i], plain = all[end-len(value):end], rest
	}
	return nil
}
