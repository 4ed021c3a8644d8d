package lake

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model/value"
)

// primitives has the types without parameters, by their names in Iceberg.
var primitives = map[string]struct {
	kind     value.Kind
	encoding node.Encoding
}{
	"boolean":        {value.Boolean, node.Encoding{Form: node.Unsigned}},
	"int":            {value.Number, node.Encoding{}},
	"long":           {value.Number, node.Encoding{}},
	"float":          {value.Number, node.Encoding{Form: node.Float32}},
	"double":         {value.Number, node.Encoding{Form: node.Float64}},
	"date":           {value.Date, node.Encoding{Days: true}},
	"time":           {value.TimeOfDay, node.Encoding{Scale: 6}},
	"timestamp":      {value.LocalTime, node.Encoding{Scale: 6}},
	"timestamptz":    {value.Time, node.Encoding{Scale: 6}},
	"timestamp_ns":   {value.LocalTime, node.Encoding{Scale: 9}},
	"timestamptz_ns": {value.Time, node.Encoding{Scale: 9}},
	"string":         {value.Text, node.Encoding{Form: node.Bytes}},
	"binary":         {value.Text, node.Encoding{Form: node.Bytes}},
	"fixed":          {value.Text, node.Encoding{Form: node.Bytes}},
	"uuid":           {value.Text, node.Encoding{Form: node.UUID}},
}

// Column returns a column whose type has the given name in Iceberg.
func Column(name, typeName string) node.Column {
	const digits64, digits128 = 18, 38
	c := node.Column{Name: name, Stored: strings.ReplaceAll(typeName, " ", "")}
	var precision int
	_, notDecimal := fmt.Sscanf(c.Stored, "decimal(%d,%d)", &precision, &c.Encoding.Scale)
	base, _, _ := strings.Cut(c.Stored, "[")
	switch primitive, isPrimitive := primitives[base]; {
	case isPrimitive:
		c.Type.Kind, c.Encoding = primitive.kind, primitive.encoding
	case notDecimal == nil && precision <= digits128 && c.Encoding.Scale >= 0 && c.Encoding.Scale <= digits128:
		if precision > digits64 {
			c.Encoding.Form = node.Wide128
		}
	case typeName == "struct":
		c.Unusable = "is a struct: name one of its fields"
	default:
		c.Unusable = fmt.Sprintf("is of the type %s, which is not supported", phrase.Quote(typeName))
	}
	return c
}

// IsDecimal reports whether a column of [Column] holds decimals.
func IsDecimal(c *node.Column) bool { return strings.HasPrefix(c.Stored, "decimal") }

// Parse reads a number or a time of the column, or any other of its values, as a log writes it.
func Parse(c *node.Column, text string) (value.Value, error) {
	if !c.Type.Kind.OnCalendar() {
		return c.Type.Parse(text)
	}
	v, err := value.ParseTime(text)
	return v.As(c.Type.Kind), err
}

// ParseKey is [Parse] for a value that the column must hold exactly. A NaN gives nil.
func ParseKey(c *node.Column, text string) (*node.Key, error) {
	if c.Encoding.IsFloat() {
		x, err := strconv.ParseFloat(text, 64)
		if err == nil {
			return FloatKey(c, x), nil
		}
	} else if v, err := Parse(c, text); err == nil {
		if key, isExact := c.Key(v); isExact {
			return &key, nil
		}
	}
	return nil, fmt.Errorf("%s is no value of column %s, which is %s", phrase.Quote(text), phrase.Quote(c.Name), c.Stored)
}

// FloatKey returns the key of the column's nearest float, or nil for a NaN.
func FloatKey(c *node.Column, x float64) *node.Key {
	if math.IsNaN(x) {
		return nil
	}
	if c.Encoding.Form == node.Float32 {
		x = float64(float32(x))
	}
	return &node.Key{Uint: node.FloatKey(x)}
}

// Constant returns the summary of so many rows that have one key, or with nil are null.
func Constant(key *node.Key, rows int64) node.Summary {
	if key == nil {
		return node.AllNull
	}
	return node.Constant(*key, rows)
}

// Summary returns what a log says of so many rows, of which some, or node.Unknown, are
// null or NaN. Either bound may be nil. What is impossible says nothing.
func Summary(low, high *node.Key, rows, nulls int64) (s node.Summary) {
	if low != nil && high != nil && low.Compare(*high) <= 0 {
		s.Low, s.High, s.Bounded = *low, *high, true
	}
	if nulls >= 0 && (nulls < rows || (nulls == rows && !s.Bounded)) {
		s.Count, s.Counted = rows-nulls, true
	}
	return s
}

// Integer reads big-endian two's complement, in which decimals are stored.
func Integer(bytes []byte) *big.Int {
	n := new(big.Int).SetBytes(bytes)
	if len(bytes) > 0 && int8(bytes[0]) < 0 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
	}
	return n
}
