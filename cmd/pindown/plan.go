package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
)

type planCommand struct {
	questionFlags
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
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	c.precision.registerDelta(cmd, "the width `D` to which the target must be known")
	flags.Var(&c.budget, "budget", "the most, `B`, that the queries may cost; with --column, a size such as 50MB")
	c.precision.registerRelative(cmd, "with --budget, find the narrowest width as a share of the value")
	c.registerQuestion(cmd)
	c.registerColumn(cmd)
	c.input.register(cmd)
	c.solver.register(cmd)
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
	case !c.budget.set && !c.precision.given():
		return errors.New("give either --delta, the width that you need, or --budget, the most to spend; or a --threshold to settle")
	case !c.budget.set && !c.precision.delta.set && c.precision.relative:
		return errors.New("--relative goes with --budget; for a relative width, give --delta 1%")
	}
	return nil
}

func (c *planCommand) run(cmd *cobra.Command, path string) error {
	if err := c.checkFlags(); err != nil {
		return usageError(cmd, err)
	}
	c.precision.findsWidth = c.budget.set
	return c.ask(cmd, request{path: path, output: tableOutput, keepRows: c.output != "", answer: c.answer})
}

func (c *planCommand) answer(ctx context.Context, q *question) (finding, error) {
	readTime := time.Since(q.start)
	result, err := q.answerParts(ctx, func(ctx context.Context, part *question) (partReport, error) {
		return c.answerPart(ctx, part, readTime)
	})
	grouped, isGrouped := result.(*groupsReport)
	if !isGrouped {
		return result, err
	}
	grouped.isPlan = true
	return groupPlansReport{grouped, q}, err
}

func (c *planCommand) answerPart(ctx context.Context, q *question, readTime time.Duration) (partReport, error) {
	result, err := c.plan(ctx, q)
	if result == nil {
		return nil, err
	}
	known, failed := q.scale.Known(q.target, result.Values, result.Windows)
	if failed != nil {
		return nil, failed
	}
	problem := problemReport{question: q, Result: result, known: known}
	if c.timings {
		problem.seconds = report.NewSeconds(readTime, result.Timings)
	}
	if result.Status == backends.Infeasible {
		return problem, err
	}
	if len(result.Queries) == 0 {
		problem.known = known.WithWidth(result.Width)
	}
	return planReport{problem, c.budget.amount}, err
}

func (c *planCommand) plan(ctx context.Context, q *question) (*pindown.Result, error) {
	options := append(q.options, q.solver, q.status.searching("planning for "+report.Plural(q.Total, q.noun)))
	if c.budget.set {
		return pindown.PlanWithin(ctx, q.Items, q.target, c.budget.value, options...)
	}
	return pindown.Plan(ctx, q.Items, q.target, q.goal.Delta, options...)
}
