// Package reduce has the paper's constructions: the transformations of one
// problem into another, the instances that make its bounds tight, and the
// adversary. It solves nothing.
//
// A transformation returns the new problem in a value whose Back method turns a
// solution of it into a solution of the original. Bad input gives an error that
// matches [model.ErrInvalid].
package reduce

import (
	"errors"
	"fmt"
	"math"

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

// marked turns a list of queries into a flag for each of n items.
func marked(queries []int, n int) ([]bool, error) {
	queried := make([]bool, n)
	for _, j := range queries {
		if j < 0 || j >= n {
			return nil, invalidf("query %d is not among the %d items", j, n)
		}
		queried[j] = true
	}
	return queried, nil
}

// checkSolution reports whether x, to the nearest whole numbers, solves p.
func checkSolution(p *model.Interval, x []float64) error {
	if len(x) != len(p.Columns) {
		return invalidf("%d values for %d columns", len(x), len(p.Columns))
	}
	whole := make([]int64, len(x))
	for j := range x {
		n := math.Round(x[j])
		if !(n >= 0 && n <= float64(p.UpperOf(j))) {
			return invalidf("column %d is %v, outside 0 to %d", j, x[j], p.UpperOf(j))
		}
		whole[j] = int64(n)
	}
	for i, has := range cover(p, func(j int) int64 { return whole[j] }) {
		if has < p.Demand[i] || has > p.Demand[i] && p.IsEqual(i) {
			return fmt.Errorf("%w: row %d demands %d and has %d", ErrNoSolution, i, p.Demand[i], has)
		}
	}
	return nil
}

// cover returns the left side of each row when column j has the value x(j).
func cover(p *model.Interval, x func(j int) int64) []int64 {
	rows := make([]int64, len(p.Demand)+1)
	for j, c := range p.Columns {
		rows[c.From] += x(j) * p.WeightOf(j)
		rows[c.To] -= x(j) * p.WeightOf(j)
	}
	for i := range p.Demand {
		rows[i+1] += rows[i]
	}
	return rows[:len(p.Demand)]
}
