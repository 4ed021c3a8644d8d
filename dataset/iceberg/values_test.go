package iceberg

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pindown-opt/pindown/dataset/internal/lake"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/parquet"
)

func TestBoundsAreDecodedByTheirLength(t *testing.T) {
	for _, c := range [][3]string{
		{"long", "\xfe\xff\xff\xff", "-2"},
		{"double", "\x9a\x99\x59\x40", "3.4000000953674316"},
		{"float", "\x9a\x99\x59\x40", "3.4"},
		{"timestamp", "\x01\x00\x00\x00", "1970-01-02T00:00:00"},
		{"timestamp_ns", "\x01\x00\x00\x00\x00\x00\x00\x00", "1970-01-01T00:00:00.000000001"},
		{"decimal(30, 2)", "\xff\x6a", "-1.50"},
	} {
		column := lake.Column("x", c[0])
		key, _ := keyOf(&column, decodeBound(&column, []byte(c[1])))
		assert.Equal(t, c[2], column.Value(*key).String())
	}
}

func TestPartitionsBoundTheirSource(t *testing.T) {
	fields := []parquet.Field{{Column: lake.Column("x", "timestamp"), ID: 1}}
	for transform, want := range map[string]string{
		"hour":      "1970-01-01T01:00:00 1970-01-01T02:59:59.999999",
		"day":       "1970-01-02T00:00:00 1970-01-03T23:59:59.999999",
		"month":     "1970-02-01T00:00:00 1970-03-31T23:59:59.999999",
		"year":      "1971-01-01T00:00:00 1972-12-31T23:59:59.999999",
		"bucket[4]": "",
	} {
		s := spec{Fields: []partitionField{{1, transform}}}.bounds(fields, func(int, *node.Column) (any, any) { return int32(1), int32(2) })[0]
		var got string
		if s.Bounded {
			got = fmt.Sprint(fields[0].Value(s.Low), fields[0].Value(s.High))
		}
		assert.Equal(t, want, got)
	}
}
