package pindown_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pindown-opt/pindown"
)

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
