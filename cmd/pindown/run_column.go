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
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
)

// read answers the question from the values in a column.
func (c *runCommand) read(ctx context.Context, cmd *cobra.Command, q *question) (*finding, error) {
	found := &finding{question: q, by: q.column.Info.By}
	for _, column := range q.column.Info.Columns {
		goal, err := q.goalFor(column.Type)
		if err != nil {
			return nil, err
		}
		found.columns = append(found.columns, columnFinding{name: column.Name, goal: goal})
	}
	r, query, opening := &reading{question: q}, q.query, time.Since(q.start)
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
	q.followReading()
	if r.Report, r.err = q.column.Run(ctx, query); r.Report == nil {
		return nil, r.err
	}
	noteAll(cmd, r.Notes)
	r.seconds = q.runSeconds(opening, time.Since(q.start), planning)

	found.shared, found.ending, found.after = r, runStatus(r.err), "Read "+r.describeShare()
	for i, column := range r.Columns {
		for n := range column.Groups {
			g := &group{Group: &column.Groups[n], status: statusResolved, cost: math.NaN()}
			g.detail = columnRun{r, g, &found.columns[i].goal}
			if !g.Resolved {
				g.status = found.ending
			}
			found.columns[i].groups = append(found.columns[i].groups, g)
		}
	}
	if found.alone() != nil {
		found.content = func(_ context.Context, w io.Writer) error { return q.column.WriteBlocks(w, r.Blocks) }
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
		blocks = append(blocks, mapped(sessions[i].Next(), part.InTable)...)
		timings := sessions[i].Outcome().Timings
		spent.Model += timings.Model
		spent.Solve += timings.Solve
		spent.Verify += timings.Verify
	}
	return blocks, spent, nil
}

// followReading keeps the status line up to date.
func (q *question) followReading() {
	q.status.Follow(func() string {
		return fmt.Sprintf("read %s | the column has %s", report.Size(q.column.Traffic.Bytes.Load()), report.Size(q.column.Info.Cost))
	})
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
	j.Put("queries", mapped(r.Blocks, func(i int) string { return r.column.Block(i).ID() }))
	j.Put("rounds", r.Rounds)
	putEnding(j, r.err, r.seconds)
}

func (r *reading) Describe(out *report.Summary) {
	r.column.DescribeColumns(out)
	r.describeTraffic(out)
}

func (r *reading) describeTraffic(out *report.Summary) {
	out.Add("Read", "%s, in %s", r.describeShare(), report.Plural(r.Rounds, "round"))
	out.Add("Transferred", "%s, with metadata and any dictionaries", r.column.DescribeTraffic())
	r.column.DescribeAssumptions(out)
}

func (r *reading) describeShare() string {
	return fmt.Sprintf("%d of %s: %s of the column's %s (%s)", len(r.Blocks), r.count(r.TotalBlocks),
		report.Size(r.Cost), report.Size(r.Report.TotalCost), report.Percent(r.Cost/float64(max(r.Report.TotalCost, 1))))
}

// columnRun is what a run on a column found for one group.
type columnRun struct {
	*reading
	group *group
	goal  *report.Goal
}

func (r columnRun) members(j *report.JSON) {
	width := 0.0
	for _, s := range r.group.Statistics {
		width = max(width, s.Width())
	}
	if r.group.Statistics == nil && !r.group.Resolved {
		width = math.Inf(1)
	}
	putGoal(j, *r.goal)
	putAnswer(j, *r.goal, r.group.Answer)
	j.Put("width", width)
	putValues(j, r.group.Answer)
}

func (r columnRun) rows() []report.Row {
	return []report.Row{{report.Count("values", r.group.Values), report.Plain("status", r.group.status)}}
}

func (r columnRun) describe(_ *finding, out *report.Summary) {
	a, label := r.group.Answer, "Window"
	if a.Resolved {
		label = "Answer"
	}
	r.column.DescribeColumns(out)
	for _, s := range inOrder(a) {
		out.Add("Target", "%s", describeStatistic(s, a.Values))
		out.Add(label, "%s", r.goal.Range(s.Range, s.Width()))
		describeSides(out, *r.goal, s)
	}
	for _, count := range a.CDF {
		out.Add("At most", "%v: %s of %s", count.At, describeShare(a, count), report.Plural(a.Values, "value"))
	}
	if !a.Counted {
		out.Add("Values", "at most %d: some unread blocks have no count, so the ranks are upper bounds", a.Values)
	}
	r.describeTraffic(out)
	out.Add("Status", "%s", describeEnding(*r.goal, r.err))
	r.seconds.describe(out)
}

func (r columnRun) picture() chart.Picture {
	if r.group.Statistics == nil {
		return nil
	}
	picture := chart.Blocks{Heading: pictureHeading(*r.goal, r.group.Answer), Column: r.Columns[0].Name, Answers: ranges(r.group.Answer)}
	picture.Subtitle = "Read " + r.describeShare()
	for i := range r.TotalBlocks {
		b := r.column.Block(i)
		picture.Blocks = append(picture.Blocks, chart.Block{Range: b.Range, Size: b.Size})
	}
	for _, i := range r.Blocks {
		picture.Blocks[i].Read = true
	}
	return picture
}
