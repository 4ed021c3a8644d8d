package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/store"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/remote/retry"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/source"
	"github.com/pindown-opt/pindown/source/cache"
)

type runCommand struct {
	questionFlags
	source sourceFlags
	mode   pindown.Mode
	batch  int
	loop   loopFlags

	readings *cache.Cache // or nil
}

func newRunCommand() *cobra.Command {
	var c runCommand
	cmd := &cobra.Command{
		Use:   "run (TABLE | FILE... --column C) [--delta D | --threshold T | --budget B]",
		Short: "Make the queries, or read a column, and print the answer",
		Long: `With --column, compute exact quantiles of the values in files: Parquet, CSV, TSV
or JSON Lines, plain or compressed. The arguments are files, folders, globs,
http(s):// URLs, s3:// addresses, or - for standard input. Of Parquet, only the
blocks that the answer depends on are read; --delta or --threshold reads fewer.
At a trino://, trinos:// or postgres:// address with --query, the engine does the
counting, and only a few rows come back.

Without it, TABLE has bounds: it is a file, or a postgres:// URL with --query.
run fetches values until the target is known to within --delta and each
--threshold is settled, or --budget is spent. Online, each answer guides the next
query, which is usually much cheaper than any plan. Offline, it makes the queries
of the cheapest plan, several at once.

` + precisionHelp + `

Without a source, the values are taken from the table's own value column. A
server or a command answers with a number, or with JSON such as {"value": 1.5};
a range is {"low": 1, "high": 2}, and an item with a count has a list.

However a run ends, it prints the window that it reached. With --journal, the
same command then carries on without paying for any answer twice.

With --cache and --drift, each item's bounds are its last reading, widened by
its age, and only the items that have become too old to tell are asked again.

` + exitCodeHelp,
		Example: `  pindown run logs/ --column latency_ms --quantile p50,p95,p99 --by 'day(ts)' --by service \
      --where 'status < 500 and ts >= now() - 7d' --expect-at-most 300 --plot week.png
  pindown run jobs.csv.gz --column 'finished - started' --quantile p90 --cdf 60 --csv
  pindown run trino://ann@db:8080/lake/web --query 'SELECT * FROM requests' --column latency_ms
  pindown run sensors.csv --delta 0.5
  pindown run bounds.csv --quantile p95 --threshold 200 --source truth.csv --source-column reading
  pindown run bounds.csv --delta 1 --batch 16 --journal answers.journal \
      --source 'https://meters.example/{id}' --source-header 'Authorization: Bearer ${TOKEN}'
  pindown run sensors.csv --source 'http://127.0.0.1:8080/{id}' --cache readings.db \
      --drift 0.05/min --delta 0.3 --every 1m
  pindown run bounds.csv --budget 500 --source-command './measure -- {id}'
  pindown run postgres:///plant --query 'SELECT id, low, high, cost FROM cache' --delta 1 \
      --source-query 'SELECT reading FROM meters WHERE id = $1'`,
		Args: arguments(1, 1, "one table"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	c.precision.registerDelta(cmd, "stop when the window is at most `D` wide")
	flags.Var(&c.budget, "budget", "spend at most `B`, the journal's answers included; with --column, a size such as 50MB")
	c.source.register(cmd)
	c.register(cmd)
	c.loop.register(cmd)
	flags.StringVar(&c.precision.atMost, "expect-at-most", "", "exit with 6 unless every statistic of every group is at most `T`")
	flags.StringVar(&c.precision.above, "expect-above", "", "exit with 6 unless every statistic of every group is above `T`")
	flags.StringArrayVar(&c.target.cdf, "cdf", nil, "with --column, count the values that are at most `X`; repeatable")
	choiceVar(cmd, &c.mode, "mode", map[string]pindown.Mode{"online": pindown.Online, "offline": pindown.Offline}, "the `MODE`: online (the default) or offline")
	flags.IntVar(&c.batch, "batch", 0, "ask up to `N` items at a time (default: 1 online, the whole plan offline)")
	c.registerFormats(cmd, "print the result as one JSON object")
	flags.StringVar(&c.output, "output", "", "write the rows that were queried or, with --by, the table of groups"+tableOutputHelp)
	c.plot.register(cmd, "the window against the spending, a column's blocks, or the groups, over time if a key is one,")
	flags.BoolVar(&c.timings, "timings", false, "add the seconds that each step took")
	c.solver.register(cmd)
	return cmd
}

func (c *runCommand) isOffline() bool { return c.mode == pindown.Offline }

// checkFlags refuses flags that contradict each other, or do nothing, before anything is spent.
func (c *runCommand) checkFlags(cmd *cobra.Command, path string) error {
	var idle error
	if !c.isOffline() && !slices.ContainsFunc(c.target.parts, isTotal) {
		idle = refuse(cmd, "backend no-presolve gap", "needs --mode offline: an online run for a rank solves no program")
	}
	if c.target.cdf != nil && c.target.parts == nil {
		const needStatistic = "delta threshold expect-at-most expect-above mode plot"
		idle = cmp.Or(idle, refuse(cmd, needStatistic, "is for a statistic, and --cdf alone asks for none; add --quantile"))
	}
	switch {
	case len(c.columns.names) > 1 && c.isOffline():
		return errors.New("--mode offline plans for one --column")
	case idle != nil || c.columns.given():
		return idle
	case !c.precision.given() && !c.budget.set:
		return errors.New("give --delta, --budget or both, or a --threshold to settle; for the values in a file's column, give --column")
	case c.batch < 1 && cmd.Flags().Changed("batch"):
		return errors.New("--batch must be at least 1")
	}
	if err := c.source.resolve(cmd, path); err != nil {
		return err
	}
	return c.checkKeeping(cmd, path)
}

func (c *runCommand) run(cmd *cobra.Command, paths []string) (err error) {
	if err := c.checkFlags(cmd, paths[0]); err != nil {
		return usageError(cmd, err)
	}
	kept := append(strings.Fields(c.source.command), c.source.address, paths[0])
	if err := protect(cmd, kept, c.source.journal, c.cache.path); err != nil {
		return err
	}
	answer := c.read
	if c.columns.given() {
		c.precision.isExactByDefault = true
		c.columns.requests = &store.Options{Policy: retry.Policy{Timeout: c.source.options.Timeout, Retries: c.source.options.Retries}, Headers: c.source.headers}
	} else {
		c.precision.findsWidth = !c.precision.given()
		answer = c.fetch
	}
	valuesAreInQuery := c.source.kind == fromOwnTable && c.input.query != ""
	r := request{
		paths: paths, otherInputs: append(kept, c.source.journal), output: tableOutput,
		fetches: true, rereads: c.source.kind == fromOwnTable, keepRows: valuesAreInQuery || (c.output != "" && c.selection.by == nil),
		answer: func(ctx context.Context, q *question) (*finding.Finding, error) {
			found, err := answer(ctx, cmd, q)
			if found == nil {
				return nil, err
			}
			return found, slices.MaxFunc([]error{err, found.Judge(c.precision.gates())}, bySeverity)
		},
	}
	if c.loop.interval > 0 {
		err = c.repeat(cmd, r)
	} else {
		err = c.ask(cmd, r)
	}
	if c.readings != nil {
		err = cmp.Or(err, c.readings.Close())
	}
	return err
}

// fetch answers the question from a table of bounds, and a source of their values.
func (c *runCommand) fetch(ctx context.Context, cmd *cobra.Command, q *question) (*finding.Finding, error) {
	// Run validates too, but nothing should be spent or journalled on a table that will have to change.
	if _, err := forEachGroup(ctx, q, validate); err != nil {
		return nil, err
	}
	sources, err := c.source.open(ctx, cmd, q, c.inFlight())
	if err != nil {
		return nil, err
	}
	defer sources.close()
	if err := c.openCache(q, sources); err != nil {
		return nil, err
	}

	readTime := time.Since(q.start)
	found, err := q.answerGroups(ctx, func(ctx context.Context, part *question) (*finding.Group, error) {
		return c.fetchGroup(ctx, part, sources, readTime)
	})
	if q.Axis.Rounded() > 0 {
		note(cmd, "some of the source's values have more digits than can be held beside the bounds, and had to be rounded")
	}
	if found == nil {
		return nil, err
	}
	found.After = "Where each is known to lie, after the queries"
	if g := found.Alone(); g != nil {
		found.Content = g.Detail.(*tableRun).writeAnswers
	}
	return found, err
}

func validate(ctx context.Context, q *question) (*int64, error) {
	values, err := model.Validate(ctx, q.Items)
	if err == nil && !isTotal(q.query.Target) {
		_, err = q.query.Target.Ranks(values)
	}
	if err != nil {
		return nil, err
	}
	return &values, nil
}

// inFlight returns the most queries that a source gets at a time, from all groups together.
func (c *runCommand) inFlight() int {
	const offlineDefault, most = 8, 256 // those of pindown.Run
	if c.batch == 0 && c.isOffline() {
		return offlineDefault
	}
	return min(max(c.batch, 1), most)
}

func (c *runCommand) fetchGroup(ctx context.Context, q *question, sources *supply, readTime time.Duration) (*finding.Group, error) {
	began := time.Now()
	if err := c.completeGoal(ctx, q); err != nil {
		return nil, err
	}
	r := &tableRun{question: q, skips: c.source.skipsFailures, progress: runProgress{keepHistory: c.plot.path != "" && !q.isGrouped()}}
	options := append(c.runOptions(q, r), pindown.Options(q.options...))
	if c.isOffline() || isTotal(q.query.Target) {
		options = append(options, q.solver)
	}
	if j := sources.journal; j != nil {
		options, r.resumed = append(options, j.RunOptions(q.Keys...)...), j.Resumed(q.Keys...).Count
	}
	values := sources.of(q.Bounds)
	options = append(options, q.status.searchingWhile(func() (string, bool) { return r.progress.describe(q.goal, c.budget.amount) }))
	outcome, err := c.runGroup(ctx, r, values, options)
	_, sourceFailed := errors.AsType[*pindown.SourceError](err)
	switch {
	case outcome == nil && sourceFailed: // before any query, so an earlier answer is at fault
		return nil, fmt.Errorf("cannot use the journal %s: %s", c.source.journal, errorMessage(q.explain(err)))
	case outcome == nil:
		return nil, err
	case sourceFailed:
		err = exitError{exitSource, err}
	}
	r.outcome = outcome
	r.attempts = len(outcome.Answers) - r.resumed + len(outcome.Failures) // a table is asked once
	if remote, ok := values.(*source.Remote); ok {
		r.attempts = cmp.Or(remote.Attempts(), r.attempts)
	}
	r.end = q.ending(q.explain(err), readTime, readTime+time.Since(began), outcome.Timings)
	var failed error
	if r.now, failed = q.subject().Answer(outcome.Values, outcome.Windows, outcome.ExactWindow); failed != nil {
		return nil, failed
	}
	r.now.Resolved = outcome.Resolved
	return &finding.Group{Group: &dataset.Group{Answer: r.now}, Status: runStatus(err), Cost: outcome.Cost, Detail: r}, r.withViolation(err)
}

// completeGoal gives a run that has only a budget the width that querying
// everything guarantees.
func (c *runCommand) completeGoal(ctx context.Context, q *question) (err error) {
	if c.precision.given() {
		return nil
	}
	if c.precision.answerWidth.value == 0 || !isTotal(q.query.Target) {
		q.goal.Delta = c.precision.answerWidth.value
		return nil
	}
	everything := make([]int, len(q.Items))
	for i := range everything {
		everything[i] = i
	}
	q.goal.Delta, err = pindown.Guarantee(ctx, q.Items, q.query.Target, everything, q.options...)
	return err
}

func (c *runCommand) runOptions(q *question, r *tableRun) []pindown.RunOption {
	isWatched := q.status.Visible() || r.progress.keepHistory
	options := []pindown.RunOption{
		pindown.WithMode(c.mode), pindown.WithBatch(c.batch),
		pindown.WithProgress(r.progress.add), pindown.WithProgressEvery(c.progressInterval(isWatched)),
	}
	if r.skips {
		options = append(options, pindown.WithSkipOnFailure())
	}
	if c.budget.set {
		options = append(options, pindown.WithBudget(c.budget.value))
	}
	return options
}

// progressInterval returns the number of answers between two reports of progress.
// A report looks up the window of every rank, so more ranks get fewer
// reports. If nobody watches, only the first and the last are needed.
func (c *runCommand) progressInterval(isWatched bool) int {
	const windowsPerAnswer = 4
	if !isWatched {
		return math.MaxInt
	}
	return 1 + len(c.target.parts)/windowsPerAnswer
}
