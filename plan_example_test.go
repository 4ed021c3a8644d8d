package pindown_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/model"
)

var readings = []pindown.Item{
	{ID: "attic", Low: 17, High: 26, Cost: 8},
	{ID: "cellar", Low: 12, High: 14, Cost: 1},
	{ID: "hall", Low: 19, High: 23, Cost: 2},
	{ID: "kitchen", Low: 20.5, High: 21, Cost: 1},
	{ID: "porch", Low: 18, High: 24, Cost: 3},
}

func ExamplePlan() {
	items := []pindown.Item{
		{ID: "attic", Low: 17, High: 26, Cost: 8},
		{ID: "hall", Low: 18, High: 24, Cost: 2},
		{ID: "porch", Low: 20, High: 22, Cost: 3},
	}
	plan, err := pindown.Plan(context.Background(), items, pindown.Median(), 4)
	if err != nil {
		log.Fatal(err)
	}
	for _, i := range plan.Queries {
		fmt.Println("query", items[i].ID)
	}
	fmt.Println("cost", plan.Cost, "proved optimal:", plan.Certificate.Optimal)
	// Output:
	// query hall
	// cost 2 proved optimal: true
}

func ExampleWithBackend() {
	plan, err := pindown.Plan(context.Background(), readings, pindown.Median(), 3, pindown.WithBackend(simplex.New()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Backend, plan.Status, plan.Cost)
	// Output: simplex optimal 5
}

func ExamplePlanWithin() {
	plan, err := pindown.PlanWithin(context.Background(), readings, pindown.Median(), 5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("width", plan.Delta, "for", plan.Cost)
	// Output: width 3 for 5
}

func ExampleCurve() {
	points, err := pindown.Curve(context.Background(), readings, pindown.Median(), 3)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range points {
		fmt.Println("width", p.Delta, "costs", p.Cost)
	}
	// Output:
	// width 0 costs 14
	// width 2.5 costs 11
	// width 5 costs 0
}

func ExampleSolveInterval() {
	// Three shifts need 1, 2 and 1 people. Each candidate covers a run of shifts.
	shifts := &model.Interval{
		Demand:  []int64{1, 2, 1},
		Columns: []model.Column{{From: 0, To: 2, Cost: 5}, {From: 1, To: 3, Cost: 4}, {From: 0, To: 3, Cost: 8}, {From: 1, To: 2, Cost: 2}},
	}
	solution, err := pindown.SolveInterval(context.Background(), shifts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.X, solution.Certificate.Objective)
	// Output: [1 1 0 0] 9
}

// The worked example of docs/theory.md.
func Example_theory() {
	items := []pindown.Item{
		{ID: "a", Low: 0, High: 5, Cost: 3},
		{ID: "b", Low: 1, High: 9, Cost: 2},
		{ID: "c", Low: 5, High: 10, Cost: 3},
		{ID: "d", Low: 0, High: 10, Cost: 1},
		{ID: "e", Low: 1, High: 9, Cost: 5},
		{ID: "f", Low: 3.5, High: 3.5, Cost: 1},
		{ID: "g", Low: 6.5, High: 6.5, Cost: 1},
	}
	show := func(target pindown.Target, delta float64) *pindown.Result {
		plan, err := pindown.Plan(context.Background(), items, target, delta)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Print("window ", plan.Windows[0].Range, ": query")
		for _, j := range plan.Queries {
			fmt.Print(" ", items[j].ID)
		}
		fmt.Println(" for", plan.Cost)
		return plan
	}
	median := show(pindown.Median(), 3)
	fmt.Println("obstructions", median.Obstructions, "online cost", median.OnlineCost)
	show(pindown.Sum(), 20)
	// Output:
	// window {1 9}: query b d e for 8
	// obstructions [{1 5} {5 9}] online cost 6
	// window {17 53}: query b d for 3
}

func ExampleWithRelative() {
	// The median to within 15% of itself, whatever it turns out to be.
	plan, err := pindown.Plan(context.Background(), readings, pindown.Median(), 0, pindown.WithRelative(0.15))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cost %v, at worst %.1f%% wide\n", plan.Cost, 100*plan.RelativeWidth)
	// Output: cost 11, at worst 12.2% wide
}

func ExampleWithExactValues() {
	// Times in nanoseconds, too close for a float64 to tell apart. Items hold their places.
	times := []int64{1_700_000_000_000_000_001, 1_700_000_000_000_000_004, 1_700_000_000_000_000_090}
	exact := pindown.WithExactValues(func(place float64) *big.Rat { return big.NewRat(times[int(place)], 1) })
	items := []pindown.Item{{Low: 0, High: 1, Cost: 1}, {Low: 0, High: 2, Cost: 1}}

	plan, err := pindown.Plan(context.Background(), items, pindown.Max(), 5, exact)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("query", plan.Queries, "for a width of", plan.Width, "ns")
	// Output: query [1] for a width of 3 ns
}
