package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
)

// read answers the question from the values in a column.
func (c *runCommand) read(ctx context.Context, cmd *cobra.Command, q *question) (*finding.Finding, error) {
	for _, column := range q.column.Info.Columns {
		var err error
		if q.goal, err = q.goalFor(column.Type); err != nil {
			return nil, err
		}
	}
	query, opening := q.query, time.Since(q.start)
	var planning pindown.Timings
	if c.isOffline() {
		var err error
		query.Plan, planning, err = q.planBlocks(ctx)
		if err != nil && ctx.Err() == nil { // once ctx has ended, the run gives the first window and reads nothing
			return nil, err
		}
	}
	if c.budget.set && c.budget.value < math.MaxInt64 {
		query.Budget = new(int64(c.budget.value))
	}
	query.Memory = c.columns.memoryForWork(cmd)
	query.Progress = q.followReading()
	read, err := q.column.Run(ctx, query)
	if read == nil {
		return nil, err
	}
	noteAll(cmd, read.Notes)
	found := q.newFinding(read.By, nil)
	found.Read(q.subject(), read, q.ending(err, opening, time.Since(q.start), planning))
	return found, err
}

// planBlocks returns the blocks that an offline run of each group would ask for.
func (q *question) planBlocks(ctx context.Context) (blocks []int, spent pindown.Timings, err error) {
	if _, err := q.takeBlocks(); err != nil {
		return nil, spent, err
	}
	sessions, err := forEachGroup(ctx, q, func(ctx context.Context, q *question) (*pindown.Session, error) {
		progress := q.status.searching("planning for " + q.subject().Count(q.Total))
		return pindown.NewSession(ctx, q.Items, q.query.Target, q.goal.Delta, pindown.Options(q.options...), q.solver, progress, pindown.WithMode(pindown.Offline))
	})
	if err != nil {
		return nil, spent, err
	}
	blocks = []int{} // a plan, though it may be empty
	for i, part := range q.Parts() {
		blocks = append(blocks, report.Map(sessions[i].Next(), part.InTable)...)
		timings := sessions[i].Outcome().Timings
		spent.Model += timings.Model
		spent.Solve += timings.Solve
		spent.Verify += timings.Verify
	}
	return blocks, spent, nil
}

// followReading returns what keeps the status line up to date, or nil if there is none.
func (q *question) followReading() func(*dataset.Report) {
	if !q.status.Visible() {
		return nil
	}
	return func(r *dataset.Report) {
		line := fmt.Sprintf("reading, %s of %s", report.Percent(float64(r.Done)/float64(max(r.Due, 1))), report.Size(r.Due))
		if q.column.Engine != "" {
			line = fmt.Sprintf("%s is running statement %d", q.column.Engine, r.Rounds+1)
		}
		if groups := r.Columns[0].Groups; len(groups) > 0 && groups[0].Statistics != nil {
			line += " | within " + report.Span(groups[0].Statistics[0].Range)
		}
		q.status.set(line)
	}
}
