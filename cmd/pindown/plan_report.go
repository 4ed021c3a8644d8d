package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/integrality"
)

// planDetail is the plan for one group or, if it is infeasible, what can be said without one.
type planDetail struct {
	*question
	*pindown.Result
	before  dataset.Answer
	seconds *report.Seconds
}

func (r planDetail) exists() bool { return r.Status != backends.Infeasible }

// planned returns the goal of the plan, which with a budget is the one that it reached.
func (r planDetail) planned() report.Goal {
	goal := r.goal
	goal.Delta, goal.Relative = r.Delta, r.Relative
	return goal
}

func (r planDetail) lowerBound() float64 { return lowerBound(r.Cost, r.Certificate.Bound, r.Bound) }

func (r planDetail) gap() float64 { return relativeGap(r.Cost, r.lowerBound()) }

func (r planDetail) Members(j *report.JSON) {
	j.PutIf(r.Backend != "", "backend", r.Backend)
	j.Put("items", r.Total)
	r.putBounds(j)
	finding.PutGoal(j, r.planned())
	finding.PutAnswer(j, r.goal, r.before)
	j.Put("obstructions", len(r.Obstructions))
	if r.exists() {
		j.Put("cost", r.Cost)
		j.PutIf(!math.IsNaN(r.OnlineCost), "online_cost", r.OnlineCost)
		j.Put("width", r.Width)
		j.PutIf(r.goal.IsRelative, "relative_width", r.RelativeWidth)
		j.PutIf(r.Bound != nil, "search_bound", (*report.Number)(r.Bound))
		j.Put("gap", r.gap())
		j.Put("queries", r.IDs(r.Queries))
		j.Put("certificate", report.NewCertificate(r.Certificate, false))
	}
	j.PutIf(r.timings, "seconds", r.seconds)
}

func (r planDetail) Rows() []report.Row {
	fields := report.Row{report.Count("items", r.Total)}
	if r.exists() {
		fields = append(fields, report.Count("queries", len(r.Queries)), report.Figure("cost", r.Cost))
	}
	if r.exists() && r.goal.HasWidth() {
		fields = append(fields, r.goal.Field("width", r.Width, "relative_width", r.RelativeWidth))
	}
	return []report.Row{append(fields, report.Plain("status", string(r.Status)))}
}

func (r planDetail) Picture() chart.Picture {
	return chart.Plan{
		Heading: finding.Heading(r.planned(), r.before), Axis: r.Axis,
		Items: r.Items, Windows: r.Windows, Obstructions: r.Obstructions, Queries: r.Queries, Cost: r.Cost,
	}
}

// Summarize fits on one screen.
func (r planDetail) Summarize(out *report.Summary) {
	const shown = 5
	statistics, width := finding.InOrder(r.before), math.Inf(1)
	if r.exists() && len(r.Queries) == 0 {
		width = r.Width
	}
	for _, s := range statistics[:min(len(statistics), shown)] {
		out.Add("Target", "%s", finding.DescribeStatistic(s, r.Result.Values))
		out.Add("Window", "%s", r.describeRange(s, width))
		finding.DescribeSides(out, r.goal, s)
	}
	if len(statistics) > shown {
		out.Add("Target", "%d more; --json lists them all", len(statistics)-shown)
	}
	if !r.exists() {
		return
	}
	r.describePlan(out)
	r.Bounds.Describe(out)
	r.describeProof(out)
	if len(r.Queries) > 0 {
		out.Add("Queries", "%s", r.firstQueries())
	}
	r.describeFullList(out, len(r.Queries) > 0)
	if r.timings {
		r.seconds.Describe(out)
	}
}

func (r planDetail) describePlan(out *report.Summary) {
	switch {
	case !r.budget.set:
		out.Add("Wanted", "%v", r.goal)
	case math.IsInf(r.Relative, 1):
		out.Add("Budget", "%s, too little for any relative width; near 0, --min-delta helps", r.formatCost(r.budget.value))
	default:
		out.Add("Budget", "%s, for the width %s", r.formatCost(r.budget.value), r.goal.Measured(r.Delta, r.Relative))
	}
	if len(r.Queries) == 0 {
		out.Add("Plan", "query nothing, at a cost of 0")
	} else {
		out.Add("Plan", "query %d of %s, at a cost of %s", len(r.Queries), r.count(r.Total), r.formatCost(r.Cost))
	}
	if total := r.TotalCost(); total > 0 {
		out.Add("Saving", "%s against querying everything, which costs %s", report.Percent(1-r.Cost/total), r.formatCost(total))
	}
	if r.goal.HasWidth() {
		out.Add("Guarantee", "%s", r.goal.Guarantee(r.Width, r.RelativeWidth))
	}
	if len(r.goal.Thresholds) > 0 {
		out.Add("Guarantee", "any answers settle %s", report.NameThresholds(r.goal.Thresholds))
	}
	if r.OnlineCost < r.Cost {
		out.Add("Online", "asking one at a time ('pindown run') costs at most %s", r.formatCost(r.OnlineCost))
	}
}

func (r planDetail) describeProof(out *report.Summary) {
	c, proved := r.Certificate, r.formatCost(r.Certificate.Bound)
	switch {
	case c.Exact:
		out.Add("Certificate", "optimal: a lower bound of %s meets the cost exactly", proved)
	case c.Optimal:
		out.Add("Certificate", "optimal to nine digits: the lower bound is %s", proved)
	case r.Status == backends.Optimal:
		out.Add("Certificate", "optimal by the search of %s; the checker proves the lower bound %s", r.Backend, proved)
	case r.Status == backends.Feasible && slices.ContainsFunc(r.before.Statistics, func(s dataset.Statistic) bool { return s.Fraction != nil }):
		out.Add("Certificate", "valid, not proven optimal: it pins both ranks around an interpolated quantile,")
		out.Add("", "and a cheaper plan may leave one of them wider")
	case r.budget.set:
		out.Add("Certificate", "valid, not proven optimal: the budget may buy a narrower width")
		out.Add("", "for this width the lower bound is %s, a gap of %s", r.formatCost(r.lowerBound()), report.Percent(r.gap()))
	default:
		out.Add("Certificate", "valid, not proven optimal: the lower bound is %s, a gap of %s", r.formatCost(r.lowerBound()), report.Percent(r.gap()))
	}
	checked := []string{"feasible", "integral"}
	if c.Vertex {
		checked = append(checked, "a vertex")
	}
	if c.Unimodular == integrality.Yes {
		checked = append(checked, "totally unimodular")
	}
	out.Add("", "checked: %s", strings.Join(checked, ", "))
	if len(r.Obstructions) > 0 {
		out.Add("Solved by", "%s, on %s", r.Backend, report.Plural(len(r.Obstructions), "obstruction"))
	}
}

// firstQueries lists as many ids as fit on a line, and at least one.
func (r planDetail) firstQueries() string {
	const lineWidth, longestID = 50, 40
	var line string
	for n, item := range r.Queries {
		id := report.Printable(r.Items[item].ID)
		if runes := []rune(id); len(runes) > longestID {
			id = "…" + string(runes[len(runes)-longestID:]) // paths and URLs differ at their ends
		}
		switch {
		case n == 0:
			line = id
		case len(line+", "+id) <= lineWidth:
			line += ", " + id
		default:
			return fmt.Sprintf("%s and %d more", line, len(r.Queries)-n)
		}
	}
	return line
}

// lowerBound returns the best bound on the cost of a plan: the one that the
// checker proved, or the one that a search claims, if there is one.
func lowerBound(cost, proved float64, claimed *float64) float64 {
	if claimed == nil {
		return proved
	}
	return max(proved, min(*claimed, cost))
}

// relativeGap returns the fraction of a cost that a better plan might save.
func relativeGap(cost, bound float64) float64 {
	if cost == 0 {
		return 0
	}
	return max(cost-bound, 0) / cost
}

// describeFullList says where a plan's queries are to be had.
func (q *question) describeFullList(out *report.Summary, hasQueries bool) {
	isBounded := func(it pindown.Item) bool { return !math.IsInf(it.High-it.Low, 0) }
	if q.column != nil && hasQueries && slices.ContainsFunc(q.Items, isBounded) {
		out.Add("Online", "a plan is for the worst case; 'pindown run' lets each block guide the next, and usually reads less")
	}
	switch {
	case q.saved == "-":
	case q.saved != "":
		out.Add("Full list", "written to %s", report.Printable(q.saved))
	case hasQueries:
		out.Add("Full list", "add --output FILE for the rows as CSV, or --json for the ids")
	}
}
