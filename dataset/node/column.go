package node

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"sort"
	"strconv"

	"github.com/pindown-opt/pindown/model/value"
)

// Column is a column of a dataset.
type Column struct {
	Name     string
	Type     value.Type
	Encoding Encoding

	// Stored is the dataset's own name for the type, such as decimal(12,2), for messages.
	Stored string

	// Unusable, if not empty, says why a query cannot use the column: "is a list".
	Unusable string

	// Cause, if not empty, says why a column whose type is found from its values holds
	// text. It follows an error about the column: `in line 7 of a.csv, "x" is not a number`.
	Cause string

	// Spelling, if not nil, gives the text of a key that prints in its own way, as the
	// partition month=07 does. For any other key that is empty.
	Spelling func(Key) string
}

const secondsPerDay = 24 * 60 * 60

// Value returns the value of a key.
func (c *Column) Value(key Key) value.Value {
	v := c.Encoding.decode(key)
	switch kind := c.Type.Kind; {
	case kind == value.Boolean:
		v = value.FromBool(key.Uint != 0)
	case kind == value.Number:
		v = v.WithPlaces(c.Encoding.Scale)
	case kind.HasQuantiles():
		v = v.As(kind)
	}
	if c.Spelling != nil {
		return v.Spelled(c.Spelling(key))
	}
	return v
}

func (e Encoding) decode(key Key) value.Value {
	switch e.Form {
	case Bytes:
		return value.FromText(key.String)
	case UUID:
		s := key.String
		return value.FromText(fmt.Sprintf("%x-%x-%x-%x-%x", s[:4], s[4:6], s[6:8], s[8:10], s[10:]))
	case Float64:
		return value.FromFloat(KeyFloat(key.Uint))
	case Float32:
		shortest, _ := strconv.ParseFloat(strconv.FormatFloat(float64(float32(KeyFloat(key.Uint))), 'e', -1, 32), 64)
		return value.FromFloat(shortest)
	case Signed:
		if units := int64(key.Uint ^ SignBit); !e.Days && !e.IsInfinite(units) {
			return value.FromDecimal(units, -e.Scale)
		}
	}
	units := new(big.Int).SetUint64(key.Uint)
	if e.StringKeys() {
		units.SetBytes([]byte(key.String))
	}
	units.Sub(units, e.zeroKey())
	if e.Infinite != 0 && units.CmpAbs(e.infiniteUnits(1)) >= 0 {
		return value.Inf(units.Sign())
	}
	if e.Days {
		units.Mul(units, big.NewInt(secondsPerDay))
	}
	return value.FromBig(units, -e.Scale)
}

// IsInfinite reports whether so many units of a Signed form stand for an infinity.
func (e Encoding) IsInfinite(units int64) bool {
	return e.Infinite != 0 && (units >= e.Infinite || units <= -e.Infinite)
}

// infiniteUnits returns the first number of units, of the given sign, that is infinite.
func (e Encoding) infiniteUnits(sign int) *big.Int {
	units := big.NewInt(e.Infinite)
	if e.StringKeys() {
		units.Sub(e.zeroKey(), big.NewInt(1))
	}
	return units.Mul(units, big.NewInt(int64(sign)))
}

// zeroKey returns the key of 0 in an integer form, as a number.
func (e Encoding) zeroKey() *big.Int {
	if e.Form == Unsigned {
		return new(big.Int)
	}
	return new(big.Int).Lsh(big.NewInt(1), uint(8*max(e.wideSize(), 8)-1))
}

// Cut returns the least key whose value is at least v or, if strictly, above it. It
// reports false if there is none. So a comparison with a value is one of keys.
func (c *Column) Cut(v value.Value, strictly bool) (Key, bool) {
	e := c.Encoding
	switch {
	case e.Form == Bytes && strictly:
		return Key{String: v.String() + "\x00"}, true
	case e.Form == Bytes:
		return Key{String: v.String()}, true
	}
	reaches := func(key Key) bool {
		order := c.Value(key).Compare(v)
		return order > 0 || (order == 0 && !strictly)
	}
	switch {
	case c.Type.Kind == value.Boolean:
		key := sort.Search(2, func(i int) bool { return reaches(Key{Uint: uint64(i)}) })
		return Key{Uint: uint64(key)}, key < 2
	case e.Form == UUID:
		return cutUUID(reaches)
	case e.IsFloat():
		return e.cutFloat(v.Float64(), reaches)
	}
	return e.cutInteger(v, strictly, reaches)
}

// cutFloat tries the float that is nearest to x, and its neighbours.
func (e Encoding) cutFloat(x float64, reaches func(Key) bool) (Key, bool) {
	near := [...]float64{math.Nextafter(x, math.Inf(-1)), x, math.Nextafter(x, math.Inf(1))}
	if e.Form == Float32 {
		y, infinity := float32(x), float32(math.Inf(1))
		near = [...]float64{float64(math.Nextafter32(y, -infinity)), float64(y), float64(math.Nextafter32(y, infinity))}
	}
	for _, y := range near {
		if key := (Key{Uint: FloatKey(y)}); reaches(key) {
			return key, true
		}
	}
	return Key{}, false
}

// cutInteger tries the least key, then v rounded down to a unit, and the key after that.
func (e Encoding) cutInteger(v value.Value, strictly bool, reaches func(Key) bool) (Key, bool) {
	if units, isWhole := e.wholeUnits(v); isWhole && strictly {
		return Key{Uint: IntKey(units + 1)}, true
	} else if isWhole {
		return Key{Uint: IntKey(units)}, true
	}
	least, greatest := e.Extremes()
	switch {
	case reaches(least):
		return least, true
	case !reaches(greatest):
		return Key{}, false
	}
	units := e.infiniteUnits(v.Sign())
	if exact := v.Rat(); exact != nil {
		divisor := new(big.Int).Set(exact.Denom())
		if e.Days {
			divisor.Mul(divisor, big.NewInt(secondsPerDay))
		}
		units.Exp(big.NewInt(10), big.NewInt(int64(e.Scale)), nil).Mul(units, exact.Num()).Div(units, divisor)
	}
	if e.Infinite != 0 && units.CmpAbs(e.infiniteUnits(1)) > 0 {
		units = e.infiniteUnits(units.Sign())
	}
	units.Add(units, e.zeroKey())
	if key := e.integerKey(units); reaches(key) {
		return key, true
	}
	return e.integerKey(units.Add(units, big.NewInt(1))), true
}

// wholeUnits is the quick way for most values of a Signed form, such as the ends of buckets.
func (e Encoding) wholeUnits(v value.Value) (units int64, ok bool) {
	units, exponent, ok := v.Decimal()
	if exponent += e.Scale; !ok || e.Form != Signed || e.Days || exponent < 0 {
		return 0, false
	}
	for ; exponent > 0; exponent-- {
		if max(units, -units) > math.MaxInt64/10 {
			return 0, false
		}
		units *= 10
	}
	return units, units < math.MaxInt64 && !e.IsInfinite(units)
}

func (e Encoding) integerKey(key *big.Int) Key {
	if size := e.wideSize(); size > 0 {
		return Key{String: string(key.FillBytes(make([]byte, size)))}
	}
	return Key{Uint: key.Uint64()}
}

// cutUUID clears each bit of the greatest key that it can, from the highest on.
func cutUUID(reaches func(Key) bool) (Key, bool) {
	key := bytes.Repeat([]byte{0xff}, 16)
	if !reaches(Key{String: string(key)}) {
		return Key{}, false
	}
	for i := range 8 * len(key) {
		bit := byte(0x80) >> (i % 8)
		key[i/8] &^= bit
		if !reaches(Key{String: string(key)}) {
			key[i/8] |= bit
		}
	}
	return Key{String: string(key)}, true
}

// Key returns the key of a value, if the column can hold it exactly.
func (c *Column) Key(v value.Value) (Key, bool) {
	key, exists := c.Cut(v, false)
	return key, exists && c.Value(key).Compare(v) == 0
}
