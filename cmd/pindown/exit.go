package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
)

const (
	exitDone = iota
	exitNoSolution
	exitUsage
	exitStopped
	exitSource
	exitBackend
)

const exitCodeHelp = `Exit codes:
  0  done
  1  no solution, or check rejects the solution
  2  bad usage or input, or a backend that is not available
  3  stopped by a limit or an interrupt; the best result so far is printed
  4  a source failed, or contradicted an item's bounds
  5  a backend failed, or its answer did not pass the checker`

// exitError gives an error an exit code other than the one of its kind.
type exitError struct {
	code int
	error
}

func (e exitError) Unwrap() error { return e.error }

func exitCode(err error) int {
	var explicit exitError
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, &explicit):
		return explicit.code
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return exitStopped
	case errors.Is(err, pindown.ErrInfeasible), errors.Is(err, pindown.ErrUnbounded):
		return exitNoSolution
	case errors.Is(err, backends.ErrFailed), errors.Is(err, integrality.ErrRejected):
		return exitBackend
	}
	return exitUsage
}

// packagePrefix matches what a Go error opens with, which means nothing at the
// command line.
var packagePrefix = regexp.MustCompile(`^(pindown|model|backends|integrality|lpfile): `)

// report prints the error, if any, and returns the exit code.
func report(stderr io.Writer, err error) int {
	code := exitCode(err)
	switch {
	case err == nil:
	case code == exitStopped && errors.Is(err, context.DeadlineExceeded):
		fmt.Fprintln(stderr, "pindown: stopped at the time limit")
	case code == exitStopped && errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "pindown: interrupted")
	default:
		fmt.Fprintln(stderr, "pindown:", packagePrefix.ReplaceAllString(err.Error(), ""))
	}
	return code
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}

// arguments accepts from least to most arguments, and names what is wanted otherwise.
func arguments(least, most int, wanted string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return usageError(cmd, fmt.Errorf("%s takes %s, and was given %s", cmd.Name(), wanted, plural(len(args), "argument")))
		}
		return nil
	}
}
