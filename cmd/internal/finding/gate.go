package finding

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// ErrGate is matched by the error for a statistic on the wrong side of a [Gate].
var ErrGate = errors.New("expected")

// Gate is a threshold, and the side of it on which every statistic is expected.
type Gate struct {
	Side      model.Relation
	Threshold string // among those of each column's goal
}

// verdict is how the groups fare at a gate. A group with no values has nothing to fail.
type verdict struct {
	Gate
	breaches []breach
	isOpen   bool // a statistic may yet lie on either side, or a group may be missing
}

// breach is a statistic on the wrong side of a gate.
type breach struct {
	column, label string
	keys          []value.Value
	value.Range
}

// Judge holds the finding to the gates, which its reports then mention. The error
// names the groups that fail.
func (f *Finding) Judge(gates []Gate) (err error) {
	for _, gate := range gates {
		v := verdict{Gate: gate, isOpen: len(f.By) > 0 && f.Ending != "" && f.Ending != Resolved}
		for _, c := range f.Columns {
			threshold, _ := c.Goal.Parse(gate.Threshold) // the goal has read it already
			v.add(c, threshold, f.Labels)
		}
		f.verdicts = append(f.verdicts, v)
		if v.breaches != nil {
			err = errors.Join(err, v.failure())
		}
	}
	return err
}

func (v *verdict) add(c Column, threshold value.Value, labels []string) {
	for _, g := range c.Groups {
		if g.Statistics == nil && g.Status != Resolved {
			v.isOpen = true
		}
		for i, s := range g.Statistics {
			switch s.Against(threshold) {
			case v.Side:
			case model.Open:
				v.isOpen = true
			default:
				v.breaches = append(v.breaches, breach{c.Name, labels[i], g.Keys, s.Range})
			}
		}
	}
}

func (v verdict) String() string {
	state := "met"
	switch {
	case v.breaches != nil:
		state = "NOT MET by " + report.Plural(len(v.breaches), "value")
	case v.isOpen:
		state = "not settled"
	}
	return fmt.Sprintf("%s %s: %s", v.Side, v.Threshold, state)
}

// failure has a line for each group that fails.
func (v verdict) failure() error {
	const maxLines = 50
	var lines []string
	for i, b := range v.breaches {
		text := b.label + " is " + report.Span(b.Range)
		switch {
		case i > 0 && b.column == v.breaches[i-1].column && slices.Equal(b.keys, v.breaches[i-1].keys):
			lines[len(lines)-1] += ", " + text
			continue
		case b.column != "":
			text = b.label + " of " + report.Printable(b.column) + " is " + report.Span(b.Range)
		}
		if len(b.keys) > 0 {
			text = report.Shown(b.keys...) + ": " + text
		}
		lines = append(lines, text)
	}
	if len(lines) > maxLines {
		lines = append(lines[:maxLines], fmt.Sprintf("and %s; --json lists all", report.Plural(len(lines)-maxLines, "more group")))
	}
	return fmt.Errorf("%w %s %s, but\n  %s", ErrGate, v.Side, v.Threshold, strings.Join(lines, "\n  "))
}

func (f *Finding) gateMembers(j *report.JSON) {
	if f.verdicts == nil {
		return
	}
	names := f.names()
	report.List(j, "gates", f.verdicts, func(v verdict) {
		j.Put("expected", fmt.Sprint(v.Side, " ", v.Threshold))
		j.Put("met", v.breaches == nil && !v.isOpen)
		report.List(j, "breaches", v.breaches, func(b breach) {
			j.PutIf(b.column != "", "column", b.column)
			j.Put("keys", names.Each(b.keys))
			j.Put("statistic", b.label)
			j.Range(b.Range)
		})
	})
}
