package pindown_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

func ExampleSolve() {
	inf := math.Inf(1)
	p := &model.Linear{
		Maximize: true,
		Vars:     []model.Var{{Name: "tables", Cost: 5, Upper: inf}, {Name: "chairs", Cost: 4, Upper: inf}},
		Rows: []model.Row{
			{Name: "wood", Lower: -inf, Upper: 24, Terms: []model.Term{{Var: 0, Coef: 6}, {Var: 1, Coef: 4}}},
			{Name: "time", Lower: -inf, Upper: 6, Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: 2}}},
		},
	}
	solution, err := pindown.Solve(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.X, "is worth", solution.Certificate.Objective)
	fmt.Println("proved optimal:", solution.Certificate.Optimal)
	// Output:
	// [3 1.5] is worth 21
	// proved optimal: true
}

// Each shift covers consecutive hours, so this is an interval problem.
func ExampleSolve_file() {
	ctx := context.Background()
	file, err := lpfile.Read(ctx, strings.NewReader(`
		min: 3 early + 4 long + 2 late;
		morning: early + long >= 2;
		noon: early + long + late >= 5;
		evening: long + late >= 4;
		int early, long, late;`))
	if err != nil {
		log.Fatal(err)
	}
	solution, err := pindown.Solve(ctx, file.Model)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Backend, solution.Certificate.Objective, "unimodular:", solution.Certificate.Unimodular)
	// Output: flow 13 unimodular: yes
}

func ExampleSolve_infeasible() {
	ctx := context.Background()
	file, err := lpfile.Read(ctx, strings.NewReader("min: x; need: x + 2 y >= 8; have: 2 x + 3 y <= 6;"))
	if err != nil {
		log.Fatal(err)
	}
	if _, err := pindown.Solve(ctx, file.Model); errors.Is(err, pindown.ErrInfeasible) {
		fmt.Println(err)
	}
	// Output: pindown: infeasible: rows need, have cannot all hold within the bounds
}
