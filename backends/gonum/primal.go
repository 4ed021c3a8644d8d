package gonum

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

const (
	// tolerance is how far a reduced cost may have the wrong sign, and usually
	// how far a variable may lie outside its bounds. The loose one is for data
	// that are rounded too coarsely for that.
	tolerance      = 1e-9
	looseTolerance = 5e-8

	// roundoff times the largest value of a vector is added to its tolerance.
	roundoff = 1e-15

	// perturbation is about how far the bounds are first moved apart, each by a
	// different amount, so that no vertex is degenerate. Beyond perturbationScale
	// it grows in proportion to the bound.
	perturbation      = 1e-6
	perturbationScale = 1e3

	// These limit the iterations. A solve takes well under one for each variable.
	baseIterations        = 100
	iterationsPerVariable = 5
)

// state says where a variable is.
type state uint8

const (
	basic state = iota
	atLower
	atUpper
	atZero // nonbasic, and without bounds
)

// primal is the primal simplex method on Ax − s = 0, lower ≤ (x, s) ≤ upper.
// While basic variables lie outside their bounds it minimises the sum of the
// infeasibilities (phase one), and after that the cost.
type primal struct {
	basis
	settings settings
	random   *rand.Rand

	// These have an entry for each column, and then one for each row.
	cost, lower, upper []float64
	fixed              []bool
	state              []state
	value              []float64
}

func newPrimal(p *driver.Problem, with settings) *primal {
	rows, columns := p.Dims()
	s := &primal{
		basis: basis{p: p}, settings: with, random: rand.New(rand.NewPCG(1, 1)),
		cost:  slices.Concat(p.Cost, make([]float64, rows)),
		fixed: make([]bool, columns+rows), state: make([]state, columns+rows), value: make([]float64, columns+rows),
	}
	s.perturb(0)
	for v := range s.state {
		s.fixed[v] = s.lower[v] == s.upper[v]
		hasLower, hasUpper := !math.IsInf(s.lower[v], 0), !math.IsInf(s.upper[v], 0)
		switch {
		case v >= columns:
			s.state[v] = basic
		case hasUpper && (!hasLower || s.cost[v] < 0):
			s.state[v] = atUpper
		case hasLower:
			s.state[v] = atLower
		default:
			s.state[v] = atZero
		}
	}
	return s
}

// perturb sets the bounds to those of the program, moved apart by about amount.
func (s *primal) perturb(amount float64) {
	s.lower, s.upper = slices.Concat(s.p.Lower, s.p.RowLower), slices.Concat(s.p.Upper, s.p.RowUpper)
	if amount == 0 {
		return
	}
	for v := range s.lower {
		s.lower[v] -= amount * (1 + s.random.Float64()) * (1 + math.Abs(s.lower[v])/perturbationScale)
		s.upper[v] += amount * (1 + s.random.Float64()) * (1 + math.Abs(s.upper[v])/perturbationScale)
	}
}

// run solves the perturbed program, and from the vertex reached the true one.
func (s *primal) run(ctx context.Context) (result *backends.Result, err error) {
	s.refactorise()
	for _, amount := range []float64{perturbation, 0} {
		s.perturb(amount)
		result, err = s.iterate(ctx)
		if err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (s *primal) refactorise() bool {
	return s.factorise(func(v int) bool { return s.state[v] == basic })
}

func (s *primal) iterate(ctx context.Context) (*backends.Result, error) {
	_, columns := s.p.Dims()
	for range baseIterations + iterationsPerVariable*len(s.state) {
		if ctx.Err() != nil {
			return &backends.Result{Status: backends.Limit}, nil
		}
		s.computeVertex()
		violations := s.violations()
		cost := s.cost
		if violations != nil {
			cost = violations
		}
		reduced := s.reducedCosts(cost)
		entering := s.price(reduced)
		switch {
		case len(entering) == 0 && violations != nil:
			return &backends.Result{Status: backends.Infeasible, Ray: reduced[columns:]}, nil
		case len(entering) == 0:
			return &backends.Result{Status: backends.Optimal, X: s.value[:columns], Duals: reduced[columns:]}, nil
		}
		err := s.pivot(ctx, entering, violations)
		if errors.Is(err, errUnbounded) {
			return &backends.Result{Status: backends.Unbounded}, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, errors.New("it reached its iteration limit")
}

// computeVertex computes the vertex from the states.
func (s *primal) computeVertex() {
	for v, at := range s.state {
		switch at {
		case atLower:
			s.value[v] = s.lower[v]
		case atUpper:
			s.value[v] = s.upper[v]
		default:
			s.value[v] = 0
		}
	}
	s.complete(s.value)
	s.complete(s.value)
}

// violations returns −1 for each variable below its bounds and 1 for each
// above, or nil if there are none.
func (s *primal) violations() (signs []float64) {
	allowed := s.primalTolerance()
	for v, z := range s.value {
		if z < s.lower[v]-allowed || z > s.upper[v]+allowed {
			if signs == nil {
				signs = make([]float64, len(s.value))
			}
			signs[v] = math.Copysign(1, z-s.upper[v])
		}
	}
	return signs
}

func (s *primal) primalTolerance() float64 { return s.settings.primalTolerance + roundoffOf(s.value) }

func roundoffOf(values []float64) float64 { return roundoff * floats.Norm(values, math.Inf(1)) }

// A candidate is a nonbasic variable that gains by moving in a direction, ±1.
type candidate struct {
	variable        int
	direction, gain float64
}

// price returns the candidates that gain most, the best first.
func (s *primal) price(reduced []float64) (best []candidate) {
	least := tolerance + roundoffOf(reduced[len(s.p.Cost):]) // the gain that a candidate must exceed
	for v, d := range reduced {
		if math.Abs(d) <= least || !s.canMoveAgainst(v, d) {
			continue
		}
		c := candidate{v, -math.Copysign(1, d), math.Abs(d)}
		place, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int { return cmp.Compare(b.gain, a.gain) })
		best = slices.Insert(best, place, c)
		if len(best) > s.settings.candidates {
			best, least = best[:s.settings.candidates], best[s.settings.candidates].gain
		}
	}
	for len(best) > 0 && best[len(best)-1].gain < gainRange*best[0].gain {
		best = best[:len(best)-1]
	}
	return best
}

// canMoveAgainst reports whether v is nonbasic, and free to move in the direction
// that its reduced cost favours.
func (s *primal) canMoveAgainst(v int, reducedCost float64) bool {
	switch s.state[v] {
	case atLower:
		return reducedCost < 0 && !s.fixed[v]
	case atUpper:
		return reducedCost > 0 && !s.fixed[v]
	}
	return s.state[v] == atZero
}

// pivot moves to the best vertex that the entering variables can reach. Where
// that goes wrong it tries again with half as many.
func (s *primal) pivot(ctx context.Context, entering []candidate, violations []float64) (err error) {
	before := slices.Clone(s.state)
	for ; len(entering) > 0 && ctx.Err() == nil; entering = entering[:len(entering)/2] {
		var tight []limit
		tight, err = bestStep(entering, s.limits(entering, violations), tolerance+roundoffOf(s.value), s.random)
		if err != nil {
			continue
		}
		for _, c := range entering {
			s.state[c.variable] = basic
		}
		for _, l := range tight {
			s.state[l.variable] = l.state
		}
		if s.refactorise() {
			return nil
		}
		err = errors.New("its basis became singular")
		copy(s.state, before)
		s.refactorise()
	}
	return err
}

// limits returns the constraints on the steps of the entering variables: first
// the end of each one's own range, then its start, then the basic variables'
// bounds. A violated bound may be reached, but not passed, from outside.
func (s *primal) limits(entering []candidate, violations []float64) []limit {
	count := len(entering)
	limits := make([]limit, 2*count)
	edges := make([][]float64, count)
	for k, c := range entering {
		v, end := c.variable, atUpper
		if c.direction < 0 {
			end = atLower
		}
		limits[k] = limit{v, end, make([]float64, count), s.upper[v] - s.lower[v]}
		limits[count+k] = limit{v, s.state[v], make([]float64, count), 0}
		limits[k].rates[k], limits[count+k].rates[k] = 1, -1

		edges[k] = make([]float64, len(s.value))
		edges[k][v] = c.direction
		s.complete(edges[k])
	}
	for v, z := range s.value {
		if s.state[v] != basic {
			continue
		}
		add := func(sign, slack float64, at state) {
			if math.IsInf(slack, 0) || !slices.ContainsFunc(edges, func(e []float64) bool { return sign*e[v] > pivotTolerance }) {
				return
			}
			rates := make([]float64, count)
			for k, e := range edges {
				if math.Abs(e[v]) > pivotTolerance {
					rates[k] = sign * e[v]
				}
			}
			limits = append(limits, limit{v, at, rates, max(slack, 0)})
		}
		switch {
		case violations == nil || violations[v] == 0:
			add(1, s.upper[v]-z, atUpper)
			add(-1, z-s.lower[v], atLower)
		case violations[v] < 0:
			add(1, s.lower[v]-z, atLower)
		default:
			add(-1, z-s.upper[v], atUpper)
		}
	}
	return limits
}
