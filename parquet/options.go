package parquet

import (
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/model/value"
)

// Option says which values [Open] and [OpenFiles] select.
type Option func(*dataset.Query)

// WithFilter selects only the rows in which a flat column, or a Hive partition,
// compares so with the value. The operator is =, !=, <, <=, > or >=. The value is
// read in that column's type, and a null or a NaN never matches. Several filters
// must all hold.
func WithFilter(column, operator, value string) Option {
	return func(q *dataset.Query) {
		q.Where = expr.And(q.Where, expr.Column(column).Compare(expr.ParseRelation(operator), value))
	}
}

// WithGroups makes a run answer for each value of a flat column or a Hive partition,
// or for each combination of several. More than [dataset.MaxGroups] are refused.
func WithGroups(column string) Option {
	return func(q *dataset.Query) {
		if column != "" {
			q.By = append(q.By, expr.Column(column))
		}
	}
}

// WithScan uses no statistics, so a run reads every block.
func WithScan() Option { return func(q *dataset.Query) { q.Scan = true } }

// WithTrust uses statistics even where they could be wrong; see [dataset.Query].
func WithTrust() Option { return func(q *dataset.Query) { q.TrustStatistics = true } }

// RunOption adjusts [Column.Run].
type RunOption func(*dataset.Query)

// WithRelative lets a run stop at a width relative to the value: 0.01 is 1%. Its
// delta is then the floor.
func WithRelative(share float64) RunOption { return func(q *dataset.Query) { q.Relative = share } }

// WithThresholds makes a run go on until each statistic is known to be above each
// threshold, or at most it. To ask for nothing else, pass math.Inf(1) as delta.
// [Column.Parse] makes the values.
func WithThresholds(thresholds ...value.Value) RunOption {
	return func(q *dataset.Query) { q.Thresholds = append(q.Thresholds, thresholds...) }
}

// WithBudget sets the Budget of [dataset.Query].
func WithBudget(bytes int64) RunOption { return func(q *dataset.Query) { q.Budget = &bytes } }

// WithMemory sets the Memory of [dataset.Query].
func WithMemory(bytes int64) RunOption { return func(q *dataset.Query) { q.Memory = bytes } }

// WithPlan sets the Plan of [dataset.Query].
func WithPlan(blocks []int) RunOption {
	return func(q *dataset.Query) { q.Plan = append([]int{}, blocks...) }
}

// WithProgress sets the Progress of [dataset.Query].
func WithProgress(report func(*Outcome)) RunOption {
	return func(q *dataset.Query) {
		if report != nil {
			q.Progress = func(r *dataset.Report) { report(newOutcome(r)) }
		}
	}
}
