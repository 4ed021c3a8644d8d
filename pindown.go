// Package pindown finds the cheapest queries that pin a median, or another
// statistic of values known only within bounds, to a given precision: a width, a
// share of the value, or a verdict on a threshold.
//
// [Plan] chooses all queries beforehand and proves the choice optimal, and
// [PlanWithin] does so for a budget. [Run] makes the queries. [Solve] and
// [SolveInterval] take the underlying programs directly. Whichever backend solves a
// problem, its answer has passed package integrality before it is returned.
//
// Every function is safe for concurrent use and leaves its inputs unchanged. It
// gives the same result for the same input, unless a time limit stops a search: see
// [WithTimeLimit].
// When its context ends it returns the context's error, together with the best
// valid result so far if there is one.
package pindown

import (
	"errors"
	"time"

	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// Item is a value known within bounds, with the cost of querying it. Its fields are:
//
//   - ID string: a name. It may be empty; any other ID must be unique.
//   - Low, High float64: the bounds, ends included. Low may be −Inf and High +Inf.
//   - Cost float64: the price of a query, from 0 to 1e290. An item that leaves it
//     out is free.
//   - Count int64: how many values the item stands for, each anywhere within the
//     bounds and all returned by one query. Zero means one.
type Item = model.Item

// Target is the statistic to be pinned down. It prints in words, such as "median
// and quantile 0.99". Its Positions method relates each statistic that was asked
// for to the windows of a result.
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

// Together asks for several ranks at once, each to the same precision.
func Together(targets ...Target) Target { return model.Together(targets...) }

// Interpolated defines the target's quantiles as numpy's default method and SQL's
// percentile_cont do: linearly between the two ranks around 1 + q·(n − 1). A plan
// pins both ranks, which is the cheapest way only for exact values; for any other
// precision its status is Feasible.
func Interpolated(target Target) Target { return model.Interpolated(target) }

var (
	// ErrInfeasible means that there is no solution.
	ErrInfeasible = solve.ErrInfeasible

	// ErrUnbounded means that there are solutions, and no best one.
	ErrUnbounded = solve.ErrUnbounded

	// ErrOpen means that a set of queries can leave a threshold open.
	ErrOpen = errors.New("pindown: the queries can leave thresholds open")
)

// Timings says where the time of a call went.
type Timings struct {
	Model  time.Duration // from the input to the built problem
	Solve  time.Duration // from there to the checker, presolve included
	Verify time.Duration // the checker
}
