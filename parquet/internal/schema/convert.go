package schema

import (
	"fmt"
	"math"
	"math/big"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
)

// Conversion turns the values of a field into the keys of a column.
type Conversion struct {
	From *Field
	To   *node.Column

	compatible bool
	same       bool     // the keys are the field's own, from rebased on
	rebased    node.Key // keys below it are in another calendar
	factor     *big.Int // how many of the column's units make one of the field's
	limit      int64    // the most units of the field that fit a Signed key, or 0
}

// Convert returns the conversion to a column that [Unify] has made of the field
// among others. To any other column, it fails at the first value.
func (f *Field) Convert(to *node.Column) *Conversion {
	from, into := f.Encoding, to.Encoding
	c := &Conversion{From: f, To: to}
	c.compatible = Compatible(&f.Column, to) && (into.IsFloat() || (!from.IsFloat() && fineness(from) <= fineness(into)))
	c.same = c.compatible && from == into
	if f.calendar != gregorian {
		c.rebased, _ = f.Cut(f.calendar.start(), false)
	}
	if c.same || !c.compatible || into.IsFloat() {
		return c
	}
	c.factor = new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(into.Scale-from.Scale)), nil)
	if from.Days && !into.Days {
		c.factor.Mul(c.factor, big.NewInt(secondsPerDay))
	}
	if into.Form == node.Signed && !from.StringKeys() && c.factor.IsInt64() {
		c.limit = (math.MaxInt64 - 1) / c.factor.Int64()
		if from.Infinite != 0 {
			c.limit = min(c.limit, from.Infinite-1)
		}
	}
	return c
}

// KeepsKeys reports whether the column's keys are the field's own.
func (c *Conversion) KeepsKeys() bool { return c.same && c.From.calendar == gregorian }

// AlwaysFits reports whether the column holds every finite value that the field can.
func (c *Conversion) AlwaysFits() bool {
	return c.same || (c.From.Size == 4 && c.limit >= math.MaxInt32-1 && c.factor.Int64() <= math.MaxInt32)
}

// Keys fills keys from values in the PLAIN encoding, with a byte for each boolean,
// and returns the least and the greatest. K must be the column's kind of key.
func Keys[K node.Ordered](c *Conversion, keys []K, plain []byte) (low, high K, err error) {
	switch own := c.From.Encoding; {
	case len(keys) == 0:
		return low, high, nil
	case own.StringKeys() == c.To.Encoding.StringKeys():
		return convertKeys(c, keys, keys, plain)
	case own.StringKeys():
		return convertKeys(c, keys, make([]string, len(keys)), plain)
	}
	return convertKeys(c, keys, make([]uint64, len(keys)), plain)
}

func convertKeys[K, Own node.Ordered](c *Conversion, keys []K, own []Own, plain []byte) (low, high K, err error) {
	least, greatest, err := ownKeys(c.From, own, plain)
	if err != nil || (c.same && least >= node.As[Own](c.rebased)) {
		return node.As[K](node.KeyOf(least)), node.As[K](node.KeyOf(greatest)), err
	}
	for i, key := range own {
		converted, err := c.Key(node.KeyOf(key))
		if err != nil {
			return low, high, err
		}
		keys[i] = node.As[K](converted)
	}
	low, high = node.MinMax(keys)
	return low, high, nil
}

// ValueError is the error for a sound value that cannot be taken as it is meant.
type ValueError struct{ error }

// Key converts one of the field's own keys. It keeps their order.
func (c *Conversion) Key(key node.Key) (node.Key, error) {
	if key.Compare(c.rebased) < 0 {
		v, err := c.From.calendar.rebase(c.From.Value(key))
		if err != nil {
			return key, ValueError{err}
		}
		key, _ = c.From.Key(v)
	}
	converted, exact := key, c.same
	switch {
	case c.same || !c.compatible:
	case c.To.Encoding.IsFloat():
		converted, exact = c.toFloat(key)
	default:
		converted, exact = c.toUnits(key)
	}
	if !exact {
		return key, ValueError{fmt.Errorf("its type is %s, and its value %v does not fit the type of the other files, %s", c.From.Stored, c.From.Value(key), c.To.Stored)}
	}
	return converted, nil
}

// smallInteger returns the units of a Signed or Unsigned key, if they are within the limit.
func (c *Conversion) smallInteger(key node.Key, limit int64) (units int64, ok bool) {
	switch c.From.Encoding.Form {
	case node.Signed:
		units = int64(key.Uint ^ node.SignBit)
		return units, -limit <= units && units <= limit
	case node.Unsigned:
		return int64(key.Uint), key.Uint <= uint64(limit)
	}
	return 0, false
}

func (c *Conversion) toFloat(key node.Key) (_ node.Key, exact bool) {
	const exactIntegers = 1 << 53
	if IsNaN(c.From.Encoding, key) {
		return key, true
	}
	if n, ok := c.smallInteger(key, exactIntegers); ok && c.From.Encoding.Scale == 0 {
		return node.Key{Uint: node.FloatKey(float64(n))}, true
	}
	v := c.From.Value(key)
	x := v.Float64()
	return node.Key{Uint: node.FloatKey(x)}, c.From.Encoding.IsFloat() || value.FromFloat(x).Compare(v) == 0
}

func (c *Conversion) toUnits(key node.Key) (_ node.Key, exact bool) {
	if units, ok := c.smallInteger(key, c.limit); ok && c.limit > 0 {
		return node.Key{Uint: node.IntKey(units * c.factor.Int64())}, true
	}
	finite := int64(math.MaxInt64)
	if c.From.Encoding.Infinite != 0 {
		finite = c.From.Encoding.Infinite - 1
	}
	if units, ok := c.smallInteger(key, finite); ok && c.To.Encoding.StringKeys() {
		return wideKey(new(big.Int).Mul(big.NewInt(units), c.factor), wideSize(c.To.Encoding))
	}
	return c.To.Key(c.From.Value(key))
}

func wideKey(units *big.Int, size int) (_ node.Key, fits bool) {
	if units.BitLen() >= 8*size {
		return node.Key{}, false
	}
	zero := new(big.Int).SetBit(new(big.Int), 8*size-1, 1)
	return node.Key{String: string(units.Add(units, zero).FillBytes(make([]byte, size)))}, true
}
