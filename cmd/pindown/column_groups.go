package main

import (
	"math"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/parquet"
)

// columnGroupsReport is a run on a column with --by.
type columnGroupsReport struct {
	*groupsReport
	run *columnReport
}

// columnTotalsJSON has what the groups share: a block may serve many.
type columnTotalsJSON struct {
	totalsJSON
	Items   int             `json:"items"`
	Queries []string        `json:"queries"`
	Rounds  int             `json:"rounds"`
	Error   string          `json:"error,omitempty"`
	Seconds *runSecondsJSON `json:"seconds,omitempty"`
}

type columnGroupJSON struct {
	Status string `json:"status"`
	goalJSON
	knownJSON
	Width report.Number `json:"width"`
	valuesJSON
}

func (r *columnReport) byGroups() columnGroupsReport {
	results := func(yield func(groupResult) bool) {
		for _, g := range r.outcome.Groups {
			if !yield(r.groupResult(g)) {
				return
			}
		}
	}
	grouped := newGroupsReport(r.column.By, r.goal, results)
	grouped.status, grouped.cost, grouped.formatCost = runEnding(r.err), float64(r.outcome.Cost), r.formatCost
	grouped.columnJSON = r.columnJSON()
	grouped.describeColumn = func(out *report.Summary) {
		out.Add("Column", "%s", describeColumn(r.column))
		r.describeReading(out)
		r.seconds.Describe(out)
	}
	return columnGroupsReport{grouped, r}
}

func (r *columnReport) groupResult(g parquet.Group) groupResult {
	status, known := runResolved, r.column.Known(g.Answer)
	if !g.Resolved {
		status = runEnding(r.err)
	}
	return groupResult{
		name: g.Name, isNull: g.Null, status: status, cost: math.NaN(), known: known,
		rows: []report.Row{{countField("values", g.Values), report.Plain("status", status)}},
		object: columnGroupJSON{
			Status: status, goalJSON: newGoalJSON(r.goal), knownJSON: newKnownJSON(r.goal, known, r.interpolate),
			Width: report.Number(widest(g.Answer)), valuesJSON: valuesJSON{g.Values, g.Counted},
		},
	}
}

func (r columnGroupsReport) object() any {
	run := r.run.runJSON()
	return groupsJSON{columnTotalsJSON{r.totals(), run.Items, run.Queries, run.Rounds, run.Error, run.Seconds}, r.groups}
}
