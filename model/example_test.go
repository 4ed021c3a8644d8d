package model_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/pindown-opt/pindown/model"
)

func ExampleSelection_Obstructions() {
	items := []model.Item{{Low: 0, High: 6, Cost: 3}, {Low: 2, High: 9, Cost: 2}, {Low: 4, High: 10, Cost: 3}}
	selection, err := model.NewSelection(context.Background(), items, model.Median())
	if err != nil {
		log.Fatal(err)
	}
	obstructions, err := selection.Obstructions(context.Background(), model.Precision{Delta: 3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("window", selection.Windows()[0].Range)
	for i, r := range obstructions.Ranges {
		fmt.Println("query", obstructions.Problem.Demand[i], "of the items that contain", r)
	}
	// Output:
	// window {2 9}
	// query 2 of the items that contain {2 6}
	// query 2 of the items that contain {4 9}
}

func ExamplePrecision() {
	onePercent := model.Precision{Relative: 0.01, Delta: 0.5}
	fmt.Println(onePercent.TooWide(200, 202), onePercent.TooWide(20, 22), onePercent.TooWide(-0.2, 0.2))

	limit := model.Precision{Delta: math.Inf(1), Thresholds: []float64{200}}
	fmt.Println(limit.TooWide(199, 201), limit.TooWide(201, 900))
	// Output:
	// false true false
	// true false
}

func ExampleTarget_Positions() {
	target := model.Together(model.Quantile(0.9), model.Interpolated(model.Quantile(0.9)))
	positions, err := target.Positions(20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(positions[0].Target, "is rank", positions[0].Rank)
	fmt.Println(positions[1].Target, "is", positions[1].Fraction, "past rank", positions[1].Rank)
	// Output:
	// quantile 0.9 is rank 18
	// interpolated quantile 0.9 is 1/10 past rank 18
}

func ExampleRecognize() {
	// Each variable covers a run of consecutive rows.
	program := &model.Linear{
		Vars: []model.Var{{Name: "early", Cost: 5, Upper: 1}, {Name: "late", Cost: 4, Upper: 1}},
		Rows: []model.Row{
			{Name: "morning", Lower: 1, Upper: math.Inf(1), Terms: []model.Term{{Var: 0, Coef: 1}}},
			{Name: "noon", Lower: 2, Upper: math.Inf(1), Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: 1}}},
		},
	}
	problem := model.Recognize(program).Problem
	fmt.Printf("demands %v, columns %+v\n", problem.Demand, problem.Columns)
	// Output: demands [1 2], columns [{From:0 To:2 Cost:5} {From:1 To:2 Cost:4}]
}
