package backendtest

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/model"
)

// counter is the simplest right backend: it counts through all solutions.
type counter struct{ backends.IntervalOnly }

func (counter) Info() backends.Info {
	return backends.Info{Name: "counter", Summary: "tries everything"}
}

func (counter) SolveInterval(ctx context.Context, p *model.Interval, _ backends.Settings) (*backends.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Weighted() {
		return nil, fmt.Errorf("%w: weights", backends.ErrUnsupported)
	}
	if ctx.Err() != nil {
		return &backends.Result{Status: backends.Limit}, nil
	}
	rows, best, least := asLinear(p), &backends.Result{Status: backends.Infeasible}, inf
	x := make([]float64, len(p.Columns))
	for {
		if cost, _ := objectiveOf(rows, x); cost < least && verifyFeasible(rows, x) == nil {
			best, least = &backends.Result{Status: backends.Optimal, X: append([]float64{}, x...)}, cost
		}
		j := 0
		for ; j < len(x) && x[j] == rows.Vars[j].Upper; j++ {
			x[j] = 0
		}
		if j == len(x) {
			return best, nil
		}
		x[j]++
	}
}

func TestRightBackendPasses(t *testing.T) { Run(t, counter{}) }

// faulty is a right backend with one fault added.
type faulty struct {
	backends.Backend
	info           func(*backends.Info)
	problem        func(*model.Interval) *model.Interval
	result         func(*backends.Result)
	ignoresContext bool
	settings       func(backends.Settings)
}

func (s faulty) Info() backends.Info {
	info := s.Backend.Info()
	if s.info != nil {
		s.info(&info)
	}
	return info
}

func (s faulty) SolveInterval(ctx context.Context, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	if s.problem != nil && p.Validate() == nil {
		p = s.problem(p)
	}
	if s.settings != nil {
		s.settings(settings)
	}
	if s.ignoresContext {
		ctx = context.WithoutCancel(ctx)
	}
	return s.corrupt(s.Backend.SolveInterval(ctx, p, settings))
}

func (s faulty) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	return s.corrupt(s.Backend.SolveLinear(ctx, p, settings))
}

func (s faulty) corrupt(r *backends.Result, err error) (*backends.Result, error) {
	if err == nil && s.result != nil {
		s.result(r)
	}
	return r, err
}

func TestWrongBackendsFail(t *testing.T) {
	negate := func(v []float64) {
		for i := range v {
			v[i] = -v[i]
		}
	}
	on := func(change func(*model.Interval)) func(*model.Interval) *model.Interval {
		return func(p *model.Interval) *model.Interval {
			p = cloneInterval(p)
			change(p)
			return p
		}
	}
	relabel := func(from, to backends.Status) func(*backends.Result) {
		return func(r *backends.Result) {
			if r.Status == from {
				r.Status = to
			}
		}
	}
	var calls atomic.Int64
	for _, c := range []struct {
		fault         string
		backend       faulty
		check, report string
	}{
		{"ignores costs", faulty{problem: on(func(p *model.Interval) {
			for j := range p.Columns {
				p.Columns[j].Cost = 1
			}
		})}, "interval/long or two short", "has the objective"},
		{"ignores equality", faulty{problem: on(func(p *model.Interval) { p.Equal = nil })}, "interval/equal rows that conflict", "status"},
		{"ignores weights", faulty{problem: on(func(p *model.Interval) { p.Weight = nil })}, "interval/fractional relaxation", "want no result"},
		{"changes its input", faulty{problem: func(p *model.Interval) *model.Interval {
			slices.Reverse(p.Columns)
			return p
		}}, "interval/random/unit costs", "was changed"},
		{"violates rows", faulty{result: func(r *backends.Result) { clear(r.X) }}, "interval/empty row", "outside"},
		{"negates duals", faulty{result: func(r *backends.Result) { negate(r.Duals) }}, "linear/maximum", "duals"},
		{"withholds duals", faulty{result: func(r *backends.Result) { r.Duals = nil }}, "linear/maximum", "no duals"},
		{"negates rays", faulty{result: func(r *backends.Result) { negate(r.Ray) }}, "linear/infeasible rows", "no contradiction"},
		{"overstates its bound", faulty{result: func(r *backends.Result) { r.Bound = new(35.0) }}, "linear/maximum", "is beaten"},
		{"mistakes unbounded", faulty{result: relabel(backends.Unbounded, backends.Infeasible)}, "linear/unbounded", "status"},
		{"only approximates", faulty{result: relabel(backends.Optimal, backends.Feasible)}, "interval/empty row", "status"},
		{"varies", faulty{result: func(r *backends.Result) { r.Bound = new(-float64(calls.Add(1))) }}, "determinism", "and then"},
		{"misreports progress", faulty{settings: func(s backends.Settings) { s.Report(-1000, -2000) }}, "settings/progress", "the optimum is"},
		{"changes the start", faulty{settings: func(s backends.Settings) { clear(s.Start) }}, "settings/any start", "was changed"},
		{"stops without a bound", faulty{result: relabel(backends.Optimal, backends.Feasible)}, "settings/absolute gap", "within the gap"},
		{"calls its time limit a stop", faulty{result: relabel(backends.Optimal, backends.Limit)}, "settings/time limit", "status"},
		{"ignores the context", faulty{ignoresContext: true}, "ended context", "limit"},
		{"promises integers", faulty{info: func(i *backends.Info) { i.Integer = true }}, "linear/knapsack", "unsupported"},
		{"works though missing", faulty{info: func(i *backends.Info) { i.Missing = "tag" }}, "unavailable", "want no result"},
	} {
		t.Run(c.fault, func(t *testing.T) {
			c.backend.Backend = simplex.New()
			all := checks(c.backend.Info())
			named := all[slices.IndexFunc(all, func(k check) bool { return k.name == c.check })]
			assert.ErrorContains(t, named.run(t.Context(), c.backend), c.report)
		})
	}
}
