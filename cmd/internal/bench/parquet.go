package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/pindown-opt/pindown/parquet"
)

// rowsPerItem makes the Parquet tables' 100 million rows of the default size.
const rowsPerItem = 100

var median = []string{"0.5"}

var comparisonHeader = []string{"Data", "pindown", "DuckDB", "Ratio", "In CPU time", "Plain passes", "Peak", "DuckDB's peak"}

// withAndWithoutTrust is for data whose statistics could spare blocks, and are not relied on by default.
var withAndWithoutTrust = []string{"", "--trust-statistics"}

func (r columnResult) cells() []string {
	return []string{
		r.name, seconds(r.ours.wall), seconds(r.theirs.wall),
		times(r.theirs.wall / r.ours.wall), times(r.theirs.cpu / r.ours.cpu),
		fmt.Sprintf("%.2g", r.ours.wall/r.pass.wall), megabytes(r.ours.peak), megabytes(r.theirs.peak),
	}
}

func share(part, whole int64) string { return fmt.Sprintf("%.2f%%", 100*float64(part)/float64(whole)) }

// parquetFamilies compares time, memory and bytes on the four families.
func (b *bench) parquetFamilies() error {
	header(slices.Concat(comparisonHeader, []string{"Floor", "Read", "Rounds"})...)
	for _, c := range []columnCase{
		{family: "shuffled", quantiles: median},
		{family: "drift", quantiles: median, flags: withAndWithoutTrust},
		{family: "arrivals", quantiles: median},
		{name: "bursts, 0.999", family: "bursts", quantiles: []string{"0.999"}, flags: withAndWithoutTrust},
	} {
		err := b.withFamily(c.family, rowsPerItem*b.items, func(folder string) error {
			results, err := b.compareWithDuckDB(c, folder)
			if err != nil {
				return err
			}
			floor, metadata, err := floorOf(folder, results[0].Quantiles[0].Low.String())
			if err != nil {
				return err
			}
			for _, r := range results {
				row(append(r.cells(), share(floor, r.TotalCost), share(r.BytesRead-metadata, r.TotalCost), fmt.Sprint(r.Rounds))...)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// floorOf returns the bytes of the blocks whose bounds hold the answer, and those of the metadata.
func floorOf(folder, answer string) (floor, metadata int64, err error) {
	column, err := parquet.Open(context.Background(), os.DirFS(folder), "value", parquet.WithTrust())
	if err != nil {
		return 0, 0, err
	}
	value, err := column.Parse(answer)
	if err != nil {
		return 0, 0, err
	}
	for _, block := range column.Blocks() {
		if block.Low.Compare(value) <= 0 && value.Compare(block.High) <= 0 {
			floor += block.Size
		}
	}
	return floor, column.Info().BytesRead, nil
}

// parquetScale times ten times the rows.
func (b *bench) parquetScale() error {
	header("Data", "A tenth of the rows", "All", "Ratio", "In CPU time")
	for _, family := range []string{"shuffled", "drift"} {
		var sizes []footprint
		for _, rows := range []int{rowsPerItem * b.items / 10, rowsPerItem * b.items} {
			err := b.withFamily(family, rows, func(folder string) error {
				usages, err := b.measureCommands(b.columnCommand(columnCase{quantiles: median}, folder, ""))
				sizes = append(sizes, usages...)
				return err
			})
			if err != nil {
				return err
			}
		}
		small, large := sizes[0], sizes[1]
		row(family, seconds(small.wall), seconds(large.wall), times(large.wall/small.wall), times(large.cpu/small.cpu))
	}
	return nil
}

// parquetSelection times groups and a filter.
func (b *bench) parquetSelection() error {
	const week = "time >= '2026-03-02' and time < '2026-03-09'"
	return b.compareAll([]columnCase{
		{name: "0.99 of 1,000 groups", family: "groups", quantiles: []string{"0.99"}, by: []key{{ours: "service"}}},
		{name: "a week of 26", family: "half-year", quantiles: median, where: week},
	})
}

// parquetCliffs times the shapes of data that could defeat the method.
func (b *bench) parquetCliffs() error {
	var percentiles []string
	for i := 1; i < 100; i++ {
		percentiles = append(percentiles, fmt.Sprintf("0.%02d", i))
	}
	cases := []columnCase{{name: "99 quantiles", family: "shuffled", quantiles: percentiles}}
	for _, family := range []string{
		"constant", "five-values", "dictionary", "zstd", "nulls", "descending",
		"no-index", "one-row-group", "trend-in-one-block", "small-files",
	} {
		c := columnCase{family: family, quantiles: median}
		if family == "constant" || family == "descending" {
			c.flags = withAndWithoutTrust
		}
		cases = append(cases, c)
	}
	return b.compareAll(cases)
}

func (b *bench) compareAll(cases []columnCase) error {
	header(slices.Concat(comparisonHeader, []string{"Transferred"})...)
	for _, c := range cases {
		err := b.withFamily(c.family, rowsPerItem*b.items, func(folder string) error {
			results, err := b.compareWithDuckDB(c, folder)
			for _, r := range results {
				row(append(r.cells(), share(r.BytesRead, r.TotalCost))...)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
