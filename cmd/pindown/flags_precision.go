package main

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/model/value"
)

const precisionHelp = `A width is a number, a share of the value such as 1%, or for dates and times a
duration such as 90s, 2h or 3d.`

// precisionFlags say how well the target must be known.
type precisionFlags struct {
	delta, minDelta, answerWidth widthFlag
	thresholds                   []string
	relative                     bool

	// findsWidth is set by a command for which the width is a result, so that
	// --delta is only the narrowest to try.
	findsWidth bool
}

// registerDelta adds --delta, with its meaning in this command.
func (f *precisionFlags) registerDelta(cmd *cobra.Command, usage string) {
	cmd.Flags().Var(&f.delta, "delta", usage+": a number, a percentage such as 1%, or a duration such as 2h")
}

func (f *precisionFlags) registerRelative(cmd *cobra.Command, usage string) {
	cmd.Flags().BoolVar(&f.relative, "relative", false, usage)
}

func (f *precisionFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(&f.minDelta, "min-delta", "with a relative width, a width `W` that is always enough, as for values near 0")
	flags.StringArrayVar(&f.thresholds, "threshold", nil, "settle whether the target is above `T` or at most T; repeatable")
	flags.Var(&f.answerWidth, "answer-width", "a query returns a range at most `W` wide, not a point")
}

// given reports whether a width or a threshold is asked for.
func (f *precisionFlags) given() bool { return f.delta.set || len(f.thresholds) > 0 }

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

// goal returns what the flags ask of an input's values, given the thresholds as
// that input reads them.
func (f *precisionFlags) goal(isTime bool, thresholds []statistic.Value) (statistic.Goal, error) {
	goal := statistic.Goal{Delta: f.delta.value, Thresholds: thresholds, IsTime: isTime}
	switch {
	case f.isRelative() && isTime:
		return goal, errors.New("a relative width has no meaning for dates and times; give --delta a duration such as 90s, 2h or 3d")
	case f.isRelative():
		goal.Delta, goal.Relative, goal.IsRelative = f.minDelta.value, f.delta.value, true
	case !f.delta.set && !f.findsWidth && len(thresholds) > 0:
		goal.Delta = math.Inf(1)
	}
	return goal, errors.Join(
		f.delta.checkUnit("--delta", isTime),
		f.minDelta.checkUnit("--min-delta", isTime),
		f.answerWidth.checkUnit("--answer-width", isTime),
	)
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

func (w *widthFlag) String() string { return w.text }
func (*widthFlag) Type() string     { return "width" }

// checkUnit refuses a duration for numbers, and a bare number for times.
func (w *widthFlag) checkUnit(flag string, isTime bool) error {
	needsNoUnit := w.value == 0 || math.IsInf(w.value, 1)
	switch {
	case w.unit == secondUnit && !isTime:
		return fmt.Errorf("%s %s is a duration, but the values are numbers; give the width in their unit", flag, w.text)
	case w.unit == plainUnit && isTime && !needsNoUnit:
		return fmt.Errorf("the values are dates or times, so %s needs a unit, such as %[2]ss for seconds, %[2]sh for hours or %[2]sd for days", flag, w.text)
	}
	return nil
}
