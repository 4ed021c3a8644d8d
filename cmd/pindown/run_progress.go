package main

import (
	"fmt"
	"sync"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/cmd/internal/chart"
	"github.com/pindown-opt/pindown/cmd/internal/report"
	"github.com/pindown-opt/pindown/internal/base/decimal"
)

// runProgress follows a run, for its status line, its report and its picture.
type runProgress struct {
	keepHistory bool

	mutex         sync.Mutex // the status line reads while the run writes
	started       bool
	first, latest pindown.Progress
	history       chart.History
}

func (r *runProgress) add(p pindown.Progress) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if !r.started {
		r.started, r.first = true, p
	}
	r.latest = p
	if r.keepHistory {
		r.history.Add(chart.Step{Spent: p.Cost, Windows: p.Windows})
	}
}

// describe words the latest state for the status line. Until the first answer,
// the run may still be planning.
func (r *runProgress) describe(goal report.Goal, budget amount) (line string, planning bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if !r.started {
		return "preparing", true
	}
	p := r.latest
	spent := decimal.Format(p.Cost)
	if budget.set {
		spent += " of " + budget.String()
	}
	width := fmt.Sprintf("width %.6g", p.Width)
	if goal.Kind.InSeconds() {
		width = "width " + goal.Kind.FormatWidth(p.Width)
	}
	if goal.HasWidth() {
		width += ", goal " + goal.Width()
	}
	return fmt.Sprintf("%s | queries %d | spent %s", width, p.Queries, spent), p.Queries == 0
}
