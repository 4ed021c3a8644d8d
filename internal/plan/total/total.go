// Package total states the choice of queries for a sum or a mean as a knapsack, in exact
// decimals.
package total

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model"
)

// Total is the sum or the mean of a set of items. The widths of the values add
// up, so the items that are left unqueried fill a [Knapsack].
//
// It keeps the items, which must not change while it is in use, and is safe for
// concurrent use.
type Total struct {
	items   []model.Item // see [Total.Widths]
	values  int64
	divisor *big.Rat // the number of values for the mean, 1 for the sum
	before  model.ExactRange
}

// New validates the items. The target must be [model.Sum] or [model.Mean]. If the bounds are
// places, value is the function of [model.Precision], and otherwise it is nil.
func New(ctx context.Context, items []model.Item, target model.Target, value func(place float64) *big.Rat) (*Total, error) {
	if !target.IsSum() && !target.IsMean() {
		return nil, fmt.Errorf("%w: the target is neither the sum nor the mean", model.ErrTarget)
	}
	values, err := model.Validate(ctx, items)
	if err != nil {
		return nil, err
	}
	t := &Total{items: items, values: values, divisor: big.NewRat(1, 1)}
	if target.IsMean() {
		t.divisor.SetInt64(values)
	}
	low, err := t.addUp(ctx, value, func(j int) (float64, float64) { return 0, items[j].Low })
	if err != nil {
		return nil, err
	}
	high, err := t.addUp(ctx, value, func(j int) (float64, float64) { return 0, items[j].High })
	if err != nil {
		return nil, err
	}
	t.before = model.ExactRange{Low: t.divide(low), High: t.divide(high)}
	if value != nil {
		t.items, err = widthsAt(ctx, items, model.Precision{Value: value})
	}
	return t, err
}

// widthsAt returns items that are as wide as the values at the places of the given ones.
// High has the leading digits of a width and −Low the others, so 30 digits are kept
// exactly. Any more are rounded up.
func widthsAt(ctx context.Context, places []model.Item, p model.Precision) ([]model.Item, error) {
	items := slices.Clone(places)
	return items, parallel.Blocks(ctx, len(items), func(from, to int) {
		for j := from; j < to; j++ {
			it := &items[j]
			width, _ := p.ValuesAt(it.Low, it.High).Measure()
			it.Low, it.High = 0, math.Inf(1)
			if width != nil {
				it.High = decimal.Below(width)
				it.Low = -decimal.Above(width.Sub(width, decimal.Rat(it.High)))
			}
		}
	})
}

// Widths returns items that have the widths of the values, whatever their bounds.
func (t *Total) Widths() []model.Item { return t.items }

// Values returns how many values the items stand for.
func (t *Total) Values() int64 { return t.values }

// Range returns where the target lies before any query.
func (t *Total) Range() model.ExactRange { return t.before }

// Width returns the worst-case width of the window once the items at the given
// indices have been queried, rounded up to a float64. Each queried value may
// keep a width of answerWidth, or its own if that is less.
func (t *Total) Width(ctx context.Context, queries []int, answerWidth float64) (float64, error) {
	if err := notNegative("the answer width", answerWidth); err != nil {
		return 0, err
	}
	queried := make([]bool, len(t.items))
	for _, j := range queries {
		if j < 0 || j >= len(queried) {
			return 0, fmt.Errorf("%w: query %d is not among the %d items", model.ErrInvalid, j, len(queried))
		}
		queried[j] = true
	}
	width, err := t.widthAfter(ctx, func(j int) bool { return queried[j] }, answerWidth)
	if err != nil {
		return 0, err
	}
	return t.roundUp(width), nil
}

// widthAfter returns the worst-case width of the sum, or nil if it is infinite.
func (t *Total) widthAfter(ctx context.Context, queried func(j int) bool, answerWidth float64) (*big.Rat, error) {
	return t.addUp(ctx, nil, func(j int) (float64, float64) {
		it := &t.items[j]
		if queried(j) && decimal.Wider(it.Low, it.High, answerWidth) {
			return 0, answerWidth
		}
		return it.Low, it.High
	})
}

// addUp returns the sum of to − from over all values, or nil if it is infinite. With a
// value function it returns the sum of the values at the places to.
func (t *Total) addUp(ctx context.Context, value func(float64) *big.Rat, term func(j int) (from, to float64)) (*big.Rat, error) {
	parts, err := parallel.Map(ctx, len(t.items), func(first, end int) *big.Rat {
		var sum decimal.Sum
		for j := first; j < end; j++ {
			from, to := term(j)
			if !finite(from) || !finite(to) {
				return nil
			}
			if value != nil {
				exact := value(to)
				if exact == nil {
					return nil
				}
				sum.AddRat(exact, t.items[j].Size())
				continue
			}
			if from != 0 {
				sum.Add(-from, t.items[j].Size())
			}
			sum.Add(to, t.items[j].Size())
		}
		return sum.Rat()
	})
	if err != nil {
		return nil, err
	}
	total := new(big.Rat)
	for _, part := range parts {
		if part == nil {
			return nil, nil
		}
		total.Add(total, part)
	}
	return total, nil
}

// divide turns a result of addUp into a value of the target. Nil stays nil.
func (t *Total) divide(sum *big.Rat) *big.Rat {
	if sum == nil {
		return nil
	}
	return new(big.Rat).Quo(sum, t.divisor)
}

// roundUp is divide, rounded up to a float64.
func (t *Total) roundUp(sum *big.Rat) float64 {
	if sum == nil {
		return math.Inf(1)
	}
	return decimal.Above(t.divide(sum))
}

func finite(x float64) bool { return !math.IsInf(x, 0) }

func notNegative(what string, width float64) error {
	if width < 0 || math.IsNaN(width) {
		return fmt.Errorf("%w: %s is %v; it must be zero or more", model.ErrDelta, what, width)
	}
	return nil
}
