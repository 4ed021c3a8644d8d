package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// The ways in which a run ends.
const (
	runResolved   = "resolved"
	runLimit      = "limit"
	runInfeasible = "infeasible"
	runFailed     = "failed"
)

// runReport is a run as it is shown.
type runReport struct {
	*question
	outcome     *pindown.Outcome
	progress    runProgress
	before, now statistic.Known
	resumed     int // answers from the journal
	seconds     *runSecondsJSON
	err         error
}

type runJSON struct {
	Status      string `json:"status"`
	Items       int    `json:"items,omitempty"`
	CountColumn string `json:"count_column,omitempty"`
	goalJSON
	knownJSON
	Width *report.Number `json:"width,omitempty"`
	Cost  report.Number  `json:"cost"`
	*columnJSON
	Queries []string        `json:"queries"`
	Rounds  int             `json:"rounds"`
	Resumed int             `json:"resumed,omitempty"`
	Error   string          `json:"error,omitempty"`
	Seconds *runSecondsJSON `json:"seconds,omitempty"`
}

type runSecondsJSON struct {
	*report.Seconds
	Fetch float64 `json:"fetch"`
}

// newRunSecondsJSON counts as fetching all the time that is not spent otherwise.
func newRunSecondsJSON(read, total time.Duration, t pindown.Timings) *runSecondsJSON {
	fetch := total - read - t.Model - t.Solve - t.Verify
	return &runSecondsJSON{report.NewSeconds(read, t), fetch.Seconds()}
}

// describe adds nothing if s is nil.
func (s *runSecondsJSON) Describe(out *report.Summary) {
	if s != nil {
		s.Seconds.Describe(out)
		out.Add("", "fetch %.3f", s.Fetch)
	}
}

// locate works out where the target lay at the start, and where it lies now.
func (r *runReport) locate() error {
	first, last := r.progress.first, r.outcome
	before, errBefore := r.scale.Known(r.target, last.Values, first.Windows)
	now, errNow := r.scale.Known(r.target, last.Values, last.Windows)
	r.before, r.now = before.WithWidth(first.Width), now.WithWidth(last.Width)
	return errors.Join(errBefore, errNow)
}

// runEnding returns the status of a run that ended with this error.
func runEnding(err error) string {
	switch exitCode(err) {
	case exitDone:
		return runResolved
	case exitStopped:
		return runLimit
	case exitNoSolution:
		return runInfeasible
	}
	return runFailed
}

func (r *runReport) object() any {
	o := r.outcome
	object := runJSON{
		Status: runEnding(r.err), Items: r.Total, CountColumn: r.CountColumn(),
		goalJSON: newGoalJSON(r.goal), knownJSON: newKnownJSON(r.goal, r.now, r.interpolate), Width: new(report.Number(o.Width)),
		Cost: report.Number(o.Cost), Queries: r.IDs(o.Queries), Rounds: o.Rounds, Resumed: r.resumed, Seconds: r.seconds,
	}
	if object.Status == runFailed {
		object.Error = errorMessage(r.err)
	}
	return object
}

func (r *runReport) print(w io.Writer) error {
	o, before := r.outcome, r.before.InOrder()
	out := new(report.Summary)
	for i, s := range r.now.InOrder() {
		out.Add("Target", "%s", describeStatistic(s, o.Values))
		out.Add("Before", "%s", describeRange(r.goal, before[i].Range))
		out.Add("Now", "%s", describeRange(r.goal, s.Range))
		describeSides(out, r.goal, s)
	}
	r.describeCounts(out)
	r.describeQueries(out)
	out.Add("Cost", "%s, against %s for querying everything", decimal.Format(o.Cost), decimal.Format(r.TotalCost()))
	out.Add("Status", "%s", describeEnding(r.goal, r.err))
	r.seconds.Describe(out)
	return out.Print(w)
}

func (r *runReport) describeQueries(out *report.Summary) {
	const shown = 4
	queries := r.outcome.Queries
	resumed := ""
	if r.resumed > 0 {
		resumed = fmt.Sprintf("; %d from the journal", r.resumed)
	}
	out.Add("Queries", "%d of %s, in %s%s", len(queries), report.Plural(r.Total, "item"), report.Plural(r.outcome.Rounds, "round"), resumed)
	if len(queries) == 0 {
		return
	}
	var ids []string
	for _, item := range queries[:min(len(queries), shown)] {
		ids = append(ids, report.Printable(r.Items[item].ID))
	}
	if len(queries) > shown {
		ids = append(ids, "... (--json lists all)")
	}
	out.Add("", "%s", strings.Join(ids, ", "))
}

// describeEnding words the status of a run that ended with this error.
func describeEnding(goal statistic.Goal, err error) string {
	switch ending := runEnding(err); {
	case ending == runResolved && !goal.HasWidth():
		return "resolved: settled " + statistic.NameThresholds(goal.Thresholds)
	case ending == runResolved && goal.IsExact():
		return "resolved exactly"
	case ending == runResolved:
		return "resolved to a width of at most " + goal.Width()
	case ending == runInfeasible && len(goal.Thresholds) > 0:
		return "no queries are sure to give what is wanted: " + describeGoal(goal)
	case ending == runInfeasible:
		return "the width " + goal.Width() + " cannot be guaranteed"
	case errors.Is(err, pindown.ErrBudgetSpent):
		return "stopped at the budget"
	case ending == runLimit:
		return "stopped early; the window above holds"
	}
	return "failed; the window above rests on the answers that were accepted"
}

func (r *runReport) writeOutput(ctx context.Context, w io.Writer) error {
	return r.writeQueries(ctx, w, r.outcome.Queries)
}

func (r *runReport) draw(_ context.Context, w io.Writer, format chart.Format) error {
	p, steps := r.project(r.outcome.Windows), slices.Clone(r.progress.history.Steps())
	for i := range steps {
		steps[i].Windows = projectAll(p, steps[i].Windows, windowEnds)
	}
	picture := chart.Run{Title: pictureTitle(r.now), Steps: steps, Width: r.outcome.Width, Goal: r.goal, Scale: p.Scale}
	return picture.Write(w, format)
}

func (r *runReport) asGroup() groupResult {
	o, status := r.outcome, runEnding(r.err)
	fields := report.Row{countField("items", r.Total), countField("queries", len(o.Queries)), report.Figure("cost", o.Cost), report.Plain("status", status)}
	return groupResult{status: status, cost: o.Cost, known: r.now, rows: []report.Row{fields}, object: r.object()}
}
