package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
)

type curveCommand struct {
	questionFlags
	points int
}

func newCurveCommand() *cobra.Command {
	var c curveCommand
	cmd := &cobra.Command{
		Use:   "curve TABLE",
		Short: "Show what each width costs",
		Long: `Show the cost of the cheapest plan at evenly spaced widths, from 0 to the width
that needs no query. Every point is checked. Beside it is the most that asking
one item at a time can cost, where that is known: for one rank without counts.
With --threshold, every cost includes settling it.

` + precisionHelp + "\n\n" + tableHelp + "\n\n" + columnHelp,
		Example: `  pindown curve sensors.csv
  pindown curve sensors.csv --quantile 0.9 --points 50 --plot curve.svg
  pindown curve sensors.csv --relative`,
		Args: arguments(1, 1, "one table"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.IntVar(&c.points, "points", 21, "the number `N` of widths")
	c.precision.registerDelta(cmd, "start at the width `D`")
	c.precision.registerRelative(cmd, "measure widths as a share of the value")
	c.register(cmd)
	c.solver.register(cmd)
	flags.StringVar(&c.output, "output", "", "write the points"+tableOutputHelp)
	c.plot.register(cmd, "the curve")
	c.registerFormats(cmd, "print one JSON object")
	return cmd
}

func (c *curveCommand) run(cmd *cobra.Command, paths []string) error {
	c.precision.findsWidth = true
	return c.ask(cmd, request{paths: paths, output: tableOutput, answer: func(ctx context.Context, q *question) (*finding.Finding, error) {
		found, err := q.answerGroups(ctx, c.answerGroup)
		if found != nil && !q.isGrouped() && !c.csv && !c.json {
			q.noteInput(cmd)
		}
		return found, err
	}})
}

func (c *curveCommand) answerGroup(ctx context.Context, q *question) (*finding.Group, error) {
	q.status.set(fmt.Sprintf("planning %d widths for %s", c.points, q.subject().Count(q.Total)))
	points, err := pindown.Curve(ctx, q.Items, q.query.Target, c.points, append(q.options, q.solver)...)
	if len(points) == 0 {
		return nil, err
	}
	return finding.NewCurve(q.subject(), points, err != nil, c.solver.gap.set), err
}
