package pindown_test

import (
	"context"
	"fmt"
	"log"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
)

func ExampleRun() {
	items := []pindown.Item{
		{ID: "attic", Low: 18, High: 26, Cost: 5},
		{ID: "cellar", Low: 9, High: 14, Cost: 1},
		{ID: "hall", Low: 15, High: 24, Cost: 2},
		{ID: "porch", Low: 5, High: 25, Cost: 3},
		{ID: "study", Low: 19, High: 22, Cost: 4},
	}
	readings := map[string]float64{"attic": 24, "cellar": 11, "hall": 20.5, "porch": 21, "study": 20}
	thermometer := pindown.SourceFunc(func(_ context.Context, id string) (float64, error) { return readings[id], nil })

	outcome, err := pindown.Run(context.Background(), items, pindown.Median(), 2, thermometer)
	if err != nil {
		log.Fatal(err)
	}
	for _, i := range outcome.Queries {
		fmt.Println("asked", items[i].ID)
	}
	fmt.Println("the median is in", outcome.Windows[0].Range, "for a cost of", outcome.Cost)
	// Output:
	// asked hall
	// asked porch
	// the median is in {19 21} for a cost of 5
}

func ExampleSession() {
	items := []pindown.Item{
		{ID: "north", Low: 0, High: 10, Cost: 1},
		{ID: "south", Low: 2, High: 8, Cost: 1},
		{ID: "west", Low: 4, High: 12, Cost: 1},
	}
	readings := []float64{7, 3, 11}

	session, err := pindown.NewSession(context.Background(), items, pindown.Median(), 0)
	if err != nil {
		log.Fatal(err)
	}
	for round := session.Next(); len(round) > 0; round = session.Next() {
		for _, i := range round {
			if err := session.Answer(i, model.Range{Low: readings[i], High: readings[i]}); err != nil {
				log.Fatal(err)
			}
			fmt.Println("after", items[i].ID, session.Windows()[0].Range)
		}
	}
	// Output:
	// after north {4 8}
	// after south {4 7}
	// after west {7 7}
}
