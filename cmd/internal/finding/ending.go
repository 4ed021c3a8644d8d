package finding

import (
	"errors"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/report"
)

// Ending is how a run has ended.
type Ending struct {
	Status  string
	Cause   error       // nil if it is resolved
	Error   string      // the cause in words, with no secret in them
	Seconds *RunSeconds // nil without --timings
}

// RunSeconds counts as fetching all the time that is not spent otherwise.
type RunSeconds struct {
	*report.Seconds
	Fetch float64 `json:"fetch"`
}

// Members writes any error and any seconds.
func (e Ending) Members(j *report.JSON) {
	j.PutIf(e.Status == Failed, "error", e.Error)
	j.PutIf(e.Seconds != nil, "seconds", e.Seconds)
}

// Describe adds the status, and any seconds.
func (e Ending) Describe(out *report.Summary, goal report.Goal) {
	out.Add("Status", "%s", e.words(goal))
	if e.Seconds != nil {
		e.Seconds.Describe(out)
		out.Add("", "fetch %.3f", e.Seconds.Fetch)
	}
}

func (e Ending) words(goal report.Goal) string {
	switch {
	case e.Status == Resolved && !goal.HasWidth():
		return "resolved: settled " + report.NameThresholds(goal.Thresholds)
	case e.Status == Resolved && goal.IsExact():
		return "resolved exactly"
	case e.Status == Resolved:
		return "resolved to a width of at most " + goal.Width()
	case e.Status == Infeasible && len(goal.Thresholds) > 0:
		return "no queries are sure to give what is wanted: " + goal.String()
	case e.Status == Infeasible:
		return "the width " + goal.Width() + " cannot be guaranteed"
	case errors.Is(e.Cause, pindown.ErrBudgetSpent):
		return "stopped at the budget"
	case errors.Is(e.Cause, pindown.ErrUnreachable):
		return "as narrow as it gets without the items that failed"
	case e.Status == Limit:
		return "stopped early; the window above holds"
	}
	return "failed; the window above rests on the answers that were accepted"
}
