// Package table reads tables of bounds, and of true values, as people save and
// publish them, and writes chosen rows back.
//
// Every format is first brought to delimited text (input.go). A sample of that
// decides the delimiter and the header (format.go, header.go), the role of each
// column (package columns) and how numbers are written (reader.go). The rows are
// then parsed in parallel chunks (parse.go, rows.go, bounds.go). Last come the
// steps that need the whole table: footnotes.go, totals.go, buckets.go and exact.go.
//
// The reader takes what the file states. Where that leaves the meaning open and
// the answer could change, the error names the place, the cause, and the flag of
// the pindown command that settles it.
package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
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
	Header     Choice // whether there is one
	HeaderRows int    // how many rows the header has

	// Missing has cells that stand for an unknown number, besides the usual ones.
	// With "none" among them, a number such as −999 is a number unless it is there too.
	Missing []string

	TrailingMinus Choice // whether 5- is negative; if not, the dash is ignored
	LabelRows     Choice // whether a row with nothing but a label is an item
	Totals        Choice // whether a row that sums up others is an item
	Qualifiers    Choice // whether a sign such as < in a cell of its own opens the row's bounds
	IgnoreUnits   bool   // numbers in different units are read as they stand
	IgnoreFlags   bool   // letters after a number, as in 12.3 p, are no unit

	// Where chooses the rows, and By has the keys of [Table.Groups]. Zone and Now are those of [expr.Schema].
	Where expr.Expr
	By    []expr.Expr
	Zone  *time.Location
	Now   time.Time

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

	// What [ReadValues] looks for, in place of bounds.
	wantsValues bool
	valueColumn string
}

const noSentinels = "none"

func (o *Options) hasNoSentinels() bool { return slices.Contains(o.Missing, noSentinels) }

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
	// Items are in the order of their rows. [model.Validate] has not seen them.
	Items []model.Item

	// Axis says what the items' bounds stand for. It is never nil.
	Axis *value.Axis

	reader
	rows   int
	places places

	groupKeys [][]value.Value
	groupOf   []int32 // for each item, if rows are chosen or grouped
}

// Read reads the table at path, or from stdin if path is "-".
func Read(ctx context.Context, path string, stdin io.Reader, options Options) (*Table, error) {
	if err := options.Names.Check(); err != nil {
		return nil, err
	}
	f := &format{options: options}
	t := &Table{reader: reader{format: f}}
	if err := f.readFile(ctx, path, stdin, t.read); err != nil {
		return nil, err
	}
	return t, nil
}

var errNoRows = errors.New("there are no rows below the header")

// NoRows returns the error for a filter that keeps nothing.
func NoRows(where expr.Expr) error {
	return fmt.Errorf("--where keeps no row: none has %s", phrase.Quote(where.String()))
}

func (t *Table) read(ctx context.Context) error {
	if err := t.decide(ctx); err != nil {
		return err
	}
	if t.options.KeepRows {
		if err := t.load(ctx, maxLines); err != nil {
			return err
		}
	}
	found, err := t.parse(ctx)
	if err != nil {
		return err
	}
	if !t.options.KeepRows {
		t.chunks = nil
	}
	err = t.finish(ctx, found)
	t.Notes = append(t.Notes, found.notes(t.format)...)
	return err
}

// finish takes the steps that need all the items.
func (t *Table) finish(ctx context.Context, found *findings) error {
	if err := t.dropTotals(found); err != nil {
		return err
	}
	if err := t.checkOpenQuestions(found); err != nil {
		return err
	}
	if t.layout.Form == columns.Buckets && len(t.Items) > 0 {
		if err := t.separateBuckets(found); err != nil {
			return err
		}
	}
	switch {
	case len(t.Items) > 0:
	case found.tallies[zeroCount].Count > 0:
		return errors.New("every count is 0, so there are no values")
	case !t.options.Where.IsZero() && t.rows > 0:
		return NoRows(t.options.Where)
	default:
		return errNoRows
	}
	if t.options.Names.BoundsOptional {
		found.tallies[unbounded] = dialect.Tally{}
	}
	t.fitAxis(found)
	if t.layout.ID >= 0 {
		return nil
	}
	return t.numberItems(ctx)
}

// Layout says which column was read for what. Its ID is −1 if the ids are row numbers.
func (t *Table) Layout() Layout { return t.layout }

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
