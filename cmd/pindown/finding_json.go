package main

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// members writes the object of --json.
func (f *finding) members(j *report.JSON) {
	if len(f.columns) == 1 {
		f.columnMembers(j, f.columns[0])
	} else {
		status, _, _ := f.totals(f.columns...)
		j.Put("status", status)
		f.shared.Members(j)
		report.List(j, "columns", f.columns, func(c columnFinding) {
			j.Put("column", c.name)
			f.columnMembers(j, c)
		})
	}
	f.gateMembers(j)
}

func (f *finding) columnMembers(j *report.JSON, c columnFinding) {
	if !f.isGrouped() {
		c.groups[0].members(j)
		f.shared.Members(j)
		return
	}
	status, _, cost := f.totals(c)
	j.PutIf(status != "", "status", status)
	j.PutIf(!math.IsNaN(cost), "cost", cost)
	if f.column != nil {
		all := dataset.Answer{Counted: true}
		for _, g := range c.groups {
			all.Values, all.Counted = all.Values+g.Values, all.Counted && g.Counted
		}
		putValues(j, all)
	}
	f.shared.Members(j)
	names := f.names()
	report.List(j, "groups", c.groups, func(g *group) {
		j.Put("group", names.Whole(g.Keys))
		j.Put("keys", names.Each(g.Keys))
		g.members(j)
	})
}

func (g *group) members(j *report.JSON) {
	j.PutIf(g.status != "", "status", g.status)
	if g.detail != nil {
		g.detail.members(j)
	}
}

// unanswered is the object of a command that was stopped before it had a result.
func (q *question) unanswered(isRun bool) report.Members {
	return func(j *report.JSON) {
		j.Put("status", statusLimit)
		switch {
		case q.isGrouped():
			j.Put("groups", []any{})
		case isRun:
			goal := report.Goal{Precision: q.query.Precision, IsRelative: q.precision.isRelative()}
			putGoal(j, goal)
			putAnswer(j, goal, dataset.Answer{})
			j.Put("cost", 0)
			j.Put("queries", []string{})
			j.Put("rounds", 0)
		}
	}
}

func putGoal(j *report.JSON, goal report.Goal) {
	j.Put("delta", goal.Delta)
	j.PutIf(goal.IsRelative, "relative", goal.Relative)
}

// putValues says how many values a column, or a group of it, has. Unless they are
// counted, that is an upper bound.
func putValues(j *report.JSON, a dataset.Answer) {
	j.Put("values", a.Values)
	j.Put("counted", a.Counted)
}

// putAnswer says where the target lies.
func putAnswer(j *report.JSON, goal report.Goal, a dataset.Answer) {
	report.List(j, "targets", a.Windows, func(w dataset.Window) {
		j.PutIf(w.Rank > 0, "rank", w.Rank)
		putRange(j, goal, w.Range)
	})
	quantiles := slices.DeleteFunc(slices.Clone(a.Statistics), func(s dataset.Statistic) bool { return math.IsNaN(s.Quantile) })
	report.List(j, "quantiles", quantiles, func(s dataset.Statistic) {
		j.Put("quantile", s.Quantile)
		putRange(j, goal, s.Range)
	})
	if a.CDF == nil {
		return
	}
	report.List(j, "cdf", a.CDF, func(c dataset.Count) {
		count, share := countAndShare(a, c)
		j.Put("at", c.At)
		j.Put("count", count)
		j.Put("share", share)
		j.PutIf(math.IsNaN(count), "count_range", []int64{c.Low, c.High})
	})
}

// countAndShare returns NaN for what is not settled.
func countAndShare(a dataset.Answer, c dataset.Count) (count, share float64) {
	switch {
	case c.Low != c.High:
		return math.NaN(), math.NaN()
	case !a.Counted:
		return float64(c.Low), math.NaN()
	}
	return float64(c.Low), float64(c.Low) / float64(a.Values)
}

func putRange(j *report.JSON, goal report.Goal, r value.Range) {
	j.Range(r)
	if len(goal.Thresholds) == 0 {
		return
	}
	sides := map[model.Relation][]value.Value{model.Above: {}, model.AtMost: {}}
	for _, threshold := range goal.Thresholds {
		side := r.Against(threshold)
		sides[side] = append(sides[side], threshold)
	}
	j.Put("above", sides[model.Above])
	j.Put("at_most", sides[model.AtMost])
}
