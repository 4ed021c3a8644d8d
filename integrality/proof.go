package integrality

import "slices"

// Proof says whether a matrix is totally unimodular, that is, whether every
// square submatrix has the determinant 0 or ±1, and holds the evidence.
type Proof struct {
	Verdict Verdict
	Reason  string // one line for a person

	// For Yes: once these lines are removed, in this order, all remaining
	// nonzeros lie in the blocks, which share no line.
	Removed []Removal
	Blocks  []Block

	// For No.
	Witness *Minor
}

// Minor is a square submatrix, with its lines in increasing order.
type Minor struct {
	Rows, Columns []int
	Determinant   float64 // exact
}

// Removal is a row or column that has at most one nonzero left, or that repeats
// another up to sign.
type Removal struct {
	Column bool
	Index  int
	Twin   int // the line that it repeats, or −1
}

// Block is a submatrix that has a known form once some of its lines are negated.
type Block struct {
	Form                        Form
	Rows, Columns               []int // in the order that shows the form
	NegatedRows, NegatedColumns []int
}

// Form is a reason for a matrix to be totally unimodular.
type Form string

// The forms. In a two-colouring the negated lines are one colour, and leave at
// most one +1 and one −1 in each line that crosses them.
const (
	ColumnRuns    Form = "consecutive ones in each column"
	RowRuns       Form = "consecutive ones in each row"
	RowColours    Form = "at most two ±1 in each column, and a two-colouring of the rows"
	ColumnColours Form = "at most two ±1 in each row, and a two-colouring of the columns"
	Exhausted     Form = "every square submatrix was tried"
)

// The forms by the axis whose lines are ordered or coloured.
var (
	runForms    = [2]Form{ColumnRuns, RowRuns}
	colourForms = [2]Form{RowColours, ColumnColours}
)

// confirms checks the evidence for Yes against the whole matrix, in linear
// time, using nothing that the searches worked out. An exhausted block has no
// shorter evidence than its search.
func (m *signMatrix) confirms(proof Proof) bool {
	gone := newPerLine[bool](m)
	var entries, others []signed
	for _, r := range proof.Removed {
		l := line{rowAxis, int32(r.Index)}
		if r.Column {
			l.axis = columnAxis
		}
		*gone.of(l) = true
		entries = m.remainder(l, gone, entries)
		if twin := (line{l.axis, int32(r.Twin)}); r.Twin != none {
			if others = m.remainder(twin, gone, others); *gone.of(twin) || !slices.Equal(entries, others) {
				return false
			}
		} else if len(entries) > 1 {
			return false
		}
	}

	seats := newPerLine[seat](m)
	for b, block := range proof.Blocks {
		for a, indices := range [2][]int{block.Rows, block.Columns} {
			for k, index := range indices {
				if gone[a][index] || seats[a][index].sign != 0 {
					return false
				}
				seats[a][index] = seat{int32(b), int32(k), 1}
			}
		}
		for a, indices := range [2][]int{block.NegatedRows, block.NegatedColumns} {
			for _, index := range indices {
				seats[a][index].sign *= -1
			}
		}
	}
	for l := range m.all() {
		if s := seats.of(l); !*gone.of(l) && (s.sign == 0 || !m.fits(l, proof.Blocks[s.block].Form, seats, gone)) {
			return false
		}
	}
	return true
}

// seat is a line's place in a block. Its sign is 0 if it has none.
type seat struct {
	block, position int32
	sign            int8
}

// fits reports whether a line stays in its block, and has the block's form.
func (m *signMatrix) fits(l line, form Form, seats perLine[seat], gone perLine[bool]) bool {
	own, across := *seats.of(l), l.axis.other()
	var plus, minus int32
	first, last := int32(len(seats[across])), int32(none)
	for _, e := range m.at(l) {
		s := seats[across][e.index]
		switch {
		case gone[across][e.index]:
			continue
		case s.block != own.block:
			return false
		case e.sign*s.sign*own.sign > 0:
			plus++
		default:
			minus++
		}
		first, last = min(first, s.position), max(last, s.position)
	}
	switch form {
	case runForms[across]:
		return minus == 0 && (plus == 0 || plus == last-first+1)
	case colourForms[across]:
		return plus <= 1 && minus <= 1
	}
	return true
}
