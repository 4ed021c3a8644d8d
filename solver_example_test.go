package pindown_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
)

// What is more wood worth, and for how long?
func ExampleNewSolver() {
	ctx, m := context.Background(), model.New(model.Maximize)
	tables, chairs := m.Var("tables"), m.Var("chairs")
	m.Objective(tables.Times(5), chairs.Times(4))
	wood := m.AtMost("wood", 24, tables.Times(6), chairs.Times(4))
	m.AtMost("hours", 6, tables, chairs.Times(2))

	live, err := pindown.NewSolver(m, pindown.WithRanging())
	if err != nil {
		log.Fatal(err)
	}
	for _, stock := range []float64{6, 30, 42} {
		live.SetRowBounds(wood, 0, stock)
		solution, err := live.Solve(ctx)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(solution.Objective(), solution.Dual(wood), solution.RHSRange(wood))
	}
	// Output:
	// 6 1 {0 12}
	// 25.5 0.75 {12 36}
	// 30 0 {36 +Inf}
}

// Cutting stock by column generation (Gilmore and Gomory, 1961). The master program
// chooses among patterns, and a knapsack at its duals finds the next one worth having.
func ExampleSolver_cuttingStock() {
	const rollWidth = 100
	ctx := context.Background()
	widths, demands := []float64{45, 36, 31, 14}, []float64{97, 610, 395, 211}

	master, err := pindown.NewSolver(model.New(model.Minimize))
	if err != nil {
		log.Fatal(err)
	}
	knapsack := model.New(model.Maximize)
	var orders []model.Constraint
	var pieces []model.Variable
	for k, width := range widths {
		rolls := master.Var("") // cut into this width only
		master.SetCost(rolls, 1)
		orders = append(orders, master.AtLeast("", demands[k], rolls.Times(math.Floor(rollWidth/width))))
		pieces = append(pieces, knapsack.Int(""))
	}
	knapsack.AtMost("", rollWidth, model.Dot(widths, pieces))

	for {
		plan, err := master.Solve(ctx)
		if err != nil {
			log.Fatal(err)
		}
		for k, order := range orders {
			knapsack.SetCost(pieces[k], plan.Dual(order))
		}
		pattern, err := pindown.Solve(ctx, knapsack.Linear())
		if err != nil {
			log.Fatal(err)
		}
		if pattern.Objective() <= 1+1e-9 { // no pattern is worth more than its roll
			fmt.Println("no plan takes fewer rolls than", plan.Objective())
			return
		}
		rolls := master.Var("")
		master.SetCost(rolls, 1)
		for k, order := range orders {
			master.SetCoefficient(order, rolls, pattern.Value(pieces[k]))
		}
	}
	// Output: no plan takes fewer rolls than 452.25
}
