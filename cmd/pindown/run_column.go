package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
)

// read answers the question from the values in a column.
func (c *runCommand) read(ctx context.Context, cmd *cobra.Command, q *question) (*finding.Finding, error) {
	r := &reading{question: q}
	found := q.newFinding(q.column.Info.By, r)
	for _, column := range q.column.Info.Columns {
		if _, err := q.goalFor(column.Type); err != nil {
			return nil, err
		}
	}
	query, opening := q.query, time.Since(q.start)
	var planning pindown.Timings
	if c.isOffline() {
		var err error
		query.Plan, planning, err = q.planBlocks(ctx)
		if err != nil && ctx.Err() == nil { // once ctx has ended, the run gives the first window and reads nothing
			return nil, err
		}
	}
	if c.budget.set && c.budget.value < math.MaxInt64 {
		query.Budget = new(int64(c.budget.value))
	}
	query.Memory = c.columns.memoryForWork(cmd)
	query.Progress = q.followReading()
	if r.Report, r.err = q.column.Run(ctx, query); r.Report == nil {
		return nil, r.err
	}
	noteAll(cmd, r.Notes)
	r.seconds = q.runSeconds(opening, time.Since(q.start), planning)

	found.Ending, found.After = runStatus(r.err), "Read "+r.share()
	for i, column := range r.Columns {
		goal := report.Goal{Type: column.Type, Precision: column.Precision, IsRelative: q.precision.isRelative()}
		found.Columns = append(found.Columns, finding.Column{Name: column.Name, Goal: goal})
		for n := range column.Groups {
			g := &finding.Group{Group: &column.Groups[n], Status: finding.Resolved, Cost: math.NaN()}
			g.Detail = columnRun{r, g, &goal}
			if !g.Resolved {
				g.Status = found.Ending
			}
			found.Columns[i].Groups = append(found.Columns[i].Groups, g)
		}
	}
	if found.Alone() != nil && !q.column.AreText {
		found.Content = func(w io.Writer) error { return q.column.WriteBlocks(w, r.Blocks) }
	}
	return found, r.err
}

// planBlocks returns the blocks that an offline run of each group would ask for.
func (q *question) planBlocks(ctx context.Context) (blocks []int, spent pindown.Timings, err error) {
	if _, err := q.takeBlocks(); err != nil {
		return nil, spent, err
	}
	sessions, err := forEachGroup(ctx, q, func(ctx context.Context, q *question) (*pindown.Session, error) {
		progress := q.status.searching("planning for " + q.count(q.Total))
		return pindown.NewSession(ctx, q.Items, q.query.Target, q.goal.Delta, pindown.Options(q.options...), q.solver, progress, pindown.WithMode(pindown.Offline))
	})
	if err != nil {
		return nil, spent, err
	}
	blocks = []int{} // a plan, though it may be empty
	for i, part := range q.Parts() {
		blocks = append(blocks, report.Map(sessions[i].Next(), part.InTable)...)
		timings := sessions[i].Outcome().Timings
		spent.Model += timings.Model
		spent.Solve += timings.Solve
		spent.Verify += timings.Verify
	}
	return blocks, spent, nil
}

// followReading returns what keeps the status line up to date, or nil if there is none.
func (q *question) followReading() func(*dataset.Report) {
	if !q.status.Visible() {
		return nil
	}
	return func(r *dataset.Report) {
		line := fmt.Sprintf("reading, %s of %s", report.Percent(float64(r.Done)/float64(max(r.Due, 1))), report.Size(r.Due))
		if groups := r.Columns[0].Groups; len(groups) > 0 && groups[0].Statistics != nil {
			line += " | within " + report.Span(groups[0].Statistics[0].Range)
		}
		q.status.set(line)
	}
}

// reading is what the groups of a run on a column share, since a block may serve many.
type reading struct {
	*question
	*dataset.Report
	seconds *runSeconds
	err     error
}

func (r *reading) Members(j *report.JSON) {
	j.Put("items", r.TotalBlocks)
	j.Put("cost", r.Cost)
	j.Put("total_cost", r.Report.TotalCost)
	r.column.Members(j)
	if !r.column.AreText { // whose chunks cannot be asked for again
		j.Put("queries", report.Map(r.Blocks, func(i int) string { return r.column.Block(i).ID() }))
	}
	j.Put("rounds", r.Rounds)
	putEnding(j, r.err, r.seconds)
}

func (r *reading) Describe(out *report.Summary) {
	r.column.DescribeColumns(out)
	r.describeTraffic(out)
}

func (r *reading) describeTraffic(out *report.Summary) {
	if r.column.AreText {
		out.Add("Read", "%s", r.share())
		return
	}
	out.Add("Read", "%s, in %s", r.share(), report.Plural(r.Rounds, "round"))
	out.Add("Transferred", "%s, with metadata and any dictionaries", r.column.DescribeTraffic())
	r.column.DescribeAssumptions(out)
}

func (r *reading) share() string {
	if r.column.AreText {
		return report.Size(r.Cost) + " of text"
	}
	return fmt.Sprintf("%d of %s: %s of the column's %s (%s)", len(r.Blocks), r.count(r.TotalBlocks),
		report.Size(r.Cost), report.Size(r.Report.TotalCost), report.Percent(r.Cost/float64(max(r.Report.TotalCost, 1))))
}

// columnRun is what a run on a column found for one group.
type columnRun struct {
	*reading
	group *finding.Group
	goal  *report.Goal
}

func (r columnRun) Members(j *report.JSON) {
	width := 0.0
	for _, s := range r.group.Statistics {
		width = max(width, s.Width())
	}
	if r.group.Statistics == nil && !r.group.Resolved {
		width = math.Inf(1)
	}
	finding.PutGoal(j, *r.goal)
	finding.PutAnswer(j, *r.goal, r.group.Answer)
	j.Put("width", width)
	finding.PutValues(j, r.group.Answer)
}

func (r columnRun) Rows() []report.Row {
	return []report.Row{{report.Count("values", r.group.Values), report.Plain("status", r.group.Status)}}
}

func (r columnRun) Summarize(out *report.Summary) {
	a, label := r.group.Answer, "Window"
	if a.Resolved {
		label = "Answer"
	}
	r.column.DescribeColumns(out)
	for _, s := range finding.InOrder(a) {
		out.Add("Target", "%s", finding.DescribeStatistic(s, a.Values))
		out.Add(label, "%s", r.goal.Range(s.Range, s.Width()))
		finding.DescribeSides(out, *r.goal, s)
	}
	for _, count := range a.CDF {
		out.Add("At most", "%v: %s of %s", count.At, finding.DescribeShare(a, count), report.Plural(a.Values, "value"))
	}
	if !a.Counted {
		out.Add("Values", "at most %d: some unread blocks have no count, so the ranks are upper bounds", a.Values)
	}
	r.describeTraffic(out)
	out.Add("Status", "%s", describeEnding(*r.goal, r.err))
	r.seconds.describe(out)
}

func (r columnRun) Picture() chart.Picture {
	if r.group.Statistics == nil || r.column.AreText {
		return nil
	}
	picture := chart.Blocks{Heading: finding.Heading(*r.goal, r.group.Answer), Column: r.Columns[0].Name, Answers: finding.Ranges(r.group.Answer)}
	picture.Subtitle = "Read " + r.share()
	for i := range r.TotalBlocks {
		b := r.column.Block(i)
		picture.Blocks = append(picture.Blocks, chart.Block{Range: b.Range, Size: b.Size})
	}
	for _, i := range r.Blocks {
		picture.Blocks[i].Read = true
	}
	return picture
}
