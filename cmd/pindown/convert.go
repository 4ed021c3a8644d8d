package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/model/lpfile"
)

type convertCommand struct {
	input          modelFlags
	format, output string
}

func newConvertCommand() *cobra.Command {
	c := new(convertCommand)
	cmd := &cobra.Command{
		Use:   "convert MODEL --format lp|cplex|mps",
		Short: "Write an LP or MPS file in another format",
		Long: `Write a model in another format, with every digit of its numbers. MODEL is an LP
file in the dialect of lp_solve or of CPLEX, or an MPS file, and may be gzipped;
- is standard input.

Formats:
  lp     the LP format of lp_solve
  cplex  the LP format of CPLEX, which highs, glpsol --lp and cbc read
  mps    free MPS, which highs, lp_solve -fmps, glpsol --freemps and cbc read

A note says if a name has to be escaped or a row split in two, and if another
program would misread the file. Comments are not kept.`,
		Example: `  pindown convert model.lp --format cplex
  pindown convert model.lp --output model.mps.gz`,
		Args: arguments(1, 1, "one model file"),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&c.format, "format", "", "the `FORMAT` to write: lp, cplex or mps (default: by --output, if it ends in .mps, .cplex or .lpt)")
	flags.StringVar(&c.output, "output", "-", "write to `FILE`, gzipped if it ends in .gz; - is standard output")
	c.input.register(cmd)
	completeWith(cmd, "format", "lp\tlp_solve's LP format", "cplex\tCPLEX's LP format", "mps\tfree MPS")
	return cmd
}

func (c *convertCommand) run(cmd *cobra.Command, args []string) error {
	if c.output == "" {
		return usageError(cmd, errors.New("--output needs the name of a file"))
	}
	format, err := chooseFormat(cmd, c.format, c.output)
	if err != nil {
		return usageError(cmd, err)
	}
	if err := checkOutputFormat(c.output, modelOutput.content, modelOutput.extensions...); err != nil {
		return err
	}
	if _, err := reportStream(cmd, false, args, c.output); err != nil {
		return err
	}
	p, err := c.input.read(cmd.Context(), cmd, args[0])
	if err != nil {
		return err
	}
	notes(cmd, lpfile.WriteNotes(p, format))
	return writeOutput(cmd, c.output, func(w io.Writer) error { return lpfile.Write(cmd.Context(), w, p, format) })
}
