package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/value"
)

// gate is a threshold, and the side of it on which every statistic is expected.
type gate struct {
	side      model.Relation
	threshold string
}

// verdict is how the groups fare at a gate. A group with no values has nothing to fail.
type verdict struct {
	gate
	breaches []breach
	open     int // statistics that may yet lie on either side
}

// breach is a statistic on the wrong side of a gate.
type breach struct {
	column, label string
	keys          []value.Value
	value.Range
}

// judge holds the finding to the gates. It returns an error that names the groups
// which fail, unless the run's own is graver.
func (f *finding) judge(err error) error {
	var failures []error
	labels := f.labels()
	for _, gate := range f.precision.gates() {
		v := verdict{gate: gate}
		for _, c := range f.columns {
			threshold, _ := c.goal.Parse(gate.threshold) // it is among the goal's thresholds
			v.add(c, threshold, labels)
		}
		f.gates = append(f.gates, v)
		if v.breaches != nil {
			failures = append(failures, exitError{exitGate, errors.New(v.describeBreaches())})
		}
	}
	if failure := errors.Join(failures...); severity(failure) > severity(err) {
		return failure
	}
	return err
}

func (v *verdict) add(c columnFinding, threshold value.Value, labels []string) {
	for _, g := range c.groups {
		if g.Statistics == nil && g.status != statusResolved {
			v.open += len(labels)
		}
		for i, s := range g.Statistics {
			switch s.Against(threshold) {
			case v.side:
			case model.Open:
				v.open++
			default:
				v.breaches = append(v.breaches, breach{c.name, labels[i], g.Keys, s.Range})
			}
		}
	}
}

func (v verdict) String() string {
	var states []string
	if v.breaches != nil {
		states = append(states, "NOT MET by "+report.Plural(len(v.breaches), "value"))
	}
	if v.open > 0 {
		states = append(states, "open for "+report.Plural(v.open, "value"))
	}
	if states == nil {
		states = []string{"met"}
	}
	return fmt.Sprintf("%s %s: %s", v.side, v.threshold, strings.Join(states, ", and "))
}

// describeBreaches has a line for each group that fails.
func (v verdict) describeBreaches() string {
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
	return fmt.Sprintf("expected %s %s, but\n  %s", v.side, v.threshold, strings.Join(lines, "\n  "))
}

func (f *finding) gateMembers(j *report.JSON) {
	if f.gates == nil {
		return
	}
	names := f.names()
	report.List(j, "gates", f.gates, func(v verdict) {
		j.Put("expected", fmt.Sprint(v.side, " ", v.threshold))
		j.Put("met", v.breaches == nil && v.open == 0)
		report.List(j, "breaches", v.breaches, func(b breach) {
			j.PutIf(b.column != "", "column", b.column)
			j.Put("keys", names.Each(b.keys))
			j.Put("statistic", b.label)
			j.Range(b.Range)
		})
	})
}
