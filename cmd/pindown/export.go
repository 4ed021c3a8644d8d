package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/internal/plan"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

var (
	exportFormats = map[string]lpfile.Format{"lp": lpfile.LPSolve, "cplex": lpfile.CPLEX, "mps": lpfile.MPS}
	exportForms   = map[string]lpfile.Form{"obstruction": lpfile.Obstruction, "network": lpfile.Network}

	// extensionFormats lacks .lp, which two formats share.
	extensionFormats = map[string]lpfile.Format{".mps": lpfile.MPS, ".cplex": lpfile.CPLEX, ".lpt": lpfile.CPLEX}
)

// maxTerms limits the obstruction form. This many make a file of some 200 MB,
// which a table of about 20,000 items can reach.
const maxTerms = 20_000_000

// modelOutput is a model in one of the formats.
var modelOutput = outputKind{"a model", []string{".lp", ".lpt", ".cplex", ".mps"}}

type exportCommand struct {
	questionFlags
	format formatFlag
	form   lpfile.Form
}

func newExportCommand() *cobra.Command {
	c := exportCommand{form: lpfile.Obstruction}
	cmd := &cobra.Command{
		Use:   "export TABLE (--delta D | --threshold T) --format lp|cplex|mps",
		Short: "Write the model behind a plan as a file for other solvers",
		Long: `Write the model that plan solves, for lp_solve, glpsol, cbc or any other solver.
Its optimum is the cost of the cheapest plan.

Formats:
  lp     the LP format of lp_solve
  cplex  the LP format of CPLEX, which glpsol --lp and cbc read
  mps    free MPS, which lp_solve -fmps, glpsol --freemps and cbc read

Forms:
  obstruction  a row for each range that the queries have to clear; easy to
               read, but it grows with the square of the table
  network      the same problem as a flow, with two terms an item; far smaller,
               and far faster to solve

The variable x_ID is 1 if the item ID is queried. Characters other than letters,
digits, "_" and "." are written as in a URL: "a b" is x_a%20b. Items that no plan
needs are left out. With --by, the groups' models stand side by side in one.

` + tableHelp + "\n\n" + columnHelp,
		Example: `  pindown export bounds.csv --delta 0.5 --format lp | lp_solve -S3
  pindown export bounds.csv --delta 0.5 --form network --output model.mps
  pindown export bounds.csv --delta 2 --quantile 0.5 --quantile 0.99 --format cplex`,
		Args: arguments(1, 1, "one table"),
		RunE: c.run,
	}
	c.precision.registerDelta(cmd, "the width `D` within which the target must be known")
	c.format.register(cmd, &c.output)
	choiceVar(cmd, &c.form, "form", exportForms, "the model's `FORM`: obstruction (the default) or network")
	c.register(cmd)
	return cmd
}

func (c *exportCommand) run(cmd *cobra.Command, paths []string) error {
	if !c.precision.given() {
		return usageError(cmd, errors.New("give --delta D, the width within which the target must be known, or a --threshold to settle"))
	}
	if err := c.format.resolve(cmd, c.output); err != nil {
		return usageError(cmd, err)
	}
	answer := func(ctx context.Context, q *question) (*finding.Finding, error) {
		q.noteInput(cmd)
		problems, err := forEachGroup(ctx, q, func(ctx context.Context, part *question) (*plan.Problem, error) {
			return part.forPlanner().Problem(ctx)
		})
		if err != nil {
			return nil, err
		}
		problem := plan.Join(problems)
		if err := checkSize(problem.Interval, c.form); err != nil {
			return nil, err
		}
		noteOnProblem(cmd, problem, c.target.interpolate)
		q.status.writing(c.output)
		return nil, writeOutput(cmd, c.output, func(w io.Writer) error { // there is nothing to print beside it
			return lpfile.WriteInterval(ctx, w, problem.Interval, columnIDs(q, problems), c.form, c.format.Format)
		})
	}
	return c.ask(cmd, request{paths: paths, output: modelOutput, answer: answer})
}

// columnIDs names the columns of the parts' problems: ID, or GROUP.ID where groups share an id.
func columnIDs(q *question, problems []*plan.Problem) (ids []string) {
	needsGroup := q.SharedID() != ""
	escapeDots := strings.NewReplacer("%", "%25", ".", "%2E") // so that the first dot ends the group
	for i, part := range q.Parts() {
		prefix := ""
		if needsGroup {
			prefix = escapeDots.Replace(part.Name) + "."
		}
		for _, item := range problems[i].Items {
			ids = append(ids, prefix+part.Items[item].ID)
		}
	}
	return ids
}

// formatFlag is the format in which export and convert write a model.
type formatFlag struct{ lpfile.Format }

func (f *formatFlag) register(cmd *cobra.Command, output *string) {
	choiceVar(cmd, &f.Format, "format", exportFormats, "the file's `FORMAT`: lp, cplex or mps (default: by --output, if it ends in .mps, .cplex or .lpt)")
	cmd.Flags().StringVar(output, "output", "-", "write to `FILE`, gzipped if it ends in .gz; - is standard output")
}

// resolve goes by the output's ending, unless --format was given.
func (f *formatFlag) resolve(cmd *cobra.Command, output string) error {
	extension := formatExtension(output)
	implied, isImplied := extensionFormats[extension]
	switch {
	case output == "":
		return errors.New("--output needs the name of a file")
	case cmd.Flags().Changed("format"):
		if isImplied && f.Format != implied || extension == ".lp" && f.Format == lpfile.MPS {
			note(cmd, "the format is the one that --format names, although the name ends in %s", extension)
		}
	case isImplied:
		f.Format = implied
	case extension == ".lp":
		return errors.New("two formats end in .lp: give --format lp for lp_solve, or --format cplex for glpsol, cbc and most others")
	default:
		return errors.New("give --format lp, cplex or mps")
	}
	return nil
}

// checkSize refuses a form that is both huge and the larger of the two.
func checkSize(p *model.Interval, form lpfile.Form) error {
	var terms int64
	for _, column := range p.Columns {
		terms += int64(column.To - column.From)
	}
	networkTerms := 2 * int64(len(p.Columns)+len(p.Demand))
	if form == lpfile.Network || terms <= max(maxTerms, networkTerms) {
		return nil
	}
	return fmt.Errorf("the obstruction form has %d rows, %d columns and %d terms, and the limit is %d terms; --form network states the same problem in at most %d",
		len(p.Demand), len(p.Columns), terms, maxTerms, networkTerms)
}

// noteOnProblem warns of what would surprise the user in another solver.
func noteOnProblem(cmd *cobra.Command, p *plan.Problem, interpolate bool) {
	switch {
	case !p.Exact && interpolate:
		note(cmd, "the model pins both ranks around an interpolated quantile: every solution is a valid plan, but the cheapest plan may be missed")
	case !p.Exact:
		note(cmd, "the widths have more digits than a file can carry, and are rounded: every solution is a valid plan, but the cheapest plan may be missed")
	}
	if len(p.Demand) == 0 {
		note(cmd, "no query is needed, so the model is empty and its optimum is 0")
	}
	// lp_solve takes a smaller cost for 0, and CBC calls a model with a larger one infeasible.
	const least, most = 1e-11, 1e15
	outOfRange := func(c model.Column) bool { return c.Cost != 0 && (c.Cost < least || c.Cost > most) }
	if slices.ContainsFunc(p.Columns, outOfRange) {
		note(cmd, "some costs are outside %g to %g, where other solvers go wrong; consider other units", least, most)
	}
	// With a feasibility tolerance of about 1e-6, a solver can miss a row by one unit
	// beside larger coefficients.
	const maxCoefficient = 1_000_000
	if slices.ContainsFunc(p.Weight, func(w int64) bool { return w > maxCoefficient }) {
		note(cmd, "some coefficients exceed %d, so another solver's tolerances may matter; 'pindown check' tests its solution", maxCoefficient)
	}
}
