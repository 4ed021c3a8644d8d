package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/column"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/memory"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/parquet"
)

// openColumn reads the metadata of the column that the flags name.
func (f *questionFlags) openColumn(ctx context.Context, q *question) error {
	selection, err := f.input.options()
	switch {
	case err != nil:
		return err
	case isTotal(q.target):
		return fmt.Errorf("the %v of a Parquet column is not supported: ask for a rank or a quantile", q.target)
	case f.column.requests.Timeout < 0 || f.column.requests.Retries < 0:
		return errors.New("--source-timeout and --source-retries cannot be negative")
	}
	q.status.set("reading the metadata")
	q.noun, q.formatCost = "block", column.FormatSize[float64]
	if len(selection.Where) > 0 {
		q.noun = "selected block" // the others are not counted among the items
	}
	q.column, err = column.Open(ctx, column.Request{
		Addresses: f.column.paths, Store: f.column.requests,
		Name: f.column.name, Where: selection.Where, By: selection.By, Scan: f.column.scan,
		Thresholds: f.precision.thresholds,
	})
	return err
}

// loadColumn gives the question the blocks of a column for its bounds.
func (f *questionFlags) loadColumn(ctx context.Context, cmd *cobra.Command, q *question) error {
	if err := f.openColumn(ctx, q); err != nil {
		return err
	}
	items, err := q.takeBlocks()
	if err != nil {
		return err
	}
	noteAll(cmd, items.Notes)
	hasSummary := !f.csv && cmd.Name() != "curve" && cmd.Name() != "export"
	if !hasSummary {
		noteAssumptions(cmd, q.column.Info.Assumes)
	}
	f.column.memoryForWork(cmd)
	return nil
}

// takeBlocks makes the blocks of the question's column its items.
func (q *question) takeBlocks() (*parquet.Items, error) {
	items, err := q.column.Items(q.column.Thresholds...)
	if err != nil {
		return nil, err
	}
	q.Bounds, q.scale = input.FromColumn(q.column, items), q.column.Scale(items)
	return items, nil
}

func noteAll(cmd *cobra.Command, notes []string) {
	for _, text := range notes {
		note(cmd, "%s", text)
	}
}

// limitMemory applies --memory to a command on a column, until lift is called.
func (f *columnFlags) limitMemory() (lift func()) {
	if !f.given() {
		return func() {}
	}
	f.limit = memory.SetLimit(int64(f.memory))
	return f.limit.Lift
}

// memoryForWork returns what the program and the metadata leave of --memory.
func (f *columnFlags) memoryForWork(cmd *cobra.Command) int64 {
	left, raisedTo := f.limit.ForWork()
	if raisedTo > 0 {
		note(cmd, "the program and the metadata leave too little of --memory, so the limit is raised to %dMiB", raisedTo/mebibyte)
	}
	return left
}

// splitIDs takes the ids of blocks out of the paths.
func (f *columnFlags) splitIDs() (ids []string) {
	paths := []string{f.paths[0]}
	for _, arg := range f.paths[1:] {
		if _, err := os.Stat(arg); err != nil && column.LooksLikeID(arg) {
			ids = append(ids, arg)
		} else {
			paths = append(paths, arg)
		}
	}
	f.paths = paths
	return ids
}

// valuesJSON says how many values a column, or a group, has. Unless they are
// counted, that is an upper bound.
type valuesJSON struct {
	Values  int64 `json:"values"`
	Counted bool  `json:"counted"`
}

// columnJSON is what the object of any command gains with --column.
type columnJSON struct {
	valuesJSON
	TotalCost report.Number `json:"total_cost"`
	BytesRead int64         `json:"bytes_read"`
	Requests  int64         `json:"requests"`
	Assumes   []string      `json:"assumes"`
}

func newColumnJSON(c *column.Column, values valuesJSON, assumes []string) *columnJSON {
	return &columnJSON{
		valuesJSON: values, TotalCost: report.Number(c.Info.Size),
		BytesRead: c.Traffic.Bytes.Load(), Requests: c.Traffic.Requests.Load(), Assumes: append([]string{}, assumes...),
	}
}

// columnJSON is for the commands that read only metadata. It is nil for a table.
func (q *question) columnJSON() *columnJSON {
	if q.column == nil {
		return nil
	}
	values := valuesJSON{Counted: true}
	for i := range q.Items {
		block := q.column.Block(q.InTable(i))
		values.Values += block.Values
		values.Counted = values.Counted && block.Counted
	}
	object := newColumnJSON(q.column, values, q.column.Info.Assumes)
	object.TotalCost = report.Number(q.TotalCost()) // a group has only its own
	return object
}

// describeColumn says what a report on metadata alone rests on.
func (q *question) describeColumn(out *report.Summary) {
	if q.column == nil {
		return
	}
	out.Add("Column", "%s", describeColumn(q.column))
	out.Add("Metadata", "%s", describeTraffic(q.column))
	describeAssumptions(out, q.column.Info.Assumes)
}

func noteAssumptions(cmd *cobra.Command, assumes []string) {
	for _, text := range assumes {
		note(cmd, "this assumes that %s", text)
	}
}

func describeColumn(c *column.Column) string {
	return fmt.Sprintf("%s, of type %s, in %s", report.Printable(c.Name), c.Info.Type, report.Plural(c.Info.Files, "file"))
}

func describeTraffic(c *column.Column) string {
	return fmt.Sprintf("%s in %s", column.FormatSize(c.Traffic.Bytes.Load()), report.Plural(c.Traffic.Requests.Load(), "request"))
}

func describeAssumptions(out *report.Summary, assumes []string) {
	for _, text := range assumes {
		out.Add("Assumes", "%s", text)
	}
	if len(assumes) > 0 {
		out.Add("", "'pindown run --scan' assumes nothing")
	}
}
