package online

import (
	"context"
	"math"
	"math/big"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

// total is the Tracker of a sum or a mean, in exact decimals.
type total struct {
	items     []model.Item
	divisor   int64
	low, high extended
	width     extended
	precision model.Precision
}

// extended is a sum of extended reals, whose infinities all have one sign.
type extended struct {
	finite   decimal.Sum
	infinite int64 // how many
}

// add adds the value at a place, times ±count.
func (e *extended) add(p *model.Precision, place float64, sign, count int64) {
	if p.Value == nil && !math.IsInf(place, 0) {
		e.finite.Add(place, sign*count)
	} else if value := p.ValueAt(place); value != nil {
		e.finite.AddRat(value, sign*count)
	} else {
		e.infinite += count
	}
}

// newTotal tracks the sum of the items divided by the divisor, which is 1 for a sum.
func newTotal(ctx context.Context, items []model.Item, divisor int64, precision model.Precision) (*total, error) {
	t := &total{items: items, divisor: divisor, precision: precision}
	const checkEvery = parallel.Block / 8 // long decimals are slow to add
	for j := range items {
		if j%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		t.add(model.Range{Low: items[j].Low, High: items[j].High}, items[j].Size())
	}
	return t, nil
}

func (t *total) add(r model.Range, times int64) {
	t.low.add(&t.precision, r.Low, 1, times)
	t.high.add(&t.precision, r.High, 1, times)
	if r.Low != r.High {
		t.width.add(&t.precision, r.High, 1, times)
		t.width.add(&t.precision, r.Low, -1, times)
	}
}

// Apply implements [Tracker].
func (t *total) Apply(item int, values []model.Range) {
	it := &t.items[item]
	t.add(model.Range{Low: it.Low, High: it.High}, -it.Size())
	for _, v := range values {
		t.add(v, 1)
	}
}

// value returns a sum divided by the divisor, or nil if it is infinite.
func (t *total) value(e *extended) *big.Rat {
	if e.infinite > 0 {
		return nil
	}
	sum := e.finite.Rat()
	return sum.Quo(sum, big.NewRat(t.divisor, 1))
}

func (t *total) exact() model.ExactRange {
	return model.ExactRange{Low: t.value(&t.low), High: t.value(&t.high)}
}

// Total returns the exact range of a sum or a mean, and nil for ranks.
func (e *Engine) Total() *model.ExactRange {
	if t, ok := e.Tracker.(*total); ok {
		return new(t.exact())
	}
	return nil
}

// Windows implements [Tracker]. The width is that of the ends before rounding.
func (t *total) Windows() ([]model.Window, float64) {
	width := math.Inf(1)
	if exact := t.value(&t.width); exact != nil {
		width = decimal.Above(exact)
	}
	return []model.Window{{Range: t.exact().Rounded()}}, width
}

// Resolved implements [Tracker].
func (t *total) Resolved() bool {
	if p := t.precision; p.Relative > 0 || len(p.Thresholds) > 0 {
		return p.Allows(t.exact())
	}
	return t.withinDelta() // which is much quicker
}

// withinDelta reports whether the sum's width is at most divisor·δ.
func (t *total) withinDelta() bool {
	delta := t.precision.Delta
	if math.IsInf(delta, 1) {
		return true
	}
	if t.width.infinite > 0 {
		return false
	}
	t.width.finite.Add(delta, -t.divisor)
	within := t.width.finite.Sign() <= 0
	t.width.finite.Add(delta, t.divisor)
	return within
}
