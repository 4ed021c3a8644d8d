package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

type checkCommand struct {
	input  modelFlags
	solver solverFlags
	json   bool
}

func newCheckCommand() *cobra.Command {
	c := new(checkCommand)
	cmd := &cobra.Command{
		Use:   "check MODEL [SOLUTION]",
		Short: "Test a model for total unimodularity, and verify a solution from elsewhere",
		Long: `Say whether the model's matrix is totally unimodular: yes with a decomposition
into network matrices, their transposes and R10, or no with a minimal submatrix
whose determinant shows it. The verdict is unknown only if --timeout ends the
search. With integer right-hand sides and bounds, yes means that every vertex is
integral.

Given a solution, also say whether it is a feasible, integral, optimal vertex.
SOLUTION is the JSON of 'pindown solve', lines of a name and a value, or the
solution file of highs, glpsol, lp_solve or cbc; a variable that it leaves out is
0. Allowance is made for the few digits that those programs print.

A solution is rejected, with exit 1, if it is infeasible, is fractional where it
must not be, or is beaten by another. To find that out, check may solve the model
itself. A solution that is neither proved optimal nor beaten is reported as such.

` + exitCodeHelp,
		Example: `  pindown check model.lp
  pindown check model.lp solution.txt --json
  lp_solve -S3 model.lp | pindown check model.lp -`,
		Args: arguments(1, 2, "a model file and perhaps a solution file"),
		RunE: c.run,
	}
	c.input.register(cmd)
	c.solver.register(cmd)
	cmd.Flags().BoolVar(&c.json, "json", false, "print one JSON object, with the whole evidence")
	return cmd
}

func (c *checkCommand) run(cmd *cobra.Command, args []string) error {
	options, err := c.solver.solveOptions()
	if err != nil {
		return err
	}
	if len(args) == 2 && args[0] == "-" && args[1] == "-" {
		return usageError(cmd, errors.New("the model and the solution cannot both be standard input"))
	}
	ctx, cancel := c.solver.limit(cmd)
	defer cancel()
	status := showStatus(cmd)
	defer status.stop()

	status.set("reading")
	p, err := c.input.read(ctx, cmd, args[0])
	if err != nil {
		return stoppedEarly(cmd, c.json, err)
	}
	status.set("checking")

	var solution *solutionCheck
	if len(args) == 2 {
		solution, err = c.readSolution(ctx, cmd, p, args[1])
		if err != nil {
			return stoppedEarly(cmd, c.json, err)
		}
		if err := solution.judge(ctx, cmd, options); err != nil {
			return err
		}
	}
	proof, err := integrality.Unimodularity(ctx, p)
	status.stop()
	if c.json {
		err = errors.Join(err, report.WriteJSON(cmd.OutOrStdout(), newCheckJSON(p, proof, solution, err != nil)))
	} else {
		err = errors.Join(err, describeCheck(p, proof, solution).Print(cmd.OutOrStdout()))
	}
	switch {
	case solution != nil && solution.rejection != "":
		return exitError{exitNoSolution, fmt.Errorf("the solution is rejected: %s", report.Printable(solution.rejection))}
	case solution != nil && solution.status == backends.Limit:
		return ctx.Err()
	}
	return err
}

func describeCheck(p *model.Linear, proof integrality.Proof, solution *solutionCheck) *report.Summary {
	out := new(report.Summary)
	describeModel(out, p)
	out.Add("Unimodular", "%s: %s", proof.Verdict, report.Printable(proof.Reason))
	if w := proof.Witness; w != nil && len(w.Rows) > 1 {
		out.Add("", "rows %s", someNames(w.Rows, p.RowName))
		out.Add("", "columns %s", someNames(w.Columns, p.VarName))
	}
	if proof.Verdict == integrality.Yes {
		out.Add("", "%s", describeEvidence(proof))
		out.Add("", "%s", describeVertices(p))
	}
	if solution != nil {
		solution.describe(out)
	}
	return out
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
	names := report.Printable(strings.Join(namesOf(indices[:min(len(indices), shown)], name), ", "))
	if len(indices) > shown {
		return fmt.Sprintf("%s and %d more (--json lists them)", names, len(indices)-shown)
	}
	return names
}
