package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model/value"
	"github.com/pindown-opt/pindown/source/cache"
)

// tableRun is what a run on a table of bounds found for one group.
type tableRun struct {
	*question
	outcome  *pindown.Outcome
	progress runProgress
	now      dataset.Answer
	resumed  int // answers from the journal
	attempts int // at a query, in this run
	end      finding.Ending

	skips     bool                  // items that fail
	cached    *cache.Answer         // nil without --cache
	violation *cache.ViolationError // or nil
}

func (r *tableRun) Members(j *report.JSON) {
	o := r.outcome
	j.Put("items", r.Total)
	r.subject().PutBounds(j)
	finding.PutGoal(j, r.goal)
	finding.PutAnswer(j, r.goal, r.now)
	j.Put("width", o.Width)
	j.Put("cost", o.Cost)
	j.Put("queries", r.IDs(o.Queries))
	r.putAnswers(j)
	j.Put("attempts", r.attempts)
	j.Put("rounds", o.Rounds)
	j.PutIf(r.resumed > 0, "resumed", r.resumed)
	r.putMishaps(j)
	r.end.Members(j)
}

func (r *tableRun) Rows() []report.Row {
	o := r.outcome
	row := report.Row{report.Count("items", r.Total), report.Count("queries", len(o.Queries)), report.Figure("cost", o.Cost), report.Plain("status", r.end.Status)}
	return []report.Row{append(row, r.mishapFields()...)}
}

func (r *tableRun) Summarize(out *report.Summary) {
	o, first := r.outcome, r.progress.first
	start, _ := r.subject().Answer(o.Values, first.Windows, first.ExactWindow) // the same target has been located at the end
	before := finding.InOrder(start)
	for i, s := range finding.InOrder(r.now) {
		out.Add("Target", "%s", finding.DescribeStatistic(s, o.Values))
		out.Add("Before", "%s", r.subject().DescribeRange(before[i], first.Width))
		out.Add("Now", "%s", r.subject().DescribeRange(s, o.Width))
		finding.DescribeSides(out, r.goal, s)
	}
	r.Describe(out)
	r.describeQueries(out)
	out.Add("Cost", "%s, against %s for querying everything", decimal.Format(o.Cost), decimal.Format(r.TotalCost()))
	r.describeMishaps(out)
	r.end.Describe(out, r.goal)
}

func (r *tableRun) describeQueries(out *report.Summary) {
	queries := r.outcome.Queries
	more := ""
	if r.resumed > 0 {
		more = fmt.Sprintf("; %d from the journal", r.resumed)
	}
	if r.attempts > len(queries)-r.resumed {
		more += "; " + report.Plural(r.attempts, "attempt")
	}
	out.Add("Queries", "%d of %s, in %s%s", len(queries), r.subject().Count(r.Total), report.Plural(r.outcome.Rounds, "round"), more)
	if len(queries) > 0 {
		out.Add("", "%s", listIDs(r.IDs(queries[:min(len(queries), shownIDs+1)])))
	}
}

const shownIDs = 4

func listIDs(ids []string) string {
	shown := report.Map(ids[:min(len(ids), shownIDs)], report.Printable)
	if len(ids) > shownIDs {
		shown = append(shown, "... (--json lists all)")
	}
	return strings.Join(shown, ", ")
}

func (r *tableRun) Picture() chart.Picture {
	picture := chart.Run{Heading: finding.Heading(r.goal, r.now), Axis: r.Axis, Steps: r.progress.history.Steps(), Width: r.outcome.Width}
	if isTotal(r.query.Target) {
		picture.Axis = value.NewAxis(r.goal.Kind) // its windows are values already
	}
	return picture
}

// runStatus returns the status of a run that ended with this error.
func runStatus(err error) string {
	switch exitCode(err) {
	case exitDone:
		return finding.Resolved
	case exitStopped:
		return finding.Limit
	case exitNoSolution:
		return finding.Infeasible
	}
	return finding.Failed
}

// ending is that of a run which took a total time, of which read went to its input.
func (q *question) ending(err error, read, total time.Duration, t pindown.Timings) finding.Ending {
	e := finding.Ending{Status: runStatus(err), Cause: err}
	if err != nil {
		e.Error = q.hide(errorMessage(err))
	}
	if q.timings {
		e.Seconds = &finding.RunSeconds{Seconds: report.NewSeconds(read, t), Fetch: (total - read - t.Model - t.Solve - t.Verify).Seconds()}
	}
	return e
}
