package integrality

import (
	"github.com/pindown-opt/pindown/integrality/internal/unimodular"
	"github.com/pindown-opt/pindown/internal/matrix/network"
	"github.com/pindown-opt/pindown/internal/matrix/ternary"
)

var exportedForms = [...]Form{
	unimodular.ColumnRuns: ColumnRuns, unimodular.RowRuns: RowRuns,
	unimodular.RowColours: RowColours, unimodular.ColumnColours: ColumnColours,
	unimodular.Network: Network, unimodular.TransposedNetwork: TransposedNetwork,
	unimodular.R10: R10, unimodular.TwoSum: TwoSum, unimodular.ThreeSum: ThreeSum,
}

// exportDecomposition restates what the search found in the types of this package.
func exportDecomposition(d *unimodular.Decomposition) (removed []Removal, blocks []Block) {
	for _, r := range d.Removed {
		removed = append(removed, Removal{Column: r.Axis == ternary.Column, Index: int(r.Index), Twin: int(r.Twin)})
	}
	for _, b := range d.Blocks {
		blocks = append(blocks, Block{
			Form: exportedForms[b.Form],
			Rows: toInts(b.Lines[ternary.Row]), Columns: toInts(b.Lines[ternary.Column]),
			NegatedRows: toInts(b.Negated[ternary.Row]), NegatedColumns: toInts(b.Negated[ternary.Column]),
			RowArcs: exportArcs(b.Arcs[ternary.Row]), ColumnArcs: exportArcs(b.Arcs[ternary.Column]),
			Sum: exportSum(b.Sum),
		})
	}
	return removed, blocks
}

func exportSum(s *unimodular.Sum) *Sum {
	if s == nil {
		return nil
	}
	sum := &Sum{PivotRow: int(s.Pivot[ternary.Row]), PivotColumn: int(s.Pivot[ternary.Column]), Sign: int(s.Sign)}
	for k, found := range s.Parts {
		part := &sum.Parts[k]
		part.Rows, part.Columns = toInts(found.Lines[ternary.Row]), toInts(found.Lines[ternary.Column])
		part.MarkerColumn, part.MarkerRow = toInts(found.MarkerColumn), toInts(found.MarkerRow)
		part.Removed, part.Blocks = exportDecomposition(&found.Decomposition)
	}
	return sum
}

func exportArcs(found []network.Arc) (arcs []Arc) {
	for _, arc := range found {
		arcs = append(arcs, Arc{Tail: int(arc.Tail), Head: int(arc.Head)})
	}
	return arcs
}

// toInts converts numbers, and keeps nil.
func toInts[T int8 | int32](numbers []T) []int {
	if numbers == nil {
		return nil
	}
	ints := make([]int, len(numbers))
	for k, number := range numbers {
		ints[k] = int(number)
	}
	return ints
}
