package finding

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model/value"
)

// Picture returns what --plot draws, or nil if there is nothing to show.
func (f *Finding) Picture() chart.Picture {
	if g := f.Alone(); g != nil {
		if detail, ok := g.Detail.(illustrator); ok {
			if own := detail.Picture(); own != nil {
				return own
			}
		}
	}
	c := f.Columns[0]
	var curves []chart.Line
	var groups []*Group
	for _, g := range c.Groups {
		if detail, isCurve := g.Detail.(curve); isCurve {
			curves = append(curves, detail.Line(report.Shown(g.Keys...)))
		} else if g.Statistics != nil {
			groups = append(groups, g)
		}
	}
	by := ""
	if len(f.By) > 0 {
		by = ", by " + strings.Join(f.By, " and ")
	}
	switch {
	case curves != nil:
		return chart.Curve{Heading: chart.Heading{Title: "Cost against precision" + by, Goal: c.Goal}, Lines: curves}
	case groups == nil:
		return nil
	}
	labels := f.Labels
	title := fmt.Sprintf("%s of %s%s", strings.Join(labels, ", "), cmp.Or(c.Name, "the values"), by)
	heading := chart.Heading{Title: title, Subtitle: f.After, Goal: c.Goal}
	for key := range f.By {
		if series := overTime(groups, key); series != nil {
			return chart.Trend{Heading: heading, Zone: cmp.Or(c.Goal.Zone, zoneOf(series[0].Buckets[0].Start)), Statistics: labels, Series: series}
		}
	}
	// A key that all groups share, such as their one day, is said once.
	first := 0
	for ; first < len(f.By)-1 && !varies(groups, first); first++ {
		heading.Title += ", for " + report.Shown(groups[0].Keys[first])
	}
	return chart.Groups{Heading: heading, Statistics: labels, Groups: report.Map(groups, func(g *Group) chart.Group {
		return chart.Group{Name: report.Shown(g.Keys[first:]...), Ranges: ranges(g.Answer)}
	})}
}

func varies(groups []*Group, key int) bool {
	return slices.ContainsFunc(groups, func(g *Group) bool { return g.Keys[key] != groups[0].Keys[key] })
}

// overTime returns a series for each combination of the other keys, or nil unless
// this key has two or more dates or times.
func overTime(groups []*Group, key int) (all []chart.Series) {
	others := func(g *Group) []value.Value { return slices.Delete(slices.Clone(g.Keys), key, key+1) }
	groups = slices.DeleteFunc(slices.Clone(groups), func(g *Group) bool { return !g.Keys[key].Kind().OnCalendar() || g.Keys[key].IsInf() })
	if !varies(groups, key) {
		return nil
	}
	slices.SortStableFunc(groups, func(a, b *Group) int {
		return cmp.Or(dataset.CompareKeys(others(a), others(b)), a.Keys[key].Compare(b.Keys[key]))
	})
	for _, g := range groups {
		if name := report.Shown(others(g)...); all == nil || name != all[len(all)-1].Name {
			all = append(all, chart.Series{Name: name})
		}
		series := &all[len(all)-1]
		series.Buckets = append(series.Buckets, chart.Bucket{Start: g.Keys[key], Ranges: ranges(g.Answer)})
	}
	return all
}

// zoneOf returns the offset that names a bucket, as a zone.
func zoneOf(start value.Value) *time.Location {
	t, _ := time.Parse(time.RFC3339, start.String())
	if _, offset := t.Zone(); offset != 0 {
		return time.FixedZone(t.Format("UTC-07:00"), offset)
	}
	return time.UTC
}

// ranges returns that of each statistic.
func ranges(a dataset.Answer) []value.Range {
	return report.Map(a.Statistics, func(s dataset.Statistic) value.Range { return s.Range })
}

// Heading is that of a picture of one group.
func Heading(goal report.Goal, a dataset.Answer) chart.Heading {
	if statistics := InOrder(a); len(statistics) == 1 {
		return chart.Heading{Title: "Pinning down " + DescribeStatistic(statistics[0], a.Values), Goal: goal}
	}
	return chart.Heading{Title: fmt.Sprintf("Pinning down %d ranks of %d", len(a.Windows), a.Values), Goal: goal}
}
