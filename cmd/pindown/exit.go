package main

import (
	"context"
	"errors"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/parquet"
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
	case errors.Is(err, parquet.ErrSource):
		return exitSource
	case errors.Is(err, pindown.ErrInfeasible), errors.Is(err, pindown.ErrUnbounded):
		return exitNoSolution
	case errors.Is(err, backends.ErrFailed), errors.Is(err, integrality.ErrRejected):
		return exitBackend
	}
	return exitUsage
}

// packagePrefix matches the name of a Go package at the start of an error, which
// means nothing at the command line.
var packagePrefix = regexp.MustCompile(`^(pindown|model|backends|integrality|lpfile): `)

// errorMessage words an error for the command line.
func errorMessage(err error) string {
	stopped := exitCode(err) == exitStopped
	switch {
	case stopped && errors.Is(err, context.DeadlineExceeded):
		return "stopped at the time limit"
	case stopped && errors.Is(err, context.Canceled):
		return "interrupted"
	}
	return packagePrefix.ReplaceAllString(err.Error(), "")
}

// stoppedEarly passes on an error that left no result. If a limit or an
// interrupt caused it, --json still gets its one object.
func stoppedEarly(cmd *cobra.Command, asJSON bool, err error) error {
	if asJSON && exitCode(err) == exitStopped {
		return errors.Join(err, report.WriteJSON(cmd.OutOrStdout(), map[string]any{"status": backends.Limit}))
	}
	return err
}
