package modelreport

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// Checked is the report of check.
type Checked struct {
	Model     *model.Linear
	Proof     integrality.Proof
	Solution  *pindown.Solution // nil if none was given
	Rejection string            // why it is rejected, if it is

	// IsCertificate is set if the solution is that of a VIPR file. There is then no Proof.
	IsCertificate bool
}

// Rejected is the status of a certificate that proves nothing.
const Rejected backends.Status = "rejected"

// Subject says what was judged.
func (c Checked) Subject() string {
	if c.IsCertificate {
		return "certificate"
	}
	return "solution"
}

// Rejection puts the checker's reason into words.
func Rejection(fault *integrality.Error) string {
	switch fault.Property {
	case integrality.Derivation:
		return fault.Reason
	case integrality.Integrality:
		return "it is fractional: " + fault.Reason
	case integrality.Optimality:
		return "it is not optimal: " + fault.Reason
	}
	return "it is infeasible: " + fault.Reason
}

// JSON returns the report as an object, with the whole evidence.
func (c Checked) JSON() report.Members {
	return func(j *report.JSON) {
		if !c.IsCertificate {
			putProof(j, c.Model, c.Proof)
		}
		certificate := integrality.Certificate{Bound: math.Inf(-1)}
		if s := c.Solution; s != nil {
			certificate = s.Certificate
			putVerdict(j, s)
			j.Put("objective", s.Objective())
			putExact(j, c.Model, s.Exact)
			j.PutIf(c.Rejection != "", "rejection", c.Rejection)
		} else if c.Proof.Verdict == integrality.Unknown {
			j.Put("status", backends.Limit)
		}
		certificate.Unimodular = cmp.Or(c.Proof.Verdict, certificate.Unimodular, integrality.Unknown)
		j.Put("certificate", report.NewCertificate(certificate, c.Model.Maximize))
	}
}

// Print writes the report as text.
func (c Checked) Print(w io.Writer) error {
	p, proof := c.Model, c.Proof
	out := describeModel(p)
	if !c.IsCertificate {
		out.Add("Unimodular", "%s: %s", proof.Verdict, report.Printable(proof.Reason))
	}
	if witness := proof.Witness; witness != nil && len(witness.Rows) > 1 {
		out.Add("", "rows %s", someNames(witness.Rows, p.RowName))
		out.Add("", "columns %s", someNames(witness.Columns, p.VarName))
	}
	if proof.Verdict == integrality.Yes {
		out.Add("", "%s", describeEvidence(proof))
		out.Add("", "%s", describeVertices(p))
	}
	if c.Solution != nil {
		c.describeSolution(out)
	}
	return out.Print(w)
}

func (c Checked) describeSolution(out *report.Summary) {
	s, label := c.Solution, "Solution"
	if c.IsCertificate {
		label = "Certificate"
	}
	switch {
	case c.Rejection != "":
		out.Add(label, "rejected: %s", report.Printable(c.Rejection))
	case s.Certificate.Feasible && (s.Status == backends.Feasible || s.Status == backends.Limit):
		out.Add(label, "feasible; neither proved optimal nor beaten")
	default:
		out.Add(label, "%s", describeVerdict(s))
	}
	if s.X == nil || s.Status == backends.Infeasible {
		return
	}
	describeCertificate(out, c.Model, s)
	if !s.Certificate.Integral {
		out.Add("", "some values are fractional, as the model allows")
	}
	if !s.Certificate.Vertex {
		out.Add("", "not shown to be a vertex of the linear relaxation")
	}
}

// describeEvidence says how much of the matrix the reason is about.
func describeEvidence(proof integrality.Proof) string {
	if len(proof.Blocks) == 0 {
		return "verified; --json has the order of removal"
	}
	var rows, columns int
	for _, b := range proof.Blocks {
		rows += len(b.Rows)
		columns += len(b.Columns)
	}
	evidence := "the decomposition"
	if len(proof.Blocks) == 1 {
		switch proof.Blocks[0].Form {
		case integrality.ColumnRuns, integrality.RowRuns:
			evidence = "the order"
		case integrality.RowColours, integrality.ColumnColours:
			evidence = "the colours"
		case integrality.Network, integrality.TransposedNetwork:
			evidence = "the tree"
		}
	}
	if len(proof.Removed) == 0 {
		return "verified; --json has " + evidence
	}
	return fmt.Sprintf("verified; --json has the removals, and %s of the %d by %d matrix that is left", evidence, rows, columns)
}

// describeVertices draws Hoffman and Kruskal's conclusion from total unimodularity.
func describeVertices(p *model.Linear) string {
	const caveat = ", so a vertex may be fractional"
	isFractional := func(bound float64) bool { return bound != math.Trunc(bound) }
	for i, r := range p.Rows {
		if isFractional(r.Lower) || isFractional(r.Upper) {
			return "row " + report.Printable(p.RowName(i)) + " has a fractional right-hand side" + caveat
		}
	}
	for j, v := range p.Vars {
		if isFractional(v.Lower) || isFractional(v.Upper) {
			return report.Printable(p.VarName(j)) + " has a fractional bound" + caveat
		}
	}
	return "the right-hand sides and bounds are integers, so every vertex is integral"
}

func someNames(indices []int, name func(int) string) string {
	const shown = 8
	names := report.Printable(strings.Join(report.Map(indices[:min(len(indices), shown)], name), ", "))
	if len(indices) > shown {
		return fmt.Sprintf("%s and %d more (--json lists them)", names, len(indices)-shown)
	}
	return names
}
