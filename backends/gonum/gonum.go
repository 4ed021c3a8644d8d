// Package gonum solves linear programs in pure Go. It is pindown's own primal
// simplex method for bounded variables, with multiple pricing and
// suboptimisation, built on gonum's dense linear algebra.
//
// Each iteration prices every column, picks a few candidates to enter the basis,
// and moves to the best vertex that they can reach together. That subproblem has
// one row for each candidate, and gonum's lp.Simplex solves it. lp.Simplex is
// given no more than that, because it knows no bounds, factorises its basis anew
// in each iteration, and cannot be stopped.
package gonum

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

// The largest program that is taken. An iteration factorises a dense matrix of up to
// maxRows rows, which cannot be interrupted, and prices every column.
const (
	maxRows    = 600
	maxColumns = 10000
)

// New returns the backend. It refuses a program of more than 600 rows or
// 10,000 columns, not counting the empty ones.
func New() backends.Backend {
	info := backends.Info{
		Name:    "gonum",
		Summary: "a dense simplex method in pure Go, built on gonum, for small programs",
		Linear:  true,
		Duals:   true,
	}
	return driver.New(info,
		engine(settings{candidates: 12, scaled: true, primalTolerance: tolerance}),
		engine(settings{candidates: 4, primalTolerance: tolerance}),
		engine(settings{candidates: 4, primalTolerance: looseTolerance}))
}

type settings struct {
	candidates      int     // the most variables that enter the basis in one iteration
	primalTolerance float64 // how far a variable may lie outside its bounds
	scaled          bool    // whether rows and columns are equilibrated
}

func engine(with settings) driver.Engine {
	return func(ctx context.Context, p *driver.Problem) (*backends.Result, error) {
		if rows, columns := p.Dims(); rows > maxRows || columns > maxColumns {
			return nil, fmt.Errorf("%w: gonum takes at most %d rows and %d columns, and this has %d and %d",
				backends.ErrUnsupported, maxRows, maxColumns, rows, columns)
		}
		scale := driver.UnitScaling(p)
		if with.scaled {
			scale = driver.GeometricScaling(p)
		}
		result, err := newPrimal(scale.Apply(p), with).run(ctx)
		if err != nil {
			return nil, err
		}
		scale.Undo(result)
		return result, nil
	}
}
