package lu

import (
	"math"
	"slices"
)

// nucleus is the scratch space for what is left after the singletons.
type nucleus struct {
	columnsByCount, rowsByCount buckets

	largest     []float64 // the magnitude in each active column
	multipliers []float64 // of the pivot's column, by row
	touched     []int32   // for each row, the last step of an elimination that met it
	step        int32
}

// buckets keeps rows, or columns, in a linked list for each number of entries.
type buckets struct{ first, next, previous []int32 }

const none = -1

func (b *buckets) reset(size int) {
	b.first, b.next, b.previous = filled(b.first, size+1, none), filled(b.next, size, none), filled(b.previous, size, none)
}

func (b *buckets) add(line int32, count int) {
	b.next[line], b.previous[line] = b.first[count], none
	if b.first[count] != none {
		b.previous[b.first[count]] = line
	}
	b.first[count] = line
}

func (b *buckets) remove(line int32, count int) {
	if b.previous[line] == none {
		b.first[count] = b.next[line]
	} else {
		b.next[b.previous[line]] = b.next[line]
	}
	if b.next[line] != none {
		b.previous[b.next[line]] = b.previous[line]
	}
}

// eliminateNucleus is Gaussian elimination, until no entry is fit to be a pivot.
func (f *Factors) eliminateNucleus(columns [][]Entry, threshold float64) {
	e := &f.elimination
	e.loadNucleus(columns)
	for active := len(columns) - len(f.lower.order); active > 0; active-- {
		row, column := e.choosePivot(threshold, active)
		if row == none {
			return
		}
		f.eliminate(row, column)
	}
}

func (e *elimination) loadNucleus(columns [][]Entry) {
	size := len(columns)
	e.columnsByCount.reset(size)
	e.rowsByCount.reset(size)
	e.largest, e.multipliers, e.touched = filled(e.largest, size, 0), filled(e.multipliers, size, 0), filled(e.touched, size, 0)
	e.rows, e.step = emptied(e.rows, size), 0
	for j, column := range columns {
		if e.rowOf[j] != Dependent {
			continue
		}
		for _, entry := range column {
			if e.hasPivot[entry.Index] {
				e.upper[j] = append(e.upper[j], entry)
				continue
			}
			e.columns[j] = append(e.columns[j], entry)
			e.rows[entry.Index] = append(e.rows[entry.Index], int32(j))
			e.largest[j] = max(e.largest[j], math.Abs(entry.Value))
		}
		e.columnsByCount.add(int32(j), len(e.columns[j]))
	}
	for i, row := range e.rows {
		if !e.hasPivot[i] {
			e.rowsByCount.add(int32(i), len(row))
		}
	}
}

// choosePivot looks through the shortest columns and rows for the entry that can cause
// the least fill, and settles for the best in the first few that have any (Zlatev, 1980).
func (e *elimination) choosePivot(threshold float64, active int) (row, column int32) {
	const linesSearched = 4
	row, column = none, none
	leastFill, searched := math.MaxInt, 0
	consider := func(i, j int32, value float64) {
		if math.Abs(value) >= max(threshold*e.largest[j], leastPivot) {
			row, column, leastFill = i, j, e.fill(i, j)
		}
	}
	for count := 1; count <= active; count++ {
		isDone := func() bool {
			searched++
			return row != none && (searched >= linesSearched || leastFill <= (count-1)*(count-1))
		}
		for j := e.columnsByCount.first[count]; j != none; j = e.columnsByCount.next[j] {
			for _, entry := range e.columns[j] {
				if e.fill(entry.Index, j) < leastFill {
					consider(entry.Index, j, entry.Value)
				}
			}
			if isDone() {
				return row, column
			}
		}
		for i := e.rowsByCount.first[count]; i != none; i = e.rowsByCount.next[i] {
			for _, j := range e.rows[i] {
				if e.fill(i, j) < leastFill {
					consider(i, j, valueAt(e.columns[j], i))
				}
			}
			if isDone() {
				return row, column
			}
		}
	}
	return row, column
}

// fill is Markowitz's count: the most entries that a pivot can add.
func (e *elimination) fill(row, column int32) int {
	return (len(e.rows[row]) - 1) * (len(e.columns[column]) - 1)
}

func (f *Factors) eliminate(row, column int32) {
	e := &f.elimination
	e.columnsByCount.remove(column, len(e.columns[column]))
	for _, entry := range e.columns[column] {
		e.rowsByCount.remove(entry.Index, len(e.rows[entry.Index]))
		e.dropFromRow(entry.Index, column)
	}
	f.pivot(row, column, valueAt(e.columns[column], row), e.columns[column])

	multipliers := f.lower.columns[row]
	for _, m := range multipliers {
		e.multipliers[m.Index] = m.Value
	}
	for _, j := range e.rows[row] {
		e.columnsByCount.remove(j, len(e.columns[j]))
		e.subtract(j, row, multipliers)
		e.columnsByCount.add(j, len(e.columns[j]))
		f.buildWork += 3 * (len(e.columns[j]) + len(multipliers))
	}
	for _, m := range multipliers {
		e.multipliers[m.Index] = 0
		e.rowsByCount.add(m.Index, len(e.rows[m.Index]))
	}
}

// subtract moves column j's entry in the pivot's row to U, and subtracts that multiple of the multipliers.
func (e *elimination) subtract(j, row int32, multipliers []Entry) {
	factor := valueAt(e.columns[j], row)
	e.upper[j] = append(e.upper[j], Entry{row, factor})
	e.step++
	kept, largest := e.columns[j][:0], 0.0
	for _, entry := range e.columns[j] {
		if entry.Index == row {
			continue
		}
		e.touched[entry.Index] = e.step
		if m := e.multipliers[entry.Index]; m != 0 {
			if entry.Value -= factor * m; math.Abs(entry.Value) <= negligible {
				e.dropFromRow(entry.Index, j)
				continue
			}
		}
		kept = append(kept, entry)
		if size := math.Abs(entry.Value); size > largest {
			largest = size
		}
	}
	for _, m := range multipliers {
		if value := -factor * m.Value; e.touched[m.Index] != e.step && math.Abs(value) > negligible {
			kept, largest = append(kept, Entry{m.Index, value}), max(largest, math.Abs(value))
			e.rows[m.Index] = append(e.rows[m.Index], j)
		}
	}
	e.columns[j], e.largest[j] = kept, largest
}

func (e *elimination) dropFromRow(i, j int32) {
	row := e.rows[i]
	row[slices.Index(row, j)] = row[len(row)-1]
	e.rows[i] = row[:len(row)-1]
}
