package parquet

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
)

// Value is an exact number, date or time of a column, or an infinity. As a number,
// a date or a timestamp is its seconds since 1970, and a time of day those since
// midnight. A time with no zone is UTC. The zero Value is 0.
type Value struct {
	dataType *datatype.Type
	exact    *big.Rat // nil for floats and infinities
	float    float64
}

func (c *Column) float(x float64) Value { return Value{dataType: c.dataType(), float: x} }

func (c *Column) rat(x *big.Rat) Value { return Value{dataType: c.dataType(), exact: x} }

func (c *Column) value(key datatype.Key) Value {
	if t := c.dataType(); t.Kind == datatype.Float {
		return c.float(t.Float(key))
	}
	return c.rat(c.dataType().Rat(key))
}

// Parse reads a finite number, or an ISO 8601 date or time if the column holds those.
func (c *Column) Parse(text string) (Value, error) {
	x, err := c.dataType().ParseRat(text)
	if err != nil {
		return Value{}, layout.Invalid("the type of column %q is %v, and %w", c.dataset.Column, c.dataType(), err)
	}
	if c.dataType().Kind == datatype.Float {
		nearest, _ := x.Float64()
		return c.float(nearest), nil
	}
	return c.rat(x), nil
}

// Rat returns the number, or nil if it is infinite. A float or a double is the
// shortest decimal that rounds to it in its own type.
func (v Value) Rat() *big.Rat {
	switch {
	case v.exact != nil:
		return new(big.Rat).Set(v.exact)
	case v.infinite():
		return nil
	}
	return decimal.Rat(v.float)
}

// Float64 returns the nearest float64.
func (v Value) Float64() float64 {
	if v.exact == nil {
		return v.float
	}
	nearest, _ := v.exact.Float64()
	return nearest
}

// Time returns a date or a time, in UTC. For an infinity it returns the zero Time.
func (v Value) Time() time.Time {
	if v.infinite() {
		return time.Time{}
	}
	return datatype.Instant(v.Rat())
}

func (v Value) infinite() bool { return math.IsInf(v.float, 0) }

// Compare returns −1, 0 or 1 as v is less than, equal to or greater than other.
func (v Value) Compare(other Value) int {
	switch {
	case v.exact != nil && other.exact != nil:
		return v.exact.Cmp(other.exact)
	case v.infinite() || other.infinite() || (v.exact == nil && other.exact == nil):
		return cmp.Compare(v.float, other.float)
	}
	return v.Rat().Cmp(other.Rat())
}

// String returns a number with every digit, or a date or time as RFC 3339 writes it.
func (v Value) String() string {
	if v.exact == nil {
		return decimal.Format(v.float)
	}
	return v.dataType.FormatRat(v.exact)
}

// MarshalJSON gives a number, a string for a date or a time, and null for an infinity.
func (v Value) MarshalJSON() ([]byte, error) {
	switch {
	case v.infinite():
		return []byte("null"), nil
	case v.exact != nil && v.dataType.Temporal():
		return strconv.AppendQuote(nil, v.String()), nil
	}
	return []byte(v.String()), nil
}

// Range is the closed range from Low to High.
type Range struct{ Low, High Value }

func (c *Column) unbounded() Range { return Range{c.float(math.Inf(-1)), c.float(math.Inf(1))} }

// Against returns how the range stands to a threshold.
func (r Range) Against(threshold Value) model.Relation {
	switch {
	case r.Low.Compare(threshold) > 0:
		return model.Above
	case r.High.Compare(threshold) <= 0:
		return model.AtMost
	}
	return model.Open
}

// Width returns the least delta that allows the range.
func (r Range) Width() float64 {
	p, low, high := r.measuredBy(model.Precision{})
	return p.Width(low, high)
}

// RelativeWidth returns the least relative width that, with the floor delta, allows the range.
func (r Range) RelativeWidth(delta float64) float64 {
	p, low, high := r.measuredBy(model.Precision{Delta: delta})
	return p.RelativeWidth(low, high)
}

// measuredBy states the range in the terms of a precision: as floats, or as two places.
func (r Range) measuredBy(p model.Precision) (_ model.Precision, low, high float64) {
	switch {
	case r.Low.Compare(r.High) == 0:
		return p, 0, 0
	case r.Low.exact == nil && r.High.exact == nil:
		return p, r.Low.float, r.High.float
	}
	p.Value = func(place float64) *big.Rat { return [...]Value{r.Low, r.High}[int(place)].Rat() }
	return p, 0, 1
}

// interpolate returns the range that lies a fraction of the way from r to the next.
func (c *Column) interpolate(r, next Range, fraction *big.Rat) Range {
	mix := func(a, b Value) Value {
		switch {
		case a.infinite():
			return a
		case b.infinite():
			return b
		}
		start, step := a.Rat(), b.Rat()
		step.Sub(step, start)
		return c.rat(start.Add(start, step.Mul(step, fraction)))
	}
	mixed := Range{mix(r.Low, next.Low), mix(r.High, next.High)}
	if c.dataType().Kind != datatype.Float {
		return mixed
	}
	low, high := decimal.Enclose(mixed.Low.exact, mixed.High.exact)
	if !mixed.Low.infinite() {
		mixed.Low = c.float(low)
	}
	if !mixed.High.infinite() {
		mixed.High = c.float(high)
	}
	return mixed
}
