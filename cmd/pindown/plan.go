package main

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
)

func init() { commands = append(commands, newPlanCommand) }

type planCommand struct {
	question      questionFlags
	solver        solverFlags
	delta, budget amount
	json, timings bool
	output        string
}

func newPlanCommand() *cobra.Command {
	var c planCommand
	cmd := &cobra.Command{
		Use:   "plan TABLE (--delta D | --budget B)",
		Short: "Find the cheapest queries that guarantee a width",
		Long: `Find the cheapest set of queries after which the target is known to within
--delta, whatever the answers are, and prove that no set is cheaper. With
--budget, find the narrowest width that so much can guarantee.

` + tableHelp,
		Example: `  pindown plan sensors.csv --delta 0.5
  pindown plan sensors.csv --quantile 0.5 --quantile 0.99 --delta 2 --output fetch.csv
  pindown plan weather.csv --low temp_min --high temp_max --budget 100 --json`,
		Args: arguments(1, 1, "one table"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(&c.delta, "delta", "the width `D` to which the target must be known")
	flags.Var(&c.budget, "budget", "the most, `B`, that the queries may cost")
	c.question.register(cmd)
	c.solver.register(cmd)
	flags.StringVar(&c.output, "output", "", "write the rows to query to `FILE` as CSV; - is standard output")
	flags.BoolVar(&c.json, "json", false, "print one JSON object, with the ids of all queries")
	flags.BoolVar(&c.timings, "timings", false, "add the seconds that each step took")
	return cmd
}

func (c *planCommand) run(cmd *cobra.Command, path string) error {
	switch {
	case c.delta.set == c.budget.set:
		return usageError(cmd, errors.New("give either --delta, the width that you need, or --budget, the most to spend"))
	case c.json && c.output == "-":
		return usageError(cmd, errors.New("--json and --output - would both write to standard output"))
	}
	options, err := c.solver.options()
	if err != nil {
		return err
	}
	ctx, cancel := c.solver.limit(cmd)
	defer cancel()

	start := time.Now()
	q, err := c.question.load(ctx, cmd, path, c.output != "")
	if err != nil {
		return stoppedEarly(cmd, c.json, err)
	}
	report := planReport{question: q, budget: c.budget}
	read := time.Since(start)

	options = append(options, q.options...)
	if c.budget.set {
		report.Result, err = pindown.PlanWithin(ctx, q.items, q.target, c.budget.value, options...)
	} else {
		report.Result, err = pindown.Plan(ctx, q.items, q.target, c.delta.value, options...)
	}
	if report.Result == nil {
		return stoppedEarly(cmd, c.json, q.Locate(err))
	}
	if c.timings {
		report.seconds = newSecondsJSON(read, report.Timings)
	}
	if printErr := c.deliver(cmd, report); printErr != nil {
		return printErr
	}
	return err
}

func (c *planCommand) deliver(cmd *cobra.Command, report planReport) error {
	if c.output != "" && report.Status != backends.Infeasible {
		// The best plan so far is still written after an interrupt.
		ctx := context.WithoutCancel(cmd.Context())
		if err := writeOutput(cmd, c.output, func(w io.Writer) error { return report.writeRows(ctx, w, report.Queries) }); err != nil {
			return err
		}
	}
	switch {
	case c.json:
		return report.writeJSON(cmd.OutOrStdout())
	case c.output == "-":
		return report.summary("standard output").print(cmd.ErrOrStderr())
	}
	return report.summary(c.output).print(cmd.OutOrStdout())
}
