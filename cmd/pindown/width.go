package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/table"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model/value"
)

type widthCommand struct {
	questionFlags
	queries string
}

func newWidthCommand() *cobra.Command {
	var c widthCommand
	cmd := &cobra.Command{
		Use:   "width TABLE [ID...] [--queries FILE]",
		Short: "Show the width that your own set of queries guarantees",
		Long: `Show the widest that any answers to a set of queries can leave the target. It is
worked out from the raw bounds, with no model and no solver. Name the queries as
arguments or in a file: one id a line, or any file that 'plan' writes.
With --threshold, it also says whether any answers would settle that.

` + tableHelp + "\n\n" + columnHelp,
		Example: `  pindown width sensors.csv dock-06 hall-01 lab-04
  pindown width sensors.csv --queries ids.txt --quantile 0.9`,
		Args: arguments(1, math.MaxInt, "a table, and any ids"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.queries, "queries", "", "the `FILE` that names the queries; - is standard input")
	c.precision.registerRelative(cmd, "measure the width as a share of the value")
	c.register(cmd)
	c.registerFormats(cmd, "print one JSON object")
	return cmd
}

// blockID matches the end of the id of a column's block.
var blockID = regexp.MustCompile(`@\d+$`)

func (c *widthCommand) run(cmd *cobra.Command, args []string) error {
	if args[0] == "-" && c.queries == "-" {
		return usageError(cmd, errors.New("the table and the queries cannot both come from standard input"))
	}
	paths, ids := []string{args[0]}, []string{}
	for _, arg := range args[1:] {
		if _, err := os.Stat(arg); c.columns.given() && (err == nil || !blockID.MatchString(arg)) {
			paths = append(paths, arg)
		} else {
			ids = append(ids, arg)
		}
	}
	c.precision.findsWidth = true
	return c.ask(cmd, request{paths: paths, answer: func(ctx context.Context, q *question) (*finding.Finding, error) {
		queries, err := c.findQueries(ctx, cmd, q, ids)
		if err != nil {
			return nil, err
		}
		return q.answerGroups(ctx, func(ctx context.Context, part *question) (*finding.Group, error) {
			return measure(ctx, part, queries.In(part.Bounds))
		})
	}})
}

// findQueries returns the items that the arguments and --queries name.
func (c *widthCommand) findQueries(ctx context.Context, cmd *cobra.Command, q *question, ids []string) (*input.Queries, error) {
	queries := input.NewQueries(q.Bounds)
	if err := queries.Add(ids...); err != nil {
		return nil, fmt.Errorf("the arguments: %w", err)
	}
	if c.queries != "" {
		if err := queries.AddFile(ctx, c.queries, cmd.InOrStdin(), table.Options{Names: c.input.names, By: q.query.By, Zone: q.query.Zone}); err != nil {
			return nil, err
		}
	}
	if queries.Skipped > 0 {
		note(cmd, "%s not among the rows that meet the window, and left out of the cost", report.Plural(queries.Skipped, "id"))
	}
	return queries, nil
}

// widthDetail is a set of queries in one group, and the width that it guarantees.
type widthDetail struct {
	*question
	integrality.WorstCase
	queries []int
	cost    float64

	// These are the thresholds that any answers settle, and those that some leave open.
	settled, open []value.Value
}

func measure(ctx context.Context, q *question, queries []int) (*finding.Group, error) {
	worst, err := q.forPlanner().WorstCase(ctx, queries)
	if err != nil {
		return nil, err
	}
	var cost decimal.Sum
	for _, i := range queries {
		cost.Add(q.Items[i].Cost, 1)
	}
	r := widthDetail{q, worst, queries, cost.Float(), []value.Value{}, []value.Value{}}
	for _, threshold := range q.goal.Thresholds {
		if slices.Contains(worst.Open, q.Axis.Threshold(threshold)) {
			r.open = append(r.open, threshold)
		} else {
			r.settled = append(r.settled, threshold)
		}
	}
	return &finding.Group{Group: new(dataset.Group), Cost: r.cost, Detail: r}, nil
}

func (r widthDetail) Members(j *report.JSON) {
	j.Put("width", r.Width)
	j.PutIf(r.goal.IsRelative, "relative_width", r.RelativeWidth)
	j.PutIf(len(r.goal.Thresholds) > 0, "settled", r.settled)
	j.PutIf(len(r.goal.Thresholds) > 0, "open", r.open)
	j.Put("cost", r.cost)
	j.Put("queries", r.IDs(r.queries))
	r.putBounds(j)
}

func (r widthDetail) Rows() []report.Row {
	fields := report.Row{
		report.Count("items", r.Total), report.Count("queries", len(r.queries)), report.Figure("cost", r.cost),
		r.goal.Field("width", r.Width, "relative_width", r.RelativeWidth),
	}
	for _, threshold := range r.goal.Thresholds {
		verdict := "settled"
		if slices.Contains(r.open, threshold) {
			verdict = "open"
		}
		fields = append(fields, report.Plain("threshold "+threshold.String(), verdict))
	}
	return []report.Row{fields}
}

func (r widthDetail) Summarize(out *report.Summary) {
	r.Bounds.Describe(out)
	out.Add("Queries", "%d of %s, at a cost of %s", len(r.queries), r.count(r.Total), r.formatCost(r.cost))
	out.Add("Guarantee", "%s", r.goal.Guarantee(r.Width, r.RelativeWidth))
	if len(r.settled) > 0 {
		out.Add("Settled", "any answers settle %s", report.NameThresholds(r.settled))
	}
	if len(r.open) > 0 {
		out.Add("Open", "some answers leave %s open", report.NameThresholds(r.open))
	}
}
