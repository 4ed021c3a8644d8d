// Package flowlp solves the linear programs that are min-cost flows in disguise:
// those whose matrix, once its rows and columns are scaled, is a network matrix or
// the transpose of one. Any bounds and any costs will do. Integrality is ignored.
//
//	flowlp.go       recognition
//	scaling.go      the factors that leave only 0 and ±1
//	flows.go        a network matrix: the variables are flows
//	tensions.go     its transpose: the variables are differences of potentials
//	circulation.go  the circulation that either comes to, in floating point
//	integers.go     that circulation in integers, for package mincost
package flowlp

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/flow/internal/mincost"
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/internal/matrix/network"
	"github.com/pindown-opt/pindown/model"
)

// Problem is a program and the graph of its matrix.
type Problem struct {
	scaled
	form form
}

// form is one of the two ways in which a scaled program is a circulation.
type form interface {
	circulation() *circulation
	solve(context.Context) (*backends.Result, error)
}

// Recognize finds the graph of a valid program, in nearly linear time. It returns
// nil if there is none, or if the context ends first.
func Recognize(ctx context.Context, p *model.Linear) *Problem {
	signs := signsOf(p)
	factors, ok := findScaling(p, signs)
	if !ok {
		return nil
	}
	view, limit := scaled{p, factors}, effort.New(ctx, effort.Unlimited)
	if g, _ := network.Realize(limit, signs); g != nil {
		return &Problem{view, flows{view, g}}
	}
	if g, _ := network.Realize(limit, signs.Transpose()); g != nil {
		return &Problem{view, tensions{view, g}}
	}
	return nil
}

// Solve solves the linear relaxation, as a backend does. An optimum has duals, and
// is integral if the matrix needs no scaling and all bounds are integers. An
// infeasible program has a ray, unless two bounds cross.
func (q *Problem) Solve(ctx context.Context) (*backends.Result, error) {
	if hasCrossedBounds(q.p) {
		return &backends.Result{Status: backends.Infeasible}, nil
	}
	result, err := q.form.solve(ctx)
	switch {
	case err != nil && ctx.Err() != nil:
		return &backends.Result{Status: backends.Limit}, nil
	case err != nil:
		return nil, err
	}
	q.restore(result)
	if q.overflows(result) {
		return nil, errTooLarge
	}
	return result, nil
}

// overflows reports whether the objective, a value or a multiplier is beyond a float64.
func (q *Problem) overflows(result *backends.Result) bool {
	var magnitude float64 // of the objective's terms
	for j, x := range result.X {
		magnitude += math.Abs(q.p.Vars[j].Cost * x)
	}
	isInf := func(x float64) bool { return math.IsInf(x, 0) }
	return isInf(magnitude) || slices.ContainsFunc(slices.Concat(result.X, result.Duals, result.Ray), isInf)
}

// Network returns the problem as the network simplex gets it, for benchmarks.
func (q *Problem) Network() (*mincost.Network, error) {
	g, err := q.form.circulation().inIntegers()
	if err != nil {
		return nil, err
	}
	return &g.Network, nil
}

func hasCrossedBounds(p *model.Linear) bool {
	for _, v := range p.Vars {
		if v.Lower > v.Upper {
			return true
		}
	}
	for _, r := range p.Rows {
		if r.Lower > r.Upper {
			return true
		}
	}
	return false
}
