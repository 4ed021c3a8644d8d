// Package reduce has the constructions of Feder, Motwani, Panigrahy, Olston and
// Widom, "Computing the Median with Uncertainty", SIAM J. Comput. 32(2), 2003: the
// reductions of one problem to another, the instances that make its bounds tight,
// and the adversary. It solves nothing. Numbers such as [7.2] are the paper's results.
//
// A reduction returns the new problem in a value whose Back method turns a
// solution of it into a solution of the original. Bad input gives an error that
// matches [model.ErrInvalid].
package reduce

import (
	"errors"
	"fmt"
	"math"

	"github.com/pindown-opt/pindown/internal/base/integer"
	"github.com/pindown-opt/pindown/model"
)

// MaxItems is the most items of an instance that is built here.
const MaxItems = 1 << 24

// ErrNoSolution means that a solution of the new problem stands for none of the
// original. If it was optimal, the original has none.
var ErrNoSolution = errors.New("reduce: no solution")

// Instance is a selection problem: the arguments of pindown.Plan.
type Instance struct {
	Items  []model.Item
	Target model.Target
	Delta  float64
}

func invalidf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", model.ErrProblem, fmt.Sprintf(format, args...))
}

// queriedSet turns a list of queries into a flag for each of n items.
func queriedSet(queries []int, n int) ([]bool, error) {
	queried := make([]bool, n)
	for _, j := range queries {
		if j < 0 || j >= n {
			return nil, invalidf("query %d is not among the %d items", j, n)
		}
		queried[j] = true
	}
	return queried, nil
}

// checkSolution reports whether x, rounded to the nearest integers, solves p.
func checkSolution(p *model.Interval, x []float64) error {
	if len(x) != len(p.Columns) {
		return invalidf("%d values for %d columns", len(x), len(p.Columns))
	}
	rounded := make([]int64, len(x))
	for j := range x {
		n := integer.Round(x[j])
		if math.IsNaN(n) || n < 0 || n > float64(p.UpperOf(j)) {
			return invalidf("column %d is %v, outside 0 to %d", j, x[j], p.UpperOf(j))
		}
		rounded[j] = int64(n)
	}
	for i, excess := range model.Surplus(p, rounded) {
		exceedsEquation := excess > 0 && p.IsEqual(i)
		if excess < 0 || exceedsEquation {
			return fmt.Errorf("%w: row %d demands %d and has %d", ErrNoSolution, i, p.Demand[i], p.Demand[i]+excess)
		}
	}
	return nil
}
