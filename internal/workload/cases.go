package workload

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// Case is a table and a question about it.
type Case struct {
	Name     string
	Quantile float64
	Share    float64 // δ as a share of the starting window
	Items    func(n int, seed uint64) []model.Item
}

// Ask returns the case's items and its δ, to six decimals.
func (c Case) Ask(ctx context.Context, n int, seed uint64) (items []model.Item, delta float64, err error) {
	items = c.Items(n, seed)
	selection, err := model.NewSelection(ctx, items, model.Quantile(c.Quantile))
	if err != nil {
		return nil, 0, err
	}
	window := selection.Windows()[0]
	return items, sixDecimals(c.Share * (window.High - window.Low)), nil
}

// Problem returns the case's interval problem.
func (c Case) Problem(ctx context.Context, n int, seed uint64) (*model.Interval, error) {
	items, delta, err := c.Ask(ctx, n, seed)
	if err != nil {
		return nil, err
	}
	selection, err := model.NewSelection(ctx, items, model.Quantile(c.Quantile))
	if err != nil {
		return nil, err
	}
	obstructions, err := selection.Obstructions(ctx, delta)
	if err != nil {
		return nil, err
	}
	return obstructions.Problem, nil
}

// Families returns the standard cases: the median, to half its window.
func Families() []Case {
	return []Case{
		{"fleet", 0.5, 0.5, family("fleet")},
		{"crowd", 0.5, 0.5, family("crowd")},
		{"priced", 0.5, 0.5, family("priced")},
	}
}

// Cliffs returns cases that are meant to be awkward.
func Cliffs() []Case {
	return []Case{
		{"unit costs", 0.5, 0.5, crowdWith(func(it *model.Item, _ *rand.Rand) { it.Cost = 1 })},
		{"three costs", 0.5, 0.5, crowdWith(func(it *model.Item, r *rand.Rand) { it.Cost = float64(1 + r.IntN(3)) })},
		{"half free", 0.5, 0.5, crowdWith(func(it *model.Item, r *rand.Rand) { it.Cost *= float64(r.IntN(2)) })},
		{"17-digit costs", 0.5, 0.5, crowdWith(func(it *model.Item, r *rand.Rand) { it.Cost = r.Float64() })},
		{"12 orders of cost", 0.5, 0.5, crowdWith(func(it *model.Item, r *rand.Rand) { it.Cost = math.Round(math.Pow(1e12, r.Float64())) })},
		{"cost is width", 0.5, 0.5, crowdWith(func(it *model.Item, _ *rand.Rand) { it.Cost = math.Ceil(1000 * (it.High - it.Low)) })},
		{"cost is overlap", 0.5, 0.1, crowdWith(func(it *model.Item, _ *rand.Rand) {
			it.Cost = math.Ceil(1000 * max(min(it.High, 6)-max(it.Low, -6), 0.001))
		})},
		{"tied ends", 0.5, 0.5, crowdWith(func(it *model.Item, _ *rand.Rand) { it.Low, it.High = math.Floor(it.Low), math.Ceil(it.High) })},
		{"nested", 0.5, 0.5, crowdWith(func(it *model.Item, _ *rand.Rand) {
			half := sixDecimals((it.High - it.Low) / 2)
			it.Low, it.High = -half, half
		})},
		{"equal widths", 0.5, 0.5, crowdWith(func(it *model.Item, _ *rand.Rand) {
			centre := (it.Low + it.High) / 2
			it.Low, it.High = sixDecimals(centre-5), sixDecimals(centre+5)
		})},
		{"flat", 0.5, 0.02, crowdWith(func(it *model.Item, r *rand.Rand) {
			centre, half := 10*r.Float64(), 0.1*r.ExpFloat64()
			if r.IntN(3) == 0 {
				half = 100
			}
			it.Low, it.High = sixDecimals(centre-half), sixDecimals(centre+half)
		})},
		{"sorted", 0.5, 0.5, func(n int, seed uint64) []model.Item {
			return slices.SortedFunc(slices.Values(Items("crowd", n, seed)), func(a, b model.Item) int { return cmp.Compare(a.Low, b.Low) })
		}},
		{"δ = 0", 0.5, 0, family("crowd")},
		{"δ at 1%", 0.5, 0.01, family("crowd")},
		{"δ at 10%", 0.5, 0.1, family("crowd")},
		{"priced, δ at 10%", 0.5, 0.1, family("priced")},
		{"δ at 99%", 0.5, 0.99, family("crowd")},
		{"rank at 1%", 0.01, 0.5, family("crowd")},
		{"rank at 90%", 0.9, 0.2, family("priced")},
	}
}

func family(name string) func(int, uint64) []model.Item {
	return func(n int, seed uint64) []model.Item { return Items(name, n, seed) }
}

func crowdWith(change func(*model.Item, *rand.Rand)) func(int, uint64) []model.Item {
	return func(n int, seed uint64) []model.Item {
		items, random := Items("crowd", n, seed), rand.New(rand.NewPCG(seed, 1))
		for i := range items {
			change(&items[i], random)
		}
		return items
	}
}
