package main

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/base/decimal"
)

var statistics = map[string]pindown.Target{
	"median": pindown.Median(), "min": pindown.Min(), "max": pindown.Max(), "sum": pindown.Sum(), "mean": pindown.Mean(),
}

// targetFlags say which statistics are wanted.
type targetFlags struct {
	parts       []pindown.Target // in the order in which they were asked for
	interpolate bool
	cdf         []string
}

func (f *targetFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(partsFlag{f, parseQuantile}, "quantile", "the quantiles `Q`, such as 0.5,0.9 or p99.9; repeatable")
	flags.Var(partsFlag{f, parseStatistic}, "stat", "the statistic's `NAME`: median (the default), min, max, sum or mean")
	flags.Var(partsFlag{f, parseRank}, "rank", "the `K`-th smallest value, from 1; repeatable")
	flags.BoolVar(&f.interpolate, "interpolate", false, "take the median and quantiles between two ranks, as numpy and percentile_cont do")
	completeWith(cmd, "stat", "median", "min", "max", "sum", "mean")
}

func (f *targetFlags) target() (pindown.Target, error) {
	target := pindown.Together(f.parts...)
	if !f.interpolate {
		return target, nil
	}
	isQuantile := func(part pindown.Target) bool { return !math.IsNaN(quantileOf(part)) }
	if (f.parts != nil || f.cdf != nil) && !slices.ContainsFunc(f.parts, isQuantile) {
		return target, errors.New("--interpolate is for the median and quantiles, and none is asked for")
	}
	return pindown.Interpolated(target), nil
}

// quantileOf returns NaN for a statistic that is no quantile.
func quantileOf(part pindown.Target) float64 {
	positions, err := part.Positions(1)
	if err != nil {
		return math.NaN()
	}
	return positions[0].Quantile
}

// partsFlag adds each statistic of a list to the target.
type partsFlag struct {
	flags *targetFlags
	parse func(element, list string) (pindown.Target, error)
}

func (p partsFlag) Set(list string) error {
	for element := range strings.SplitSeq(list, ",") {
		part, err := p.parse(strings.ToLower(strings.TrimSpace(element)), list)
		if err != nil {
			return err
		}
		p.flags.parts = append(p.flags.parts, part)
	}
	return nil
}

func (partsFlag) String() string     { return "" }
func (partsFlag) Type() string       { return "list" }
func (partsFlag) GetSlice() []string { return nil } // as pflag's repeatable flags have

func parseStatistic(name, _ string) (pindown.Target, error) {
	stat, known := statistics[name]
	if !known {
		return stat, errors.New("it is not one of median, min, max, sum, mean")
	}
	return stat, nil
}

// parseRank takes no list, since 1,500 could be one rank or two.
func parseRank(_, text string) (pindown.Target, error) {
	k, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return pindown.Target{}, errors.New("it is not an integer; for several ranks, repeat the flag")
	}
	return pindown.Rank(k), nil
}

func parseQuantile(text, _ string) (pindown.Target, error) {
	if percentile := strings.TrimSuffix(strings.TrimPrefix(text, "p"), "%"); percentile != text {
		text = percentile + "e-2" // in decimal, since 99.9/100 is not 0.999 in float64
	}
	q, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(q) || q < 0 || q > 1 {
		return pindown.Target{}, errors.New("a quantile is between 0 and 1, such as 0.99, or a percentile such as p99; commas separate several")
	}
	return pindown.Quantile(q), nil
}

var errNotANumber = errors.New("it is not a number such as 2 or 0.5")

// amount is a flag's value that must not be negative, and may be left unset.
type amount struct {
	value float64
	set   bool
}

func (a *amount) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || math.IsNaN(value):
		return errNotANumber
	case value < 0:
		return errors.New("it cannot be negative")
	}
	*a = amount{value, true}
	return nil
}

// limit returns nil if the flag was not given.
func (a *amount) limit() *float64 {
	if !a.set {
		return nil
	}
	return &a.value
}

func (a *amount) String() string {
	if !a.set {
		return ""
	}
	return decimal.Format(a.value)
}

func (*amount) Type() string { return "number" }

// isTotal reports whether the target is the sum or the mean, and not a rank.
func isTotal(target pindown.Target) bool { return target.IsSum() || target.IsMean() }

// labels returns a short name for each statistic, such as p99.9.
func (f *targetFlags) labels() []string {
	parts := f.parts
	if parts == nil && f.cdf == nil {
		parts = []pindown.Target{pindown.Median()}
	}
	return report.Map(parts, func(part pindown.Target) string {
		q := quantileOf(part)
		if math.IsNaN(q) || q == 0 || q == 1 {
			return part.String()
		}
		return "p" + strings.TrimSuffix(report.Percentage(q), "%")
	})
}
