package modelreport

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
)

// MissingDuals says why a solution has only activities, if duals were asked for.
func (s Solved) MissingDuals() (notes []string) {
	switch {
	case !s.Sensitivity || s.X == nil || s.ReducedCosts != nil:
		return nil
	case s.Model.IsMIP():
		return []string{"an integer program has no duals or reduced costs, only activities; --relax gives those of its relaxation"}
	case s.Status != backends.Optimal:
		return []string{"there are no duals or reduced costs, since the solution is not proved optimal"}
	}
	return []string{"there are no duals or reduced costs, since none passed the checker"}
}

// putSensitivity writes every activity, and the duals and reduced costs that are not zero.
func (s Solved) putSensitivity(j *report.JSON) {
	names := distinctRowNames(s.Model)
	if s.ReducedCosts != nil {
		j.Put("duals", nonzeroByName(s.Duals, func(i int) string { return names[i] }))
		j.Put("reduced_costs", nonzeroByName(s.ReducedCosts, s.Model.VarName))
	}
	activities := make(map[string]report.Number, len(names))
	for i, activity := range s.Activities {
		activities[names[i]] = report.Number(activity)
	}
	j.Put("activities", activities)
}

func rangesByName(ranges []model.Range, name func(int) string) map[string][2]report.Number {
	byName := make(map[string][2]report.Number, len(ranges))
	for k, r := range ranges {
		byName[name(k)] = [2]report.Number{report.Number(r.Low), report.Number(r.High)}
	}
	return byName
}

// distinctRowNames adds # and the row's number to a name that an earlier row has,
// since LP files may repeat a label and the keys of a JSON object may not.
func distinctRowNames(p *model.Linear) []string {
	names, taken := make([]string, len(p.Rows)), make(map[string]bool, len(p.Rows))
	for i := range p.Rows {
		name := p.RowName(i)
		for taken[name] {
			name = fmt.Sprintf("%s#%d", name, i+1)
		}
		names[i], taken[name] = name, true
	}
	return names
}

// printSensitivity prints a table of the rows and one of the variables. Their
// last columns are left out if there are no verified duals, or no ranges.
func (s Solved) printSensitivity(w io.Writer) error {
	p, buffered := s.Model, bufio.NewWriter(w)
	table := tabwriter.NewWriter(buffered, 0, 0, 2, ' ', 0)
	columns := 4
	if s.ReducedCosts != nil {
		columns++
	}
	if s.CostRanges != nil {
		columns += 2
	}
	line := func(cells ...string) { fmt.Fprintln(table, strings.Join(cells[:columns], "\t")) }
	if len(p.Rows) > 0 {
		line("\nRow", "Activity", "Lower", "Upper", "Dual", "Bound from", "to")
	}
	for i, name := range distinctRowNames(p) {
		r, rhs := p.Rows[i], entryOrZero(s.RHSRanges, i)
		line(report.Printable(name), brief(s.Activities[i]), orDash(r.Lower), orDash(r.Upper), brief(entryOrZero(s.Duals, i)), orDash(rhs.Low), orDash(rhs.High))
	}
	line("\nVariable", "Value", "Lower", "Upper", "Reduced cost", "Cost from", "to")
	for j, v := range p.Vars {
		cost := entryOrZero(s.CostRanges, j)
		line(report.Printable(p.VarName(j)), brief(s.X[j]), orDash(v.Lower), orDash(v.Upper), brief(entryOrZero(s.ReducedCosts, j)), orDash(cost.Low), orDash(cost.High))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	return buffered.Flush()
}

func entryOrZero[T any](list []T, k int) (entry T) {
	if k < len(list) {
		return list[k]
	}
	return entry
}

// orDash writes an absent bound as a dash.
func orDash(bound float64) string {
	if math.IsInf(bound, 0) {
		return "-"
	}
	return brief(bound)
}
