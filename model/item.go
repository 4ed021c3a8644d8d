package model

import (
	"context"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/internal/base/parallel"
)

const (
	// MaxItems is the most items, and the most rows or columns of a problem.
	MaxItems = 1 << 30

	// MaxCount is the most values that a set of items may stand for, and the
	// limit on any row of an interval problem. Up to it, every integer is a
	// float64.
	MaxCount = 1 << 53

	// MaxCost keeps the cost of MaxItems items finite.
	MaxCost = 1e290
)

// Item is a value that is known only within bounds.
type Item struct {
	// ID names the item. It may be empty; any other ID must be unique.
	ID string

	// Low and High bound the value, ends included. Low may be −Inf and High +Inf.
	Low, High float64

	// Cost is the price of querying the item, from 0 to 1e290.
	Cost float64

	// Count is how many values the item stands for. They lie within the bounds,
	// independently, and one query returns them all. Zero means one.
	Count int64
}

// Size returns the number of values that the item stands for.
func (it *Item) Size() int64 { return max(it.Count, 1) }

// Range is the closed range from Low to High.
type Range struct {
	Low, High float64
}

// Validate checks the items and returns how many values they stand for. Where
// one item is at fault the error is an [*ItemError].
func Validate(ctx context.Context, items []Item) (values int64, err error) {
	switch {
	case len(items) == 0:
		return 0, ErrNoItems
	case len(items) > MaxItems:
		return 0, fmt.Errorf("%w: %d items, and the limit is %d", ErrCount, len(items), MaxItems)
	}
	type tally struct {
		values int64
		fault  *ItemError
	}
	tallies, err := parallel.Map(ctx, len(items), func(from, to int) (t tally) {
		for i := from; i < to; i++ {
			it := &items[i]
			if !it.valid() {
				return tally{fault: it.fault(i)}
			}
			t.values = min(t.values+it.Size(), MaxCount+1)
		}
		return t
	})
	if err != nil {
		return 0, err
	}
	for _, t := range tallies {
		if t.fault != nil {
			return 0, t.fault
		}
		values += t.values
		if values > MaxCount {
			return 0, fmt.Errorf("%w: the counts add up to more than %d", ErrCount, int64(MaxCount))
		}
	}
	return values, uniqueIDs(ctx, items)
}

func (it *Item) valid() bool {
	validCost := it.Cost >= 0 && it.Cost <= MaxCost
	validCount := it.Count >= 0 && it.Count <= MaxCount
	return it.Low <= it.High && validBounds(it.Low, it.High) && validCost && validCount
}

// fault explains why the item is not valid.
func (it *Item) fault(index int) *ItemError {
	fault := func(kind error, field, format string, args ...any) *ItemError {
		return &ItemError{Index: index, Field: field, Reason: fmt.Sprintf(format, args...), Err: kind}
	}
	switch {
	case math.IsNaN(it.Low) || math.IsInf(it.Low, 1):
		return fault(ErrBounds, "low", "low is %v; it must be a number or -inf", it.Low)
	case math.IsNaN(it.High) || math.IsInf(it.High, -1):
		return fault(ErrBounds, "high", "high is %v; it must be a number or inf", it.High)
	case it.Low > it.High:
		return fault(ErrBounds, "low", "low %v is above high %v", it.Low, it.High)
	case it.Cost < 0:
		return fault(ErrCost, "cost", "cost %v is negative", it.Cost)
	case math.IsNaN(it.Cost) || math.IsInf(it.Cost, 1):
		return fault(ErrCost, "cost", "cost is %v; it must be a finite number", it.Cost)
	case it.Cost > MaxCost:
		return fault(ErrCost, "cost", "cost %v is above the limit of %v", it.Cost, MaxCost)
	default:
		return fault(ErrCount, "count", "count %d is not between 1 and %d", it.Count, int64(MaxCount))
	}
}
