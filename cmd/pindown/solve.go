package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

type solveCommand struct {
	input         modelFlags
	solver        solverFlags
	json, timings bool
	duals         bool
	output        string
}

func newSolveCommand() *cobra.Command {
	c := new(solveCommand)
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Solve an LP or MPS file, and check the answer",
		Long: `Solve a linear or mixed-integer program, and verify the answer against the model
as read. MODEL is an LP file in the dialect of lp_solve or of CPLEX, or an MPS
file, and may be gzipped; - is standard input.

A min-cost flow, even in disguise, goes to the flow solver; so does what 'pindown
export' writes. Any other model goes to the strongest solver that is available,
and to the next if that fails. A backend named with --backend is never replaced.

The optimum of a linear program is proved by a dual bound. That of an integer
program is the claim of a search, unless the bound of its relaxation meets it;
the output says which. With --gap, a search may stop early with the status
feasible.

A dual is the change in the objective per unit of increase in a row's right-hand
side, and a reduced cost that in a variable's active bound. An integer program
has neither, so --duals gives it activities alone; --relax gives the duals of its
relaxation. For an infeasible model, the report names rows that are proved to
conflict, none of which can be left out.

` + exitCodeHelp,
		Example: `  pindown solve model.lp
  pindown solve model.lp --duals
  pindown solve model.mps --relax --json
  pindown solve model.lp --gap 1%
  pindown solve model.lp --timeout 30s --output solution.txt`,
		Args: arguments(1, 1, "one model file"),
		RunE: c.run,
	}
	c.input.register(cmd)
	c.solver.register(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&c.json, "json", false, "print one JSON object, with every value that is not zero")
	flags.BoolVar(&c.duals, "duals", false, "report each row's activity and dual, and each variable's reduced cost")
	flags.BoolVar(&c.timings, "timings", false, "report where the time went")
	flags.StringVar(&c.output, "output", "", "write each variable's name and value to `FILE`, or the JSON object if it ends in .json; - is standard output")
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, args []string) error {
	options, err := c.solver.solveOptions()
	if err != nil {
		return err
	}
	if err := checkOutputFormat(c.output, "lines of a name and a value", ".json"); err != nil {
		return err
	}
	stream, err := reportStream(cmd, c.json, args, c.output)
	if err != nil {
		return err
	}
	ctx, cancel := c.solver.limit(cmd)
	defer cancel()
	status := showStatus(cmd)
	defer status.stop()

	status.set("reading")
	start := time.Now()
	p, err := c.input.read(ctx, cmd, args[0])
	if err != nil {
		return stoppedEarly(cmd, c.json, err)
	}
	read := time.Since(start)
	solution, err := pindown.Solve(ctx, p, append(options, status.searching("solving"))...)
	status.stop()
	if solution == nil {
		return err
	}
	for _, text := range solution.Notes {
		note(cmd, "%s", report.Printable(text))
	}
	if c.duals {
		noteMissingDuals(cmd, p, solution)
	}
	var seconds *report.Seconds
	if c.timings {
		seconds = report.NewSeconds(read, solution.Timings)
	}

	var written error
	if c.output != "" && solution.X != nil {
		written = writeOutput(cmd, c.output, func(w io.Writer) error {
			if formatExtension(c.output) == ".json" {
				return report.WriteJSON(w, c.newJSON(p, solution, seconds))
			}
			return writeValues(w, p, solution.X)
		})
	}
	var printed error
	switch {
	case c.json:
		printed = report.WriteJSON(stream, c.newJSON(p, solution, seconds))
	case c.output != "-":
		printed = c.describe(p, solution, seconds).Print(stream)
		if printed == nil && c.duals && solution.X != nil {
			printed = printSensitivity(stream, p, solution)
		}
	}
	if failed := errors.Join(written, printed); failed != nil {
		return failed
	}
	return err
}

func writeValues(w io.Writer, p *model.Linear, x []float64) error {
	buffered := bufio.NewWriter(w)
	for j, value := range x {
		fmt.Fprintln(buffered, p.VarName(j), decimal.Format(value))
	}
	return buffered.Flush()
}
