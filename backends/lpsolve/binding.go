//go:build lpsolve && cgo

package lpsolve

// #cgo CFLAGS: -I/usr/include/lpsolve
// #cgo LDFLAGS: -llpsolve55 -lcolamd -lm -ldl
// #include "binding.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/cgo"
	"slices"
	"unsafe"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/internal/bigm"
	"github.com/pindown-opt/pindown/backends/internal/driver"
	"github.com/pindown-opt/pindown/model"
)

func build(info backends.Info) backends.Backend {
	return solver{bigm.Guard(driver.New(info, engine(C.PINDOWN_LPSOLVE_USUAL), engine(C.PINDOWN_LPSOLVE_UNSCALED), engine(C.PINDOWN_LPSOLVE_DUAL)))}
}

type solver struct{ backends.Backend }

// SolveLinear leaves a program with a free integer to pindown's branch and bound. lp_solve
// writes such a variable as a difference, and raises its two parts in turn for ever.
func (s solver) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	isFree := func(v model.Var) bool { return v.Integer && math.IsInf(v.Lower, 0) && math.IsInf(v.Upper, 0) }
	if p != nil && slices.ContainsFunc(p.Vars, isFree) {
		return branch.New(s.Backend).SolveLinear(ctx, p, settings)
	}
	return s.Backend.SolveLinear(ctx, p, settings)
}

// The values of lp_solve's solve that are an answer.
const (
	statusOptimal    = 0
	statusSuboptimal = 1 // also that of a search aborted with a solution
	statusInfeasible = 2
	statusUnbounded  = 3
	statusAborted    = 6
)

const (
	infinity = 1e30

	// maxCostRatio is the widest range of costs that a search is trusted with.
	// At 1e12 it gets about one small random problem in 500 wrong.
	maxCostRatio = 1e9
)

func engine(method C.int) driver.Engine {
	return func(ctx context.Context, p *driver.Problem) (*backends.Result, error) {
		if ratio := p.CostRatio(); ratio > maxCostRatio && len(p.Integers) > 0 {
			return nil, fmt.Errorf("%w: the search of lpsolve takes costs up to a ratio of %v, and these have %.3g; use cbc",
				backends.ErrUnsupported, maxCostRatio, ratio)
		}
		stop, release := driver.StopFlag(ctx)
		defer release()
		monitor := cgo.NewHandle(p.Monitor)
		defer monitor.Delete()
		rows, columns := p.Dims()
		x, y := make([]float64, columns), make([]float64, rows)
		status := C.pindown_lpsolve_solve(method, (*C.int32_t)(stop), C.uintptr_t(monitor), C.int(rows), C.int(columns),
			ints(p.Start), ints(p.Index), doubles(p.Value), doubles(p.Cost),
			bounds(p.Lower), bounds(p.Upper), bounds(p.RowLower), bounds(p.RowUpper),
			C.int(len(p.Integers)), ints(p.Integers), doubles(x), doubles(y))
		switch {
		case status == statusOptimal:
			return &backends.Result{Status: backends.Optimal, X: x, Duals: y}, nil
		case status == statusInfeasible:
			return &backends.Result{Status: backends.Infeasible}, nil
		case status == statusUnbounded:
			return &backends.Result{Status: backends.Unbounded}, nil
		case status == C.PINDOWN_LPSOLVE_WITHIN_GAP:
			return &backends.Result{Status: backends.Feasible, X: x}, nil
		case status == statusSuboptimal && ctx.Err() != nil:
			return &backends.Result{Status: backends.Limit, X: x}, nil
		case status == statusAborted && ctx.Err() != nil:
			return &backends.Result{Status: backends.Limit}, nil
		case status == C.PINDOWN_LPSOLVE_TOO_DEEP && !hasWideInteger(p):
			return nil, errors.New("its search keeps branching on one variable")
		case status == C.PINDOWN_LPSOLVE_TOO_DEEP:
			return nil, fmt.Errorf("%w: the search of lpsolve dives ever deeper; bound the integers more tightly, or use cbc", backends.ErrUnsupported)
		}
		return nil, fmt.Errorf("it gave up with status %d", status)
	}
}

// hasWideInteger reports whether an integer has enough values to explain a very deep search.
func hasWideInteger(p *driver.Problem) bool {
	const wide = 1000
	return slices.ContainsFunc(p.Integers, func(j int32) bool { return p.Upper[j]-p.Lower[j] > wide })
}

// The search is depth first, so it has no better bound than the relaxation's,
// which the monitor knows.
//
//export pindown_lpsolve_observe
func pindown_lpsolve_observe(monitor C.uintptr_t, incumbent C.double) (stop C.int) {
	if cgo.Handle(monitor).Value().(*driver.Monitor).Observe(float64(incumbent), math.Inf(-1)) {
		return 1
	}
	return 0
}

func ints(v []int32) *C.int { return (*C.int)(unsafe.SliceData(v)) }

func doubles(v []float64) *C.double { return (*C.double)(&v[0]) }

func bounds(v []float64) *C.double { return doubles(driver.Finite(v, infinity)) }
