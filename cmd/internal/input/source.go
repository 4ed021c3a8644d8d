package input

import (
	"context"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/source"
)

// ValueSource looks each value up in a table of true values.
type ValueSource struct {
	values *table.Values
	counts source.Counts
}

// NewValueSource returns the source of these items' values.
func NewValueSource(values *table.Values, items []model.Item) *ValueSource {
	return &ValueSource{values, source.CountsOf(items)}
}

// Fetch returns the values of one item.
func (s *ValueSource) Fetch(_ context.Context, id string) ([]model.Range, error) {
	numbers, err := s.values.Lookup(id, max(s.counts[id], 1))
	values := make([]model.Range, len(numbers))
	for i, x := range numbers {
		values[i] = model.Range{Low: x, High: x}
	}
	return values, err
}
