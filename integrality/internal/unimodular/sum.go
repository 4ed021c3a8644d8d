package unimodular

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// separation is a matrix with its lines on two sides. After a pivot, if one is
// needed, the nonzeros between the sides form at most two blocks of rank 1:
//
//	⎡ A   a·b ⎤
//	⎣ d·c  B  ⎦
//
// In a 3-separation of a matrix that has no 2-separation, the matrix is totally
// unimodular exactly if, for the right ε = ±1, both of these parts are:
//
//	⎡ A  a  a ⎤     ⎡ B  d  d ⎤
//	⎣ c  0  ε ⎦     ⎣ b  0  ε ⎦
//
// In a 2-separation d·c is zero, and the parts are A with a, and B with b. The
// lines that a part gains are its markers.
type separation struct {
	*search
	m     *ternary.Matrix
	sides perLine[int]
	sum   Sum

	// markers has a and d in the rows, and c and b in the columns.
	markers perLine[int8]

	// standIns are lines that can stand in for the markers: a violator within a
	// part is one of the matrix once they replace its markers.
	standIns Lines
}

// decideSum decides a matrix by the parts of a separation.
func (s *search) decideSum(m *ternary.Matrix, sides perLine[int], kind separationKind) (*Block, Lines) {
	sep := &separation{search: s, m: m, sides: sides, markers: newPerLine[int8](m)}
	sep.sum.Pivot = [2]int32{none, none}
	form := TwoSum
	var pivot Lines
	if kind == threeSeparation {
		form = ThreeSum
		var violator Lines
		pivot, violator = sep.balance()
		if !violator.IsEmpty() {
			return nil, violator
		}
	}
	if violator := sep.decideParts(form); !violator.IsEmpty() {
		return nil, union(violator, pivot) // with its pivot, a submatrix can pivot back
	}
	if s.limit.Exceeded() {
		return nil, Lines{}
	}
	return &Block{Form: form, Lines: allLines(m), Sum: &sep.sum}, Lines{}
}

// firstCrossing returns a nonzero in a row of one side and a column of the other.
// The row is none if there is none.
func (s *separation) firstCrossing(rowSide int) (row int32, entry ternary.Entry) {
	for i, entries := range s.m.Lines[ternary.Row] {
		if s.sides[ternary.Row][i] != rowSide {
			continue
		}
		for _, e := range entries {
			if s.sides[ternary.Column][e.Index] != rowSide {
				return int32(i), e
			}
		}
	}
	return none, ternary.Entry{}
}

// balance pivots if one block between the sides has rank 2 and the other is zero.
// The pivot's row and column change sides, and both blocks then have rank 1.
func (s *separation) balance() (pivot, violator Lines) {
	for side := range 2 {
		if i, _ := s.firstCrossing(1 - side); i != none {
			continue
		}
		i, e := s.firstCrossing(side)
		s.sum.Pivot = [2]int32{i, e.Index}
		s.sides[ternary.Row][i] = 1 - side
		s.sides[ternary.Column][e.Index] = side
		s.m, violator = pivoted(s.m, i, e)
		return Lines{{i}, {e.Index}}, violator
	}
	return Lines{}, Lines{}
}

// pivoted returns the matrix after a pivot on an entry p of row r. It negates p,
// keeps the rest of p's row and column, and subtracts their product, times p, from
// everything else. If an entry becomes ±2, it returns the 2 by 2 violator.
func pivoted(m *ternary.Matrix, r int32, p ternary.Entry) (*ternary.Matrix, Lines) {
	pivotRow := m.Lines[ternary.Row][r]
	rows := slices.Clone(m.Lines[ternary.Row])
	dense := make([]int8, m.Count(ternary.Column))
	for _, below := range m.Lines[ternary.Column][p.Index] {
		i := below.Index
		for _, e := range rows[i] {
			dense[e.Index] = e.Sign
		}
		for _, e := range pivotRow {
			switch {
			case i == r && e.Index == p.Index:
				dense[e.Index] = -p.Sign
			case i != r && e.Index != p.Index:
				dense[e.Index] -= p.Sign * below.Sign * e.Sign
			}
		}
		var row []ternary.Entry
		for _, e := range slices.Concat(rows[i], pivotRow) {
			switch dense[e.Index] {
			case 1, -1:
				row = append(row, ternary.Entry{Index: e.Index, Sign: dense[e.Index]})
			case 2, -2:
				return nil, Lines{{r, i}, {p.Index, e.Index}}
			}
			dense[e.Index] = 0
		}
		rows[i] = row
	}
	return ternary.New(rows, len(dense)), Lines{}
}

// decideParts fills in the sum, or returns a violator.
func (s *separation) decideParts(form Form) Lines {
	for _, axis := range ternary.Axes {
		for index, side := range s.sides[axis] {
			lines := &s.sum.Parts[side].Lines
			lines[axis] = append(lines[axis], int32(index))
		}
	}
	for side := range 2 {
		violator := s.factor(side)
		if !violator.IsEmpty() {
			return violator
		}
	}
	from := partOfTwoSum
	if form == ThreeSum {
		from = partOfThreeSum
		if violator := s.findSign(); !violator.IsEmpty() {
			return violator
		}
	}
	parts := []*Part{&s.sum.Parts[0], &s.sum.Parts[1]}
	if parts[1].Lines.count() < parts[0].Lines.count() {
		slices.Reverse(parts) // the smaller is the sooner refuted
	}
	for _, part := range parts {
		decomposition, violator := s.decompose(s.matrixOf(part), from)
		if decomposition == nil {
			return s.lift(part, violator)
		}
		part.Decomposition = *decomposition
	}
	return Lines{}
}

// factor writes the block of one side's rows and the other's columns as a column
// times a row. Its support is a rectangle; if its signs do not factor, it holds a
// 2 by 2 violator.
func (s *separation) factor(rowSide int) Lines {
	r, first := s.firstCrossing(rowSide)
	if r == none {
		return Lines{}
	}
	s.standIns = union(s.standIns, Lines{{r}, {first.Index}})
	for _, e := range s.m.Lines[ternary.Row][r] {
		if s.sides[ternary.Column][e.Index] != rowSide {
			s.markers[ternary.Column][e.Index] = e.Sign * first.Sign
		}
	}
	for _, below := range s.m.Lines[ternary.Column][first.Index] {
		if s.sides[ternary.Row][below.Index] != rowSide {
			continue
		}
		s.markers[ternary.Row][below.Index] = below.Sign
		for _, e := range s.m.Lines[ternary.Row][below.Index] {
			crosses := s.sides[ternary.Column][e.Index] != rowSide
			if crosses && e.Sign != below.Sign*s.markers[ternary.Column][e.Index] {
				return Lines{{r, below.Index}, {first.Index, e.Index}}
			}
		}
	}
	rowPart, columnPart := &s.sum.Parts[rowSide], &s.sum.Parts[1-rowSide]
	for _, i := range rowPart.Lines[ternary.Row] {
		rowPart.MarkerColumn = append(rowPart.MarkerColumn, s.markers[ternary.Row][i])
	}
	for _, j := range columnPart.Lines[ternary.Column] {
		columnPart.MarkerRow = append(columnPart.MarkerRow, s.markers[ternary.Column][j])
	}
	return Lines{}
}

// matrixOf returns a part's matrix, with its markers last.
func (s *separation) matrixOf(part *Part) *ternary.Matrix {
	rows := s.submatrix(s.m, part.Lines).Lines[ternary.Row]
	own := int32(len(part.Lines[ternary.Column]))
	columns := own
	switch {
	case s.sum.Sign != 0:
		columns += 2
	case part.MarkerColumn != nil:
		columns++
	}
	for i, sign := range part.MarkerColumn {
		rows[i] = slices.Clip(rows[i])
		for j := own; j < columns && sign != 0; j++ {
			rows[i] = append(rows[i], ternary.Entry{Index: j, Sign: sign})
		}
	}
	if part.MarkerRow != nil {
		var row []ternary.Entry
		for j, sign := range part.MarkerRow {
			if sign != 0 {
				row = append(row, ternary.Entry{Index: int32(j), Sign: sign})
			}
		}
		if s.sum.Sign != 0 {
			row = append(row, ternary.Entry{Index: columns - 1, Sign: s.sum.Sign})
		}
		rows = append(rows, row)
	}
	return ternary.New(rows, int(columns))
}

// lift turns a violator of a part into one of the matrix.
func (s *separation) lift(part *Part, violator Lines) Lines {
	var own, standIns Lines
	for axis, indices := range violator {
		for _, index := range indices {
			if int(index) < len(part.Lines[axis]) {
				own[axis] = append(own[axis], part.Lines[axis][index])
			} else {
				standIns = s.standIns
			}
		}
	}
	return union(own, standIns)
}
