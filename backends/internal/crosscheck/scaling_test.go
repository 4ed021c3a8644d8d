package crosscheck

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pindown-opt/pindown"
	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/integrality"
	"github.com/pindown-opt/pindown/model"
)

// A scaledFamily draws a minimisation with coefficients near bigM, and finds its
// optimum by enumeration, without any solver. That is +Inf if it is infeasible.
type scaledFamily func(random *rand.Rand, bigM float64) (p *model.Linear, optimum float64)

var scaledFamilies = map[string]scaledFamily{
	"schedule":      randomSchedule,
	"fixed charge":  randomFixedCharge,
	"indicator":     randomIndicators,
	"large weights": randomLargeWeights,
}

// TestBadlyScaled holds every backend against enumeration, on programs with
// coefficients from 10³ to 10¹². The automatic choice must find the optimum. A
// named backend may also refuse, fail or say feasible, but may never be wrong.
func TestBadlyScaled(t *testing.T) {
	for family, draw := range scaledFamilies {
		for name, disguise := range disguises {
			if family == "large weights" && (name == "chained" || name == "scaled rows") {
				continue // only in rows of integers does one part in 10¹² count
			}
			count := *seeds / 15
			if name == "plain" {
				count = *seeds / 6
			}
			t.Run(family+"/"+name, func(t *testing.T) { compareWithEnumeration(t, draw, disguise, count) })
		}
	}
}

func compareWithEnumeration(t *testing.T, draw scaledFamily, disguise disguise, count uint64) {
	outcomes := make(map[string]int)
	for seed := range count {
		random, bigM := rand.New(rand.NewPCG(seed, 6)), math.Pow10(3+int(3*seed%10))
		p, optimum := draw(random, bigM)
		factor := disguise(random, p)
		label := fmt.Sprintf("seed %d, M = %v", seed, bigM)
		assert.Equal(t, "right", judge(t, p, factor, optimum), label)
		for _, b := range solvers() {
			outcome := judge(t, p, factor, optimum, pindown.WithBackend(b))
			assert.Contains(t, []string{"right", "refused", "failed", "feasible"}, outcome, "%s, %s", label, b.Info().Name)
			outcomes[b.Info().Name+" "+outcome]++
			if b.Info().Name == "highs" && outcome != "right" { // which the command's choice starts with
				assert.Equal(t, "right", judge(t, p, factor, optimum, pindown.WithExtraBackend(b)), label)
			}
		}
	}
	t.Log(outcomes)
	for _, b := range solvers() {
		require.Greater(t, outcomes[b.Info().Name+" right"], int(count/2), "%s mostly gives up", b.Info().Name)
	}
}

// judge solves p, whose objective is factor times that of the given optimum. It
// returns "right", "refused", "failed", "feasible", or what went wrong.
func judge(t *testing.T, p *model.Linear, factor, optimum float64, options ...pindown.SolveOption) string {
	s, err := pindown.Solve(t.Context(), p, options...)
	switch {
	case errors.Is(err, backends.ErrUnsupported):
		return "refused"
	case errors.Is(err, backends.ErrFailed), errors.Is(err, integrality.ErrRejected):
		return "failed"
	case errors.Is(err, pindown.ErrInfeasible) && math.IsInf(optimum, 1):
		return "right"
	case err != nil:
		return fmt.Sprintf("%v, where the optimum is %v", err, optimum)
	}
	objective := s.Objective() / factor
	excess := (objective - optimum) / (1 + math.Abs(objective))
	switch {
	case s.Status == backends.Optimal && math.Abs(excess) <= 1e-6:
		return "right"
	case s.Status == backends.Feasible && excess >= -1e-6:
		return "feasible"
	}
	return fmt.Sprintf("%s at %v, where the optimum is %v", s.Status, objective, optimum)
}

func addVar(p *model.Linear, v model.Var) int {
	p.Vars = append(p.Vars, v)
	return len(p.Vars) - 1
}

func addRow(p *model.Linear, lower, upper float64, terms ...model.Term) {
	p.Rows = append(p.Rows, model.Row{Lower: lower, Upper: upper, Terms: terms})
}

func term(coef float64, variable int) model.Term { return model.Term{Var: variable, Coef: coef} }

func binary(cost float64) model.Var { return model.Var{Cost: cost, Upper: 1, Integer: true} }

func between(random *rand.Rand, low, high int) float64 { return float64(low + random.IntN(high-low+1)) }

// randomSchedule puts jobs with release dates on one machine, for the least
// weighted sum of their starts. A binary orders each pair. A job of weight 0 has
// no bound on its start, so that its M cannot be tightened.
func randomSchedule(random *rand.Rand, bigM float64) (*model.Linear, float64) {
	p, jobs := new(model.Linear), 2+random.IntN(3)
	unit := []float64{1, 1, 0.125}[random.IntN(3)]
	durations := make([]float64, jobs)
	for j := range durations {
		durations[j] = unit * between(random, 1, 9)
		addVar(p, model.Var{Cost: between(random, 0, 6), Lower: unit * between(random, 0, 5), Upper: inf})
	}
	for j := range jobs {
		for i := range j {
			swapped := addVar(p, binary(0))
			addRow(p, -inf, -durations[i], term(1, i), term(-1, j), term(-bigM, swapped))
			addRow(p, -inf, bigM-durations[j], term(1, j), term(-1, i), term(bigM, swapped))
		}
	}
	var best func(scheduled int, now float64) float64 // over the orders of the other jobs
	best = func(scheduled int, now float64) float64 {
		if scheduled == 1<<jobs-1 {
			return 0
		}
		least := inf
		for j, job := range p.Vars[:jobs] {
			if scheduled&(1<<j) == 0 {
				start := max(now, job.Lower)
				least = min(least, job.Cost*start+best(scheduled|1<<j, start+durations[j]))
			}
		}
		return least
	}
	return p, best(0, 0)
}

// randomFixedCharge is uncapacitated facility location, with one aggregated row
// for each facility.
func randomFixedCharge(random *rand.Rand, bigM float64) (*model.Linear, float64) {
	p, facilities := new(model.Linear), 2+random.IntN(3)
	for f := range facilities {
		addRow(p, -inf, 0, term(-bigM, addVar(p, binary(between(random, 1, 60)+float64(f)/4))))
	}
	for range 1 + random.IntN(4) {
		var supply []model.Term
		for f := range facilities {
			flow := term(1, addVar(p, model.Var{Cost: between(random, 0, 9), Upper: inf}))
			p.Rows[f].Terms = append(p.Rows[f].Terms, flow)
			supply = append(supply, flow)
		}
		addRow(p, between(random, 1, 9)*[]float64{1, 1, 0.01}[random.IntN(3)], inf, supply...)
	}
	optimum := inf
	eachPoint(p.Vars[:facilities], func(open []float64) {
		total := objectiveAt(p, open)
		for _, customer := range p.Rows[facilities:] {
			cheapest := inf
			for f, flow := range customer.Terms {
				if open[f] == 1 {
					cheapest = min(cheapest, p.Vars[flow.Var].Cost)
				}
			}
			total += cheapest * customer.Lower
		}
		optimum = min(optimum, total)
	})
	return p, optimum
}

// randomIndicators has binaries that switch bounds on continuous variables on
// and off. It is often infeasible.
func randomIndicators(random *rand.Rand, bigM float64) (*model.Linear, float64) {
	p, binaries := new(model.Linear), 2+random.IntN(4)
	for range binaries {
		addVar(p, binary(between(random, -9, 9)))
	}
	for range 1 + random.IntN(3) {
		x := addVar(p, model.Var{Cost: between(random, 0, 5), Lower: -20, Upper: inf})
		for range 2 + random.IntN(3) {
			// ±x ≤ rhs, if z is 0 or else if it is 1.
			sign, rhs, z := float64(1-2*random.IntN(2)), between(random, -12, 12)/2, random.IntN(binaries)
			if random.IntN(2) == 0 {
				addRow(p, -inf, rhs, term(sign, x), term(-bigM, z))
			} else {
				addRow(p, -inf, rhs+bigM, term(sign, x), term(bigM, z))
			}
		}
	}
	optimum := inf
	eachPoint(p.Vars[:binaries], func(z []float64) {
		vars := slices.Clone(p.Vars)
		for _, r := range p.Rows {
			x, rhs := &vars[r.Terms[0].Var], r.Upper-r.Terms[1].Coef*z[r.Terms[1].Var]
			if r.Terms[0].Coef > 0 {
				x.Upper = min(x.Upper, rhs)
			} else {
				x.Lower = max(x.Lower, -rhs)
			}
		}
		total := objectiveAt(p, z)
		for _, x := range vars[binaries:] {
			if x.Lower > x.Upper {
				return
			}
			total += x.Cost * x.Lower
		}
		optimum = min(optimum, total)
	})
	return p, optimum
}

// randomLargeWeights is a pure integer program whose coefficients are a few units
// from multiples of bigM, so that those units decide what is feasible.
func randomLargeWeights(random *rand.Rand, bigM float64) (*model.Linear, float64) {
	p := new(model.Linear)
	planted := make([]float64, 3+random.IntN(3))
	for j := range planted {
		upper := 1 + random.IntN(2)
		addVar(p, model.Var{Cost: between(random, -20, 20), Upper: float64(upper), Integer: true})
		planted[j] = between(random, 0, upper)
	}
	for range 1 + random.IntN(3) {
		var terms []model.Term
		for j := range planted {
			terms = append(terms, term(bigM*between(random, -1, 2)+between(random, -4, 4), j))
		}
		rhs := activityAt(terms, planted) + between(random, -1, 1)
		bounds := [][2]float64{{-inf, rhs}, {rhs, inf}, {rhs - 1, rhs + 1}, {rhs, rhs}}[random.IntN(4)]
		addRow(p, bounds[0], bounds[1], terms...)
	}
	optimum := inf
	eachPoint(p.Vars, func(x []float64) {
		violated := func(r model.Row) bool {
			activity := activityAt(r.Terms, x) // exact, in integers below 2⁵³
			return activity < r.Lower || activity > r.Upper
		}
		if !slices.ContainsFunc(p.Rows, violated) {
			optimum = min(optimum, objectiveAt(p, x))
		}
	})
	return p, optimum
}

// eachPoint visits every integer point within the variables' bounds.
func eachPoint(vars []model.Var, visit func(x []float64)) {
	x := make([]float64, len(vars))
	var assign func(j int)
	assign = func(j int) {
		if j == len(x) {
			visit(x)
			return
		}
		for x[j] = vars[j].Lower; x[j] <= vars[j].Upper; x[j]++ {
			assign(j + 1)
		}
	}
	assign(0)
}

// objectiveAt returns the cost of the first len(x) variables.
func objectiveAt(p *model.Linear, x []float64) (total float64) {
	for j, value := range x {
		total += p.Vars[j].Cost * value
	}
	return total
}

func activityAt(terms []model.Term, x []float64) (total float64) {
	for _, t := range terms {
		total += t.Coef * x[t.Var]
	}
	return total
}
