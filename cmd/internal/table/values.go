package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/pindown-opt/pindown/cmd/internal/table/columns"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
	"github.com/pindown-opt/pindown/model/value"
)

// Values is a table of true values. It is safe for concurrent use.
type Values struct {
	*format
	notation
	layout    columns.ValueLayout
	axis      *value.Axis
	selection *selection
	group     string // that Lookup looks in

	// sentinels are the values that may stand for missing ones.
	sentinels map[float64]bool

	// The entries are a hash table with chaining, which is far smaller than a map of their keys.
	entries []entry
	last    []int32 // of each chain, from 1; nil if ids are row numbers
}

// entry is a row's value. A fault in it matters only if it is asked for.
type entry struct {
	delimited.Cell
	key      string  // its group and id
	number   float64 // NaN unless the cell is one exact number
	line     int32
	previous int32 // the entry before it in its chain, from 1
}

var keySeed = maphash.MakeSeed()

func (v *Values) chain(key string) *int32 {
	return &v.last[maphash.String(keySeed, key)%uint64(len(v.last))]
}

// ReadValues reads the values in a column, or in the one named "value" if
// column is empty. The ids are in options.Names.ID if the table has that column,
// else under a usual name, else they are row numbers. Of options.Where and
// options.By, only those apply whose columns the table has.
func ReadValues(ctx context.Context, path string, stdin io.Reader, column string, options Options) (*Values, error) {
	options.wantsValues, options.valueColumn = true, column
	v := &Values{format: &format{options: options}, axis: cmp.Or(options.Axis, value.NewAxis(value.Number))}
	if err := v.readFile(ctx, path, stdin, v.read); err != nil {
		return nil, err
	}
	return v, nil
}

func (v *Values) read(ctx context.Context) error {
	if err := v.load(ctx, maxLines); err != nil { // entries point into the chunks
		return err
	}
	if err := v.decide(ctx); err != nil {
		return err
	}
	v.entries = make([]entry, 0, v.capacity())
	rows := newEvaluator(v.selection)
	for _, chunk := range v.chunks {
		if err := errors.Join(ctx.Err(), v.add(chunk, rows)); err != nil {
			return err
		}
	}
	if len(v.entries) == 0 {
		return errNoRows
	}
	if v.layout.ID >= 0 {
		v.last = make([]int32, 2*len(v.entries))
		for i := range v.entries {
			if e := &v.entries[i]; e.key != "" {
				last := v.chain(e.key)
				e.previous, *last = *last, int32(i+1)
			}
		}
	}
	found := v.inspect()
	v.Notes = append(v.Notes, found.notes(v.format)...)
	return nil
}

// decide finds the columns.
func (v *Values) decide(ctx context.Context) (err error) {
	f := v.format
	if !f.named && f.options.valueColumn == "" && len(f.header) <= 2 {
		copy(f.header, []string{"id", "value"}[2-len(f.header):])
	}
	v.selection, err = newSelection(ctx, f)
	if err != nil {
		return err
	}
	var notes []string
	v.layout, notes, err = columns.MatchValues(f.describe(v.selection.selectedSample(), v.selection), f.options.valueColumn, f.options.Names)
	f.Notes = append(f.Notes, notes...)
	// A column of that name among the bounds held something else, such as estimates.
	v.selection.dropConditions(func(column int) bool { return column == v.layout.Value })
	return err
}

// inspect decides how the values are written, from all of them.
func (v *Values) inspect() *findings {
	v.notation = newNotation(v.format)
	v.isTime = v.axis.Kind() != value.Number
	v.mark = cmp.Or(v.mark, v.markInLists(v.layout.Value))
	marks := v.sampleMarks(v.format, v.layout.Numeric)
	for i := 0; i < len(v.entries) && !marks.IsShown() && !v.isTime; i++ {
		v.addMark(&marks, v.entries[i].Cell, int(v.entries[i].line), v.layout.Value)
	}
	if !v.chooseMark(v.format, marks, v.layout.Numeric) {
		own := v.sampleMarks(v.format, []int{v.layout.Value}) // the costs may be whole beside decimals
		v.refusesAmbiguous = marks.IsOpen(v.delimiter) && (own.IsOpen(v.delimiter) || len(v.entries) >= sampleRows)
	}
	found, counts := newFindings(), map[float64]int{}
	numbers := make([]float64, 0, len(v.entries))
	for i := range v.entries {
		e := &v.entries[i]
		cells := []delimited.Cell{e.Cell}
		if len(e.Text) > maxExactLength && !v.isTime && !numeral.IsAnnotatedNumber(e.Trimmed()) {
			cells = splitList(e.Cell)
		}
		for _, c := range cells {
			q, err := v.readValue(c)
			if err != nil || q.isMissing() || q.Open != numeral.Closed {
				continue
			}
			q.Rounded = q.Rounded && v.axis.IsIdentity() // any other axis counts for itself
			found.addQuantity(&q, int(e.line), true)
			numbers = append(numbers, q.Value)
			if c == e.Cell && v.axis.IsIdentity() && !mayBeSentinel(q.Value, false) && !math.IsInf(q.Value, 0) {
				e.number = q.Value
			}
			if mayBeSentinel(q.Value, false) && !v.isTime && !v.options.hasNoSentinels() {
				counts[q.Value]++
			}
		}
	}
	v.sentinels = map[float64]bool{}
	for x, count := range counts {
		v.sentinels[x] = standsApart(x, count, slices.Values(numbers))
	}
	return found
}

func (v *Values) add(chunk delimited.Chunk, rows *evaluator) error {
	lastIsRead := max(v.layout.Value, v.layout.ID) == len(v.header)-1
	s := v.scan(chunk)
	for s.Text != "" {
		line, err := s.Next()
		row := s.Row
		switch {
		case err != nil:
			err = v.errorf(line, len(row)-1, "%v", err)
		case v.isBlank(row):
			continue
		default:
			err = v.checkWidth(row, line, lastIsRead)
		}
		e := entry{line: int32(line), number: math.NaN()}
		switch {
		case err != nil && !mayBeNote(row):
			return err
		case err == nil:
			e.Cell, e.key = row.At(v.layout.Value), v.keyOf(rows, row, line)
		}
		v.entries = append(v.entries, e)
	}
	return nil
}

// isBlank numbers the rows as in a table of bounds. In a lone column, an empty
// line is an empty value, and skipping it would shift all that follow.
func (v *Values) isBlank(row delimited.Row) bool {
	width := len(v.header)
	mayBeBareBounds := width == 2 && len(row) > 1 && v.layout.ID < 0
	return row.Extent() == 0 && width > 1 && !mayBeBareBounds
}

// mayBeNote reports whether a malformed row could be a footnote. It gives no
// value, so if it is an item's row after all, asking for that item fails.
func mayBeNote(row delimited.Row) bool {
	filled, first := row.Filled()
	if filled == 0 {
		return false
	}
	rest := dialect.Row{Row: row[first+1:]}
	return dialect.StartsAsNote(row[first].Trimmed()) || !rest.HasFigure()
}

// keyOf returns "" for a row that is left out.
func (v *Values) keyOf(rows *evaluator, row delimited.Row, line int) string {
	isKept, _ := rows.keeps(row, line)
	keys, err := rows.keysOf(row, line)
	if !isKept || err != nil {
		return ""
	}
	return identify(keys) + Unguard(row.At(v.layout.ID).Value())
}

// Column returns the index of the column of values.
func (v *Values) Column() int { return v.layout.Value }

// IDColumn returns the index of the column of ids, or −1 if the values go by row number.
func (v *Values) IDColumn() int { return v.layout.ID }

// Len returns the number of rows, counted as [Table.Rows] does.
func (v *Values) Len() int { return len(v.entries) }

// IgnoreIDs makes the values go by row number.
func (v *Values) IgnoreIDs() { v.layout.ID, v.last = -1, nil }

// HasGroups reports whether the table has the columns of all of [Options.By]. If
// not, an id has the same value in groups that differ only in the others.
func (v *Values) HasGroups() bool { return len(v.selection.keys) > 0 && v.selection.absent == nil }

// In returns the values of one group's items. Its keys are read again as this
// table's cells are, since the same column may have another type among the bounds.
func (v *Values) In(keys []value.Value) *Values {
	keys = slices.Clone(keys)
	for _, at := range slices.Backward(v.selection.absent) {
		keys = slices.Delete(keys, at, at+1)
	}
	for i, key := range v.selection.keys {
		if key.IsColumn() {
			if same, _, err := v.selection.typed[key.Column].read(delimited.Cell{Text: keys[i].String(), Quoted: true}); err == nil {
				keys[i] = same
			}
		}
	}
	inGroup := *v
	inGroup.group = identify(keys)
	return &inGroup
}

// Lookup returns the values of an item that stands for count of them, given as
// rows with the same id or as a list in one cell. They are coordinates on
// [Options.Axis]. It is for the caller to check how many there are. An error
// names the file, and the cell if there is one.
func (v *Values) Lookup(id string, count int64) ([]float64, error) {
	entries, err := v.appendEntries(make([]*entry, 0, 1), id)
	if err != nil {
		return nil, err
	}
	var values []float64
	for _, e := range entries {
		values, err = v.appendValues(values, e, count > int64(len(entries)))
		if err == nil && count <= 1 && values[len(values)-1] != values[0] {
			err = fmt.Errorf("the id %s has another value on %s", phrase.Quote(id), v.place(int(entries[0].line)))
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", v.Name, v.errorf(int(e.line), v.layout.Value, "%v", err))
		}
	}
	if count <= 1 {
		return values[:1], nil
	}
	return values, nil
}

func (v *Values) appendEntries(entries []*entry, id string) ([]*entry, error) {
	if v.last == nil {
		row, _ := strconv.Atoi(id)
		if row < 1 || row > len(v.entries) {
			return nil, fmt.Errorf("%s has no column of ids, and no row number %s", v.Name, phrase.Quote(id))
		}
		return append(entries, &v.entries[row-1]), nil
	}
	key := v.group + id
	for at := *v.chain(key); at > 0; at = v.entries[at-1].previous {
		if e := &v.entries[at-1]; e.key == key {
			entries = append(entries, e)
		}
	}
	if len(entries) == 0 {
		return nil, fmt.Errorf("%s has no row with the id %s", v.Name, phrase.Quote(id))
	}
	slices.Reverse(entries)
	return entries, nil
}

// appendValues adds at least one.
func (v *Values) appendValues(values []float64, e *entry, isList bool) ([]float64, error) {
	cells := []delimited.Cell{e.Cell}
	switch {
	case isList:
		if err := v.checkList(e.Cell); err != nil {
			return nil, err
		}
		cells = splitList(e.Cell)
	case !math.IsNaN(e.number):
		return append(values, e.number), nil
	}
	for _, c := range cells {
		x, err := v.coordinate(c)
		if err != nil {
			return nil, err
		}
		values = append(values, x)
	}
	return values, nil
}

func (v *Values) coordinate(c delimited.Cell) (float64, error) {
	q, err := v.readValue(c)
	switch {
	case err != nil:
		return 0, err
	case q.isMissing() && numeral.IsNull(q.cell):
		return 0, errors.New("the value is empty")
	case q.isMissing():
		return 0, fmt.Errorf("the value is missing: the cell has %s", phrase.Quote(q.cell))
	case math.IsInf(q.Value, 0):
		return 0, errors.New("the value is infinite")
	case q.Open != numeral.Closed:
		return 0, fmt.Errorf("%s is not an exact value", phrase.Quote(q.cell))
	case v.sentinels[q.Value]:
		return 0, fmt.Errorf("%s %s", phrase.Quote(q.cell), sentinelAdvice(q.Value))
	case v.axis.IsIdentity():
		return q.Value, nil
	}
	exact, _ := q.exact()
	return v.axis.Coordinate(exact), nil
}
