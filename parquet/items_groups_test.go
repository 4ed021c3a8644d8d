package parquet_test

import (
	"fmt"
	"testing"
	"testing/fstest"

	pq "github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

func TestItemsAreGroupedWhereTheMetadataAllows(t *testing.T) {
	file := &fstest.MapFile{Data: parquetgen.Bytes(4, parquetgen.Layout{PageRows: 2},
		parquetgen.Column{Name: "value", Node: pq.Int(64), Next: parquetgen.Slice([]int64{1, 2, 3, 4})},
		parquetgen.Column{Name: "sorted", Node: pq.String(), Next: parquetgen.Slice([]string{"b", "b", "a", "a"})},
		parquetgen.Column{Name: "mixed", Node: pq.String(), Next: parquetgen.Slice([]string{"a", "a", "a", "b"})},
	)}
	folder := fstest.MapFS{"day=10/f": file, "day=9/f": file, "day=__HIVE_DEFAULT_PARTITION__/f": file}
	itemsBy := func(by string, options ...parquet.Option) (*dataset.Items, error) {
		column, err := parquet.Open(t.Context(), folder, "value", append(options, parquet.WithGroups(by))...)
		require.NoError(t, err)
		return column.Items()
	}

	items, err := itemsBy("day", parquet.WithFilter("value", ">", "2"))
	require.NoError(t, err)
	assert.Equal(t, "[{[9] [1]} {[10] [0]} {[] [2]}]", fmt.Sprint(items.Groups))

	items, err = itemsBy("sorted", parquet.WithTrust())
	require.NoError(t, err)
	assert.Equal(t, "[{[a] [1 3 5]} {[b] [0 2 4]}]", fmt.Sprint(items.Groups))

	_, err = itemsBy("mixed")
	require.ErrorContains(t, err, `several values of "mixed"`)
	assert.ErrorIs(t, err, model.ErrInvalid)
}
