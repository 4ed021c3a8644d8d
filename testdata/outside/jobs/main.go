// Command jobs does two of pindown's jobs with its public packages alone.
//
//	jobs report s3://BUCKET/PREFIX
//	jobs median 'http://HOST/{id}' JOURNAL
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/s3"
	"github.com/pindown-opt/pindown/parquet"
	"github.com/pindown-opt/pindown/source"
	"github.com/pindown-opt/pindown/source/journal"
)

func main() {
	var err error
	switch ctx, args := context.Background(), os.Args[1:]; {
	case len(args) == 2 && args[0] == "report":
		err = report(ctx, os.Stdout, args[1])
	case len(args) == 3 && args[0] == "median":
		err = median(ctx, os.Stdout, args[1], args[2])
	default:
		log.Fatal("usage: jobs report S3-URL, or jobs median URL JOURNAL")
	}
	if err != nil {
		log.Fatal(err)
	}
}

// report prints the p99 of each service's latency in one week.
func report(ctx context.Context, w io.Writer, address string) error {
	files, err := s3.Find(ctx, address, s3.Options{})
	if err != nil {
		return err
	}
	time := expr.Column("time")
	found, err := dataset.Run(ctx, parquet.NewDataset(files), dataset.Query{
		Of:     []expr.Expr{expr.Column("latency_ms")},
		Target: pindown.Quantile(0.99),
		Where:  expr.And(time.AtLeast("2026-02-02"), time.Below("2026-02-09")),
		By:     []expr.Expr{expr.Column("service")},
	})
	if err != nil {
		return err
	}
	for _, group := range found.Columns[0].Groups {
		fmt.Fprintln(w, group.Keys[0], group.Statistics[0].Low)
	}
	return nil
}

// median pins that of three rooms, and pays for no reading that the journal has.
func median(ctx context.Context, w io.Writer, address, journalPath string) error {
	rooms := []pindown.Item{
		{ID: "hall", Low: 15, High: 24, Cost: 2},
		{ID: "porch", Low: 5, High: 25, Cost: 3},
		{ID: "study", Low: 19, High: 22, Cost: 4},
	}
	meters, err := source.NewHTTP(address, source.Options{})
	if err != nil {
		return err
	}
	defer meters.Close()
	paid, err := journal.Open(ctx, journalPath, journal.Run{Items: rooms, Source: meters.Identity()})
	if err != nil {
		return err
	}
	defer paid.Close()
	outcome, err := pindown.Run(ctx, rooms, pindown.Median(), 1, meters, paid.RunOptions()...)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, outcome.Windows[0].Low, "to", outcome.Windows[0].High, "after", meters.Attempts(), "requests")
	return nil
}
