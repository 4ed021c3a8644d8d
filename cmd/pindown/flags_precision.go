package main

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

const precisionHelp = `A width is a number, a share of the value such as 1%, or for dates and times a
duration such as 90s, 2h or 3d.`

// precisionFlags say how well the target must be known.
type precisionFlags struct {
	delta, minDelta, answerWidth widthFlag
	thresholds                   []string
	atMost, above                string // the gates
	relative                     bool

	// findsWidth is set by a command for which the width is a result, so that
	// --delta is only the narrowest to try.
	findsWidth bool

	// isExactByDefault is set where a gate alone should not coarsen the report.
	isExactByDefault bool
}

// registerDelta adds --delta, with its meaning in this command.
func (f *precisionFlags) registerDelta(cmd *cobra.Command, usage string) {
	cmd.Flags().Func("delta", usage+": a number, a percentage such as 1%, or a duration such as 2h", f.delta.Set)
}

func (f *precisionFlags) registerRelative(cmd *cobra.Command, usage string) {
	cmd.Flags().BoolVar(&f.relative, "relative", false, usage)
}

func (f *precisionFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Func("min-delta", "with a relative width, a width `W` that is always enough, as for values near 0", f.minDelta.Set)
	flags.StringArrayVar(&f.thresholds, "threshold", nil, "settle whether the target is above `T` or at most T; repeatable")
	flags.Func("answer-width", "a query returns a range at most `W` wide, not a point", f.answerWidth.Set)
}

// given reports whether a width or a threshold is asked for.
func (f *precisionFlags) given() bool { return f.delta.set || len(f.thresholds)+len(f.gates()) > 0 }

func (f *precisionFlags) gates() []finding.Gate {
	return slices.DeleteFunc([]finding.Gate{{Side: model.AtMost, Threshold: f.atMost}, {Side: model.Above, Threshold: f.above}}, func(g finding.Gate) bool { return g.Threshold == "" })
}

func (f *precisionFlags) isRelative() bool { return f.relative || f.delta.unit == shareUnit }

// check refuses what is wrong whatever the input is.
func (f *precisionFlags) check() error {
	switch {
	case f.minDelta.unit == shareUnit:
		return errors.New("--min-delta is an absolute width, not a percentage")
	case f.answerWidth.unit == shareUnit:
		return errors.New("--answer-width is an absolute width, not a percentage")
	case f.relative && f.delta.set && f.delta.unit != shareUnit:
		return errors.New("with --relative, --delta is a percentage such as 1%; --min-delta gives an absolute floor")
	case f.minDelta.set && !f.isRelative():
		return errors.New("--min-delta is the floor of a relative width, such as --delta 1%")
	}
	return nil
}

// precision returns what the flags ask, whatever the type of the values.
func (f *precisionFlags) precision() (dataset.Precision, error) {
	p := dataset.Precision{Delta: f.delta.value, Thresholds: report.Map(f.thresholds, value.FromText)}
	for _, gate := range f.gates() {
		p.Thresholds = append(p.Thresholds, value.FromText(gate.Threshold))
	}
	switch {
	case f.isRelative():
		p.Delta, p.Relative = f.minDelta.value, f.delta.value
	case f.delta.set, f.findsWidth, f.isExactByDefault && f.thresholds == nil:
	case len(p.Thresholds) > 0:
		p.Delta = math.Inf(1)
	}
	return p, f.check()
}

// checkUnits refuses widths that have no meaning for a kind of value.
func (f *precisionFlags) checkUnits(kind value.Kind) error {
	if f.isRelative() && kind.InSeconds() && kind != value.Duration {
		return errors.New("a relative width has no meaning for dates and times; give --delta a duration such as 90s, 2h or 3d")
	}
	return errors.Join(f.delta.checkUnit("--delta", kind), f.minDelta.checkUnit("--min-delta", kind), f.answerWidth.checkUnit("--answer-width", kind))
}

type widthUnit uint8

const (
	plainUnit  widthUnit = iota // that of the values
	shareUnit                   // 0.01 for 1%
	secondUnit                  // a duration
)

// widthFlag is a number, a percentage or a duration.
type widthFlag struct {
	amount
	unit widthUnit
	text string
}

func (w *widthFlag) Set(text string) error {
	text = strings.TrimSpace(text)
	number, isPercentage := strings.CutSuffix(text, "%")
	*w = widthFlag{text: text}
	err := w.amount.Set(strings.TrimSpace(number))
	switch {
	case err == nil && isPercentage && !math.IsInf(w.value, 1):
		share := decimal.Rat(w.value)
		w.value, w.unit = decimal.Below(share.Quo(share, big.NewRat(100, 1))), shareUnit
	case errors.Is(err, errNotANumber):
		seconds, notDuration := value.ParseDuration(text)
		if notDuration != nil {
			return fmt.Errorf("%w, a percentage such as 1%%, or a duration such as 90s, 2h or 3d", err)
		}
		w.amount, w.unit = amount{seconds.Float64(), true}, secondUnit
		return nil
	}
	return err
}

// checkUnit refuses a duration for numbers, and a bare number for times.
func (w *widthFlag) checkUnit(flag string, kind value.Kind) error {
	needsNoUnit := w.value == 0 || math.IsInf(w.value, 1)
	switch {
	case w.unit == secondUnit && !kind.InSeconds():
		return fmt.Errorf("%s %s is a duration, but the values are numbers; give the width in their unit", flag, w.text)
	case w.unit == plainUnit && kind.InSeconds() && !needsNoUnit:
		return fmt.Errorf("the values are %v, so %s needs a unit, such as %[3]ss for seconds, %[3]sh for hours or %[3]sd for days", kind, flag, w.text)
	}
	return nil
}
