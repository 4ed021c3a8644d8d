package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/base/decimal"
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
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&c.points, "points", 21, "the number `N` of widths")
	c.precision.registerDelta(cmd, "start at the width `D`")
	c.precision.registerRelative(cmd, "measure widths as a share of the value")
	c.registerQuestion(cmd)
	c.registerColumn(cmd)
	c.input.register(cmd)
	c.solver.register(cmd)
	flags.StringVar(&c.output, "output", "", "write the points"+tableOutputHelp)
	c.plot.register(cmd, "the curve")
	c.registerFormats(cmd, "print one JSON object")
	return cmd
}

func (c *curveCommand) run(cmd *cobra.Command, path string) error {
	c.precision.findsWidth = true
	answer := func(ctx context.Context, q *question) (finding, error) {
		q.noteCounts(cmd)
		return q.answerParts(ctx, c.answerPart)
	}
	return c.ask(cmd, request{path: path, output: tableOutput, answer: answer})
}

func (c *curveCommand) answerPart(ctx context.Context, q *question) (partReport, error) {
	q.status.set(fmt.Sprintf("planning %d widths for %s", c.points, report.Plural(q.Total, q.noun)))
	points, err := pindown.Curve(ctx, q.Items, q.target, c.points, append(q.options, q.solver)...)
	if len(points) == 0 {
		return nil, err
	}
	return curveReport{question: q, points: points, stopped: err != nil, showGaps: c.solver.gap.set || err != nil}, err
}

// curveReport is a curve as it is shown.
type curveReport struct {
	*question
	points   []pindown.Point
	stopped  bool
	showGaps bool
}

func pointGap(p pindown.Point) float64 {
	if p.Status == backends.Optimal {
		return 0
	}
	return relativeGap(p.Cost, lowerBound(p.Cost, p.Certificate.Bound, p.Bound))
}

func (r curveReport) print(w io.Writer) error {
	if r.saved == "-" {
		return nil // the points are on the screen already
	}
	return report.PrintRows(w, slices.Values(r.rows()))
}

func (r curveReport) writeOutput(_ context.Context, w io.Writer) error {
	return report.WriteRows(w, slices.Values(r.rows()))
}

func (r curveReport) rows() []report.Row {
	showOnline := slices.ContainsFunc(r.points, func(p pindown.Point) bool { return !math.IsNaN(p.OnlineCost) })
	rows := make([]report.Row, len(r.points))
	for i, p := range r.points {
		fields := report.Row{widthField("delta", r.goal, p.Delta)}
		if r.goal.IsRelative {
			fields = report.Row{shareField("relative", p.Relative)}
		}
		fields = append(fields, report.Figure("cost", p.Cost))
		if showOnline {
			fields = append(fields, report.Figure("online_cost", p.OnlineCost))
		}
		fields = append(fields, report.Figure("lower_bound", p.Certificate.Bound), report.Plain("status", string(p.Status)))
		if r.showGaps {
			fields = append(fields, report.Field{Name: "gap", Text: decimal.Format(pointGap(p)), Shown: report.Percent(pointGap(p))})
		}
		rows[i] = fields
	}
	return rows
}

func (r curveReport) draw(_ context.Context, w io.Writer, format chart.Format) error {
	picture := chart.Curve{Title: "Cost against precision", Goal: r.goal, Lines: []chart.Line{{Points: r.line()}}}
	return picture.Write(w, format)
}

func (r curveReport) line() []chart.Point {
	line := make([]chart.Point, len(r.points))
	for i, p := range r.points {
		line[i] = chart.Point{Delta: p.Delta, Cost: p.Cost, Online: p.OnlineCost}
		if r.goal.IsRelative {
			line[i].Delta = p.Relative
		}
	}
	return line
}

func (r curveReport) asGroup() groupResult {
	return groupResult{status: string(r.overallStatus()), cost: math.NaN(), rows: r.rows(), object: r.object(), curve: r.line()}
}

func (r curveReport) overallStatus() backends.Status {
	switch {
	case r.stopped:
		return backends.Limit
	case slices.ContainsFunc(r.points, func(p pindown.Point) bool { return p.Status != backends.Optimal }):
		return backends.Feasible
	}
	return backends.Optimal
}

type curveJSON struct {
	Status      backends.Status `json:"status"`
	CountColumn string          `json:"count_column,omitempty"`
	Points      []pointJSON     `json:"points"`
	*columnJSON
}

type pointJSON struct {
	goalJSON
	Cost        report.Number       `json:"cost"`
	OnlineCost  *report.Number      `json:"online_cost,omitempty"`
	Status      backends.Status     `json:"status"`
	SearchBound *report.Number      `json:"search_bound,omitempty"`
	Gap         report.Number       `json:"gap"`
	Certificate *report.Certificate `json:"certificate"`
}

func (r curveReport) object() any {
	curve := curveJSON{Status: r.overallStatus(), CountColumn: r.CountColumn(), columnJSON: r.columnJSON()}
	for _, p := range r.points {
		curve.Points = append(curve.Points, pointJSON{
			goalJSON: goalJSON{report.Number(p.Delta), ifRelative(r.goal, p.Relative)}, Cost: report.Number(p.Cost), OnlineCost: report.IfDefined(p.OnlineCost),
			Status: p.Status, SearchBound: (*report.Number)(p.Bound), Gap: report.Number(pointGap(p)),
			Certificate: report.NewCertificate(p.Certificate, false),
		})
	}
	return curve
}
