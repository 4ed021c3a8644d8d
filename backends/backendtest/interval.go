package backendtest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// trials is the number of random problems in each family.
const trials = 40

func intervalChecks() []check {
	var all []check
	for _, c := range intervalCases() {
		all = append(all, check{"interval/" + c.name, func(ctx context.Context, b backends.Backend) error {
			return solveInterval(ctx, b, c.problem)
		}})
	}
	for seed, f := range intervalFamilies {
		all = append(all, check{"interval/random/" + f.name, func(ctx context.Context, b backends.Backend) error {
			random := rand.New(rand.NewPCG(uint64(seed), 1))
			for range trials {
				if err := solveInterval(ctx, b, f.draw(random)); err != nil {
					return err
				}
			}
			return nil
		}})
	}
	return all
}

// solveInterval has b solve p, and checks the answer against exhaustive search.
func solveInterval(ctx context.Context, b backends.Backend, p *model.Interval) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%w\nproblem: %+v", err, *p)
		}
	}()
	info, given := b.Info(), cloneInterval(p)
	result, err := b.SolveInterval(ctx, given, backends.Settings{})
	switch {
	case !reflect.DeepEqual(given, p):
		return errors.New("the problem was changed")
	case p.Weighted() && !info.Integer:
		return refusedWith(backends.ErrUnsupported)(result, err)
	case errors.Is(err, backends.ErrUnsupported) && mayRefuse(ctx, b, p):
		return nil
	case err != nil:
		return err
	}
	rows := asLinear(p)
	if err := verify(info, rows, result, enumerate(rows), !p.Weighted()); err != nil || result.X == nil {
		return err
	}
	_, err = integrality.CheckInterval(ctx, p, claimOf(result))
	return err
}

// mayRefuse reports whether p is outside what b has to take.
func mayRefuse(ctx context.Context, b backends.Backend, p *model.Interval) bool {
	switch {
	case extreme(asLinear(p)):
		return true
	case !b.Info().Special:
		return false
	case takesOnlyKnapsacks(ctx, b):
		return !isKnapsacks(p)
	}
	return !hasUnitCosts(p)
}

// takesOnlyKnapsacks tells the two kinds of Special backend apart.
func takesOnlyKnapsacks(ctx context.Context, b backends.Backend) bool {
	if !b.Info().Special {
		return false
	}
	_, err := b.SolveInterval(ctx, overlappingTies(), backends.Settings{})
	return errors.Is(err, backends.ErrUnsupported)
}

// isCovering reports whether p has 0/1 columns and ≥ rows alone.
func isCovering(p *model.Interval) bool { return p.Equal == nil && p.Upper == nil }

// hasUnitCosts reports whether p is an unweighted covering problem in which
// every column costs 1.
func hasUnitCosts(p *model.Interval) bool {
	otherCost := func(c model.Column) bool { return c.Cost != 1 }
	return isCovering(p) && p.Weight == nil && !slices.ContainsFunc(p.Columns, otherCost)
}

// isKnapsacks reports whether p is a covering problem without negative costs in
// which each column lies in one row.
func isKnapsacks(p *model.Interval) bool {
	unsuited := func(c model.Column) bool { return c.Cost < 0 || c.To != c.From+1 }
	return isCovering(p) && !slices.ContainsFunc(p.Columns, unsuited)
}

// asLinear returns p as an integer program with the same rows and columns.
func asLinear(p *model.Interval) *model.Linear {
	out := new(model.Linear)
	for i, d := range p.Demand {
		out.Rows = append(out.Rows, model.Row{Lower: float64(d), Upper: inf})
		if p.IsEqual(i) {
			out.Rows[i].Upper = float64(d)
		}
	}
	for j, c := range p.Columns {
		out.Vars = append(out.Vars, model.Var{Cost: c.Cost, Upper: float64(p.UpperOf(j)), Integer: true})
		for i := c.From; i < c.To; i++ {
			out.Rows[i].Terms = append(out.Rows[i].Terms, model.Term{Var: j, Coef: float64(p.WeightOf(j))})
		}
	}
	return out
}

func cloneInterval(p *model.Interval) *model.Interval {
	return &model.Interval{
		Demand: slices.Clone(p.Demand), Columns: slices.Clone(p.Columns),
		Equal: slices.Clone(p.Equal), Upper: slices.Clone(p.Upper), Weight: slices.Clone(p.Weight),
	}
}

type intervalCase struct {
	name    string
	problem *model.Interval
}

func intervalCases() []intervalCase {
	run := func(from, to int32, cost float64) model.Column { return model.Column{From: from, To: to, Cost: cost} }
	cover := func(demand []int64, columns ...model.Column) *model.Interval {
		return &model.Interval{Demand: demand, Columns: columns}
	}
	return []intervalCase{
		{"nothing", cover(nil)},
		{"no rows", cover(nil, run(0, 0, 1), run(0, 0, 1))},
		{"no rows and a gain", cover(nil, run(0, 0, 2), run(0, 0, -3))},
		{"no columns", cover([]int64{0, -1})},
		{"no columns and a demand", cover([]int64{0, 1})},
		{"empty row", cover([]int64{1, 0, 1}, run(0, 1, 1), run(2, 3, 1))},
		{"empty row with a demand", cover([]int64{1, 1, 1}, run(0, 1, 1), run(2, 3, 1))},
		{"empty runs", cover([]int64{1}, run(0, 0, 1), run(0, 1, 1), run(1, 1, 1))},
		{"more rows than columns", cover([]int64{1, 1, 2, 1, 1}, run(0, 3, 1), run(2, 5, 1))},
		{"a demand that is one too high", cover([]int64{1, 3}, run(0, 2, 1), run(1, 2, 1), run(0, 1, 1))},
		{"long or two short", cover([]int64{1, 1}, run(0, 2, 5), run(0, 1, 2), run(1, 2, 2))},
		{"decimal near tie", cover([]int64{1, 1}, run(0, 2, 0.30001), run(0, 1, 0.1), run(1, 2, 0.2))},
		{"huge cost avoided", cover([]int64{1, 1}, run(0, 2, 1e25), run(0, 2, 5), run(0, 1, 1), run(1, 2, 2))},
		{"huge cost needed", cover([]int64{1, 2}, run(0, 2, 1e25), run(0, 2, 5), run(0, 1, 1))},
		{"equal rows that conflict", &model.Interval{
			Demand: []int64{1, 2}, Equal: []bool{true, true},
			Columns: []model.Column{run(0, 2, 1), run(0, 2, 1)},
		}},
		{"fractional relaxation", &model.Interval{
			Demand: []int64{4}, Weight: []int64{3, 3, 4},
			Columns: []model.Column{run(0, 1, 3), run(0, 1, 3), run(0, 1, 5)},
		}},
		{"no integer solution", &model.Interval{
			Demand: []int64{3}, Equal: []bool{true}, Weight: []int64{2, 2},
			Columns: []model.Column{run(0, 1, 1), run(0, 1, 1)},
		}},
	}
}

// intervalFamily describes random problems small enough for exhaustive search.
type intervalFamily struct {
	name                   string
	least, most            int     // a cost is an integer in this range,
	divisor                float64 // divided by this
	upper, equal, weighted bool
	oneRow                 bool // each column lies in one row
}

var intervalFamilies = []intervalFamily{
	{name: "unit costs", least: 1, most: 1, divisor: 1},
	{name: "integer costs", least: 1, most: 20, divisor: 1},
	{name: "zero costs", least: 0, most: 2, divisor: 1},
	{name: "negative costs", least: -5, most: 9, divisor: 1},
	{name: "decimal costs", least: 1, most: 999, divisor: 100},
	{name: "huge costs", least: 1, most: 20, divisor: 1e-25},
	{name: "tiny costs", least: 1, most: 20, divisor: 1e25},
	{name: "upper bounds", least: 0, most: 20, divisor: 1, upper: true},
	{name: "equal rows", least: -3, most: 20, divisor: 1, upper: true, equal: true},
	{name: "weights", least: 1, most: 20, divisor: 1, weighted: true},
	{name: "weights and all else", least: -3, most: 20, divisor: 1, upper: true, equal: true, weighted: true},
	{name: "selections", least: 0, most: 20, divisor: 1, oneRow: true},
	{name: "knapsacks", least: 0, most: 20, divisor: 1, oneRow: true, weighted: true},
}

// draw sets the demands near what a random choice of columns supplies, so that
// most problems are feasible and some just fail to be.
func (f intervalFamily) draw(random *rand.Rand) *model.Interval {
	rows, columns := 1+random.IntN(5), 2+random.IntN(8)
	if f.upper {
		columns = min(columns, 6)
	}
	p := &model.Interval{Demand: make([]int64, rows)}
	for j := range columns {
		from := random.IntN(rows)
		to := from + 1 + random.IntN(rows-from)
		if f.oneRow {
			to = from + 1
		}
		cost := float64(f.least+random.IntN(f.most-f.least+1)) / f.divisor
		p.Columns = append(p.Columns, model.Column{From: int32(from), To: int32(to), Cost: cost})
		if f.upper {
			p.Upper = append(p.Upper, random.Int64N(4))
		}
		if f.weighted {
			p.Weight = append(p.Weight, 1+random.Int64N(5))
		}
		supply := p.WeightOf(j) * random.Int64N(p.UpperOf(j)+1)
		for i := from; i < to; i++ {
			p.Demand[i] += supply
		}
	}
	for i := range rows {
		if f.equal {
			p.Equal = append(p.Equal, random.IntN(2) == 0)
		}
		if random.IntN(4) == 0 {
			p.Demand[i] += random.Int64N(3) - 1
		}
	}
	return p
}
