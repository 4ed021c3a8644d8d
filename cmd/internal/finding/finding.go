// Package finding is the one report of plan, run, curve and width, whatever the
// input: groups with their keys and statistics, as text, CSV, JSON or a picture.
// Without --by there is one group.
package finding

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// The ways in which a run ends. Plans have the statuses of package backends.
const (
	Resolved   = "resolved"
	Limit      = string(backends.Limit)
	Infeasible = string(backends.Infeasible)
	Failed     = "failed"
)

// byStatus lists the statuses from the best to the worst.
var byStatus = []string{"", Resolved, string(backends.Optimal), string(backends.Feasible), Limit, Infeasible, Failed}

// Finding is what a command has found.
type Finding struct {
	By      []string // the names of the keys
	Labels  []string // a short name for each statistic, such as p99
	Columns []Column // one, unless --column is repeated
	Shared  Shared

	Ending string // a status that no group has to have, as there may be none
	After  string // what had been done when the windows held, for a picture

	// These are for the lines below a table of groups.
	HidesGoal  bool // the width is a result, or no statistic is asked for
	FormatCost func(float64) string
	Start      time.Time // zero without --timings

	Closing func(*report.Summary) // adds the last lines, unless it is nil

	// Content writes what --output holds. If it is nil, that is [Finding.WriteCSV].
	Content func(io.Writer) error

	verdicts []verdict
}

// Column has the groups of one column's values. That of a table of bounds has no name.
type Column struct {
	Name   string
	Goal   report.Goal
	Groups []*Group
}

// Group is what a command found for the rows that share their keys.
type Group struct {
	*dataset.Group
	Status string  // or "" if the command has none
	Cost   float64 // or NaN if the group has none of its own
	Detail Detail  // nil if the command stopped before it came to the group
}

// Detail is a command's own part of the report on a group.
type Detail interface {
	Members(*report.JSON)
	Rows() []report.Row // its fields in the table of groups
}

// A [Detail] may also have these methods.
type (
	// summarizer is shown so, and not as a table, where it is the only group.
	summarizer interface{ Summarize(*report.Summary) }

	// illustrator has a picture of its own for that case, unless it returns nil.
	illustrator interface{ Picture() chart.Picture }

	// curve is drawn as a line, alone or among others.
	curve interface{ Line(name string) chart.Line }

	// payer has paid for values, which --output keeps.
	payer interface{ AnswersField() report.Field }
)

// Shared is what the report says once, of the input and of reading it.
type Shared interface {
	Members(*report.JSON)
	Describe(*report.Summary)
}

// Alone returns the only group, or nil if the report is a table of groups.
func (f *Finding) Alone() *Group {
	if len(f.By) > 0 || len(f.Columns) > 1 {
		return nil
	}
	return f.Columns[0].Groups[0]
}

// Print writes the report for people.
func (f *Finding) Print(w io.Writer) error {
	out := new(report.Summary)
	if g := f.Alone(); g == nil {
		if err := report.PrintRows(w, f.rowsForPeople()); err != nil {
			return err
		}
		out.Break()
		f.describeTotals(out)
	} else if detail, ok := g.Detail.(summarizer); ok {
		detail.Summarize(out)
	} else {
		return report.PrintRows(w, f.longRows(len(f.Labels), false))
	}
	if f.Closing != nil {
		f.Closing(out)
	}
	for _, v := range f.verdicts {
		out.Add("Expected", "%v", v)
	}
	return out.Print(w)
}

// totals returns the worst status of some columns' groups, how many have each, and
// their cost, which is NaN if they have none of their own.
func (f *Finding) totals(columns ...Column) (status string, statuses map[string]int, cost float64) {
	var total decimal.Sum
	status, statuses, cost = f.Ending, make(map[string]int), math.NaN()
	for _, c := range columns {
		for _, g := range c.Groups {
			statuses[g.Status]++
			if slices.Index(byStatus, g.Status) > slices.Index(byStatus, status) {
				status = g.Status
			}
			if !math.IsNaN(g.Cost) {
				total.Add(g.Cost, 1)
				cost = 0
			}
		}
	}
	return status, statuses, cost + total.Float()
}

func (f *Finding) describeTotals(out *report.Summary) {
	first := f.Columns[0]
	if len(f.By) > 0 {
		out.Add("Groups", "%d, by %s", len(first.Groups), strings.Join(report.Map(f.By, report.Printable), " and "))
	}
	f.Shared.Describe(out)
	if !f.HidesGoal {
		out.Add("Wanted", "%v", first.Goal)
	}
	status, statuses, cost := f.totals(f.Columns...)
	if !math.IsNaN(cost) {
		out.Add("Cost", "%s in all", f.FormatCost(cost))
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
	if !f.Start.IsZero() {
		out.Add("Seconds", "%.3f in all", time.Since(f.Start).Seconds())
	}
}
