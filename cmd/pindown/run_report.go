package main

import (
	"errors"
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
	seconds  *runSeconds
	err      error

	skips     bool                  // items that fail
	cached    *cache.Answer         // nil without --cache
	violation *cache.ViolationError // or nil
}

func (r *tableRun) Members(j *report.JSON) {
	o := r.outcome
	j.Put("items", r.Total)
	r.putBounds(j)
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
	putEnding(j, r.err, r.seconds)
}

func putEnding(j *report.JSON, err error, seconds *runSeconds) {
	if runStatus(err) == finding.Failed {
		j.Put("error", errorMessage(err))
	}
	j.PutIf(seconds != nil, "seconds", seconds)
}

func (r *tableRun) Rows() []report.Row {
	o := r.outcome
	row := report.Row{report.Count("items", r.Total), report.Count("queries", len(o.Queries)), report.Figure("cost", o.Cost), report.Plain("status", runStatus(r.err))}
	return []report.Row{append(row, r.mishapFields()...)}
}

func (r *tableRun) Summarize(out *report.Summary) {
	o, first := r.outcome, r.progress.first
	start, _ := r.locate(o.Values, first.Windows, first.ExactWindow) // the same target has been located at the end
	before := finding.InOrder(start)
	for i, s := range finding.InOrder(r.now) {
		out.Add("Target", "%s", finding.DescribeStatistic(s, o.Values))
		out.Add("Before", "%s", r.describeRange(before[i], first.Width))
		out.Add("Now", "%s", r.describeRange(s, o.Width))
		finding.DescribeSides(out, r.goal, s)
	}
	r.Bounds.Describe(out)
	r.describeQueries(out)
	out.Add("Cost", "%s, against %s for querying everything", decimal.Format(o.Cost), decimal.Format(r.TotalCost()))
	r.describeMishaps(out)
	out.Add("Status", "%s", describeEnding(r.goal, r.err))
	r.seconds.describe(out)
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
	out.Add("Queries", "%d of %s, in %s%s", len(queries), r.count(r.Total), report.Plural(r.outcome.Rounds, "round"), more)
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

// describeEnding words that status.
func describeEnding(goal report.Goal, err error) string {
	switch status := runStatus(err); {
	case status == finding.Resolved && !goal.HasWidth():
		return "resolved: settled " + report.NameThresholds(goal.Thresholds)
	case status == finding.Resolved && goal.IsExact():
		return "resolved exactly"
	case status == finding.Resolved:
		return "resolved to a width of at most " + goal.Width()
	case status == finding.Infeasible && len(goal.Thresholds) > 0:
		return "no queries are sure to give what is wanted: " + goal.String()
	case status == finding.Infeasible:
		return "the width " + goal.Width() + " cannot be guaranteed"
	case errors.Is(err, pindown.ErrBudgetSpent):
		return "stopped at the budget"
	case errors.Is(err, pindown.ErrUnreachable):
		return "as narrow as it gets without the items that failed"
	case status == finding.Limit:
		return "stopped early; the window above holds"
	}
	return "failed; the window above rests on the answers that were accepted"
}

// runSeconds counts as fetching all the time that is not spent otherwise.
type runSeconds struct {
	*report.Seconds
	Fetch float64 `json:"fetch"`
}

// runSeconds returns nil without --timings.
func (q *question) runSeconds(read, total time.Duration, t pindown.Timings) *runSeconds {
	if !q.timings {
		return nil
	}
	return &runSeconds{report.NewSeconds(read, t), (total - read - t.Model - t.Solve - t.Verify).Seconds()}
}

func (s *runSeconds) describe(out *report.Summary) {
	if s != nil {
		s.Describe(out)
		out.Add("", "fetch %.3f", s.Fetch)
	}
}
