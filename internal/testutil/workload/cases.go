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

// Ask returns the case's δ for these items, to six decimals, and their problem.
func (c Case) Ask(ctx context.Context, items []model.Item) (delta float64, p *model.Interval, err error) {
	selection, err := model.NewSelection(ctx, items, model.Quantile(c.Quantile))
	if err != nil {
		return 0, nil, err
	}
	window := selection.Windows()[0]
	delta = sixDecimals(c.Share * (window.High - window.Low))
	obstructions, err := selection.Obstructions(ctx, model.Precision{Delta: delta})
	if err != nil {
		return 0, nil, err
	}
	return delta, obstructions.Problem, nil
}

// Family returns the standard case of a family: the median, to half its window.
func Family(name string) Case { return Case{name, 0.5, 0.5, family(name)} }

// Families returns the standard case of each family.
func Families() []Case { return []Case{Family("fleet"), Family("crowd"), Family("priced")} }

// Cliffs returns cases that are meant to be hard for a solver: degenerate or
// badly scaled costs, ties, and extreme widths and ranks.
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
