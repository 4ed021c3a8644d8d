package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/dataset"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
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
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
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
	q.status.set(fmt.Sprintf("planning %d widths for %s", c.points, q.count(q.Total)))
	points, err := pindown.Curve(ctx, q.Items, q.query.Target, c.points, append(q.options, q.solver)...)
	status := backends.Optimal
	switch {
	case len(points) == 0:
		return nil, err
	case err != nil:
		status = backends.Limit
	case slices.ContainsFunc(points, func(p pindown.Point) bool { return p.Status != backends.Optimal }):
		status = backends.Feasible
	}
	return &finding.Group{Group: new(dataset.Group), Status: string(status), Cost: math.NaN(), Detail: curveDetail{q, points, c.solver.gap.set || err != nil}}, err
}

// curveDetail is the curve of one group.
type curveDetail struct {
	*question
	points   []pindown.Point
	showGaps bool
}

func pointGap(p pindown.Point) float64 {
	if p.Status == backends.Optimal {
		return 0
	}
	return relativeGap(p.Cost, lowerBound(p.Cost, p.Certificate.Bound, p.Bound))
}

func (r curveDetail) Members(j *report.JSON) {
	r.putBounds(j)
	report.List(j, "points", r.points, func(p pindown.Point) {
		j.Put("delta", p.Delta)
		j.PutIf(r.goal.IsRelative, "relative", p.Relative)
		j.Put("cost", p.Cost)
		j.PutIf(!math.IsNaN(p.OnlineCost), "online_cost", p.OnlineCost)
		j.Put("status", p.Status)
		j.PutIf(p.Bound != nil, "search_bound", (*report.Number)(p.Bound))
		j.Put("gap", pointGap(p))
		j.Put("certificate", report.NewCertificate(p.Certificate, false))
	})
}

func (r curveDetail) Rows() []report.Row {
	showOnline := slices.ContainsFunc(r.points, func(p pindown.Point) bool { return !math.IsNaN(p.OnlineCost) })
	return report.Map(r.points, func(p pindown.Point) report.Row {
		fields := report.Row{r.goal.Field("delta", p.Delta, "relative", p.Relative), report.Figure("cost", p.Cost)}
		if showOnline {
			fields = append(fields, report.Figure("online_cost", p.OnlineCost))
		}
		fields = append(fields, report.Figure("lower_bound", p.Certificate.Bound), report.Plain("status", string(p.Status)))
		if r.showGaps {
			fields = append(fields, report.Field{Name: "gap", Text: decimal.Format(pointGap(p)), Shown: report.Percent(pointGap(p))})
		}
		return fields
	})
}

func (r curveDetail) Line(name string) chart.Line {
	return chart.Line{Name: name, Points: report.Map(r.points, func(p pindown.Point) chart.Point {
		if r.goal.IsRelative {
			p.Delta = p.Relative
		}
		return chart.Point{Delta: p.Delta, Cost: p.Cost, Online: p.OnlineCost}
	})}
}
