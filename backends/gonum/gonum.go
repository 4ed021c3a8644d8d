// Package gonum solves linear programs in pure Go, with gonum's simplex method.
//
// That method is dense, knows no bounds, and factorises its basis anew in each
// iteration, so it is handed only small pieces. The package keeps a vertex of
// the whole program, and in each round has [lp.Simplex] find the best vertex that
// can be reached by releasing a few of the variables that rest on their bounds.
// This is the simplex method with multiple pricing and suboptimisation.
package gonum

import (
	"context"
	"fmt"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

// The largest program that is taken. A round factorises a dense matrix of up to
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
		Summary: "gonum's dense simplex method, in pure Go, for small programs",
		Linear:  true,
		Duals:   true,
	}
	return driver.New(info, engine(settings{block: 12, scaled: true}), engine(settings{block: 4}))
}

type settings struct {
	block  int  // the most variables released in a round
	scaled bool // whether rows and columns are equilibrated
}

func engine(with settings) driver.Engine {
	return func(ctx context.Context, p *driver.Problem) (*backends.Result, error) {
		if rows, columns := p.Dims(); rows > maxRows || columns > maxColumns {
			return nil, fmt.Errorf("%w: gonum takes at most %d rows and %d columns, and this has %d and %d; use clp, cbc or lpsolve, or flow for an interval problem",
				backends.ErrUnsupported, maxRows, maxColumns, rows, columns)
		}
		scale := unitScaling(p)
		if with.scaled {
			scale.equilibrate(p)
		}
		result, err := newSearch(scale.apply(p), with.block).run(ctx)
		if err != nil {
			return nil, err
		}
		scale.undo(result)
		return result, nil
	}
}
