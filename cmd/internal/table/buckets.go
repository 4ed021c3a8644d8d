package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/tabular/delimited"
	"github.com/pindown-opt/pindown/internal/tabular/dialect"
	"github.com/pindown-opt/pindown/internal/tabular/numeral"
)

// readBucket reads a cumulative bucket's upper limit. Its lower one is known
// only when all rows have been read.
func (p *rowParser) readBucket(row delimited.Row, line int) (bounds, error) {
	limit, err := p.readNumber(row.At(p.layout.High))
	switch {
	case err != nil:
		return bounds{}, p.cellError(p.layout.High, line, err)
	case limit.isMissing() || limit.Open == numeral.AtLeast:
		return bounds{}, p.errorf(line, p.layout.High, "the bucket has no upper limit; that of the last is +Inf")
	}
	p.noteBound(&limit, false, line, p.layout.High)
	return bounds{low: limit.Value, high: limit.Value}, nil
}

// separateBuckets turns cumulative buckets, in any order, into disjoint ones,
// and drops those that are empty. Each group is a histogram of its own.
func (t *Table) separateBuckets(found *findings) error {
	t.notef("the rows are cumulative buckets. As in Prometheus, the first starts at 0 if its limit is positive, " +
		"unless the histogram's sum or a row with the limit -Inf opens it")
	isOpenAbove := true
	for _, histogram := range t.groupIndexes() {
		if len(histogram) == 0 {
			continue
		}
		slices.SortStableFunc(histogram, func(a, b int) int { return cmp.Compare(t.Items[a].High, t.Items[b].High) })
		if err := t.separate(histogram); err != nil {
			return err
		}
		isOpenAbove = isOpenAbove && math.IsInf(t.Items[histogram[len(histogram)-1]].High, 1)
	}
	if !isOpenAbove {
		t.notef("there is no bucket up to +Inf, so any values above the last limit are left out")
	}
	found.tallies[unbounded] = dialect.Tally{}
	t.dropItems(func(item, line int) bool {
		it := t.Items[item]
		if it.Count > 0 && math.IsInf(it.High-it.Low, 1) {
			found.add(unbounded, line, "")
		}
		return it.Count == 0
	})
	if len(t.Items) == 0 {
		found.add(zeroCount, 0, "")
	}
	return nil
}

// separate works on one histogram, given its items in the order of their limits.
func (t *Table) separate(histogram []int) error {
	low, below := math.Inf(-1), int64(0)
	if t.Items[histogram[0]].High > 0 && !math.IsInf(t.Items[histogram[0]].High, 1) {
		low = 0
	}
	for i, item := range histogram {
		it, line := &t.Items[item], t.places.of(item).line
		switch {
		case i > 0 && it.High == low:
			return t.errorf(line, t.layout.High, "the limit %s is also on %s, so there are several histograms; "+
				"choose one with --where, or give --by",
				decimal.Format(low), t.place(t.places.of(histogram[i-1]).line))
		case it.Count < below:
			return t.errorf(line, t.layout.Count, "the count %d is less than the %d up to %s, so the buckets are not cumulative; "+
				"give each bucket its low and high",
				it.Count, below, decimal.Format(low))
		}
		it.Low, low = low, it.High
		it.Count, below = it.Count-below, it.Count
	}
	return nil
}
