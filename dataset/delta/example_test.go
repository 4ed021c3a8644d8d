package delta_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/delta"
	"github.com/pindown-opt/pindown/dataset/expr"
)

func ExampleOpen() {
	ctx, folder := context.Background(), "../../testdata/orders"
	table, err := delta.Open(ctx, folder)
	if err != nil {
		log.Fatal(err)
	}
	report, err := dataset.Run(ctx, table, dataset.Query{Of: []expr.Expr{expr.Column("placed")}, Target: pindown.Median()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table, report.Columns[0].Groups[0].Statistics[0].Low)
	// Output: Delta Lake, version 5 2026-01-03T17:30:00Z
}
