package pindown

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/solve"
	"github.com/pindown-opt/pindown/model"
)

// Solution is a backend's answer after the checker has seen it.
type Solution struct {
	// Status is Optimal for a continuous or totally unimodular problem only if
	// the checker proved it. For an integer program it may be the claim of a
	// search, and Certificate says how much of that was proved.
	Status  backends.Status
	Backend string

	// Proved is set if the checker confirmed the status, whichever it is.
	Proved bool

	// ClaimedBy says whose claim a status is that is not Proved: the backend's,
	// or that of pindown's branch and bound, which searches for backends that
	// cannot.
	ClaimedBy string

	X []float64 // nil if there is no solution, or none was found in time

	// Activities has the value of each row at X. [SolveInterval] leaves it nil.
	Activities []float64

	// Duals and ReducedCosts have the change in the objective per unit of increase
	// in the active bound of each row and each variable. [Solve] gives both for the
	// optimum of a linear program, and the checker has verified them. Otherwise
	// ReducedCosts is nil, and Duals is nil or only gives a bound: for an integer
	// program, that of its relaxation.
	Duals, ReducedCosts []float64

	// CostRanges and RHSRanges are nil, or those of [WithRanging] for each variable and each row.
	CostRanges, RHSRanges []model.Range

	// Bound is nil, or the bound that a search claims.
	Bound *float64

	// Conflict has the rows that are proved not to hold together, if the
	// problem is infeasible. ConflictBounds are the bounds of variables that the proof uses.
	Conflict       []int
	ConflictBounds []model.Bound

	// Irreducible is set if the rows of Conflict can hold without any one of them.
	// [Solve] reduces a conflict until they can, within the time limit of a search.
	// Where it falls short, Notes say why.
	Irreducible bool

	// Exact is the answer in fractions, if [Solve] proved it so: always after [WithExact],
	// and otherwise for a small integer program.
	Exact *Exact

	Certificate integrality.Certificate
	Notes       []string // what a person should know, such as a backend that was passed over
	Timings     Timings

	problem *model.Linear // that Solve was given
}

// WithExtraBackend adds b to the backends that [Solve] chooses from, unless b is
// missing. It comes first for a general integer program. For a linear program it
// comes last.
func WithExtraBackend(b backends.Backend) SolveOption {
	return solveOption{func(s *settings) { s.solver.Extra = b }}
}

// WithStart gives the search of an integer program a first incumbent, with a value for each
// variable. If only its integers fit, the others are solved for. A search that is stopped
// returns nothing worse. A start that is no solution does no harm, and gets a note.
func WithStart(x []float64) SolveOption {
	return solveOption{func(s *settings) { s.solver.Settings.Start = slices.Clone(x) }}
}

// WithRanging asks, for the optimum of a linear program, how far each number can change
// alone: a cost before the values do, and a right-hand side before the duals do. That is a
// row's active bound, or else its nearer one. The ranges are those of the last basis of
// the backend simplex, so no other may be named, and at a degenerate optimum the answer may
// hold further. They are computed in floating point, and are no part of the certificate.
func WithRanging() SolveOption {
	return solveOption{func(s *settings) { s.solver.Ranging = true }}
}

// Solve solves a linear or mixed-integer program, and verifies the answer
// against p itself.
//
// Unless a backend is named, it uses flow if p is an interval problem or a min-cost
// flow in disguise, and otherwise the strongest solver in the build. If that one
// fails, refuses, or gives an answer that the checker does not accept, the next is
// tried, and the solution's Notes say so.
//
// A linear program has the status optimal only if the checker proved it. With
// integer variables it is proved if that takes little work, or with [WithExact];
// otherwise it is the claim of a search, and Certificate.Optimal is false. A search that
// stops within the gap of [WithGap] has the status feasible, and no error.
//
// With [ErrInfeasible] and [ErrUnbounded] comes a solution without values. For a
// linear program it is Proved, unless the model's numbers were cut off. For an
// integer program the verdict may be a search's claim, and the error then says so; unless a backend is named, a
// second one is first given the chance to find a solution.
func Solve(ctx context.Context, p *model.Linear, options ...SolveOption) (*Solution, error) {
	solver, err := linearOptions(p, options)
	if err != nil {
		return nil, err
	}
	return solveLinear(ctx, p, solver)
}

func linearOptions(p *model.Linear, options []SolveOption) (solve.Options, error) {
	s := newSettings(options)
	switch {
	case s.solver.Extra != nil && s.solver.Backend != nil:
		return s.solver, errUseless("WithExtraBackend", "WithBackend leaves no choice")
	case s.solver.Settings.Start != nil && p != nil && len(s.solver.Settings.Start) != len(p.Vars):
		return s.solver, fmt.Errorf("%w: the start has %d values for %d variables", model.ErrInvalid, len(s.solver.Settings.Start), len(p.Vars))
	case s.solver.Ranging && !s.solver.AllowsSimplex():
		return s.solver, fmt.Errorf("%w: ranging needs the basis of the backend simplex, and %s is named", model.ErrInvalid, s.solver.Backend.Info().Name)
	}
	return s.proving(solve.ProgramProofSteps), cmp.Or(s.validateSolver(), p.ValidateLiteral())
}

func solveLinear(ctx context.Context, p *model.Linear, options solve.Options) (*Solution, error) {
	solution, err := solve.Linear(ctx, p, options)
	exported := exportSolution(solution, p)
	exported.withholdProofs()
	return exported, err
}

// SolveInterval solves an interval problem. If it is infeasible, the error
// matches [ErrInfeasible] and names the row.
func SolveInterval(ctx context.Context, p *model.Interval, options ...SolveOption) (*Solution, error) {
	s := newSettings(options)
	if s.solver.Extra != nil {
		return nil, errUseless("WithExtraBackend", "an interval problem goes to flow, or to WithBackend")
	}
	if s.solver.Settings.Start != nil {
		return nil, errUseless("WithStart", "an interval problem starts from its relaxation")
	}
	if s.solver.Ranging {
		return nil, errUseless("WithRanging", "an interval problem is in integers")
	}
	if err := cmp.Or(s.validateSolver(), p.Validate()); err != nil {
		return nil, err
	}
	solution, err := solve.Interval(ctx, p, s.proving(solve.PlanProofSteps))
	return exportSolution(solution, nil), err
}

// Backends returns every backend that pindown has. Those that are not in this
// build say so in their Info.
func Backends() []backends.Backend { return solve.Backends() }

// exportSolution returns s, which may be nil, as the public type.
func exportSolution(s *solve.Solution, p *model.Linear) *Solution {
	if s == nil {
		return nil
	}
	return &Solution{
		Status: s.Status, Backend: s.Backend, Proved: s.Proved, ClaimedBy: s.ClaimedBy,
		X: s.X, Activities: s.Activities, Duals: s.Duals, ReducedCosts: s.ReducedCosts,
		Bound: s.Bound, Conflict: s.Conflict, ConflictBounds: s.ConflictBounds, Irreducible: s.Irreducible,
		CostRanges: s.CostRanges, RHSRanges: s.RHSRanges,
		Certificate: s.Certificate, Notes: s.Notes, Timings: Timings(s.Timings),
		Exact: exportExact(s.Exact), problem: p,
	}
}

// Objective returns the objective at X, as the checker computed it, or NaN if
// there is no solution.
func (s *Solution) Objective() float64 {
	if s == nil || s.X == nil {
		return math.NaN()
	}
	return s.Certificate.Objective
}

// Value returns the value of a variable or an expression of the [model.Builder]
// that made the program. It is NaN if there is no solution, or if e is of another
// model.
func (s *Solution) Value(e model.Expression) float64 {
	if s == nil || s.X == nil {
		return math.NaN()
	}
	return s.problem.Evaluate(e, s.X)
}

// Activity returns the sum of the terms in the variables of c, or NaN as
// [Solution.Value] does.
func (s *Solution) Activity(c model.Constraint) float64 {
	if s == nil || s.Activities == nil {
		return math.NaN()
	}
	i, ok := s.problem.RowIndex(c)
	return entryOrNaN(s.Activities, i, ok)
}

// Dual returns the change in the objective per unit of increase in the active
// bound of c. It is NaN unless s is the optimum of a linear program that has c.
func (s *Solution) Dual(c model.Constraint) float64 {
	if s == nil || s.ReducedCosts == nil {
		return math.NaN()
	}
	i, ok := s.problem.RowIndex(c)
	return entryOrNaN(s.Duals, i, ok)
}

// ReducedCost is [Solution.Dual] for the bounds of a variable.
func (s *Solution) ReducedCost(v model.Variable) float64 {
	if s == nil {
		return math.NaN()
	}
	j, ok := s.problem.VarIndex(v)
	return entryOrNaN(s.ReducedCosts, j, ok)
}

// CostRange returns that of [WithRanging] for v. Its ends are NaN if there is none.
func (s *Solution) CostRange(v model.Variable) model.Range {
	if s != nil && s.CostRanges != nil {
		if j, ok := s.problem.VarIndex(v); ok {
			return s.CostRanges[j]
		}
	}
	return model.Range{Low: math.NaN(), High: math.NaN()}
}

// RHSRange is [Solution.CostRange] for the bound of c, as it was given to the builder.
func (s *Solution) RHSRange(c model.Constraint) model.Range {
	if s != nil && s.RHSRanges != nil {
		if i, ok := s.problem.RowIndex(c); ok {
			return model.Range{Low: s.RHSRanges[i].Low + c.Constant(), High: s.RHSRanges[i].High + c.Constant()}
		}
	}
	return model.Range{Low: math.NaN(), High: math.NaN()}
}

func entryOrNaN(values []float64, index int, found bool) float64 {
	if !found || index >= len(values) {
		return math.NaN()
	}
	return values[index]
}
