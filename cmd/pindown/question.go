package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pindown-opt/pindown/cmd/internal/terminal"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/plan"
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
	hide   func(string) string // masks the secrets in a message that is part of a report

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
	q.hide = cmd.Root().ErrOrStderr().(*terminal.Writer).Hide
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
	q := &question{questionFlags: f, query: dataset.Query{Of: expressions(f.columns.names), CDF: report.Map(f.target.cdf, value.FromText)}}
	var errTarget, errPrecision, errSolver error
	q.query.Target, errTarget = f.target.target()
	q.query.CDFOnly = len(f.target.parts) == 0 && len(f.target.cdf) > 0
	q.query.Precision, errPrecision = f.precision.precision()
	q.solver, errSolver = f.solver.planOption()
	return q, cmp.Or(errTarget, errPrecision, errSolver, f.input.resolveHeader(), f.cache.check(cmd), f.selection.apply(cmd, &q.query))
}

// goalFor returns what is asked of values of a type.
func (q *question) goalFor(t value.Type) (report.Goal, error) {
	if err := q.precision.checkUnits(t.Kind); err != nil {
		return report.Goal{}, err
	}
	p, err := q.query.For(t)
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

func (q *question) subject() finding.Subject {
	return finding.Subject{Bounds: q.Bounds, Column: q.column, Query: &q.query, Goal: q.goal}
}
