package finding

import (
	"math"
	"slices"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// Members writes the object of --json.
func (f *Finding) Members(j *report.JSON) {
	if len(f.Columns) == 1 {
		f.columnMembers(j, f.Columns[0])
	} else {
		status, _, _ := f.totals(f.Columns...)
		j.Put("status", status)
		f.Shared.Members(j)
		report.List(j, "columns", f.Columns, func(c Column) {
			j.Put("column", c.Name)
			f.columnMembers(j, c)
		})
	}
	f.gateMembers(j)
}

func (f *Finding) columnMembers(j *report.JSON, c Column) {
	if len(f.By) == 0 {
		c.Groups[0].members(j)
		f.Shared.Members(j)
		return
	}
	status, _, cost := f.totals(c)
	j.PutIf(status != "", "status", status)
	j.PutIf(!math.IsNaN(cost), "cost", cost)
	if c.Name != "" {
		all := dataset.Answer{Counted: true}
		for _, g := range c.Groups {
			all.Values, all.Counted = all.Values+g.Values, all.Counted && g.Counted
		}
		putValues(j, all)
	}
	f.Shared.Members(j)
	names := f.names()
	report.List(j, "groups", c.Groups, func(g *Group) {
		name := names.Whole(g.Keys)
		if name == nil && c.Name == "" {
			name = new("") // in a table, null is an empty cell
		}
		j.Put("group", name)
		j.Put("keys", names.Each(g.Keys))
		g.members(j)
	})
}

func (g *Group) members(j *report.JSON) {
	j.PutIf(g.Status != "", "status", g.Status)
	if g.Detail != nil {
		g.Detail.Members(j)
	}
}

// PutGoal writes the width that is wanted.
func PutGoal(j *report.JSON, goal report.Goal) {
	j.Put("delta", goal.Delta)
	j.PutIf(goal.IsRelative, "relative", goal.Relative)
}

// putValues says how many values a column, or a group of it, has. Unless they are
// counted, that is an upper bound.
func putValues(j *report.JSON, a dataset.Answer) {
	j.Put("values", a.Values)
	j.Put("counted", a.Counted)
}

// PutAnswer says where the target lies.
func PutAnswer(j *report.JSON, goal report.Goal, a dataset.Answer) {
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
