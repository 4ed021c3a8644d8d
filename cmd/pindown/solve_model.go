package main

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/memory"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/internal/tabular/textio"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// modelFlags say how solve and check take a model file.
type modelFlags struct {
	relax    bool
	encoding string
}

func (f *modelFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.relax, "relax", false, "let integer variables take any value within their bounds")
	cmd.Flags().StringVar(&f.encoding, "encoding", "", "the `NAME` of the text's encoding, such as windows-1250, if it is not detected")
}

// withText hands an open file to read, prints its notes, and names it in an error.
func (f *modelFlags) withText(ctx context.Context, cmd *cobra.Command, path string, read func(*textio.File) (notes []string, err error)) error {
	file, err := textio.Open(ctx, path, cmd.InOrStdin(), textio.Options{Encoding: f.encoding})
	if err != nil {
		return err
	}
	defer file.Close()
	notes, err := read(file)
	if err != nil {
		return fmt.Errorf("%s: %w", report.Printable(file.Name), withoutPrefix{err})
	}
	for _, text := range notes {
		note(cmd, "%s: %s", report.Printable(file.Name), report.Printable(text))
	}
	return nil
}

// withoutPrefix hides the package's name in an error that goes inside another.
type withoutPrefix struct{ error }

func (e withoutPrefix) Error() string { return packagePrefix.ReplaceAllString(e.error.Error(), "") }
func (e withoutPrefix) Unwrap() error { return e.error }

func (f *modelFlags) read(ctx context.Context, cmd *cobra.Command, path string) (p *model.Linear, err error) {
	memory.PrepareFor(path)
	err = f.withText(ctx, cmd, path, func(text *textio.File) ([]string, error) {
		file, err := lpfile.Read(ctx, text)
		if err != nil {
			return nil, err
		}
		p = file.Model
		if f.relax {
			p = p.Relaxed()
		}
		return file.Notes, nil
	})
	return p, err
}

func describeModel(out *report.Summary, p *model.Linear) {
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
	out.Add("Model", "%s over %s and %s", sense, variables, report.Plural(len(p.Rows), "row"))
}

// describeChecks says what the checker proved of a solution, and nothing else.
func describeChecks(out *report.Summary, p *model.Linear, c integrality.Certificate) {
	var proved []string
	for _, fact := range []struct {
		holds bool
		name  string
	}{{c.Feasible, "feasible"}, {c.Integral, "integral"}, {c.Vertex, "a vertex"}, {c.Optimal, "optimal"}} {
		if fact.holds {
			proved = append(proved, fact.name)
		}
	}
	if proved == nil {
		return
	}
	facts, bound := strings.Join(proved, ", "), "a dual bound"
	if p.IsMIP() {
		bound = "the relaxation's bound"
	}
	switch {
	case c.Exact:
		out.Add("Proved", "%s (by %s, exactly)", facts, bound)
	case c.Optimal:
		out.Add("Proved", "%s (by %s)", facts, bound)
	case math.IsInf(c.Bound, 0):
		out.Add("Proved", "%s", facts)
	default:
		out.Add("Proved", "%s; no solution beats %s", facts, brief(c.Bound))
	}
}

// brief writes a computed number without the digits that are only rounding.
func brief(x float64) string {
	if x == math.Trunc(x) {
		return decimal.Format(x)
	}
	return significant(x, 12)
}

// significant writes x rounded to so many significant digits.
func significant(x float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return decimal.Format(rounded)
}

func namesOf(indices []int, name func(int) string) []string {
	names := make([]string, 0, len(indices))
	for _, index := range indices {
		names = append(names, name(index))
	}
	return names
}
