// Package dataset asks one kind of question, a [Query], wherever the values live,
// and answers with one [Report]: exact quantiles, from the fewest bytes and in
// bounded memory.
//
// [Run] answers it on a [node.Dataset], such as Parquet files or logs. Their blocks
// are the paper's items: each has bounds, a count, and its bytes for a cost. [Open]
// gives them to the planner. A SQL engine has no blocks, and counts for itself.
// Nulls and NaNs are left out.
//
// Bad input gives an error that matches [model.ErrInvalid], and data that fails or
// changes one that matches [ErrSource].
package dataset

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// MaxGroups is the most groups that a report can have.
const MaxGroups = vector.MaxGroups

// Query is a question about values. Its zero fields ask for the exact median of all rows.
type Query struct {
	// Of lists the columns, or differences of two, whose values are asked about. They
	// are answered in one reading. A table of bounds needs none.
	Of []expr.Expr

	Target model.Target
	Precision

	// CDF asks how many values are at most each of these. Text is read in the values' type.
	CDF []value.Value

	// CDFOnly asks for no Target.
	CDFOnly bool

	Where expr.Expr
	By    []expr.Expr // with none, all rows are one group

	// Zone is that of buckets, and of times in the query that have none. Nil is each
	// column's own, or else UTC.
	Zone *time.Location

	// Now is the time of now() in Where. If it is zero, the clock is read.
	Now time.Time

	// The other fields concern only [Run], and not a table of bounds.

	// Statistics are used where they are known to be sound. With Scan none are, and
	// with TrustStatistics all, even those that a hidden NaN could make wrong.
	Scan, TrustStatistics bool

	// Budget, if not nil, stops a run before it would read more than so many bytes of
	// data: blocks, dictionaries and other columns. The metadata is not counted.
	Budget *int64

	// Memory limits the bytes that a run adds to the heap. If it is 0, that is 256 MiB.
	// The metadata, the report and one page of each column come on top.
	Memory int64

	// Plan, if not nil, lists those of [Selection.Blocks] to read in the first round,
	// along with any that are not counted. The queries of a plan need no other round,
	// unless the statistics prove wrong or the memory limit calls for one.
	Plan []int

	// Progress, if not nil, is given the report so far, before each round and during
	// long ones, one call at a time. The windows change only between rounds. With By,
	// the groups are left out.
	Progress func(*Report)
}

// manyValues is a number of values among which every rank exists.
const manyValues = 1 << 62

// check finds the faults in what is asked of the values, whatever their type.
func (q *Query) check() (err error) {
	switch {
	case q.CDFOnly && len(q.CDF) == 0:
		return files.Invalid("the query asks only for the distribution function, and names no value of it")
	case q.Target.IsSum() || q.Target.IsMean():
		return files.Invalid("the %v of a column is not supported: ask for ranks or quantiles", q.Target)
	case q.Memory < 0:
		return files.Invalid("the memory limit is %d bytes; it must be positive", q.Memory)
	case q.Budget != nil && *q.Budget < 0:
		return files.Invalid("the budget is %d bytes; it must be 0 or more", *q.Budget)
	case !q.CDFOnly:
		_, err = q.Target.Positions(manyValues)
	}
	return err
}

// pointsFor returns those of the distribution function, in the type of the values.
func (q *Query) pointsFor(t value.Type) (points []value.Value, err error) {
	for _, given := range q.CDF {
		at, err := t.Convert(given)
		if err != nil {
			return nil, files.Invalid("a value of the distribution function: the values are %v, and %w", t.Kind, err)
		}
		points = append(points, at)
	}
	return points, nil
}

// Precision says how closely a target is wanted. The zero Precision is exact.
type Precision struct {
	// Delta is the width allowed, in seconds for times, or the floor of a relative
	// width. To ask only about thresholds, make it +Inf.
	Delta float64

	// Relative is a width as a share of the value: 0.01 is 1%.
	Relative float64

	// Thresholds are each settled: the target is above it, or at most it. Text is
	// read in the values' type.
	Thresholds []value.Value
}

// For checks the precision against the type of the values. In the result, the
// thresholds are of that type, distinct and in increasing order.
func (p Precision) For(t value.Type) (Precision, error) {
	if err := (model.Precision{Delta: p.Delta, Relative: p.Relative}).Validate(); err != nil {
		return p, err
	}
	if p.Relative > 0 && t.Kind.InSeconds() && t.Kind != value.Duration {
		return p, fmt.Errorf("%w: a relative width has no meaning for %v; give a duration", model.ErrDelta, t.Kind)
	}
	thresholds := make([]value.Value, len(p.Thresholds))
	for i, threshold := range p.Thresholds {
		v, err := t.Convert(threshold)
		switch {
		case err != nil:
			return p, fmt.Errorf("%w: a threshold: the values are %v, and %w", model.ErrInvalid, t.Kind, err)
		case v.IsInf():
			return p, fmt.Errorf("%w: a threshold must be finite", model.ErrInvalid)
		}
		thresholds[i] = v
	}
	slices.SortFunc(thresholds, value.Value.Compare)
	p.Thresholds = slices.CompactFunc(thresholds, func(v, w value.Value) bool { return v.Compare(w) == 0 })
	return p, nil
}

// IsExact reports whether no width is allowed at all.
func (p Precision) IsExact() bool { return p.Delta == 0 && p.Relative == 0 }

// TooWide reports whether a range is too wide to be an answer, by the rule of [model.Precision].
func (p Precision) TooWide(r value.Range) bool {
	isOpen := func(threshold value.Value) bool { return r.Against(threshold) == model.Open }
	if slices.ContainsFunc(p.Thresholds, isOpen) {
		return true
	}
	if math.IsInf(p.Delta, 1) || r.Width() <= p.Delta {
		return false
	}
	return p.Relative == 0 || r.RelativeWidth(p.Delta) > p.Relative
}
