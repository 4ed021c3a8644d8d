package text_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/dataset/text"
	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

// BenchmarkEvents reads some columns on one core, without the engine.
func BenchmarkEvents(b *testing.B) {
	const rows = 500_000
	for _, format := range []string{"csv", "jsonl"} {
		var content strings.Builder
		require.NoError(b, parquetgen.WriteEventsAsText(&content, format, rows, 30_000_000, 1))
		for _, other := range []string{"service", "ts"} {
			b.Run(format+"/"+other, func(b *testing.B) {
				tree, err := text.NewDataset(folder{"events": content.String()}.files(), text.Options{}).Open(b.Context(), node.Request{
					Wants:    func(name string) bool { return name == "latency_ms" || name == other },
					Measures: func(name string) bool { return name == "latency_ms" },
				})
				require.NoError(b, err)
				b.SetBytes(int64(content.Len()))
				for b.Loop() {
					require.NoError(b, eachBatch(b.Context(), tree, func(int, *node.Batch) error { return nil }))
				}
			})
		}
	}
}
