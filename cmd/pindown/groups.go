package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/pindown-opt/pindown/cmd/internal/finding"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/terminal"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/internal/base/phrase"
	"github.com/pindown-opt/pindown/source"
)

// answerGroups calls answer for each group of the bounds, and joins what it finds.
func (q *question) answerGroups(ctx context.Context, answer func(context.Context, *question) (*finding.Group, error)) (*finding.Finding, error) {
	groups, err := forEachGroup(ctx, q, answer)
	if !slices.ContainsFunc(groups, func(g *finding.Group) bool { return g != nil }) {
		return nil, err
	}
	for i, part := range q.Parts() {
		if groups[i] == nil {
			groups[i] = &finding.Group{Group: new(dataset.Group), Status: finding.Limit, Cost: math.NaN()}
		}
		groups[i].Keys = part.Keys
		if q.column != nil {
			groups[i].Values, groups[i].Counted = part.Values, !part.Uncounted
		}
	}
	column := finding.Column{Goal: q.goal, Groups: groups}
	if q.column != nil {
		column.Name = q.column.Info.Columns[0].Name
	}
	found := q.newFinding(q.By, q.Bounds)
	found.Columns = []finding.Column{column}
	return found, err
}

// forEachGroup calls do for each group in parallel. It returns the results and the
// most severe error. A group that a limit stops has none. If a group fails without a
// result for any other reason, there are no results at all.
func forEachGroup[T any](ctx context.Context, q *question, do func(context.Context, *question) (*T, error)) ([]*T, error) {
	if !q.isGrouped() {
		result, err := do(ctx, q)
		return []*T{result}, q.explain(err)
	}
	var (
		results = make([]*T, len(q.Groups))
		errs    = make([]error, len(q.Groups))
		done    atomic.Int64
		refused atomic.Bool
	)
	q.status.Follow(func() string { return fmt.Sprintf("%d of %s", done.Load(), report.Plural(len(q.Groups), "group")) })
	isRefusal := func(i int) bool { return results[i] == nil && errs[i] != nil && exitCode(errs[i]) != exitStopped }
	stopped := parallel.Each(ctx, len(q.Groups), func(i int) {
		if refused.Load() {
			return
		}
		part := *q
		part.Bounds, part.status = q.Groups[i], &statusLine{new(terminal.Progress)} // with no line of its own
		results[i], errs[i] = do(ctx, &part)
		if errs[i] != nil {
			cause := part.explain(errs[i])
			errs[i] = rewordedError{fmt.Sprintf("group %s: %s", phrase.Quote(part.Name), errorMessage(cause)), cause}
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

// mostSevere returns the first error of the most severe kind, and counts the others of that kind.
func mostSevere(errs []error) error {
	errs = slices.DeleteFunc(errs, func(err error) bool { return err == nil || errors.Is(err, source.ErrAbandoned) })
	if len(errs) == 0 {
		return nil
	}
	first := slices.MaxFunc(errs, bySeverity)
	alike := slices.DeleteFunc(errs, func(err error) bool { return severity(err) != severity(first) })
	if len(alike) == 1 {
		return first
	}
	return fmt.Errorf("%w; likewise %s", first, report.Plural(len(alike)-1, "other group"))
}
