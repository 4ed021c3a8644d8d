package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/modelreport"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/solutionfile"
	"github.com/pindown-opt/pindown/model"
)

type solveCommand struct {
	input          modelFlags
	solver         solverFlags
	json, timings  bool
	duals, ranging bool
	output         string
	exact          bool
	certificate    string
	start          string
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
program is proved if that takes little work, and is otherwise the claim of a
search; the output says which. --exact always proves the answer, in fractions,
and --certificate writes that proof for 'pindown check' or any VIPR checker. With
--gap, a search may stop early with the status feasible.

A dual is the change in the objective per unit of increase in a row's right-hand
side, and a reduced cost that in a variable's active bound. An integer program
has neither, so --duals gives it activities alone; --relax gives the duals of its
relaxation. For an infeasible model, the report names rows that are proved to
conflict, none of which can be left out, and the bounds that take part.

` + exitCodeHelp,
		Example: `  pindown solve model.lp
  pindown solve model.lp --duals
  pindown solve model.mps --relax --json
  pindown solve model.lp --gap 1%
  pindown solve model.lp --certificate proof.vipr
  pindown solve model.lp --timeout 30s --output solution.txt`,
		Args: arguments(1, 1, "one model file"),
		RunE: c.run,
	}
	c.input.register(cmd)
	c.solver.register(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&c.json, "json", false, "print one JSON object, with every value that is not zero")
	flags.BoolVar(&c.duals, "duals", false, "report each row's activity and dual, and each variable's reduced cost")
	flags.BoolVar(&c.ranging, "ranging", false, "as --duals, and how far each cost and right-hand side can change alone")
	flags.StringVar(&c.start, "start", "", "begin the search from the solution in `FILE`, in any format that check reads")
	flags.BoolVar(&c.exact, "exact", false, "prove the answer in fractions, so that no tolerance decides anything")
	flags.StringVar(&c.certificate, "certificate", "", "write the exact proof to `FILE`, in the VIPR format; implies --exact")
	flags.BoolVar(&c.timings, "timings", false, "report where the time went")
	flags.StringVar(&c.output, "output", "", "write each variable's name and value to `FILE`, or the JSON object if it ends in .json; - is standard output")
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, args []string) error {
	options, err := c.solver.solveOptions()
	if err != nil {
		return err
	}
	if c.ranging {
		options = append(options, pindown.WithRanging())
	}
	if err := checkOutputFormat(c.output, "lines of a name and a value", ".json"); err != nil {
		return err
	}
	stream, err := reportStream(cmd, c.json, args, c.output, c.certificate)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("start") && (c.start == "" || c.start == "-" && args[0] == "-") {
		return usageError(cmd, errors.New("--start needs the name of a file"))
	}
	if c.certificate == "" && cmd.Flags().Changed("certificate") {
		return usageError(cmd, errors.New("--certificate needs the name of a file"))
	}
	if c.exact || c.certificate != "" {
		if c.solver.gap.value > 0 {
			return usageError(cmd, errExactWithGap)
		}
		options = append(options, pindown.WithExact())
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
	if cmd.Flags().Changed("start") {
		x, err := c.readStart(ctx, cmd, p)
		if err != nil {
			return stoppedEarly(cmd, c.json, err)
		}
		options = append(options, pindown.WithStart(x))
	}
	read := time.Since(start)
	solution, err := pindown.Solve(ctx, p, append(options, status.searching("solving"))...)
	status.stop()
	if solution == nil {
		return err
	}
	solved := modelreport.Solved{Model: p, Solution: solution, Sensitivity: c.duals || c.ranging, Output: c.output}
	if c.timings {
		solved.Seconds = report.NewSeconds(read, solution.Timings)
	}
	notes(cmd, append(solution.Notes, solved.MissingDuals()...))
	return cmp.Or(c.deliver(cmd, stream, solved), err)
}

func (c *solveCommand) readStart(ctx context.Context, cmd *cobra.Command, p *model.Linear) (x []float64, err error) {
	err = c.input.withText(ctx, cmd, c.start, func(text io.Reader) ([]string, error) {
		file, err := solutionfile.Read(ctx, text, p)
		switch {
		case err != nil:
			return nil, err
		case file.NoSolution != "":
			return nil, fmt.Errorf("%w: there are no values to start from; the file says: %s", model.ErrInvalid, file.NoSolution)
		}
		x = file.X
		return file.Notes, nil
	})
	return x, err
}

func (c *solveCommand) deliver(cmd *cobra.Command, stream io.Writer, solved modelreport.Solved) (err error) {
	writeJSON := func(w io.Writer) error { return report.WriteJSON(w, solved.JSON()) }
	switch {
	case c.output == "" || solved.X == nil:
	case formatExtension(c.output) == ".json":
		err = writeOutput(cmd, c.output, writeJSON)
	default:
		err = writeOutput(cmd, c.output, solved.WriteValues)
	}
	switch {
	case c.certificate == "":
	case solved.Exact == nil:
		note(cmd, "no certificate is written, since the proof is not finished")
	case solved.Exact.Ray != nil:
		note(cmd, "no certificate is written: the VIPR format cannot state that a model is unbounded; --json has the exact ray")
	default:
		err = errors.Join(err, writeOutput(cmd, c.certificate, solved.WriteCertificate))
	}
	switch {
	case c.json:
		return errors.Join(err, writeJSON(stream))
	case c.output != "-":
		return errors.Join(err, solved.Print(stream))
	}
	return err
}
