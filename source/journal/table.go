package journal

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Table is the table of bounds that a journal belongs to.
type Table struct {
	// Groups has the items by the name of their group. A table without groups has
	// them all under "".
	Groups map[string][]model.Item

	// Axis gives the values behind the items' bounds. It may be nil for plain numbers.
	Axis *value.Axis
}

// isShifted reports whether the items' bounds differ from the table's values.
func (t Table) isShifted() bool { return t.Axis != nil && t.Axis.Mapping() != value.Plain }

// version returns the earliest version of the format that can hold the table's answers.
func (t Table) version() int {
	_, unnamed := t.Groups[""]
	if unnamed && len(t.Groups) == 1 && !t.isShifted() {
		return 1
	}
	return 2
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
func (t Table) fingerprint(ctx context.Context) (string, error) {
	var total digest
	for name, items := range t.Groups {
		sums, err := parallel.Map(ctx, len(items), func(from, to int) (sum digest) {
			var text []byte
			for i := from; i < to; i++ {
				text = t.appendItem(text[:0], name, &items[i])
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

func (t Table) appendItem(text []byte, group string, it *model.Item) []byte {
	text = t.appendBounds(text, it)
	text = appendFloats(text, it.Cost, float64(it.Size()))
	text = append(text, it.ID...)
	if group != "" {
		text = append(append(text, 0), group...)
	}
	return text
}

// appendBounds encodes the values behind an item's bounds, so that the bytes do not
// depend on the axis.
func (t Table) appendBounds(text []byte, it *model.Item) []byte {
	if !t.isShifted() {
		return appendFloats(text, it.Low, it.High)
	}
	low, high := t.Axis.Value(it.Low), t.Axis.Value(it.High)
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
