package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/cmd/internal/terminal"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// groupResult is what was found for one group.
type groupResult struct {
	name   string
	isNull bool // the rows have no value, which differs from an empty one

	status  string  // or "" if the command has none
	cost    float64 // or NaN if the group has none of its own
	known   statistic.Known
	rows    []report.Row // further fields; each row is repeated for each statistic
	object  any          // as the command prints it without groups
	queries []int        // a plan's items, by their index in the whole table
	curve   []chart.Point
}

// groupsReport is the answers of all groups, as they are shown.
type groupsReport struct {
	column string
	goal   statistic.Goal

	// groups may make each result afresh: a column's would not all fit in --memory.
	groups   iter.Seq[groupResult]
	count    int
	statuses map[string]int

	// These follow from the groups, unless a command knows better.
	status string
	cost   float64 // NaN if there is no total

	wanted      string // what was asked of each group, in words
	isPlan      bool   // no query has been made
	countColumn string
	seconds     string // for --timings
	formatCost  func(float64) string

	// What a Parquet column adds to the object and to the summary; each may be nil.
	columnJSON     *columnJSON
	describeColumn func(*report.Summary)
}

// byStatus lists the statuses of plans and runs, from the best to the worst.
var byStatus = []string{"", runResolved, string(backends.Optimal), string(backends.Feasible), runLimit, runInfeasible, runFailed}

func newGroupsReport(column string, goal statistic.Goal, groups iter.Seq[groupResult]) *groupsReport {
	r := &groupsReport{column: column, goal: goal, groups: groups, statuses: make(map[string]int), cost: math.NaN(), formatCost: decimal.Format}
	r.wanted = describeGoal(goal)
	var total decimal.Sum
	hasCost := false
	for g := range groups {
		r.count++
		r.statuses[g.status]++
		if slices.Index(byStatus, g.status) > slices.Index(byStatus, r.status) {
			r.status = g.status
		}
		if !math.IsNaN(g.cost) {
			total.Add(g.cost, 1)
			hasCost = true
		}
	}
	if hasCost {
		r.cost = total.Float()
	}
	return r
}

// totalsJSON is what is said of all groups together.
type totalsJSON struct {
	Status string         `json:"status,omitempty"`
	Cost   *report.Number `json:"cost,omitempty"`
	*columnJSON
}

// groupsJSON is the object totals with the key "groups" added. Each group is a
// command's usual object, with the key "group" in front.
type groupsJSON struct {
	totals any
	groups iter.Seq[groupResult]
}

// stream writes one group at a time.
func (o groupsJSON) Stream(w io.Writer) error {
	totals, err := report.EncodeJSON(o.totals)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // a failure stays, and Flush returns it
	fmt.Fprintf(out, `%s,"groups":[`, strings.TrimSuffix(totals, "}\n"))
	separator := ""
	for g := range o.groups {
		name := &g.name
		if g.isNull {
			name = nil
		}
		head, errHead := report.EncodeJSON(name)
		rest, errRest := report.EncodeJSON(g.object)
		if err := errors.Join(errHead, errRest); err != nil {
			return err
		}
		fmt.Fprintf(out, `%s{"group":%s,%s`, separator, strings.TrimSpace(head), strings.TrimSpace(rest[len("{"):]))
		separator = ","
	}
	fmt.Fprintln(out, "]}")
	return out.Flush()
}

func (r *groupsReport) totals() totalsJSON {
	return totalsJSON{r.status, report.IfDefined(r.cost), r.columnJSON}
}

func (r *groupsReport) object() any { return groupsJSON{r.totals(), r.groups} }

func (g *groupResult) shownName() string {
	if g.isNull {
		return "(null)"
	}
	return cmp.Or(terminal.Escape(report.Printable(g.name)), "(empty)")
}

// rows returns the table, with a row for each group and statistic.
func (r *groupsReport) rows() iter.Seq[report.Row] {
	return func(yield func(report.Row) bool) {
		for g := range r.groups {
			for _, line := range r.rowsOf(g) {
				if !yield(line) {
					return
				}
			}
		}
	}
}

func (r *groupsReport) rowsOf(g groupResult) (rows []report.Row) {
	name := report.Row{{Name: "group", Text: table.Guard(g.name), Shown: g.shownName(), IsText: true}}
	starts, ends := []report.Row{name}, g.rows
	if len(g.known.Statistics) > 0 {
		starts = nil
	}
	for _, s := range g.known.Statistics {
		starts = append(starts, slices.Concat(name, r.statisticFields(s)))
	}
	if ends == nil {
		ends = []report.Row{{report.Plain("status", g.status)}}
	}
	for i, start := range starts {
		if i == 1 { // on the screen, a cost that is repeated would seem to be paid again
			ends = hidden(ends)
		}
		for _, end := range ends {
			rows = append(rows, slices.Concat(start, end))
		}
	}
	return rows
}

// hidden returns the rows with their fields blank on the screen.
func hidden(rows []report.Row) (blank []report.Row) {
	for _, r := range rows {
		r = slices.Clone(r)
		for i := range r {
			r[i].Shown = ""
		}
		blank = append(blank, r)
	}
	return blank
}

func (r *groupsReport) statisticFields(s statistic.Statistic) report.Row {
	fields := report.Row{report.Text("statistic", s.Target.String()), valueField("low", s.Low), valueField("high", s.High)}
	for i, side := range s.Sides {
		fields = append(fields, report.Plain("threshold "+r.goal.Thresholds[i].String(), string(side)))
	}
	return fields
}

// valueField is empty in a file for an end that is unbounded, as in a table of bounds.
func valueField(name string, v statistic.Value) report.Field {
	if v.IsInf() {
		return report.Field{Name: name, Shown: v.String()}
	}
	return report.Plain(name, v.String())
}

func countField[N int | int64](name string, n N) report.Field {
	return report.Plain(name, strconv.FormatInt(int64(n), 10))
}

func (r *groupsReport) writeOutput(_ context.Context, w io.Writer) error {
	return report.WriteRows(w, r.rows())
}

func (r *groupsReport) print(w io.Writer) error {
	if err := report.PrintRows(w, r.rows()); err != nil {
		return err
	}
	out := new(report.Summary)
	out.Break()
	out.Add("Groups", "%d, by %s", r.count, report.Printable(r.column))
	if r.countColumn != "" {
		out.Add("Counts", countsWording, r.countColumn)
	}
	if r.describeColumn != nil {
		r.describeColumn(out)
	}
	if r.wanted != "" {
		out.Add("Wanted", "%s", r.wanted)
	}
	if !math.IsNaN(r.cost) {
		out.Add("Cost", "%s in all", r.formatCost(r.cost))
	}
	if r.status != "" {
		out.Add("Status", "%s", r.describeStatuses())
	}
	if r.seconds != "" {
		out.Add("Seconds", "%s", r.seconds)
	}
	return out.Print(w)
}

func (r *groupsReport) describeStatuses() string {
	var parts []string
	for _, status := range byStatus[1:] {
		if r.statuses[status] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", r.statuses[status], status))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), r.status)
}

func (r *groupsReport) draw(_ context.Context, w io.Writer, format chart.Format) error {
	curves := chart.Curve{Title: "Cost against precision, by " + r.column, Goal: r.goal}
	ranges := chart.Groups{Goal: r.goal, Scale: chart.Scale{IsTime: r.goal.IsTime, Origin: r.origin()}}
	for g := range r.groups {
		if g.curve != nil {
			curves.Lines = append(curves.Lines, chart.Line{Name: g.shownName(), Points: g.curve})
		}
		group := chart.Group{Name: g.shownName()}
		for i, s := range g.known.Statistics {
			group.Ranges = append(group.Ranges, model.Range{Low: s.Low.Offset(ranges.Scale.Origin), High: s.High.Offset(ranges.Scale.Origin)})
			if i == len(ranges.Statistics) {
				ranges.Statistics = append(ranges.Statistics, s.Target.String())
			}
		}
		if group.Ranges != nil {
			ranges.Groups = append(ranges.Groups, group)
		}
	}
	if curves.Lines != nil {
		return curves.Write(w, format)
	}
	ranges.Title = fmt.Sprintf("The %s, by %s", strings.Join(ranges.Statistics, " and "), r.column)
	ranges.Subtitle = "Where each is known to lie, before any query"
	if !r.isPlan {
		ranges.Subtitle = "Where each is known to lie, after queries that cost " + r.formatCost(r.cost)
	}
	return ranges.Write(w, format)
}

// origin returns an origin for the picture, near the answers.
func (r *groupsReport) origin() *big.Rat {
	for g := range r.groups {
		for _, s := range g.known.Statistics {
			if origin := cmp.Or(statistic.OriginAt(s.Low), statistic.OriginAt(s.High)); origin != nil {
				return origin
			}
		}
	}
	return nil
}
