package main

import (
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
)

// report is the answer to a question, as it is shown.
type finding interface {
	object() any // for --json
	print(w io.Writer) error
}

// outputReport is a report with content for --output.
type outputReport interface {
	writeOutput(ctx context.Context, w io.Writer) error
}

// pictureReport is a report with a picture for --plot.
type pictureReport interface {
	draw(ctx context.Context, w io.Writer, format chart.Format) error
}

// delivery is the state of a command that is making a report.
type delivery struct {
	start  time.Time // when the reading began
	status *statusLine
	saved  string // the name given to --output, once that is written
}

// deliver checks the outputs, has the report made within --timeout, writes the
// files and prints the report. work returns a report, an error, or both if it
// got part of the way.
func (f *questionFlags) deliver(cmd *cobra.Command, r request, work func(context.Context, *delivery) (finding, error)) error {
	switch {
	case f.csv && f.json:
		return usageError(cmd, errors.New("give --csv or --json, not both"))
	case f.csv && f.input.by == "":
		return usageError(cmd, errors.New("--csv prints the table of --by; without groups, --output - writes CSV"))
	case f.csv && (f.output == "-" || f.plot.path == "-"):
		return usageError(cmd, errors.New("only one of --csv and the files named - can have standard output"))
	}
	stream, err := reportStream(cmd, f.json, slices.Concat(r.otherInputs, f.column.paths, []string{r.path}), f.output, f.plot.path)
	if err != nil {
		return err
	}
	if err := checkOutputFormat(f.output, r.output.content, r.output.extensions...); err != nil {
		return err
	}
	liftLimit := f.column.limitMemory()
	defer liftLimit()
	d := &delivery{start: time.Now(), status: showStatus(cmd)}
	defer d.status.stop()

	ctx, cancel := f.solver.limit(cmd)
	defer cancel()
	result, err := work(ctx, d)
	if result == nil {
		d.status.stop()
		if f.input.by != "" {
			r.unanswered = groupsJSON{totalsJSON{Status: runLimit}, slices.Values([]groupResult{})}
		}
		if r.unanswered != nil && f.json && exitCode(err) == exitStopped {
			return errors.Join(err, report.WriteJSON(stream, r.unanswered))
		}
		return stoppedEarly(cmd, f.json, err)
	}

	// The report is printed even if a file fails, as its answers may have been paid for.
	failed := errors.Join(f.saveOutput(cmd, d, result), f.savePicture(cmd, d, result))
	d.status.stop()
	failed = errors.Join(failed, f.print(stream, result))
	if failed != nil && exitCode(err) == exitStopped {
		return failed // exit code 3 would say that the best result so far is there
	}
	return errors.Join(failed, err)
}

func (f *questionFlags) print(w io.Writer, result finding) error {
	table, isTable := result.(interface{ rows() iter.Seq[report.Row] })
	switch {
	case f.json:
		return report.WriteJSON(w, result.object())
	case f.csv && isTable:
		return report.WriteRows(w, table.rows())
	}
	return result.print(w)
}

func (f *questionFlags) saveOutput(cmd *cobra.Command, d *delivery, result finding) error {
	content, hasOutput := result.(outputReport)
	if f.output == "" || !hasOutput {
		return nil
	}
	d.status.writing(f.output)
	write := func(w io.Writer) error { return content.writeOutput(cmd.Context(), w) }
	switch formatExtension(f.output) {
	case ".json":
		write = func(w io.Writer) error { return report.WriteJSON(w, result.object()) }
	case ".tsv":
		write = withTabs(write)
	}
	if err := writeOutput(cmd, f.output, write); err != nil {
		return err
	}
	d.saved = f.output
	return nil
}

func (f *questionFlags) savePicture(cmd *cobra.Command, d *delivery, result finding) error {
	picture, hasPicture := result.(pictureReport)
	if f.plot.path == "" || !hasPicture {
		return nil
	}
	d.status.writing(f.plot.path)
	ctx := context.WithoutCancel(cmd.Context()) // the best result so far is drawn after an interrupt too
	return writeOutput(cmd, f.plot.path, func(w io.Writer) error { return picture.draw(ctx, w, f.plot.format) })
}
