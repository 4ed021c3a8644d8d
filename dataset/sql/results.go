package sql

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/bracket"
	"github.com/pindown-opt/pindown/model/value"
)

var errMalformed = files.Failed("the engine's rows are not those that were asked for")

// results lists what [counter.read] reads. Columns may differ in type, so each has its own low and high.
func (c *counter) results(column int) string {
	list := fmt.Sprintf("%d AS series, below, n, total, %s", column, c.keyList())
	for i, x := range c.values {
		if i == column {
			list += "low, high, "
		} else {
			list += fmt.Sprintf("CAST(NULL AS %s), CAST(NULL AS %[1]s), ", x.Type)
		}
	}
	return strings.TrimSuffix(list, ", ")
}

// read runs the union of some SELECTs, whose results are followed by so many more counts.
func (c *counter) read(ctx context.Context, selects []string, extra, limit int, visit func(cell bracket.Cell, more []int64) error) error {
	const leadingCounts = 4
	statement := fmt.Sprintf("%s LIMIT %d", strings.Join(selects, " UNION ALL "), limit)
	return c.Each(ctx, statement, func(cells [][]byte) error {
		if len(cells) != leadingCounts+len(c.keys)+2*len(c.values)+extra {
			return errMalformed
		}
		var r row
		keys, ends := cells[leadingCounts:], cells[leadingCounts+len(c.keys):]
		counts, more := r.counts(cells[:leadingCounts]), r.counts(ends[2*len(c.values):])
		column := int(counts[0])
		if column < 0 || column >= len(c.values) {
			return errMalformed
		}
		cell := bracket.Cell{Series: bracket.Series{Column: column}, Below: counts[1], Count: counts[2], Total: counts[3]}
		for i, key := range c.keys {
			cell.Keys = append(cell.Keys, r.value(c.by[i], key, keys[i]))
		}
		cell.Low = r.value(c.of[column], c.values[column], ends[2*column])
		cell.High = r.value(c.of[column], c.values[column], ends[2*column+1])
		if r.err != nil {
			return r.err
		}
		return visit(cell, more)
	})
}

// row reads the cells of one, and keeps an error.
type row struct{ err error }

func (r *row) counts(cells [][]byte) (counts []int64) {
	for _, cell := range cells {
		n, err := strconv.ParseInt(string(cell), 10, 64)
		if err != nil {
			r.err = errMalformed
		}
		counts = append(counts, n)
	}
	return counts
}

func (r *row) value(t *expr.Term, o Operand, cell []byte) value.Value {
	if cell == nil {
		return value.None()
	}
	v, err := o.Parse(string(cell))
	switch _, fraction, _ := strings.Cut(string(cell), "."); {
	case err != nil:
		r.err = files.Invalid("%s: %w", t.Name, err)
	case t.Bucket != nil && t.Bucket.Start(v).Compare(v) != 0:
		r.err = files.Invalid("%s: the engine cannot find the bucket of a value as far out as %v", t.Name, v)
	case t.IsColumn() && o.Kind == value.Number && o.Bits == 0:
		v = v.WithPlaces(len(fraction))
	}
	return v
}
