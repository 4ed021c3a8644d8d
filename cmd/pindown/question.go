package main

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/column"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/plan"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// questionFlags are the flags of the commands that ask a question of a table:
// plan, run, curve, width and export. Each registers those that apply to it, and
// calls ask.
type questionFlags struct {
	target             targetFlags
	precision          precisionFlags
	budget             budgetFlag
	input              inputFlags
	column             columnFlags
	solver             solverFlags
	json, csv, timings bool
	output             string
	plot               plotFlag
}

// registerQuestion adds the flags that say what is asked.
func (f *questionFlags) registerQuestion(cmd *cobra.Command) {
	f.precision.register(cmd)
	f.target.register(cmd)
}

// registerFormats adds the flags that say how the report is printed.
func (f *questionFlags) registerFormats(cmd *cobra.Command, jsonUsage string) {
	cmd.Flags().BoolVar(&f.json, "json", false, jsonUsage)
	cmd.Flags().BoolVar(&f.csv, "csv", false, "with --by, print the table of groups as CSV")
}

// request is what differs among the commands that call ask.
type request struct {
	path        string     // of the table
	otherInputs []string   // files that no output may overwrite
	output      outputKind // what --output holds
	fetches     bool       // the answer fetches values, which can have more digits than the bounds
	keepRows    bool       // the answer needs the table's rows, and not only its items

	// answer returns a report, an error, or both if it got part of the way.
	answer func(context.Context, *question) (finding, error)

	// unanswered, if not nil, is what --json prints when a limit or an interrupt
	// leaves no report.
	unanswered any
}

// question is a table, and what is wanted of it.
type question struct {
	*input.Bounds
	*delivery
	scale  statistic.Scale
	column *column.Column // nil for a table

	target      pindown.Target
	interpolate bool
	goal        statistic.Goal
	findsWidth  bool // the goal's width is only the narrowest to try
	answerWidth float64
	options     []pindown.Option // all but the target and the solver
	solver      pindown.Option

	timings    bool
	noun       string // what an item is called
	formatCost func(float64) string
}

// ask carries out a command: it loads the table, has the question answered and
// delivers the report.
func (f *questionFlags) ask(cmd *cobra.Command, r request) error {
	q, err := f.newQuestion(cmd)
	if err != nil {
		return err
	}
	return f.deliver(cmd, r, func(ctx context.Context, d *delivery) (finding, error) {
		q.delivery = d
		d.status.set("reading")
		if err := f.load(ctx, cmd, q, r); err != nil {
			return nil, err
		}
		if err := q.setGoal(&f.precision); err != nil {
			return nil, err
		}
		if q.Groups != nil && f.budget.set {
			note(cmd, "--budget applies to each of the %s by itself", report.Plural(len(q.Groups), "group"))
		}
		result, err := r.answer(ctx, q)
		if _, isExplained := errors.AsType[groupError](err); isExplained {
			return result, err
		}
		return result, q.explain(err)
	})
}

// newQuestion returns the question that the flags ask, without its table.
func (f *questionFlags) newQuestion(cmd *cobra.Command) (*question, error) {
	target, err := f.target.target()
	if err != nil {
		return nil, err
	}
	if err := f.precision.check(); err != nil {
		return nil, usageError(cmd, err)
	}
	solver, err := f.solver.planOption()
	if err != nil {
		return nil, err
	}
	return &question{
		target: target, interpolate: f.target.interpolate, answerWidth: f.precision.answerWidth.value, solver: solver,
		findsWidth: f.precision.findsWidth, timings: f.timings, noun: "item", formatCost: decimal.Format,
	}, nil
}

// load gives the question its bounds and their scale.
func (f *questionFlags) load(ctx context.Context, cmd *cobra.Command, q *question, r request) (err error) {
	if f.column.given() {
		return f.loadColumn(ctx, cmd, q)
	}
	f.input.progress, f.input.keepRows = q.status.reading, r.keepRows
	f.input.dates, f.input.mapping = true, f.furthestMapping(q.target)
	if r.fetches {
		f.input.answersUpTo = f.input.mapping
	}
	// Places keep only the order. To stop early, interpolation needs distances too.
	if r.fetches && q.interpolate {
		f.input.answersUpTo = min(f.input.mapping, value.Origin)
	}
	q.Bounds, err = f.input.load(ctx, cmd, r.path, q.target)
	if err != nil {
		return err
	}
	q.scale, err = statistic.OnAxis(q.Axis, f.precision.thresholds, f.precision.isRelative())
	return err
}

// furthestMapping returns the last of the axis mappings that preserves the answer.
// A rank depends only on order, a mean's absolute width survives a shift of origin,
// and anything else needs the plain values.
func (f *questionFlags) furthestMapping(target pindown.Target) value.Mapping {
	switch {
	case !isTotal(target):
		return value.Places
	case target.IsMean() && !f.precision.isRelative():
		return value.Origin
	}
	return value.Plain
}

// setGoal reads the precision in the terms of the question's scale.
func (q *question) setGoal(flags *precisionFlags) (err error) {
	if q.scale.IsTime() && q.target.IsSum() {
		return errors.New("dates and times have no sum")
	}
	thresholds, coordinates := q.scale.Thresholds()
	q.goal, err = flags.goal(q.scale.IsTime(), thresholds)
	q.options = append(q.options,
		pindown.WithAnswerWidth(q.answerWidth), pindown.WithMinDelta(q.goal.Delta),
		pindown.WithThresholds(coordinates...), pindown.WithExactValues(q.scale.Exact()))
	if q.goal.IsRelative {
		q.options = append(q.options, pindown.WithRelative(q.goal.Relative))
	}
	q.options = slices.Clip(q.options) // groups add their own
	return err
}

// forPlanner converts the question for package plan, which does more than the root
// package exports.
func (q *question) forPlanner() plan.Question {
	_, thresholds := q.scale.Thresholds()
	precision := model.Precision{Delta: q.goal.Delta, Relative: q.goal.Relative, Thresholds: thresholds, Value: q.scale.Exact()}
	return plan.Question{Items: q.Items, Target: q.target, Precision: precision, InRelativeTerms: q.goal.IsRelative, AnswerWidth: q.answerWidth}
}

// writeQueries writes the rows of these items, even after an interrupt.
func (q *question) writeQueries(ctx context.Context, w io.Writer, items []int) error {
	return q.WriteRows(context.WithoutCancel(ctx), w, items)
}
