// Package table reads tables of bounds, and of true values, as people save and
// publish them, and writes chosen rows back.
//
// Every format is first brought to delimited text (input.go). A sample of that
// decides the delimiter and the header (format.go, header.go), the role of each
// column (package columns) and how numbers are written (notation.go). The rows
// are then parsed in parallel chunks (parse.go, rows.go, bounds.go), and a row
// that contradicts the sample is an error. Last come the steps that need the
// whole table: footnotes.go and labels.go, groups.go, buckets.go and exact.go.
//
// A guess that could change the answer is stated in a note. Messages name the
// flags of the pindown command.
package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/filter"
	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

type (
	// Names are the columns that the user asked for.
	Names = columns.Names

	// Layout gives the index of each column that is read, or −1.
	Layout = columns.Layout
)

// Options decide what a file leaves open. The zero value detects everything.
type Options struct {
	Names Names

	Delimiter  byte   // between cells
	Decimal    byte   // '.' or ','
	Encoding   string // of a file without a byte-order mark
	Sheet      string // of a workbook: a name, or a number from 1
	Header     Header
	HeaderRows int // how many rows the header has

	Missing       []string // cells that stand for an unknown number, besides the usual ones
	TrailingMinus Choice   // whether 5- is negative; if not, the dash is ignored
	LabelRows     Choice   // whether a row with nothing but a label is an item

	Where []filter.Condition // only the rows that meet all of these are read
	By    string             // the column for [Table.Groups]

	// Dates admits dates and times as bounds. Mapping is the furthest that may be
	// used to keep every digit; beyond it, bounds are rounded, with a note. A
	// caller that sets either must read the items through [Table.Axis].
	Dates   bool
	Mapping value.Mapping

	// Axis is that of the bounds, for [ReadValues].
	Axis *value.Axis

	// KeepRows keeps the text of the rows in memory, for [Table.WriteRows].
	KeepRows bool

	// Progress, if set, is told the bytes read and the file's size, 0 if unknown.
	Progress func(done, total int64)
}

// Header says whether a table has a row of column names.
type Header uint8

// The values of [Header].
const (
	DetectHeader Header = iota
	WithHeader
	WithoutHeader
)

// Choice is the user's answer to a question that is otherwise decided from the table.
type Choice uint8

// The values of [Choice].
const (
	Detect Choice = iota
	Yes
	No
)

// Table is a table of bounds.
type Table struct {
	// Name is what messages call the file.
	Name string

	// Items are in the order of their rows. [model.Validate] has not seen them.
	Items []model.Item

	// Axis says what the items' bounds stand for. It is never nil.
	Axis *value.Axis

	// Notes say what was guessed, skipped or rounded. They do not name the file.
	Notes []string

	reader
	rows   int
	places places
	chunks []delimited.Chunk // if the rows are kept

	groupNames []string
	groupOf    []int32       // for each item, if there are groups
	ends       []value.Value // each item's low and high, while they are needed exactly
}

// reader has all that was decided from the sample.
type reader struct {
	*format
	notation
	layout      Layout
	where       selection
	labelRows   Choice
	judge       *judge
	groupColumn int  // or −1
	keepsDigits bool // whether rounded bounds are recorded exactly
	isPrecise   bool // whether all bounds are
}

// Read reads the table at path, or from stdin if path is "-".
func Read(ctx context.Context, path string, stdin io.Reader, options Options) (*Table, error) {
	if err := options.Names.Check(); err != nil {
		return nil, err
	}
	want := boundsColumns{options.Names}
	in, err := open(ctx, path, stdin, options, want)
	if err != nil {
		return nil, err
	}
	defer in.file.Close()
	t, err := readBounds(ctx, in, options, want)
	return t, in.nameError(ctx, err)
}

var errNoRows = errors.New("there are no rows below the header")

func readBounds(ctx context.Context, in *input, options Options, want boundsColumns) (*Table, error) {
	f, chunks, err := sniff(in, options, want)
	if err != nil {
		return nil, err
	}
	t := &Table{Name: in.file.Name, reader: reader{format: f, labelRows: options.LabelRows}}
	if err := t.decide(options, want); err != nil {
		return nil, err
	}
	found, err := t.parse(ctx, chunks, in.lines, options)
	if err != nil {
		return nil, err
	}
	if err := t.finishGroups(found); err != nil {
		return nil, err
	}
	if t.layout.Form == columns.Buckets {
		if err := t.separateBuckets(found); err != nil {
			return nil, err
		}
	}
	if len(t.Items) == 0 {
		return nil, t.whyNoItems(found, options.Where)
	}
	t.fitAxis(found, options.Mapping)
	if t.layout.ID < 0 {
		if err := t.numberItems(ctx); err != nil {
			return nil, err
		}
	}
	t.Notes = slices.Concat(in.notes(), f.notes, found.notes(f))
	f.sample = nil
	return t, nil
}

// decide makes every decision that rests on the sample.
func (r *reader) decide(options Options, want boundsColumns) (err error) {
	r.where, err = newSelection(r.format, options, options.Where)
	if err != nil {
		return err
	}
	r.groupColumn, err = findGroupColumn(r.format, options.By)
	if err != nil {
		return err
	}
	selected := r.where.sample(r.format)
	r.layout, err = want.layout(r.format, r.describe(selected, options))
	if err != nil {
		return err
	}
	r.notation = newNotation(r.format, options)
	r.note(r.chooseMark(r.format, r.layout.Numeric(), r.layout.Form == columns.OneCell))
	r.isTime = options.Dates && r.holdsDates(selected)
	r.keepsDigits = options.Mapping > value.Plain && r.layout.Form != columns.Buckets
	r.isPrecise = r.keepsDigits && r.hasRoundedBounds(selected)
	r.judge = newJudge(r)
	r.noteSentinels(selected)
	r.noteQualifiers(selected)
	return r.checkTrailingMinus(selected)
}

func (t *Table) whyNoItems(found *findings, where []filter.Condition) error {
	switch {
	case found.tallies[zeroCount].count > 0:
		return errors.New("every count is 0, so there are no values")
	case len(where) > 0 && t.rows > 0:
		return filter.NoRows(where)
	}
	return errNoRows
}

// Layout says which column was read for what. Its ID is −1 if the ids are row numbers.
func (t *Table) Layout() Layout { return t.layout }

// Header returns the name of each column.
func (t *Table) Header() []string { return t.header }

// Rows returns the number of rows below the header that are not blank. All have
// a row number, even footnotes and others that are no items.
func (t *Table) Rows() int { return t.rows }

// Locate gives a [*model.ItemError] about the table's items its file, line and
// column. It returns any other error as it is.
func (t *Table) Locate(err error) error {
	return t.locate(err, len(t.Items), func(item int) int { return item })
}

// locate is Locate for n items, each of which has an index in the table.
func (t *Table) locate(err error, n int, inTable func(item int) int) error {
	fault, ok := errors.AsType[*model.ItemError](err)
	if !ok || fault.Index >= n {
		return err
	}
	item, reason := inTable(fault.Index), fault.Reason
	switch it := t.Items[item]; {
	case errors.Is(fault, model.ErrDuplicateID):
		first := t.place(t.places.of(inTable(fault.First)).line)
		reason += fmt.Sprintf(", first on %s; --id names another column, and --id none numbers the rows", first)
	case it.Low > it.High && !t.Axis.IsIdentity():
		reason = fmt.Sprintf("low %s is above high %s", t.Axis.Format(it.Low), t.Axis.Format(it.High))
	}
	l := t.layout
	column := map[string]int{"id": l.ID, "low": max(l.Low, l.Estimate), "high": max(l.High, l.Estimate), "cost": l.Cost, "count": l.Count}[fault.Field]
	return locatedError{fmt.Sprintf("%s: %v", t.Name, t.errorf(t.places.of(item).line, column, "%s", reason)), err}
}

type locatedError struct {
	message string
	cause   error
}

func (e locatedError) Error() string { return e.message }
func (e locatedError) Unwrap() error { return e.cause }

// removeItems drops the items at the given sorted indexes.
func (t *Table) removeItems(indexes []int) {
	if len(indexes) == 0 {
		return
	}
	t.places = t.places.without(indexes, len(t.Items))
	t.Items = removeAt(t.Items, indexes, 1)
	t.groupOf = removeAt(t.groupOf, indexes, 1)
	t.ends = removeAt(t.ends, indexes, 2)
}

// removeAt drops records of the given size from a list, which may be nil.
func removeAt[T any](list []T, indexes []int, size int) []T {
	if list == nil {
		return nil
	}
	kept := indexes[0] * size
	for i, index := range indexes {
		end := len(list)
		if i+1 < len(indexes) {
			end = indexes[i+1] * size
		}
		kept += copy(list[kept:], list[(index+1)*size:end])
	}
	return list[:kept:kept]
}
