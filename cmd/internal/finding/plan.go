package finding

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/integrality"
)

// planDetail is the plan for one group or, if it is infeasible, what can be said without one.
type planDetail struct {
	Subject
	*pindown.Result
	before  dataset.Answer
	budget  *float64        // nil for a plan to a width
	seconds *report.Seconds // nil without --timings
}

// NewPlan returns the group that has a plan. budget and seconds may be nil.
func NewPlan(s Subject, result *pindown.Result, budget *float64, seconds *report.Seconds) (*Group, error) {
	before, err := s.Answer(result.Values, result.Windows, result.ExactWindow)
	if err != nil {
		return nil, err
	}
	g := &Group{&dataset.Group{Answer: before}, string(result.Status), result.Cost, planDetail{s, result, before, budget, seconds}}
	if result.Status == backends.Infeasible {
		g.Cost = math.NaN()
	}
	return g, nil
}

// Planned returns the queries of all groups' plans, by their index in the whole input.
func (f *Finding) Planned() (items []int) {
	for _, g := range f.Columns[0].Groups {
		if plan, isPlan := g.Detail.(planDetail); isPlan {
			items = append(items, report.Map(plan.Queries, plan.InTable)...)
		}
	}
	return items
}

func (r planDetail) exists() bool { return r.Status != backends.Infeasible }

// planned returns the goal of the plan, which with a budget is the one that it reached.
func (r planDetail) planned() report.Goal {
	goal := r.Goal
	goal.Delta, goal.Relative = r.Delta, r.Relative
	return goal
}

func (r planDetail) gap() (bound, share float64) { return gap(r.Cost, r.Certificate.Bound, r.Bound) }

func (r planDetail) Members(j *report.JSON) {
	j.PutIf(r.Backend != "", "backend", r.Backend)
	j.Put("items", r.Total)
	r.PutBounds(j)
	PutGoal(j, r.planned())
	PutAnswer(j, r.Goal, r.before)
	j.Put("obstructions", len(r.Obstructions))
	if r.exists() {
		j.Put("cost", r.Cost)
		j.PutIf(!math.IsNaN(r.OnlineCost), "online_cost", r.OnlineCost)
		j.Put("width", r.Width)
		j.PutIf(r.Goal.IsRelative, "relative_width", r.RelativeWidth)
		j.PutIf(r.Bound != nil, "search_bound", (*report.Number)(r.Bound))
		_, gap := r.gap()
		j.Put("gap", gap)
		j.Put("queries", r.IDs(r.Queries))
		j.Put("certificate", report.NewCertificate(r.Certificate, false))
	}
	j.PutIf(r.seconds != nil, "seconds", r.seconds)
}

func (r planDetail) Rows() []report.Row {
	fields := report.Row{report.Count("items", r.Total)}
	if r.exists() {
		fields = append(fields, report.Count("queries", len(r.Queries)), report.Figure("cost", r.Cost))
	}
	if r.exists() && r.Goal.HasWidth() {
		fields = append(fields, r.Goal.Field("width", r.Width, "relative_width", r.RelativeWidth))
	}
	return []report.Row{append(fields, report.Plain("status", string(r.Status)))}
}

func (r planDetail) Picture() chart.Picture {
	return chart.Plan{
		Heading: Heading(r.planned(), r.before), Axis: r.Axis,
		Items: r.Items, Windows: r.Windows, Obstructions: r.Obstructions, Queries: r.Queries, Cost: r.Cost,
	}
}

// Summarize fits on one screen.
func (r planDetail) Summarize(out *report.Summary) {
	const shown = 5
	statistics, width := InOrder(r.before), math.Inf(1)
	if r.exists() && len(r.Queries) == 0 {
		width = r.Width
	}
	for _, s := range statistics[:min(len(statistics), shown)] {
		out.Add("Target", "%s", DescribeStatistic(s, r.before.Values))
		out.Add("Window", "%s", r.DescribeRange(s, width))
		DescribeSides(out, r.Goal, s)
	}
	if len(statistics) > shown {
		out.Add("Target", "%d more; --json lists them all", len(statistics)-shown)
	}
	if !r.exists() {
		return
	}
	r.describePlan(out)
	r.Describe(out)
	r.describeProof(out)
	if len(r.Queries) > 0 {
		out.Add("Queries", "%s", r.firstQueries())
	}
	if r.seconds != nil {
		r.seconds.Describe(out)
	}
}

func (r planDetail) describePlan(out *report.Summary) {
	switch {
	case r.budget == nil:
		out.Add("Wanted", "%v", r.Goal)
	case math.IsInf(r.Relative, 1):
		out.Add("Budget", "%s, too little for any relative width; near 0, --min-delta helps", r.FormatCost(*r.budget))
	default:
		out.Add("Budget", "%s, for the width %s", r.FormatCost(*r.budget), r.Goal.Measured(r.Delta, r.Relative))
	}
	if len(r.Queries) == 0 {
		out.Add("Plan", "query nothing, at a cost of 0")
	} else {
		out.Add("Plan", "query %d of %s, at a cost of %s", len(r.Queries), r.Count(r.Total), r.FormatCost(r.Cost))
	}
	if total := r.TotalCost(); total > 0 {
		out.Add("Saving", "%s against querying everything, which costs %s", report.Percent(1-r.Cost/total), r.FormatCost(total))
	}
	if r.Goal.HasWidth() {
		out.Add("Guarantee", "%s", r.Goal.Guarantee(r.Width, r.RelativeWidth))
	}
	if len(r.Goal.Thresholds) > 0 {
		out.Add("Guarantee", "any answers settle %s", report.NameThresholds(r.Goal.Thresholds))
	}
	if r.OnlineCost < r.Cost {
		out.Add("Online", "asking one at a time ('pindown run') costs at most %s", r.FormatCost(r.OnlineCost))
	}
}

func (r planDetail) describeProof(out *report.Summary) {
	c, proved := r.Certificate, r.FormatCost(r.Certificate.Bound)
	bound, gap := r.gap()
	switch {
	case c.Exact && c.Derivations > 0:
		out.Add("Certificate", "optimal, proved by the checker: an exact search of %s finds no cheaper plan", report.Plural(c.Derivations, "step"))
	case c.Exact:
		out.Add("Certificate", "optimal: a lower bound of %s meets the cost exactly", proved)
	case c.Optimal:
		out.Add("Certificate", "optimal to nine digits: the lower bound is %s", proved)
	case r.Status == backends.Optimal:
		out.Add("Certificate", "optimal by the search of %s; the checker proves the lower bound %s", r.Backend, proved)
	case r.Status == backends.Feasible && slices.ContainsFunc(r.before.Statistics, func(s dataset.Statistic) bool { return s.Fraction != nil }):
		out.Add("Certificate", "valid, not proven optimal: it pins both ranks around an interpolated quantile,")
		out.Add("", "and a cheaper plan may leave one of them wider")
	case r.budget != nil:
		out.Add("Certificate", "valid, not proven optimal: the budget may buy a narrower width")
		out.Add("", "for this width the lower bound is %s, a gap of %s", r.FormatCost(bound), report.Percent(gap))
	default:
		out.Add("Certificate", "valid, not proven optimal: the lower bound is %s, a gap of %s", r.FormatCost(bound), report.Percent(gap))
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

// gap returns the best bound on the cost of a plan, and the share of that cost which a
// better plan might save. The bound is the one that the checker proved, or the one that a
// search claims, if there is one.
func gap(cost, proved float64, claimed *float64) (bound, share float64) {
	bound = proved
	if claimed != nil {
		bound = max(proved, min(*claimed, cost))
	}
	if cost == 0 {
		return bound, 0
	}
	return bound, max(cost-bound, 0) / cost
}
