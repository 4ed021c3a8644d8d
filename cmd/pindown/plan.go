package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
)

// maxProvedGroups keeps the proofs that nobody asked for within a second, all together.
const maxProvedGroups = 16

type planCommand struct {
	questionFlags
	exact       bool
	isOneOfMany bool
}

func newPlanCommand() *cobra.Command {
	var c planCommand
	cmd := &cobra.Command{
		Use:   "plan TABLE (--delta D | --threshold T | --budget B)",
		Short: "Find the cheapest queries that guarantee a width",
		Long: `Find the cheapest set of queries after which the target is known to within
--delta, whatever the answers are, and prove that no set is cheaper. With
--threshold, they settle on which side of it the target lies. With --budget,
find the narrowest width that this budget can guarantee.

` + precisionHelp + "\n\n" + tableHelp + "\n\n" + columnHelp,
		Example: `  pindown plan sensors.csv --delta 0.5
  pindown plan sensors.csv --quantile 0.5 --quantile 0.99 --delta 2% --output fetch.csv
  pindown plan s3://logs/2026 --column latency_ms --delta 1% --output ranges.csv
  pindown plan latency.csv --quantile 0.95 --threshold 200
  pindown plan weather.csv --low temp_min --high temp_max --budget 100 --json`,
		Args: arguments(1, 1, "one table"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	c.precision.registerDelta(cmd, "the width `D` to which the target must be known")
	flags.Var(&c.budget, "budget", "the most, `B`, that the queries may cost; with --column, a size such as 50MB")
	c.precision.registerRelative(cmd, "with --budget, find the narrowest width as a share of the value")
	c.register(cmd)
	c.solver.register(cmd)
	flags.BoolVar(&c.exact, "exact", false, "prove in fractions that no plan is cheaper, however long that takes")
	flags.StringVar(&c.output, "output", "", "write the rows to query"+tableOutputHelp)
	c.plot.register(cmd, "the plan")
	c.registerFormats(cmd, "print one JSON object, with the ids of all queries")
	flags.BoolVar(&c.timings, "timings", false, "add the seconds that each step took")
	return cmd
}

func (c *planCommand) checkFlags() error {
	hasAbsoluteDelta := c.precision.delta.set && !c.precision.isRelative()
	switch {
	case c.budget.set && hasAbsoluteDelta:
		return errors.New("give either --delta, the width that you need, or --budget, the most to spend")
	case c.exact && c.budget.set:
		return errors.New("--exact proves the plan for one width; give the width that --budget finds as --delta")
	case c.exact && c.solver.gap.value > 0:
		return errExactWithGap
	case !c.budget.set && !c.precision.given():
		return errors.New("give either --delta, the width that you need, or --budget, the most to spend; or a --threshold to settle")
	case !c.budget.set && !c.precision.delta.set && c.precision.relative:
		return errors.New("--relative goes with --budget; for a relative width, give --delta 1%")
	}
	return nil
}

func (c *planCommand) run(cmd *cobra.Command, paths []string) error {
	if err := c.checkFlags(); err != nil {
		return usageError(cmd, err)
	}
	c.precision.findsWidth = c.budget.set
	return c.ask(cmd, request{paths: paths, output: tableOutput, keepRows: c.output != "", answer: c.answer})
}

func (c *planCommand) answer(ctx context.Context, q *question) (*finding.Finding, error) {
	readTime := time.Since(q.start)
	c.isOneOfMany = len(q.Parts()) > maxProvedGroups
	found, err := q.answerGroups(ctx, func(ctx context.Context, part *question) (*finding.Group, error) {
		return c.answerGroup(ctx, part, readTime)
	})
	if found == nil {
		return nil, err
	}
	queries := found.Planned()
	if g := found.Alone(); g != nil && g.Status == finding.Infeasible {
		c.output, c.plot.path = "", "" // there is no plan to write
	}
	found.Closing = func(out *report.Summary) { q.describeFullList(out, queries != nil) }
	found.After = "Where each is known to lie, before any query"
	found.Content = func(w io.Writer) error {
		return q.WriteRows(context.WithoutCancel(ctx), w, queries)
	}
	return found, err
}

func (c *planCommand) answerGroup(ctx context.Context, q *question, readTime time.Duration) (*finding.Group, error) {
	result, err := c.plan(ctx, q)
	if result == nil {
		return nil, err
	}
	var seconds *report.Seconds
	if c.timings {
		seconds = report.NewSeconds(readTime, result.Timings)
	}
	g, failed := finding.NewPlan(q.subject(), result, c.budget.limit(), seconds)
	return g, cmp.Or(failed, err)
}

func (c *planCommand) plan(ctx context.Context, q *question) (*pindown.Result, error) {
	options := pindown.Options(append(q.options, q.solver, q.status.searching("planning for "+q.subject().Count(q.Total)))...)
	switch {
	case c.budget.set:
		return pindown.PlanWithin(ctx, q.Items, q.query.Target, c.budget.value, options)
	case c.exact:
		options = pindown.Options(options, pindown.WithExact())
	case c.isOneOfMany:
		options = pindown.Options(options, pindown.WithoutProof())
	}
	return pindown.Plan(ctx, q.Items, q.query.Target, q.goal.Delta, options)
}

// describeFullList says where a plan's queries are to be had.
func (q *question) describeFullList(out *report.Summary, hasQueries bool) {
	isBounded := func(it pindown.Item) bool { return !math.IsInf(it.High-it.Low, 0) }
	if q.column != nil && hasQueries && slices.ContainsFunc(q.Items, isBounded) {
		out.Add("Online", "a plan is for the worst case; 'pindown run' lets each block guide the next, and usually reads less")
	}
	switch {
	case q.saved == "-":
	case q.saved != "":
		out.Add("Full list", "written to %s", report.Printable(q.saved))
	case hasQueries:
		out.Add("Full list", "add --output FILE for the rows as CSV, or --json for the ids")
	}
}
