package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/cmd/internal/report"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/highs"
)

const autoBackend = "auto"

var errExactWithGap = errors.New("an exact proof goes on to the optimum; leave out --gap")

// solverFlags say who solves, and for how long.
type solverFlags struct {
	backend    string
	noPresolve bool
	gap        gapFlag
	timeout    time.Duration
}

func (f *solverFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.backend, "backend", autoBackend, "the solver's `NAME`; 'pindown backends' lists them")
	flags.BoolVar(&f.noPresolve, "no-presolve", false, "give the backend the full model, with no presolve or sifting")
	flags.Func("gap", "let a search stop within `G` of its bound; G% is relative to its best solution", f.gap.Set)
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after `DUR`, such as 30s, and print the best result so far")
	completeWith(cmd, "backend", backendNames()...)
}

// options turns the flags into options of the library.
func (f *solverFlags) options() ([]pindown.BackendOption, error) {
	if f.timeout < 0 {
		return nil, errors.New("--timeout is negative")
	}
	var options []pindown.BackendOption
	if f.noPresolve {
		options = append(options, pindown.WithoutPresolve())
	}
	if f.gap.set {
		options = append(options, f.gap.option())
	}
	if f.backend == autoBackend || f.backend == "" {
		return options, nil
	}
	backend, err := findBackend(f.backend)
	if err != nil {
		return nil, err
	}
	return append(options, pindown.WithBackend(backend)), nil
}

// solveOptions are those for a general program, for which the automatic choice includes HiGHS.
func (f *solverFlags) solveOptions() (options []pindown.SolveOption, err error) {
	common, err := f.options()
	options = report.Map(common, func(option pindown.BackendOption) pindown.SolveOption { return option })
	if f.backend == autoBackend || f.backend == "" {
		options = append(options, pindown.WithExtraBackend(highs.New()))
	}
	return options, err
}

// planOption joins those for a plan.
func (f *solverFlags) planOption() (pindown.Option, error) {
	common, err := f.options()
	return pindown.Options(report.Map(common, func(option pindown.BackendOption) pindown.Option { return option })...), err
}

func findBackend(name string) (backends.Backend, error) {
	for _, b := range pindown.Backends() {
		info := b.Info()
		if info.Name != name {
			continue
		}
		if info.Missing != "" {
			return nil, fmt.Errorf("the backend %s is not available: %s", info.Name, info.Missing)
		}
		return b, nil
	}
	return nil, fmt.Errorf("there is no backend %q; choose from %s", name, strings.Join(backendNames(), ", "))
}

// limit returns the command's context with --timeout applied.
func (f *solverFlags) limit(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	if f.timeout > 0 {
		return context.WithTimeout(cmd.Context(), f.timeout)
	}
	return context.WithCancel(cmd.Context())
}

func backendNames() []string {
	names := []string{autoBackend}
	for _, b := range pindown.Backends() {
		names = append(names, b.Info().Name)
	}
	return names
}

// completeWith makes the shell offer these values for a flag.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

// gapFlag is the value of --gap: G in the units of the objective, or G%.
type gapFlag struct {
	amount
	percent bool
}

func (g *gapFlag) Set(text string) error {
	text, g.percent = strings.CutSuffix(text, "%")
	err := g.amount.Set(strings.TrimSpace(text))
	if errors.Is(err, errNotANumber) {
		return errors.New("give a number such as 5, or a percentage such as 0.5%")
	}
	return err
}

func (g *gapFlag) option() pindown.BackendOption {
	if g.percent {
		return pindown.WithGap(0, g.value/100)
	}
	return pindown.WithGap(g.value, 0)
}
