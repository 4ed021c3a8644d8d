package lu

import (
	"math"
	"slices"
)

// Dependent marks a column that has no pivot, since the others span it.
const Dependent = -1

// leastPivot is the magnitude below which an entry cannot be told from a rounding error.
const leastPivot = 1e-11

// elimination is the state of a factorisation. The active part of the matrix is what
// has no pivot yet, in either its row or its column.
type elimination struct {
	rowOf    []int32 // of each column's pivot
	hasPivot []bool  // of each row

	columns [][]Entry // the active entries, once the singletons are gone
	rows    [][]int32 // the active columns of each row
	upper   [][]Entry // each column's entries in rows that have a pivot

	counts  []int32 // of active entries, in each column and then in each row
	waiting []int32

	nucleus
}

// Factorize takes as many columns as there are rows, and returns the row of each one's
// pivot; the result is valid until the next call. If some are [Dependent], the factors
// are those of the matrix with a unit column for each row that is left without a pivot.
//
// A pivot is at least threshold times the largest entry in its column.
func (f *Factors) Factorize(columns [][]Entry, threshold float64) (rowOf []int32) {
	if f.MayInvert && 0 < len(columns) && len(columns) <= maxInverse {
		f.etas = nil
		return f.invert(columns)
	}
	f.inverse = inverse{}
	f.reset(len(columns))
	e := &f.elimination
	for j, column := range columns {
		e.counts[j] = int32(len(column))
		for _, entry := range column {
			e.rows[entry.Index] = append(e.rows[entry.Index], int32(j))
		}
	}
	f.takeColumnSingletons(columns)
	f.takeRowSingletons(columns)
	if len(f.lower.order) < len(columns) {
		f.eliminateNucleus(columns, threshold)
	}
	for i, hasPivot := range e.hasPivot {
		if !hasPivot {
			f.lower.order, f.diagonal[i] = append(f.lower.order, int32(i)), 1
		}
	}
	f.upper.order = append(f.upper.order, f.lower.order...)
	for place, pivot := range f.upper.order {
		f.upper.place[pivot] = int32(place)
	}
	const workPerEntry = 20 // against that of an entry in a solve
	f.buildWork += workPerEntry * (len(columns) + f.lower.fillRows() + f.upper.fillRows())
	return e.rowOf
}

func (f *Factors) reset(size int) {
	for _, t := range [...]*triangle{&f.lower, &f.upper} {
		t.columns, t.rows, t.order = emptied(t.columns, size), emptied(t.rows, size), t.order[:0]
	}
	f.upper.place, f.diagonal, f.search.visited = filled(f.upper.place, size, 0), filled(f.diagonal, size, 0), filled(f.search.visited, size, false)
	f.etas, f.etaEntries = f.etas[:0], f.etaEntries[:0]
	f.buildWork, f.growth, f.extraWork = 0, 0, 0

	e := &f.elimination
	e.rowOf, e.hasPivot, e.counts = filled(e.rowOf, size, Dependent), filled(e.hasPivot, size, false), filled(e.counts, 2*size, 0)
	e.columns, e.rows, e.upper = emptied(e.columns, size), emptied(e.rows, size), emptied(e.upper, size)
}

// emptied returns so many empty lists, which keep the memory that they had.
func emptied[T any](lists [][]T, size int) [][]T {
	lists = slices.Grow(lists[:0], size)[:size]
	for i := range lists {
		lists[i] = lists[i][:0]
	}
	return lists
}

func filled[T any](list []T, size int, with T) []T {
	list = slices.Grow(list[:0], size)[:size]
	for i := range list {
		list[i] = with
	}
	return list
}

// fillRows copies the columns into the rows, and returns the number of entries.
func (t *triangle) fillRows() (entries int) {
	for j, column := range t.columns {
		for _, e := range column {
			t.rows[e.Index] = append(t.rows[e.Index], Entry{int32(j), e.Value})
		}
		entries += len(column)
	}
	return entries
}

// pivot records one. The column's entries go to U if their rows have pivots, and else to L.
func (f *Factors) pivot(row, column int32, value float64, entries []Entry) {
	e := &f.elimination
	upper, lower := f.upper.columns[row], f.lower.columns[row]
	upper = append(upper, e.upper[column]...)
	for _, entry := range entries {
		switch {
		case e.hasPivot[entry.Index]:
			upper = append(upper, entry)
		case entry.Index != row:
			lower = append(lower, Entry{entry.Index, entry.Value / value})
		}
	}
	f.upper.columns[row], f.lower.columns[row], f.diagonal[row] = upper, lower, value
	f.lower.order = append(f.lower.order, row)
	e.rowOf[column], e.hasPivot[row] = row, true
}

// takeColumnSingletons pivots on columns with one active entry, which needs no arithmetic.
func (f *Factors) takeColumnSingletons(columns [][]Entry) {
	e := &f.elimination
	waiting := e.waiting[:0]
	for j := range columns {
		if e.counts[j] == 1 {
			waiting = append(waiting, int32(j))
		}
	}
	for next := 0; next < len(waiting); next++ {
		j := waiting[next]
		at := slices.IndexFunc(columns[j], func(entry Entry) bool { return !e.hasPivot[entry.Index] })
		if at < 0 || math.Abs(columns[j][at].Value) < leastPivot {
			continue
		}
		entry := columns[j][at]
		f.pivot(entry.Index, j, entry.Value, columns[j])
		for _, other := range e.rows[entry.Index] {
			if e.counts[other]--; e.counts[other] == 1 {
				waiting = append(waiting, other)
			}
		}
	}
	e.waiting = waiting
}

// takeRowSingletons pivots on rows with one active entry, which changes no other column.
func (f *Factors) takeRowSingletons(columns [][]Entry) {
	e := &f.elimination
	counts, waiting := e.counts[len(columns):], e.waiting[:0]
	for i, row := range e.rows {
		if counts[i] = int32(len(row)); counts[i] == 1 && !e.hasPivot[i] {
			waiting = append(waiting, int32(i))
		}
	}
	for next := 0; next < len(waiting); next++ {
		i := waiting[next]
		at := slices.IndexFunc(e.rows[i], func(j int32) bool { return e.rowOf[j] == Dependent })
		if at < 0 {
			continue
		}
		j := e.rows[i][at]
		value := valueAt(columns[j], i)
		if math.Abs(value) < leastPivot {
			continue
		}
		f.pivot(i, j, value, columns[j])
		for _, entry := range f.lower.columns[i] {
			if counts[entry.Index]--; counts[entry.Index] == 1 {
				waiting = append(waiting, entry.Index)
			}
		}
	}
	e.waiting = waiting
}

// valueAt returns that of an entry, which must be there.
func valueAt(entries []Entry, index int32) float64 {
	at := 0
	for entries[at].Index != index {
		at++
	}
	return entries[at].Value
}
