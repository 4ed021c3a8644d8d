package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/decimal"
)

func init() { commands = append(commands, newCurveCommand) }

type curveCommand struct {
	question questionFlags
	solver   solverFlags
	points   int
	json     bool
	output   string
}

func newCurveCommand() *cobra.Command {
	var c curveCommand
	cmd := &cobra.Command{
		Use:   "curve TABLE",
		Short: "Show what each width costs",
		Long: `Show the cost of the cheapest plan at evenly spaced widths, from 0 to the width
that needs no query. Every point is checked. Beside it is the most that asking
one item at a time can cost, where that is known: for one rank without counts.

` + tableHelp,
		Example: `  pindown curve sensors.csv
  pindown curve sensors.csv --quantile 0.9 --points 50 --plot curve.svg`,
		Args: arguments(1, 1, "one table"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&c.points, "points", 21, "the number `N` of widths")
	c.question.register(cmd)
	c.solver.register(cmd)
	flags.StringVar(&c.output, "output", "", "write the points to `FILE` as CSV; - is standard output")
	flags.BoolVar(&c.json, "json", false, "print one JSON object")
	return cmd
}

func (c *curveCommand) run(cmd *cobra.Command, path string) error {
	if c.json && c.output == "-" {
		return usageError(cmd, errors.New("--json and --output - would both write to standard output"))
	}
	options, err := c.solver.options()
	if err != nil {
		return err
	}
	ctx, cancel := c.solver.limit(cmd)
	defer cancel()
	q, err := c.question.load(ctx, cmd, path, false)
	if err != nil {
		return stoppedEarly(cmd, c.json, err)
	}
	points, err := pindown.Curve(ctx, q.items, q.target, c.points, append(options, q.options...)...)
	if len(points) == 0 {
		return stoppedEarly(cmd, c.json, q.Locate(err))
	}
	if printErr := c.deliver(cmd, points, err != nil); printErr != nil {
		return printErr
	}
	return err
}

func (c *curveCommand) deliver(cmd *cobra.Command, points []pindown.Point, stopped bool) error {
	if c.output != "" {
		err := writeOutput(cmd, c.output, func(w io.Writer) error { return writePoints(w, points, ",", "\n") })
		if err != nil || c.output == "-" {
			return err
		}
	}
	if c.json {
		return writeJSON(cmd.OutOrStdout(), newCurveJSON(points, stopped))
	}
	aligned := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 3, ' ', tabwriter.AlignRight)
	return errors.Join(writePoints(aligned, points, "\t", "\t\n"), aligned.Flush())
}

func writePoints(w io.Writer, points []pindown.Point, separator, end string) error {
	online := slices.ContainsFunc(points, func(p pindown.Point) bool { return !math.IsNaN(p.OnlineCost) })
	var text strings.Builder
	line := func(cells ...string) {
		if !online {
			cells = slices.Delete(cells, 2, 3)
		}
		text.WriteString(strings.Join(cells, separator) + end)
	}
	line("delta", "cost", "online_cost", "lower_bound", "status")
	for _, p := range points {
		onlineCost := strings.TrimPrefix(decimal.Format(p.OnlineCost), "NaN")
		line(decimal.Format(p.Delta), decimal.Format(p.Cost), onlineCost, decimal.Format(p.Certificate.Bound), string(p.Status))
	}
	_, err := fmt.Fprint(w, text.String())
	return err
}

type curveJSON struct {
	Status backends.Status `json:"status"`
	Points []pointJSON     `json:"points"`
}

type pointJSON struct {
	Delta       number           `json:"delta"`
	Cost        number           `json:"cost"`
	OnlineCost  *number          `json:"online_cost,omitempty"`
	Status      backends.Status  `json:"status"`
	Certificate *certificateJSON `json:"certificate"`
}

func newCurveJSON(points []pindown.Point, stopped bool) curveJSON {
	curve := curveJSON{Status: backends.Optimal}
	for _, p := range points {
		curve.Points = append(curve.Points, pointJSON{number(p.Delta), number(p.Cost), ifDefined(p.OnlineCost), p.Status, newCertificateJSON(p.Certificate, false)})
		if p.Status != backends.Optimal {
			curve.Status = backends.Feasible
		}
	}
	if stopped {
		curve.Status = backends.Limit
	}
	return curve
}
