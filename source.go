package pindown

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

// Source is where [Run] gets the values of items.
type Source interface {
	// Fetch returns one range for each value of the item; an exact value has
	// Low equal to High. An item without an ID goes by its position, from "1".
	//
	// With a batch, or offline, Fetch is called from several goroutines. It must
	// return soon after its context ends.
	Fetch(ctx context.Context, id string) ([]model.Range, error)
}

// Preloaded is a Source that has its values in memory. [Run] holds all of them
// against their bounds before its first query, since an answer that rests on false
// bounds is false even if those items are never asked.
type Preloaded interface {
	Source

	// Peek returns the values of the item at a position, or nil if it has none.
	Peek(item int) []model.Range
}

// SourceFunc is the Source of items that have one exact value each.
type SourceFunc func(ctx context.Context, id string) (float64, error)

// Fetch calls f.
func (f SourceFunc) Fetch(ctx context.Context, id string) ([]model.Range, error) {
	x, err := f(ctx, id)
	if err != nil {
		return nil, err
	}
	return []model.Range{{Low: x, High: x}}, nil
}

// ErrBadAnswer is matched by the [SourceError] of an answer that cannot be true:
// not a number, outside the item's bounds, wider than [WithAnswerWidth] allows,
// or with the wrong number of values.
var ErrBadAnswer = errors.New("bad answer")

// SourceError reports a query that failed, or whose answer cannot be true.
type SourceError struct {
	Index int   // position among the items, from 0
	Item  Item  // with the ID by which it was asked
	Err   error // the source's own error, or one that matches ErrBadAnswer

	Values []model.Range // those that came back, if any did
}

func (e *SourceError) Error() string {
	return fmt.Sprintf("pindown: item %q, with bounds %s: %v", e.Item.ID, formatRange(e.Item.Low, e.Item.High), e.Err)
}

func (e *SourceError) Unwrap() error { return e.Err }

func newSourceError(items []Item, index int, err error, values ...model.Range) *SourceError {
	item := items[index]
	item.ID = sourceID(items, index)
	return &SourceError{index, item, err, values}
}

func sourceID(items []Item, index int) string {
	if id := items[index].ID; id != "" {
		return id
	}
	return strconv.Itoa(index + 1)
}

// checkAnswer returns why the values cannot be those of the item, or nil.
func checkAnswer(it *Item, values []model.Range, answerWidth float64, value func(float64) *big.Rat) error {
	if int64(len(values)) != it.Size() {
		return fmt.Errorf("%w: the number of values is %d, and the item's count is %d", ErrBadAnswer, len(values), it.Size())
	}
	allowed := model.Precision{Delta: answerWidth, Value: value}
	for _, v := range values {
		bad := badValue{Range: v}
		switch {
		case !isFinite(v.Low) || !isFinite(v.High):
			bad.fault = "is not a finite number"
		case v.Low > v.High:
			bad.fault = "has its low above its high"
		case v.Low < it.Low || v.High > it.High:
			bad.fault = outside
		case v.Low != v.High && allowed.TooWide(v.Low, v.High):
			bad.fault, bad.exceeded = "is wider than the answer width", new(answerWidth)
		default:
			continue
		}
		return bad
	}
	return nil
}

// checkPreloaded returns the error of the first item that has a value outside its bounds.
func checkPreloaded(ctx context.Context, items []Item, source Preloaded) error {
	found, err := parallel.Map(ctx, len(items), func(from, to int) error {
		for i := from; i < to; i++ {
			values := source.Peek(i)
			for _, v := range values {
				if v.Low < items[i].Low || v.High > items[i].High {
					return newSourceError(items, i, badValue{Range: v, fault: outside}, values...)
				}
			}
		}
		return nil
	})
	return cmp.Or(err, cmp.Or(found...))
}

const outside = "is outside the bounds"

// contradictsBounds reports whether an answer has shown its item's bounds to be false.
func (e *SourceError) contradictsBounds() bool {
	bad, isBad := errors.AsType[badValue](e.Err)
	return isBad && bad.fault == outside
}

// badValue is a value of an answer that cannot be true.
type badValue struct {
	model.Range
	fault    string
	exceeded *float64 // the answer width, if that is the fault
}

func (e badValue) Error() string { return e.Describe(decimal.Format, decimal.Format) }
func (badValue) Unwrap() error   { return ErrBadAnswer }

// Describe lets the command write the numbers as the dates that they stand for.
func (e badValue) Describe(value, width func(float64) string) string {
	text, fault := "["+value(e.Low)+", "+value(e.High)+"]", e.fault
	if cmp.Compare(e.Low, e.High) == 0 { // true of two NaNs too
		text = value(e.Low)
	}
	if e.exceeded != nil {
		fault += " of " + width(*e.exceeded)
	}
	return fmt.Sprintf("%v: %s %s", ErrBadAnswer, text, fault)
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func formatRange(low, high float64) string {
	return "[" + decimal.Format(low) + ", " + decimal.Format(high) + "]"
}
