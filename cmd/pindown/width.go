package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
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
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0], args[1:]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.queries, "queries", "", "the `FILE` that names the queries; - is standard input")
	c.precision.registerRelative(cmd, "measure the width as a share of the value")
	c.registerQuestion(cmd)
	c.registerColumn(cmd)
	c.input.register(cmd)
	c.registerFormats(cmd, "print one JSON object")
	return cmd
}

func (c *widthCommand) run(cmd *cobra.Command, path string, ids []string) error {
	if path == "-" && c.queries == "-" {
		return usageError(cmd, errors.New("the table and the queries cannot both come from standard input"))
	}
	if c.column.given() {
		ids = c.column.splitIDs()
	}
	c.precision.findsWidth = true
	answer := func(ctx context.Context, q *question) (finding, error) {
		queries, err := c.findQueries(ctx, cmd, q, ids)
		if err != nil {
			return nil, err
		}
		return q.answerParts(ctx, func(ctx context.Context, part *question) (partReport, error) {
			items := queries.In(part.Bounds)
			worst, err := part.forPlanner().WorstCase(ctx, items)
			if err != nil {
				return nil, err
			}
			return widthReport{part, items, worst}, nil
		})
	}
	return c.ask(cmd, request{path: path, answer: answer})
}

// findQueries returns the items that the arguments and --queries name.
func (c *widthCommand) findQueries(ctx context.Context, cmd *cobra.Command, q *question, ids []string) (*input.Queries, error) {
	queries := input.NewQueries(q.Bounds)
	if err := queries.Add(ids...); err != nil {
		return nil, fmt.Errorf("the arguments: %w", err)
	}
	if c.queries != "" {
		if err := queries.AddFile(ctx, c.queries, cmd.InOrStdin(), c.input.names); err != nil {
			return nil, err
		}
	}
	if queries.Skipped > 0 {
		note(cmd, "%s not among the rows that meet the window, and left out of the cost", report.Plural(queries.Skipped, "id"))
	}
	return queries, nil
}

// widthReport is a set of queries, and the width that it guarantees.
type widthReport struct {
	*question
	queries []int
	worst   integrality.WorstCase
}

type widthJSON struct {
	Width         report.Number     `json:"width"`
	RelativeWidth *report.Number    `json:"relative_width,omitempty"`
	Settled       []statistic.Value `json:"settled,omitzero"`
	Open          []statistic.Value `json:"open,omitzero"`
	Cost          report.Number     `json:"cost"`
	Queries       []string          `json:"queries"`
	CountColumn   string            `json:"count_column,omitempty"`
	*columnJSON
}

func (r widthReport) cost() float64 {
	var cost decimal.Sum
	for _, i := range r.queries {
		cost.Add(r.Items[i].Cost, 1)
	}
	return cost.Float()
}

// thresholds returns those that any answers settle, and those that some leave open.
func (r widthReport) thresholds() (settled, open []statistic.Value) {
	values, coordinates := r.scale.Thresholds()
	if len(values) > 0 {
		settled, open = []statistic.Value{}, []statistic.Value{}
	}
	for i, threshold := range values {
		if slices.Contains(r.worst.Open, coordinates[i]) {
			open = append(open, threshold)
		} else {
			settled = append(settled, threshold)
		}
	}
	return settled, open
}

func (r widthReport) object() any {
	object := widthJSON{
		Width: report.Number(r.worst.Width), RelativeWidth: ifRelative(r.goal, r.worst.RelativeWidth),
		Cost: report.Number(r.cost()), Queries: r.IDs(r.queries), CountColumn: r.CountColumn(), columnJSON: r.columnJSON(),
	}
	object.Settled, object.Open = r.thresholds()
	return object
}

func (r widthReport) asGroup() groupResult {
	fields := report.Row{
		countField("items", r.Total), countField("queries", len(r.queries)), report.Figure("cost", r.cost()),
		guaranteeField(r.goal, r.worst.Width, r.worst.RelativeWidth),
	}
	values, coordinates := r.scale.Thresholds()
	for i, threshold := range values {
		verdict := "settled"
		if slices.Contains(r.worst.Open, coordinates[i]) {
			verdict = "open"
		}
		fields = append(fields, report.Plain("threshold "+threshold.String(), verdict))
	}
	return groupResult{cost: r.cost(), rows: []report.Row{fields}, object: r.object()}
}

func (r widthReport) print(w io.Writer) error {
	out := new(report.Summary)
	r.describeCounts(out)
	out.Add("Queries", "%d of %s, at a cost of %s", len(r.queries), report.Plural(r.Total, r.noun), r.formatCost(r.cost()))
	out.Add("Guarantee", "%s", describeGuarantee(r.goal, r.worst.Width, r.worst.RelativeWidth))
	settled, open := r.thresholds()
	if len(settled) > 0 {
		out.Add("Settled", "any answers settle %s", statistic.NameThresholds(settled))
	}
	if len(open) > 0 {
		out.Add("Open", "some answers leave %s open", statistic.NameThresholds(open))
	}
	return out.Print(w)
}
