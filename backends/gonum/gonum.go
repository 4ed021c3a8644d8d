// Package gonum solves small linear programs with gonum's dense lp.Simplex. That knows
// no bounds and gives no duals, so bounds become rows, and the duals come from its basis.
package gonum

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

// maxSize is the most rows and columns together. Each pivot factorises a dense matrix about that large.
const maxSize = 300

// New returns the backend. It refuses a program of more than 300 rows and columns
// together, not counting the empty ones.
func New() backends.Backend {
	info := backends.Info{
		Name:    "gonum",
		Summary: "gonum's dense simplex method, for small programs",
		Linear:  true,
		Duals:   true,
	}
	return driver.New(info,
		engine(settings{driver.GeometricScaling, 1e3, 1e-9}),
		engine(settings{driver.UnitScaling, 1e5, 1e-7}),
		engine(settings{driver.GeometricScaling, 1e9, 1e-12}))
}

type settings struct {
	scaling      func(*driver.Problem) driver.Scaling
	penalty      float64 // the price of violating the rows, relative to the costs
	perturbation float64 // relative to a row's limit
}

func engine(with settings) driver.Engine {
	return func(ctx context.Context, p *driver.Problem) (*backends.Result, error) {
		if rows, columns := p.Dims(); rows+columns > maxSize {
			return nil, fmt.Errorf("%w: gonum takes at most %d rows and columns together, and this has %d and %d",
				backends.ErrUnsupported, maxSize, rows, columns)
		}
		scale := with.scaling(p)
		result, err := newCanonical(scale.Apply(p)).solve(ctx, with)
		switch {
		case errors.Is(err, lp.ErrInfeasible), errors.Is(err, lp.ErrUnbounded): // the driver finds out which
			return &backends.Result{Status: backends.Infeasible}, nil
		case err != nil:
			return nil, err
		}
		scale.Undo(result)
		return result, nil
	}
}

// canonical is a program as: minimise cost·z subject to Gz ≤ limit and z ≥ 0. Each
// z is a column's distance from its origin, in one direction.
type canonical struct {
	*driver.Problem
	origin       []float64
	moves, sides []signed // what each column and each row of G stands for
	cost, limit  []float64
	g            *mat.Dense
}

// signed is a column or a row, times ±1. The rows after the program's are the columns' upper bounds.
type signed struct {
	index int
	sign  float64
}

func newCanonical(p *driver.Problem) *canonical {
	rows, columns := p.Dims()
	c := &canonical{Problem: p, origin: make([]float64, columns)}
	a := mat.NewDense(rows+columns, columns, nil)
	lower, upper := slices.Concat(p.RowLower, p.Lower), slices.Concat(p.RowUpper, p.Upper)
	for j := range columns {
		indices, values := p.Column(j)
		for k, i := range indices {
			a.Set(int(i), j, values[k])
		}
		a.Set(rows+j, j, 1)
		switch {
		case !math.IsInf(p.Lower[j], 0):
			c.origin[j], c.moves, lower[rows+j] = p.Lower[j], append(c.moves, signed{j, 1}), math.Inf(-1)
		case !math.IsInf(p.Upper[j], 0):
			c.origin[j], c.moves, upper[rows+j] = p.Upper[j], append(c.moves, signed{j, -1}), math.Inf(1)
		default:
			c.moves = append(c.moves, signed{j, 1}, signed{j, -1})
		}
	}
	for i := range lower {
		atOrigin := floats.Dot(a.RawRowView(i), c.origin)
		if !math.IsInf(upper[i], 0) {
			c.sides, c.limit = append(c.sides, signed{i, 1}), append(c.limit, upper[i]-atOrigin)
		}
		if !math.IsInf(lower[i], 0) {
			c.sides, c.limit = append(c.sides, signed{i, -1}), append(c.limit, atOrigin-lower[i])
		}
	}
	c.g = mat.NewDense(len(c.sides), len(c.moves), nil)
	for k, move := range c.moves {
		c.cost = append(c.cost, move.sign*p.Cost[move.index])
		for r, side := range c.sides {
			c.g.Set(r, k, side.sign*move.sign*a.At(side.index, move.index))
		}
	}
	return c
}

func (c *canonical) solve(ctx context.Context, with settings) (*backends.Result, error) {
	rows, columns := c.g.Dims()
	a := mat.NewDense(rows, columns+rows+1, nil)
	a.Copy(c.g)
	for i := range rows {
		a.Set(i, columns+i, 1)
		a.Set(i, columns+rows, -1)
	}
	price := with.penalty * (1 + floats.Norm(c.cost, math.Inf(1)))
	cost := slices.Concat(c.cost, make([]float64, rows), []float64{price})
	basic, err := optimalBasis(ctx, cost, a, c.limit, with.perturbation)
	if err != nil {
		return nil, err
	}

	basis, basicCost := mat.NewDense(rows, rows, nil), mat.NewVecDense(rows, nil)
	for k, j := range basic {
		basis.SetCol(k, mat.Col(nil, j, a))
		basicCost.SetVec(k, cost[j])
	}
	var z, y mat.VecDense
	if err := cmp.Or(z.SolveVec(basis, mat.NewVecDense(rows, c.limit)), y.SolveVec(basis.T(), basicCost)); err != nil {
		return nil, err
	}
	result := &backends.Result{Status: backends.Optimal, X: c.origin, Duals: make([]float64, len(c.RowLower))}
	for k, j := range basic {
		if j < columns {
			result.X[c.moves[j].index] += c.moves[j].sign * z.AtVec(k)
		}
	}
	for r, side := range c.sides {
		if side.index < len(result.Duals) {
			result.Duals[side.index] += side.sign * y.AtVec(r)
		}
	}
	return result, nil
}

// optimalBasis takes the matrix [G I −1]. The first phase of lp.Simplex cannot be stopped,
// so it starts from the slacks and the last column, which relaxes every row at a high price.
// The limits are perturbed, since it cycles on ties; the basis is then what is not 0.
func optimalBasis(ctx context.Context, cost []float64, a *mat.Dense, limit []float64, perturbation float64) (basic []int, err error) {
	const readsPerColumn = 50
	tolerance := max(1e-9, 1e-15*floats.Max(cost))
	defer func() {
		if cause := recover(); cause != nil { // from stoppable, or from gonum at a singular basis
			err = fmt.Errorf("lp.Simplex stopped: %v", cause)
		}
	}()
	relaxer, random := len(cost)-1, rand.New(rand.NewPCG(1, 1))
	start, perturbed := make([]int, len(limit)), make([]float64, len(limit))
	for i, b := range limit {
		start[i], perturbed[i] = relaxer-len(limit)+i, b+perturbation*(1+math.Abs(b))*(1+random.Float64())
	}
	if worst := floats.MinIdx(perturbed); perturbed[worst] < 0 {
		start[worst] = relaxer
	}
	_, z, err := lp.Simplex(cost, &stoppable{a, ctx.Err, readsPerColumn * len(cost)}, perturbed, tolerance, start)
	switch {
	case err != nil:
		return nil, err
	case z[relaxer] > 0:
		return nil, lp.ErrInfeasible
	}
	return floats.Find(nil, func(x float64) bool { return x != 0 }, z, -1)
}

// stoppable is a matrix that panics when it is time to stop. lp.Simplex reads a column
// for each pivot, and offers no other way out of a long solve or a cycle.
type stoppable struct {
	mat.Matrix
	stopped   func() error
	readsLeft int
}

func (s *stoppable) At(i, j int) float64 {
	if i == 0 {
		if s.readsLeft--; s.readsLeft < 0 || s.stopped() != nil {
			panic("too many pivots")
		}
	}
	return s.Matrix.At(i, j)
}
