package main

import (
	"math"

	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/cmd/internal/statistic"
	"github.com/pindown-opt/pindown/model"
)

// goalJSON is the precision of a report.
type goalJSON struct {
	Delta    report.Number  `json:"delta"`
	Relative *report.Number `json:"relative,omitempty"`
}

func newGoalJSON(goal statistic.Goal) goalJSON {
	return goalJSON{report.Number(goal.Delta), ifRelative(goal, goal.Relative)}
}

// ifRelative leaves a share out of the object unless widths are relative.
func ifRelative(goal statistic.Goal, share float64) *report.Number {
	if !goal.IsRelative {
		return nil
	}
	return new(report.Number(share))
}

// knownJSON is where the target lies.
type knownJSON struct {
	Targets   []targetJSON   `json:"targets"`
	Quantiles []quantileJSON `json:"quantiles,omitempty"`
}

type targetJSON struct {
	Rank int64 `json:"rank,omitempty"`
	rangeJSON
}

type quantileJSON struct {
	Quantile report.Number `json:"quantile"`
	rangeJSON
}

type rangeJSON struct {
	Low    statistic.Value   `json:"low"`
	High   statistic.Value   `json:"high"`
	Above  []statistic.Value `json:"above,omitzero"`
	AtMost []statistic.Value `json:"at_most,omitzero"`
}

func newKnownJSON(goal statistic.Goal, known statistic.Known, interpolate bool) knownJSON {
	object := knownJSON{Targets: make([]targetJSON, len(known.Ranks))}
	for i, s := range known.Ranks {
		object.Targets[i] = targetJSON{s.Rank, newRangeJSON(goal, s.Range)}
	}
	for _, s := range known.Statistics {
		if interpolate && !math.IsNaN(s.Quantile) {
			object.Quantiles = append(object.Quantiles, quantileJSON{report.Number(s.Quantile), newRangeJSON(goal, s.Range)})
		}
	}
	return object
}

func newRangeJSON(goal statistic.Goal, r statistic.Range) rangeJSON {
	object := rangeJSON{Low: r.Low, High: r.High}
	if len(r.Sides) > 0 {
		object.Above, object.AtMost = []statistic.Value{}, []statistic.Value{}
	}
	for i, side := range r.Sides {
		switch side {
		case model.Above:
			object.Above = append(object.Above, goal.Thresholds[i])
		case model.AtMost:
			object.AtMost = append(object.AtMost, goal.Thresholds[i])
		}
	}
	return object
}
