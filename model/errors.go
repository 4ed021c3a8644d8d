package model

import (
	"errors"
	"fmt"
)

// ErrInvalid is matched by every error that bad input causes.
var ErrInvalid = errors.New("model: invalid input")

// The kinds of bad input. Each also matches [ErrInvalid].
var (
	ErrNoItems     error = invalid("model: no items")
	ErrBounds      error = invalid("model: invalid bounds")
	ErrCost        error = invalid("model: invalid cost")
	ErrCount       error = invalid("model: invalid count")
	ErrDuplicateID error = invalid("model: duplicate id")
	ErrTarget      error = invalid("model: invalid target")
	ErrDelta       error = invalid("model: invalid width")
	ErrProblem     error = invalid("model: invalid problem")
)

type invalid string

func (e invalid) Error() string      { return string(e) }
func (invalid) Is(target error) bool { return target == ErrInvalid }

// ItemError reports the item at fault.
type ItemError struct {
	Index  int    // position among the items, from 0
	Field  string // "id", "low", "high", "cost" or "count"
	Reason string // what is wrong, without the position
	First  int    // for a duplicate id, the position of its first use
	Err    error  // the kind of fault, such as ErrBounds
}

func (e *ItemError) Error() string {
	return fmt.Sprintf("%v: item %d: %s", e.Err, e.Index, e.Reason)
}

func (e *ItemError) Unwrap() error { return e.Err }

func problemErrorf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrProblem, fmt.Sprintf(format, args...))
}
