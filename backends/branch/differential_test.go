package branch_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/highs"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/internal/testutil/lpgen"
	"github.com/pindown-opt/pindown/model"
)

var mixedCount = flag.Uint64("mixed", 30, "the number of mixed programs to solve in two ways")

// drawMixed returns a program that is too large to enumerate, with binaries, general
// integers, flows that binaries switch on, and variables that lack a bound. A few have no solution.
func drawMixed(random *rand.Rand) *model.Linear {
	p := &model.Linear{Maximize: random.IntN(2) == 0}
	unit, continuous := []float64{1, 10, 1000}[random.IntN(3)], random.IntN(3) > 0
	var planted []float64
	for j := range 12 + random.IntN(25) {
		v, value := integer(float64(random.IntN(int(30*unit)))/unit-8, 0, 1), float64(random.IntN(2))
		switch kind := random.IntN(10); {
		case kind == 0:
			v.Lower, v.Upper = -2, 6
		case kind == 1:
			v.Integer, v.Cost, v.Upper = !continuous, 1+math.Abs(v.Cost), inf
		case kind < 6 && continuous && j > 0 && p.Vars[j-1].Upper == 1:
			capacity := float64(2 + random.IntN(30))
			v.Integer, v.Cost, v.Upper, value = false, v.Cost/8, inf, planted[j-1]*capacity/4
			p.Rows = append(p.Rows, model.Row{Lower: -inf, Terms: []model.Term{{Var: j, Coef: 1}, {Var: j - 1, Coef: -capacity}}})
		}
		v.Cost = p.Sense() * math.Round(v.Cost*1000) / 1000
		p.Vars, planted = append(p.Vars, v), append(planted, value)
	}
	for range 4 + random.IntN(12) {
		r, isUnit := model.Row{Lower: -inf, Upper: inf}, random.IntN(3) == 0
		for _, j := range random.Perm(len(p.Vars))[:2+random.IntN(10)] {
			coef := float64(1+random.IntN(int(12*unit))) / unit
			if isUnit {
				coef = 1
			}
			r.Terms = append(r.Terms, model.Term{Var: j, Coef: coef * float64(1-2*(random.IntN(4)/3))})
		}
		activity, _ := r.Activity(planted)
		rhs := math.Round(4000*activity)/4000 + float64(random.IntN(20)/19)
		if side := random.IntN(7); side == 0 {
			r.Lower, r.Upper = rhs, rhs
		} else if side < 4 {
			r.Lower = rhs
		} else {
			r.Upper = rhs
		}
		p.Rows = append(p.Rows, r)
	}
	return p
}

func solveWarm(t *testing.T, p *model.Linear) *backends.Result {
	t.Helper()
	result, err := branch.New(simplex.New()).SolveLinear(t.Context(), p, backends.Settings{})
	require.NoError(t, err)
	if result.X != nil {
		_, err = integrality.Compare(p, result.X, nil, result.X)
		require.NoError(t, err)
	}
	return result
}

// The peer is HiGHS if it is installed, and otherwise the search without cuts or heuristics.
func TestMixedProgramsAgainstAPeer(t *testing.T) {
	peer := highs.New()
	if peer.Info().Missing != "" {
		peer = branch.New(cold())
	}
	tally := make(map[backends.Status]int)
	for seed := range *mixedCount {
		p := drawMixed(rand.New(rand.NewPCG(seed, 22)))
		want, err := peer.SolveLinear(t.Context(), p, backends.Settings{})
		require.NoError(t, err, "seed %d", seed)
		got := solveWarm(t, p)
		if assert.Equal(t, want.Status, got.Status, "seed %d", seed) && got.X != nil {
			assert.InDelta(t, objective(p, want.X), objective(p, got.X), 1e-6, "seed %d", seed)
		}
		tally[got.Status]++
	}
	t.Log(peer.Info().Name, tally)
}

func TestASearchIsRepeatable(t *testing.T) {
	p := lpgen.Cover(40, 120, 1)
	for j := range p.Vars {
		p.Vars[j].Cost = 1 // so that there are many optima
	}
	assert.Equal(t, solveWarm(t, p), solveWarm(t, p))
}

// roster gives each of three shifts a day two of ten people. Nobody works twice in a day,
// early after a night, six days in a row, or more than nine days in all.
func roster(days int) *model.Linear {
	const people, shifts = 10, 3
	p, random := new(model.Linear), rand.New(rand.NewPCG(1, 1))
	for range people * days * shifts {
		p.Vars = append(p.Vars, integer(float64(1+random.IntN(9)), 0, 1))
	}
	limit := func(lower, upper float64, counts func(person, day, shift int) bool) {
		r := model.Row{Lower: lower, Upper: upper}
		for j := range p.Vars {
			if counts(j/shifts/days, j/shifts%days, j%shifts) {
				r.Terms = append(r.Terms, model.Term{Var: j, Coef: 1})
			}
		}
		p.Rows = append(p.Rows, r)
	}
	for day := range days {
		for shift := range shifts {
			limit(2, 2, func(_, d, s int) bool { return d == day && s == shift })
		}
	}
	for person := range people {
		limit(8, 9, func(q, _, _ int) bool { return q == person })
		for day := range days {
			limit(0, 1, func(q, d, _ int) bool { return q == person && d == day })
			limit(0, 1, func(q, d, s int) bool { return q == person && (d == day && s == 2 || d == day+1 && s < 2) })
			limit(0, 5, func(q, d, _ int) bool { return q == person && day <= d && d < day+6 })
		}
	}
	return p
}

func TestEverydayModelsAreSolved(t *testing.T) {
	for name, p := range map[string]*model.Linear{"roster": roster(14), "facilities": lpgen.Facilities(8, 20, 1)} {
		assert.Equal(t, backends.Optimal, solveWarm(t, p).Status, name)
	}
}
