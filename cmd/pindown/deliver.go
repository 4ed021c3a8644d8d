package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
)

// deliver writes the files, prints the report, and returns the gravest of its
// errors and that of the answer.
func (q *question) deliver(cmd *cobra.Command, found *finding.Finding, stream io.Writer, own func(io.Writer, *finding.Finding) error, err error) error {
	// The report is printed even if a file fails, as its answers may have been paid for.
	failed := errors.Join(q.saveOutput(cmd, found), q.savePicture(cmd, found))
	q.status.stop()
	switch {
	case q.json:
		failed = errors.Join(failed, report.WriteJSON(stream, report.Members(found.Members)))
	case own != nil:
		failed = errors.Join(failed, own(stream, found))
	case q.csv:
		q.noteInput(cmd)
		failed = errors.Join(failed, found.WriteCSV(stream, false))
	case q.saved != "-" || found.Content != nil || found.Alone() == nil: // or the table is on the screen already
		failed = errors.Join(failed, found.Print(stream))
	}
	if severity(err) < severity(failed) {
		return failed // exit code 3 would say that the best result so far is there
	}
	return errors.Join(failed, err)
}

func (q *question) saveOutput(cmd *cobra.Command, found *finding.Finding) error {
	if q.output == "" {
		return nil
	}
	q.status.writing(q.output)
	write := found.Content
	if write == nil {
		write = func(w io.Writer) error { return found.WriteCSV(w, true) }
	}
	switch formatExtension(q.output) {
	case ".json":
		write = func(w io.Writer) error { return report.WriteJSON(w, report.Members(found.Members)) }
	case ".tsv":
		write = rewriteCSV(write, '\t', nil)
	}
	err := writeOutput(cmd, q.output, write)
	if err == nil {
		q.saved = q.output
	}
	return err
}

func (q *question) savePicture(cmd *cobra.Command, found *finding.Finding) error {
	if q.plot.path == "" {
		return nil
	}
	q.status.writing(q.plot.path)
	picture := found.Picture()
	if picture == nil {
		note(cmd, "no statistic is known, so --plot has nothing to draw")
		return nil
	}
	return writeOutput(cmd, q.plot.path, func(w io.Writer) error { return chart.Write(w, picture, q.plot.format) })
}

// newFinding returns one that has no groups yet.
func (q *question) newFinding(by []string, shared finding.Shared) *finding.Finding {
	found := &finding.Finding{By: by, Shared: shared, Labels: q.target.labels(), FormatCost: q.subject().FormatCost}
	found.HidesGoal = q.precision.findsWidth || q.query.CDFOnly
	if q.timings {
		found.Start = q.start
	}
	return found
}

// noteInput gives what a result rests on where there is no summary to say it.
func (q *question) noteInput(cmd *cobra.Command) {
	if q.Bounds != nil && q.CountColumn() != "" {
		note(cmd, "%s", q.DescribeCounts())
	}
	if q.column != nil {
		for _, text := range q.column.Assumes {
			note(cmd, "this assumes that %s", text)
		}
	}
}

// unanswered is the object of a command that was stopped before it had a result.
func (q *question) unanswered(isRun bool) report.Members {
	return func(j *report.JSON) {
		j.Put("status", finding.Limit)
		switch {
		case q.isGrouped():
			j.Put("groups", []any{})
		case isRun:
			goal := report.Goal{Precision: q.query.Precision, IsRelative: q.precision.isRelative()}
			finding.PutGoal(j, goal)
			finding.PutAnswer(j, goal, dataset.Answer{})
			j.Put("cost", 0)
			j.Put("queries", []string{})
			j.Put("rounds", 0)
		}
	}
}
