package iceberg

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet"
)

// decodeBound returns a bound as Avro would give its value, or nil. It goes by the
// length, since the column may have been promoted from a narrower type.
func decodeBound(c *node.Column, bound []byte) any {
	switch {
	case bound == nil || c.Encoding.Form == node.UUID: // Java has compared UUIDs as signed numbers
		return nil
	case c.Type.Kind == value.Text || lake.IsDecimal(c):
		return bound
	case c.Type.Kind == value.Boolean && len(bound) == 1:
		return bound[0] != 0
	case c.Encoding.IsFloat() && len(bound) == 4:
		return math.Float32frombits(binary.LittleEndian.Uint32(bound))
	case c.Encoding.IsFloat() && len(bound) == 8:
		return math.Float64frombits(binary.LittleEndian.Uint64(bound))
	case len(bound) == 4:
		return int32(binary.LittleEndian.Uint32(bound))
	case len(bound) == 8:
		return int64(binary.LittleEndian.Uint64(bound))
	}
	return nil
}

// keyOf returns the column's key for a value of Avro, or nil for a null or a NaN. It
// reports false if the column has no such value.
func keyOf(c *node.Column, stored any) (_ *node.Key, ok bool) {
	const secondsPerDay = 24 * 60 * 60
	exact := func(v value.Value) (*node.Key, bool) {
		if key, isExact := c.Key(v); isExact {
			return &key, true
		}
		return nil, false
	}
	isText := c.Type.Kind == value.Text
	switch x := stored.(type) {
	case nil:
		return nil, true
	case int32:
		if c.Type.Kind.OnCalendar() { // a date, which may have become a timestamp
			return exact(value.FromInt(int64(x) * secondsPerDay))
		}
		return keyOf(c, int64(x))
	case int64:
		if c.Encoding.Form == node.Signed {
			return &node.Key{Uint: node.IntKey(x)}, true
		}
	case float32:
		return keyOf(c, float64(x))
	case float64:
		if c.Encoding.IsFloat() {
			return lake.FloatKey(c, x), true
		}
	case bool:
		return exact(value.FromBool(x))
	case string:
		if isText {
			return exact(value.FromText(x))
		}
	case []byte:
		if lake.IsDecimal(c) && len(x) > 0 {
			return exact(value.FromBig(lake.Integer(x), -c.Encoding.Scale))
		}
		if isText && (c.Encoding.Form != node.UUID || len(x) == 16) {
			return &node.Key{String: string(x)}, true
		}
	}
	return nil, false
}

// spec says how the files of a manifest are partitioned.
type spec struct {
	ID     int32 `json:"spec-id"`
	Fields []partitionField
}

type partitionField struct {
	Source    int64 `json:"source-id"`
	Transform string
}

// scope is the same for the files of one partition. It is empty if the spec partitions nothing.
func (t *table) scope(s spec, partition []any) string {
	var text strings.Builder
	for i, f := range s.Fields {
		stored, source := partition[i], t.byID[f.Source].Column
		// Such a value has the type of its source, which may have been promoted since.
		if f.Transform == "identity" || strings.HasPrefix(f.Transform, "truncate") {
			if key, _ := keyOf(&source, stored); key != nil {
				stored = *key
			}
		}
		if f.Transform != "void" {
			fmt.Fprintf(&text, "%d:%#v,", s.ID, stored)
		}
	}
	return text.String()
}

// constants returns the certain summaries of the fields by whose own values a file is partitioned.
func (s spec) constants(fields []parquet.Field, partition []any, rows int64) ([]node.Summary, error) {
	summaries := make([]node.Summary, len(fields))
	for i, f := range s.Fields {
		for c := range fields {
			if field := &fields[c]; field.ID == f.Source && f.Transform == "identity" && field.Unusable == "" {
				key, ok := keyOf(&field.Column, partition[i])
				if !ok {
					return nil, fmt.Errorf("a partition of column %q, which is %s, has the value %v", field.Name, field.Stored, partition[i])
				}
				summaries[c] = lake.Constant(key, rows)
			}
		}
	}
	return summaries, nil
}

// bounds returns those of the fields, given a range for each of the spec's own.
func (s spec) bounds(fields []parquet.Field, of func(i int, as *node.Column) (low, high any)) []node.Summary {
	summaries := make([]node.Summary, len(fields))
	for i, f := range s.Fields {
		for c := range fields {
			column := &fields[c].Column
			if fields[c].ID != f.Source || column.Unusable != "" || column.Encoding.IsFloat() {
				continue
			}
			var low, high *node.Key
			if f.Transform == "identity" {
				first, last := of(i, column)
				low, _ = keyOf(column, first)
				high, _ = keyOf(column, last)
			} else if column.Type.Kind.OnCalendar() {
				first, last := of(i, new(node.Column))
				low, high = periodStart(column, f.Transform, first, 0), periodStart(column, f.Transform, last, 1)
				if high != nil {
					high.Uint--
				}
			}
			if bounds := lake.Summary(low, high, node.Unknown, node.Unknown); bounds.Bounded {
				summaries[c] = bounds
			}
		}
	}
	return summaries
}

// periodStart returns the first key of a year, month, day or hour that is counted from 1970,
// or of a later one. Older writers were off by one before 1970, so that gives nil.
func periodStart(c *node.Column, transform string, period any, later int) *node.Key {
	since1970, _ := period.(int32)
	parts := map[string]int{transform: int(since1970) + later}
	start := time.Date(1970+parts["year"], time.Month(1+parts["month"]), 1+parts["day"], parts["hour"], 0, 0, 0, time.UTC)
	key, exists := c.Cut(value.FromInt(start.Unix()), false)
	if since1970 <= 0 || start.Unix() == 0 || !exists { // any other transform leaves it at 1970
		return nil
	}
	return &key
}
