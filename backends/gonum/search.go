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
	// tolerance is how far a variable may lie outside its bounds, or a reduced
	// cost have the wrong sign. To it comes roundoff times the largest of them.
	tolerance = 1e-9
	roundoff  = 1e-15

	// widening is the relative amount by which the bounds are first moved
	// apart, each by a different share, so that no vertex is degenerate.
	widening = 1e-6

	// roundsPerVariable bounds the work. A search takes well under one.
	roundsPerVariable = 5
)

// state says where a variable is.
type state uint8

const (
	basic state = iota
	atLower
	atUpper
	atZero // nonbasic, and without bounds
)

// search is a walk over the vertices of Ax − s = 0, lower ≤ (x, s) ≤ upper.
// While basic variables lie outside their bounds it lessens the sum of the
// violations, and after that the cost.
type search struct {
	basis
	block  int
	random *rand.Rand

	// These have an entry for each column, and then one for each row.
	cost, lower, upper []float64
	fixed              []bool
	state              []state
	value              []float64
}

func newSearch(p *driver.Problem, block int) *search {
	rows, columns := p.Dims()
	s := &search{
		basis: basis{p: p}, block: block, random: rand.New(rand.NewPCG(1, 1)),
		cost:  slices.Concat(p.Cost, make([]float64, rows)),
		fixed: make([]bool, columns+rows), state: make([]state, columns+rows), value: make([]float64, columns+rows),
	}
	s.widen(0)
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

// widen sets the bounds to those of the program, moved apart by about amount.
func (s *search) widen(amount float64) {
	s.lower, s.upper = slices.Concat(s.p.Lower, s.p.RowLower), slices.Concat(s.p.Upper, s.p.RowUpper)
	if amount == 0 {
		return
	}
	for v := range s.lower {
		s.lower[v] -= amount * (1 + s.random.Float64()) * (1 + math.Abs(s.lower[v])/1e3)
		s.upper[v] += amount * (1 + s.random.Float64()) * (1 + math.Abs(s.upper[v])/1e3)
	}
}

// run solves the widened program, and from the vertex reached the true one.
func (s *search) run(ctx context.Context) (result *backends.Result, err error) {
	s.refactorise()
	for _, amount := range []float64{widening, 0} {
		s.widen(amount)
		if result, err = s.descend(ctx); err != nil {
			return nil, err
		}
	}
	return result, nil
}

func (s *search) refactorise() bool {
	return s.factorise(func(v int) bool { return s.state[v] == basic })
}

func (s *search) descend(ctx context.Context) (*backends.Result, error) {
	_, columns := s.p.Dims()
	for range 100 + roundsPerVariable*len(s.state) {
		if ctx.Err() != nil {
			return &backends.Result{Status: backends.Limit}, nil
		}
		s.locate()
		violations := s.violations()
		cost := s.cost
		if violations != nil {
			cost = violations
		}
		reduced := s.reducedCosts(cost)
		released := s.candidates(reduced)
		switch {
		case len(released) == 0 && violations != nil:
			return &backends.Result{Status: backends.Infeasible, Ray: reduced[columns:]}, nil
		case len(released) == 0:
			return &backends.Result{Status: backends.Optimal, X: s.value[:columns], Duals: reduced[columns:]}, nil
		}
		if err := s.advance(ctx, released, violations); errors.Is(err, errNoLimit) {
			return &backends.Result{Status: backends.Unbounded}, nil
		} else if err != nil {
			return nil, err
		}
	}
	return nil, errors.New("it reached its bound on work")
}

// locate computes the vertex from the states.
func (s *search) locate() {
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
func (s *search) violations() (signs []float64) {
	slack := noise(s.value)
	for v, z := range s.value {
		if z < s.lower[v]-slack || z > s.upper[v]+slack {
			if signs == nil {
				signs = make([]float64, len(s.value))
			}
			signs[v] = math.Copysign(1, z-s.upper[v])
		}
	}
	return signs
}

func noise(values []float64) float64 { return tolerance + roundoff*floats.Norm(values, math.Inf(1)) }

// A candidate is a nonbasic variable that gains by moving in a direction, ±1.
type candidate struct {
	variable        int
	direction, gain float64
}

// candidates returns the variables that gain most, the best first.
func (s *search) candidates(reduced []float64) (best []candidate) {
	least := noise(reduced[len(s.p.Cost):])
	for v, d := range reduced {
		at := s.state[v]
		if math.Abs(d) <= least || at == basic || s.fixed[v] || at == atLower && d > 0 || at == atUpper && d < 0 {
			continue
		}
		c := candidate{v, -math.Copysign(1, d), math.Abs(d)}
		place, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int { return cmp.Compare(b.gain, a.gain) })
		if best = slices.Insert(best, place, c); len(best) > s.block {
			best, least = best[:s.block], best[s.block].gain
		}
	}
	for len(best) > 0 && best[len(best)-1].gain < gainRange*best[0].gain {
		best = best[:len(best)-1]
	}
	return best
}

// advance moves to the best vertex that releasing the candidates can reach.
// Where that goes wrong it releases half as many.
func (s *search) advance(ctx context.Context, released []candidate, violations []float64) (err error) {
	before := slices.Clone(s.state)
	for ; len(released) > 0 && ctx.Err() == nil; released = released[:len(released)/2] {
		var tight []limit
		if tight, err = bestStep(released, s.limits(released, violations), noise(s.value), s.random); err != nil {
			continue
		}
		for _, c := range released {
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

// limits returns the constraints on the steps of the released variables: first
// the end of each one's own range, then its start, then the basic variables'
// bounds. A violated bound may be reached, but not passed, from outside.
func (s *search) limits(released []candidate, violations []float64) []limit {
	count := len(released)
	limits := make([]limit, 2*count)
	edges := make([][]float64, count)
	for k, c := range released {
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
		add := func(sign, room float64, at state) {
			if math.IsInf(room, 0) || !slices.ContainsFunc(edges, func(e []float64) bool { return sign*e[v] > singular }) {
				return
			}
			rates := make([]float64, count)
			for k, e := range edges {
				if math.Abs(e[v]) > singular {
					rates[k] = sign * e[v]
				}
			}
			limits = append(limits, limit{v, at, rates, max(room, 0)})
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
