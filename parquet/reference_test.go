package parquet_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet"
)

func openReference(t *testing.T, file, column string, options ...parquet.Option) *parquet.Column {
	t.Helper()
	files, err := parquet.Find(t.Context(), reference.Path(t, "parquet/"+file))
	require.NoError(t, err)
	c, err := parquet.OpenFiles(t.Context(), files, column, options...)
	require.NoError(t, err)
	return c
}

func TestReferenceQuantiles(t *testing.T) {
	for _, line := range reference.Expected(t, "parquet") {
		q, err := strconv.ParseFloat(line["quantile"], 64)
		require.NoError(t, err)
		for _, scan := range []parquet.Option{nil, parquet.WithScan()} {
			name := fmt.Sprintf("%v, scan: %t", line, scan != nil)
			column := openReference(t, line["file"], line["column"], scan)
			outcome, err := column.Run(t.Context(), pindown.Quantile(q), 0)
			require.NoError(t, err, name)
			if scan != nil {
				assert.Empty(t, outcome.Assumes, name)
				assert.Equal(t, column.Info().Size, outcome.Cost, name)
			}
			got := outcome.Statistics[0]
			want, err := value.Type{Kind: got.Low.Kind()}.Parse(line["answer"]) // in UTC, whatever the column's zone
			require.NoError(t, err, name)
			assert.True(t, got.IsPoint() && got.Low.Compare(want) == 0, "%s: %v", name, got.Range)
			assert.Equal(t, line["values"], fmt.Sprint(outcome.Values), name)
			if column.Info().Temporal {
				assert.True(t, strings.HasPrefix(line["answer"], strings.TrimSuffix(got.Low.String(), "Z")), name)
			}
		}
	}
}

func TestReferenceTailsReadTheFloor(t *testing.T) {
	for file, name := range map[string]string{"real/m4-hourly-pages.parquet": "value", "real/irradiance-pages.parquet": "poa_irradiance__484"} {
		column := openReference(t, file, name, parquet.WithTrust())
		outcome, err := column.Run(t.Context(), pindown.Quantile(0.99), 0)
		require.NoError(t, err)
		assert.LessOrEqual(t, outcome.Cost, floor(column, outcome), file)
		assert.Less(t, outcome.Cost, column.Info().Size/15, file)
	}
}

// floor returns the bytes of the blocks whose bounds hold an answer.
func floor(column *parquet.Column, outcome *parquet.Outcome) (bytes int64) {
	for _, block := range column.Blocks() {
		holds := func(w dataset.Window) bool { return block.Low.Compare(w.Low) <= 0 && w.High.Compare(block.High) <= 0 }
		if slices.ContainsFunc(outcome.Windows, holds) {
			bytes += block.Size
		}
	}
	return bytes
}
