package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/model/lpfile"
)

type convertCommand struct {
	input  modelFlags
	format formatFlag
	output string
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
	c.format.register(cmd, &c.output)
	c.input.register(cmd)
	return cmd
}

func (c *convertCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.format.resolve(cmd, c.output); err != nil {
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
	notes(cmd, lpfile.WriteNotes(p, c.format.Format))
	return writeOutput(cmd, c.output, func(w io.Writer) error { return lpfile.Write(cmd.Context(), w, p, c.format.Format) })
}
