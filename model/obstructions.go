package model

import (
	"context"

	"github.com/pindown-opt/pindown/internal/base/marks"
	"github.com/pindown-opt/pindown/internal/base/parallel"
)

// Obstructions is the problem of pinning a selection to one precision [3.1].
//
// An obstruction is a range inside a window that is too wide. It is proper if it
// runs from some item's low to some item's high, and minimal if it holds no
// other. A set of queries guarantees the precision exactly if, for each minimal
// proper obstruction O, it reveals at least #{low ≤ O.Low} − #{high < O.High} of
// the values whose bounds contain O.
type Obstructions struct {
	// Ranges are the minimal proper obstructions. Both ends increase from one
	// to the next, and so an item contains a run of them.
	Ranges []Range

	// Problem has a row for each range and a column for each item that
	// contains one.
	Problem *Interval

	// Items has the index of each column's item, in increasing order.
	Items []int32
}

// Obstructions builds the problem for a precision, in linear time.
func (s *Selection) Obstructions(ctx context.Context, p Precision) (*Obstructions, error) {
	spans, err := s.minimalSpans(ctx, p)
	if err != nil {
		return nil, err
	}
	o := &Obstructions{Ranges: make([]Range, len(spans)), Problem: &Interval{Demand: make([]int64, len(spans))}}
	for i, c := range spans {
		o.Ranges[i] = Range{s.lows.sorted[c.lows-1].Key, s.highs.sorted[c.highs].Key}
		o.Problem.Demand[i] = s.demand(c)
	}
	if len(spans) == 0 {
		return o, nil
	}
	return o, s.addColumns(ctx, o, spans)
}

func (s *Selection) demand(c span) int64 {
	return s.lows.before(int(c.lows)) - s.highs.before(int(c.highs))
}

func (s *Selection) addColumns(ctx context.Context, o *Obstructions, spans []span) error {
	// An item's run begins after the rows that lie left of its low, and ends
	// with the last row that its high reaches.
	lows := marks.New(len(s.lows.sorted), len(spans), func(i int) int32 { return spans[i].lows })
	highs := marks.New(len(s.highs.sorted)+1, len(spans), func(i int) int32 { return spans[i].highs })

	// Count the columns of each block of candidates, so that all blocks can write at once.
	starts, err := parallel.Map(ctx, len(s.candidates), func(first, last int) (n int32) {
		for _, c := range s.candidates[first:last] {
			n += bit(lows.Before(c.low) < highs.Before(c.high+1))
		}
		return n
	})
	if err != nil {
		return err
	}
	starts = append([]int32{0}, starts...)
	accumulate(starts)
	columns, items := make([]Column, starts[len(starts)-1]), make([]int32, starts[len(starts)-1])
	err = parallel.Blocks(ctx, len(s.candidates), func(first, _ int) {
		j, end := starts[first/parallel.Block], starts[first/parallel.Block+1]
		for next := first; j < end; next++ {
			c := s.candidates[next]
			column := Column{lows.Before(c.low), highs.Before(c.high + 1), s.items[c.item].Cost}
			columns[j], items[j] = column, c.item
			j += bit(column.From < column.To) // an empty run is overwritten
		}
	})
	o.Problem.Columns, o.Items = columns, items
	if s.counted() {
		o.Problem.Weight = make([]int64, len(items))
		for j, item := range items {
			o.Problem.Weight[j] = s.items[item].Size()
		}
		if !o.Problem.Weighted() {
			o.Problem.Weight = nil
		}
	}
	return err
}

func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
