package driver

import (
	"math"

	"github.com/pindown-opt/pindown/backends"
)

// Monitor follows one search. It reports the incumbent and the bound, and says
// when they are within the gap that the caller allows.
type Monitor struct {
	settings         backends.Settings
	incumbent, bound float64
}

func newMonitor(settings backends.Settings, rootBound float64) *Monitor {
	settings.Report(math.Inf(1), rootBound)
	return &Monitor{settings: settings, incumbent: math.Inf(1), bound: rootBound}
}

// Settings returns the start, and the gap that is allowed for a solver that stops by itself.
func (m *Monitor) Settings() backends.Settings { return m.settings }

// Observe takes the objective of the search's incumbent, or +Inf, and a bound
// on the whole problem, or −Inf. It reports whether the search is to stop.
func (m *Monitor) Observe(incumbent, bound float64) (stop bool) {
	m.incumbent = min(m.incumbent, incumbent)
	m.bound = min(max(m.bound, bound), m.incumbent)
	m.settings.Report(m.incumbent, m.bound)
	return m.settings.MayStop(m.incumbent, m.bound)
}
