package main

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/chart"
)

// outputFlags say where the report on a question goes, and in what form.
type outputFlags struct {
	json, csv, timings bool
	output             string
	plot               plotFlag

	saved string // the name given to --output, once that is written
}

func (f *outputFlags) registerFormats(cmd *cobra.Command, jsonUsage string) {
	cmd.Flags().BoolVar(&f.json, "json", false, jsonUsage)
	cmd.Flags().BoolVar(&f.csv, "csv", false, "print CSV, with a row for each group and statistic")
}

// prepare refuses outputs that cannot be had, before any work is done. It returns
// where the report goes.
func (f *outputFlags) prepare(cmd *cobra.Command, r request) (io.Writer, error) {
	switch {
	case f.csv && f.json:
		return nil, usageError(cmd, errors.New("give --csv or --json, not both"))
	case f.csv && f.timings:
		return nil, usageError(cmd, errors.New("--timings has no place in CSV; use --json"))
	case f.csv && (f.output == "-" || f.plot.path == "-"):
		return nil, usageError(cmd, errors.New("only one of --csv and the files named - can have standard output"))
	}
	stream, err := reportStream(cmd, f.json, slices.Concat(r.otherInputs, r.paths), f.output, f.plot.path)
	return stream, cmp.Or(err, checkOutputFormat(f.output, r.output.content, r.output.extensions...))
}

// plotFlag is the file for a picture. A bad name is refused before any work starts.
type plotFlag struct {
	path   string
	format chart.Format
}

func (f *plotFlag) register(cmd *cobra.Command, shows string) {
	cmd.Flags().Func("plot", "draw "+shows+" in `FILE`, which ends in .svg or .png", f.Set)
	cobra.CheckErr(cmd.MarkFlagFilename("plot", "svg", "png"))
}

func (f *plotFlag) Set(path string) (err error) {
	f.path = path
	f.format, err = chart.FormatOf(path)
	return err
}
