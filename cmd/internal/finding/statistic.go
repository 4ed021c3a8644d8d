package finding

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
)

// InOrder returns the distinct statistics, from the smallest up.
func InOrder(a dataset.Answer) []dataset.Statistic {
	compare := func(a, b dataset.Statistic) int {
		return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Quantile, b.Quantile))
	}
	sorted := slices.SortedStableFunc(slices.Values(a.Statistics), compare)
	return slices.CompactFunc(sorted, func(a, b dataset.Statistic) bool { return compare(a, b) == 0 })
}

// DescribeStatistic names a statistic among n values: as it was asked for, and by its rank.
func DescribeStatistic(s dataset.Statistic, n int64) string {
	rank := fmt.Sprintf("rank %d of %d", s.Rank, n)
	isNamedByRank := math.IsNaN(s.Quantile) || s.Quantile == 0.5
	odd := n%2 == 1
	switch {
	case s.Rank == 0:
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

// DescribeSides says in words how a statistic stands to each threshold.
func DescribeSides(out *report.Summary, goal report.Goal, s dataset.Statistic) {
	name := s.Target.String()
	if !strings.HasPrefix(name, "rank") && !strings.HasPrefix(name, "quantile") {
		name = "the " + name
	}
	for _, threshold := range goal.Thresholds {
		if side := s.Against(threshold); side == model.Open {
			out.Add("Threshold", "open: %s may lie on either side of %v", name, threshold)
		} else {
			out.Add("Threshold", "%s is %s %v", name, side, threshold)
		}
	}
}
