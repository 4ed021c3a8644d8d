package sift

import (
	"context"
	"math"

	"github.com/pindown-opt/pindown/internal/base/runsum"
	"github.com/pindown-opt/pindown/model"
)

const (
	// A round frees at least freeFactor·n^freeExponent of the n columns. That
	// grows with each round, since many rounds are a sign of many ties.
	freeFactor   = 2
	freeExponent = 0.6
	freeGrowth   = 1.05

	// It frees at least so many for each unit by which a row's activity must change.
	freePerViolation = 16

	// The rows are searched in segments of at most one in so many of them.
	rowSegments = 8
)

// sift is the sifting loop. It starts from guessed duals, or from nil. Each round
// but the first adds a row or a column to the working set for good, so it ends.
func (s sifter) sift(ctx context.Context, p *model.Interval, guess []float64) (optimum, error) {
	w := newWorkingSet(p, guess)
	minSize := freeFactor * math.Pow(float64(len(p.Columns)), freeExponent)
	for size := 0; ctx.Err() == nil; w.round++ {
		newRows, maxChange := w.addViolatedRows()
		w.updateDuals()
		needed := freePerViolation * int(min(maxChange, int64(len(p.Columns))))
		size = max(int(minSize), needed, size/2)
		newColumns := w.chooseColumns(size)
		if w.round > 0 && newRows == 0 && newColumns == 0 {
			return w.optimum(), nil
		}
		for size < len(p.Columns) && !w.isFeasible() {
			size *= 2
			w.chooseColumns(size)
		}
		r, err := w.restrict(ctx)
		if err != nil {
			break
		}
		solution, err := s.solveDirectly(ctx, r.problem, w.y)
		if err != nil {
			return optimum{}, err
		}
		w.adopt(r, solution)
		minSize *= freeGrowth
	}
	return optimum{}, errStopped
}

// workingSet is some of a problem's rows and columns, and a solution that is
// optimal if only these count and can change.
type workingSet struct {
	*model.Interval
	round int

	x        []float64
	activity runsum.Differences[int64] // of all rows, at x

	rows    []int32   // in increasing order
	y       []float64 // their duals
	surplus []int64   // and their surplus at x
	duals   sparseDuals

	free      []int32 // the columns that the backend may change in this round
	permanent []bool  // a column that once had the wrong sign stays free
}

func newWorkingSet(p *model.Interval, guess []float64) *workingSet {
	w := &workingSet{
		Interval:  p,
		x:         make([]float64, len(p.Columns)),
		activity:  runsum.New[int64](len(p.Demand)),
		permanent: make([]bool, len(p.Columns)),
	}
	w.rows, w.y = positiveDuals(guess)
	w.updateDuals()
	for j, c := range p.Columns {
		reduced := w.duals.reducedCost(w.duals.project(c))
		if reduced == 0 {
			reduced = float64(jitter(j, 2) - 1) // half of the ties are taken
		}
		w.set(j, favouredBound(reduced, p.UpperOf(j)))
	}
	return w
}

func (w *workingSet) set(j int, x int64) {
	c := w.Columns[j]
	w.activity.Add(c.From, c.To, x-int64(w.x[j]))
	w.x[j] = float64(x)
}

func (w *workingSet) updateDuals() { w.duals = newSparseDuals(len(w.Demand), w.rows, w.y) }

// addViolatedRows adds the most violated row of each segment between the rows of
// the working set. It returns how many, and the most by which the activity of one
// of its rows has to change: to meet the demand, or, with a positive dual, to
// come down to it.
func (w *workingSet) addViolatedRows() (added int, maxChange int64) {
	oldRows, oldY := w.rows, w.y
	capacity := 2*len(oldRows) + rowSegments
	w.rows, w.y, w.surplus = make([]int32, 0, capacity), make([]float64, 0, capacity), w.surplus[:0]
	include := func(row int, y float64, surplus int64) {
		w.rows = append(w.rows, int32(row))
		w.y = append(w.y, y)
		w.surplus = append(w.surplus, surplus)
		maxChange = max(maxChange, -surplus)
		if y > 0 {
			maxChange = max(maxChange, surplus)
		}
	}

	var activity int64
	for i := 0; i < len(w.Demand); {
		end := min(len(w.Demand), i+len(w.Demand)/rowSegments+1)
		if len(oldRows) > 0 {
			end = min(end, int(oldRows[0]))
		}
		worstRow, leastSurplus := 0, int64(0)
		for ; i < end; i++ {
			activity += w.activity[i]
			if surplus := activity - w.Demand[i]; surplus < leastSurplus {
				worstRow, leastSurplus = i, surplus
			}
		}
		if leastSurplus < 0 {
			include(worstRow, 0, leastSurplus)
			added++
		}
		if len(oldRows) > 0 && int(oldRows[0]) == i {
			activity += w.activity[i]
			include(i, oldY[0], activity-w.Demand[i])
			oldRows, oldY = oldRows[1:], oldY[1:]
			i++
		}
	}
	return added, maxChange
}

// chooseColumns is the pricing step. It makes the columns whose reduced cost has
// the wrong sign permanent, and returns how many are new. It frees the permanent
// columns, and about size others: those with reduced costs nearest zero.
func (w *workingSet) chooseColumns(size int) (added int) {
	limit := estimateThreshold(len(w.Columns), size, func(j int) float64 {
		c := w.duals.project(w.Columns[j])
		if c.From == c.To { // it is in no row of the working set
			return math.Inf(1)
		}
		return math.Abs(w.duals.reducedCost(c))
	})
	// Of the columns that tie with the limit, each round draws its own share.
	tieShare := 1.0
	if limit.tied > 0 {
		tieShare = min(float64(size-limit.below+1)/float64(limit.tied+1), 1)
	}
	maxHash, salt := uint32(tieShare*math.MaxUint32), uint32(w.round)*roundHash
	isClose := func(j int, absReduced float64) bool {
		if absReduced == limit.value {
			return uint32(j)*indexHash+salt <= maxHash
		}
		return absReduced < limit.value
	}

	w.free = w.free[:0]
	for j, c := range w.Columns {
		c = w.duals.project(c)
		reduced := w.duals.reducedCost(c)
		if hasWrongSign(reduced, w.x[j], float64(w.UpperOf(j))) && !w.permanent[j] {
			w.permanent[j] = true
			added++
		}
		if w.permanent[j] || (isClose(j, math.Abs(reduced)) && c.From < c.To) {
			w.free = append(w.free, int32(j))
		}
	}
	return added
}

// slack returns the surplus of the working set's rows with every free column at
// its upper bound.
func (w *workingSet) slack() []int64 {
	unused := runsum.New[int64](len(w.rows))
	for _, j := range w.free {
		c := w.duals.project(w.Columns[j])
		unused.Add(c.From, c.To, w.UpperOf(int(j))-int64(w.x[j]))
	}
	slack := unused.Sums()
	for n := range slack {
		slack[n] += w.surplus[n]
	}
	return slack
}

// isFeasible reports whether the free columns can meet the working set's rows.
func (w *workingSet) isFeasible() bool { return model.FirstViolated(w.slack()) < 0 }

func (w *workingSet) optimum() optimum {
	y := make([]float64, len(w.Demand))
	for n, row := range w.rows {
		y[row] = w.y[n]
	}
	return optimum{w.x, y}
}
