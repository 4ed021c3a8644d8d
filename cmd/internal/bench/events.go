package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/pindown-opt/pindown/internal/testutil/parquetgen"
)

// eventsPerItem makes 30 million rows of the default size. The logs have a third of those.
const eventsPerItem = 30

// eventsCase is a question about the events as Parquet, or in a format of text.
type eventsCase struct {
	columnCase
	format string
}

func eventsCases() []eventsCase {
	service := key{ours: "service"}
	cases := []eventsCase{
		{columnCase{name: "All rows"}, ""},
		{columnCase{name: "By service, where `status < 500`", by: []key{service}, where: "status < 500"}, ""},
		{columnCase{name: "By day and service", by: []key{{"day(ts)", "epoch_us(ts) // 86400000000"}, service}}, ""},
		{columnCase{name: "By 26 seconds: 100,000 groups", by: []key{{"bucket(ts, 26s)", "epoch_us(ts) // 26000000"}}}, ""},
		{columnCase{name: "By service, from CSV", by: []key{service}}, "csv"},
		{columnCase{name: "By service, from JSON Lines", by: []key{service}}, "jsonl"},
	}
	for i := range cases {
		cases[i].column, cases[i].quantiles = "latency_ms", []string{"0.5", "0.95", "0.99"}
	}
	return cases
}

// events times a report of three percentiles, and pindown's on a tenth of the rows too.
func (b *bench) events() error {
	header(slices.Concat(comparisonHeader, []string{"Over a tenth of the rows"})...)
	var tenths []footprint
	err := b.withEvents(eventsPerItem*b.items/10, func(c columnCase, path string) error {
		usages, err := b.measureCommands(b.columnCommand(c, path, ""))
		tenths = append(tenths, usages...)
		return err
	})
	if err != nil {
		return err
	}
	return b.withEvents(eventsPerItem*b.items, func(c columnCase, path string) error {
		results, err := b.compareWithDuckDB(c, path)
		for _, r := range results {
			row(append(r.cells(), times(r.ours.wall/tenths[0].wall))...)
		}
		tenths = tenths[1:]
		return err
	})
}

// withEvents calls use with each case, and the path of so many events in its format.
func (b *bench) withEvents(rows int, use func(c columnCase, path string) error) error {
	return b.withFamily("events", rows, func(folder string) error {
		for _, c := range eventsCases() {
			var err error
			if c.format == "" {
				err = use(c.columnCase, folder)
			} else {
				err = b.withLog(c.format, rows, func(path string) error { return use(c.columnCase, path) })
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (b *bench) withLog(format string, rows int, use func(path string) error) error {
	file, err := os.Create(filepath.Join(b.work, "events."+format))
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(parquetgen.WriteEventsAsText(file, format, rows/3, rows, b.seed), file.Close()); err != nil {
		return err
	}
	return use(file.Name())
}
