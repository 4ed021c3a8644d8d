package crosscheck

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/branch"
	"github.com/pindown-opt/pindown/backends/flow"
	"github.com/pindown-opt/pindown/backends/simplex"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

var seeds = flag.Uint64("seeds", 60, "the number of random problems of each kind")

var inf = math.Inf(1)

// eachSolver runs a subtest for each solver of general programs in the build.
func eachSolver(t *testing.T, test func(t *testing.T, b backends.Backend)) {
	for _, b := range solvers() {
		t.Run(b.Info().Name, func(t *testing.T) { test(t, b) })
	}
}

func solvers() (present []backends.Backend) {
	for _, b := range pindown.Backends() {
		if info := b.Info(); info.Linear && info.Missing == "" {
			present = append(present, b)
		}
	}
	return present
}

func withIntegers(b backends.Backend) backends.Backend {
	if b.Info().Integer {
		return b
	}
	return branch.New(b)
}

// TestDifferential holds each solver against flow on interval problems, and
// against simplex on general programs. The checker sees every solution, so that
// simplex is not just compared with itself.
func TestDifferential(t *testing.T) {
	eachSolver(t, func(t *testing.T, b backends.Backend) {
		t.Run("interval", func(t *testing.T) { compareIntervals(t, b, false) })
		t.Run("weighted", func(t *testing.T) { compareIntervals(t, b, true) })
		t.Run("continuous", func(t *testing.T) { comparePrograms(t, b, false) })
		t.Run("integer", func(t *testing.T) { comparePrograms(t, b, true) })
	})
}

func compareIntervals(t *testing.T, b backends.Backend, weighted bool) {
	for seed := range *seeds {
		p := randomInterval(rand.New(rand.NewPCG(seed, 1)), weighted)
		var statuses [2]backends.Status
		var costs [2]float64
		for k, solver := range []backends.Backend{flow.New(), b} {
			result, err := withIntegers(solver).SolveInterval(t.Context(), p, backends.Settings{})
			require.NoError(t, err, "seed %d", seed)
			statuses[k] = result.Status
			if result.Status == backends.Optimal {
				certificate, err := integrality.CheckInterval(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
				require.NoError(t, err, "seed %d", seed)
				require.True(t, certificate.Optimal || weighted, "seed %d", seed)
				costs[k] = certificate.Objective
			}
		}
		require.Equal(t, statuses[0], statuses[1], "seed %d", seed)
		require.Equal(t, costs[0], costs[1], "seed %d", seed)
	}
}

func comparePrograms(t *testing.T, b backends.Backend, integer bool) {
	seen := make(map[backends.Status]bool)
	for seed := range *seeds {
		p := randomProgram(rand.New(rand.NewPCG(seed, 2)), integer)
		var statuses [2]backends.Status
		var objectives [2]float64
		for k, solver := range []backends.Backend{simplex.New(), b} {
			result, err := withIntegers(solver).SolveLinear(t.Context(), p, backends.Settings{})
			require.NoError(t, err, "seed %d", seed)
			statuses[k] = result.Status
			objectives[k], err = certify(t, p, result)
			require.NoError(t, err, "seed %d, %s", seed, solver.Info().Name)
		}
		require.Equal(t, statuses[0], statuses[1], "seed %d", seed)
		require.InDelta(t, objectives[0], objectives[1], 1e-7*(1+math.Abs(objectives[0])), "seed %d", seed)
		seen[statuses[0]] = true
	}
	require.True(t, seen[backends.Optimal] && seen[backends.Infeasible] && seen[backends.Unbounded], "too few kinds of problem: %v", seen)
}

// certify has the checker verify a result, and returns its objective, or 0.
func certify(t *testing.T, p *model.Linear, result *backends.Result) (objective float64, err error) {
	switch {
	case result.Status == backends.Infeasible && (result.Ray != nil || !p.IsMIP()):
		_, err = integrality.CheckInfeasible(p, result.Ray)
	case result.Status == backends.Optimal:
		var certificate integrality.Certificate
		certificate, err = integrality.CheckLinear(t.Context(), p, integrality.Claim{X: result.X, Duals: result.Duals, Optimal: true})
		objective = certificate.Objective
		if err == nil && !p.IsMIP() && !certificate.Optimal {
			err = errors.New("the checker could not prove the solution optimal")
		}
	}
	return objective, err
}

// randomInterval has costs that all tie, or that span up to twelve orders of
// magnitude; with weights nine, which is what lpsolve takes.
func randomInterval(random *rand.Rand, weighted bool) *model.Interval {
	rows, columns := 1+random.IntN(25), 1+random.IntN(120)
	orders := []float64{0, 1, 3, 12}[random.IntN(4)]
	if weighted {
		rows, columns, orders = 1+random.IntN(5), 1+random.IntN(16), min(orders, 9)
	}
	p := &model.Interval{Demand: make([]int64, rows), Equal: make([]bool, rows)}
	for range columns {
		from := random.IntN(rows)
		to := min(rows, from+1+random.IntN(8))
		cost := math.Round(math.Pow(10, orders*random.Float64()))
		upper, weight := 1+random.Int64N(2), int64(1)
		if weighted {
			weight += random.Int64N(20)
		}
		p.Columns = append(p.Columns, model.Column{From: int32(from), To: int32(to), Cost: cost})
		p.Upper, p.Weight = append(p.Upper, upper), append(p.Weight, weight)
		supply := weight * random.Int64N(upper+1)
		for i := from; i < to; i++ {
			p.Demand[i] += supply
		}
	}
	for i := range rows {
		p.Equal[i] = random.IntN(10) == 0
		p.Demand[i] += random.Int64N(8) / 7
	}
	return p
}

// randomProgram has rows that pass through or near an integer point, which makes
// it degenerate, and at times a row that misses. Its integers are bounded.
func randomProgram(random *rand.Rand, integer bool) *model.Linear {
	rows, columns := 1+random.IntN(30), 1+random.IntN(30)
	if integer {
		rows, columns = 1+random.IntN(10), 1+random.IntN(12)
	}
	pick := func(choices ...float64) float64 { return choices[random.IntN(len(choices))] }
	p := &model.Linear{Maximize: random.IntN(2) == 0}
	point := make([]float64, columns)
	for j := range point {
		point[j] = float64(random.IntN(9) - 3)
		v := model.Var{Cost: float64(random.IntN(21)-10) * pick(1, 1, 0.01, 100), Integer: integer && random.IntN(3) > 0}
		v.Lower, v.Upper = point[j]-pick(0, 0, 1, 4, inf), point[j]+pick(0, 1, 4, inf, inf)
		if v.Integer {
			v.Lower, v.Upper = max(v.Lower, -6), min(v.Upper, 9)
		}
		p.Vars = append(p.Vars, v)
	}
	density := pick(0.15, 0.4, 0.9)
	for range rows {
		var r model.Row
		var centre float64
		scale := pick(1, 1, 1, 0.125, 1000)
		for j, x := range point {
			if random.Float64() < density {
				coef := float64(random.IntN(19)-9) * scale
				r.Terms, centre = append(r.Terms, model.Term{Var: j, Coef: coef}), centre+coef*x
			}
		}
		if random.IntN(2*rows) == 0 {
			centre += scale * pick(0.5, -7, 40)
		}
		r.Lower, r.Upper = centre-scale*pick(0, 0, 2.5, 10, inf, inf), centre+scale*pick(0, 2.5, 10, inf, inf)
		p.Rows = append(p.Rows, r)
	}
	return p
}
