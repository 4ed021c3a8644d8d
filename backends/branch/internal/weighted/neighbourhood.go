package weighted

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pindown-opt/pindown/internal/base/radix"
)

const (
	// The number of columns in a neighbourhood adapts: it grows after one that
	// was searched to its end with neighbourhoodWork, and shrinks otherwise.
	firstNeighbourhoodSize = 40
	minNeighbourhoodSize   = 16
	neighbourhoodGrowth    = 1.05
	neighbourhoodShrinkage = 1.2
	neighbourhoodWork      = 8 << 20

	// improvementBonus is how many more neighbourhoods an improvement earns.
	improvementBonus = 8

	// Estimates of the work to set up a subproblem, in the search's unit.
	setupWork              = 100_000
	setupWorkPerColumn     = 4
	setupWorkPerRow        = 40
	setupWorkPerFreeColumn = 40

	// A neighbourhood is drawn from the columns within at least minRadius rows
	// of its centre, and from at most poolFactor times as many as it needs.
	minRadius  = 8
	poolFactor = 16
)

// searchNeighbourhoods is large-neighbourhood search (Shaw, "Using Constraint
// Programming and Local Search Methods to Solve Vehicle Routing Problems", 1998):
// it frees a few related columns of the incumbent at a time, and optimises them
// by branch and cut. It helps where so many rows are active that reduced-cost
// fixing leaves too many columns for an exact search.
func (s *solver) searchNeighbourhoods(ctx context.Context, work int64) {
	if !s.hasIncumbent() {
		return
	}
	overhead := int64(setupWork + setupWorkPerColumn*len(s.p.Columns) +
		setupWorkPerRow*len(s.p.Demand) + setupWorkPerFreeColumn*len(s.free))
	size := float64(firstNeighbourhoodSize)
	for work > 0 && int(size) < len(s.free) && !s.shouldStop(ctx) {
		outcome := s.searchSubproblem(ctx, s.incumbent, s.drawNeighbourhood(int(size)), neighbourhoodWork, 0)
		spent := outcome.work + overhead
		work -= spent
		if outcome.improved {
			work += improvementBonus * spent
		}
		if outcome.finished {
			size *= neighbourhoodGrowth
		} else {
			size = max(minNeighbourhoodSize, size/neighbourhoodShrinkage)
		}
	}
}

// drawNeighbourhood draws size free columns that start or end near a random row.
// It favours those of small reduced cost, and those in which the incumbent differs
// from the relaxation. It adds those that every better solution has to change.
func (s *solver) drawNeighbourhood(size int) (columns []int32) {
	centre := s.p.Columns[s.free[s.random.IntN(len(s.free))]].From
	radius := minRadius * math.Pow(float64(len(s.p.Demand)), s.random.Float64()) // log-uniform
	isNear := func(row int32) bool { return math.Abs(float64(row-centre)) <= radius }

	// Weighted sampling without replacement: each column draws an exponential key,
	// whose mean is the inverse of its weight, and the smallest keys win.
	var pool []radix.Entry
	rank := 0
	for _, j := range s.free {
		differs := s.incumbent.x[j] != s.roundedDown.x[j]
		if differs && s.domainOf(j).isFixed() {
			columns = append(columns, j)
			continue
		}
		if c := s.p.Columns[j]; !isNear(c.From) && !isNear(c.To) {
			continue
		}
		rank++
		meanKey := max(rank, size)
		if differs {
			meanKey = size / 2
		}
		if meanKey <= poolFactor*size {
			pool = append(pool, radix.Entry{Key: float64(meanKey) * s.random.ExpFloat64(), Ref: j})
		}
	}
	slices.SortFunc(pool, func(a, b radix.Entry) int { return cmp.Compare(a.Key, b.Key) })
	for _, e := range pool[:min(size, len(pool))] {
		columns = append(columns, e.Ref)
	}
	return columns
}
