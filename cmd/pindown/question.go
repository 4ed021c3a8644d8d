package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/plan"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/cache"
)

// questionFlags are the flags of the commands that ask about values: plan, run,
// curve, width and export. Each registers those that apply to it, and calls ask.
type questionFlags struct {
	target    targetFlags
	precision precisionFlags
	budget    budgetFlag
	selection selectionFlags
	input     inputFlags
	cache     cacheFlags
	columns   columnFlags
	solver    solverFlags
	outputFlags

	loopStart time.Time // when --every began, or zero
}

// register adds the flags that all these commands have.
func (f *questionFlags) register(cmd *cobra.Command) {
	f.precision.register(cmd)
	f.target.register(cmd)
	f.selection.register(cmd)
	f.registerColumn(cmd)
	f.input.register(cmd)
	f.cache.register(cmd)
}

// request is what differs among the commands that call ask.
type request struct {
	paths       []string   // of the table, or of a column's files
	otherInputs []string   // files that no output may replace
	output      outputKind // what --output holds
	fetches     bool       // the answer needs values, and not only their bounds
	keepRows    bool       // the answer needs the table's rows, and not only its items
	rereads     bool       // the answer reads the table again

	// print, if not nil, stands in for the report as text or CSV, and a stop prints none.
	print func(io.Writer, *finding.Finding) error

	// answer returns a finding, an error, or both if it got part of the way.
	answer func(context.Context, *question) (*finding.Finding, error)
}

// question is an input, and what is wanted of it.
type question struct {
	*questionFlags
	query  dataset.Query
	start  time.Time // when the reading began
	status *statusLine

	// Bounds are the items: a table's rows, a column's blocks, or one group of either.
	// A run on a column needs none.
	*input.Bounds
	column *input.Column                 // nil for a table
	path   string                        // where a table can be read again
	fleets map[*input.Bounds]cache.Fleet // of each part, with --cache

	goal    report.Goal
	options []pindown.Option // the goal, for the library
	solver  pindown.Option
}

// ask carries out a command: it loads the input, has the question answered within
// --timeout, writes the files and prints the report.
func (f *questionFlags) ask(cmd *cobra.Command, r request) error {
	q, err := f.newQuestion(cmd)
	if err != nil {
		return usageError(cmd, err)
	}
	r.otherInputs = append(slices.Clip(r.otherInputs), f.cache.path)
	stream, err := f.prepare(cmd, r)
	if err != nil {
		return err
	}
	defer f.columns.limitMemory()()
	q.start, q.status = time.Now(), showStatus(cmd)
	defer q.status.stop()
	ctx, cancel := f.solver.limit(cmd)
	defer cancel()

	var found *finding.Finding
	if err = q.load(ctx, cmd, r); err == nil {
		found, err = r.answer(ctx, q)
	}
	if q.column != nil {
		defer q.column.Close()
	}
	if found != nil {
		return q.deliver(cmd, found, stream, r.print, err)
	}
	q.status.stop()
	if f.json && exitCode(err) == exitStopped && r.print == nil {
		return errors.Join(err, report.WriteJSON(stream, q.unanswered(r.fetches)))
	}
	return err
}

// newQuestion returns the question that the flags ask, without its input.
func (f *questionFlags) newQuestion(cmd *cobra.Command) (*question, error) {
	q := &question{questionFlags: f, query: dataset.Query{Of: expressions(f.columns.names), CDF: texts(f.target.cdf)}}
	var errTarget, errPrecision, errSolver error
	q.query.Target, errTarget = f.target.target()
	q.query.CDFOnly = len(f.target.parts) == 0 && len(f.target.cdf) > 0
	q.query.Precision, errPrecision = f.precision.precision()
	q.solver, errSolver = f.solver.planOption()
	return q, cmp.Or(errTarget, errPrecision, errSolver, f.cache.check(cmd), f.selection.apply(cmd, &q.query))
}

// load opens the input, and reads the precision in the type of its values.
func (q *question) load(ctx context.Context, cmd *cobra.Command, r request) (err error) {
	if q.column, err = q.openColumn(ctx, cmd, r); err != nil {
		return err
	}
	switch {
	case q.column == nil:
		q.status.set("reading")
		q.input.progress, q.input.keepRows = q.status.reading, r.keepRows
		q.input.dates, q.input.mapping = true, value.Places
		if r.fetches {
			q.input.answersUpTo = q.input.mapping
		}
		// Places keep only the order. To stop early, interpolation needs distances too.
		if r.fetches && q.target.interpolate {
			q.input.answersUpTo = value.Origin
		}
		if err = q.loadTable(ctx, cmd, r); err == nil {
			err = q.setGoal(value.Type{Kind: q.Axis.Kind(), Zone: q.query.Zone})
		}
	case !r.fetches:
		var notes []string
		notes, err = q.takeBlocks()
		noteAll(cmd, notes)
		q.columns.memoryForWork(cmd)
	}
	if err == nil && q.isGrouped() && q.budget.set {
		scope := "all groups together, since they may share blocks"
		if q.Bounds != nil {
			scope = fmt.Sprintf("each of the %s by itself", report.Plural(len(q.Groups), "group"))
		}
		note(cmd, "--budget applies to %s", scope)
	}
	return err
}

// loadTable reads the bounds, and what --cache needs beside them.
func (q *question) loadTable(ctx context.Context, cmd *cobra.Command, r request) (err error) {
	q.path = r.paths[0]
	if q.cache.given() {
		// Drift is added to the values themselves.
		q.input.boundsOptional, q.input.mapping, q.input.answersUpTo = true, value.Plain, value.Plain
		if pgpool.IsAddress(q.path) && q.input.query != "" {
			err = q.input.copyQuery(ctx, q.path)
		}
	}
	if err == nil && (r.rereads || q.cache.given()) {
		q.path, err = q.input.keepPipe(cmd, q.path)
	}
	if err == nil {
		q.Bounds, err = q.input.load(ctx, cmd, q.path, q.query)
	}
	if err == nil && q.cache.given() {
		err = q.loadFleets(ctx, cmd, r.fetches)
	}
	return err
}

// goalFor returns what is asked of values of a type.
func (q *question) goalFor(t value.Type) (report.Goal, error) {
	if err := q.precision.checkUnits(t.Kind); err != nil {
		return report.Goal{}, err
	}
	p, err := q.query.Precision.For(t)
	return report.Goal{Type: t, Precision: p, IsRelative: q.precision.isRelative()}, err
}

// setGoal states the goal for the library, in the coordinates of the bounds.
func (q *question) setGoal(t value.Type) (err error) {
	if t.Kind.OnCalendar() && q.query.Target.IsSum() {
		return errors.New("dates and times have no sum")
	}
	if q.goal, err = q.goalFor(t); err != nil {
		return err
	}
	p := q.forPlanner().Precision
	q.options = []pindown.Option{
		pindown.WithAnswerWidth(q.precision.answerWidth.value), pindown.WithMinDelta(p.Delta),
		pindown.WithThresholds(p.Thresholds...), pindown.WithExactValues(p.Value),
	}
	if q.goal.IsRelative {
		q.options = slices.Clip(append(q.options, pindown.WithRelative(p.Relative))) // groups add their own
	}
	return nil
}

// forPlanner converts the question for package plan, which does more than the root
// package exports.
func (q *question) forPlanner() plan.Question {
	p := model.Precision{Delta: q.goal.Delta, Relative: q.goal.Relative, Value: q.Axis.Exact(q.goal.IsRelative || isTotal(q.query.Target))}
	for _, threshold := range q.goal.Thresholds {
		p.Thresholds = append(p.Thresholds, q.Axis.Threshold(threshold))
	}
	return plan.Question{Items: q.Items, Target: q.query.Target, Precision: p, InRelativeTerms: q.goal.IsRelative, AnswerWidth: q.precision.answerWidth.value}
}

// locate returns what the windows of a plan or a run say of the target, in the input's
// own values. total is the window of a sum or a mean.
func (q *question) locate(values int64, windows []model.Window, total *model.ExactRange) (dataset.Answer, error) {
	exact := report.Map(windows, func(w model.Window) dataset.Window {
		if total != nil {
			return dataset.Window{Range: q.goal.Round(*total, w.Range)}
		}
		return dataset.Window{Rank: w.Rank, Range: q.Axis.Range(w.Range)}
	})
	return dataset.NewAnswer(q.query.Target, values, !q.Uncounted, exact)
}

// describeRange words where a statistic lies. width is that of the widest, before any rounding.
func (q *question) describeRange(s dataset.Statistic, width float64) string {
	if !isTotal(s.Target) {
		width = s.Width()
	}
	return q.goal.Range(s.Range, width)
}

// putBounds writes what a group's object says of its items.
func (q *question) putBounds(j *report.JSON) {
	j.PutIf(q.CountColumn() != "", "count_column", q.CountColumn())
	if q.column != nil {
		finding.PutValues(j, dataset.Answer{Values: q.Values, Counted: !q.Uncounted})
	}
	if q.isGrouped() {
		q.Members(j)
	}
}

// explain restates an error of the library in the input's terms: with the file and
// line of an item, and with values in place of coordinates.
func (q *question) explain(err error) error {
	failure, sourceFailed := errors.AsType[*pindown.SourceError](err)
	switch answerWidth := q.precision.answerWidth.value; {
	case q.Axis.IsIdentity():
	case sourceFailed:
		it := failure.Item
		return rewordedError{fmt.Sprintf("item %q, with bounds [%s, %s]: %s", it.ID, q.Axis.Format(it.Low), q.Axis.Format(it.High), q.reason(failure)), err}
	case errors.Is(err, pindown.ErrInfeasible) && answerWidth > 0:
		const tooWide = "no queries are sure to give what is wanted when an answer may be %s wide: %v"
		return rewordedError{fmt.Sprintf(tooWide, q.goal.Kind.FormatWidth(answerWidth), q.goal), err}
	}
	return q.Locate(err)
}

// reason says why a query failed.
func (q *question) reason(failure *pindown.SourceError) string {
	type badAnswer interface {
		Describe(value, width func(float64) string) string
	}
	if bad, ok := failure.Err.(badAnswer); ok {
		return bad.Describe(q.Axis.Format, q.goal.Kind.FormatWidth)
	}
	return failure.Err.Error()
}

func (q *question) isGrouped() bool { return len(q.query.By) > 0 }

// count says "5 items", or "5 blocks".
func (q *question) count(n int) string {
	switch {
	case q.column == nil:
		return report.Plural(n, "item")
	case q.query.Where.IsZero():
		return report.Plural(n, "block")
	}
	return report.Plural(n, "selected block") // the others are not among the items
}

func (q *question) formatCost(cost float64) string {
	if q.column != nil {
		return report.Size(cost)
	}
	return decimal.Format(cost)
}
