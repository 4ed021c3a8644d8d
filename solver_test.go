package pindown_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/gonum"
	"github.com/pindown-opt/pindown/internal/testutil/lpgen"
	"github.com/pindown-opt/pindown/model"
)

// changingModel is a small program with integer data, and its handles.
type changingModel struct {
	*model.Builder
	random      *rand.Rand
	variables   []model.Variable
	constraints []model.Constraint
}

func drawChangingModel(seed uint64) *changingModel {
	m := &changingModel{Builder: model.New(model.Sense(seed % 2)), random: rand.New(rand.NewPCG(seed, 22))}
	for range 2 + m.random.IntN(5) {
		m.addVariable()
	}
	for range 1 + m.random.IntN(5) {
		m.addConstraint()
	}
	return m
}

func (m *changingModel) number() float64 { return float64(m.random.IntN(19) - 9) }

func (m *changingModel) bounds() (lower, upper float64) {
	centre, inf := float64(m.random.IntN(3)), math.Inf(1)
	return centre - []float64{0, 3, 11, inf}[m.random.IntN(4)], centre + []float64{0, 5, 13, 17, inf}[m.random.IntN(5)]
}

func (m *changingModel) addVariable() {
	x := m.Var("")
	lower, upper := m.bounds()
	m.SetBounds(x, lower, upper)
	m.SetCost(x, m.number())
	for _, c := range m.constraints {
		m.SetCoefficient(c, x, m.number())
	}
	m.variables = append(m.variables, x)
}

func (m *changingModel) addConstraint() {
	terms := model.SumOf(model.Constant(m.random.IntN(3)))
	for _, x := range m.variables {
		terms = terms.Plus(x.Times(m.number()))
	}
	lower, upper := m.bounds()
	m.constraints = append(m.constraints, m.Between("", lower, upper, terms))
}

func (m *changingModel) change() {
	x, c := m.variables[m.random.IntN(len(m.variables))], m.constraints[m.random.IntN(len(m.constraints))]
	lower, upper := m.bounds()
	[]func(){
		m.addVariable, m.addConstraint,
		func() { m.SetBounds(x, lower, upper) },
		func() { m.SetRowBounds(c, lower, upper) },
		func() { m.SetCost(x, m.number()) },
		func() { m.SetCoefficient(c, x, m.number()) },
	}[m.random.IntN(6)]()
}

func TestASolverAgreesWithFreshSolves(t *testing.T) {
	seen := make(map[backends.Status]int)
	for seed := range uint64(40) {
		m := drawChangingModel(seed)
		live, err := pindown.NewSolver(m.Builder)
		require.NoError(t, err)
		for range 8 {
			got, _ := live.Solve(t.Context())
			want, _ := pindown.Solve(t.Context(), m.Linear())
			require.Equal(t, want.Status, got.Status, seed)
			require.True(t, got.Proved, seed)
			if want.X != nil {
				require.InDelta(t, want.Objective(), got.Objective(), 1e-9*(1+math.Abs(want.Objective())), seed)
			}
			seen[got.Status]++
			m.change()
		}
	}
	assert.Len(t, seen, 3)
}

func TestASolverOfALargeModel(t *testing.T) {
	m, _, rows := model.From(lpgen.Production(10, 12, false, 1))
	live, err := pindown.NewSolver(m)
	require.NoError(t, err)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for k := range 4 {
		live.SetRowBounds(rows[7*k], 300, 300)
		if stopped, err := live.Solve(ended); err != nil {
			require.Equal(t, backends.Limit, stopped.Status)
		}
		got, err := live.Solve(t.Context())
		require.NoError(t, err)
		want, err := pindown.Solve(t.Context(), m.Linear())
		require.NoError(t, err)
		assert.True(t, got.Proved && got.Certificate.Optimal)
		assert.InEpsilon(t, want.Objective(), got.Objective(), 1e-12)
		assert.InDelta(t, want.Dual(rows[7*k]), got.Dual(rows[7*k]), 1e-9)
	}
}

func TestASolverOfAnIntegerProgram(t *testing.T) {
	m := model.New(model.Maximize)
	x := m.Int("x")
	m.SetCost(x, 1)
	limit := m.AtMost("limit", 8, x.Times(2), model.Constant(1))
	live, err := pindown.NewSolver(m)
	require.NoError(t, err)
	for _, c := range []struct{ limit, want float64 }{{8, 3}, {4, 1}, {12, 5}} {
		live.SetRowBounds(limit, 0, c.limit)
		live.Binary("")
		s, err := live.Solve(t.Context())
		require.NoError(t, err)
		assert.Equal(t, c.want, s.Value(x))
	}
}

func TestASolverRefusesMistakes(t *testing.T) {
	_, err := pindown.NewSolver(nil)
	require.ErrorIs(t, err, model.ErrInvalid)
	m := drawChangingModel(1)
	_, err = pindown.NewSolver(m.Builder, pindown.WithRanging(), pindown.WithBackend(gonum.New()))
	require.ErrorContains(t, err, "gonum is named")

	live, err := pindown.NewSolver(m.Builder)
	require.NoError(t, err)
	live.SetCost(m.variables[0], math.NaN())
	_, err = live.Solve(t.Context())
	require.ErrorContains(t, err, "costs NaN")
	live.SetRowBounds(drawChangingModel(1).constraints[0], 0, 1)
	_, err = live.Solve(t.Context())
	require.ErrorContains(t, err, `"R1" is to be changed, and is no part of this model`)
}

// Up to each end of a range the objective follows its rate, and past it that stops, unless the optimum is degenerate.
func TestRangesAgainstSolvingAgain(t *testing.T) {
	var ends, sharp int
	for seed := range uint64(40) {
		m := drawChangingModel(seed)
		base, err := pindown.Solve(t.Context(), m.Linear(), pindown.WithRanging())
		if err != nil {
			continue
		}
		check := func(r model.Range, from, rate float64, set func(p *model.Linear, value float64)) {
			follows := func(value float64) bool {
				p := m.Linear()
				set(p, value)
				s, _ := pindown.Solve(t.Context(), p)
				return math.Abs(s.Objective()-base.Objective()-rate*(value-from)) <= 1e-7*(1+math.Abs(base.Objective()))
			}
			require.True(t, r.Low <= from && from <= r.High, "seed %d: %v lacks %v", seed, r, from)
			for _, end := range [][2]float64{{r.Low, -0.5}, {r.High, 0.5}} {
				inside := from + (1-1e-9)*(max(from-1000, min(end[0], from+1000))-from)
				require.True(t, follows(inside), "seed %d: %v from %v", seed, r, from)
				if !math.IsInf(end[0], 0) {
					if ends++; !follows(end[0] + end[1]) {
						sharp++
					}
				}
			}
		}
		p := m.Linear()
		for j, x := range m.variables {
			check(base.CostRange(x), p.Vars[j].Cost, base.X[j], func(p *model.Linear, cost float64) { p.Vars[j].Cost = cost })
		}
		for i, r := range p.Rows {
			bound := r.Upper
			if base.Activities[i]-r.Lower <= r.Upper-base.Activities[i] {
				bound = r.Lower
			}
			if math.IsInf(bound, 0) {
				continue
			}
			check(base.RHSRanges[i], bound, base.Duals[i], func(p *model.Linear, value float64) {
				for _, side := range []*float64{&p.Rows[i].Lower, &p.Rows[i].Upper} {
					if *side == bound {
						*side = value
					}
				}
			})
		}
	}
	assert.Greater(t, ends, 100)
	assert.Greater(t, sharp, ends*9/10)
}

// The conflict stands with its bounds alone, and falls with any one of them.
func TestAConflictNamesItsBounds(t *testing.T) {
	named := 0
	for seed := range uint64(150) {
		p := drawChangingModel(seed).Linear()
		s, _ := pindown.Solve(t.Context(), p)
		if s.Status != backends.Infeasible {
			continue
		}
		for skipped := -1; skipped < len(s.ConflictBounds); skipped++ {
			q := &model.Linear{}
			for range p.Vars {
				q.Vars = append(q.Vars, model.Var{Lower: math.Inf(-1), Upper: math.Inf(1)})
			}
			for _, i := range s.Conflict {
				q.Rows = append(q.Rows, p.Rows[i])
			}
			for k, b := range s.ConflictBounds {
				if k != skipped {
					bound := model.Row{Lower: p.BoundValue(b), Upper: math.Inf(1), Terms: []model.Term{{Var: b.Var, Coef: 1}}}
					if b.IsUpper {
						bound.Lower, bound.Upper = math.Inf(-1), bound.Lower
					}
					q.Rows = append(q.Rows, bound)
				}
			}
			rest, _ := pindown.Solve(t.Context(), q)
			require.Equal(t, skipped < 0, rest.Status == backends.Infeasible, "seed %d without bound %d", seed, skipped)
		}
		named += len(s.ConflictBounds)
	}
	assert.Greater(t, named, 30)
}
