package tighten_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends/internal/tighten"
	"github.com/pindown-opt/pindown/model"
)

var inf = math.Inf(1)

// randomProgram has four variables within −2 and 2, and rows of small integer
// coefficients with now and then a big one.
func randomProgram(random *rand.Rand) *model.Linear {
	p := new(model.Linear)
	for range 4 {
		lower := random.IntN(3) - 2
		p.Vars = append(p.Vars, model.Var{Lower: float64(lower), Upper: float64(lower + 1 + random.IntN(2)), Integer: random.IntN(4) > 0})
	}
	for range 1 + random.IntN(3) {
		p.Rows = append(p.Rows, randomRow(random))
	}
	return p
}

func randomRow(random *rand.Rand) model.Row {
	rhs := float64(random.IntN(13) - 6)
	var terms []model.Term
	for j := range 4 {
		size := []float64{1, 2, 5, 1e9}[random.IntN(4)]
		terms = append(terms, model.Term{Var: j, Coef: size * float64(1-2*random.IntN(2))})
	}
	bounds := [][2]float64{{-inf, rhs}, {rhs, inf}, {rhs, rhs + 4}}[random.IntN(3)]
	return model.Row{Lower: bounds[0], Upper: bounds[1], Terms: terms}
}

// eachPoint visits the integer points from −3 to 3, which is beyond every bound.
func eachPoint(visit func(x []float64)) {
	const width = 7
	x := make([]float64, 4)
	for code := range width * width * width * width {
		for j := range x {
			x[j] = float64(code%width - 3)
			code /= width
		}
		visit(x)
	}
}

func within(b tighten.Bounds, x []float64) bool {
	for j, value := range x {
		if value < b.Lower[j] || value > b.Upper[j] {
			return false
		}
	}
	return true
}

// holds allows for tightened coefficients, which need not be integers.
func holds(rows []model.Row, x []float64) bool {
	return !slices.ContainsFunc(rows, func(r model.Row) bool {
		var activity float64
		for _, t := range r.Terms {
			activity += t.Coef * x[t.Var]
		}
		return activity < r.Lower-1e-5 || activity > r.Upper+1e-5
	})
}

func TestCoefficientsKeepTheIntegerSolutions(t *testing.T) {
	random, changed := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 600 {
		p := randomProgram(random)
		var assumed []model.Row
		if trial%2 == 0 {
			assumed = append(assumed, randomRow(random))
		}
		q := tighten.Coefficients(p, assumed...)
		if !assert.ObjectsAreEqual(p.Rows, q.Rows) {
			changed++
		}
		before, after := tighten.BoundsOf(p.Vars), tighten.BoundsOf(q.Vars)
		eachPoint(func(x []float64) {
			was, is := within(before, x) && holds(p.Rows, x), within(after, x) && holds(q.Rows, x)
			added, lost := is && !was, was && !is && holds(assumed, x)
			if added || lost {
				t.Fatalf("%v was a solution: %v, of\n%+v, and is one: %v, of\n%+v", x, was, p, is, q)
			}
		})
	}
	assert.Greater(t, changed, 100)
}

func TestCoefficientsShrinkABigM(t *testing.T) {
	p := &model.Linear{
		Vars: []model.Var{{Upper: inf}, {Upper: 1, Integer: true}},
		Rows: []model.Row{{Lower: -inf, Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: -1e9}}}},
	}
	q := tighten.Coefficients(p, model.Row{Lower: -inf, Upper: 80, Terms: []model.Term{{Var: 0, Coef: 2}}})
	assert.InDelta(t, -40, q.Rows[0].Terms[1].Coef, 1e-6)
	assert.Equal(t, -1e9, p.Rows[0].Terms[1].Coef, "the source is unchanged")
}

// randomChain has the integer variable 0, and then a chain of rows that each
// magnify one variable into the next. It returns a solution too.
func randomChain(random *rand.Rand) (*model.Linear, []float64) {
	p := &model.Linear{Vars: []model.Var{{Lower: -2, Upper: 2, Integer: true}}}
	x := []float64{float64(random.IntN(5) - 2)}
	for j := range 3 {
		p.Vars, x = append(p.Vars, model.Var{Lower: -inf, Upper: inf}), append(x, float64(random.IntN(9)-4))
		a, b := []float64{-2, 1}[random.IntN(2)], []float64{-1e4, 1e4}[random.IntN(2)]
		rhs := a*x[j+1] + b*x[j]
		bounds := [][2]float64{{-inf, rhs}, {rhs, inf}, {rhs, rhs + 4}, {rhs, rhs}}[random.IntN(4)]
		p.Rows = append(p.Rows, model.Row{Lower: bounds[0], Upper: bounds[1], Terms: []model.Term{{Var: j, Coef: b}, {Var: j + 1, Coef: a}}})
	}
	return p, x
}

func TestUnchainKeepsTheSolutions(t *testing.T) {
	random, found := rand.New(rand.NewPCG(3, 3)), 0
	for range 300 {
		p, solution := randomChain(random)
		q, derived := tighten.Unchain(p)
		found += len(derived)
		require.True(t, holds(q.Rows, solution), "%+v\nbecame %+v", p, q)
		for j := range solution {
			for _, step := range []float64{-3, -1, 1, 3} {
				x := slices.Clone(solution)
				x[j] += step
				require.Equal(t, holds(p.Rows, x), holds(q.Rows, x), "at %v, %+v\nbecame %+v", x, p, q)
			}
		}
	}
	assert.Greater(t, found, 300)
}

func TestCoefficientsScaleASmallRowUp(t *testing.T) {
	p := &model.Linear{
		Vars: []model.Var{{Upper: inf}, {Upper: 1, Integer: true}},
		Rows: []model.Row{{Lower: -inf, Terms: []model.Term{{Var: 0, Coef: 1e-9}, {Var: 1, Coef: -1}}}},
	}
	assert.False(t, tighten.NearlyHolds(tighten.Coefficients(p).Rows, []float64{0.01, 0}))
}

func TestPropagationAndProbingRemoveNoSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var tightened, infeasible int
	for range 600 {
		p := randomProgram(random)
		domain := tighten.NewDomain(p.Vars, p.Rows)
		before, after := tighten.BoundsOf(p.Vars), domain.Bounds
		feasible := domain.Propagate()
		for j := range p.Vars {
			feasible = feasible && (!domain.IsBinary(j) || domain.Probe(j))
		}
		eachPoint(func(x []float64) {
			if within(before, x) && holds(p.Rows, x) {
				require.True(t, feasible && within(after, x), "%v is lost from %+v", x, p)
			}
		})
		if !feasible {
			infeasible++
		} else if !assert.ObjectsAreEqual(before, after) {
			tightened++
		}
		domain.Undo(0)
		require.Equal(t, before, domain.Bounds)
	}
	assert.Greater(t, tightened, 50)
	assert.Greater(t, infeasible, 20)
}

func TestProbingKeepsWhatBothValuesImply(t *testing.T) {
	binary := model.Var{Upper: 1, Integer: true}
	domain := tighten.NewDomain([]model.Var{binary, binary}, []model.Row{
		{Lower: 1, Upper: inf, Terms: []model.Term{{Var: 0, Coef: 1}, {Var: 1, Coef: 1}}},
		{Lower: 0, Upper: inf, Terms: []model.Term{{Var: 0, Coef: -1}, {Var: 1, Coef: 1}}},
	})
	require.True(t, domain.Propagate())
	require.Equal(t, []float64{0, 0}, domain.Lower)
	require.True(t, domain.Probe(0))
	assert.Equal(t, []float64{0, 1}, domain.Lower)
}
