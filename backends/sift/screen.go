package sift

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/model"
)

// screen lets guessed duals decide every column whose reduced cost is far from
// zero, and solves for the rest. It reopens whatever the true duals overturn.
func (s sifter) screen(ctx context.Context, p *model.Interval, guess []float64) (optimum, error) {
	sc := screening{Interval: p, guess: potentials(guess), x: make([]float64, len(p.Columns))}
	// The error of a sample's duals falls with about the cube root of its size.
	size := int(screenFactor * math.Pow(float64(len(p.Columns)), 2.0/3))
	for ctx.Err() == nil {
		near := nearest(len(p.Columns), size, func(j int) float64 { return math.Abs(reducedCost(p.Columns[j], sc.guess)) })
		if near.inside+near.on > len(p.Columns)/2 {
			return s.iterate(ctx, p, guess)
		}
		open, columns := sc.split(near)
		if shortRow(slacks(open)) >= 0 {
			size *= 2
			continue
		}
		answer, err := s.iterate(ctx, open, guess)
		if err != nil {
			return optimum{}, err
		}
		for n, j := range columns {
			sc.x[j] = answer.x[n]
		}
		switch wrong := sc.overturned(potentials(answer.y), columns); {
		case len(wrong) == 0:
			return optimum{sc.x, answer.y}, nil
		case len(wrong) < len(columns):
			sc.reopened = slices.Sorted(slices.Values(append(sc.reopened, wrong...)))
			size, guess = size+size/4, answer.y
		default: // the duals ran into the edge of the open columns, and mean little
			size *= 2
		}
	}
	return optimum{}, errStopped
}

type screening struct {
	*model.Interval
	guess    []float64 // potentials
	x        []float64
	reopened []int32 // in increasing order
}

// split sets the far columns in x, and returns the problem that the others leave.
func (sc *screening) split(near neighbourhood) (open *model.Interval, columns []int32) {
	change := make([]int64, len(sc.Demand)+1)
	columns = make([]int32, 0, (near.inside+near.on)*5/4+len(sc.reopened))
	reopened := append(slices.Clip(sc.reopened), -1)
	for j, c := range sc.Columns {
		r := reducedCost(c, sc.guess)
		if int32(j) == reopened[0] {
			reopened, r = reopened[1:], 0
		}
		if math.Abs(r) <= near.radius {
			columns = append(columns, int32(j))
			continue
		}
		x := favoured(r, sc.UpperOf(j))
		sc.x[j] = float64(x)
		change[c.From] += x
		change[c.To] -= x
	}

	open = &model.Interval{Demand: change[:len(sc.Demand)], Columns: make([]model.Column, len(columns))}
	var cover int64
	for i, demand := range sc.Demand {
		cover += change[i]
		open.Demand[i] = demand - cover
	}
	for n, j := range columns {
		open.Columns[n] = sc.Columns[j]
		if sc.Upper != nil {
			open.Upper = append(open.Upper, sc.Upper[j])
		}
	}
	return open, columns
}

// overturned returns the columns that were not open and are misplaced.
func (sc *screening) overturned(potential []float64, open []int32) (wrong []int32) {
	for j, c := range sc.Columns {
		if misplaced(reducedCost(c, potential), sc.x[j], float64(sc.UpperOf(j))) {
			if _, solved := slices.BinarySearch(open, int32(j)); !solved {
				wrong = append(wrong, int32(j))
			}
		}
	}
	return wrong
}
