package sift

import (
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/parallel"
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
		open, columns := sc.split(ctx, near)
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
		switch wrong := sc.overturned(ctx, potentials(answer.y), columns); {
		case len(wrong) == 0:
			return optimum{sc.x, answer.y}, nil
		case len(wrong) < len(columns):
			sc.reopened = append(sc.reopened, wrong...)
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
	reopened []int32
}

// split sets the far columns in x, and returns the problem that the others leave.
func (sc *screening) split(ctx context.Context, near neighbourhood) (open *model.Interval, columns []int32) {
	columns = collect(ctx, len(sc.Columns), func(from, to int, open []int32) (n int) {
		for j := from; j < to; j++ {
			r := reducedCost(sc.Columns[j], sc.guess)
			sc.x[j] = float64(favoured(r, sc.UpperOf(j)))
			if open[n] = int32(j); math.Abs(r) <= near.radius {
				n++
			}
		}
		return n
	})
	if len(sc.reopened) > 0 {
		columns = append(columns, sc.reopened...)
		slices.Sort(columns)
		columns = slices.Compact(columns)
	}
	for _, j := range columns {
		sc.x[j] = 0
	}
	change := make([]int64, len(sc.Demand)+1)
	for j, c := range sc.Columns {
		change[c.From] += int64(sc.x[j])
		change[c.To] -= int64(sc.x[j])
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
func (sc *screening) overturned(ctx context.Context, potential []float64, open []int32) []int32 {
	return collect(ctx, len(sc.Columns), func(from, to int, wrong []int32) (n int) {
		for j := from; j < to; j++ {
			if misplaced(reducedCost(sc.Columns[j], potential), sc.x[j], float64(sc.UpperOf(j))) {
				if _, solved := slices.BinarySearch(open, int32(j)); !solved {
					wrong[n], n = int32(j), n+1
				}
			}
		}
		return n
	})
}

// collect joins the columns that pick writes for each block. It is one quick
// pass, and is finished even if the context ends.
func collect(ctx context.Context, columns int, pick func(from, to int, room []int32) int) []int32 {
	var scratch parallel.Scratch[int32]
	blocks, _ := parallel.Map(context.WithoutCancel(ctx), columns, func(from, to int) (picked []int32) {
		scratch.With(to-from, func(room []int32) { picked = slices.Clone(room[:pick(from, to, room)]) })
		return picked
	})
	return slices.Concat(blocks...)
}
