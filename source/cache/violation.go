package cache

import (
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Violation is a reading outside the bounds that its item had. It has been kept and used.
type Violation struct {
	Item   int
	Values model.Range // of the reading

	// Amount is the least amount of the item's drift that would have covered it. It is
	// infinite if no time has passed, or if the reading is outside the item's own bounds.
	Amount float64
}

// ViolationError says that the drift was too low, so that the answer which comes with
// it may rest on other false bounds.
type ViolationError struct {
	Amount float64 // the greatest of the violations'
	Err    error   // how the run ended otherwise, or nil

	message string
}

func newViolationError(fleet Fleet, violations []Violation, err error) error {
	e := &ViolationError{Err: err}
	ids := make([]string, len(violations))
	for i, v := range violations {
		ids[i], e.Amount = fleet.Items[v.Item].ID, max(e.Amount, v.Amount)
	}
	remedy := "no drift would have covered it"
	if !math.IsInf(e.Amount, 1) {
		remedy = fmt.Sprintf("a drift of %s in %v would have covered it", decimal.Format(e.Amount), value.FromDuration(fleet.Drift.Per))
	}
	e.message = fmt.Sprintf("%s outside the bounds of %s, so other cached bounds may be false too; %s",
		phrase.Count(len(ids), "reading lies", "readings lie"), phrase.List(ids), remedy)
	return e
}

func (e *ViolationError) Error() string {
	if e.Err != nil {
		return e.message + "; and " + e.Err.Error()
	}
	return e.message
}

func (e *ViolationError) Unwrap() error { return e.Err }
