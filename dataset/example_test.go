package dataset_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet"
)

// The median and the 0.99 quantile of two services, month by month.
func Example() {
	ctx := context.Background()
	files, err := parquet.Find(ctx, "../testdata/latency.parquet")
	if err != nil {
		log.Fatal(err)
	}
	report, err := dataset.Run(ctx, parquet.NewDataset(files), dataset.Query{
		Of:     []expr.Expr{expr.Column("latency_ms")},
		Target: pindown.Together(pindown.Median(), pindown.Quantile(0.99)),
		Where:  expr.FromText("service in (auth, search) and time < 2026-03-01"),
		By:     []expr.Expr{expr.Column("time").Month(), expr.Column("service")},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, group := range report.Columns[0].Groups {
		fmt.Println(group.Keys, group.Statistics[0].Low, group.Statistics[1].Low)
	}
	// Output:
	// [2026-01-01T00:00:00Z auth] 12 32
	// [2026-01-01T00:00:00Z search] 32 85
	// [2026-02-01T00:00:00Z auth] 12 147
	// [2026-02-01T00:00:00Z search] 32 400
}

// How many requests took at most 200 ms? Only the pages that straddle 200 are read.
func ExampleRun_distributionFunction() {
	ctx := context.Background()
	files, err := parquet.Find(ctx, "../testdata/latency.parquet")
	if err != nil {
		log.Fatal(err)
	}
	report, err := dataset.Run(ctx, parquet.NewDataset(files), dataset.Query{
		Of:  []expr.Expr{expr.Column("latency_ms")},
		CDF: []value.Value{value.FromInt(200)}, CDFOnly: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	all := report.Columns[0].Groups[0]
	fmt.Println(all.CDF[0].Low, "of", all.Values, "from", len(report.Blocks), "of", report.TotalBlocks, "pages")
	// Output: 128133 of 129600 from 8 of 180 pages
}

// A plan needs only the metadata, and a run carries it out in one round.
func ExampleSelection_Items() {
	ctx := context.Background()
	files, err := parquet.Find(ctx, "../testdata/latency.parquet")
	if err != nil {
		log.Fatal(err)
	}
	query := dataset.Query{Of: []expr.Expr{expr.Column("time")}, Target: pindown.Median()}
	selection, err := dataset.Open(ctx, parquet.NewDataset(files), query)
	if err != nil {
		log.Fatal(err)
	}
	items, err := selection.Items()
	if err != nil {
		log.Fatal(err)
	}
	plan, err := pindown.Plan(ctx, items.Items, query.Target, 0, pindown.WithExactValues(items.Exact))
	if err != nil {
		log.Fatal(err)
	}
	query.Plan = plan.Queries
	report, err := selection.Run(ctx, query)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Columns[0].Groups[0].Statistics[0].Low, "for", report.Cost, "of", report.TotalCost, "bytes")
	// Output: 2026-02-14T23:59:00Z for 124 of 22310 bytes
}
