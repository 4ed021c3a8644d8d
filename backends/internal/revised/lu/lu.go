// Package lu keeps a simplex basis B factorised as L·R⁻¹·U, where R is the row
// transformations of the updates since the last factorisation.
//
// The factorisation takes singletons first, and then pivots by Markowitz's rule with a
// threshold (Suhl and Suhl, 1990). An update is Forrest and Tomlin's (1972). A solve
// whose result should be sparse visits only its nonzeros (Gilbert and Peierls, 1988;
// Hall and McKinnon, 2005).
//
// Each column of B goes by the row that it pivots on, so no solve permutes anything.
package lu

import "slices"

// Factors are those of one square matrix. The zero value is ready for Factorize.
type Factors struct {
	// MayInvert lets a small matrix be kept as its inverse instead.
	MayInvert bool
	inverse   inverse

	lower, upper triangle
	diagonal     []float64 // of U; L has ones

	etas       []rowEta
	etaEntries []Entry

	// What the last column and row had become between L and U; an update needs both.
	spike, partialRow []Entry

	buildWork, growth, extraWork int

	search      search
	elimination elimination
}

// triangle is a matrix without its diagonal, stored both ways. It is triangular once
// its rows and columns are put in order.
type triangle struct {
	columns, rows [][]Entry
	order         []int32 // has a hole where an update has moved a pivot to the end
	place         []int32 // of each pivot in order
}

const hole = -1

// rowEta subtracts from one row the multiples of others in etaEntries[from:to].
type rowEta struct {
	row      int32
	from, to int
}

// Updates returns how many there have been since the last factorisation.
func (f *Factors) Updates() int { return len(f.etas) + f.inverse.updates }

func (f *Factors) isInverted() bool { return len(f.inverse.values) > 0 }

// IsWorn reports whether the updates have slowed the solves by more than a new
// factorisation would cost, given what else that entails, counted in entries.
func (f *Factors) IsWorn(otherWork int) bool {
	const fewest, most, mostInverted = 20, 1000, 100
	if f.isInverted() {
		return f.Updates() >= mostInverted
	}
	return f.Updates() >= most || (f.Updates() >= fewest && f.extraWork > f.buildWork+otherWork)
}

// Solve replaces v by B⁻¹v.
func (f *Factors) Solve(v *Vector) {
	if f.isInverted() {
		f.inverse.solve(v, f.inverse.result)
		return
	}
	f.solveLower(v)
	f.solveUpper(v)
}

// SolveEntering is Solve for the column that the next Update brings in.
func (f *Factors) SolveEntering(v *Vector) {
	if f.isInverted() {
		f.inverse.solve(v, f.inverse.spike)
		return
	}
	f.solveLower(v)
	f.spike = v.appendTo(f.spike[:0])
	f.solveUpper(v)
}

func (f *Factors) solveLower(v *Vector) {
	f.search.substitute(v, f.lower.columns, f.lower.order, forwards, nil)
	for _, eta := range f.etas {
		if sum := v.Dot(f.etaEntries[eta.from:eta.to]); sum != 0 {
			v.Add(eta.row, -sum)
		}
	}
}

func (f *Factors) solveUpper(v *Vector) {
	f.search.substitute(v, f.upper.columns, f.upper.order, backwards, f.diagonal)
	v.noteDensity()
}

// SolveTransposed replaces v by B⁻ᵀv.
func (f *Factors) SolveTransposed(v *Vector) {
	if f.isInverted() {
		f.inverse.solveTransposed(v)
		return
	}
	f.search.substitute(v, f.upper.rows, f.upper.order, forwards, f.diagonal)
	f.solveLowerTransposed(v)
}

// InverseRow sets v to a row of B⁻¹. The next Update may replace that row's column.
func (f *Factors) InverseRow(row int32, v *Vector) {
	v.Reset(len(f.elimination.rowOf))
	v.Add(row, 1)
	if f.isInverted() {
		f.inverse.solveTransposed(v)
		return
	}
	f.search.substitute(v, f.upper.rows, f.upper.order, forwards, f.diagonal)
	f.partialRow = v.appendTo(f.partialRow[:0])
	f.solveLowerTransposed(v)
}

func (f *Factors) solveLowerTransposed(v *Vector) {
	for _, eta := range slices.Backward(f.etas) {
		if x := v.Values[eta.row]; x != 0 {
			v.AddMultiple(-x, f.etaEntries[eta.from:eta.to])
		}
	}
	f.search.substitute(v, f.lower.rows, f.lower.order, backwards, nil)
	v.noteDensity()
}

func (v *Vector) noteDensity() {
	v.density += 0.05 * (float64(len(v.Index))/float64(max(len(v.Values), 1)) - v.density)
}

// Update replaces the column of the row last given to InverseRow by the one last given
// to SolveEntering. The pivot is that solve's result in this row.
//
// The new column goes last in U. The row is then cleared by multiples of the rows
// after it, which the row of U⁻¹ holds.
func (f *Factors) Update(row int32, pivot float64) {
	if f.isInverted() {
		f.inverse.update(row)
		return
	}
	u := &f.upper
	for _, e := range u.columns[row] {
		u.rows[e.Index] = without(u.rows[e.Index], row)
	}
	for _, e := range u.rows[row] {
		u.columns[e.Index] = without(u.columns[e.Index], row)
	}
	u.columns[row], u.rows[row] = u.columns[row][:0], u.rows[row][:0]
	for _, e := range f.spike {
		if e.Index != row {
			u.columns[row] = append(u.columns[row], e)
			u.rows[e.Index] = append(u.rows[e.Index], Entry{row, e.Value})
		}
	}
	u.order[u.place[row]], u.place[row] = hole, int32(len(u.order))
	u.order = append(u.order, row)

	from := len(f.etaEntries)
	for _, e := range f.partialRow {
		if e.Index != row {
			f.etaEntries = append(f.etaEntries, Entry{e.Index, -e.Value * f.diagonal[row]})
		}
	}
	f.etas = append(f.etas, rowEta{row, from, len(f.etaEntries)})
	f.diagonal[row] *= pivot

	f.growth += 4 + len(f.spike)/2 + len(f.partialRow)
	f.extraWork += 2 * f.growth
}

// without removes the entry with an index, which must be there.
func without(entries []Entry, index int32) []Entry {
	last := len(entries) - 1
	at := last
	for entries[at].Index != index {
		at--
	}
	entries[at] = entries[last]
	return entries[:last]
}
