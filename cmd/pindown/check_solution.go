package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/solutionfile"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/tabular/textio"
	"github.com/pindown-opt/pindown/model"
)

// solutionCheck holds a solution from elsewhere, and what is found out about it.
type solutionCheck struct {
	p         *model.Linear
	x, radius []float64 // each value may be off by its radius, having been printed

	certificate integrality.Certificate
	status      backends.Status
	rejection   string // empty if the solution is accepted
	rounded     bool   // the certificate needed the radius
	claimant    string // the backend whose search found nothing better
}

func (c *checkCommand) readSolution(ctx context.Context, cmd *cobra.Command, p *model.Linear, path string) (*solutionCheck, error) {
	s := &solutionCheck{p: p, certificate: integrality.Certificate{Objective: math.NaN(), Bound: math.NaN()}}
	return s, c.input.withText(ctx, cmd, path, func(text *textio.File) ([]string, error) {
		file, err := solutionfile.Read(ctx, text, p)
		if err != nil {
			return nil, err
		}
		if file.NoSolution != "" {
			s.rejection = "the file has no values, and says: " + file.NoSolution
		}
		s.x, s.radius = file.X, make([]float64, len(file.X))
		for j, value := range file.X {
			s.radius[j] = printingError(value, file.Digits)
			if file.Places > 0 && value != 0 {
				s.radius[j] = max(s.radius[j], math.Pow10(-file.Places)/2)
			}
		}
		return file.Notes, nil
	})
}

// defaultDigits is the precision of C's printf: significant digits for %g, and
// decimal places for %f.
const defaultDigits = 6

// printingError is half a unit in the last digit of a value that was printed
// with so many significant digits. If that is 0, for unknown, an integer is
// exact, and any other value has at least the default digits of %g or %f.
func printingError(value float64, digits int) float64 {
	isInteger := value == math.Trunc(value)
	if value == 0 || (digits == 0 && isInteger) {
		return 0
	}
	leading := int(math.Floor(math.Log10(math.Abs(value)))) // the exponent of the first digit
	if digits > 0 {
		return math.Pow10(leading-digits+1) / 2
	}
	_, last := decimal.Split(value)
	if last != -defaultDigits {
		last = min(last, leading-defaultDigits+1) // %g drops trailing zeros
	}
	return math.Pow10(last) / 2
}

// judge checks the solution by itself and, if that leaves its optimality open,
// against a solution of the model. It returns an error only if it could not do
// its work.
func (s *solutionCheck) judge(ctx context.Context, cmd *cobra.Command, options []pindown.SolveOption) error {
	if s.rejection == "" {
		s.runChecker(ctx, integrality.Claim{X: s.x, Optimal: true})
	}
	if s.rejection != "" || s.certificate.Optimal {
		return nil
	}

	best, err := pindown.Solve(ctx, s.p, options...)
	switch {
	case best == nil:
		note(cmd, "optimality is left open, since the model could not be solved: %s", report.Printable(withoutPrefix{err}.Error()))
		return nil
	case best.Status == backends.Unbounded && best.Proved:
		s.rejection = "no solution is optimal, since the model is " + withoutPrefix{err}.Error()
		return nil
	case best.X != nil:
		s.runChecker(ctx, integrality.Claim{X: s.x, Duals: best.Duals})
		if s.certificate.Optimal {
			return nil
		}
		order, err := integrality.Compare(s.p, s.x, s.radius, best.X)
		switch {
		case err != nil:
			return err
		case order > 0:
			s.rejection = fmt.Sprintf("it is not optimal: its objective is %s, and %s finds a solution of %s",
				brief(s.certificate.Objective), best.Backend, brief(best.Certificate.Objective))
			return nil
		case best.Certificate.Optimal: // as good as a proved optimum
			s.status, s.certificate.Optimal, s.certificate.Bound = backends.Optimal, true, best.Certificate.Bound
		case order == 0 && best.Status == backends.Optimal:
			s.status, s.claimant = backends.Optimal, best.Backend
		}
	}
	if best.Status == backends.Limit {
		s.status = backends.Limit
	}
	return nil
}

// runChecker checks the values as they stand, and then with allowance
// for their digits if that proves more.
func (s *solutionCheck) runChecker(ctx context.Context, claim integrality.Claim) {
	c, err := integrality.CheckLinear(ctx, s.p, claim)
	s.rounded = false
	if !c.Optimal || !c.Vertex {
		rounded, roundedErr := integrality.CheckRounded(ctx, s.p, claim, s.radius)
		s.rounded = rounded.Feasible != c.Feasible || rounded.Vertex != c.Vertex || rounded.Optimal != c.Optimal
		c, err = rounded, roundedErr
	}
	var fault *integrality.Error
	switch {
	case !errors.As(err, &fault):
	case fault.Property == integrality.Integrality:
		s.rejection = "it is fractional: " + fault.Reason
		relaxed, _ := integrality.CheckRounded(ctx, s.p.Relaxed(), integrality.Claim{X: s.x}, s.radius)
		c.Vertex = relaxed.Vertex
	case fault.Property == integrality.Optimality:
		s.rejection = "it is not optimal: " + fault.Reason
	default:
		s.rejection = "it is infeasible: " + fault.Reason
	}
	s.certificate = c
	switch {
	case c.Optimal:
		s.status = backends.Optimal
	case c.Feasible:
		s.status = backends.Feasible
	default:
		s.status = backends.Infeasible
	}
}

func (s *solutionCheck) describe(out *report.Summary) {
	c := s.certificate
	switch {
	case s.rejection != "":
		out.Add("Solution", "rejected: %s", report.Printable(s.rejection))
	case c.Optimal:
		out.Add("Solution", "optimal, proved by the checker")
	case s.claimant != "":
		out.Add("Solution", "optimal, as %s claims after a search; the checker has not proved it", s.claimant)
	default:
		out.Add("Solution", "feasible; neither proved optimal nor beaten")
	}
	if !c.Feasible {
		return
	}
	out.Add("Objective", "%s", brief(c.Objective))
	describeChecks(out, s.p, c)
	if s.rounded {
		out.Add("", "allowing for the few digits that were printed")
	}
	if !c.Integral {
		out.Add("", "some values are fractional, as the model allows")
	}
	if !c.Vertex {
		out.Add("", "not shown to be a vertex of the linear relaxation")
	}
}
