// Package pindown finds the cheapest queries that pin a median, or another
// statistic of values known only within bounds, to a given width.
//
// [Plan] chooses all queries beforehand and proves the choice optimal, and
// [Run] makes the queries. [Solve] and [SolveInterval] take the underlying
// programs directly. Whichever backend solves a problem, its answer has passed
// package integrality before it is returned.
//
// Every function is safe from many goroutines, leaves its inputs unchanged and
// gives the same result for the same input. When its context ends it returns
// the context's error, together with the best valid result so far if there is one.
package pindown

import (
	"errors"
	"time"

	"github.com/pindown-opt/pindown/model"
)

// Item is a value known within bounds, with the cost of querying it.
type Item = model.Item

// Target is the statistic to be pinned down.
type Target = model.Target

// Median is rank ⌈n/2⌉ of n values: the lower median when n is even.
func Median() Target { return model.Median() }

// Min is the smallest value.
func Min() Target { return model.Min() }

// Max is the largest value.
func Max() Target { return model.Max() }

// Rank is the k-th smallest value, counting from 1.
func Rank(k int64) Target { return model.Rank(k) }

// Quantile is rank max(1, ⌈q·n⌉) of n values, for q from 0 to 1.
func Quantile(q float64) Target { return model.Quantile(q) }

// Sum is the sum of all values.
func Sum() Target { return model.Sum() }

// Mean is the arithmetic mean of all values.
func Mean() Target { return model.Mean() }

// Together asks for several ranks at once, each to the same width.
func Together(targets ...Target) Target { return model.Together(targets...) }

var (
	// ErrInfeasible means that there is no solution.
	ErrInfeasible = errors.New("pindown: infeasible")

	// ErrUnbounded means that there are solutions, and no best one.
	ErrUnbounded = errors.New("pindown: unbounded")
)

// Timings says where the time of a call went.
type Timings struct {
	Model  time.Duration // from the input to the built problem
	Solve  time.Duration // from there to the checker, presolve included
	Verify time.Duration // the checker
}

func (t Timings) plus(u Timings) Timings {
	return Timings{t.Model + u.Model, t.Solve + u.Solve, t.Verify + u.Verify}
}
