package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/cmd/internal/input"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/terminal"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/source"
)

// partReport is a report that can stand for a group among others.
type partReport interface {
	finding
	asGroup() groupResult
}

// answerParts calls answer for the whole table or, with --by, for each group, and
// joins the reports.
func (q *question) answerParts(ctx context.Context, answer func(context.Context, *question) (partReport, error)) (finding, error) {
	if q.Groups == nil {
		return answer(ctx, q)
	}
	began := time.Now()
	reports, err := forEachPart(ctx, q, answer)
	if !slices.ContainsFunc(reports, func(r partReport) bool { return r != nil }) {
		return nil, err
	}
	results := make([]groupResult, len(reports))
	for i, r := range reports {
		results[i] = groupResult{status: string(backends.Limit), cost: math.NaN(), object: map[string]any{"status": backends.Limit}}
		if r != nil {
			results[i] = r.asGroup()
		}
		results[i].name, results[i].isNull = q.Groups[i].Name, q.Groups[i].IsNull
	}
	grouped := newGroupsReport(q.By, q.goal, slices.Values(results))
	grouped.countColumn, grouped.formatCost = q.CountColumn(), q.formatCost
	grouped.columnJSON, grouped.describeColumn = q.columnJSON(), q.describeColumn
	if q.findsWidth {
		grouped.wanted = ""
	}
	if q.timings {
		grouped.seconds = fmt.Sprintf("read %.3f, all groups %.3f", began.Sub(q.start).Seconds(), time.Since(began).Seconds())
	}
	return grouped, err
}

// forEachPart calls do for each group in parallel, or once for a table without
// groups. It returns the results and the most severe error. A group that a limit
// stops has the zero result. If a group fails without a result for any other
// reason, there are no results at all.
func forEachPart[T comparable](ctx context.Context, q *question, do func(context.Context, *question) (T, error)) ([]T, error) {
	if q.Groups == nil {
		result, err := do(ctx, q)
		return []T{result}, err
	}
	var (
		none    T
		results = make([]T, len(q.Groups))
		errs    = make([]error, len(q.Groups))
		done    atomic.Int64
		refused atomic.Bool
	)
	q.status.Follow(func() string { return fmt.Sprintf("%d of %s", done.Load(), report.Plural(len(q.Groups), "group")) })
	isRefusal := func(i int) bool { return results[i] == none && errs[i] != nil && exitCode(errs[i]) != exitStopped }
	stopped := parallel.Each(ctx, len(q.Groups), func(i int) {
		if refused.Load() {
			return
		}
		group := q.forGroup(q.Groups[i])
		results[i], errs[i] = do(ctx, group)
		if errs[i] != nil {
			errs[i] = groupError{group.Name, group.explain(errs[i])}
		}
		if isRefusal(i) {
			refused.Store(true)
		}
		done.Add(1)
	})
	for i := range results {
		if isRefusal(i) {
			return nil, errs[i]
		}
	}
	return results, mostSevere(append(errs, stopped))
}

// forGroup returns the same question about one group, with no progress line of its own.
func (q *question) forGroup(bounds *input.Bounds) *question {
	group := *q
	group.Bounds = bounds
	group.delivery = &delivery{start: q.start, status: &statusLine{new(terminal.Progress)}}
	return &group
}

// groupError is an error in one group. It has been explained already.
type groupError struct {
	group string
	cause error
}

func (e groupError) Error() string {
	return fmt.Sprintf("group %s: %s", phrase.Quote(e.group), errorMessage(e.cause))
}

func (e groupError) Unwrap() error { return e.cause }

// bySeverity lists the exit codes from the least severe to the most.
var bySeverity = []int{exitDone, exitStopped, exitNoSolution, exitUsage, exitSource, exitBackend}

// mostSevere returns the first error of the most severe kind, and counts the others of that kind.
func mostSevere(errs []error) error {
	errs = slices.DeleteFunc(errs, func(err error) bool { return err == nil || errors.Is(err, source.ErrAbandoned) })
	if len(errs) == 0 {
		return nil
	}
	severity := func(err error) int { return slices.Index(bySeverity, exitCode(err)) }
	first := slices.MaxFunc(errs, func(a, b error) int { return cmp.Compare(severity(a), severity(b)) })
	alike := slices.DeleteFunc(errs, func(err error) bool { return severity(err) != severity(first) })
	if len(alike) == 1 {
		return first
	}
	return fmt.Errorf("%w; likewise %s", first, report.Plural(len(alike)-1, "other group"))
}
