package finding

import (
	"fmt"
	"io"
	"math"

	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
)

// Read adds what a run has found in the columns of a dataset.
func (f *Finding) Read(s Subject, found *dataset.Report, ending Ending) {
	r := &reading{s, found, ending}
	f.Shared, f.Ending, f.After = r, ending.Status, "Read "+r.share()
	for _, column := range found.Columns {
		c := Column{Name: column.Name, Goal: report.Goal{Type: column.Type, Precision: column.Precision, IsRelative: s.Goal.IsRelative}}
		for n := range column.Groups {
			g := &Group{Group: &column.Groups[n], Status: Resolved, Cost: math.NaN()}
			if !g.Resolved {
				g.Status = ending.Status
			}
			g.Detail, c.Groups = columnRun{r, g, &c.Goal}, append(c.Groups, g)
		}
		f.Columns = append(f.Columns, c)
	}
	if f.Alone() != nil && s.Column.HasBlocks() {
		f.Content = func(w io.Writer) error { return s.Column.WriteBlocks(w, found.Blocks) }
	}
}

// reading is what the groups of a run on a column share, since a block may serve many.
type reading struct {
	Subject
	*dataset.Report
	ending Ending
}

func (r *reading) Members(j *report.JSON) {
	if r.Column.Engine != "" {
		j.Put("rounds", r.Rounds)
		j.Put("rows_read", r.Rows)
		r.ending.Members(j)
		return
	}
	j.Put("items", r.TotalBlocks)
	j.Put("cost", r.Cost)
	j.Put("total_cost", r.Report.TotalCost)
	r.Column.Members(j)
	if !r.Column.AreText { // whose chunks cannot be asked for again
		j.Put("queries", report.Map(r.Blocks, func(i int) string { return r.Column.Block(i).ID() }))
	}
	j.Put("rounds", r.Rounds)
	r.ending.Members(j)
}

func (r *reading) Describe(out *report.Summary) {
	r.Column.DescribeColumns(out)
	r.describeTraffic(out)
}

func (r *reading) describeTraffic(out *report.Summary) {
	if !r.Column.HasBlocks() {
		out.Add("Read", "%s", r.share())
		return
	}
	out.Add("Read", "%s, in %s", r.share(), report.Plural(r.Rounds, "round"))
	out.Add("Transferred", "%s, with metadata and any dictionaries", r.Column.DescribeTraffic())
	r.Column.DescribeAssumptions(out)
}

func (r *reading) share() string {
	if r.Column.Engine != "" {
		return fmt.Sprintf("%s, from %s", report.Plural(r.Rows, "row"), report.Plural(r.Rounds, "statement"))
	}
	if r.Column.AreText {
		return fmt.Sprintf("%s of %s of text", report.Size(min(r.Done, r.Report.TotalCost)), report.Size(r.Report.TotalCost))
	}
	whole := "column"
	if r.Column.Table != nil { // whose log gives the sizes of files
		whole = "table"
	}
	return fmt.Sprintf("%d of %s: %s of the %s's %s (%s)", len(r.Blocks), r.Count(r.TotalBlocks),
		report.Size(r.Cost), whole, report.Size(r.Report.TotalCost), report.Percent(r.Cost/float64(max(r.Report.TotalCost, 1))))
}

// columnRun is what a run on a column found for one group.
type columnRun struct {
	*reading
	group *Group
	goal  *report.Goal // of its column
}

func (r columnRun) Members(j *report.JSON) {
	width := 0.0
	for _, s := range r.group.Statistics {
		width = max(width, s.Width())
	}
	if r.group.Statistics == nil && !r.group.Resolved {
		width = math.Inf(1)
	}
	PutGoal(j, *r.goal)
	PutAnswer(j, *r.goal, r.group.Answer)
	j.Put("width", width)
	putValues(j, r.group.Answer)
}

func (r columnRun) Rows() []report.Row {
	return []report.Row{{report.Count("values", r.group.Values), report.Plain("status", r.group.Status)}}
}

func (r columnRun) Summarize(out *report.Summary) {
	a, label := r.group.Answer, "Window"
	if a.Resolved {
		label = "Answer"
	}
	r.Column.DescribeColumns(out)
	for _, s := range InOrder(a) {
		out.Add("Target", "%s", DescribeStatistic(s, a.Values))
		out.Add(label, "%s", r.goal.Range(s.Range, s.Width()))
		DescribeSides(out, *r.goal, s)
	}
	for _, count := range a.CDF {
		out.Add("At most", "%v: %s of %s", count.At, describeShare(a, count), report.Plural(a.Values, "value"))
	}
	if !a.Counted {
		out.Add("Values", "at most %d: some unread blocks have no count, so the ranks are upper bounds", a.Values)
	}
	r.describeTraffic(out)
	r.ending.Describe(out, *r.goal)
}

func (r columnRun) Picture() chart.Picture {
	if r.group.Statistics == nil || !r.Column.HasBlocks() {
		return nil
	}
	picture := chart.Blocks{Heading: Heading(*r.goal, r.group.Answer), Column: r.Columns[0].Name, Answers: ranges(r.group.Answer)}
	picture.Subtitle = "Read " + r.share()
	for i := range r.TotalBlocks {
		b := r.Column.Block(i)
		picture.Blocks = append(picture.Blocks, chart.Block{Range: b.Range, Size: b.Size})
	}
	for _, i := range r.Blocks {
		picture.Blocks[i].Read = true
	}
	return picture
}
