package solve

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// obstinate gives one verdict on every program, and never any evidence.
type obstinate struct {
	backends.Backend
	verdict backends.Status
}

func (obstinate) Info() backends.Info {
	return backends.Info{Name: "obstinate", Linear: true, Integer: true, Special: true}
}

func (o obstinate) SolveLinear(context.Context, *model.Linear, backends.Settings) (*backends.Result, error) {
	return &backends.Result{Status: o.verdict}, nil
}

func TestAVerdictOnAnLPIsProvedOrRejected(t *testing.T) {
	for truth, text := range map[backends.Status]string{
		backends.Optimal:    workshop,
		backends.Infeasible: "min: x; a: 2x + 3y >= 7.5; b: 4x + 6y <= 10;",
		backends.Unbounded:  "max: x; a: 2x - 3y <= 7.5;",
	} {
		for verdict, want := range map[backends.Status]error{backends.Infeasible: ErrInfeasible, backends.Unbounded: ErrUnbounded} {
			s, err := Linear(t.Context(), parseModel(t, text), Options{Backend: obstinate{verdict: verdict}})
			if verdict == truth {
				require.ErrorIs(t, err, want)
				assert.True(t, s.Proved)
			} else {
				require.ErrorIs(t, err, integrality.ErrRejected, "%s for %s", verdict, truth)
				assert.Nil(t, s)
			}
		}
	}
}

func TestAVerdictOnAnLPWithoutEvidenceIsAFailure(t *testing.T) {
	p := parseModel(t, workshop)
	p.Rows[0].Terms[0].Coef, p.Rows[0].Lower = 1e20, 1 // which every solver refuses
	for _, verdict := range []backends.Status{backends.Infeasible, backends.Unbounded} {
		s, err := Linear(t.Context(), p, Options{Backend: obstinate{verdict: verdict}})
		require.ErrorIs(t, err, backends.ErrFailed)
		assert.ErrorContains(t, err, "no proof")
		assert.Nil(t, s)
	}
}

func TestAnUnprovedInfeasibleIsCrossChecked(t *testing.T) {
	claimant := obstinate{verdict: backends.Infeasible}

	// No vertex of the relaxation is integral, so only a search can refute the claim.
	job := &linearJob{p: parseModel(t, "min: x + y; c: 7x - 11y = 1; int x, y;")}
	s, err := job.run(t.Context(), []backends.Backend{claimant, honestSolver()})
	require.NoError(t, err)
	assert.Equal(t, backends.Optimal, s.Status)
	assert.Equal(t, []float64{8, 5}, s.X)
	assert.Equal(t, []string{"obstinate calls the model infeasible, but simplex found a solution; trying simplex"}, job.notes)

	job = &linearJob{p: parseModel(t, "min: x; odd: 2x - 2y = 1; x <= 5; y <= 5; int x, y;")}
	s, err = job.run(t.Context(), []backends.Backend{claimant, honestSolver()})
	require.ErrorIs(t, err, ErrInfeasible)
	assert.False(t, s.Proved)
	assert.Equal(t, []string{"simplex finds no solution either"}, job.notes)

	s, err = Linear(t.Context(), parseModel(t, "min: x; a: 2x + 3y >= 7.5; b: 4x + 6y <= 10; int x;"), Options{Backend: claimant})
	require.ErrorIs(t, err, ErrInfeasible)
	assert.True(t, s.Proved, "by the relaxation")
}

func TestAKnownSolutionOverrulesAWorseOptimum(t *testing.T) {
	p := parseModel(t, workshop+" int x, y;")
	good := stub{p: p, result: backends.Result{Status: backends.Feasible, X: []float64{3, 1}}}
	bad := stub{p: p, result: backends.Result{Status: backends.Optimal, X: []float64{2, 2}}}
	s, err := (&linearJob{p: p}).run(t.Context(), []backends.Backend{good, bad})
	require.NoError(t, err)
	assert.Equal(t, backends.Feasible, s.Status)
	assert.Equal(t, []float64{3, 1}, s.X)
}
