package dataset

import (
	"context"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/dataset/internal/engine"
	"github.com/pindown-opt/pindown/dataset/internal/vector"
	"github.com/pindown-opt/pindown/dataset/node"
	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/model/value"
)

// reporter restates what the engine finds, which is in keys, in values.
type reporter struct {
	selection *Selection
	places    *places
	columns   []columnReporter
}

type columnReporter struct {
	Column // without groups
	term   *vector.Term
	places *places

	points []point    // of the distribution function
	cuts   []node.Key // theirs, in order
}

// point is a value, and the index of the least key above it among the cuts; or −1 if there is none.
type point struct {
	at  value.Value
	cut int
}

func (s *Selection) newReporter(query *Query) (*reporter, error) {
	r := &reporter{selection: s, places: &places{target: query.Target, known: make(map[int64]place)}}
	for _, term := range s.survey.Program.Of {
		c := columnReporter{Column: Column{Name: term.Source.Name, Type: term.Source.Type}, term: term, places: r.places}
		var err error
		if c.Precision, err = query.For(c.Type); err != nil {
			return nil, err
		}
		if err := c.setPoints(query); err != nil {
			return nil, err
		}
		r.columns = append(r.columns, c)
	}
	return r, nil
}

func (c *columnReporter) setPoints(query *Query) error {
	points, err := query.pointsFor(c.Type)
	if err != nil {
		return err
	}
	for _, at := range points {
		c.points = append(c.points, point{at, -1})
		if cut, exists := c.term.Column.Cut(at, true); exists {
			c.cuts = append(c.cuts, cut)
		}
	}
	slices.SortFunc(c.cuts, node.Key.Compare)
	for i, p := range c.points {
		if cut, exists := c.term.Column.Cut(p.at, true); exists {
			c.points[i].cut, _ = slices.BinarySearchFunc(c.cuts, cut, node.Key.Compare)
		}
	}
	return nil
}

// mostWhenStopped is how many statistics are reported once the context has ended.
// Millions would take seconds, to work out and to print.
const mostWhenStopped = 20_000

// report also returns the context's error, if it has left out groups for that.
func (r *reporter) report(ctx context.Context, result *engine.Result) (_ *Report, stop error) {
	s := r.selection
	report := &Report{
		By: names(s.by), Cost: float64(result.Cost), Rounds: result.Rounds, Notes: result.Notes, Assumes: result.Assumes,
		Reading: Reading{
			Files: s.survey.Tree.Files, TotalBlocks: len(s.blocks), TotalCost: s.cost,
			Done: result.Scanned, Due: result.Scheduled, Traffic: result.Traffic,
		},
	}
	for _, i := range result.Read {
		if s.places[i] >= 0 {
			report.Blocks = append(report.Blocks, s.places[i])
		}
	}
	for term := range r.columns {
		column := r.columns[term].Column
		column.Values, column.Counted = result.Values(term)
		column.Groups = make([]Group, len(result.Groups))
		report.Columns = append(report.Columns, column)
	}
	// The first groups are always listed, and the others unless the context ends.
	first := 0
	for statistics := 0; first < len(result.Groups) && statistics < mostWhenStopped; first++ {
		statistics += r.setGroup(report, result, first)
	}
	stop = parallel.Each(ctx, len(result.Groups)-first, func(i int) { r.setGroup(report, result, first+i) })
	if stop != nil {
		for i := range report.Columns {
			report.Columns[i].Groups = report.Columns[i].Groups[:first]
		}
		report.Notes = append(report.Notes, fmt.Sprintf("the run was stopped, so only %d of the %d groups are listed", first, len(result.Groups)))
	}
	return report, stop
}

// setGroup returns how many statistics the group has.
func (r *reporter) setGroup(report *Report, result *engine.Result, i int) (statistics int) {
	keys := r.selection.survey.Program.Names(result.Groups[i].Cells)
	for term := range r.columns {
		answer := r.columns[term].answer(result.Answer(result.Groups[i], term))
		report.Columns[term].Groups[i] = Group{keys, answer}
		statistics += max(len(answer.Statistics), 1)
	}
	return statistics
}

func (c *columnReporter) answer(found engine.Answer) Answer {
	a := Answer{Resolved: found.Resolved, Values: found.Values, Counted: found.Counted}
	if len(found.Windows) > 0 {
		a.Windows = make([]Window, len(found.Windows))
		for i, w := range found.Windows {
			a.Windows[i] = Window{w.Rank, c.keyRange(w.Low, w.High)}
		}
		at, _ := c.places.among(a.Values) // the engine has its ranks from there
		a.addStatistics(at.positions)
	}
	for _, p := range c.points {
		count := engine.Count{Most: a.Values}
		switch {
		case p.cut < 0 && a.Counted:
			count.Least = a.Values
		case p.cut >= 0 && found.Below != nil:
			count = found.Below[p.cut]
		}
		a.CDF = append(a.CDF, Count{At: p.at, Low: count.Least, High: count.Most})
	}
	return a
}

// keyRange takes the extreme keys of an integer type for no bound, unless they are
// the answer or an unsigned 0.
func (c *columnReporter) keyRange(low, high node.Key) value.Range {
	r := value.Range{Low: c.term.Value(low)}
	if low == high {
		return value.Range{Low: r.Low, High: r.Low}
	}
	r.High = c.term.Value(high)
	encoding := c.term.Column.Encoding
	least, greatest := encoding.Extremes()
	if low == least && encoding.Form != node.Unsigned {
		r.Low = value.Inf(-1)
	}
	if high == greatest {
		r.High = value.Inf(1)
	}
	return r
}
