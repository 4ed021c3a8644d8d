package pindown

import (
	"context"
	"fmt"
	"slices"

	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// Solver solves a model again and again while it changes. Changes are made through
// its builder, whose methods it has: [model.Builder.SetRowBounds], SetBounds, SetCost
// and SetCoefficient, and all that add variables and constraints.
//
// It is not safe for concurrent use. Its solutions stay as they are, whatever changes.
type Solver struct {
	*model.Builder
	options solve.Options
}

// NewSolver returns a solver of m, which it does not copy. The options are those of [Solve].
func NewSolver(m *model.Builder, options ...SolveOption) (*Solver, error) {
	if m == nil {
		return nil, fmt.Errorf("%w: the builder is nil", model.ErrInvalid)
	}
	solver, err := linearOptions(m.Linear(), options)
	if err != nil {
		return nil, err
	}
	solver.Session = new(solve.Session)
	return &Solver{Builder: m, options: solver}, nil
}

// Solve is [Solve] for the model as it stands. A linear program is solved by the
// backend simplex from the last basis, which mostly takes a few pivots, and then checked.
// The search of an integer program starts from the last solution, if that still is one.
// Any other backend that was named starts anew.
func (s *Solver) Solve(ctx context.Context) (*Solution, error) {
	p := s.Linear()
	if start := s.options.Settings.Start; start != nil && len(start) < len(p.Vars) {
		s.options.Settings.Start = slices.Concat(start, make([]float64, len(p.Vars)-len(start)))
	}
	solution, err := solveLinear(ctx, p, s.options)
	if solution != nil && solution.X != nil && p.IsMIP() {
		s.options.Settings.Start = slices.Clone(solution.X)
	}
	return solution, err
}
