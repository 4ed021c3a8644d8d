package expr

import (
	"errors"
	"fmt"
	"time"

	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// ErrNoColumn is matched by the error for a name that the schema lacks.
var ErrNoColumn = errors.New("there is no column")

// Row gives the value of each column of one row. A NaN is null.
type Row func(column int) value.Value

// Term is a value of each row: a column, less another if there is one, and then
// rounded down to a bucket if there is one.
type Term struct {
	Name   string // for reports, such as day(ts)
	Type   value.Type
	Column int
	Minus  int // or −1
	Bucket *Bucket

	// FromText says that the column holds text, which is read in Type: it is
	// ordered against a number or a time. A text that cannot be read so is an error.
	FromText bool

	inSeconds bool // a difference of times, which may be compared with a duration
}

// IsColumn reports whether the term is a column as it is stored.
func (t *Term) IsColumn() bool { return t.Minus < 0 && t.Bucket == nil && !t.FromText }

// Columns returns those that the term reads.
func (t *Term) Columns() []int {
	if t.Minus < 0 {
		return []int{t.Column}
	}
	return []int{t.Column, t.Minus}
}

func (t *Term) holds() string { return fmt.Sprintf("%s holds %v", phrase.Quote(t.Name), t.Type.Kind) }

// Of returns the term's value in a row. Only a term FromText can fail. A bucket is
// its start, which [Term.Key] makes fit to print.
func (t *Term) Of(row Row) (value.Value, error) {
	v := row(t.Column)
	if t.FromText && !v.IsNull() {
		return t.readText(v.String())
	}
	if t.Minus >= 0 {
		v = difference(v, row(t.Minus))
	}
	if t.Bucket != nil && !v.IsNull() {
		v = t.Bucket.Start(v)
	}
	return v, nil
}

func (t *Term) readText(text string) (value.Value, error) {
	v, err := t.Type.Cell(text)
	if err != nil {
		return v, fmt.Errorf("%w: %s is ordered against %v, and its %w", model.ErrInvalid, phrase.Quote(t.Name), t.Type.Kind, err)
	}
	return v, nil
}

// difference is null where floating point would give a NaN.
func difference(a, b value.Value) value.Value {
	if a.IsNull() || b.IsNull() || (a.IsInf() && a.Compare(b) == 0) {
		return value.None()
	}
	return a.Sub(b).As(value.Number)
}

// Key returns a value of the term as it names a group: a bucket of instants has
// the offset of its zone.
func (t *Term) Key(v value.Value) value.Value {
	if t.Bucket == nil || v.Kind() != value.Time || !isOnClocks(v) {
		return v
	}
	return v.Spelled(v.Time().In(t.Bucket.zone).Format(time.RFC3339Nano))
}

// Bounds is what is known of a column, or of a term, in some rows. The zero Bounds says nothing.
type Bounds struct {
	value.Range // holds every value, if Bounded

	Bounded  bool
	NoNulls  bool // every row has a value
	NoValues bool // none has
}

// Bounds returns those of the term, from those of its columns.
func (t *Term) Bounds(of func(column int) Bounds) Bounds {
	b := of(t.Column)
	if t.FromText {
		if !b.Bounded || !b.IsPoint() {
			return Bounds{NoValues: b.NoValues}
		}
		v, err := t.readText(b.Low.String())
		if err != nil {
			return Bounds{} // reading a row will report it
		}
		return Bounds{Range: value.Range{Low: v, High: v}, Bounded: !v.IsNull(), NoNulls: b.NoNulls && !v.IsNull(), NoValues: b.NoValues || v.IsNull()}
	}
	if t.Minus >= 0 {
		b = b.minus(of(t.Minus))
	}
	if t.Bucket != nil && b.Bounded {
		b.Low, b.High = t.Bucket.Start(b.Low), t.Bucket.Start(b.High)
	}
	return b
}

func (b Bounds) minus(taken Bounds) Bounds {
	isFinite := func(b Bounds) bool { return b.Bounded && !b.Low.IsInf() && !b.High.IsInf() }
	if !isFinite(b) || !isFinite(taken) {
		return Bounds{NoValues: b.NoValues || taken.NoValues}
	}
	return Bounds{
		Range:   value.Range{Low: difference(b.Low, taken.High), High: difference(b.High, taken.Low)},
		Bounded: true, NoNulls: b.NoNulls && taken.NoNulls, NoValues: b.NoValues || taken.NoValues,
	}
}
