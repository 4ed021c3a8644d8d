package finding

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/table"
	"github.com/pindown-opt/pindown/dataset"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// fieldNames are those of the table's own columns, which no key may take.
var fieldNames = strings.Fields(`column statistic low high count share values items queries cost width relative_width
	delta relative online_cost lower_bound gap status answers`)

func (f *Finding) names() (names report.Names) {
	for _, c := range f.Columns {
		for _, g := range c.Groups {
			names.Admit(g.Keys)
		}
	}
	return names
}

// keyHeadings names the keys' columns in the table.
func (f *Finding) keyHeadings() (headings []string) {
	for _, name := range f.By {
		for slices.Contains(fieldNames, name) || slices.Contains(headings, name) {
			name = "by " + name
		}
		headings = append(headings, table.Guard(report.Printable(name)))
	}
	return headings
}

// table yields what layout makes of each group, from its keys and its command's own rows.
func (f *Finding) table(headings []string, layout func(c Column, g *Group, keys report.Row, own []report.Row) []report.Row) iter.Seq[report.Row] {
	names := f.names()
	return func(yield func(report.Row) bool) {
		for _, c := range f.Columns {
			for _, g := range c.Groups {
				var keys report.Row
				if len(f.Columns) > 1 {
					keys = report.Row{{Name: "column", Text: table.Guard(c.Name), Shown: report.Printable(c.Name), IsText: true}}
				}
				for i, key := range g.Keys {
					keys = append(keys, report.Field{Name: headings[i], Text: table.Guard(names.Text(key)), Shown: report.Shown(key), IsText: true})
				}
				own := []report.Row{{report.Plain("status", g.Status)}}
				if g.Detail != nil {
					own = g.Detail.Rows()
				}
				for _, row := range layout(c, g, keys, own) {
					if !yield(row) {
						return
					}
				}
			}
		}
	}
}

// WriteCSV writes the table in its long form. withAnswers adds the values that a run paid for.
func (f *Finding) WriteCSV(w io.Writer, withAnswers bool) error {
	return report.WriteRows(w, f.longRows(1, withAnswers), f.longRows(len(f.Labels), withAnswers))
}

// longRows has a row for each group and each of its first so many statistics. A single
// key's column is called group.
func (f *Finding) longRows(most int, withAnswers bool) iter.Seq[report.Row] {
	headings := f.keyHeadings()
	if len(headings) == 1 {
		headings[0] = "group"
	}
	return f.table(headings, func(c Column, g *Group, keys report.Row, own []report.Row) (rows []report.Row) {
		a := g.Answer
		a.Statistics = a.Statistics[:min(len(a.Statistics), most)]
		statistics := statisticRows(c.Goal, a)
		if statistics == nil {
			statistics = []report.Row{nil}
		}
		for _, statistic := range statistics {
			for _, fields := range own {
				rows = append(rows, slices.Concat(keys, statistic, fields))
			}
		}
		if run, isRun := g.Detail.(payer); isRun && withAnswers {
			rows[0] = append(rows[0], run.AnswersField())
		}
		return rows
	})
}

func statisticRows(goal report.Goal, a dataset.Answer) (rows []report.Row) {
	for _, s := range a.Statistics {
		row := report.Row{report.Text("statistic", s.Target.String()), endField("low", s.Low, s.Range), endField("high", s.High, s.Range)}
		for _, threshold := range goal.Thresholds {
			row = append(row, report.Plain("threshold "+threshold.String(), string(s.Against(threshold))))
		}
		rows = append(rows, row)
	}
	for _, c := range a.CDF {
		count, share := countAndShare(a, c)
		rows = append(rows, report.Row{
			report.Text("statistic", "cdf "+c.At.String()), {Name: "low"}, {Name: "high"}, report.Figure("count", count), report.Figure("share", share),
		})
	}
	return rows
}

// endField is empty in a file for an end that is unbounded, as in a table of bounds.
func endField(name string, end value.Value, of value.Range) report.Field {
	field := report.Plain(name, end.String())
	switch {
	case end.IsInf() && !of.IsPoint():
		field.Text = ""
	case end.Kind() == value.Duration:
		field.Text = end.Positional()
	}
	return field
}

// rowsForPeople returns the table with a row for each group, and a column for each
// statistic. For one key and one statistic the long form is that already.
func (f *Finding) rowsForPeople() iter.Seq[report.Row] {
	hasCDF := func(g *Group) bool { return g.CDF != nil }
	if len(f.By) == 1 && len(f.Labels) == 1 && !slices.ContainsFunc(f.Columns[0].Groups, hasCDF) && f.verdicts == nil {
		return f.longRows(1, false)
	}
	labels := f.Labels
	return f.table(f.keyHeadings(), func(c Column, g *Group, start report.Row, own []report.Row) []report.Row {
		for i, s := range g.Statistics {
			start = append(start, report.Plain(labels[i], report.Span(s.Range)))
		}
		for _, count := range g.CDF {
			start = append(start, report.Plain("at most "+count.At.String(), describeShare(g.Answer, count)))
		}
		for _, threshold := range c.Goal.Thresholds {
			if g.Statistics != nil {
				start = append(start, report.Text("above "+threshold.String(), listAbove(g.Statistics, labels, threshold)))
			}
		}
		return report.Map(own, func(fields report.Row) report.Row { return slices.Concat(start, fields) })
	})
}

// listAbove names the statistics that are above a threshold, and with a question
// mark those that may be.
func listAbove(statistics []dataset.Statistic, labels []string, threshold value.Value) string {
	var above []string
	for i, s := range statistics {
		switch s.Against(threshold) {
		case model.Above:
			above = append(above, labels[i])
		case model.Open:
			above = append(above, labels[i]+"?")
		}
	}
	return cmp.Or(strings.Join(above, ", "), "-")
}

// describeShare words a point of the distribution function.
func describeShare(a dataset.Answer, c dataset.Count) string {
	switch count, share := countAndShare(a, c); {
	case math.IsNaN(count):
		return fmt.Sprintf("%d to %d", c.Low, c.High)
	case math.IsNaN(share):
		return fmt.Sprint(c.Low)
	default:
		return fmt.Sprintf("%d (%s)", c.Low, report.Percent(share))
	}
}
