package branch_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/internal/testutil/reference"
	"github.com/pindown-opt/pindown/model"
	"github.com/pindown-opt/pindown/model/lpfile"
)

var inf = math.Inf(1)

func integer(cost, lower, upper float64) model.Var {
	return model.Var{Cost: cost, Lower: lower, Upper: upper, Integer: true}
}

func row(lower, upper float64, coefs ...float64) model.Row {
	r := model.Row{Lower: lower, Upper: upper}
	for j, coef := range coefs {
		r.Terms = append(r.Terms, model.Term{Var: j, Coef: coef})
	}
	return r
}

func objective(p *model.Linear, x []float64) float64 {
	total := p.Offset
	for j, v := range p.Vars {
		total += v.Cost * x[j]
	}
	return total
}

func TestAwkwardPrograms(t *testing.T) {
	for name, c := range map[string]struct {
		vars   []model.Var
		rows   []model.Row
		status backends.Status
		x      []float64
	}{
		"a deep tree": {
			[]model.Var{integer(1, 0, inf), integer(1, 0, inf)},
			[]model.Row{row(1, 1, 1000, -1001)}, backends.Optimal, []float64{1000, 999},
		},
		"a tiny value that switches a row off": {
			[]model.Var{integer(10, 0, inf), {Cost: -1, Upper: 5}, {Cost: 1, Upper: inf}},
			[]model.Row{row(-inf, 0, -1e8, 1, -1e-3)}, backends.Optimal, []float64{0, 0, 0},
		},
		"an unbounded relaxation without an integer point": {
			[]model.Var{integer(-1, 0, inf), integer(0, 0, inf)},
			[]model.Row{row(1, 1, 2, -2)}, backends.Infeasible, nil,
		},
		"an unbounded relaxation with an integer point": {
			[]model.Var{integer(-1, -inf, inf), integer(0, -inf, inf)},
			[]model.Row{row(1, 1, 7, -11)}, backends.Unbounded, nil,
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, lp := range []backends.Backend{simplex.New(), cold()} {
				result, err := branch.New(lp).SolveLinear(t.Context(), &model.Linear{Vars: c.vars, Rows: c.rows}, backends.Settings{})
				require.NoError(t, err)
				assert.Equal(t, c.status, result.Status)
				assert.Equal(t, c.x, result.X)
			}
		})
	}
}

// drawProgram returns a small integer program and its optimum, found by trying
// every point. The optimum is NaN if there is none.
func drawProgram(random *rand.Rand) (*model.Linear, float64) {
	p := &model.Linear{Maximize: random.IntN(2) == 0, Offset: 0.25}
	for range 6 {
		lower := -float64(random.IntN(4) / 3)
		p.Vars = append(p.Vars, integer(float64(random.IntN(41)-20)/10, lower, float64(1+random.IntN(4)/2)))
	}
	for range 3 {
		coefs := make([]float64, len(p.Vars))
		for j := range coefs {
			coefs[j] = float64((random.IntN(19)-9)*(1+9*(random.IntN(8)/7))) / 2
		}
		rhs := float64(random.IntN(21)-10) / 2
		bounds := [][2]float64{{rhs, inf}, {-inf, rhs}, {rhs, rhs + float64(random.IntN(3))}}[random.IntN(3)]
		p.Rows = append(p.Rows, row(bounds[0], bounds[1], coefs...))
	}
	best, x := math.NaN(), make([]float64, len(p.Vars))
	var try func(j int)
	try = func(j int) {
		if j < len(x) {
			for x[j] = p.Vars[j].Lower; x[j] <= p.Vars[j].Upper; x[j]++ {
				try(j + 1)
			}
			return
		}
		value := objective(p, x)
		improves := math.IsNaN(best) || (value > best) == p.Maximize
		if improves && feasible(p, x) {
			best = value
		}
	}
	try(0)
	return p, best
}

func feasible(p *model.Linear, x []float64) bool {
	for _, r := range p.Rows {
		activity := 0.0
		for _, term := range r.Terms {
			activity += term.Coef * x[term.Var]
		}
		if activity < r.Lower-1e-6 || activity > r.Upper+1e-6 {
			return false
		}
	}
	return true
}

// interceptor lets a test act before each linear program.
type interceptor struct {
	backends.Backend
	calls  atomic.Int64
	before func(call int) error
}

// Info hides the backend's name, so that it gets every node.
func (m *interceptor) Info() backends.Info {
	info := m.Backend.Info()
	info.Name = "outside"
	return info
}

func cold() backends.Backend {
	return &interceptor{Backend: simplex.New(), before: func(int) error { return nil }}
}

func (m *interceptor) SolveLinear(ctx context.Context, p *model.Linear, settings backends.Settings) (*backends.Result, error) {
	if err := m.before(int(m.calls.Add(1))); err != nil {
		return nil, err
	}
	return m.Backend.SolveLinear(ctx, p, settings)
}

func TestProgramsAgainstEveryPoint(t *testing.T) {
	for name, failEvery := range map[string]int{"sound backend": math.MaxInt, "failing backend": 3} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for range 300 {
				p, want := drawProgram(random)
				lp := &interceptor{Backend: simplex.New(), before: func(call int) error {
					if call%failEvery == 0 {
						return backends.ErrFailed
					}
					return nil
				}}
				result, err := branch.New(lp).SolveLinear(t.Context(), p, backends.Settings{})
				require.NoError(t, err)
				if math.IsNaN(want) {
					require.Equal(t, backends.Infeasible, result.Status, "%+v", p)
					continue
				}
				require.Equal(t, backends.Optimal, result.Status, "%+v", p)
				require.True(t, feasible(p, result.X))
				require.InDelta(t, want, objective(p, result.X), 1e-9, "%+v", p)
				require.InDelta(t, want, *result.Bound, 1e-9)
			}
		})
	}
}

func TestUnsolvedNodesAreNotTakenForInfeasible(t *testing.T) {
	p := &model.Linear{
		Vars: []model.Var{integer(1, -inf, inf), integer(1, -inf, inf)},
		Rows: []model.Row{row(1, 1, 7, -11), row(0, inf, 1, 1)},
	}
	lp := &interceptor{Backend: simplex.New(), before: func(call int) error {
		if call > 1 {
			return fmt.Errorf("%w: singular basis", backends.ErrFailed)
		}
		return nil
	}}
	_, err := branch.New(lp).SolveLinear(t.Context(), p, backends.Settings{})
	require.ErrorIs(t, err, backends.ErrFailed)
	assert.ErrorContains(t, err, "singular basis")
}

func TestStoppedProgramsKeepSolutionAndBound(t *testing.T) {
	random, withSolution := rand.New(rand.NewPCG(3, 4)), 0
	for trial := range 200 {
		p, want := drawProgram(random)
		ctx, cancel := context.WithCancel(t.Context())
		lp := &interceptor{Backend: simplex.New(), before: func(call int) error {
			if call == 3+trial%5 {
				cancel()
			}
			return nil
		}}
		result, err := branch.New(lp).SolveLinear(ctx, p, backends.Settings{})
		cancel()
		require.NoError(t, err)
		if result.Status != backends.Limit || result.X == nil {
			continue
		}
		withSolution++
		require.True(t, feasible(p, result.X))
		requireBracket(t, p, objective(p, result.X), *result.Bound, want)
	}
	assert.Positive(t, withSolution)
}

// requireBracket demands that the optimum lies between a bound and an incumbent.
func requireBracket(t *testing.T, p *model.Linear, incumbent, bound, optimum float64) {
	t.Helper()
	low, high := bound, incumbent
	if p.Maximize {
		low, high = high, low
	}
	tolerance := 1e-7 * (1 + math.Abs(optimum))
	require.True(t, low-tolerance <= optimum && optimum <= high+tolerance, "%v is not in [%v, %v]", optimum, low, high)
}

func TestAnInfiniteSearchGivesUp(t *testing.T) {
	// x is both even and odd, which no single row gives away.
	p := &model.Linear{
		Vars: []model.Var{integer(0, -inf, inf), integer(0, -inf, inf), integer(0, -inf, inf)},
		Rows: []model.Row{row(0, 0, 1, -2, 0), row(1, 1, 1, 0, -2)},
	}
	_, err := branch.New(simplex.New()).SolveLinear(t.Context(), p, backends.Settings{TimeLimit: 30 * time.Millisecond})
	require.ErrorIs(t, err, backends.ErrFailed)
	assert.ErrorContains(t, err, "in 30ms")
}

// TestPublicPrograms has the small files solved. The others are stopped after so
// many linear programs, and must then have a true bound.
func TestPublicPrograms(t *testing.T) {
	const allowed, smallMatrix = 20, 200
	for _, want := range reference.Expected(t, "lp") {
		if want["is_mip"] != "1" {
			continue
		}
		t.Run(want["file"], func(t *testing.T) {
			text, err := os.Open(reference.Path(t, "lp/"+want["file"]))
			require.NoError(t, err)
			defer text.Close()
			file, err := lpfile.Read(t.Context(), text)
			require.NoError(t, err)
			p := file.Model
			small := len(p.Rows)*len(p.Vars) <= smallMatrix

			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			result, err := branch.New(&interceptor{Backend: simplex.New(), before: func(call int) error {
				if call > allowed && !small {
					cancel()
				}
				return nil
			}}).SolveLinear(ctx, p, backends.Settings{})
			require.NoError(t, err)
			if result.Status != backends.Limit || small {
				require.EqualValues(t, want["status"], result.Status)
			}
			if want["status"] != "optimal" {
				assert.Nil(t, result.X)
				return
			}
			optimum, err := strconv.ParseFloat(want["objective"], 64)
			require.NoError(t, err)
			incumbent := optimum
			if result.X != nil {
				assert.True(t, feasible(p, result.X))
				incumbent = objective(p, result.X)
			}
			require.NotNil(t, result.Bound)
			requireBracket(t, p, incumbent, *result.Bound, optimum)
			if result.Status == backends.Optimal {
				assert.InDelta(t, optimum, incumbent, 1e-7*(1+math.Abs(optimum)))
			}
		})
	}
}

// The rows miss each other by 3e-9, but only because the third is cut off.
func TestCutOffDigitsRuleNothingOut(t *testing.T) {
	p := &model.Linear{
		Vars: []model.Var{{Upper: inf}, {Cost: 2, Upper: inf}, integer(3, 0, 20), {Upper: inf}},
		Rows: []model.Row{row(0, 0, 0.333333333333, -1), row(-inf, 9000, 1, 0, 0, 1), row(3000, inf, 0, 1, 0, -1), row(0, inf, 0, -1, 700)},
	}
	result := solveWarm(t, p)
	require.Equal(t, backends.Optimal, result.Status)
	assert.InDelta(t, 6015, objective(p, result.X), 1e-6)
}
