package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/remote/pgpool"
	"github.com/pindown-opt/pindown/model/value"
)

// load opens the input, and reads the precision in the type of its values.
func (q *question) load(ctx context.Context, cmd *cobra.Command, r request) (err error) {
	if q.column, err = q.openColumn(ctx, cmd, r); err != nil {
		return err
	}
	switch {
	case q.column == nil:
		q.status.set("reading")
		q.input.Progress, q.input.KeepRows = q.status.reading, r.keepRows
		q.input.Dates, q.input.Mapping = true, value.Places
		if r.fetches {
			q.input.answersUpTo = q.input.Mapping
		}
		// Places keep only the order. To stop early, interpolation needs distances too.
		if r.fetches && q.target.interpolate {
			q.input.answersUpTo = value.Origin
		}
		if err = q.loadTable(ctx, cmd, r); err == nil {
			err = q.setGoal(value.Type{Kind: q.Axis.Kind(), Zone: q.query.Zone})
		}
	case !r.fetches:
		var notes []string
		notes, err = q.takeBlocks()
		noteAll(cmd, notes)
		q.columns.memoryForWork(cmd)
	}
	if err == nil && q.isGrouped() && q.budget.set {
		scope := "all groups together, since they may share blocks"
		if q.Bounds != nil {
			scope = fmt.Sprintf("each of the %s by itself", report.Plural(len(q.Groups), "group"))
		}
		note(cmd, "--budget applies to %s", scope)
	}
	return err
}

// loadTable reads the bounds, and what --cache needs beside them.
func (q *question) loadTable(ctx context.Context, cmd *cobra.Command, r request) (err error) {
	q.path = r.paths[0]
	if q.cache.given() {
		// Drift is added to the values themselves.
		q.input.Names.BoundsOptional, q.input.Mapping, q.input.answersUpTo = true, value.Plain, value.Plain
		if pgpool.IsAddress(q.path) && q.input.query != "" {
			err = q.input.copyQuery(ctx, q.path)
		}
	}
	if err == nil && (r.rereads || q.cache.given()) {
		q.path, err = q.input.keepPipe(cmd, q.path)
	}
	if err == nil {
		q.Bounds, err = q.input.load(ctx, cmd, q.path, q.query)
	}
	if err == nil && q.cache.given() {
		err = q.loadFleets(ctx, cmd, r.fetches)
	}
	return err
}
