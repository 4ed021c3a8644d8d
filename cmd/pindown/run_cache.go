package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/base/decimal"
	"github.com/pindown-opt/pindown/source/cache"
)

// openCache opens the cache in the first round, and holds it until the command ends.
func (c *runCommand) openCache(q *question, s *supply) (err error) {
	if c.readings != nil || !c.cache.given() {
		return nil
	}
	options := cache.Options{KeepAnswers: c.source.keepAnswers, Pause: time.Duration(c.loop.interval), Now: q.clock()}
	if s.remote != nil {
		options.Source = s.remote.Identity()
	} else {
		// A table's values change, so it goes by its place. The filter picks its rows too.
		options.Source, options.Filter = "column "+strings.ToLower(s.values.Header()[s.values.Column()]), q.identifyFilter()
		if path, err := filepath.Abs(c.source.address); err == nil && c.source.kind == fromTable && !input.IsPipe(c.source.address) {
			options.Source += " of " + path
		}
	}
	c.readings, err = cache.Open(c.cache.path, options)
	return suggestKeeping(err, cache.ErrOtherSource, cache.ErrOtherFilter)
}

// runGroup makes the queries of one group. Violations go to r, and are not in the error.
func (c *runCommand) runGroup(ctx context.Context, r *tableRun, source pindown.Source, options []pindown.RunOption) (*pindown.Outcome, error) {
	if c.readings == nil {
		return pindown.Run(ctx, r.Items, r.query.Target, r.goal.Delta, source, options...)
	}
	answer, err := c.readings.Run(ctx, r.fleets[r.Bounds], r.query.Target, r.goal.Delta, source, options...)
	if answer == nil {
		return nil, err
	}
	r.cached = answer
	if violation, ok := errors.AsType[*cache.ViolationError](err); ok {
		r.violation, err, violation.Err = violation, violation.Err, nil
	}
	return &answer.Outcome, err
}

// withViolation adds the group's violations to the error with which its run ended.
func (r *tableRun) withViolation(err error) error {
	if r.violation == nil {
		return err
	}
	message := r.violation.Error()
	if err != nil {
		message += "; and " + errorMessage(r.explain(err))
	}
	return exitError{exitSource, errors.New(message)}
}

func (r *tableRun) failedIDs() []string {
	return report.Map(r.outcome.Failures, func(failure *pindown.SourceError) string { return failure.Item.ID })
}

func (r *tableRun) violatingIDs() []string {
	return report.Map(r.cached.Violations, func(v cache.Violation) string { return r.Items[v.Item].ID })
}

func (r *tableRun) instant() string { return r.cached.At.UTC().Format(time.RFC3339Nano) }

// coveringDrift returns the --drift that would have covered every violation, or "" if none would.
func (r *tableRun) coveringDrift() string {
	if r.violation == nil || math.IsInf(r.violation.Amount, 1) {
		return ""
	}
	return decimal.Format(r.violation.Amount) + "/" + r.cache.drift.unit
}

// putMishaps writes what --on-failure skip and --cache add to a group's object.
func (r *tableRun) putMishaps(j *report.JSON) {
	j.PutIf(r.skips, "failed", r.failedIDs())
	if r.cached != nil {
		j.Put("at", r.instant())
		j.Put("violations", r.violatingIDs())
		j.PutIf(r.coveringDrift() != "", "covering_drift", r.coveringDrift())
	}
}

// mishapFields are the same for a table of groups.
func (r *tableRun) mishapFields() (fields report.Row) {
	if r.skips {
		fields = append(fields, report.Count("failed", len(r.outcome.Failures)))
	}
	if r.cached != nil {
		fields = append(fields, report.Count("violations", len(r.cached.Violations)), report.Plain("at", r.instant()))
	}
	return fields
}

func (r *tableRun) describeMishaps(out *report.Summary) {
	if r.skips && len(r.outcome.Failures) > 0 {
		first := r.outcome.Failures[0]
		out.Add("Failed", "%s", listIDs(r.failedIDs()))
		out.Add("", "%s: %s", report.Printable(first.Item.ID), r.reason(first))
	}
	if r.violation != nil {
		remedy := "no --drift would have covered them"
		if r.coveringDrift() != "" {
			remedy = fmt.Sprintf("--drift %s would have covered them", r.coveringDrift())
		}
		out.Add("Violations", "%s; %s", listIDs(r.violatingIDs()), remedy)
	}
	if r.cached != nil {
		out.Add("True at", "%s", r.instant())
	}
}
