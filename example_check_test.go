package pindown_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// A value that was printed with six digits stands for a third only if it is given a radius.
func ExampleCheck() {
	ctx := context.Background()
	file, err := lpfile.Read(ctx, strings.NewReader("min: x; third: 3 x >= 1;"))
	if err != nil {
		log.Fatal(err)
	}
	claim := integrality.Claim{X: []float64{0.333333}}
	solution, err := pindown.Check(ctx, file.Model, claim, []float64{5e-7})
	fmt.Println(solution.Status, solution.Proved, solution.Certificate.Tolerance.Feasibility, err)

	_, err = pindown.Check(ctx, file.Model, claim, nil)
	fmt.Println(err)
	// Output:
	// optimal true 1e-06 <nil>
	// integrality: solution rejected: feasibility: row third comes to 0.999999, and must be at least 1
}
