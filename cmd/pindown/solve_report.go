package main

import (
	"math"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
)

// maxListed is how many values, or rows of a conflict, the text report lists.
const maxListed = 12

type solveJSON struct {
	Status       backends.Status          `json:"status"`
	Proved       bool                     `json:"proved"` // by the checker, and not only claimed
	Backend      string                   `json:"backend"`
	ClaimedBy    string                   `json:"claimed_by,omitempty"` // unless the status is proved
	Objective    report.Number            `json:"objective"`
	Values       map[string]report.Number `json:"values"`
	SolverBound  *report.Number           `json:"solver_bound,omitempty"`
	Gap          *report.Number           `json:"gap,omitempty"`
	Duals        map[string]report.Number `json:"duals,omitzero"`
	ReducedCosts map[string]report.Number `json:"reduced_costs,omitzero"`
	Activities   map[string]report.Number `json:"activities,omitzero"`
	Conflict     []string                 `json:"conflict,omitempty"`
	Irreducible  *bool                    `json:"irreducible,omitempty"` // with a conflict
	Certificate  *report.Certificate      `json:"certificate"`
	Seconds      *report.Seconds          `json:"seconds,omitempty"`
}

func (c *solveCommand) newJSON(p *model.Linear, s *pindown.Solution, seconds *report.Seconds) solveJSON {
	object := solveJSON{
		Status: s.Status, Proved: s.Proved, Backend: s.Backend, Objective: report.Number(s.Objective()), Values: nonzeroByName(s.X, p.VarName),
		SolverBound: (*report.Number)(s.Bound), Conflict: namesOf(s.Conflict, p.RowName),
		Certificate: report.NewCertificate(s.Certificate, p.Maximize), Seconds: seconds,
	}
	if len(s.Conflict) > 0 {
		object.Irreducible = new(s.Irreducible)
	}
	if !s.Proved && s.Status != backends.Limit {
		object.ClaimedBy = s.ClaimedBy
	}
	if gap, ok := gapOf(s); ok {
		object.Gap = new(report.Number(gap.relative))
	}
	if c.duals {
		object.addSensitivity(p, s)
	}
	return object
}

func nonzeroByName(values []float64, name func(int) string) map[string]report.Number {
	byName := make(map[string]report.Number)
	for k, value := range values {
		if value != 0 {
			byName[name(k)] = report.Number(value)
		}
	}
	return byName
}

func (c *solveCommand) describe(p *model.Linear, s *pindown.Solution, seconds *report.Seconds) *report.Summary {
	out := new(report.Summary)
	describeModel(out, p)
	out.Add("Backend", "%s", s.Backend)
	switch {
	case s.Status == backends.Limit && s.X == nil:
		out.Add("Status", "stopped before any solution was found")
	case s.Status == backends.Limit:
		out.Add("Status", "stopped; this is the best solution so far")
	case s.Status == backends.Feasible:
		out.Add("Status", "feasible; not proved optimal")
	case s.Proved:
		out.Add("Status", "%s, proved by the checker", s.Status)
	default:
		out.Add("Status", "%s, as %s claims; the checker has not proved it", s.Status, s.ClaimedBy)
	}
	if s.X != nil {
		out.Add("Objective", "%s", brief(s.Certificate.Objective))
		describeChecks(out, p, s.Certificate)
		describeGap(out, s)
		out.Add("Unimodular", "%s", s.Certificate.Unimodular)
	}
	if s.X != nil && !c.duals { // whose table has every value
		c.describeValues(out, p, s.X)
	}
	describeConflict(out, p, s)
	if seconds != nil {
		seconds.Describe(out)
	}
	return out
}

// solveGap is how far a solution may be from the optimum.
type solveGap struct {
	absolute float64
	relative float64 // to the objective; +Inf if that is 0
}

// gapOf measures a solution that is not called optimal against the better of the
// checker's bound and the search's. It reports false if there is no such gap.
func gapOf(s *pindown.Solution) (solveGap, bool) {
	if s.X == nil || s.Status == backends.Optimal {
		return solveGap{}, false
	}
	objective := s.Certificate.Objective
	absolute := math.Abs(objective - s.Certificate.Bound)
	if s.Bound != nil {
		absolute = min(absolute, math.Abs(objective-*s.Bound))
	}
	if absolute == 0 {
		return solveGap{}, true
	}
	return solveGap{absolute, absolute / math.Abs(objective)}, !math.IsInf(absolute, 0)
}

func describeGap(out *report.Summary, s *pindown.Solution) {
	gap, ok := gapOf(s)
	if !ok {
		return
	}
	if s.Bound != nil && !math.IsInf(*s.Bound, 0) {
		out.Add("Claimed", "by %s: no solution beats %s", s.ClaimedBy, brief(*s.Bound))
	}
	if math.IsInf(gap.relative, 0) {
		out.Add("Gap", "%s", brief(gap.absolute))
	} else {
		out.Add("Gap", "%s, or %s%% of the objective", brief(gap.absolute), significant(100*gap.relative, 3))
	}
}

func (c *solveCommand) describeValues(out *report.Summary, p *model.Linear, x []float64) {
	var nonzero []int
	for j, value := range x {
		if value != 0 {
			nonzero = append(nonzero, j)
		}
	}
	out.Add("Values", "%d of %d not zero", len(nonzero), len(x))
	for _, j := range nonzero[:min(len(nonzero), maxListed)] {
		out.Add("", "%s = %s", report.Printable(p.VarName(j)), brief(x[j]))
	}
	switch more := len(nonzero) - maxListed; {
	case more > 0 && c.output != "":
		out.Add("", "and %d more, in %s", more, report.Printable(c.output))
	case more > 0:
		out.Add("", "and %d more; --output FILE or --json gives them all", more)
	}
}

func describeConflict(out *report.Summary, p *model.Linear, s *pindown.Solution) {
	rows := s.Conflict
	switch {
	case len(rows) == 0:
		return
	case len(rows) == 1:
		out.Add("Conflict", "1 row, which cannot hold within the bounds")
	case s.Irreducible:
		out.Add("Conflict", "%d rows, irreducible: without any one of them the others can hold", len(rows))
	default:
		out.Add("Conflict", "%d rows, not shown to be irreducible", len(rows))
	}
	for _, i := range rows[:min(len(rows), maxListed)] {
		out.Add("", "%s", report.Printable(p.RowName(i)))
	}
	if more := len(rows) - maxListed; more > 0 {
		out.Add("", "and %d more; --json gives them all", more)
	}
}
