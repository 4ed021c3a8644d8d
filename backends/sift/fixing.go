package sift

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/pindown-opt/pindown/internal/base/parallel"
	"github.com/pindown-opt/pindown/internal/base/runsum"
	"github.com/pindown-opt/pindown/model"
)

// The error of a sample's duals falls with about the cube root of its size, so
// that unfixedFactor·n^(2/3) of the n columns are left unfixed, or unfixedPerRow
// for each row that is active in the sample if that is more.
const (
	unfixedFactor = 8
	unfixedPerRow = 400
)

// fixAndSift tentatively fixes every column whose reduced cost under the guessed
// duals is far from zero, and sifts the rest. If that fails, it fixes fewer.
func (s sifter) fixAndSift(ctx context.Context, p *model.Interval, guess []float64) (optimum, error) {
	f := fixing{Interval: p, x: make([]float64, len(p.Columns))}
	guessed, n := sparsify(guess), len(p.Columns)
	size := max(int(unfixedFactor*math.Pow(float64(n), 2.0/3)), unfixedPerRow*len(guessed.potential))
	for ; ctx.Err() == nil; size *= 2 {
		limit := estimateThreshold(n, size, func(j int) float64 {
			return math.Abs(guessed.reducedCost(guessed.project(p.Columns[j])))
		})
		if limit.below+limit.tied > n/2 {
			return s.sift(ctx, p, guess) // too few would be fixed to pay
		}
		f.fixBeyond(guessed, limit.value)
		solution, solved, err := s.siftUnfixed(ctx, &f, guess, limit.value)
		if solved || err != nil {
			return solution, err
		}
	}
	return optimum{}, errStopped
}

// siftUnfixed solves for the unfixed columns, and unfixes more for as long as the
// duals give a fixed one the wrong sign. It reports false if too many were fixed.
func (s sifter) siftUnfixed(ctx context.Context, f *fixing, guess []float64, limit float64) (_ optimum, solved bool, err error) {
	if model.FirstViolated(f.remainder.MaxSurplus()) >= 0 {
		return optimum{}, false, nil
	}
	for {
		solution, err := s.sift(ctx, f.remainder, guess)
		if err != nil {
			return optimum{}, false, err
		}
		candidates, anyWrong := f.priceFixed(sparsify(solution.y), limit)
		if !anyWrong {
			for n, j := range f.unfixed {
				f.x[j] = solution.x[n]
			}
			return optimum{f.x, solution.y}, true, nil
		}
		if len(candidates) >= len(f.unfixed) {
			return optimum{}, false, nil // the fixing has distorted the duals
		}
		f.unfix(candidates)
		guess = solution.y
	}
}

// fixing is a problem with most of its columns fixed at a bound.
type fixing struct {
	*model.Interval
	x         []float64       // NaN for an unfixed column
	remainder *model.Interval // the unfixed columns, and the demands left to them
	unfixed   []int32         // the index of each column of the remainder
}

// fixBeyond starts afresh. It fixes the columns whose absolute reduced cost
// exceeds the limit, each at the bound that the sign favours.
func (f *fixing) fixBeyond(duals sparseDuals, limit float64) {
	within := selectColumns(len(f.Columns), func(from, to int, selected []int32) (n int) {
		for j := from; j < to; j++ {
			reduced := duals.reducedCost(duals.project(f.Columns[j]))
			f.x[j] = float64(favouredBound(reduced, f.UpperOf(j)))
			selected[n] = int32(j) // before the test, which then needs no branch
			if math.Abs(reduced) <= limit {
				n++
			}
		}
		return n
	})
	demand := model.Surplus(f.Interval, f.x)
	for i := range demand {
		demand[i] = -demand[i]
	}
	f.remainder, f.unfixed = &model.Interval{Demand: demand}, nil
	f.unfix(within)
}

// unfix moves fixed columns to the remainder.
func (f *fixing) unfix(columns []int32) {
	r := f.remainder
	f.unfixed = append(f.unfixed, columns...)
	r.Columns = slices.Grow(r.Columns, len(columns))
	released := runsum.New[int64](len(f.Demand))
	for _, j := range columns {
		c := f.Columns[j]
		r.Columns = append(r.Columns, c)
		if f.Upper != nil {
			r.Upper = append(r.Upper, f.Upper[j])
		}
		released.Add(c.From, c.To, int64(f.x[j]))
		f.x[j] = math.NaN()
	}
	for i, supply := range released.Sums() {
		r.Demand[i] += supply
	}
}

// priceFixed reports whether any fixed column has a reduced cost of the wrong
// sign. It returns those, and the other fixed columns that are within the limit.
func (f *fixing) priceFixed(duals sparseDuals, limit float64) (candidates []int32, anyWrong bool) {
	var found atomic.Bool
	candidates = selectColumns(len(f.Columns), func(from, to int, selected []int32) (n int) {
		for j := from; j < to; j++ {
			reduced, x := duals.reducedCost(duals.project(f.Columns[j])), f.x[j]
			wrong := hasWrongSign(reduced, x, float64(f.UpperOf(j)))
			if wrong {
				found.Store(true)
			}
			fixedButClose := math.Abs(reduced) < limit && !math.IsNaN(x)
			if wrong || fixedButClose {
				selected[n] = int32(j)
				n++
			}
		}
		return n
	})
	return candidates, found.Load()
}

// selectColumns calls pick for blocks of the columns, in parallel, and joins the n
// indices that each call writes to selected. The pass is too short to be worth
// interrupting.
func selectColumns(columns int, pick func(from, to int, selected []int32) (n int)) []int32 {
	var scratch parallel.Scratch[int32]
	blocks, _ := parallel.Map(context.Background(), columns, func(from, to int) (selected []int32) {
		scratch.With(to-from, func(buffer []int32) {
			n := pick(from, to, buffer)
			selected = slices.Clone(buffer[:n])
		})
		return selected
	})
	return slices.Concat(blocks...)
}
