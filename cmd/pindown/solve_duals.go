package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
)

// noteMissingDuals says why --duals gives a solution only its activities.
func noteMissingDuals(cmd *cobra.Command, p *model.Linear, s *pindown.Solution) {
	switch {
	case s.X == nil || s.ReducedCosts != nil:
	case p.IsMIP():
		note(cmd, "an integer program has no duals or reduced costs, only activities; --relax gives those of its relaxation")
	case s.Status != backends.Optimal:
		note(cmd, "there are no duals or reduced costs, since the solution is not proved optimal")
	default:
		note(cmd, "there are no duals or reduced costs, since none passed the checker")
	}
}

// addSensitivity adds every activity, and the duals and reduced costs that are not zero.
func (object *solveJSON) addSensitivity(p *model.Linear, s *pindown.Solution) {
	if s.X == nil {
		return
	}
	names := distinctRowNames(p)
	object.Activities = make(map[string]report.Number, len(p.Rows))
	for i, activity := range s.Activities {
		object.Activities[names[i]] = report.Number(activity)
	}
	if s.ReducedCosts != nil {
		object.Duals = nonzeroByName(s.Duals, func(i int) string { return names[i] })
		object.ReducedCosts = nonzeroByName(s.ReducedCosts, p.VarName)
	}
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
// last column is left out if there are no verified duals.
func printSensitivity(w io.Writer, p *model.Linear, s *pindown.Solution) error {
	buffered := bufio.NewWriter(w)
	table := tabwriter.NewWriter(buffered, 0, 0, 2, ' ', 0)
	hasDuals := s.ReducedCosts != nil
	heading := func(cells ...string) {
		if !hasDuals {
			cells = cells[:len(cells)-1]
		}
		fmt.Fprintf(table, "\n%s\n", strings.Join(cells, "\t"))
	}
	line := func(name string, value, lower, upper float64, multipliers []float64, k int) {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s", report.Printable(name), brief(value), briefBound(lower), briefBound(upper))
		if hasDuals {
			fmt.Fprintf(table, "\t%s", brief(multipliers[k]))
		}
		fmt.Fprintln(table)
	}

	if len(p.Rows) > 0 {
		heading("Row", "Activity", "Lower", "Upper", "Dual")
	}
	for i, name := range distinctRowNames(p) {
		line(name, s.Activities[i], p.Rows[i].Lower, p.Rows[i].Upper, s.Duals, i)
	}
	heading("Variable", "Value", "Lower", "Upper", "Reduced cost")
	for j, v := range p.Vars {
		line(p.VarName(j), s.X[j], v.Lower, v.Upper, s.ReducedCosts, j)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	return buffered.Flush()
}

// briefBound writes an absent bound as a dash.
func briefBound(bound float64) string {
	if math.IsInf(bound, 0) {
		return "-"
	}
	return brief(bound)
}
