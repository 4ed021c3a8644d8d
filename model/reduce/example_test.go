package reduce_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model/reduce"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ExampleTightUnit() {
	tight := must(reduce.TightUnit(5))
	plan := must(pindown.Plan(context.Background(), tight.Items, tight.Target, tight.Delta))
	fmt.Println("offline", plan.Cost, "online", plan.OnlineCost)
	// Output: offline 9 online 5
}

func ExampleUnnest() {
	items := []pindown.Item{{Low: 0, High: 9, Cost: 1}, {Low: 2, High: 5, Cost: 1}}
	for _, it := range must(reduce.Unnest(context.Background(), items)).Items {
		fmt.Println(it.Low, it.High)
	}
	// Output:
	// 0 5
	// 2 9
}

func ExampleFromMatching() {
	edges := []reduce.Edge{
		{Left: 0, Right: 0, Cost: 4}, {Left: 0, Right: 1, Cost: 1},
		{Left: 1, Right: 0, Cost: 2}, {Left: 1, Right: 1, Cost: 3},
	}
	matching := must(reduce.FromMatching(2, edges))
	solution := must(pindown.SolveInterval(context.Background(), matching.Problem))
	for _, j := range must(matching.Back(solution.X)) {
		fmt.Printf("%+v\n", edges[j])
	}
	// Output:
	// {Left:0 Right:1 Cost:1}
	// {Left:1 Right:0 Cost:2}
}

func ExampleFromSAT() {
	// (a or b) and (not a or b) and (not a or not b)
	sat := must(reduce.FromSAT(2, [][]int{{1, 2}, {-1, 2}, {-1, -2}}))
	plan := must(pindown.Plan(context.Background(), sat.Items, sat.Target, sat.Delta))
	fmt.Println("satisfiable:", plan.Cost == sat.Cost)
	fmt.Println(must(sat.Back(plan.Queries)))
	// Output:
	// satisfiable: true
	// [false true]
}
