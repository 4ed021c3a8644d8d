package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// The ways in which a run ends. Plans have the statuses of package backends.
const (
	statusResolved   = "resolved"
	statusLimit      = string(backends.Limit)
	statusInfeasible = string(backends.Infeasible)
	statusFailed     = "failed"
)

// byStatus lists the statuses from the best to the worst.
var byStatus = []string{"", statusResolved, string(backends.Optimal), string(backends.Feasible), statusLimit, statusInfeasible, statusFailed}

// finding is the report of any command that asks about values, on any input.
type finding struct {
	*question
	by      []string        // the names of the keys
	columns []columnFinding // one, unless --column is repeated
	shared  shared

	isCurve bool      // the report is a table even without groups
	ending  string    // a status that no group has to have, as there may be none
	after   string    // what had been done when the windows held, for a picture
	gates   []verdict // one for each --expect-at-most and --expect-above

	// content writes what --output holds. If it is nil, that is the table of groups.
	content func(context.Context, io.Writer) error
	saved   string // the name given to --output, once that is written
}

// columnFinding has the groups of one column. Without --by there is one.
type columnFinding struct {
	name   string
	goal   report.Goal
	groups []*group
}

// group is what a command found for the rows that share their keys.
type group struct {
	*dataset.Group
	status string  // or "" if the command has none
	cost   float64 // or NaN if the group has none of its own
	detail detail  // nil if the command stopped before it came to the group
}

// detail is a command's own part of the report on a group.
type detail interface {
	members(*report.JSON)
	rows() []report.Row // its fields in the table of groups

	// These are for a group that is reported alone.
	describe(*finding, *report.Summary)
	picture() chart.Picture
}

// shared is what the report says once, of the input and of reading it.
type shared interface {
	Members(*report.JSON)
	Describe(*report.Summary)
}

// alone returns the only group, or nil if the report is a table of groups.
func (f *finding) alone() *group {
	if f.isGrouped() || len(f.columns) > 1 {
		return nil
	}
	return f.columns[0].groups[0]
}

// deliver writes the files, prints the report, and returns the gravest of its
// errors and that of the answer.
func (f *finding) deliver(cmd *cobra.Command, stream io.Writer, err error) error {
	// The report is printed even if a file fails, as its answers may have been paid for.
	failed := errors.Join(f.saveOutput(cmd), f.savePicture(cmd))
	f.status.stop()
	failed = errors.Join(failed, f.print(cmd, stream))
	if failed != nil && severity(err) < severity(failed) {
		return failed // exit code 3 would say that the best result so far is there
	}
	return errors.Join(failed, err)
}

func (f *finding) saveOutput(cmd *cobra.Command) error {
	if f.output == "" {
		return nil
	}
	f.status.writing(f.output)
	write := func(w io.Writer) error { return report.WriteRows(w, f.rows(true)) }
	if f.content != nil {
		write = func(w io.Writer) error { return f.content(cmd.Context(), w) }
	}
	switch formatExtension(f.output) {
	case ".json":
		write = func(w io.Writer) error { return report.WriteJSON(w, report.Members(f.members)) }
	case ".tsv":
		write = rewriteCSV(write, '\t', nil)
	}
	err := writeOutput(cmd, f.output, write)
	if err == nil {
		f.saved = f.output
	}
	return err
}

func (f *finding) savePicture(cmd *cobra.Command) error {
	if f.plot.path == "" {
		return nil
	}
	f.status.writing(f.plot.path)
	picture := f.picture()
	if picture == nil {
		note(cmd, "no statistic is known, so --plot has nothing to draw")
		return nil
	}
	return writeOutput(cmd, f.plot.path, func(w io.Writer) error { return chart.Write(w, picture, f.plot.format) })
}

func (f *finding) print(cmd *cobra.Command, w io.Writer) error {
	out, g := new(report.Summary), f.alone()
	switch {
	case f.json:
		return report.WriteJSON(w, report.Members(f.members))
	case f.csv:
		f.noteInput(cmd)
		return report.WriteRows(w, f.rows(false))
	case g != nil && f.isCurve:
		f.noteInput(cmd)
		if f.saved != "-" { // or the points are on the screen already
			return report.PrintRows(w, f.rows(false))
		}
	case g == nil:
		if err := report.PrintRows(w, f.rowsForPeople()); err != nil {
			return err
		}
		out.Break()
		f.describeTotals(out)
	case g.detail != nil:
		g.detail.describe(f, out)
	}
	for _, gate := range f.gates {
		out.Add("Expected", "%v", gate)
	}
	return out.Print(w)
}

// noteInput gives what a result rests on where there is no summary to say it.
func (q *question) noteInput(cmd *cobra.Command) {
	if q.Bounds != nil && q.CountColumn() != "" {
		note(cmd, "%s", q.DescribeCounts())
	}
	if q.column != nil {
		for _, text := range q.column.Assumes {
			note(cmd, "this assumes that %s", text)
		}
	}
}

// totals returns the worst status of some columns' groups, how many have each, and
// their cost, which is NaN if they have none of their own.
func (f *finding) totals(columns ...columnFinding) (status string, statuses map[string]int, cost float64) {
	var total decimal.Sum
	status, statuses, cost = f.ending, make(map[string]int), math.NaN()
	for _, c := range columns {
		for _, g := range c.groups {
			statuses[g.status]++
			if slices.Index(byStatus, g.status) > slices.Index(byStatus, status) {
				status = g.status
			}
			if !math.IsNaN(g.cost) {
				total.Add(g.cost, 1)
				cost = 0
			}
		}
	}
	return status, statuses, cost + total.Float()
}

func (f *finding) describeTotals(out *report.Summary) {
	first := f.columns[0]
	if f.isGrouped() {
		out.Add("Groups", "%d, by %s", len(first.groups), strings.Join(mapped(f.by, report.Printable), " and "))
	}
	f.shared.Describe(out)
	if !f.precision.findsWidth && !f.query.CDFOnly {
		out.Add("Wanted", "%v", first.goal)
	}
	status, statuses, cost := f.totals(f.columns...)
	if !math.IsNaN(cost) {
		out.Add("Cost", "%s in all", f.formatCost(cost))
	}
	var counts []string
	for _, status := range byStatus[1:] {
		if statuses[status] > 0 {
			counts = append(counts, fmt.Sprint(statuses[status], " ", status))
		}
	}
	if status != "" {
		out.Add("Status", "%s", cmp.Or(strings.Join(counts, ", "), status))
	}
	if f.timings {
		out.Add("Seconds", "%.3f in all", time.Since(f.start).Seconds())
	}
	if f.content != nil {
		f.describeFullList(out, cost > 0)
	}
}

// describeFullList says where a plan's queries are to be had.
func (f *finding) describeFullList(out *report.Summary, hasQueries bool) {
	if f.column != nil && hasQueries {
		out.Add("Online", "a plan is for the worst case; 'pindown run' lets each block guide the next, and usually reads less")
	}
	switch {
	case f.saved == "-":
	case f.saved != "":
		out.Add("Full list", "written to %s", report.Printable(f.saved))
	case hasQueries:
		out.Add("Full list", "add --output FILE for the rows as CSV, or --json for the ids")
	}
}

func mapped[A, B any](list []A, change func(A) B) []B {
	changed := make([]B, len(list))
	for i, element := range list {
		changed[i] = change(element)
	}
	return changed
}
