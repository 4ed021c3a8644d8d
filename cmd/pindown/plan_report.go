package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/integrality"
)

// problemReport is what plan can say even where no plan exists.
type problemReport struct {
	*question
	*pindown.Result
	known   statistic.Known // before any query
	seconds *report.Seconds
}

// planReport is a plan as it is shown.
type planReport struct {
	problemReport
	budget amount
}

type problemJSON struct {
	Status      backends.Status `json:"status"`
	Backend     string          `json:"backend,omitempty"`
	Items       int             `json:"items"`
	CountColumn string          `json:"count_column,omitempty"`
	goalJSON
	knownJSON
	Obstructions int `json:"obstructions"`
	*planJSON
	*columnJSON
	Seconds *report.Seconds `json:"seconds,omitempty"`
}

type planJSON struct {
	Cost          report.Number       `json:"cost"`
	OnlineCost    *report.Number      `json:"online_cost,omitempty"`
	Width         report.Number       `json:"width"`
	RelativeWidth *report.Number      `json:"relative_width,omitempty"`
	SearchBound   *report.Number      `json:"search_bound,omitempty"`
	Gap           report.Number       `json:"gap"`
	Queries       []string            `json:"queries"`
	Certificate   *report.Certificate `json:"certificate"`
}

// planned returns the goal of the plan, which with a budget is the one that it reached.
func (r problemReport) planned() statistic.Goal {
	goal := r.goal
	goal.Delta, goal.Relative = r.Delta, r.Relative
	return goal
}

func (r problemReport) object() any { return r.objectWith(nil) }

func (r problemReport) objectWith(plan *planJSON) problemJSON {
	return problemJSON{
		Status: r.Status, Backend: r.Backend, Items: r.Total, CountColumn: r.CountColumn(),
		goalJSON: newGoalJSON(r.planned()), knownJSON: newKnownJSON(r.goal, r.known, r.interpolate),
		Obstructions: len(r.Obstructions), planJSON: plan, columnJSON: r.columnJSON(), Seconds: r.seconds,
	}
}

func (r planReport) object() any {
	return r.objectWith(&planJSON{
		Cost: report.Number(r.Cost), OnlineCost: report.IfDefined(r.OnlineCost), Width: report.Number(r.Width), RelativeWidth: ifRelative(r.goal, r.RelativeWidth),
		SearchBound: (*report.Number)(r.Bound), Gap: report.Number(r.gap()),
		Queries: r.IDs(r.Queries), Certificate: report.NewCertificate(r.Certificate, false),
	})
}

func (r planReport) lowerBound() float64 { return lowerBound(r.Cost, r.Certificate.Bound, r.Bound) }

func (r planReport) gap() float64 { return relativeGap(r.Cost, r.lowerBound()) }

func (r planReport) writeOutput(ctx context.Context, w io.Writer) error {
	return r.writeQueries(ctx, w, r.Queries)
}

func (r planReport) draw(ctx context.Context, w io.Writer, format chart.Format) error {
	p := r.project(r.Windows)
	picture := chart.Plan{
		Title: pictureTitle(r.known), Goal: r.planned(), Scale: p.Scale, Queries: r.Queries,
		Items: projectAll(p, r.Items, itemEnds), Windows: projectAll(p, r.Windows, windowEnds), Obstructions: projectAll(p, r.Obstructions, rangeEnds),
	}
	return picture.Write(ctx, w, format)
}

func (r problemReport) asGroup() groupResult {
	fields := report.Row{countField("items", r.Total), report.Plain("status", string(r.Status))}
	return groupResult{status: string(r.Status), cost: math.NaN(), known: r.known, rows: []report.Row{fields}, object: r.object()}
}

func (r planReport) asGroup() groupResult {
	fields := report.Row{countField("items", r.Total), countField("queries", len(r.Queries)), report.Figure("cost", r.Cost)}
	if r.goal.HasWidth() {
		fields = append(fields, guaranteeField(r.goal, r.Width, r.RelativeWidth))
	}
	fields = append(fields, report.Plain("status", string(r.Status)))
	group := groupResult{status: string(r.Status), cost: r.Cost, known: r.known, rows: []report.Row{fields}, object: r.object()}
	for _, item := range r.Queries {
		group.queries = append(group.queries, r.InTable(item))
	}
	return group
}

// groupPlansReport is the plans of all groups. Its output is the rows to query.
type groupPlansReport struct {
	*groupsReport
	table *question
}

func (r groupPlansReport) print(w io.Writer) error {
	out := new(report.Summary)
	r.table.describeFullList(out, r.queries() != nil)
	return errors.Join(r.groupsReport.print(w), out.Print(w))
}

func (r groupPlansReport) writeOutput(ctx context.Context, w io.Writer) error {
	return r.table.writeQueries(ctx, w, r.queries())
}

func (r groupPlansReport) queries() (queries []int) {
	for g := range r.groups {
		queries = append(queries, g.queries...)
	}
	return queries
}

func (r problemReport) print(w io.Writer) error { return r.describeProblem().Print(w) }

func (r problemReport) describeProblem() *report.Summary {
	const shown = 5
	out := new(report.Summary)
	statistics := r.known.InOrder()
	for _, s := range statistics[:min(len(statistics), shown)] {
		out.Add("Target", "%s", describeStatistic(s, r.Values))
		out.Add("Window", "%s", describeRange(r.goal, s.Range))
		describeSides(out, r.goal, s)
	}
	if len(statistics) > shown {
		out.Add("Target", "%d more; --json lists them all", len(statistics)-shown)
	}
	return out
}

// print describes the plan on one screen.
func (r planReport) print(w io.Writer) error {
	out := r.describeProblem()
	switch {
	case !r.budget.set:
		out.Add("Wanted", "%s", describeGoal(r.goal))
	case math.IsInf(r.Relative, 1):
		out.Add("Budget", "%s, too little for any relative width; near 0, --min-delta helps", r.formatCost(r.budget.value))
	default:
		out.Add("Budget", "%s, for the width %s", r.formatCost(r.budget.value), r.goal.Measured(r.Delta, r.Relative))
	}
	if len(r.Queries) == 0 {
		out.Add("Plan", "query nothing, at a cost of 0")
	} else {
		out.Add("Plan", "query %d of %s, at a cost of %s", len(r.Queries), report.Plural(r.Total, r.noun), r.formatCost(r.Cost))
	}
	if total := r.TotalCost(); total > 0 {
		out.Add("Saving", "%s against querying everything, which costs %s", report.Percent(1-r.Cost/total), r.formatCost(total))
	}
	if r.goal.HasWidth() {
		out.Add("Guarantee", "%s", describeGuarantee(r.goal, r.Width, r.RelativeWidth))
	}
	if len(r.goal.Thresholds) > 0 {
		out.Add("Guarantee", "any answers settle %s", statistic.NameThresholds(r.goal.Thresholds))
	}
	if r.OnlineCost < r.Cost {
		out.Add("Online", "asking one at a time ('pindown run') costs at most %s", r.formatCost(r.OnlineCost))
	}
	r.describeCounts(out)
	r.describeProof(out)
	r.describeQueries(out)
	if r.seconds != nil {
		r.seconds.Describe(out)
	}
	return out.Print(w)
}

func (r planReport) describeProof(out *report.Summary) {
	c, proved := r.Certificate, r.formatCost(r.Certificate.Bound)
	switch {
	case c.Exact:
		out.Add("Certificate", "optimal: a lower bound of %s meets the cost exactly", proved)
	case c.Optimal:
		out.Add("Certificate", "optimal to nine digits: the lower bound is %s", proved)
	case r.Status == backends.Optimal:
		out.Add("Certificate", "optimal by the search of %s; the checker proves the lower bound %s", r.Backend, proved)
	case r.Status == backends.Feasible && r.known.IsInterpolated():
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

func (r planReport) describeQueries(out *report.Summary) {
	if len(r.Queries) > 0 {
		out.Add("Queries", "%s", r.firstQueries())
	}
	r.describeFullList(out, len(r.Queries) > 0)
}

// describeFullList says where a plan's queries are to be had.
func (d *delivery) describeFullList(out *report.Summary, hasQueries bool) {
	switch {
	case d.saved == "-":
	case d.saved != "":
		out.Add("Full list", "written to %s", report.Printable(d.saved))
	case hasQueries:
		out.Add("Full list", "add --output FILE for the rows as CSV, or --json for the ids")
	}
}

// firstQueries lists as many ids as fit on a line, and at least one.
func (r planReport) firstQueries() string {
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
