// Package modelreport prints what solve and check find out about a model, as text
// and as JSON.
package modelreport

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// maxListed is how many values, or rows of a conflict, the text report lists.
const maxListed = 12

// Solved is the report of solve.
type Solved struct {
	Model *model.Linear
	*pindown.Solution
	Sensitivity bool            // activities, duals and reduced costs were asked for
	Output      string          // the file that has all values, if any
	Seconds     *report.Seconds // nil unless they were asked for
}

// JSON returns the report as an object.
func (s Solved) JSON() report.Members {
	return func(j *report.JSON) {
		putVerdict(j, s.Solution)
		j.Put("backend", s.Backend)
		j.Put("objective", s.Objective())
		j.Put("values", nonzeroByName(s.X, s.Model.VarName))
		putExact(j, s.Model, s.Exact)
		j.PutIf(s.Bound != nil, "solver_bound", (*report.Number)(s.Bound))
		_, relative, hasGap := s.gap()
		j.PutIf(hasGap, "gap", relative)
		if s.Sensitivity && s.X != nil {
			s.putSensitivity(j)
		}
		if s.CostRanges != nil {
			j.Put("cost_ranges", rangesByName(s.CostRanges, s.Model.VarName))
			names := distinctRowNames(s.Model)
			j.Put("rhs_ranges", rangesByName(s.RHSRanges, func(i int) string { return names[i] }))
		}
		j.PutIf(len(s.Conflict) > 0, "conflict", report.Map(s.Conflict, s.Model.RowName))
		j.PutIf(len(s.ConflictBounds) > 0, "conflict_bounds", report.Map(s.ConflictBounds, s.boundJSON))
		j.PutIf(len(s.Conflict) > 0, "irreducible", s.Irreducible)
		j.Put("certificate", report.NewCertificate(s.Certificate, s.Model.Maximize))
		j.PutIf(s.Seconds != nil, "seconds", s.Seconds)
	}
}

func (s Solved) boundJSON(b model.Bound) map[string]any {
	side := "lower"
	if b.IsUpper {
		side = "upper"
	}
	return map[string]any{"variable": s.Model.VarName(b.Var), side: report.Number(s.Model.BoundValue(b))}
}

func putVerdict(j *report.JSON, s *pindown.Solution) {
	j.Put("status", s.Status)
	j.Put("proved", s.Proved)
	j.PutIf(!s.Proved && s.Status != backends.Limit && s.ClaimedBy != "", "claimed_by", s.ClaimedBy)
}

// putExact adds an exact answer, if there is one, with its fractions as text.
func putExact(j *report.JSON, p *model.Linear, exact *pindown.Exact) {
	if exact == nil {
		return
	}
	if exact.Objective != nil {
		j.Put("exact_objective", exact.Objective.RatString())
	}
	byName := func(values []*big.Rat) map[string]string {
		texts := make(map[string]string)
		for k, value := range values {
			if value.Sign() != 0 {
				texts[p.VarName(k)] = value.RatString()
			}
		}
		return texts
	}
	j.PutIf(exact.X != nil, "exact_values", byName(exact.X))
	j.PutIf(exact.Ray != nil, "exact_ray", byName(exact.Ray))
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

// Print writes the report as text.
func (s Solved) Print(w io.Writer) error {
	out := describeModel(s.Model)
	out.Add("Backend", "%s", s.Backend)
	out.Add("Status", "%s", describeVerdict(s.Solution))
	if s.X != nil {
		describeCertificate(out, s.Model, s.Solution)
		s.describeGap(out)
		out.Add("Unimodular", "%s", s.Certificate.Unimodular)
	}
	if s.X != nil && !s.Sensitivity { // whose table has every value
		s.describeValues(out)
	}
	s.describeConflict(out)
	if s.Seconds != nil {
		s.Seconds.Describe(out)
	}
	if err := out.Print(w); err != nil || !s.Sensitivity || s.X == nil {
		return err
	}
	return s.printSensitivity(w)
}

// WriteValues writes each variable's name and value.
func (s Solved) WriteValues(w io.Writer) error {
	buffered := bufio.NewWriter(w)
	for j, value := range s.X {
		fmt.Fprintln(buffered, s.Model.VarName(j), decimal.Format(value))
	}
	return buffered.Flush()
}

func describeModel(p *model.Linear) *report.Summary {
	sense, integers := "minimise", 0
	if p.Maximize {
		sense = "maximise"
	}
	for _, v := range p.Vars {
		if v.Integer {
			integers++
		}
	}
	variables := report.Plural(len(p.Vars), "variable")
	if integers > 0 {
		variables += fmt.Sprintf(" (%d integer)", integers)
	}
	out := new(report.Summary)
	out.Add("Model", "%s over %s and %s", sense, variables, report.Plural(len(p.Rows), "row"))
	return out
}

func describeVerdict(s *pindown.Solution) string {
	switch {
	case s.Status == backends.Limit && s.X == nil:
		return "stopped before any solution was found"
	case s.Status == backends.Limit:
		return "stopped; this is the best solution so far"
	case s.Status == backends.Feasible && s.Proved:
		return "feasible; not proved optimal"
	case s.Proved:
		return fmt.Sprintf("%s, proved by the checker", s.Status)
	case s.ClaimedBy == "":
		return fmt.Sprintf("%s within the tolerance; the checker has not proved it", s.Status)
	}
	return fmt.Sprintf("%s, as %s claims; the checker has not proved it", s.Status, s.ClaimedBy)
}

// describeCertificate says what the checker proved of a solution, and nothing else.
func describeCertificate(out *report.Summary, p *model.Linear, s *pindown.Solution) {
	c := s.Certificate
	out.Add("Objective", "%s", brief(c.Objective))
	if s.Exact != nil {
		const longest = 60
		shown, _ := new(big.Rat).SetString(brief(c.Objective))
		switch text := s.Exact.Objective.RatString(); {
		case shown != nil && shown.Cmp(s.Exact.Objective) == 0:
		case len(text) > longest:
			out.Add("", "rounded from a long fraction, which --json gives")
		default:
			out.Add("", "exactly %s", text)
		}
	}
	facts, bound := "feasible", "a dual bound"
	for _, fact := range []struct {
		holds bool
		name  string
	}{{c.Integral, "integral"}, {c.Vertex, "a vertex"}, {c.Optimal, "optimal"}} {
		if fact.holds {
			facts += ", " + fact.name
		}
	}
	if p.IsMIP() {
		bound = "the relaxation's bound"
	}
	switch {
	case !c.Feasible:
		out.Add("Proved", "nothing, since some of the model's numbers are rounded")
	case c.Derivations > 0:
		out.Add("Proved", "%s (in fractions, in %s)", facts, report.Plural(c.Derivations, "step"))
	case c.Exact:
		out.Add("Proved", "%s (by %s, exactly)", facts, bound)
	case c.Optimal:
		out.Add("Proved", "%s (by %s)", facts, bound)
	case math.IsInf(c.Bound, 0):
		out.Add("Proved", "%s", facts)
	default:
		out.Add("Proved", "%s; no solution beats %s", facts, briefBound(c.Bound, p.Sense()))
	}

	var allowed []string
	for k, amount := range []float64{c.Tolerance.Feasibility, c.Tolerance.Objective, c.Tolerance.ReducedCost} {
		if amount > 0 {
			allowed = append(allowed, rounded(amount, 2, 1)+" in "+[]string{"a row or bound", "the objective", "a reduced cost"}[k])
		}
	}
	switch {
	case allowed == nil:
	case c.Tolerance.Unconfirmed:
		out.Add("Tolerance", "%s; not confirmed in exact fractions", strings.Join(allowed, ", "))
	case c.Feasible:
		out.Add("Tolerance", "%s; confirmed in exact fractions", strings.Join(allowed, ", "))
	default:
		out.Add("Tolerance", "%s", strings.Join(allowed, ", "))
	}
}

// gap measures a solution that is not called optimal against the better of the
// checker's bound and the search's. The relative gap is +Inf if the objective is 0.
func (s Solved) gap() (absolute, relative float64, known bool) {
	if s.X == nil || s.Status == backends.Optimal {
		return 0, 0, false
	}
	absolute = math.Abs(decimal.Add(s.Objective(), -s.Certificate.Bound))
	if s.Bound != nil {
		absolute = min(absolute, math.Abs(decimal.Add(s.Objective(), -*s.Bound)))
	}
	if absolute == 0 {
		return 0, 0, true
	}
	return absolute, absolute / math.Abs(s.Objective()), !math.IsInf(absolute, 0)
}

func (s Solved) describeGap(out *report.Summary) {
	absolute, relative, known := s.gap()
	if !known {
		return
	}
	if s.Bound != nil && !math.IsInf(*s.Bound, 0) {
		out.Add("Claimed", "by %s: no solution beats %s", s.ClaimedBy, briefBound(*s.Bound, s.Model.Sense()))
	}
	if math.IsInf(relative, 0) {
		out.Add("Gap", "%s", brief(absolute))
	} else {
		out.Add("Gap", "%s, or %s%% of the objective", brief(absolute), rounded(100*relative, 3, 0))
	}
}

func (s Solved) describeValues(out *report.Summary) {
	var nonzero []int
	for j, value := range s.X {
		if value != 0 {
			nonzero = append(nonzero, j)
		}
	}
	out.Add("Values", "%d of %d not zero", len(nonzero), len(s.X))
	for _, j := range nonzero[:min(len(nonzero), maxListed)] {
		out.Add("", "%s = %s", report.Printable(s.Model.VarName(j)), brief(s.X[j]))
	}
	switch more := len(nonzero) - maxListed; {
	case more > 0 && s.Output != "":
		out.Add("", "and %d more, in %s", more, report.Printable(s.Output))
	case more > 0:
		out.Add("", "and %d more; --output FILE or --json gives them all", more)
	}
}

func (s Solved) describeConflict(out *report.Summary) {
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
	listNames(out, report.Map(rows, s.Model.RowName))
	if len(s.ConflictBounds) > 0 {
		out.Add("Bounds", "%d in the conflict", len(s.ConflictBounds))
		listNames(out, report.Map(s.ConflictBounds, s.Model.BoundName))
	}
}

func listNames(out *report.Summary, names []string) {
	for _, name := range names[:min(len(names), maxListed)] {
		out.Add("", "%s", report.Printable(name))
	}
	if more := len(names) - maxListed; more > 0 {
		out.Add("", "and %d more; --json gives them all", more)
	}
}

// brief writes a computed number without the digits that are only rounding.
func brief(x float64) string { return briefBound(x, 0) }

// briefBound is brief for a bound on an objective of that sense, which it rounds
// outwards. It keeps 12 digits, or more where it takes more to reach four places.
func briefBound(x, sense float64) string {
	const digits, places = 12, 4
	if x == math.Trunc(x) {
		return decimal.Format(x)
	}
	return rounded(x, max(digits, int(math.Log10(math.Abs(x)))+1+places), -sense)
}

// rounded writes x with so many significant digits: rounded up if the direction is
// 1, down if it is −1, and to the nearest if it is 0.
func rounded(x float64, digits int, direction float64) string {
	if digits > 15 || math.IsInf(x, 0) { // which a float64 need not keep apart
		return decimal.Format(x)
	}
	text := strconv.FormatFloat(x, 'e', digits-1, 64)
	nearest, _ := strconv.ParseFloat(text, 64)
	if direction*(nearest-x) < 0 {
		exponent, _ := strconv.Atoi(text[strings.IndexByte(text, 'e')+1:])
		unit, _ := decimal.Join(int64(direction), exponent-digits+1).Float64()
		nearest = decimal.Add(nearest, unit)
	}
	return decimal.Format(nearest)
}
