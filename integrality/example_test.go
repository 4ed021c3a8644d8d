package integrality_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// workshop maximises 5·tables + 4·chairs, with limited wood and time.
func workshop() *model.Linear {
	inf := math.Inf(1)
	return &model.Linear{
		Maximize: true,
		Vars:     []model.Var{{Name: "tables", Cost: 5, Upper: inf}, {Name: "chairs", Cost: 4, Upper: inf}},
		Rows: []model.Row{
			{Name: "wood", Lower: -inf, Upper: 24, Terms: []model.Term{{Var: 0, Coef: 6}, {Var: 1, Coef: 4}}},
			{Name: "time", Lower: -inf, Upper: 6, Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: 2}}},
		},
	}
}

// The checker needs no duals to prove a solution optimal, or to find a better one.
func ExampleCheckLinear() {
	ctx := context.Background()
	certificate, err := integrality.CheckLinear(ctx, workshop(), integrality.Claim{X: []float64{3, 1.5}, Optimal: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("objective:", certificate.Objective, "optimal:", certificate.Optimal, "vertex:", certificate.Vertex)

	_, err = integrality.CheckLinear(ctx, workshop(), integrality.Claim{X: []float64{4, 0}, Optimal: true})
	var rejection *integrality.Error
	if errors.As(err, &rejection) {
		fmt.Println(rejection.Reason)
	}
	// Output:
	// objective: 21 optimal: true vertex: true
	// moving chairs from 0 to 1.5 improves the objective from 20 to 21
}

// Five tables need more wood than there is: the wood row, subtracted from six
// times the order, leaves −4·chairs ≥ 6.
func ExampleCheckInfeasible() {
	p := workshop()
	p.Rows = append(p.Rows, model.Row{Name: "order", Lower: 5, Upper: math.Inf(1), Terms: []model.Term{{Var: 0, Coef: 1}}})
	conflict, err := integrality.CheckInfeasible(p, []float64{-1, 0, 6})
	if err != nil {
		log.Fatal(err)
	}
	for _, i := range conflict {
		fmt.Println(p.RowName(i))
	}
	// Output:
	// wood
	// order
}

func ExampleCheckInterval() {
	// Three rows are to be covered once each, by columns that are runs of rows.
	p := &model.Interval{
		Demand:  []int64{1, 1, 1},
		Columns: []model.Column{{From: 0, To: 2, Cost: 3}, {From: 1, To: 3, Cost: 2}, {From: 0, To: 3, Cost: 6}},
	}
	certificate, err := integrality.CheckInterval(context.Background(), p, integrality.Claim{X: []float64{1, 1, 0}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost:", certificate.Objective, "optimal:", certificate.Optimal, "exact:", certificate.Exact)
	// Output: cost: 5 optimal: true exact: true
}

// The edges of a triangle, each with its two ends, are an odd cycle.
func ExampleUnimodularity() {
	p := &model.Linear{Vars: make([]model.Var, 3)}
	for i := range 3 {
		p.Rows = append(p.Rows, model.Row{Terms: []model.Term{{Var: i, Coef: 1}, {Var: (i + 1) % 3, Coef: 1}}})
	}
	proof, err := integrality.Unimodularity(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(proof.Verdict, "-", proof.Reason)

	p.Rows = p.Rows[:2]
	proof, err = integrality.Unimodularity(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(proof.Verdict, "-", proof.Reason)
	// Output:
	// no - a 3 by 3 submatrix has the determinant 2
	// yes - consecutive ones in each column
}
