package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// isTotal reports whether the target is the sum or the mean, and not a rank.
func isTotal(target pindown.Target) bool { return target.IsSum() || target.IsMean() }

// describeStatistic names a statistic among n values: as it was asked for, and by its rank.
func describeStatistic(s statistic.Statistic, n int64) string {
	rank := fmt.Sprintf("rank %d of %d", s.Rank, n)
	isNamedByRank := math.IsNaN(s.Quantile) || s.Quantile == 0.5
	odd := n%2 == 1
	switch {
	case isTotal(s.Target):
		return fmt.Sprintf("the %v of %s", s.Target, report.Plural(n, "value"))
	case s.Fraction != nil:
		return fmt.Sprintf("the %v, between ranks %d and %d of %d", s.Target, s.Rank, s.Rank+1, n)
	case s.Quantile == 0 || s.Quantile == 1:
		return fmt.Sprintf("%s, the %v", rank, s.Target)
	case !isNamedByRank:
		return rank + ", quantile " + decimal.Format(s.Quantile)
	case odd && s.Rank == (n+1)/2:
		return rank + ", the median"
	case !odd && s.Rank == n/2:
		return rank + ", the lower median"
	case s.Rank == 1:
		return rank + ", the minimum"
	case s.Rank == n:
		return rank + ", the maximum"
	case !odd && s.Rank == n/2+1:
		return rank + ", the upper median"
	}
	return rank
}

func describeRange(goal statistic.Goal, r statistic.Range) string {
	if r.Width == 0 {
		return "exactly " + r.Low.String()
	}
	text := fmt.Sprintf("%v to %v", r.Low, r.High)
	if r.Rounded {
		text += " (rounded outward)"
	}
	text += ", width " + goal.FormatWidth(r.Width)
	if goal.IsRelative && !math.IsInf(r.RelativeWidth(), 1) {
		text += " or " + statistic.RoundedPercentage(r.RelativeWidth())
	}
	return text
}

// describeSides says in words how a statistic stands to each threshold.
func describeSides(out *report.Summary, goal statistic.Goal, s statistic.Statistic) {
	name := s.Target.String()
	if !strings.HasPrefix(name, "rank") && !strings.HasPrefix(name, "quantile") {
		name = "the " + name
	}
	for i, side := range s.Sides {
		if side == model.Open {
			out.Add("Threshold", "open: %s may lie on either side of %v", name, goal.Thresholds[i])
		} else {
			out.Add("Threshold", "%s is %s %v", name, side, goal.Thresholds[i])
		}
	}
}

// describeGoal words what is wanted.
func describeGoal(goal statistic.Goal) string {
	var wanted []string
	switch {
	case goal.IsExact():
		wanted = append(wanted, "the exact value")
	case goal.IsRelative:
		wanted = append(wanted, "a width of at most "+goal.Width())
	case goal.HasWidth():
		wanted = append(wanted, "width "+goal.Width()+" or less")
	}
	if len(goal.Thresholds) > 0 {
		wanted = append(wanted, "to settle "+statistic.NameThresholds(goal.Thresholds))
	}
	return strings.Join(wanted, ", and ")
}

// describeGuarantee words the worst width that queries can leave, in the goal's terms.
func describeGuarantee(goal statistic.Goal, width, relative float64) string {
	switch {
	case math.IsInf(width, 1):
		return "none: some answers leave the target unbounded"
	case width == 0:
		return "any answers leave the target known exactly"
	case goal.IsRelative && relative == 0:
		return "no answers can leave a width above " + goal.FormatWidth(width)
	case goal.IsRelative && math.IsInf(relative, 1):
		return "none in relative terms: some answers leave a window that holds 0, and up to " + goal.FormatWidth(width) + " wide"
	}
	return "no answers can leave a width above " + goal.Measured(width, relative)
}

// describeCounts says where the counts come from: a column of the table that
// weighs its rows, or the metadata of a Parquet column.
func (q *question) describeCounts(out *report.Summary) {
	q.describeColumn(out)
	if column := q.CountColumn(); column != "" {
		out.Add("Counts", countsWording, column)
	}
}

// noteCounts is describeCounts for the commands that print no summary.
func (q *question) noteCounts(cmd *cobra.Command) {
	if column := q.CountColumn(); column != "" {
		note(cmd, countsWording, column)
	}
}

const countsWording = "the column %q gives the number of values in each row"

func pictureTitle(known statistic.Known) string {
	statistics := known.InOrder()
	if len(statistics) > 1 {
		return fmt.Sprintf("Pinning down %d ranks of %d", len(known.Ranks), known.Values)
	}
	return "Pinning down " + describeStatistic(statistics[0], known.Values)
}

// lowerBound returns the best bound on the cost of a plan: the one that the
// checker proved, or the one that a search claims, if there is one.
func lowerBound(cost, proved float64, claimed *float64) float64 {
	if claimed == nil {
		return proved
	}
	return max(proved, min(*claimed, cost))
}

// relativeGap returns the fraction of a cost that a better plan might save.
func relativeGap(cost, bound float64) float64 {
	if cost == 0 {
		return 0
	}
	return max(cost-bound, 0) / cost
}

// widthField shows a duration with its units, and writes it in seconds.
func widthField(name string, goal statistic.Goal, width float64) report.Field {
	return report.Field{Name: name, Text: decimal.Format(width), Shown: goal.FormatWidth(width)}
}

// shareField shows a percentage, and writes a fraction.
func shareField(name string, share float64) report.Field {
	return report.Field{Name: name, Text: decimal.Format(share), Shown: statistic.RoundedPercentage(share)}
}

// guaranteeField is the worst width that queries can leave, in the goal's terms.
func guaranteeField(goal statistic.Goal, width, relative float64) report.Field {
	if goal.IsRelative {
		return shareField("relative_width", relative)
	}
	return widthField("width", goal, width)
}
