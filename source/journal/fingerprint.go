package journal

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// isShifted reports whether the items' bounds differ from the table's values.
func (r *Run) isShifted() bool { return r.Axis != nil && r.Axis.Mapping() != value.Plain }

// name returns the texts of the keys, with a zero byte between them.
func (g *Group) name() string {
	texts := make([]string, len(g.Keys))
	for i, key := range g.Keys {
		texts[i] = key.String()
	}
	return strings.Join(texts, "\x00")
}

// digest is a sum of SHA-256 hashes, word by word with no carry. A sum does not
// depend on the order of its terms.
type digest [4]uint64

func (d *digest) add(other digest) {
	for w := range d {
		d[w] += other[w]
	}
}

func hash(text []byte) (d digest) {
	sum := sha256.Sum256(text)
	for w := range d {
		d[w] = binary.BigEndian.Uint64(sum[8*w:])
	}
	return d
}

// fingerprint identifies a table by the bounds, costs, counts, ids and groups of
// its items, whatever their order and however its file spells them.
func (r *Run) fingerprint(ctx context.Context) (string, error) {
	var total digest
	for _, group := range r.Groups {
		name, items := group.name(), group.Items
		sums, err := parallel.Map(ctx, len(items), func(from, to int) (sum digest) {
			var text []byte
			for i := from; i < to; i++ {
				text = r.appendItem(text[:0], name, &items[i])
				sum.add(hash(text))
			}
			return sum
		})
		if err != nil {
			return "", err
		}
		for _, sum := range sums {
			total.add(sum)
		}
	}
	return fmt.Sprintf("%016x%016x%016x%016x", total[0], total[1], total[2], total[3]), nil
}

func (r *Run) appendItem(text []byte, group string, it *model.Item) []byte {
	text = r.appendBounds(text, it)
	text = appendFloats(text, it.Cost, float64(it.Size()))
	text = append(text, it.ID...)
	if group != "" {
		text = append(append(text, 0), group...)
	}
	return text
}

// appendBounds encodes the values behind an item's bounds, so that the bytes do not
// depend on the axis.
func (r *Run) appendBounds(text []byte, it *model.Item) []byte {
	if !r.isShifted() {
		return appendFloats(text, it.Low, it.High)
	}
	low, high := r.Axis.Value(it.Low), r.Axis.Value(it.High)
	lowFloat, isLowExact := low.Float()
	highFloat, isHighExact := high.Float()
	if isLowExact && isHighExact {
		return appendFloats(text, lowFloat, highFloat)
	}
	return fmt.Appendf(text, "%s %s ", low.Positional(), high.Positional())
}

func appendFloats(text []byte, first, second float64) []byte {
	text = binary.BigEndian.AppendUint64(text, math.Float64bits(first+0)) // −0 + 0 is 0
	return binary.BigEndian.AppendUint64(text, math.Float64bits(second+0))
}
