package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/column"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/store"
	"github.com/pindown-opt/pindown/parquet"
)

// runColumn is run with --column. Values travel in typed slices inside package
// parquet, so this goes neither through a source nor through pindown.Run.
func (c *runCommand) runColumn(cmd *cobra.Command) error {
	if err := c.checkColumnFlags(cmd); err != nil {
		return usageError(cmd, err)
	}
	c.column.requests = store.Options{Policy: c.source.config.Policy, Headers: c.source.headers}
	q, err := c.newQuestion(cmd)
	if err != nil {
		return err
	}
	r := request{output: tableOutput, unanswered: c.unanswered()}
	return c.deliver(cmd, r, func(ctx context.Context, d *delivery) (finding, error) {
		q.delivery = d
		if err := c.openColumn(ctx, q); err != nil {
			return nil, err
		}
		return c.answerColumn(ctx, cmd, q)
	})
}

func (c *runCommand) checkColumnFlags(cmd *cobra.Command) error {
	mode, knownMode := runModes[c.mode]
	if !knownMode {
		return fmt.Errorf("--mode %q is neither online nor offline", c.mode)
	}
	for _, flag := range []string{"backend", "no-presolve", "gap"} {
		if mode == pindown.Online && cmd.Flags().Changed(flag) {
			return fmt.Errorf("--%s needs --mode offline: an online run on a column solves no program", flag)
		}
	}
	return nil
}

func (c *runCommand) answerColumn(ctx context.Context, cmd *cobra.Command, q *question) (finding, error) {
	var err error
	q.goal, err = c.precision.goal(q.column.Info.Temporal, q.column.ShownThresholds())
	if err != nil {
		return nil, err
	}
	if q.column.By != "" && c.budget.set {
		note(cmd, "--budget applies to all groups together, since they may share blocks")
	}
	readTime := time.Since(q.start)
	options := c.columnOptions(q)
	var planning pindown.Timings
	if runModes[c.mode] == pindown.Offline {
		var plan []int
		plan, planning, err = c.planBlocks(ctx, q)
		if err != nil && ctx.Err() == nil { // once ctx has ended, the run gives the first window and reads nothing
			return nil, err
		}
		options = append(options, parquet.WithPlan(plan))
	}
	options = append(options, parquet.WithMemory(c.column.memoryForWork(cmd)))

	outcome, err := q.column.Run(ctx, q.target, q.goal.Delta, options...)
	if errors.Is(err, pindown.ErrBudgetSpent) {
		err = exitError{exitStopped, err}
	}
	if outcome == nil {
		return nil, err
	}
	noteAll(cmd, outcome.Notes)
	if c.csv {
		noteAssumptions(cmd, outcome.Assumes)
	}
	r := &columnReport{question: q, outcome: outcome, err: err}
	if c.timings {
		r.seconds = newRunSecondsJSON(readTime, time.Since(q.start), planning)
	}
	if q.column.By != "" {
		return r.byGroups(), err
	}
	return r, err
}

func (c *runCommand) columnOptions(q *question) []parquet.Option {
	options := []parquet.Option{parquet.WithRelative(q.goal.Relative), parquet.WithThresholds(q.column.Thresholds...)}
	if c.budget.set && c.budget.value < math.MaxInt64 {
		options = append(options, parquet.WithBudget(int64(c.budget.value)))
	}
	return append(options, followColumn(q))
}

// planBlocks returns the blocks that an offline run of each group would ask for.
func (c *runCommand) planBlocks(ctx context.Context, q *question) (blocks []int, spent pindown.Timings, err error) {
	if _, err := q.takeBlocks(); err != nil {
		return nil, spent, err
	}
	if err := q.setGoal(&c.precision); err != nil {
		return nil, spent, err
	}
	sessions, err := forEachPart(ctx, q, func(ctx context.Context, q *question) (*pindown.Session, error) {
		progress := q.status.searching("planning for " + report.Plural(q.Total, q.noun))
		return pindown.NewSession(ctx, q.Items, q.target, q.goal.Delta, pindown.Options(q.options...), q.solver, progress, pindown.WithMode(pindown.Offline))
	})
	if err != nil {
		return nil, spent, err
	}
	for i, part := range q.Parts() {
		for _, item := range sessions[i].Next() {
			blocks = append(blocks, part.InTable(item))
		}
		timings := sessions[i].Outcome().Timings
		spent.Model += timings.Model
		spent.Solve += timings.Solve
		spent.Verify += timings.Verify
	}
	return blocks, spent, nil
}

// followColumn keeps the status line up to date, through the option that it returns.
// That is nil for groups, as a report of progress would work out all their answers.
func followColumn(q *question) parquet.Option {
	info := q.column.Info
	size := column.FormatSize(info.Size)
	q.status.Follow(func() string {
		return fmt.Sprintf("transferred %s | the column has %s", column.FormatSize(q.column.Traffic.Bytes.Load()), size)
	})
	if !q.status.Visible() || q.column.By != "" {
		return nil
	}
	return parquet.WithProgress(func(o *parquet.Outcome) {
		q.status.set(fmt.Sprintf("%s | blocks %d of %d | read %s of %s",
			describeWidth(q.goal, widest(o.Answer)), len(o.Blocks), info.Blocks, column.FormatSize(o.Cost), size))
	})
}
