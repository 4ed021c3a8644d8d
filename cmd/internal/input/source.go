package input

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"

	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

// ValueSource looks the values of one part's items up in a table of true values. It
// is a [pindown.Preloaded].
type ValueSource struct {
	values *table.Values
	items  []model.Item
	counts map[string]int64 // by id, of the items that have several values
}

// SourceIn returns the source of a part's values.
func (b *Bounds) SourceIn(values *table.Values) *ValueSource {
	s := &ValueSource{values: values.In(b.Keys), items: b.Items, counts: make(map[string]int64)}
	for i := range b.Items {
		if it := &b.Items[i]; it.Count > 1 {
			s.counts[it.ID] = it.Count
		}
	}
	return s
}

// Fetch returns the values of one item.
func (s *ValueSource) Fetch(_ context.Context, id string) ([]model.Range, error) {
	numbers, err := s.values.Lookup(id, max(s.counts[id], 1))
	var values []model.Range
	for _, x := range numbers {
		values = append(values, model.Range{Low: x, High: x})
	}
	return values, err
}

// Peek returns nil for a value that is missing or unreadable, which is a fault only
// if it is asked for, and for the rows that a database left out, which have no id.
func (s *ValueSource) Peek(item int) []model.Range {
	if s.items[item].ID == "" {
		return nil
	}
	values, _ := s.Fetch(context.Background(), s.items[item].ID)
	return values
}

// IdentifyValues tells a table of true values from others by what it gives the
// items, whatever its name, its order and its dialect.
func (b *Bounds) IdentifyValues(ctx context.Context, values *table.Values) (string, error) {
	var total [sha256.Size]byte
	for _, part := range b.Parts() {
		s := part.SourceIn(values)
		digests, err := parallel.Map(ctx, len(part.Items), func(from, to int) (digest [sha256.Size]byte) {
			var text []byte
			for i := from; i < to; i++ {
				text = fmt.Appendf(text[:0], "%q %q", part.Name, part.Items[i].ID)
				for _, v := range s.Peek(i) {
					text = append(append(text, ' '), b.Axis.Value(v.Low).Positional()...)
				}
				hash := sha256.Sum256(text)
				subtle.XORBytes(digest[:], digest[:], hash[:])
			}
			return digest
		})
		if err != nil {
			return "", err
		}
		for _, digest := range digests {
			subtle.XORBytes(total[:], total[:], digest[:])
		}
	}
	return fmt.Sprintf("values %x", total), nil
}
