package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/model"
)

const tableHelp = `TABLE has a row for each item: a low and a high bound and, if you like, an id,
a cost and a count. It is CSV, TSV, JSON, JSON Lines or xlsx, - for standard
input, or a postgres:// URL with --query. Columns with the usual names are found
unasked. An empty bound is unbounded.`

// questionFlags say what is asked, and of which table.
type questionFlags struct {
	target      targetFlags
	answerWidth amount
	input       inputFlags
}

func (f *questionFlags) register(cmd *cobra.Command) {
	f.target.register(cmd)
	cmd.Flags().Var(&f.answerWidth, "answer-width", "a query returns a range at most `W` wide, not a point")
	f.input.register(cmd)
}

// question is a table, and what is wanted of it.
type question struct {
	*input
	target  pindown.Target
	options []pindown.Option
}

func (f *questionFlags) load(ctx context.Context, cmd *cobra.Command, status *statusLine, path string, keepRows bool) (*question, error) {
	target, err := f.target.target()
	if err != nil {
		return nil, err
	}
	status.set("reading")
	f.input.progress = status.reading
	in, err := f.input.load(ctx, cmd, path, target, keepRows)
	if err != nil {
		return nil, err
	}
	return &question{in, target, []pindown.Option{pindown.WithAnswerWidth(f.answerWidth.value)}}, nil
}

func pictureTitle(target pindown.Target, windows []model.Window, values int64) string {
	if len(windows) > 1 {
		return fmt.Sprintf("Pinning down %d ranks of %d", len(windows), values)
	}
	return "Pinning down " + describeTarget(target, windows[0], values)
}

// stoppedEarly passes on an error that left no result. If a limit or an
// interrupt caused it, --json still gets its one object.
func stoppedEarly(cmd *cobra.Command, asJSON bool, err error) error {
	if asJSON && exitCode(err) == exitStopped {
		return errors.Join(err, writeJSON(cmd.OutOrStdout(), map[string]any{"status": backends.Limit}))
	}
	return err
}
