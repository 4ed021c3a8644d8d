package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
)

const autoBackend = "auto"

// solverFlags say who solves, and for how long.
type solverFlags struct {
	backend    string
	noPresolve bool
	timeout    time.Duration
}

func (f *solverFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.backend, "backend", autoBackend, "the solver's `NAME`; 'pindown backends' lists them")
	flags.BoolVar(&f.noPresolve, "no-presolve", false, "hand the backend the whole model")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after `DUR`, such as 30s, and print the best result so far")
	completeWith(cmd, "backend", backendNames()...)
}

// options turns the flags into options of the library.
func (f *solverFlags) options() ([]pindown.Option, error) {
	if f.timeout < 0 {
		return nil, errors.New("--timeout is negative")
	}
	var options []pindown.Option
	if f.noPresolve {
		options = append(options, pindown.WithoutPresolve())
	}
	if f.backend == autoBackend {
		return options, nil
	}
	for _, b := range pindown.Backends() {
		switch info := b.Info(); {
		case info.Name != f.backend:
		case info.Missing != "":
			return nil, fmt.Errorf("the backend %s is not in this build: %s", info.Name, info.Missing)
		default:
			return append(options, pindown.WithBackend(b)), nil
		}
	}
	return nil, fmt.Errorf("there is no backend %q; choose from %s", f.backend, strings.Join(backendNames(), ", "))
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
