package mip

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/gonum"
	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/model"
)

// randomProgram returns a small integer program whose numbers are exact in
// binary, and all its solutions.
func randomProgram(random *rand.Rand) (*model.Linear, [][]float64) {
	p := new(model.Linear)
	for range 5 {
		p.Vars = append(p.Vars, model.Var{Cost: float64(random.IntN(41)-20) / 4, Upper: float64(1 + random.IntN(3)), Integer: true})
	}
	for range 3 {
		r := model.Row{Lower: math.Inf(-1), Upper: float64(random.IntN(60)-10) / 4}
		for j := range p.Vars {
			r.Terms = append(r.Terms, model.Term{Var: j, Coef: float64(random.IntN(15)-5) * []float64{0.5, 0.5, 0.5, 8}[random.IntN(4)]})
		}
		p.Rows = append(p.Rows, r)
	}
	return p, slices.DeleteFunc(pointsOf(tighten.BoundsOf(p.Vars)), func(x []float64) bool {
		return slices.ContainsFunc(p.Rows, func(r model.Row) bool {
			var activity float64
			for _, t := range r.Terms {
				activity += t.Coef * x[t.Var]
			}
			return activity > r.Upper
		})
	})
}

// pointsOf returns the integer points within the bounds.
func pointsOf(b tighten.Bounds) [][]float64 {
	points := [][]float64{nil}
	for j := range b.Lower {
		var longer [][]float64
		for _, x := range points {
			for value := b.Lower[j]; value <= b.Upper[j]; value++ {
				longer = append(longer, append(slices.Clip(x), value))
			}
		}
		points = longer
	}
	return points
}

func contains(b tighten.Bounds, x []float64) bool {
	for j, value := range x {
		if value < b.Lower[j] || value > b.Upper[j] {
			return false
		}
	}
	return true
}

func TestPresolveKeepsExactlyTheSolutions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		source, want := randomProgram(random)
		p := newProgram(source)
		got := slices.DeleteFunc(pointsOf(tighten.BoundsOf(source.Vars)), func(x []float64) bool {
			return !contains(tighten.BoundsOf(p.vars), x) || !tighten.NearlyHolds(p.rows, x)
		})
		require.Equal(t, want, got, "%+v", source)
		for _, x := range want {
			objective, _ := p.objective(x)
			require.Zero(t, math.Mod(objective, 1), "%+v", source)
		}
	}
}

// The invariant of the search: a solution that beats the incumbent lies in exactly
// one open node, and is no better than that node's bound. Propagation, pruning,
// reduced-cost fixing and branching all have to keep it.
func TestEveryBetterSolutionIsInOneOpenNode(t *testing.T) {
	random, processed := rand.New(rand.NewPCG(2, 2)), 0
	for range 500 {
		source, solutions := randomProgram(random)
		s := newSolver(gonum.New(), newProgram(source), backends.Settings{})
		s.open.push(&node{bound: math.Inf(-1)})
		for n := s.open.pop(); n != nil; n = s.open.pop() {
			if child := s.process(t.Context(), n); child != nil {
				s.open.push(child)
			}
			processed++
			for _, x := range solutions {
				objective, _ := s.objective(x)
				if objective >= s.incumbentValue {
					continue
				}
				holders := slices.DeleteFunc(slices.Clone(s.open.heap.Values()), func(n *node) bool { return !contains(s.boundsOf(n), x) })
				require.Len(t, holders, 1, "%v in %+v", x, source)
				require.LessOrEqual(t, holders[0].bound, objective, "%v in %+v", x, source)
			}
		}
		require.Equal(t, len(solutions) > 0, s.incumbent != nil)
	}
	assert.Greater(t, processed, 400)
}

func TestTreeKnowsItsBoundOnHeapAndStack(t *testing.T) {
	random, open := rand.New(rand.NewPCG(3, 3)), newTree()
	large := make([]boundChange, maxTreeSize/64) // shared, so that half of the memory is soon counted as used
	var bounds []float64
	usedStack := false
	for range 500 {
		if len(bounds) == 0 || random.IntN(5) < 3 {
			bounds = append(bounds, random.Float64())
			open.push(&node{bound: bounds[len(bounds)-1], changes: large})
		} else {
			bestFirst := len(open.stack) == 0
			n := open.pop()
			require.True(t, !bestFirst || n.bound == slices.Min(bounds))
			bounds = slices.DeleteFunc(bounds, func(bound float64) bool { return bound == n.bound })
		}
		usedStack = usedStack || len(open.stack) > 0
		require.Equal(t, slices.Min(append(bounds, math.Inf(1))), open.bound())
		require.Equal(t, len(bounds) >= 64, open.full())
	}
	assert.True(t, usedStack)
}

func TestAStartIsUsedOnlyIfFeasible(t *testing.T) {
	p := &model.Linear{
		Vars: []model.Var{{Cost: 3, Upper: 9, Integer: true}, {Cost: 4, Upper: 9, Integer: true}},
		Rows: []model.Row{{Lower: 7, Upper: math.Inf(1), Terms: []model.Term{{Var: 0, Coef: 2}, {Var: 1, Coef: 3}}}},
	}
	result, err := Solve(t.Context(), gonum.New(), p, backends.Settings{AbsoluteGap: 100, Start: []float64{9, 9}})
	require.NoError(t, err)
	assert.Equal(t, backends.Feasible, result.Status)
	assert.Equal(t, []float64{9, 9}, result.X)

	result, err = Solve(t.Context(), gonum.New(), p, backends.Settings{Start: []float64{1, 1}})
	require.NoError(t, err)
	assert.Equal(t, []float64{2, 1}, result.X)
}
