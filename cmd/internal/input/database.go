package input

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown/cmd/internal/postgres"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model/value"
)

// rowIDColumn names a column of row numbers where "id" is not free.
const rowIDColumn = "row_id"

// database is the origin of a query's items, or of one group of them.
type database struct {
	*postgres.Table
	rows []databaseRow // for each item of the table, if the rows were kept
	cost float64
}

// databaseRow has no cells for an item that stands for rows that were left out.
type databaseRow struct {
	cells []string
	id    string
	keys  []value.Value
}

// FromDatabase returns the bounds that a query gave.
func FromDatabase(t *postgres.Table) *Bounds {
	b := &Bounds{Partial: true, Axis: t.Axis, header: t.Header, layout: t.Layout}
	whole := database{Table: t}
	var cost decimal.Sum
	for _, g := range t.Groups {
		b.Items = append(b.Items, g.Items...)
		b.Total += g.Total
		cost.Add(g.Cost, 1)
		for i, cells := range g.Rows {
			whole.rows = append(whole.rows, databaseRow{cells, g.Items[i].ID, g.Keys})
		}
		whole.rows = append(whole.rows, make([]databaseRow, len(b.Items)-len(whole.rows))...)
	}
	whole.cost = cost.Float()
	b.rows, b.origin = b.Total, whole
	if len(t.By) == 0 {
		return b
	}

	b.By = t.By
	indexes := make([]int, len(b.Items))
	for i := range indexes {
		indexes[i] = i
	}
	for _, g := range t.Groups {
		b.addGroup(g.Keys, g.Items, indexes[:len(g.Items)], g.Total, database{Table: t, cost: g.Cost})
		indexes = indexes[len(g.Items):]
	}
	return b
}

// Locate has nothing to add, as the database has named its bad rows already.
func (database) Locate(err error) error { return err }

func (d database) totalCost() float64 { return d.cost }

// WriteRows puts row numbers that serve as ids in a last column.
func (d database) WriteRows(_ context.Context, w io.Writer, items []int) error {
	records := [][]string{d.withID(d.Header, rowIDColumn)}
	for _, item := range slices.Sorted(slices.Values(items)) {
		records = append(records, d.withID(d.rows[item].cells, d.rows[item].id))
	}
	for _, record := range records {
		for column, cell := range record {
			record[column] = table.Guard(cell)
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// withID copies a row's cells, and adds its id if no column holds that.
func (d database) withID(cells []string, id string) []string {
	if d.Layout.ID >= 0 {
		return slices.Clone(cells)
	}
	return slices.Concat(cells, []string{id})
}

// TransferredValues returns the true values in a column of the rows that came
// from a database, which must have been kept.
func (b *Bounds) TransferredValues(ctx context.Context, column string, missing []string) (*table.Values, error) {
	d := b.origin.(database)
	var text bytes.Buffer
	out := csv.NewWriter(&text)
	header := d.withID(d.Header, rowIDColumn)
	var by []expr.Expr
	for i := range d.By {
		name := fmt.Sprint("row_group_", i+1)
		header, by = append(header, name), append(by, expr.Column(name))
	}
	_ = out.Write(header) // writing to memory cannot fail
	for _, row := range d.rows {
		if row.cells == nil {
			continue
		}
		record := d.withID(row.cells, row.id)
		for _, key := range row.keys {
			record = append(record, key.String())
		}
		_ = out.Write(record)
	}
	out.Flush()

	idColumn := d.Layout.ID
	if idColumn < 0 {
		idColumn = len(d.Header)
	}
	values, err := table.ReadValues(ctx, "-", &text, column, table.Options{
		Names: table.Names{ID: strconv.Itoa(idColumn + 1)}, By: by, Axis: b.Axis, Missing: missing,
		Delimiter: ',', Decimal: '.', Encoding: "utf-8", Header: table.Yes, HeaderRows: 1,
	})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("the query has no column %q", cmp.Or(column, "value")))
	}
	values.Name = "the transferred rows"
	return values, nil
}
