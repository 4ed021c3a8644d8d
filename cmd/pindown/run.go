package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/internal/chart"
	"github.com/pindown-opt/pindown/model"
)

func init() { commands = append(commands, newRunCommand) }

var runModes = map[string]pindown.Mode{"online": pindown.Online, "offline": pindown.Offline}

type runFlags struct {
	input                      inputFlags
	target                     targetFlags
	solver                     solverFlags
	source                     sourceFlags
	delta, budget, answerWidth amount
	mode                       string
	batch                      int
	journal, output, plot      string
	json, timings              bool
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run TABLE (--delta D | --budget B) [--source WHERE]",
		Short: "Make the queries and print the answer",
		Long: `Run fetches values until the target is known to within --delta, or --budget is
spent. With --budget alone it narrows the window as far as that goes.

Online, each answer guides the next query, which is usually much cheaper than
any plan. Offline, run makes the queries of the cheapest plan, several at once.

TABLE is a file of bounds, or a postgres:// URL with --query. Without a source,
the values are taken from the table's own value column. A server or a command
answers with a number, or with JSON such as {"value": 1.5}; a range is
{"low": 1, "high": 2}, and an item with a count has a list.

However a run ends, it prints the window that it reached. With --journal, the
same command then carries on without paying for any answer twice.

` + exitCodeHelp,
		Example: `  pindown run sensors.csv --delta 0.5
  pindown run bounds.csv --delta 1 --source truth.csv --source-column reading
  pindown run bounds.csv --delta 1 --batch 16 --journal answers.journal \
      --source 'https://meters.example/{id}' --source-header 'Authorization: Bearer ${TOKEN}'
  pindown run bounds.csv --budget 500 --source-command './measure -- {id}'
  pindown run postgres:///plant --query 'SELECT id, low, high, cost FROM cache' --delta 1 \
      --source-query 'SELECT reading FROM meters WHERE id = $1'`,
		Args: arguments(1, 1, "one table"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(&f.delta, "delta", "stop when the window is at most `D` wide")
	flags.Var(&f.budget, "budget", "spend at most `B`, the journal's answers included")
	f.target.register(cmd)
	flags.Var(&f.answerWidth, "answer-width", "a query returns a range of at most the width `W`, not a point")
	f.source.register(cmd)
	flags.StringVar(&f.mode, "mode", "online", "the `MODE`: online or offline")
	flags.IntVar(&f.batch, "batch", 0, "ask up to `N` items at a time (default: 1 online, the whole plan offline)")
	flags.StringVar(&f.journal, "journal", "", "record each answer in `FILE`, and resume from it")
	flags.BoolVar(&f.json, "json", false, "print the result as one JSON object")
	flags.StringVar(&f.output, "output", "", "write the rows that were queried to `FILE` as CSV")
	flags.StringVar(&f.plot, "plot", "", "draw the window against the spending in `FILE`, an .svg or a .png")
	flags.BoolVar(&f.timings, "timings", false, "show where the time went")
	f.input.register(cmd)
	f.solver.register(cmd)
	completeWith(cmd, "mode", "online", "offline")
	return cmd
}

// check refuses flags that contradict each other, before anything is spent.
func (f *runFlags) check(cmd *cobra.Command, path string, target pindown.Target) error {
	mode, known := runModes[f.mode]
	_, noFormat := chart.FormatOf(f.plot)
	plans := mode == pindown.Offline || target.IsSum() || target.IsMean()
	switch {
	case !f.delta.set && !f.budget.set:
		return errors.New("give --delta, --budget or both")
	case !known:
		return fmt.Errorf("--mode %q is neither online nor offline", f.mode)
	case f.batch < 1 && cmd.Flags().Changed("batch"):
		return errors.New("--batch must be at least 1")
	case f.journal == "-":
		return errors.New("--journal needs a file")
	case f.output == "-" && f.plot == "-", f.json && (f.output == "-" || f.plot == "-"):
		return errors.New("only one of --json, --output - and --plot - can have standard output")
	case f.plot != "" && noFormat != nil:
		return noFormat
	case sameFile(f.journal, f.output) || sameFile(f.journal, f.plot):
		return errors.New("the journal would be overwritten; give each file its own name")
	case f.solver.backend != autoBackend && !plans:
		note(cmd, "an online run for a rank solves no program, so --backend has no effect without --mode offline")
	}
	return f.source.settle(path)
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	absoluteA, _ := filepath.Abs(a)
	absoluteB, _ := filepath.Abs(b)
	return a != "" && absoluteA == absoluteB || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func (f *runFlags) run(cmd *cobra.Command, path string) error {
	target, err := f.target.target()
	if err != nil {
		return err
	}
	if err := f.check(cmd, path, target); err != nil {
		return usageError(cmd, err)
	}
	ctx, cancel := f.solver.limit(cmd)
	defer cancel()

	r := &runReport{target: target, delta: f.delta.value}
	r.err = f.carryOut(ctx, cmd, path, r)
	if r.outcome == nil && exitCode(r.err) != exitStopped {
		return r.err
	}
	if err := f.print(cmd, r); err != nil {
		return errors.Join(err, r.err)
	}
	return r.err
}

// carryOut fills in the report, as far as it gets.
func (f *runFlags) carryOut(ctx context.Context, cmd *cobra.Command, path string, r *runReport) error {
	start := time.Now()
	options, err := f.options()
	if err != nil {
		return err
	}
	if path, err = f.source.prepare(cmd, path); err != nil {
		return err
	}
	if err := f.load(ctx, cmd, path, r); err != nil {
		return err
	}
	source, err := f.source.open(ctx, cmd, &f.input, r.in, path, f.answerWidth.value)
	if err != nil {
		return err
	}
	if connected, ok := source.(interface{ Close() }); ok {
		defer connected.Close()
	}
	if f.journal != "" {
		journal, resume, err := openJournal(ctx, cmd, f.journal, r.in.items)
		if err != nil {
			return err
		}
		defer journal.Close()
		options, r.resumed = append(options, resume...), len(journal.Entries)
	}
	read := time.Since(start)

	stop := r.history.show(cmd.ErrOrStderr(), r.delta, f.budget)
	r.outcome, err = pindown.Run(ctx, r.in.items, r.target, r.delta, source, append(options, pindown.WithProgress(r.history.add))...)
	stop()
	if f.timings && r.outcome != nil {
		t := r.outcome.Timings
		r.seconds = &runSecondsJSON{newSecondsJSON(read, t), (time.Since(start) - read - t.Model - t.Solve - t.Verify).Seconds()}
	}
	return f.classify(err, r)
}

func (f *runFlags) options() ([]pindown.Option, error) {
	options, err := f.solver.options()
	options = append(options, pindown.WithMode(runModes[f.mode]), pindown.WithBatch(f.batch), pindown.WithAnswerWidth(f.answerWidth.value))
	if f.budget.set {
		options = append(options, pindown.WithBudget(f.budget.value))
	}
	return options, err
}

// load reads the bounds and checks them, so that no journal is started for a
// table that will have to change.
func (f *runFlags) load(ctx context.Context, cmd *cobra.Command, path string, r *runReport) (err error) {
	keepRows := f.output != "" || f.source.kind == fromOwnTable && f.input.query != ""
	if r.in, err = f.input.load(ctx, cmd, path, r.target, keepRows); err != nil {
		return err
	}
	if _, err := model.Validate(ctx, r.in.items); err != nil {
		return r.in.Locate(err)
	}
	if !f.delta.set {
		r.delta, err = finestWidth(ctx, r.in.items, r.target, f.answerWidth.value)
	}
	return err
}

// finestWidth returns the width that querying everything guarantees.
func finestWidth(ctx context.Context, items []pindown.Item, target pindown.Target, answerWidth float64) (float64, error) {
	if answerWidth == 0 || !target.IsSum() && !target.IsMean() {
		return answerWidth, nil
	}
	total, err := model.NewTotal(ctx, items, target)
	if err != nil {
		return 0, err
	}
	everything := make([]int, len(items))
	for i := range everything {
		everything[i] = i
	}
	return total.Width(ctx, everything, answerWidth)
}

// classify gives the errors of a run their exit codes.
func (f *runFlags) classify(err error, r *runReport) error {
	_, fromSource := errors.AsType[*pindown.SourceError](err)
	switch {
	case fromSource && r.outcome == nil:
		return fmt.Errorf("cannot use the journal %s: %s", f.journal, packagePrefix.ReplaceAllString(err.Error(), ""))
	case fromSource:
		return exitError{exitSource, err}
	case errors.Is(err, pindown.ErrBudgetSpent):
		return exitError{exitStopped, err}
	}
	return err
}

// print shows the result before it writes any file, so that a file that cannot
// be written does not take with it what has been paid for.
func (f *runFlags) print(cmd *cobra.Command, r *runReport) (err error) {
	switch {
	case f.json:
		err = r.writeJSON(cmd.OutOrStdout())
	case f.output == "-" || f.plot == "-":
		err = r.writeSummary(cmd.ErrOrStderr())
	default:
		err = r.writeSummary(cmd.OutOrStdout())
	}
	if r.outcome != nil && f.output != "" {
		err = cmp.Or(err, writeOutput(cmd, f.output, func(w io.Writer) error {
			return r.in.writeRows(context.WithoutCancel(cmd.Context()), w, r.outcome.Queries)
		}))
	}
	if r.outcome != nil && f.plot != "" {
		format, _ := chart.FormatOf(f.plot) // checked at the start
		err = cmp.Or(err, writeOutput(cmd, f.plot, func(w io.Writer) error { return r.chart().Write(w, format) }))
	}
	return err
}
