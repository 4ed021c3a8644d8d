package dataset

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/dataset/expr"
	"github.com/pindown-opt/pindown/dataset/files"
	"github.com/pindown-opt/pindown/dataset/internal/bracket"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// counting is a run on a dataset that counts its own values, such as a SQL engine.
type counting struct {
	bracket.Search
	selection *Selection
	query     *Query
	places    places
	columns   []Column // without groups
}

func (s *Selection) runByCounting(ctx context.Context, query *Query) (*Report, error) {
	if query.Budget != nil || query.Plan != nil {
		return nil, files.Invalid("a budget or a plan is for blocks, and %s has none", s.tree.Name)
	}
	c := &counting{selection: s, query: query, places: places{target: query.Target, known: make(map[int64]place)}}
	c.Search = bracket.Search{
		Counter: s.counter, ListLimit: bracket.DefaultListLimit,
		RanksAmong: c.ranks, Settles: func(t *bracket.Tally) bool { return c.answer(t).Resolved },
		Progress: func() {
			if query.Progress != nil {
				query.Progress(c.report(len(s.by) == 0))
			}
		},
	}
	if err := c.setWanted(); err != nil {
		return nil, err
	}
	err := c.Run(ctx)
	switch hasValues := slices.ContainsFunc(c.Tallies, func(t *bracket.Tally) bool { return t.Total > 0 }); {
	case hasValues:
		return c.report(true), err
	case err == nil:
		return nil, s.errNoValues(nil)
	}
	return nil, err
}

func (c *counting) setWanted() error {
	for _, term := range c.selection.of {
		precision, err := c.query.For(term.Type)
		if err != nil {
			return err
		}
		points, err := c.query.pointsFor(term.Type)
		if err != nil {
			return err
		}
		c.columns, c.CDF = append(c.columns, Column{Name: term.Name, Type: term.Type, Precision: precision}), append(c.CDF, points)
	}
	var positions []model.Position
	if !c.query.CDFOnly {
		positions, _ = c.query.Target.Positions(manyValues) // the target has been checked
	}
	for _, p := range positions {
		if math.IsNaN(p.Quantile) {
			c.Ranks = append(c.Ranks, float64(p.Rank))
		} else {
			c.Quantiles = append(c.Quantiles, p.Quantile)
		}
	}
	slices.Sort(c.Ranks)
	slices.Sort(c.Quantiles)
	return nil
}

func (c *counting) ranks(values int64) ([]int64, error) {
	if c.query.CDFOnly {
		return nil, nil
	}
	return c.places.ranks(values)
}

func (c *counting) answer(t *bracket.Tally) Answer {
	a := Answer{Values: t.Total, Counted: true}
	for i, rank := range t.Ranks {
		a.Windows = append(a.Windows, Window{rank, t.Holders[i].Window(rank)})
	}
	if a.Windows != nil {
		at, _ := c.places.among(t.Total) // the ranks are from there
		a.addStatistics(at.positions)
	}
	for i, at := range c.CDF[t.Column] {
		a.CDF = append(a.CDF, Count{at, t.AtMost[i], t.AtMost[i]})
	}
	a.Resolved = !slices.ContainsFunc(a.Statistics, func(s Statistic) bool { return c.columns[t.Column].Precision.TooWide(s.Range) })
	return a
}

func (c *counting) report(withGroups bool) *Report {
	by := c.selection.by
	report := &Report{By: names(by), Columns: slices.Clone(c.columns), Rounds: int(c.Statements), Reading: Reading{Rows: c.Rows}}
	for _, t := range c.Tallies {
		column := &report.Columns[t.Column]
		column.Values, column.Counted = column.Values+t.Total, true
		if withGroups {
			column.Groups = append(column.Groups, Group{keysOf(by, t.Keys), c.answer(t)})
		}
	}
	for _, column := range report.Columns {
		slices.SortFunc(column.Groups, func(a, b Group) int { return CompareKeys(a.Keys, b.Keys) })
	}
	return report
}

func keysOf(by []*expr.Term, values []value.Value) (keys []value.Value) {
	for i, v := range values {
		keys = append(keys, by[i].Key(v))
	}
	return keys
}
