package pindown_test

import (
	"context"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/testutil/workload"
	"github.com/pindown-opt/pindown/model"
)

// BenchmarkRunOverhead pins the median of a million items exactly, from a source
// that does next to nothing: it plays back the answers of a first run.
func BenchmarkRunOverhead(b *testing.B) {
	for _, family := range []string{"fleet", "crowd", "priced"} {
		b.Run(family, func(b *testing.B) {
			items := workload.Items(family, 1_000_000, 1)
			var tape []model.Range
			_, err := pindown.Run(b.Context(), items, pindown.Median(), 0, uniformAnswers(items, 1),
				pindown.WithRecorder(func(a pindown.Answer) error { tape = append(tape, a.Values...); return nil }))
			require.NoError(b, err)
			var setup time.Duration
			queries := 0
			for b.Loop() {
				played := 0
				source := sourceOf(func(context.Context, string) ([]model.Range, error) { played++; return tape[played-1 : played], nil })
				outcome, err := pindown.Run(b.Context(), items, pindown.Median(), 0, source)
				require.NoError(b, err)
				setup, queries = setup+outcome.Timings.Model, queries+len(outcome.Queries)
			}
			b.ReportMetric(float64(b.Elapsed()-setup)/float64(queries), "ns/query")
			b.ReportMetric(setup.Seconds()/float64(b.N), "setup-s/op")
			b.ReportMetric(float64(queries/b.N), "queries/op")
		})
	}
}

// BenchmarkPrecision plans for the median of a million items to 1%, and to the
// absolute width that is 1% of that median.
func BenchmarkPrecision(b *testing.B) {
	const median = 500
	items := workload.Items("crowd", 1_000_000, 1)
	for i := range items {
		items[i].Low = math.Round((items[i].Low+median)*1e6) / 1e6
		items[i].High = math.Round((items[i].High+median)*1e6) / 1e6
	}
	run := func(name string, delta float64, option pindown.Option) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := pindown.Plan(b.Context(), items, pindown.Median(), delta, option)
				require.NoError(b, err)
			}
		})
	}
	run("absolute", median*0.01, nil)
	run("relative", 0, pindown.WithRelative(0.01))
	run("threshold", math.Inf(1), pindown.WithThresholds(median))
}

// BenchmarkQuantiles plans and runs for evenly spaced quantiles of 100,000 items.
func BenchmarkQuantiles(b *testing.B) {
	const delta = 1
	for _, family := range []string{"fleet", "crowd"} {
		items := workload.Items(family, 100_000, 1)
		answers := uniformAnswers(items, 1)
		for _, parts := range []int{100, 1000} {
			var quantiles []pindown.Target
			for i := 1; i < parts; i++ {
				quantiles = append(quantiles, pindown.Quantile(float64(i)/float64(parts)))
			}
			target := pindown.Together(quantiles...)
			b.Run(fmt.Sprintf("plan/%s/%d", family, parts-1), func(b *testing.B) {
				for b.Loop() {
					_, err := pindown.Plan(b.Context(), items, target, delta)
					require.NoError(b, err)
				}
			})
			b.Run(fmt.Sprintf("run/%s/%d", family, parts-1), func(b *testing.B) {
				for b.Loop() {
					outcome, err := pindown.Run(b.Context(), items, target, delta, answers)
					require.NoError(b, err)
					b.ReportMetric(outcome.Cost, "cost")
				}
			})
		}
	}
}

// BenchmarkRunBatch measures cost against rounds, as means over 20 tables of
// 10,000 items, with δ half the window. Batch 0 is the offline plan.
func BenchmarkRunBatch(b *testing.B) {
	const tables = 20
	for _, family := range []string{"fleet", "crowd"} {
		for _, batch := range []int{1, 4, 16, 64, 256, 1024, 0} {
			b.Run(fmt.Sprintf("%s/%d", family, batch), func(b *testing.B) {
				option := pindown.WithBatch(batch)
				if batch == 0 {
					option = pindown.WithMode(pindown.Offline)
				}
				var cost, rounds float64
				for b.Loop() {
					cost, rounds = 0, 0
					for seed := range uint64(tables) {
						items := workload.Items(family, 10_000, seed)
						outcome, err := pindown.Run(b.Context(), items, pindown.Median(), halfTheWindow(b, items, pindown.Median()), uniformAnswers(items, seed), option)
						require.NoError(b, err)
						cost, rounds = cost+outcome.Cost, rounds+float64(outcome.Rounds)
					}
				}
				b.ReportMetric(cost/tables, "cost")
				b.ReportMetric(rounds/tables, "rounds")
			})
		}
	}
}
