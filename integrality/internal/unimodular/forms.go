package unimodular

import (
	"slices"

	"github.com/pindown-opt/pindown/internal/matrix/network"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

// This file recognises the forms that are not sums. Consecutive ones and
// two-colourings are special network matrices, whose tree is a path or a star.
// They are told apart because their evidence is easier to read.

// transposedForm gives the form of a matrix from the form found in its transpose.
var transposedForm = map[Form]Form{ColumnRuns: RowRuns, RowColours: ColumnColours, Network: TransposedNetwork}

// transpose turns a block of the transpose into one of the matrix, and nil into nil.
func (b *Block) transpose() *Block {
	if b == nil {
		return nil
	}
	return &Block{
		Form: transposedForm[b.Form], Lines: b.Lines.transpose(), Negated: b.Negated.transpose(),
		Arcs: [2][]network.Arc{b.Arcs[ternary.Column], b.Arcs[ternary.Row]},
	}
}

// eitherWay looks for a form in a matrix, and then in its transpose.
func eitherWay(m *ternary.Matrix, recognise func(*ternary.Matrix) *Block) *Block {
	if block := recognise(m); block != nil {
		return block
	}
	return recognise(m.Transpose()).transpose()
}

// evidentBlock returns the whole matrix as one block, if one pass shows its form.
// That is enough for most totally unimodular models, as people write them.
func evidentBlock(m *ternary.Matrix) *Block {
	if !slices.ContainsFunc(m.Lines[ternary.Column], isNotARun) {
		return &Block{Form: ColumnRuns, Lines: allLines(m)}
	}
	return eitherWay(m, colouredBlock)
}

func isNotARun(column []ternary.Entry) bool {
	for k, e := range column {
		if e.Sign != 1 || e.Index != column[0].Index+int32(k) {
			return true
		}
	}
	return false
}

// colouredBlock is Heller and Tompkins' test, for a matrix with at most two
// nonzeros in each column. It looks for rows to negate so that no column has two
// equal ones, and returns nil if there are none such.
func colouredBlock(m *ternary.Matrix) *Block {
	if slices.ContainsFunc(m.Lines[ternary.Column], func(column []ternary.Entry) bool { return len(column) > 2 }) {
		return nil
	}
	colour := make([]int8, m.Count(ternary.Row))
	var negated, queue []int32
	for root := range int32(len(colour)) {
		if colour[root] == 0 {
			colour[root] = 1
			queue = append(queue[:0], root)
		}
		for ; len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			for _, e := range m.Lines[ternary.Row][i] {
				for _, other := range m.Lines[ternary.Column][e.Index] {
					needed := -colour[i] * e.Sign * other.Sign
					switch {
					case other.Index == i || colour[other.Index] == needed:
					case colour[other.Index] == 0:
						colour[other.Index] = needed
						queue = append(queue, other.Index)
					default:
						return nil
					}
				}
			}
		}
		if colour[root] < 0 {
			negated = append(negated, root)
		}
	}
	return &Block{Form: RowColours, Lines: allLines(m), Negated: Lines{ternary.Row: negated}}
}

// runsBlock is the consecutive-ones test, under any order and signs. It returns
// nil unless the matrix is a network matrix whose tree can be a path.
func (s *search) runsBlock(m *ternary.Matrix) *Block {
	g := network.RealizeOnPath(s.limit, m)
	if g == nil {
		return nil
	}
	block := &Block{Form: ColumnRuns, Lines: allLines(m)}
	for i, arc := range g.Rows {
		block.Lines[ternary.Row][min(arc.Tail, arc.Head)] = int32(i)
	}
	// Negate the lines whose arcs do not point the way that the first row's does.
	pointsUp := func(arc network.Arc) bool { return arc.Tail < arc.Head }
	for axis, arcs := range [2][]network.Arc{g.Rows, g.Columns} {
		for index, arc := range arcs {
			if pointsUp(arc) != pointsUp(g.Rows[0]) {
				block.Negated[axis] = append(block.Negated[axis], int32(index))
			}
		}
	}
	return block
}

// networkBlock returns the matrix as a network matrix or the transpose of one. If
// it is neither, it returns the obstructions: columns that form no network
// matrix, and rows that form no transpose of one.
func (s *search) networkBlock(m *ternary.Matrix) (_ *Block, obstructions Lines) {
	blockOf := func(m *ternary.Matrix, g *network.Graph) *Block {
		return &Block{Form: Network, Lines: allLines(m), Arcs: [2][]network.Arc{g.Rows, g.Columns}}
	}
	g, columns := network.Realize(s.limit, m)
	if g != nil {
		return blockOf(m, g), Lines{}
	}
	g, rows := network.Realize(s.limit, m.Transpose())
	if g != nil {
		return blockOf(m.Transpose(), g).transpose(), Lines{}
	}
	return nil, Lines{rows, columns}
}

// simplifyForm restates a network block of m as runs or colours, if it can.
func (s *search) simplifyForm(m *ternary.Matrix, block *Block) {
	if block.Form != Network && block.Form != TransposedNetwork {
		return
	}
	sub := s.submatrix(m, block.Lines)
	for _, recognise := range []func(*ternary.Matrix) *Block{s.runsBlock, colouredBlock} {
		if simpler := eitherWay(sub, recognise); simpler != nil {
			*block = simpler.within(block.Lines)
			return
		}
	}
}

// hasR10Support reports whether the nonzeros of a matrix without duplicate lines
// lie as in one of the two matrices of R10. Those are 5 by 5, and have three
// nonzeros in each line, or else five in one row and one column.
func hasR10Support(m *ternary.Matrix) bool {
	for _, lines := range m.Lines {
		if len(lines) != 5 {
			return false
		}
		for _, entries := range lines {
			if len(entries) != 3 && len(entries) != 5 {
				return false
			}
		}
	}
	return true
}
