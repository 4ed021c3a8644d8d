package input

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/dataset/text"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/store"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/parquet"
)

// blockHeader names the columns that [Column.WriteBlocks] writes.
var blockHeader = strings.Fields("id file offset length dictionary_offset dictionary_length values low high")

// Column is the values that --column names, with their metadata read.
type Column struct {
	*dataset.Selection
	*Files
	Info    dataset.Info
	Assumes []string // what the metadata, or the latest run, takes on trust
	Engine  string   // the name of the SQL engine that has the values, or "" for files
}

// OpenColumn reads the metadata that a query needs.
func OpenColumn(ctx context.Context, found *Files, dialect text.Options, query dataset.Query) (*Column, error) {
	data := parquet.NewDataset(found.Files)
	switch {
	case found.Table != nil:
		data = found.Table
	case found.AreText:
		data = text.NewDataset(found.Files, dialect)
	}
	opened, err := dataset.Open(ctx, data, query)
	if err != nil {
		return nil, err
	}
	return &Column{Selection: opened, Files: found, Info: opened.Info(), Assumes: opened.Info().Assumes}, nil
}

// Run answers a query that selects what the column was opened for.
func (c *Column) Run(ctx context.Context, query dataset.Query) (*dataset.Report, error) {
	r, err := c.Selection.Run(ctx, query)
	if r != nil {
		c.Assumes = r.Assumes
	}
	return r, err
}

// Bounds returns the column's blocks as items, on an axis that holds the thresholds too.
func (c *Column) Bounds(thresholds []value.Value) (b *Bounds, notes []string, err error) {
	items, err := c.Items(thresholds...)
	if err != nil {
		return nil, nil, err
	}
	n := len(items.Items)
	layout := table.Layout{ID: 0, Count: -1} // the counts are no column that the user could mistake
	b = &Bounds{Items: items.Items, Total: n, Axis: items.Axis, By: c.Info.By, header: blockHeader, layout: layout, rows: n, origin: blocks{c, float64(c.Info.Cost)}}
	for _, g := range items.Groups {
		members := make([]model.Item, len(g.Items))
		for j, i := range g.Items {
			members[j] = items.Items[i]
		}
		b.addGroup(g.Keys, members, g.Items, len(members), blocks{c, costOf(members)})
	}
	for _, part := range b.Parts() {
		for i := range part.Items {
			block := c.Block(part.InTable(i))
			part.Values, part.Uncounted = part.Values+block.Values, part.Uncounted || !block.Counted
		}
	}
	return b, items.Notes, nil
}

// WriteBlocks writes the byte ranges of the given blocks as CSV, with what the
// metadata says of their values. What it does not say is left empty.
func (c *Column) WriteBlocks(w io.Writer, indexes []int) error {
	count := func(isKnown bool, n int64) string {
		if !isKnown {
			return ""
		}
		return strconv.FormatInt(n, 10)
	}
	bound := func(v value.Value) string {
		if v.IsInf() {
			return ""
		}
		return v.String()
	}
	records := [][]string{blockHeader}
	for _, i := range indexes {
		b := c.Block(i)
		hasDictionary := b.Dictionary.Size > 0
		records = append(records, []string{
			table.Guard(b.ID()), table.Guard(b.File), count(true, b.Offset), count(true, b.Size),
			count(hasDictionary, b.Dictionary.Offset), count(hasDictionary, b.Dictionary.Size), count(b.Counted, b.Values), bound(b.Low), bound(b.High),
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Members writes what has been transferred, and what is assumed.
func (c *Column) Members(j *report.JSON) {
	if c.Table != nil {
		j.Put("snapshot", c.Table.Snapshot())
	}
	j.Put("bytes_read", c.Bytes.Load())
	j.Put("requests", c.Requests.Load())
	j.Put("assumes", append([]string{}, c.Assumes...))
}

// DescribeColumns adds a line for each column.
func (c *Column) DescribeColumns(out *report.Summary) {
	if c.Table != nil {
		out.Add("Table", "%s", report.Printable(c.Table.String()))
	}
	for _, column := range c.Info.Columns {
		name := report.Printable(column.Name)
		if !c.AreText && column.Stored != "" {
			name += ", of type " + column.Stored
		}
		out.Add("Column", "%s, in %s", name, cmp.Or(c.Engine, report.Plural(c.Info.Files, "file")))
	}
}

// HasBlocks reports whether the values are in blocks that can be named, and asked for again.
func (c *Column) HasBlocks() bool { return !c.AreText && c.Engine == "" }

// DescribeTraffic words what has been transferred.
func (c *Column) DescribeTraffic() string {
	return fmt.Sprintf("%s in %s", report.Size(c.Bytes.Load()), report.Plural(c.Requests.Load(), "request"))
}

// DescribeAssumptions adds a line for each.
func (c *Column) DescribeAssumptions(out *report.Summary) {
	for _, text := range c.Assumes {
		out.Add("Assumes", "%s", text)
	}
}

// blocks is the origin of the items of a column, or of one group of them.
type blocks struct {
	*Column
	size float64
}

// Locate has nothing to add: a block's id is its file and its place in that.
func (blocks) Locate(err error) error { return err }

func (b blocks) WriteRows(_ context.Context, w io.Writer, items []int) error {
	return b.WriteBlocks(w, items)
}

func (b blocks) totalCost() float64 { return b.size }

// Describe says what a report on the bounds rests on: the metadata of a column,
// or the counts of a table.
func (b *Bounds) Describe(out *report.Summary) {
	if c, isColumn := b.origin.(blocks); isColumn {
		c.DescribeColumns(out)
		out.Add("Metadata", "%s", c.DescribeTraffic())
		c.DescribeAssumptions(out)
	} else if b.CountColumn() != "" {
		out.Add("Counts", "%s", b.DescribeCounts())
	}
}

// DescribeCounts names the column that weighs a table's rows.
func (b *Bounds) DescribeCounts() string {
	return fmt.Sprintf("the column %q gives the number of values in each row", b.CountColumn())
}

// Members writes what a column adds to the object of any command.
func (b *Bounds) Members(j *report.JSON) {
	if c, isColumn := b.origin.(blocks); isColumn {
		j.Put("total_cost", c.size)
		c.Members(j)
	}
}

// Survey returns the columns of the first file at an address, or nil if that is no
// Parquet file or table; and the error for naming none of them, which lists those that would do.
func Survey(ctx context.Context, address string, options store.Options) (names []string, choices error) {
	if found, err := store.FindTable(ctx, address, options); found != nil && err == nil {
		_, err = dataset.Open(ctx, found.Table, dataset.Query{})
		return []string{}, err
	}
	found, err := store.Find(ctx, []string{address}, options)
	if err == nil {
		names, err = parquet.ColumnNames(ctx, found.Files[0])
	}
	if err == nil {
		_, err = parquet.OpenFiles(ctx, found.Files[:1], "")
	}
	return names, err
}
