package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// Target is the statistic to be pinned down: one or more ranks, the sum or the
// mean. The zero Target is the median.
type Target struct {
	parts []targetPart
}

type targetPart struct {
	kind     targetKind
	rank     int64
	quantile float64
}

type targetKind uint8

const (
	byQuantile targetKind = iota
	byInterpolation
	byRank
	bySum
	byMean
)

// Median is rank ⌈n/2⌉ of n values: the lower median when n is even.
func Median() Target { return Quantile(0.5) }

// Min is the smallest value.
func Min() Target { return Quantile(0) }

// Max is the largest value.
func Max() Target { return Quantile(1) }

// Rank is the k-th smallest value, counting from 1.
func Rank(k int64) Target { return Target{[]targetPart{{kind: byRank, rank: k}}} }

// Quantile is rank max(1, ⌈q·n⌉) of n values, for q from 0 to 1.
func Quantile(q float64) Target { return Target{[]targetPart{{kind: byQuantile, quantile: q}}} }

// Sum is the sum of all values.
func Sum() Target { return Target{[]targetPart{{kind: bySum}}} }

// Mean is the arithmetic mean of all values.
func Mean() Target { return Target{[]targetPart{{kind: byMean}}} }

// Together asks for several ranks at once, each to the same precision. The sum and
// the mean cannot be joined with anything.
func Together(targets ...Target) Target {
	var all Target
	for _, t := range targets {
		all.parts = append(all.parts, t.orMedian().parts...)
	}
	return all
}

// Interpolated returns the target with its quantiles defined as in numpy's
// default method and SQL's percentile_cont: the quantile q of n values lies at
// the position 1 + q·(n − 1), linearly between the two ranks around it. Ranks,
// sums and means stay as they are.
func Interpolated(t Target) Target {
	parts := slices.Clone(t.orMedian().parts)
	for i := range parts {
		if parts[i].kind == byQuantile {
			parts[i].kind = byInterpolation
		}
	}
	return Target{parts}
}

func (t Target) orMedian() Target {
	if len(t.parts) == 0 {
		return Median()
	}
	return t
}

// IsSum reports whether the target is the sum.
func (t Target) IsSum() bool { return len(t.parts) == 1 && t.parts[0].kind == bySum }

// IsMean reports whether the target is the mean.
func (t Target) IsMean() bool { return len(t.parts) == 1 && t.parts[0].kind == byMean }

// String returns the target in words, such as "median and quantile 0.99".
func (t Target) String() string {
	var names []string
	for _, p := range t.orMedian().parts {
		names = append(names, p.String())
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

func (p targetPart) String() string {
	switch {
	case p.kind == bySum:
		return "sum"
	case p.kind == byMean:
		return "mean"
	case p.kind == byRank:
		return fmt.Sprintf("rank %d", p.rank)
	case p.quantile == 0:
		return "minimum"
	case p.quantile == 1:
		return "maximum"
	}
	name := "quantile " + decimal.Format(p.quantile)
	if p.quantile == 0.5 {
		name = "median"
	}
	if p.kind == byInterpolation {
		return "interpolated " + name
	}
	return name
}

// Ranks returns the distinct ranks among n values that the target depends on, in
// increasing order.
func (t Target) Ranks(n int64) ([]int64, error) {
	positions, err := t.Positions(n)
	if err != nil {
		return nil, err
	}
	return RanksOf(positions), nil
}

// RanksOf returns the distinct ranks that some positions depend on, in increasing order.
func RanksOf(positions []Position) []int64 {
	var ranks []int64
	for _, p := range positions {
		ranks = append(ranks, p.Rank)
		if p.Fraction != nil {
			ranks = append(ranks, p.Rank+1)
		}
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}
