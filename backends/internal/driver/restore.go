package driver

import (
	"math"

	"github.com/pindown-opt/pindown/backends"
)

// restore turns a result for the core into one for the source. It sets r.beyond
// if the result depends on a number that the solver could not see.
func (r *reduction) restore(core *backends.Result) *backends.Result {
	if core.Status == backends.Unbounded {
		r.beyond = r.leftOut
	}
	if core.X != nil {
		if !r.withinFarBounds(core.X) {
			r.beyond = r.leftOut
		}
		// Costs too small to register are harmless only beside a large objective.
		if _, size := r.core.Objective(core.X); r.costs.tooWide() && !r.endless && size < costCeiling*tolerance {
			r.beyond = r.costs.String()
		}
	}
	if r.endless {
		core = withoutOptimum(core)
	}

	if r.rounded {
		core.Ray = nil // it need not contradict the bounds as given
	}

	unscale := func(v float64) float64 { return r.sense()*math.Ldexp(v, -r.shift) + 0 }
	result := &backends.Result{Status: core.Status, Duals: r.spread(core.Duals), Ray: r.spread(core.Ray)}
	for i, y := range result.Duals {
		result.Duals[i] = unscale(y)
	}
	if core.Bound != nil {
		bound := unscale(*core.Bound) + r.source.Offset
		for j, x := range r.x {
			bound += r.source.Vars[j].Cost * x
		}
		result.Bound = &bound
	}
	if core.X != nil {
		result.X = r.x
		for k, j := range r.columns {
			result.X[j] = core.X[k]
		}
	}
	return result
}

// spread returns multipliers of the core's rows as multipliers of the source's.
func (r *reduction) spread(y []float64) []float64 {
	if y == nil {
		return nil
	}
	all := make([]float64, len(r.source.Rows))
	for k, i := range r.rows {
		all[i] = y[k]
	}
	return all
}

// withinFarBounds reports whether the core's solution x keeps clear of every
// bound that was left out.
func (r *reduction) withinFarBounds(x []float64) bool {
	if r.leftOut == "" {
		return true
	}
	all := append([]float64{}, r.x...)
	for k, j := range r.columns {
		all[j] = x[k]
	}
	crosses := func(value, lower, upper float64) bool {
		return math.Abs(value) >= far && (value < lower || value > upper)
	}
	for j, v := range r.source.Vars {
		if crosses(all[j], v.Lower, v.Upper) {
			return false
		}
	}
	for _, row := range r.source.Rows {
		var sum float64
		for _, t := range row.Terms {
			sum += t.Coef * all[t.Var]
		}
		if crosses(sum, row.Lower, row.Upper) {
			return false
		}
	}
	return true
}

// doubt returns a number to blame for a solver's failure, or "".
func (r *reduction) doubt() string {
	if r.costs.tooWide() {
		return r.costs.String()
	}
	return r.faint
}
