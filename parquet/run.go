package parquet

import (
	"context"
	"errors"
	"slices"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet/internal/datatype"
	"github.com/pindown-opt/pindown/parquet/internal/layout"
	"github.com/pindown-opt/pindown/parquet/internal/query"
)

// Window is the range in which the value of a rank is known to lie.
type Window struct {
	Rank int64
	Range
}

// Statistic is the range in which one statistic of a target is known to lie.
type Statistic struct {
	model.Position
	Range
}

// Answer is what is known of a target among a set of values.
type Answer struct {
	Resolved bool // every statistic has its precision

	// Values is how many there are. Unless they are Counted, that and the ranks
	// take each row of an unread, uncounted block for a value. The ranges hold either way.
	Values  int64
	Counted bool

	Statistics []Statistic // in the order in which they were asked for
	Windows    []Window    // of the ranks that those depend on, in increasing order
}

// Group is the answer for the rows that share a value.
type Group struct {
	Name string // the value as text
	Null bool   // the rows have no value, and Name is empty
	Answer
}

// Outcome is what a run has found.
type Outcome struct {
	// Answer is that of the column. With groups it has only Resolved, Values and
	// Counted, for all of them together.
	Answer

	// Groups are in the order of their values, with null last. Only those that have values are listed.
	Groups []Group

	Blocks []int // those of [Column.Blocks] that were read, in the order of their use
	Cost   int64 // their bytes

	// BytesRead and Requests count all that was transferred: also metadata,
	// dictionaries, other columns, and blocks that were read again.
	BytesRead, Requests int64
	Rounds              int

	Notes   []string // what a person should know, such as statistics that proved wrong
	Assumes []string // what was taken on trust and could not be checked
}

// Run reads blocks until the target's ranks are pinned to the width delta, which
// is in seconds for dates and times. With 0 the answer is exact.
//
// It takes [WithRelative], [WithThresholds], [WithBudget], [WithMemory], [WithPlan]
// and [WithProgress]. The outcome does not depend on timing.
//
// A nil error means that the outcome is resolved. A run that stops early returns
// the outcome so far with [pindown.ErrBudgetSpent], [ErrSource] or the context's error.
func (c *Column) Run(ctx context.Context, target pindown.Target, delta float64, options ...Option) (*Outcome, error) {
	s := newSettings(options)
	question, err := c.question(target, delta, s)
	if err != nil {
		return nil, err
	}
	if s.progress != nil {
		question.Progress = func(result *query.Result) { s.progress(c.outcome(target, result)) }
	}
	result, err := c.dataset.Run(ctx, question)
	if errors.Is(err, query.ErrBudgetSpent) {
		err = pindown.ErrBudgetSpent
	}
	if result == nil {
		return nil, err
	}
	return c.outcome(target, result), err
}

func (c *Column) question(target pindown.Target, delta float64, s *settings) (query.Question, error) {
	q := query.Question{Ranks: target.Ranks, Budget: query.NoBudget, Memory: s.memory}
	precision := model.Precision{Delta: delta, Relative: s.relative}
	if err := precision.Validate(); err != nil {
		return q, err
	}
	switch {
	case target.IsSum() || target.IsMean():
		return q, layout.Invalid("the %v of a Parquet column is not supported: ask for ranks or quantiles", target)
	case s.relative > 0 && c.dataType().Temporal():
		return q, layout.Invalid("column %q holds dates or times, for which a relative width has no meaning: give a duration", c.dataset.Column)
	case s.memory <= 0:
		return q, layout.Invalid("the memory limit is %d bytes; it must be positive", s.memory)
	case s.budget != nil && *s.budget < 0:
		return q, layout.Invalid("the budget is %d bytes; it must be 0 or more", *s.budget)
	case s.budget != nil:
		q.Budget = *s.budget
	}
	if s.plan != nil {
		q.Plan = make([]int, len(s.plan))
	}
	for j, block := range s.plan {
		if block < 0 || block >= len(c.blocks) {
			return q, layout.Invalid("the plan names block %d, and there are %d", block, len(c.blocks))
		}
		q.Plan[j] = c.blocks[block]
	}

	tooWide := func(r Range) bool {
		open := func(threshold Value) bool { return r.Against(threshold) == model.Open }
		p, low, high := r.measuredBy(precision)
		return p.TooWide(low, high) || slices.ContainsFunc(s.thresholds, open)
	}
	q.Exact = delta == 0 && s.relative == 0
	q.TooWide = func(low, high datatype.Key) bool {
		return low != high && (q.Exact || tooWide(c.keyRange(low, high)))
	}
	// Two ranks on either side of a threshold, or of 0, leave what lies between them open.
	q.Settled = func(values int64, windows []query.Window) bool {
		answer := c.answer(target, query.Group{Values: values, Counted: true, Windows: windows})
		return !slices.ContainsFunc(answer.Statistics, func(s Statistic) bool { return tooWide(s.Range) })
	}
	return q, nil
}

// keyRange takes the extreme keys of an integer type for no bound, unless they are
// the answer or an unsigned 0.
func (c *Column) keyRange(low, high datatype.Key) Range {
	r := Range{Low: c.value(low)}
	if low == high {
		return Range{r.Low, r.Low}
	}
	r.High = c.value(high)
	least, greatest := c.dataType().Extremes()
	if low == least && c.dataType().Kind != datatype.Unsigned {
		r.Low = c.unbounded().Low
	}
	if high == greatest {
		r.High = c.unbounded().High
	}
	return r
}

func (c *Column) answer(target pindown.Target, g query.Group) Answer {
	windows := make([]Window, len(g.Windows))
	for i, w := range g.Windows {
		windows[i] = Window{w.Rank, c.keyRange(w.Low, w.High)}
	}
	a := Answer{Resolved: g.Resolved, Values: g.Values, Counted: g.Counted, Windows: windows}
	c.addStatistics(&a, target)
	return a
}

// addStatistics works out the statistics from the windows, whose ranks are the target's.
func (c *Column) addStatistics(a *Answer, target pindown.Target) {
	positions, _ := target.Positions(a.Values)
	for _, p := range positions {
		i := slices.IndexFunc(a.Windows, func(w Window) bool { return w.Rank == p.Rank })
		r := a.Windows[i].Range
		switch {
		case p.Fraction == nil:
		case a.Counted:
			r = c.interpolate(r, a.Windows[i+1].Range, p.Fraction)
		default:
			r.High = a.Windows[i+1].High // the fraction depends on the count
		}
		a.Statistics = append(a.Statistics, Statistic{p, r})
	}
}

func (c *Column) outcome(target pindown.Target, result *query.Result) *Outcome {
	o := &Outcome{
		Answer: Answer{Resolved: result.Resolved, Counted: result.Counted, Values: result.Values},
		Cost:   result.Cost, BytesRead: result.Bytes, Requests: result.Requests, Rounds: result.Rounds,
		Notes: result.Notes, Assumes: result.Assumes,
	}
	for _, i := range result.Read {
		if c.places[i] >= 0 {
			o.Blocks = append(o.Blocks, c.places[i])
		}
	}
	for _, g := range result.Groups {
		if c.dataset.GroupBy == "" {
			o.Answer = c.answer(target, g)
		} else {
			o.Groups = append(o.Groups, Group{c.dataset.LabelText(g.Label), g.Label.Null, c.answer(target, g)})
		}
	}
	return o
}
