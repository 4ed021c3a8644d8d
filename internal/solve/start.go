package solve

import (
	"errors"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
)

// reviewStart notes what is wrong with a start that the user gave. A session's is its last solution.
func (job *linearJob) reviewStart(start []float64) {
	if start == nil || job.options.Session != nil {
		return
	}
	if !job.p.IsMIP() {
		job.note("the start is not used, since only a search for integers needs one")
		return
	}
	_, err := integrality.Compare(job.p, start, nil, start)
	if fault, ok := errors.AsType[*integrality.Error](err); ok {
		job.note("the start is no solution as it stands, so at most its integers are used: %s", fault.Reason)
	}
}

// keepStart gives an unfinished search's result the start, if that is a better solution.
// Not every backend makes use of one.
func (job *linearJob) keepStart(result *backends.Result) {
	start := job.options.Settings.Start
	if start == nil || result.Status != backends.Feasible && result.Status != backends.Limit {
		return
	}
	if result.X == nil {
		if _, err := integrality.Compare(job.p, start, nil, start); err == nil {
			result.X = slices.Clone(start)
		}
	} else if order, err := integrality.Compare(job.p, result.X, nil, start); err == nil && order > 0 {
		result.X = slices.Clone(start)
	}
}
