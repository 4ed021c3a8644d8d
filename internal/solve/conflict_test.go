package solve

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

// unhurried returns a context whose deadline lifts the default time limit, so that
// a slow machine gets the same result.
func unhurried(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	t.Cleanup(cancel)
	return ctx
}

// withRows returns p with only these rows, and no objective.
func withRows(p *model.Linear, rows []int) *model.Linear {
	q := &model.Linear{Vars: slices.Clone(p.Vars)}
	for j := range q.Vars {
		q.Vars[j].Cost = 0
	}
	for _, i := range rows {
		q.Rows = append(q.Rows, p.Rows[i])
	}
	return q
}

// requireIrreducible has b solve the conflict, and the conflict without each row.
func requireIrreducible(t *testing.T, b backends.Backend, p *model.Linear, conflict []int) {
	t.Helper()
	status := func(rows []int) backends.Status {
		result, err := Options{}.wrap(b).SolveLinear(t.Context(), withRows(p, rows), backends.Settings{})
		require.NoError(t, err)
		return result.Status
	}
	require.Equal(t, backends.Infeasible, status(conflict))
	for k, i := range conflict {
		require.Equal(t, backends.Optimal, status(slices.Delete(slices.Clone(conflict), k, k+1)), "%s is not needed", p.RowName(i))
	}
}

// builtSolvers returns the general solvers in this build.
func builtSolvers() []backends.Backend { return Options{}.solversFor(new(model.Linear)) }

// overconstrained has sparse rows of every kind that agree on no point, so that
// its conflicts are many and overlap.
func overconstrained(random *rand.Rand, integer bool) *model.Linear {
	between := func(low, high int) float64 { return float64(low + random.IntN(high-low+1)) }
	slack := func() float64 { return []float64{0, 3, math.Inf(1), math.Inf(1)}[random.IntN(4)] }
	p := &model.Linear{Maximize: random.IntN(2) == 0}
	for range 2 + random.IntN(9) {
		v := model.Var{Cost: between(-3, 3), Lower: -2 - slack(), Upper: 2.5 + slack()}
		if integer && random.IntN(2) == 0 {
			v.Integer, v.Lower, v.Upper = true, max(v.Lower, -6), min(v.Upper, 6)
		}
		p.Vars = append(p.Vars, v)
	}
	for range 3 * len(p.Vars) {
		centre := between(-8, 8) / 2
		r := model.Row{Lower: centre - slack(), Upper: centre + slack()}
		for _, j := range random.Perm(len(p.Vars))[:min(len(p.Vars), 1+random.IntN(3))] {
			r.Terms = append(r.Terms, model.Term{Var: j, Coef: between(-3, 3)})
		}
		p.Rows = append(p.Rows, r)
	}
	return p
}

func TestConflictsAreIrreducible(t *testing.T) {
	solvers := builtSolvers()
	var sizes [2][]int // of the irreducible conflicts, without and with integers
	for seed := range 120 {
		p := overconstrained(rand.New(rand.NewPCG(uint64(seed), 11)), seed%2 == 1)
		s, err := Linear(unhurried(t), p, Options{Backend: solvers[seed/2%len(solvers)]})
		require.NotNil(t, s, "seed %d: %v", seed, err)
		if s.Status != backends.Infeasible || !s.Proved {
			continue
		}
		require.ErrorIs(t, err, ErrInfeasible)
		judge := solvers[(seed/2+1)%len(solvers)]
		if !s.Irreducible {
			require.True(t, p.IsMIP(), "seed %d", seed)
			require.Contains(t, s.Notes[len(s.Notes)-1], "in integers, fewer rows may conflict", "seed %d", seed)
			continue
		}
		requireIrreducible(t, judge, p, s.Conflict)
		sizes[seed%2] = append(sizes[seed%2], len(s.Conflict))
	}
	for _, found := range sizes {
		assert.Greater(t, len(found), 30)
		assert.Greater(t, slices.Max(found), 3)
	}
}

// Without row b the relaxation is feasible, and only a search finds that a has no
// solution in integers.
func TestAConflictKeepsTheRowsThatItsProofNeeds(t *testing.T) {
	s, err := Linear(t.Context(), parseModel(t, "min: x; a: 2x - 2y = 1; b: x - y >= 1; x <= 5; y <= 5; int x, y;"), Options{})
	require.ErrorIs(t, err, ErrInfeasible)
	assert.True(t, s.Proved)
	assert.Equal(t, []int{0, 1}, s.Conflict)
	assert.False(t, s.Irreducible)
	assert.Equal(t, []string{"without any one row of the conflict the relaxation is feasible; in integers, fewer rows may conflict"}, s.Notes)
}

func TestAStoppedReductionKeepsTheVerdict(t *testing.T) {
	p := parseModel(t, "min: x; a: x + 2y >= 3; b: x + 2y <= 2; c: x - y >= 5; d: x - y <= 4;")
	both := stub{p: p, result: backends.Result{Status: backends.Infeasible, Ray: []float64{1, -1, 1, -1}}}
	s, err := Linear(t.Context(), p, Options{Backend: both})
	require.ErrorIs(t, err, ErrInfeasible)
	assert.True(t, s.Irreducible)
	assert.Contains(t, [][]int{{0, 1}, {2, 3}, {1, 2}}, s.Conflict)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	both.before = cancel
	s, err = Linear(ctx, p, Options{Backend: both})
	require.ErrorIs(t, err, ErrInfeasible)
	assert.True(t, s.Proved)
	assert.False(t, s.Irreducible)
	assert.Equal(t, []int{0, 1, 2, 3}, s.Conflict)
	require.Len(t, s.Notes, 1)
	assert.Contains(t, s.Notes[0], "the smallest found so far")
}

// counting counts the programs that a backend is given.
type counting struct {
	backends.Backend
	calls *int
}

func (c counting) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	*c.calls++
	return c.Backend.SolveLinear(ctx, p, settings)
}

// Stock that decays cannot last: every row of the chain is needed to show that.
func TestRotationProvesAChainWithFewPrograms(t *testing.T) {
	const periods = 100
	p := &model.Linear{Vars: []model.Var{{Upper: 1000}}}
	for n := range periods {
		p.Vars = append(p.Vars, model.Var{Upper: math.Inf(1)})
		p.Rows = append(p.Rows, model.Row{Terms: []model.Term{{Var: n, Coef: 0.999}, {Var: n + 1, Coef: -1}}})
	}
	p.Vars[periods].Lower = 905 // 1000·0.999¹⁰⁰ is 904.8
	var calls int
	s, err := Linear(unhurried(t), p, Options{Backend: counting{honestSolver(), &calls}})
	require.ErrorIs(t, err, ErrInfeasible)
	assert.Len(t, s.Conflict, periods)
	assert.True(t, s.Irreducible)
	assert.LessOrEqual(t, calls, 4, "the model, its two halves, and one subsystem")
}

func readReference(tb testing.TB, name string) *model.Linear {
	text, err := os.Open(reference.Path(tb, "lp/"+name))
	require.NoError(tb, err)
	defer text.Close()
	file, err := lpfile.Read(tb.Context(), text)
	require.NoError(tb, err)
	return file.Model
}

func TestConflictsOfReferenceFiles(t *testing.T) {
	solvers := builtSolvers()
	for _, name := range []string{
		"mps/highs_galenet.mps", "mps/highs_klein1.mps", "mps/highs_woodinfe.mps",
		"cplex/oemof_storage.lp", "cplex/hsmip_infeasible.lp",
	} {
		t.Run(name, func(t *testing.T) {
			p := readReference(t, name)
			s, err := Linear(unhurried(t), p, Options{})
			require.ErrorIs(t, err, ErrInfeasible)
			require.True(t, s.Irreducible, s.Notes)
			requireIrreducible(t, solvers[len(solvers)/2], p, s.Conflict)
		})
	}
}

// BenchmarkConflict asks Netlib models for an objective 1% better than their
// optimum. The conflicts are then a large part of each model.
func BenchmarkConflict(b *testing.B) {
	for _, want := range reference.Expected(b, "lp") {
		rows, _ := strconv.Atoi(want["rows"])
		optimum, _ := strconv.ParseFloat(want["objective"], 64) // 0 if there is none
		if optimum == 0 || want["is_mip"] != "0" || rows < 100 {
			continue
		}
		b.Run(want["file"], func(b *testing.B) {
			p := readReference(b, want["file"])
			cutoff := model.Row{Lower: math.Inf(-1), Upper: p.Sense()*(optimum-p.Offset) - 0.01*math.Abs(optimum)}
			for j, v := range p.Vars {
				if v.Cost != 0 {
					cutoff.Terms = append(cutoff.Terms, model.Term{Var: j, Coef: p.Sense() * v.Cost})
				}
			}
			p.Rows = append(p.Rows, cutoff)
			for b.Loop() {
				s, err := Linear(b.Context(), p, Options{})
				require.ErrorIs(b, err, ErrInfeasible)
				assert.True(b, s.Irreducible, s.Notes)
				b.ReportMetric(float64(len(s.Conflict)), "rows")
			}
		})
	}
}
