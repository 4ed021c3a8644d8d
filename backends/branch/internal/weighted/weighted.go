// Package weighted solves interval problems with weights.
//
// The linear relaxation is an interval problem without weights, which a backend
// solves. Its solution, rounded up, is the first incumbent, and its duals give
// each column a reduced cost. By reduced-cost fixing, only the columns for which
// that is less than the gap between incumbent and bound can differ in a better
// solution. These are the free columns.
//
// Heuristics then improve the incumbent, which fixes more columns, until branch
// and cut can search all that remain. See [solver.run].
package weighted

import (
	"context"
	"fmt"
	"sync"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/base/grace"
	"github.com/pindown-opt/pindown/model"
)

// Solve solves the valid problem p, with lp for its relaxation. The status is
// Feasible if it stops within the gap of the settings. It is Limit if the context
// ended, or if the search outgrew its memory before it had a solution.
func Solve(ctx context.Context, lp backends.Backend, p *model.Interval, settings backends.Settings) (*backends.Result, error) {
	graceCtx, cancel := grace.After(ctx)
	defer cancel()
	root, fallback, err := solveRelaxation(ctx, graceCtx, lp, p)
	switch {
	case err != nil:
		return nil, err
	case root.Status == backends.Infeasible:
		return &backends.Result{Status: backends.Infeasible, Ray: root.Ray}, nil
	case root.Status == backends.Limit:
		return &backends.Result{Status: backends.Limit, X: toFloats(fallback)}, nil
	case root.Status != backends.Optimal || len(root.X) != len(p.Columns):
		return nil, fmt.Errorf("%w: %s gave no optimum for the relaxation", backends.ErrFailed, lp.Info().Name)
	}

	s := newSolver(p, root, settings)
	s.adoptMinimal(graceCtx, s.roundedUp())
	s.run(ctx)
	if s.infeasible {
		return &backends.Result{Status: backends.Infeasible}, nil
	}
	if s.hasIncumbent() && !s.isMinimal {
		s.adoptMinimal(graceCtx, s.incumbent.x)
	}
	if s.isWithinTolerance() {
		s.raiseBound(s.cost)
	}

	result := &backends.Result{Status: backends.Limit, X: toFloats(s.incumbent.x), Duals: root.Duals}
	switch {
	case s.isOptimal():
		result.Status = backends.Optimal
		s.bound = s.cost
	case s.isWithinGap():
		result.Status = backends.Feasible
	}
	if s.bound != nil {
		bound := toFloat(s.bound)
		result.Bound = &bound
	}
	return result, nil
}

// solveRelaxation solves the relaxation under ctx. In case that is cut short, it
// meanwhile makes a fallback under graceCtx: the solution that takes everything,
// made minimal. The fallback is nil if that is infeasible.
func solveRelaxation(ctx, graceCtx context.Context, lp backends.Backend, p *model.Interval) (root *backends.Result, fallback []int64, err error) {
	fallbackCtx, cancelFallback := context.WithCancel(graceCtx)
	defer cancelFallback()
	var group sync.WaitGroup
	group.Go(func() {
		x := make([]int64, len(p.Columns))
		for j := range x {
			x[j] = p.UpperOf(j)
		}
		if makeMinimal(fallbackCtx, p, x) {
			fallback = x
		}
	})
	root, err = lp.SolveInterval(ctx, p.Relaxed(), backends.Settings{})
	if err == nil && root == nil {
		err = fmt.Errorf("%w: %s gave no result", backends.ErrFailed, lp.Info().Name)
	}
	if err != nil || root.Status != backends.Limit {
		cancelFallback()
	}
	group.Wait()
	return root, fallback, err
}

// makeMinimal removes from x every unit that no row needs and whose cost is not
// negative, the costliest for its weight first. It reports false, and does
// nothing, if x is infeasible. If the context ends, x is still feasible.
func makeMinimal(ctx context.Context, p *model.Interval, x []int64) (feasible bool) {
	if !model.Meets(p, x) {
		return false
	}
	model.DropRedundant(ctx, p, x, func(j int) (float64, bool) {
		cost := p.Columns[j].Cost
		return -cost / float64(p.Weight[j]), cost >= 0
	})
	return true
}

func toFloats(x []int64) []float64 {
	if x == nil {
		return nil
	}
	values := make([]float64, len(x))
	for j, v := range x {
		values[j] = float64(v)
	}
	return values
}
