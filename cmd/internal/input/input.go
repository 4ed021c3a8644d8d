// Package input holds the table of bounds that a command works on, whether it
// came from a file or from a database, and relates other files to its rows:
// tables of true values, and lists of queries.
package input

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Bounds is a table of bounds, and what was decided about its columns.
type Bounds struct {
	// Items go to the library. If Partial is set they are not the full table,
	// but they give the same ranks, windows and plans for the target.
	Items   []model.Item
	Partial bool

	// Total is the number of items in the full table.
	Total int

	// Axis says what the items' bounds stand for.
	Axis *value.Axis

	// Values is how many a column's blocks hold. If some are Uncounted, it is an upper bound.
	Values    int64
	Uncounted bool

	// By names the keys that divide the table into Groups. Each of those is a table
	// of its own, with its Keys, and a Name for sources and journals.
	By     []string
	Groups []*Bounds
	Keys   []value.Value
	Name   string

	indexes []int // of a group's items, among those of its table

	header []string
	layout table.Layout
	rows   int // of data, as row numbers count them
	origin origin
}

// origin is where the bounds came from.
type origin interface {
	Locate(err error) error
	WriteRows(ctx context.Context, w io.Writer, items []int) error
	totalCost() float64
}

// file is the origin of a file's items, or of one group of them.
type file struct {
	*table.Table
	group table.Group
}

// FromFile returns the bounds of a file.
func FromFile(t *table.Table) *Bounds {
	b := &Bounds{Items: t.Items, Total: len(t.Items), Axis: t.Axis, By: t.By(), header: t.Header(), layout: t.Layout(), rows: t.Rows(), origin: file{Table: t}}
	if b.By == nil {
		return b
	}
	for _, g := range t.Groups() {
		b.addGroup(g.Keys, g.Items, g.Indexes, len(g.Items), file{t, g})
	}
	return b
}

func (b *Bounds) addGroup(keys []value.Value, items []model.Item, indexes []int, total int, origin origin) {
	group := *b
	group.By, group.Groups, group.Keys = nil, nil, keys
	group.Name, group.Items, group.indexes, group.Total, group.origin = groupName(keys), items, indexes, total, origin
	b.Groups = append(b.Groups, &group)
}

// groupName is the text of a group's only key. Several are joined as a line of CSV.
func groupName(keys []value.Value) string {
	texts := make([]string, len(keys))
	for i, key := range keys {
		texts[i] = key.String()
		if len(keys) > 1 && strings.ContainsAny(texts[i], `,"`) {
			texts[i] = `"` + strings.ReplaceAll(texts[i], `"`, `""`) + `"`
		}
	}
	return strings.Join(texts, ",")
}

// Parts returns the groups, or the table itself if it has none.
func (b *Bounds) Parts() []*Bounds {
	if b.Groups == nil {
		return []*Bounds{b}
	}
	return b.Groups
}

// InTable returns the index in the whole table of one of a part's items.
func (b *Bounds) InTable(item int) int {
	if b.indexes == nil {
		return item
	}
	return b.indexes[item]
}

// SharedID returns an id that several groups have, or "" if there is none.
func (b *Bounds) SharedID() string {
	if len(b.Groups) < 2 || !b.HasIDs() {
		return ""
	}
	seen := make(map[string]bool, len(b.Items))
	for i := range b.Items {
		id := b.Items[i].ID
		if seen[id] {
			return id
		}
		seen[id] = id != "" // the rows that a database left out have none
	}
	return ""
}

func (f file) Locate(err error) error {
	if f.group.Items != nil {
		return f.group.Locate(err)
	}
	return f.Table.Locate(err)
}

func (f file) totalCost() float64 {
	if f.group.Items != nil {
		return costOf(f.group.Items)
	}
	return costOf(f.Items)
}

func costOf(items []model.Item) float64 {
	var total decimal.Sum
	for i := range items {
		total.Add(items[i].Cost, 1)
	}
	return total.Float()
}

// Locate gives an error about an item its file, line and column. It returns any
// other error as it is.
func (b *Bounds) Locate(err error) error { return b.origin.Locate(err) }

// WriteRows writes the rows of the given items as CSV, with all their columns.
// It is for a whole table, whose rows were kept when it was read.
func (b *Bounds) WriteRows(ctx context.Context, w io.Writer, items []int) error {
	return b.origin.WriteRows(ctx, w, items)
}

// TotalCost returns the cost of querying the full table, whose items must be valid.
func (b *Bounds) TotalCost() float64 { return b.origin.totalCost() }

// IDs returns the ids of the given items.
func (b *Bounds) IDs(items []int) []string {
	ids := make([]string, len(items))
	for n, i := range items {
		ids[n] = b.Items[i].ID
	}
	return ids
}

// HasIDs reports whether a column holds the ids. Otherwise they are row numbers.
func (b *Bounds) HasIDs() bool { return b.layout.ID >= 0 }

// CountColumn returns the name of the column that says how many values each row
// stands for, its number if it has no name, or "" if there is no such column.
func (b *Bounds) CountColumn() string {
	if b.layout.Count < 0 {
		return ""
	}
	return columnName(b.header, b.layout.Count)
}

// rowNumberColumn returns the name that row numbers get when rows are written out.
func (b *Bounds) rowNumberColumn() string {
	if indexOf(b.header, "id") < 0 && !b.Partial {
		return "id"
	}
	return rowIDColumn
}

// indexOf finds a column by name, whatever its case. It returns -1 if there is
// none, and for an empty name.
func indexOf(header []string, name string) int {
	if name == "" {
		return -1
	}
	return slices.IndexFunc(header, func(other string) bool { return strings.EqualFold(strings.TrimSpace(other), name) })
}
