package main

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/column"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/parquet"
)

// columnReport is a run on a column as it is shown.
type columnReport struct {
	*question
	outcome *parquet.Outcome
	seconds *runSecondsJSON
	err     error
}

// widest returns the width of an answer's widest statistic.
func widest(answer parquet.Answer) (width float64) {
	for _, s := range answer.Statistics {
		width = max(width, s.Width())
	}
	return width
}

func (r *columnReport) object() any { return r.runJSON() }

func (r *columnReport) runJSON() runJSON {
	o := r.outcome
	object := runJSON{
		Status: runEnding(r.err), Items: r.column.Info.Blocks,
		goalJSON: newGoalJSON(r.goal), knownJSON: newKnownJSON(r.goal, r.column.Known(o.Answer), r.interpolate),
		Width: new(report.Number(widest(o.Answer))), Cost: report.Number(o.Cost), columnJSON: r.columnJSON(),
		Queries: r.column.IDs(o.Blocks), Rounds: o.Rounds, Seconds: r.seconds,
	}
	if object.Status == runFailed {
		object.Error = errorMessage(r.err)
	}
	return object
}

func (r *columnReport) columnJSON() *columnJSON {
	return newColumnJSON(r.column, valuesJSON{r.outcome.Values, r.outcome.Counted}, r.outcome.Assumes)
}

func (r *columnReport) print(w io.Writer) error {
	o := r.outcome
	out := new(report.Summary)
	out.Add("Column", "%s", describeColumn(r.column))
	label := "Window"
	if o.Resolved {
		label = "Answer"
	}
	for _, s := range r.column.Known(o.Answer).InOrder() {
		out.Add("Target", "%s", describeStatistic(s, o.Values))
		out.Add(label, "%s", describeRange(r.goal, s.Range))
		describeSides(out, r.goal, s)
	}
	r.describeReading(out)
	out.Add("Status", "%s", describeEnding(r.goal, r.err))
	r.seconds.Describe(out)
	return out.Print(w)
}

// describeReading says what was read, and what is assumed of the rest.
func (r *columnReport) describeReading(out *report.Summary) {
	o := r.outcome
	if !o.Counted {
		out.Add("Values", "at most %d: some unread blocks have no count, so the ranks are upper bounds", o.Values)
	}
	out.Add("Read", "%s, in %s", r.describeShare(), report.Plural(o.Rounds, "round"))
	out.Add("Transferred", "%s, with metadata and any dictionaries", describeTraffic(r.column))
	describeAssumptions(out, o.Assumes)
}

func (r *columnReport) describeShare() string {
	o, info := r.outcome, r.column.Info
	return fmt.Sprintf("%d of %s: %s of the column's %s (%s)", len(o.Blocks), report.Plural(info.Blocks, r.noun),
		column.FormatSize(o.Cost), column.FormatSize(info.Size), report.Percent(float64(o.Cost)/float64(info.Size)))
}

func (r *columnReport) writeOutput(_ context.Context, w io.Writer) error {
	return r.column.WriteBlocks(w, r.outcome.Blocks)
}

func (r *columnReport) draw(_ context.Context, w io.Writer, format chart.Format) error {
	known := r.column.Known(r.outcome.Answer)
	first := known.Statistics[0]
	origin := cmp.Or(statistic.OriginAt(first.Low), statistic.OriginAt(first.High))
	picture := chart.Blocks{
		Title: pictureTitle(known), Subtitle: "Read " + r.describeShare(), Column: r.column.Name,
		Goal: r.goal, Scale: chart.Scale{IsTime: r.goal.IsTime, Origin: origin},
	}
	for i := range r.column.Info.Blocks {
		b := r.column.Block(i)
		bounds := model.Range{Low: r.column.Show(b.Low).Offset(origin), High: r.column.Show(b.High).Offset(origin)}
		picture.Blocks = append(picture.Blocks, chart.Block{Range: bounds, Size: b.Size})
	}
	for _, i := range r.outcome.Blocks {
		picture.Blocks[i].Read = true
	}
	for _, s := range known.Statistics {
		picture.Answers = append(picture.Answers, model.Range{Low: s.Low.Offset(origin), High: s.High.Offset(origin)})
	}
	return picture.Write(w, format)
}
