package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
)

// noColumn, given to --id, --cost or --count, says that there is no such column.
const noColumn = "none"

// columnName returns what a flag would call a column.
func columnName(header []string, column int) string {
	return cmp.Or(header[column], strconv.Itoa(column+1))
}

// NamesElsewhere returns how to find the columns of the bounds in another file.
// given is what the user asked for, where a column's number holds only for the
// bounds' own file.
func (b *Bounds) NamesElsewhere(given table.Names) table.Names {
	name := func(column int) string {
		if column < 0 {
			return ""
		}
		return b.header[column]
	}
	l := b.layout
	names := table.Names{ID: b.rowNumberColumn(), MarginUnit: l.MarginUnit}
	if b.HasIDs() {
		names.ID = name(l.ID)
	}
	switch {
	case names.ID == "":
		return given // without a header, numbers are all there is
	case l.Form == columns.OneCell:
		names.Interval = name(l.Bounds()[0])
	case l.Plus >= 0:
		names.Estimate, names.Minus, names.Plus = name(l.Estimate), name(l.Margin), name(l.Plus)
	default:
		names.Low, names.High, names.Estimate, names.Margin = name(l.Low), name(l.High), name(l.Estimate), cmp.Or(name(l.Margin), l.FixedMargin)
	}
	return names
}

// Join says how a table of true values was chosen.
type Join struct {
	SameTable   bool   // the values are in the table of bounds
	ColumnGiven bool   // the user named their column
	ID          string // what the user gave to --id
}

// Join makes sure that looking up an item's id in values finds that item's true
// value. The notes say what it had to assume.
func (b *Bounds) Join(values *table.Values, how Join) (notes []string, err error) {
	if how.SameTable {
		return b.checkOwnColumn(values.Column(), how.ColumnGiven)
	}
	switch valuesHaveIDs := values.IDColumn() >= 0; {
	case b.HasIDs() && valuesHaveIDs:
		err = b.checkSameIDs(values)
	case valuesHaveIDs:
		err = b.joinRowNumbersToIDs(values, how.ID == noColumn)
	case b.HasIDs() && !b.idsAreRowNumbers():
		err = fmt.Errorf("%s has no column of ids to match %q in the bounds; add one, or match both files by row number with --id none",
			values.Name, columnName(b.header, b.layout.ID))
	case values.Len() != b.rows:
		notes = append(notes, fmt.Sprintf("its %d rows are matched by row number to the %d of the bounds; check that they line up", values.Len(), b.rows))
	}
	if err == nil && !how.ColumnGiven && b.repeatsEstimates(values) {
		err = fmt.Errorf("%s: %w", values.Name, notTrueValues(values.Header(), values.Column(), "estimates"))
	}
	return notes, err
}

// checkOwnColumn refuses to take, unasked, a column that the bounds were made from.
func (b *Bounds) checkOwnColumn(column int, given bool) (notes []string, err error) {
	l := b.layout
	role := map[int]string{l.Low: "lower bounds", l.High: "upper bounds", l.Estimate: "estimates", l.Margin: "margins", l.Plus: "margins"}[column]
	switch {
	case role != "" && !given:
		return nil, notTrueValues(b.header, column, role)
	case column == l.Estimate:
		return []string{"--source-column names the estimates, so the result holds only if they are the true values"}, nil
	}
	return nil, nil
}

func notTrueValues(header []string, column int, role string) error {
	return fmt.Errorf("the column %q holds the %s, not the true values; name those with --source-column", columnName(header, column), role)
}

// repeatsEstimates reports whether values is a copy of the bounds' estimates:
// it has their column and the margins', and gives each item its midpoint.
func (b *Bounds) repeatsEstimates(values *table.Values) bool {
	const (
		maxCompared = 1000
		tolerance   = 1e-9 // of an item's width; the midpoint is rounded
	)
	l, header, part := b.layout, values.Header(), b.Parts()[0]
	values = values.In(part.Keys)
	if l.Estimate < 0 || l.Margin < 0 {
		return false
	}
	if indexOf(header, b.header[l.Estimate]) != values.Column() || indexOf(header, b.header[l.Margin]) < 0 {
		return false
	}
	compared := 0
	for _, it := range part.Items {
		width := it.High - it.Low
		found, err := values.Lookup(it.ID, 1)
		if err != nil || width == 0 || math.IsInf(width, 0) {
			continue
		}
		if math.Abs(found[0]-(it.Low+width/2)) > tolerance*width {
			return false
		}
		compared++
		if compared == maxCompared {
			break
		}
	}
	return compared > 0
}

// checkSameIDs refuses values whose ids are another column of the bounds than
// the one in use. Ids under a name that the bounds lack are taken to be theirs.
func (b *Bounds) checkSameIDs(values *table.Values) error {
	name := values.Header()[values.IDColumn()]
	if column := indexOf(b.header, name); column < 0 || column == b.layout.ID {
		return nil
	}
	return fmt.Errorf("the ids are the column %q in %s, but %q in the bounds; give --id %q to use one column for both",
		name, values.Name, columnName(b.header, b.layout.ID), name)
}

// joinRowNumbersToIDs handles values that have ids where the bounds have none.
// Those may be row numbers, as in a file from plan --output, or ids of their
// own, which only look like row numbers. byRow says that --id none was given.
func (b *Bounds) joinRowNumbersToIDs(values *table.Values, byRow bool) error {
	header := values.Header()
	name := columnName(header, values.IDColumn())
	shared := indexOf(b.header, header[values.IDColumn()]) >= 0
	_, errZero := values.Lookup("0", 1)
	ownIDs := shared || errZero == nil // no row has the number 0
	writtenByPlan := slices.Equal(header[1:min(len(header), len(b.header)+1)], b.header)

	switch {
	case ownIDs && byRow && values.Len() == b.rows:
		values.IgnoreIDs()
		return nil
	case shared:
		return fmt.Errorf("the ids are the column %q in %s, but row numbers in the bounds; give --id %q to use that column for both", name, values.Name, name)
	case ownIDs:
		return fmt.Errorf("the ids in the column %q of %s start at 0, but those of the bounds are row numbers, from 1; "+
			"name the bounds' ids with --id, or match two files of equal length by row with --id none", name, values.Name)
	case byRow || writtenByPlan || !b.hasSpareColumn():
		return nil
	}
	return fmt.Errorf("%s has ids in the column %q, and the bounds have none; name their column with --id, or give --id none if they are row numbers", values.Name, name)
}

// hasSpareColumn reports whether the bounds have a column that was not read, and
// so may hold ids.
func (b *Bounds) hasSpareColumn() bool {
	l := b.layout
	used := []int{l.ID, l.Low, l.High, l.Estimate, l.Margin, l.Plus, l.Cost, l.Count}
	for _, key := range b.By {
		used = append(used, indexOf(b.header, key))
	}
	for column := range b.header {
		if !slices.Contains(used, column) {
			return true
		}
	}
	return false
}

func (b *Bounds) idsAreRowNumbers() bool {
	for i := range b.Items {
		if b.Items[i].ID != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}
