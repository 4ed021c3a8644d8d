// Package prove solves a linear or mixed-integer program exactly, and writes the proof in the
// VIPR format of Cheung, Gleixner and Steffy (2017).
//
// It is a depth-first branch and bound. Floating point chooses the branches and suggests the
// multipliers, but every bound that is tightened and every node that is closed is a derivation
// in fractions. It has no cuts and no heuristics, and so is meant to start from the optimum
// that another solver claims. Its proofs are only claims too, until package integrality has
// verified them.
package prove

import (
	"context"
	"fmt"
	"math/big"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/internal/base/effort"
	"github.com/pindown-opt/pindown/model"
)

// Proof shows that a program is infeasible, that X is optimal, or that it is unbounded.
type Proof struct {
	X   []*big.Rat // nil if the program is infeasible
	Ray []*big.Rat // nil unless the objective improves from X without end, in this direction

	p          *model.Linear
	given      []*fact // the bounds of the variables, and then those of the rows
	bounds     int     // how many of them are the variables'
	conclusion *fact
}

// Solve proves the optimum of a valid program. The integers of start, which may be nil, are
// tried first. It fails with [backends.ErrFailed] after so many steps of package effort, of a
// few nanoseconds each, or if the proof outgrows its memory.
func Solve(ctx context.Context, p *model.Linear, start []float64, steps int64) (*Proof, error) {
	limit := effort.New(ctx, steps)
	s := newSearch(ctx, p, limit)
	conclusion := s.run(start)
	ray := s.ray
	if ray != nil { // the relaxation is unbounded, and so is the program if it has any solution
		s = newSearch(ctx, p.Feasibility(), limit)
		conclusion = s.run(start)
	}
	switch {
	case conclusion != nil && s.best == nil:
		ray = nil
	case conclusion != nil:
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limit.Exceeded():
		return nil, fmt.Errorf("%w: the exact proof takes more than %d steps", backends.ErrFailed, steps)
	case s.kept > maxKept:
		return nil, fmt.Errorf("%w: the exact proof takes more than %d MiB", backends.ErrFailed, maxKept>>20)
	default:
		return nil, fmt.Errorf("%w: the exact proof branches without end; give the integer variables bounds", backends.ErrFailed)
	}
	return &Proof{X: s.best, Ray: ray, p: p, given: s.given, bounds: s.givenBounds, conclusion: conclusion}, nil
}
